//! The inputs that the user sets.

use std::collections::BTreeSet;

use super::graph::Graph;
use super::side::PortRole;
use crate::circuit::{Bit, Change, Direction, Net};
use crate::error::Error;
use crate::flags::{MAX_WIDTH, SetFlag};

/// What `sets` ask for, and the bits that they drive, sorted.
pub fn changes(
    graph: &Graph,
    free_inouts: &[Bit],
    sets: &[SetFlag],
) -> Result<(Vec<Change>, Vec<Bit>), Error> {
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
            resolve(graph, free_inouts, set).map_err(|error| error.at(set.origin.clone()))?;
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
fn resolve(
    graph: &Graph,
    free_inouts: &[Bit],
    set: &SetFlag,
) -> Result<(Vec<Bit>, Vec<bool>), Error> {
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
    let inouts = top
        .ports()
        .filter(|port| free_inouts.iter().any(|bit| bit.net == port.name));
    let inputs: Vec<&Net> = graph.inputs().chain(inouts).collect();
    let (net, bits) = set
        .port
        .resolve(&inputs, &format!("an input of `{}`{remark}", top.name))?;
    if net.type_name.starts_with('[') {
        return Err(Error::new(
            format!("`{}` is an unpacked array", net.name),
            "drive it from a testbench",
        ));
    }
    if net.direction == Some(Direction::Inout)
        && let Some(bit) = bits.iter().find(|bit| !free_inouts.contains(bit))
    {
        return Err(Error::new(
            format!(
                "`{bit}` is not an input of `{}`: the design drives it",
                top.name
            ),
            "set only the bits that the design reads",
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
