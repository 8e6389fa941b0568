//! Which input is the clock, and what stands between it and the logic.

use std::collections::BTreeSet;

use super::graph::{Graph, GraphNode};
use super::names::Name;
use crate::circuit::{ClockSource, DriverKind, Selection, SourceLocation};
use crate::error::{Error, list};
use crate::project::Sources;

/// Where the logic's clock comes from.
pub struct ClockPath<'a> {
    /// A bit of one of the top's inputs, or `None` for a vendor's oscillator.
    pub input: Option<GraphNode>,
    /// The PLL outputs and the oscillator on the way, each with its primitive's name.
    pub through: Vec<(&'a str, &'a ClockSource)>,
    /// The scopes that run on this clock directly, with no divider between.
    pub scopes: Vec<usize>,
    pub evidence: String,
    pub caveat: Option<String>,
}

/// The clock of one process, traced back to an input or an oscillator.
struct TracedClock<'a> {
    scope: usize,
    location: SourceLocation,
    input: Option<GraphNode>,
    through: Vec<(&'a str, &'a ClockSource)>,
}

impl TracedClock<'_> {
    fn rates(&self) -> Vec<(Option<f64>, Option<f64>)> {
        self.through
            .iter()
            .map(|(_, source)| (source.ratio, source.hz))
            .collect()
    }

    /// Whether the process is in the scope `driver`, below it or above it.
    fn is_near(&self, graph: &Graph, driver: usize) -> bool {
        graph.contains(driver, self.scope) || graph.contains(self.scope, driver)
    }
}

/// How likely an input is to be the clock. Earlier fields weigh more.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct ClockRank {
    is_used_and_named: bool,
    likeness: u8,
    clocks_driver: bool,
    is_near_driver: bool,
    is_used: bool,
}

/// `driver` is the scope that makes E. The result is `None` if the design needs no clock from
/// outside.
pub fn find<'a>(
    graph: &Graph<'a>,
    sources: &Sources,
    flagged: Option<&Selection>,
    driver: usize,
) -> Result<Option<ClockPath<'a>>, Error> {
    let mut clocks = trace_clocks(graph);
    let input = match flagged {
        Some(selection) => Some(
            graph
                .input_named(selection)
                .map_err(|error| error.at_flag("--clock"))?,
        ),
        None => match likeliest_inputs(graph, &clocks, driver)[..] {
            [] => return Ok(None),
            [input] => input,
            ref several => return Err(ambiguous(graph, several)),
        },
    };
    let mut caveat = clocks
        .iter()
        .filter_map(|clock| clock.input)
        .find(|&other| Some(other) != input && likeness(graph, Some(other)) == 2)
        .map(|other| format!("`{}` is a second clock, and does not run", graph.bit(other)));
    clocks.retain(|clock| clock.input == input);
    clocks.sort_by_key(|clock| (clock.scope != driver, !clock.is_near(graph, driver)));
    let evidence = match (flagged, clocks.first()) {
        (Some(_), _) => "--clock".into(),
        (None, Some(first)) => format!("its edge is used at {}", sources.describe(first.location)),
        (None, None) => "its name".into(),
    };
    let Some(first) = clocks.first() else {
        return Ok(Some(ClockPath {
            input,
            through: Vec::new(),
            scopes: vec![0],
            evidence,
            caveat,
        }));
    };
    if let Some(other) = clocks.iter().find(|clock| clock.rates() != first.rates()) {
        let here = sources.describe(first.location);
        let there = sources.describe(other.location);
        if first.scope != driver || other.scope == driver {
            return Err(Error::new(
                format!(
                    "the logic at {here} and at {there} runs at two rates from a PLL, and lcdsim \
                     makes one clock"
                ),
                "choose the module that drives the LCD with --top, and give its rate with --clock",
            ));
        }
        caveat = Some(format!(
            "every output of the PLL runs at the LCD driver's rate, which is not the real one at \
             {there}"
        ));
    }
    let scopes = clocks
        .iter()
        .filter(|clock| clock.rates() == first.rates())
        .map(|clock| clock.scope)
        .collect();
    Ok(Some(ClockPath {
        input,
        through: first.through.clone(),
        scopes,
        evidence,
        caveat,
    }))
}

/// How much an input is named like a clock. An oscillator, which is `None`, is surely one.
fn likeness(graph: &Graph, input: Option<GraphNode>) -> u8 {
    match input {
        Some(node) => Name::new(&graph.net(node).name).clock_likeness(),
        None => 2,
    }
}

/// The inputs that rank highest as the clock. `None` stands for an oscillator.
fn likeliest_inputs(
    graph: &Graph,
    clocks: &[TracedClock],
    driver: usize,
) -> Vec<Option<GraphNode>> {
    // A clock may reach the logic only through a gate, or drive E alone, so names count beside use.
    let named = graph
        .one_bit_inputs()
        .map(Some)
        .filter(|&input| likeness(graph, input) > 0);
    let choices: BTreeSet<_> = clocks
        .iter()
        .map(|clock| clock.input)
        .chain(named)
        .collect();
    let rank = |input: &Option<GraphNode>| {
        let uses: Vec<_> = clocks
            .iter()
            .filter(|clock| clock.input == *input)
            .collect();
        let likeness = likeness(graph, *input);
        ClockRank {
            is_used_and_named: !uses.is_empty() && likeness > 0,
            likeness,
            clocks_driver: uses.iter().any(|clock| clock.scope == driver),
            is_near_driver: uses.iter().any(|clock| clock.is_near(graph, driver)),
            is_used: !uses.is_empty(),
        }
    };
    let best = choices.iter().map(rank).max();
    choices
        .into_iter()
        .filter(|input| Some(rank(input)) == best)
        .collect()
}

fn ambiguous(graph: &Graph, inputs: &[Option<GraphNode>]) -> Error {
    let bits: Vec<_> = inputs
        .iter()
        .flatten()
        .map(|&node| graph.bit(node))
        .collect();
    let flags: Vec<String> = bits
        .iter()
        .map(|bit| format!("--clock {bit}=RATE"))
        .collect();
    Error::new(
        format!("{} could each be the clock", list(&bits)),
        format!("choose with {}", flags.join(" or ")),
    )
}

/// Stand-ins leave it to the harness to run at their rate, which it cannot do for a design that
/// makes its own clock.
pub fn check_self_clocked(graph: &Graph) -> Result<(), Error> {
    for (clock, _) in graph.clock_uses() {
        for (node, _) in graph.upstream(clock, DriverKind::Wire) {
            if let Some((primitive, source)) = source_at(graph, node)
                && source.ratio != Some(1.0)
            {
                let message = format!(
                    "`{}` makes its own clock, and the stand-in for {primitive} works only on one \
                     that lcdsim makes",
                    graph.design.top().name
                );
                let help = format!(
                    "choose the design itself with --top, or add a simulation model of \
                     {primitive} to the paths that you give"
                );
                return Err(Error::new(message, help));
            }
        }
    }
    Ok(())
}

/// The clocks that are wired from no input and no oscillator, such as a divider's output.
pub fn made_by_logic(graph: &Graph) -> Vec<GraphNode> {
    let mut made = Vec::new();
    for (clock, _) in graph.clock_uses() {
        let mut wired = graph.upstream(clock, DriverKind::Wire).into_iter();
        if !wired.any(|(node, _)| graph.is_top_input(node) || source_at(graph, node).is_some()) {
            made.push(clock);
        }
    }
    made
}

/// The primitive's name and the output, if `node` is an output of an oscillator or a PLL.
fn source_at<'a>(graph: &Graph<'a>, node: GraphNode) -> Option<(&'a str, &'a ClockSource)> {
    let unit = graph.scopes[node.scope].unit;
    let source = unit
        .clock_sources
        .iter()
        .find(|source| graph.nodes(node.scope, &source.output).contains(&node))?;
    Some((unit.name.as_str(), source))
}

fn trace_clocks<'a>(graph: &Graph<'a>) -> Vec<TracedClock<'a>> {
    let mut clocks = Vec::new();
    for (node, clock) in graph.clock_uses() {
        let upstream = graph.upstream(node, DriverKind::Wire);
        let input = upstream
            .iter()
            .map(|&(node, _)| node)
            .find(|&node| graph.is_top_input(node));
        let through: Vec<_> = upstream
            .iter()
            .filter_map(|&(node, _)| source_at(graph, node))
            .collect();
        let has_oscillator = through
            .last()
            .is_some_and(|(_, source)| source.ratio.is_none());
        if input.is_some() || has_oscillator {
            clocks.push(TracedClock {
                scope: node.scope,
                location: clock.location,
                input,
                through,
            });
        }
    }
    clocks
}
