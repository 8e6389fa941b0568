//! Which input is the reset, and at which level it acts. A plain `rst` is as often active low as high, so use decides.

use std::collections::BTreeMap;

use super::clock::single_input;
use super::graph::{Graph, Node};
use super::names::Name;
use crate::check::Inference;
use crate::circuit::{Bit, Design, Direction, LinkKind, Reset, Role, SourceLocation, Unit};
use crate::error::Error;
use crate::flags::ResetFlag;
use crate::project::Sources;

/// What the design does with one input bit.
#[derive(Default)]
struct Evidence {
    /// Registers loaded while it is low, and while it is high.
    registers: [usize; 2],
    places: [Option<SourceLocation>; 2],
    asynchronous: bool,
    reaches_driver: bool,
}

impl Evidence {
    fn active_high(&self) -> Option<bool> {
        let [low, high] = self.registers;
        (low.max(high) > 3 * low.min(high)).then_some(high > low)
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
    let mut all = evidence(graph, driver);
    let likeness = |node: Node| Name::new(&graph.net(node).name).reset_likeness();
    let flagged = match flag {
        Some(ResetFlag::Port { port, active_high }) => Some((
            single_input(graph, port).map_err(|error| error.at("--reset"))?,
            *active_high,
        )),
        _ => None,
    };
    if let Some((node, _)) = flagged.filter(|&(node, _)| driven.contains(&graph.bit(node))) {
        let message = format!(
            "--reset names `{}`, which --clock or --set drives too",
            graph.bit(node)
        );
        return Err(Error::new(
            message,
            "give each input one driver: with --reset none, --set can time the reset",
        ));
    }
    let own = flagged.map(|(node, _)| (node, all.remove(&node).unwrap_or_default()));
    // If the user times the reset with --set, nothing less like a reset takes its place.
    let by_hand = all
        .keys()
        .filter(|&&node| driven.contains(&graph.bit(node)))
        .map(|&node| likeness(node))
        .max();
    all.retain(|&node, evidence| {
        let acts = evidence.asynchronous || evidence.registers.iter().sum::<usize>() >= 3;
        !driven.contains(&graph.bit(node))
            && (likeness(node) == 2
                || (acts && evidence.active_high().is_some())
                || (likeness(node) == 1 && evidence.registers != [0, 0]))
    });
    let rank = |(&node, evidence): (&Node, &Evidence)| {
        (
            likeness(node) == 2,
            evidence.reaches_driver,
            likeness(node),
            evidence.asynchronous,
            evidence.registers.iter().sum::<usize>(),
            std::cmp::Reverse(node),
        )
    };
    let inferred = all
        .iter()
        .max_by_key(|&entry| rank(entry))
        .map(|(&node, _)| node);
    let inferred = inferred
        .filter(|&node| flag.is_none() && by_hand.is_none_or(|other| likeness(node) > other));
    let main = own.or_else(|| all.remove_entry(&inferred?));
    let held_high = all
        .iter()
        .filter(|&(&node, evidence)| polarity(graph, node, evidence) == Some(false));
    let held_high = held_high.map(|(&node, _)| graph.bit(node)).collect();
    let Some((node, evidence)) = main else {
        return Ok(Resets {
            held_high,
            ..Resets::default()
        });
    };

    let stated = flagged.and_then(|(_, active_high)| active_high);
    let active_high = stated.or_else(|| polarity(graph, node, &evidence));
    let input = graph.bit(node);
    let value = match active_high {
        Some(high) => format!("{input}, active {}", if high { "high" } else { "low" }),
        None => format!("{input}, tried at both levels"),
    };
    let why = match (
        evidence
            .active_high()
            .and_then(|high| evidence.places[usize::from(high)]),
        evidence.places,
    ) {
        _ if stated.is_some() => "--reset".into(),
        (Some(place), _) => format!("it resets registers at {}", sources.describe(place)),
        (None, [Some(low), Some(high)]) => {
            format!(
                "it acts low at {} and high at {}",
                sources.describe(low),
                sources.describe(high)
            )
        }
        _ if flagged.is_some() => "--reset".into(),
        _ => "its name".into(),
    };
    Ok(Resets {
        main: Some(Reset { input, active_high }),
        held_high,
        inference: Some(Inference::new("reset", value, why, "--reset")),
    })
}

fn polarity(graph: &Graph, node: Node, evidence: &Evidence) -> Option<bool> {
    let by_name = evidence.registers == [0, 0] && Name::new(&graph.net(node).name).is_active_low();
    evidence.active_high().or(by_name.then_some(false))
}

/// Every input bit that is used as a reset or named like one.
fn evidence(graph: &Graph, driver: usize) -> BTreeMap<Node, Evidence> {
    let mut all: BTreeMap<Node, Evidence> = BTreeMap::new();
    for (net, port) in graph.design.top().nets.iter().enumerate() {
        if port.direction == Some(Direction::Input)
            && port.width() == 1
            && Name::new(&port.name).reset_likeness() > 0
        {
            all.entry(Node {
                scope: 0,
                net,
                offset: 0,
            })
            .or_default();
        }
    }
    for (node, usage) in graph.uses() {
        match usage.role {
            Role::Reset {
                active_high,
                asynchronous,
                registers,
            } => {
                for (input, inverted) in graph
                    .upstream(node, LinkKind::Logic)
                    .into_iter()
                    .filter(|&(node, _)| graph.is_top_input(node))
                {
                    let (evidence, level) = (
                        all.entry(input).or_default(),
                        usize::from(active_high ^ inverted),
                    );
                    evidence.registers[level] += registers.max(1);
                    evidence.places[level].get_or_insert(usage.place);
                    evidence.asynchronous |= asynchronous;
                    evidence.reaches_driver |= node.scope == driver;
                }
            }
            Role::Unused => drop(all.remove(&node)),
            Role::Clock | Role::Tied { .. } => {}
        }
    }
    all
}

/// Whether it has both a synchronous reset and a clock of its own making.
pub fn may_miss_a_short_reset(design: &Design) -> bool {
    let is_input = |unit: &Unit, name: &str| {
        unit.ports()
            .any(|port| port.name == name && port.direction == Some(Direction::Input))
    };
    let clocks = |unit: &Unit| -> Vec<String> {
        unit.uses
            .iter()
            .filter(|used| used.role == Role::Clock)
            .map(|used| used.net.name.clone())
            .collect()
    };
    let makes_a_clock = |unit: &Unit| {
        let passed_down = unit.instances.iter().flat_map(|child| {
            let ports: Vec<_> = clocks(&design.units[child.unit])
                .iter()
                .map(|port| format!("{}.{port}", child.name))
                .collect();
            unit.links
                .iter()
                .filter(move |link| ports.contains(&link.to.name))
                .map(|link| link.from.name.clone())
        });
        clocks(unit)
            .into_iter()
            .chain(passed_down)
            .any(|clock| !is_input(unit, &clock))
    };
    let mut uses = design.units.iter().flat_map(|unit| &unit.uses);
    uses.any(|used| {
        matches!(
            used.role,
            Role::Reset {
                asynchronous: false,
                ..
            }
        )
    }) && design.units.iter().any(makes_a_clock)
}
