//! Which input is the reset, and at which level it acts. A plain `rst` is as often active low as
//! high, so use decides.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::graph::{Graph, GraphNode};
use super::names::Name;
use crate::check::Inference;
use crate::circuit::{Bit, DriverKind, Reset, SourceLocation};
use crate::error::Error;
use crate::flags::ResetFlag;
use crate::project::Sources;

/// What the design does with one input bit, and what the bit's name suggests.
#[derive(Default)]
struct ResetEvidence {
    /// How many registers are loaded while the bit is low, and while it is high.
    registers: [usize; 2],
    /// The first such load at each level.
    locations: [Option<SourceLocation>; 2],
    asynchronous: bool,
    reaches_driver: bool,
    likeness: u8,
    is_named_active_low: bool,
}

impl ResetEvidence {
    fn of_name(name: &str) -> Self {
        let name = Name::new(name);
        Self {
            likeness: name.reset_likeness(),
            is_named_active_low: name.is_active_low(),
            ..Self::default()
        }
    }

    fn total_registers(&self) -> usize {
        self.registers.iter().sum()
    }

    /// The active level, if the registers clearly show one.
    fn level_by_use(&self) -> Option<bool> {
        let [low, high] = self.registers;
        if low.max(high) > 3 * low.min(high) {
            Some(high > low)
        } else {
            None
        }
    }

    fn active_high(&self) -> Option<bool> {
        if self.total_registers() == 0 && self.is_named_active_low {
            return Some(false);
        }
        self.level_by_use()
    }

    fn is_plausible(&self) -> bool {
        let acts = self.asynchronous || self.total_registers() >= 3;
        self.likeness == 2
            || (acts && self.level_by_use().is_some())
            || (self.likeness == 1 && self.total_registers() > 0)
    }

    /// The greatest is the likeliest to be the main reset.
    fn rank(&self) -> impl Ord + use<> {
        (
            self.likeness == 2,
            self.reaches_driver,
            self.likeness,
            self.asynchronous,
            self.total_registers(),
        )
    }

    /// The lines that show the level, in words.
    fn describe(&self, sources: &Sources) -> Option<String> {
        if let Some(high) = self.level_by_use()
            && let Some(location) = self.locations[usize::from(high)]
        {
            return Some(format!(
                "it resets registers at {}",
                sources.describe(location)
            ));
        }
        let [low, high] = self.locations;
        Some(format!(
            "it acts low at {} and high at {}",
            sources.describe(low?),
            sources.describe(high?)
        ))
    }
}

#[derive(Default)]
pub struct Resets {
    pub main: Option<Reset>,
    /// Other inputs that would hold a part of the design in reset if they were left low.
    pub held_high: Vec<Bit>,
    pub inference: Option<Inference>,
}

/// `driver` is the scope that makes E. `driven` are the input bits that have another job.
pub fn infer(
    graph: &Graph,
    sources: &Sources,
    flag: Option<&ResetFlag>,
    driver: usize,
    driven: &[Bit],
) -> Result<Resets, Error> {
    let mut candidates = gather_evidence(graph, driver);
    let is_driven = |node: GraphNode| driven.contains(&graph.bit(node));
    let mut stated_level = None;
    let chosen = match flag {
        Some(ResetFlag::Port { port, active_high }) => {
            let node = graph
                .input_named(port)
                .map_err(|error| error.at_flag("--reset"))?;
            if is_driven(node) {
                return Err(Error::new(
                    format!(
                        "--reset names `{}`, which --clock or --set drives too",
                        graph.bit(node)
                    ),
                    "give each input one driver: with --reset none, --set can time the reset",
                ));
            }
            stated_level = *active_high;
            Some(node)
        }
        Some(ResetFlag::None) => None,
        None => likeliest(&candidates, is_driven),
    };

    let held_high = candidates
        .iter()
        .filter(|&(&node, _)| Some(node) != chosen && !is_driven(node))
        .filter(|(_, evidence)| evidence.is_plausible() && evidence.active_high() == Some(false))
        .map(|(&node, _)| graph.bit(node))
        .collect();
    let Some(node) = chosen else {
        return Ok(Resets {
            held_high,
            ..Resets::default()
        });
    };

    let evidence = candidates
        .remove(&node)
        .unwrap_or(ResetEvidence::of_name(&graph.net(node).name));
    let active_high = stated_level.or(evidence.active_high());
    let input = graph.bit(node);
    let value = match active_high {
        Some(true) => format!("{input}, active high"),
        Some(false) => format!("{input}, active low"),
        None => format!("{input}, tried at both levels"),
    };
    let why = match evidence.describe(sources) {
        Some(lines) if stated_level.is_none() => lines,
        _ if flag.is_some() => "--reset".into(),
        _ => "its name".into(),
    };
    Ok(Resets {
        main: Some(Reset { input, active_high }),
        held_high,
        inference: Some(Inference::new("reset", value, why, "--reset")),
    })
}

fn likeliest(
    candidates: &BTreeMap<GraphNode, ResetEvidence>,
    is_driven: impl Fn(GraphNode) -> bool,
) -> Option<GraphNode> {
    let (&node, best) = candidates
        .iter()
        .filter(|&(&node, evidence)| !is_driven(node) && evidence.is_plausible())
        .max_by_key(|&(&node, evidence)| (evidence.rank(), Reverse(node)))?;
    // If the user times the reset with --set, nothing less like a reset takes its place.
    let is_timed_by_user = candidates
        .iter()
        .any(|(&other, evidence)| is_driven(other) && evidence.likeness >= best.likeness);
    if is_timed_by_user { None } else { Some(node) }
}

/// Every input bit that is used as a reset, or is read and named like one.
fn gather_evidence(graph: &Graph, driver: usize) -> BTreeMap<GraphNode, ResetEvidence> {
    let mut all = BTreeMap::new();
    let unread = graph.unread_inputs();
    for node in graph.one_bit_inputs() {
        let evidence = ResetEvidence::of_name(&graph.net(node).name);
        if evidence.likeness > 0 && !unread.contains(&node) {
            all.insert(node, evidence);
        }
    }
    for (node, reset) in graph.reset_uses() {
        for (input, inverted) in graph.upstream(node, DriverKind::Logic) {
            if !graph.is_top_input(input) {
                continue;
            }
            let evidence = all
                .entry(input)
                .or_insert_with(|| ResetEvidence::of_name(&graph.net(input).name));
            let level = usize::from(reset.active_high ^ inverted);
            evidence.registers[level] += reset.registers.max(1);
            evidence.locations[level].get_or_insert(reset.location);
            evidence.asynchronous |= reset.asynchronous;
            evidence.reaches_driver |= node.scope == driver;
        }
    }
    all
}
