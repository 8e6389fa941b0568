//! Which input is the reset, at which level it acts, and what is left for a trial to settle.
//!
//! A plain `rst` is as often active low as high, so use decides. `evidence` gathers that use, and
//! `naming` reads what the name would have one expect. `power_on` finds what only a press loads.

mod evidence;
mod naming;
mod power_on;

use std::cmp::Reverse;
use std::collections::BTreeMap;

use self::evidence::ResetEvidence;
use super::boards::PossibleBoards;
use super::graph::{Graph, GraphNode};
use super::reach::Reach;
use super::resting::{RestingCause, RestingLevel};
use crate::check::Inference;
use crate::circuit::{Bit, PinMap, Reset, ResetCertainty};
use crate::error::Error;
use crate::flags::ResetFlag;
use crate::project::Sources;

#[derive(Default)]
pub struct Resets {
    pub main: Option<Reset>,
    /// Whether the source suggests that of the main reset.
    pub is_active_low: bool,
    pub others: Vec<OtherReset>,
    pub inference: Option<Inference>,
    pub caveat: Option<String>,
}

/// A further input that, at one level, would hold a part of the design in reset.
pub struct OtherReset {
    pub input: Bit,
    pub active_high: bool,
    pub is_certain: bool,
    pub rests_high_by_name: Option<bool>,
}

/// What is already known of the design.
pub struct KnownWiring<'a> {
    pub pins: &'a PinMap,
    pub boards: &'a PossibleBoards<'a>,
    /// The scope that makes E.
    pub driver: usize,
    pub clock: Option<GraphNode>,
    /// The input bits that have another job.
    pub driven: &'a [Bit],
}

pub fn infer(
    graph: &Graph,
    reach: &Reach,
    sources: &Sources,
    flag: Option<&ResetFlag>,
    known: &KnownWiring,
) -> Result<Resets, Error> {
    let mut candidates = evidence::gather(graph, reach, known.pins, known.driver, known.clock);
    let is_driven = |node: GraphNode| known.driven.contains(&graph.bit(node));
    let resting =
        |node: GraphNode| RestingLevel::of(graph, sources, known.boards, &graph.bit(node));
    // On little evidence, an input is no reset that the board would hold active.
    candidates.retain(|&node, evidence| {
        let rests_active = resting(node).is_some_and(|it| Some(it.high) == evidence.level_by_use());
        flag.is_some() || evidence.is_plausible() || !rests_active
    });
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

    let mut others = Vec::new();
    for (&node, evidence) in &candidates {
        if Some(node) != chosen
            && !is_driven(node)
            && evidence.is_plausible()
            && let Some(active_high) = evidence.active_high().or(evidence.likelier_level())
        {
            others.push(OtherReset {
                input: graph.bit(node),
                active_high,
                is_certain: evidence.is_certain(),
                rests_high_by_name: naming::rests_high_by_name(&graph.net(node).name),
            });
        }
    }
    let Some(node) = chosen else {
        return Ok(Resets {
            others,
            ..Resets::default()
        });
    };

    let control = reach.cone_of_pins(graph, [&known.pins.e, &known.pins.rs]);
    let evidence = candidates.remove(&node).unwrap_or_else(|| {
        let mut evidence = ResetEvidence::of_name(&graph.net(node).name);
        evidence.assume_unknown_path(control.holds(node));
        evidence
    });
    let certainty = if flag.is_some() || evidence.is_certain() {
        ResetCertainty::Certain
    } else if evidence.restarts_driver {
        ResetCertainty::RestartsDriver
    } else {
        ResetCertainty::LoadsData
    };
    let input = graph.bit(node);
    let pull = resting(node).filter(|resting| resting.cause != RestingCause::Default);
    let resting = resting(node).filter(|_| pull.is_some() || certainty != ResetCertainty::Certain);
    let active_high = stated_level.or(evidence.active_high());
    let reset = Reset {
        rests_high: match &resting {
            Some(resting) => resting.high,
            None if stated_level.is_some() => stated_level == Some(false),
            None => rests_high_by_use(&evidence, certainty),
        },
        is_on_button: stated_level.is_none()
            && pull
                .as_ref()
                .is_some_and(|pull| pull.cause == RestingCause::Button),
        pull: pull.map(|pull| pull.description),
        rests_high_by_name: naming::rests_high_by_name(&input.net)
            .filter(|_| stated_level.is_none()),
        may_be_a_switch: flag.is_none() && naming::may_be_a_switch(&input.net),
        input,
        active_high,
        certainty,
        path: evidence.path,
        loads_unset_register: evidence.loads_unset_register,
        changed_register: power_on::first_changed_register(graph, reach, sources, known.pins, node),
    };
    let why = match describe_use(&evidence, sources) {
        Some(lines) if stated_level.is_none() => lines,
        _ if flag.is_some() => "--reset".into(),
        _ => "its name".into(),
    };
    let why = reset.evidence(&why);
    let value = match active_high {
        Some(true) => format!("{}, active high", reset.input),
        Some(false) => format!("{}, active low", reset.input),
        None => format!("{}, tried at both levels", reset.input),
    };
    let mut caveat = None;
    if flag.is_none() && evidence.may_be_needless() {
        caveat = Some(format!(
            "`{}` was pressed as the reset, though it does not restart the LCD's driver; if it is \
             none, give --reset none",
            reset.input
        ));
    }
    Ok(Resets {
        caveat,
        is_active_low: reset.rests_high && active_high.or(evidence.likelier_level()) == Some(false),
        main: Some(reset),
        others,
        inference: Some(Inference::new("reset", value, why, "--reset")),
    })
}

/// An input that only may be a reset rests like any other input, unless a trial says otherwise.
fn rests_high_by_use(evidence: &ResetEvidence, certainty: ResetCertainty) -> bool {
    if certainty == ResetCertainty::Certain {
        return evidence.likelier_level() != Some(true);
    }
    match evidence.likelier_level() {
        Some(active_high) if evidence.is_plausible() => !active_high,
        _ => evidence.is_named_active_low,
    }
}

/// The lines that show the level, in words.
fn describe_use(evidence: &ResetEvidence, sources: &Sources) -> Option<String> {
    if let Some(high) = evidence.level_by_use()
        && let Some(location) = evidence.locations[usize::from(high)]
    {
        let place = sources.describe(location);
        return Some(format!("it resets registers at {place}"));
    }
    if let Some(location) = evidence.filtered_at {
        let place = sources.describe(location);
        return Some(format!("logic makes of it the reset at {place}"));
    }
    let [low, high] = evidence.locations;
    Some(format!(
        "it acts low at {} and high at {}",
        sources.describe(low?),
        sources.describe(high?)
    ))
}

fn likeliest(
    candidates: &BTreeMap<GraphNode, ResetEvidence>,
    is_driven: impl Fn(GraphNode) -> bool,
) -> Option<GraphNode> {
    let (&node, best) = candidates
        .iter()
        .filter(|&(&node, evidence)| !is_driven(node) && evidence.is_possible())
        .max_by_key(|&(&node, evidence)| (evidence.rank(), Reverse(node)))?;
    // If the user times the reset with --set, nothing less like a reset takes its place.
    let is_timed_by_user = candidates.iter().any(|(&other, evidence)| {
        let is_as_likely = evidence.is_plausible() || !best.is_plausible();
        is_driven(other) && evidence.likeness >= best.likeness && is_as_likely
    });
    if is_timed_by_user { None } else { Some(node) }
}
