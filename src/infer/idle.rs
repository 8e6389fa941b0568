//! The inputs that nothing drives: what they are held at, and which of them could matter.

use std::collections::{BTreeMap, HashSet};

use super::boards::PossibleBoards;
use super::graph::{Graph, GraphNode};
use super::names::Name;
use super::pins::flag_text;
use super::reach::Cone;
use super::reset::Resets;
use super::resting::{RestingCause, RestingLevel};
use crate::check::Inference;
use crate::circuit::{Bit, Change, Direction, DriverKind, Net, Pin};
use crate::error::list;
use crate::model::Time;
use crate::project::Sources;

/// Some bits of one port that nothing drives, and that rest alike.
#[derive(Clone, Debug)]
pub struct UndrivenInput {
    /// As `--set` would name them.
    pub name: String,
    held_at: HeldAt,
    /// Whether their edges run logic that reaches the LCD.
    is_clock: bool,
    /// Whether the port's default gives their level.
    is_by_default: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum HeldAt {
    Low,
    High,
    Default,
}

pub struct IdleInputs {
    pub changes: Vec<Change>,
    /// Those that may reach the LCD. The likeliest to start the design comes first.
    pub undriven: Vec<UndrivenInput>,
    pub inference: Option<Inference>,
    pub caveats: Vec<String>,
}

/// The input bits that have a job.
pub struct BusyInputs<'a> {
    /// Those of the clock, the reset and the bus.
    pub in_use: &'a [Bit],
    /// Those that the user drives at some time, sorted.
    pub set: &'a [Bit],
    pub resets: &'a Resets,
}

impl UndrivenInput {
    pub fn held(bit: &Bit, high: bool) -> Self {
        Self {
            name: bit.to_string(),
            held_at: if high { HeldAt::High } else { HeldAt::Low },
            is_clock: false,
            is_by_default: false,
        }
    }

    /// What a pass leaves untried.
    pub fn caveats(inputs: &[Self]) -> Vec<String> {
        let (clocks, others): (Vec<_>, Vec<_>) =
            inputs.iter().cloned().partition(|input| input.is_clock);
        let mut caveats = Vec::new();
        for clock in clocks {
            caveats.push(format!(
                "`{}` clocks logic that reaches the LCD, and never toggled; --set can give it edges",
                clock.name
            ));
        }
        if !others.is_empty() {
            caveats.push(format!(
                "inputs that reach the LCD were never driven: {}; try other values with --set",
                levels_in_words(&others)
            ));
        }
        let by_default = others.iter().filter(|input| input.is_by_default);
        let names: Vec<_> = by_default.map(|input| &input.name).collect();
        if !names.is_empty() {
            caveats.push(format!(
                "an FPGA's pin does not hold a port's default, so on the board something else must \
                 drive {}",
                list(names)
            ));
        }
        caveats
    }
}

impl IdleInputs {
    /// `lcd` is all that may affect the LCD.
    pub fn find(
        graph: &Graph,
        sources: &Sources,
        boards: &PossibleBoards,
        lcd: &Cone,
        busy: &BusyInputs,
        held_inouts: &[Bit],
    ) -> Self {
        let unread: HashSet<GraphNode> = graph.unread_inputs().into_iter().collect();
        let clocks = clock_inputs(graph, lcd);
        let (mut changes, mut caveats) = (Vec::new(), Vec::new());
        let (mut all, mut ranked) = (Vec::new(), Vec::new());
        let mut reasons: Vec<String> = Vec::new();
        let ports = graph.design.top().ports();
        let inouts = ports.filter(|port| held_inouts.iter().any(|bit| bit.net == port.name));
        for port in graph.inputs().chain(inouts) {
            let is_idle = |bit: &Bit| match port.direction {
                Some(Direction::Inout) => held_inouts.contains(bit),
                _ => !busy.in_use.contains(bit),
            };
            let name = Name::new(&port.name);
            let mut read: BTreeMap<_, Vec<Pin>> = BTreeMap::new();
            let mut reaching: BTreeMap<_, Vec<Pin>> = BTreeMap::new();
            let mut port_reason = None;
            let mut is_by_default = false;
            for bit in port.bits().filter(is_idle) {
                let resting = RestingLevel::of(graph, sources, boards, &bit);
                let (high, held_at, reason) = level(resting.as_ref(), port, &bit, busy.resets);
                if high {
                    changes.push(Change {
                        time: Time::ZERO,
                        port: bit.net.clone(),
                        offset: bit.offset,
                        bits: vec![true],
                    });
                }
                let Some(node) = graph.node(&bit) else {
                    continue;
                };
                let is_clock = clocks.contains(&node);
                // The other half of a differential clock is no input to set.
                let is_clock_half = !is_clock && name.clock_likeness() > 0 && name.is_active_low();
                if busy.set.binary_search(&bit).is_ok() || unread.contains(&node) || is_clock_half {
                    continue;
                }
                port_reason = port_reason.or(reason);
                if lcd.holds(node) {
                    caveats.extend(held_in_reset(resting.as_ref(), &bit, busy.resets));
                    caveats.extend(against_its_name(resting.as_ref(), &bit, high, busy.resets));
                    // A lone 0 is what an input without a default gets too.
                    is_by_default |= held_at != HeldAt::Low
                        && resting
                            .is_some_and(|it| it.cause == RestingCause::Default && it.high == high);
                    let bits = reaching.entry((held_at, is_clock)).or_default();
                    bits.push(Pin::Bit(bit.clone()));
                }
                read.entry((held_at, false))
                    .or_default()
                    .push(Pin::Bit(bit));
            }
            if !reaching.is_empty() {
                caveats.extend(unknown_default(graph, sources, port));
            }
            reasons.extend(port_reason.filter(|reason| !reasons.contains(reason)));
            all.extend(as_inputs(port, read));
            for mut input in as_inputs(port, reaching) {
                input.is_by_default = is_by_default;
                ranked.push(((input.held_at, !name.is_trigger(), port.width() > 1), input));
            }
        }
        ranked.sort_by_key(|(rank, _)| *rank);
        Self {
            changes,
            undriven: ranked.into_iter().map(|(_, input)| input).collect(),
            inference: describe(&all, &reasons),
            caveats,
        }
    }
}

/// The level of an undriven bit, how to say it, and why it is not simply 0.
fn level(
    resting: Option<&RestingLevel>,
    port: &Net,
    bit: &Bit,
    resets: &Resets,
) -> (bool, HeldAt, Option<String>) {
    let mut others = resets.others.iter();
    let other_reset = others.find(|other| other.input == *bit);
    let is_button = resting.is_some_and(|resting| resting.cause == RestingCause::Button);
    let high = match (other_reset, resting) {
        (Some(other), _) if other.is_certain && !is_button => !other.active_high,
        (_, Some(resting)) => {
            let is_default = resting.cause == RestingCause::Default;
            let held_at = match (!is_default || port.width() == 1, resting.high) {
                (false, _) => HeldAt::Default,
                (true, false) => HeldAt::Low,
                (true, true) => HeldAt::High,
            };
            let reason = format!("{} rests by {}", port.name, resting.description);
            return (resting.high, held_at, Some(reason));
        }
        (Some(other), None) if !other.active_high => true,
        _ => is_named_active_low(port, resets),
    };
    if high {
        return (true, HeldAt::High, Some("active-low ones rest at 1".into()));
    }
    (false, HeldAt::Low, None)
}

/// A caveat, if `bit` is a further reset that the board holds at its active level.
fn held_in_reset(resting: Option<&RestingLevel>, bit: &Bit, resets: &Resets) -> Option<String> {
    let resting = resting.filter(|resting| resting.cause != RestingCause::Default)?;
    let other = resets.others.iter().find(|other| other.input == *bit)?;
    if !other.is_certain || other.active_high != resting.high {
        return None;
    }
    Some(format!(
        "{} holds {bit} at {}, which resets a part of the design; --set gives it another level",
        resting.description,
        u8::from(resting.high)
    ))
}

/// A caveat, if `bit` is a further reset that is held at `high`, and only its name says where the board
/// holds it.
fn against_its_name(
    resting: Option<&RestingLevel>,
    bit: &Bit,
    high: bool,
    resets: &Resets,
) -> Option<String> {
    let other = resets.others.iter().find(|other| other.input == *bit)?;
    let is_known = resting.is_some_and(|resting| resting.cause != RestingCause::Default);
    if is_known || other.rests_high_by_name != Some(!high) || other.active_high == high {
        return None;
    }
    let (rest, run) = (u8::from(!high), u8::from(high));
    Some(format!(
        "`{bit}` is named like an input that rests at {rest}, where a part of the design stays in \
         reset; it was run at {run}: invert it, or confirm with --set {bit}={run}"
    ))
}

/// The keys of one board are wired alike, so all are active low if the reset among them is.
fn is_named_active_low(port: &Net, resets: &Resets) -> bool {
    let name = Name::new(&port.name);
    if port.width() == 1 {
        return name.is_active_low();
    }
    let Some(reset) = &resets.main else {
        return false;
    };
    resets.is_active_low
        && reset.input.net == port.name
        && name.has(&["key", "keys", "button", "buttons", "btn"])
}

/// The bits of the top whose edges run logic that may reach the LCD.
fn clock_inputs(graph: &Graph, lcd: &Cone) -> HashSet<GraphNode> {
    let mut inputs = HashSet::new();
    for (clock, _) in graph.clock_uses() {
        if lcd.holds(clock) {
            let wired = graph.upstream(clock, DriverKind::Wire).into_iter();
            inputs.extend(wired.map(|(node, _)| node).filter(|&node| node.scope == 0));
        }
    }
    inputs
}

fn unknown_default(graph: &Graph, sources: &Sources, port: &Net) -> Option<String> {
    let mut defaults = graph.design.top().input_defaults.iter();
    let default = defaults.find(|each| each.port.name == port.name && each.bits.is_empty())?;
    Some(format!(
        "the default of `{}` at {} could not be worked out, so it is not used; give it with --set",
        port.name,
        sources.describe(default.location)
    ))
}

fn as_inputs(port: &Net, groups: BTreeMap<(HeldAt, bool), Vec<Pin>>) -> Vec<UndrivenInput> {
    let mut inputs = Vec::new();
    for ((held_at, is_clock), bits) in groups {
        let follows = |one: &Pin, next: &Pin| match (one.bit(), next.bit()) {
            (Some(one), Some(next)) => one.offset + 1 == next.offset,
            _ => false,
        };
        for slice in bits.chunk_by(follows).rev() {
            let name = if slice.len() == port.width() {
                port.name.clone()
            } else {
                flag_text(slice)
            };
            inputs.push(UndrivenInput {
                name,
                held_at,
                is_clock,
                is_by_default: false,
            });
        }
    }
    inputs
}

/// Such as `go held at 0; clear and start_n held at 1`.
fn levels_in_words(inputs: &[UndrivenInput]) -> String {
    let mut phrases = Vec::new();
    for (held_at, level) in [
        (HeldAt::Low, "0"),
        (HeldAt::High, "1"),
        (HeldAt::Default, "the default"),
    ] {
        let alike = inputs.iter().filter(|input| input.held_at == held_at);
        let names: Vec<_> = alike.map(|input| &input.name).collect();
        if !names.is_empty() {
            phrases.push(format!("{} held at {level}", list(names)));
        }
    }
    phrases.join("; ")
}

fn describe(inputs: &[UndrivenInput], reasons: &[String]) -> Option<Inference> {
    if inputs.is_empty() {
        return None;
    }
    let mut evidence = String::from("nothing drives them");
    if !reasons.is_empty() {
        evidence += &format!(", and {}", reasons.join("; "));
    }
    Some(Inference::new(
        "inputs",
        levels_in_words(inputs),
        evidence,
        "--set",
    ))
}
