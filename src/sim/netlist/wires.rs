//! Joins what GHDL leaves apart: the drivers of one signal, the copies of a package's signal, and
//! the two directions of an inout.
//!
//! In GHDL's netlist, a driver that is not assigned takes the value of its signal. In VHDL it keeps
//! its own. That differs once something else drives the signal too, so [`split_off_driver`] gives
//! the driver a signal of its own.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::gates::{Gate, Netlist};
use super::kind::GateKind;
use super::markers;
use crate::frontend::vhdl::markers::{DRIVES, PACKAGED};

/// Some bits of an inout, and the signal outside that they are connected to.
struct Association {
    offset: usize,
    width: usize,
    outer: usize,
    outer_offset: usize,
}

/// `partly_driven` is the origins of the signals that GHDL found bits of with no driver.
pub(super) fn join(netlist: &mut Netlist, partly_driven: &HashSet<&str>) {
    join_drivers(netlist);
    let mut packaged: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (number, signals) in markers::pointers(netlist, PACKAGED) {
        packaged.entry(number).or_default().extend(signals.first());
    }
    let mut is_shared: HashSet<usize> = HashSet::new();
    for copies in packaged.values() {
        if copies.iter().filter(|&&it| is_driven(netlist, it)).count() > 1 {
            is_shared.extend(copies);
        }
    }
    for index in 0..netlist.gates.len() {
        let gate = &netlist.gates[index];
        if partly_driven.contains(gate.origin.as_str()) && !is_shared.contains(&index) {
            keep_initial_value(netlist, index);
        }
    }
    join_inouts(netlist);
    for copies in packaged.values() {
        join_copies(netlist, copies);
    }
}

/// Returns a new signal with the driver of `signal`, which no longer reads `signal` to hold a value.
pub(super) fn split_off_driver(netlist: &mut Netlist, signal: usize) -> usize {
    let own = netlist.add(Gate {
        kind: GateKind::Signal,
        output: 0,
        ..netlist.gates[signal].clone()
    });
    if let Some(&driver) = netlist.gates[signal].inputs.first() {
        let mut copies = HashMap::from([((signal, 0), own)]);
        netlist.gates[own].inputs[0] = copy_path(netlist, driver, 0, &mut copies);
    }
    own
}

/// `gate`, or a copy of it that passes on the replacements in `copies`. `offset` is where its bit 0
/// lands in the signal, since only a bit that comes back to its own place is held.
fn copy_path(
    netlist: &mut Netlist,
    gate: usize,
    offset: isize,
    copies: &mut HashMap<(usize, isize), usize>,
) -> usize {
    if let Some(&copy) = copies.get(&(gate, offset)) {
        return copy;
    }
    copies.insert((gate, offset), gate);
    let mut inputs = netlist.gates[gate].inputs.clone();
    // What comes through a port is never this driver's own value.
    if netlist.gates[gate].kind != GateKind::Port {
        for (position, shift) in netlist.passed_on(gate) {
            inputs[position] = copy_path(netlist, inputs[position], offset + shift, copies);
        }
    }
    if inputs == netlist.gates[gate].inputs {
        return gate;
    }
    let copy = netlist.add(Gate {
        inputs,
        ..netlist.gates[gate].clone()
    });
    copies.insert((gate, offset), copy);
    copy
}

fn is_driven(netlist: &Netlist, signal: usize) -> bool {
    match netlist.gates[signal].inputs[..] {
        [value, initial] if value == initial => false,
        [value, ..] => !matches!(netlist.gates[value].kind, GateKind::ConstX | GateKind::Open),
        [] => false,
    }
}

fn add_resolver(netlist: &mut Netlist, one: usize, other: usize) -> usize {
    netlist.add(Gate {
        inputs: vec![one, other],
        ..Gate::new(GateKind::Resolver, netlist.gates[other].width)
    })
}

fn join_drivers(netlist: &mut Netlist) {
    for (_, signals) in markers::pointers(netlist, DRIVES) {
        let [signal, driver] = signals[..] else {
            continue;
        };
        // The bits that a driver leaves to the others stay Z.
        netlist.gates[driver].origin.clear();
        if !is_driven(netlist, driver) {
            continue;
        }
        let mut value = driver;
        if is_driven(netlist, signal) {
            value = add_resolver(netlist, netlist.gates[signal].inputs[0], driver);
        }
        netlist.gates[signal].inputs[0] = value;
    }
}

/// Makes the `copies` of a package's signal one signal.
fn join_copies(netlist: &mut Netlist, copies: &[usize]) {
    let mut drivers = copies.to_vec();
    drivers.retain(|&copy| is_driven(netlist, copy));
    let Some(&first) = drivers.first() else {
        return;
    };
    let mut joined = first;
    if drivers.len() > 1 {
        joined = split_off_driver(netlist, first);
        for &driver in &drivers[1..] {
            let own = split_off_driver(netlist, driver);
            joined = add_resolver(netlist, joined, own);
        }
    }
    for &copy in copies.iter().filter(|&&copy| copy != joined) {
        netlist.connect(copy, joined);
    }
}

/// Gives the undriven parts of a signal their initial value, as VHDL does. GHDL makes them Z.
fn keep_initial_value(netlist: &mut Netlist, signal: usize) {
    let gate = &netlist.gates[signal];
    let (true, &[value, initial]) = (
        gate.kind.is_signal() || gate.kind.is_inout(),
        &gate.inputs[..],
    ) else {
        return;
    };
    if netlist.gates[value].kind == GateKind::ConstZ {
        netlist.gates[signal].inputs[0] = initial;
    } else if netlist.gates[value].kind.is_concat() {
        for (position, offset) in netlist.passed_on(value) {
            let piece = &netlist.gates[netlist.gates[value].inputs[position]];
            if piece.kind == GateKind::ConstZ {
                let kept = netlist.add_slice(initial, offset as usize, piece.width);
                netlist.gates[value].inputs[position] = kept;
            }
        }
    }
}

/// Makes each inout read the signal that it is connected to. In GHDL's netlist it reads only its
/// own driver.
fn join_inouts(netlist: &mut Netlist) {
    let mut associations: HashMap<usize, Vec<Association>> = HashMap::new();
    let mut inouts = Vec::new();
    for (index, gate) in netlist.gates.iter().enumerate() {
        let is_inout = gate.kind.is_inout() && gate.output == 0;
        if is_inout {
            inouts.push(index);
        }
        if is_inout || gate.kind.is_signal() {
            find_associations(netlist, index, &mut associations);
        }
    }
    for read in inouts {
        let own = split_off_driver(netlist, read);
        let mut connected = associations.remove(&read).unwrap_or_default();
        connected.sort_by_key(|it| it.offset);
        let (mut parts, mut next) = (Vec::new(), 0);
        for it in connected {
            if it.offset >= next {
                parts.push(netlist.add_slice(own, next, it.offset - next));
                parts.push(netlist.add_slice(it.outer, it.outer_offset, it.width));
                next = it.offset + it.width;
            }
        }
        parts.push(netlist.add_slice(own, next, netlist.gates[read].width - next));
        parts.reverse();
        let value = netlist.add_concat(parts);
        netlist.connect(read, value);
        netlist.connect(read + 1, own);
    }
}

/// Adds the inouts that drive `outer` through a port map, each under the gate by which it is read.
fn find_associations(
    netlist: &Netlist,
    outer: usize,
    associations: &mut HashMap<usize, Vec<Association>>,
) {
    let Some(&driver) = netlist.gates[outer].inputs.first() else {
        return;
    };
    // Each gate, with the offset of its bit 0 in `outer`, and the bits of `outer` that it may drive.
    let mut pending = vec![(driver, 0, 0, isize::MAX)];
    let mut seen = HashSet::new();
    while let Some((index, offset, low, high)) = pending.pop() {
        let gate = &netlist.gates[index];
        let (low, high) = (offset.max(low), high.min(offset + gate.width as isize));
        let is_wiring = matches!(
            gate.kind,
            GateKind::Nop | GateKind::Port | GateKind::Extract | GateKind::Resolver
        );
        if low >= high || !seen.insert((index, offset, low)) {
            continue;
        } else if gate.kind.is_inout() && gate.output == 1 {
            associations
                .entry(index - 1)
                .or_default()
                .push(Association {
                    offset: (low - offset) as usize,
                    width: (high - low) as usize,
                    outer,
                    outer_offset: low as usize,
                });
        } else if is_wiring || gate.kind.is_concat() {
            for (position, shift) in netlist.passed_on(index) {
                pending.push((gate.inputs[position], offset + shift, low, high));
            }
        }
    }
}
