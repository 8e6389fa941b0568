//! Which input is the clock, and what stands between it and the logic.

use super::graph::{Graph, Node};
use super::names::Name;
use crate::circuit::{ClockSource, Direction, LinkKind, Net, Role, Selection, SourceLocation, Use};
use crate::error::{Error, list};
use crate::project::Sources;

/// Where the logic's clock comes from.
pub struct Origin<'a> {
    /// A bit of one of the top's inputs, or `None` for a vendor's oscillator.
    pub input: Option<Node>,
    /// The PLL outputs and the oscillator on the way, each with its primitive's name.
    pub through: Vec<(&'a str, &'a ClockSource)>,
    /// The scopes that run on it directly, with no divider between.
    pub scopes: Vec<usize>,
    pub evidence: String,
    pub caveat: Option<String>,
}

/// One clocked process, traced back.
struct Trace<'a> {
    scope: usize,
    place: SourceLocation,
    input: Option<Node>,
    through: Vec<(&'a str, &'a ClockSource)>,
}

impl Trace<'_> {
    fn rates(&self) -> Vec<(Option<f64>, Option<f64>)> {
        self.through
            .iter()
            .map(|(_, source)| (source.ratio, source.hz))
            .collect()
    }
}

/// `driver` is the scope that makes E. The result is `None` if the design needs no clock from outside.
pub fn origin<'a>(
    graph: &Graph<'a>,
    sources: &Sources,
    flagged: Option<&Selection>,
    driver: usize,
) -> Result<Option<Origin<'a>>, Error> {
    let mut traces = traces(graph);
    let near_driver =
        |trace: &Trace| graph.contains(driver, trace.scope) || graph.contains(trace.scope, driver);
    let likeness = |input: Option<Node>| {
        input.map_or(2, |node| Name::new(&graph.net(node).name).clock_likeness())
    };
    let input = match flagged {
        Some(selection) => {
            Some(single_input(graph, selection).map_err(|error| error.at("--clock"))?)
        }
        None => {
            // A clock may reach the logic only through a gate, or drive E alone, so names count beside use.
            let inputs = graph
                .design
                .top()
                .nets
                .iter()
                .enumerate()
                .filter(|(_, net)| net.direction == Some(Direction::Input) && net.width() == 1);
            let named = inputs
                .map(|(net, _)| {
                    Some(Node {
                        scope: 0,
                        net,
                        offset: 0,
                    })
                })
                .filter(|&input| likeness(input) > 0);
            let mut choices: Vec<Option<Node>> = traces
                .iter()
                .map(|trace| trace.input)
                .chain(named)
                .collect();
            choices.sort();
            choices.dedup();
            let rank = |input: &Option<Node>| {
                let mut own = traces.iter().filter(|trace| trace.input == *input);
                let (used, named) = (own.clone().next().is_some(), likeness(*input));
                (
                    used && named > 0,
                    named,
                    own.clone().any(|trace| trace.scope == driver),
                    own.any(near_driver),
                    used,
                )
            };
            let best = choices.iter().map(rank).max();
            choices.retain(|input| Some(rank(input)) == best);
            match choices[..] {
                [] => return Ok(None),
                [input] => input,
                _ => {
                    let names: Vec<String> = choices
                        .iter()
                        .flatten()
                        .map(|&node| graph.bit(node).to_string())
                        .collect();
                    let flags: Vec<String> = names
                        .iter()
                        .map(|name| format!("--clock {name}=RATE"))
                        .collect();
                    return Err(Error::new(
                        format!("{} could each be the clock", list(&names)),
                        format!("choose with {}", flags.join(" or ")),
                    ));
                }
            }
        }
    };
    let stopped: Vec<_> = traces
        .iter()
        .filter(|trace| trace.input != input && trace.input.is_some() && likeness(trace.input) == 2)
        .collect();
    let mut caveat = stopped
        .first()
        .and_then(|trace| trace.input)
        .map(|node| format!("`{}` is a second clock, and does not run", graph.bit(node)));
    traces.retain(|trace| trace.input == input);
    traces.sort_by_key(|trace| (trace.scope != driver, !near_driver(trace)));
    let Some(first) = traces.first() else {
        let evidence = if flagged.is_some() {
            "--clock"
        } else {
            "its name"
        }
        .into();
        return Ok(Some(Origin {
            input,
            through: Vec::new(),
            scopes: vec![0],
            evidence,
            caveat,
        }));
    };
    if let Some(other) = traces.iter().find(|trace| trace.rates() != first.rates()) {
        let (here, there) = (sources.describe(first.place), sources.describe(other.place));
        if first.scope != driver || other.scope == driver {
            return Err(Error::new(
                format!(
                    "the logic at {here} and at {there} runs at two rates from a PLL, and lcdsim makes one clock"
                ),
                "choose the module that drives the LCD with --top, and give its rate with --clock",
            ));
        }
        caveat = Some(format!(
            "every output of the PLL runs at the LCD driver's rate, which is not the real one at {there}"
        ));
    }
    let evidence = if flagged.is_some() {
        "--clock".into()
    } else {
        format!("its edge is used at {}", sources.describe(first.place))
    };
    let scopes = traces
        .iter()
        .filter(|trace| trace.rates() == first.rates())
        .map(|trace| trace.scope)
        .collect();
    Ok(Some(Origin {
        input,
        through: first.through.clone(),
        scopes,
        evidence,
        caveat,
    }))
}

/// Stand-ins leave it to the harness to run at their rate, which it cannot do for a design that makes its own clock.
pub fn check_self_clocked(graph: &Graph) -> Result<(), Error> {
    let clocked: Vec<Node> = graph
        .uses()
        .filter(|(_, usage)| usage.role == Role::Clock)
        .map(|(node, _)| node)
        .collect();
    let mut sources = clocked
        .iter()
        .flat_map(|&node| graph.upstream(node, LinkKind::Wire))
        .filter_map(|(node, _)| source_at(graph, node));
    let Some((primitive, _)) = sources.find(|(_, source)| source.ratio != Some(1.0)) else {
        return Ok(());
    };
    Err(Error::new(
        format!(
            "`{}` makes its own clock, and the stand-in for {primitive} works only on one that lcdsim makes",
            graph.design.top().name
        ),
        format!(
            "choose the design itself with --top, or add a simulation model of {primitive} to the paths that you give"
        ),
    ))
}

fn source_at<'a>(graph: &Graph<'a>, node: Node) -> Option<(&'a str, &'a ClockSource)> {
    let unit = graph.scopes[node.scope].unit;
    let source = unit
        .clock_sources
        .iter()
        .find(|source| graph.nodes(node.scope, &source.output).contains(&node))?;
    Some((unit.name.as_str(), source))
}

/// The one input bit that a flag names.
pub fn single_input(graph: &Graph, selection: &Selection) -> Result<Node, Error> {
    let top = graph.design.top();
    let inputs: Vec<&Net> = top.inputs().collect();
    let (net, bits) = selection.resolve(&inputs, &format!("an input of `{}`", top.name))?;
    let node = graph.node(&bits[0]).filter(|_| bits.len() == 1);
    node.ok_or_else(|| {
        Error::new(
            format!("`{selection}` is {} bits", bits.len()),
            format!("choose one, as in {}", net.bit(0)),
        )
    })
}

fn traces<'a>(graph: &Graph<'a>) -> Vec<Trace<'a>> {
    let trace = |(node, usage): (Node, &Use)| {
        let upstream = graph.upstream(node, LinkKind::Wire);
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
        (input.is_some() || has_oscillator).then_some(Trace {
            scope: node.scope,
            place: usage.place,
            input,
            through,
        })
    };
    graph
        .uses()
        .filter(|(_, usage)| usage.role == Role::Clock)
        .filter_map(trace)
        .collect()
}
