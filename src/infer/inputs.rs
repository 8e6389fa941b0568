//! The inputs that are neither clock nor reset.

use super::graph::Graph;
use super::names::Name;
use super::pins::spelled;
use crate::check::Inference;
use crate::circuit::{Bit, Change, Direction, Net, Pin, Role, Unit};
use crate::error::{Error, list};
use crate::flags::{MAX_WIDTH, SetFlag};
use crate::model::Time;

/// What `sets` ask for, and the bits that they drive.
pub fn changes(top: &Unit, sets: &[SetFlag]) -> Result<(Vec<Change>, Vec<Bit>), Error> {
    if let Some(port) = top.inputs().find(|port| port.width() > MAX_WIDTH) {
        return Err(Error::new(
            format!("the input `{}` is wider than {MAX_WIDTH} bits", port.name),
            "drive it from a testbench",
        ));
    }
    let mut changes = Vec::new();
    let mut driven = std::collections::BTreeSet::new();
    for set in sets {
        let (bits, levels) = resolve(top, set).map_err(|error| error.at(&set.origin))?;
        let change = |offset, levels| Change {
            time: set.time,
            port: bits[0].net.clone(),
            offset,
            bits: levels,
        };
        // A slice may be written against the port's own direction.
        if bits.windows(2).all(|pair| pair[0].offset < pair[1].offset) {
            changes.push(change(bits[0].offset, levels));
        } else {
            changes.push(change(
                bits[bits.len() - 1].offset,
                levels.into_iter().rev().collect(),
            ));
        }
        driven.extend(bits);
    }
    changes.sort_by_key(|change| change.time);
    Ok((changes, driven.into_iter().collect()))
}

fn resolve(top: &Unit, set: &SetFlag) -> Result<(Vec<Bit>, Vec<bool>), Error> {
    let inputs: Vec<&Net> = top.inputs().collect();
    if top.ports().next().is_none() {
        return Err(Error::new(
            format!("`{}` is a testbench, and has no inputs", top.name),
            "choose the design with --top",
        ));
    }
    let is_output = top
        .ports()
        .any(|port| port.name == set.port.name && port.direction != Some(Direction::Input));
    let kind = format!(
        "an input of `{}`{}",
        top.name,
        if is_output {
            ": the design drives it"
        } else {
            ""
        }
    );
    let (net, bits) = set.port.resolve(&inputs, &kind)?;
    if net.type_name.starts_with('[') {
        return Err(Error::new(
            format!("`{}` is an unpacked array", net.name),
            "drive it from a testbench",
        ));
    }
    let width = format!(
        "`{}` has {} bit{}",
        set.port,
        bits.len(),
        if bits.len() == 1 { "" } else { "s" }
    );
    let levels = set
        .value
        .bits(bits.len())
        .map_err(|why| Error::new(format!("{why}, and {width}"), "give a value that fits"))?;
    Ok((bits, levels))
}

/// The inputs that nothing drives, and what they are held at.
pub struct Idle {
    pub changes: Vec<Change>,
    /// The likeliest to start the design comes first.
    pub undriven: Vec<String>,
    pub inference: Option<Inference>,
}

/// `managed` are the bits of the clock, the reset and the bus. `set` are those that the user drives at some time.
pub fn idle(
    graph: &Graph,
    managed: &[Bit],
    set: &[Bit],
    held_high: &[Bit],
    low_reset: Option<&Bit>,
) -> Idle {
    let unused: Vec<Bit> = graph
        .uses()
        .filter(|(node, usage)| node.scope == 0 && usage.role == Role::Unused)
        .map(|(node, _)| graph.bit(node))
        .collect();
    let (mut changes, mut undriven, mut held) = (Vec::new(), Vec::new(), [Vec::new(), Vec::new()]);
    for port in graph.design.top().inputs() {
        let name = Name::new(&port.name);
        // The keys of one board are wired alike.
        let is_key = name.has(&["key", "keys", "button", "buttons", "btn"])
            && low_reset.is_some_and(|reset| reset.net == port.name);
        let rests_high = |bit: &Bit| {
            is_key || held_high.contains(bit) || (port.width() == 1 && name.is_active_low())
        };
        let mut free = [Vec::new(), Vec::new()];
        for bit in port.bits().filter(|bit| !managed.contains(bit)) {
            let high = rests_high(&bit);
            changes.extend(high.then(|| Change {
                time: Time::ZERO,
                port: bit.net.clone(),
                offset: bit.offset,
                bits: vec![true],
            }));
            // The other half of a differential clock is no input to set.
            if set.binary_search(&bit).is_err()
                && !unused.contains(&bit)
                && !(name.clock_likeness() > 0 && name.is_active_low())
            {
                free[usize::from(high)].push(Pin::Bit(bit));
            }
        }
        for (level, bits) in free.iter().enumerate().filter(|(_, bits)| !bits.is_empty()) {
            let text = if bits.len() == port.width() {
                port.name.clone()
            } else {
                spelled(bits)
            };
            undriven.push(((level, !name.is_trigger(), port.width() > 1), text.clone()));
            held[level].push(text);
        }
    }
    let levels = held
        .iter()
        .enumerate()
        .filter(|(_, names)| !names.is_empty())
        .map(|(level, names)| format!("{} held at {level}", list(names)));
    let evidence = if held[1].is_empty() {
        "nothing drives them"
    } else {
        "nothing drives them, and active-low ones rest at 1"
    };
    let inference = (!undriven.is_empty()).then(|| {
        Inference::new(
            "inputs",
            levels.collect::<Vec<_>>().join("; "),
            evidence,
            "--set",
        )
    });
    undriven.sort_by_key(|(rank, _)| *rank);
    Idle {
        changes,
        undriven: undriven.into_iter().map(|(_, text)| text).collect(),
        inference,
    }
}
