//! The inputs that are neither clock nor reset.

use std::collections::BTreeSet;

use super::graph::Graph;
use super::names::Name;
use super::pins::flag_text;
use super::reset::Resets;
use super::side::PortRole;
use crate::check::Inference;
use crate::circuit::{Bit, Change, Net, Pin};
use crate::error::{Error, list};
use crate::flags::{MAX_WIDTH, SetFlag};
use crate::model::Time;

/// What `sets` ask for, and the bits that they drive, sorted.
pub fn changes(graph: &Graph, sets: &[SetFlag]) -> Result<(Vec<Change>, Vec<Bit>), Error> {
    if let Some(port) = graph.inputs().find(|port| port.width() > MAX_WIDTH) {
        return Err(Error::new(
            format!("the input `{}` is wider than {MAX_WIDTH} bits", port.name),
            "drive it from a testbench",
        ));
    }
    let mut changes = Vec::new();
    let mut driven = BTreeSet::new();
    for set in sets {
        let (mut bits, mut levels) =
            resolve(graph, set).map_err(|error| error.at(set.origin.clone()))?;
        let port = bits[0].net.clone();
        // A slice may be written against the port's own direction.
        if !bits.windows(2).all(|pair| pair[0].offset < pair[1].offset) {
            bits.reverse();
            levels.reverse();
        }
        changes.push(Change {
            time: set.time,
            port,
            offset: bits[0].offset,
            bits: levels,
        });
        driven.extend(bits);
    }
    changes.sort_by_key(|change| change.time);
    Ok((changes, driven.into_iter().collect()))
}

/// The bits that `set` drives and their levels, both from the right.
fn resolve(graph: &Graph, set: &SetFlag) -> Result<(Vec<Bit>, Vec<bool>), Error> {
    let top = graph.design.top();
    if graph.design.is_testbench() {
        return Err(Error::new(
            format!("`{}` is a testbench, and has no inputs", top.name),
            "choose the design with --top",
        ));
    }
    let is_output = top.ports().any(|port| {
        port.name == set.port.name
            && graph
                .role(0, port)
                .is_some_and(|role| role != PortRole::Other)
    });
    let remark = if is_output {
        ": the design drives it"
    } else {
        ""
    };
    let inputs: Vec<&Net> = graph.inputs().collect();
    let (net, bits) = set
        .port
        .resolve(&inputs, &format!("an input of `{}`{remark}", top.name))?;
    if net.type_name.starts_with('[') {
        return Err(Error::new(
            format!("`{}` is an unpacked array", net.name),
            "drive it from a testbench",
        ));
    }
    let width = bits.len();
    match set.value.bits(width) {
        Ok(levels) => Ok((bits, levels)),
        Err(why) => {
            let plural = if width == 1 { "" } else { "s" };
            let message = format!("{why}, and `{}` has {width} bit{plural}", set.port);
            Err(Error::new(message, "give a value that fits"))
        }
    }
}

/// The inputs that nothing drives, and what they are held at.
pub struct IdleInputs {
    pub changes: Vec<Change>,
    /// The likeliest to start the design comes first.
    pub undriven: Vec<String>,
    pub inference: Option<Inference>,
}

/// The undriven bits of one port that rest at one level.
struct HeldInput {
    text: String,
    high: bool,
    is_trigger: bool,
    is_vector: bool,
}

/// `in_use` are the bits of the clock, the reset and the bus. `set` are those that the user drives
/// at some time.
pub fn idle(graph: &Graph, in_use: &[Bit], set: &[Bit], resets: &Resets) -> IdleInputs {
    let unread: Vec<Bit> = graph
        .unread_inputs()
        .into_iter()
        .map(|node| graph.bit(node))
        .collect();
    let mut changes = Vec::new();
    let mut held = Vec::new();
    for port in graph.inputs() {
        let name = Name::new(&port.name);
        let port_rests_high =
            is_active_low_key(port, &name, resets) || (port.width() == 1 && name.is_active_low());
        // The other half of a differential clock is no input to set.
        let is_clock_half = name.clock_likeness() > 0 && name.is_active_low();
        let mut by_level = [Vec::new(), Vec::new()];
        for bit in port.bits().filter(|bit| !in_use.contains(bit)) {
            let high = port_rests_high || resets.held_high.contains(&bit);
            if high {
                changes.push(Change {
                    time: Time::ZERO,
                    port: bit.net.clone(),
                    offset: bit.offset,
                    bits: vec![true],
                });
            }
            if set.binary_search(&bit).is_err() && !unread.contains(&bit) && !is_clock_half {
                by_level[usize::from(high)].push(Pin::Bit(bit));
            }
        }
        for (high, bits) in [false, true].into_iter().zip(by_level) {
            if bits.is_empty() {
                continue;
            }
            let text = if bits.len() == port.width() {
                port.name.clone()
            } else {
                flag_text(&bits)
            };
            held.push(HeldInput {
                text,
                high,
                is_trigger: name.is_trigger(),
                is_vector: port.width() > 1,
            });
        }
    }
    let inference = describe(&held);
    held.sort_by_key(|input| (input.high, !input.is_trigger, input.is_vector));
    IdleInputs {
        changes,
        undriven: held.into_iter().map(|input| input.text).collect(),
        inference,
    }
}

/// The keys of one board are wired alike, so all are active low if the reset among them is.
fn is_active_low_key(port: &Net, name: &Name, resets: &Resets) -> bool {
    let Some(reset) = &resets.main else {
        return false;
    };
    reset.active_high == Some(false)
        && reset.input.net == port.name
        && name.has(&["key", "keys", "button", "buttons", "btn"])
}

fn describe(held: &[HeldInput]) -> Option<Inference> {
    if held.is_empty() {
        return None;
    }
    let mut levels = Vec::new();
    for high in [false, true] {
        let names: Vec<_> = held
            .iter()
            .filter(|input| input.high == high)
            .map(|input| &input.text)
            .collect();
        if !names.is_empty() {
            levels.push(format!("{} held at {}", list(names), u8::from(high)));
        }
    }
    let evidence = if held.iter().any(|input| input.high) {
        "nothing drives them, and active-low ones rest at 1"
    } else {
        "nothing drives them"
    };
    Some(Inference::new(
        "inputs",
        levels.join("; "),
        evidence,
        "--set",
    ))
}
