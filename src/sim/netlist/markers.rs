//! Turns the markers in the adapted copies into gates, and follows those that point at signals.

use std::collections::HashSet;

use super::gates::Netlist;
use super::kind::GateKind;
use crate::frontend::vhdl::markers::{EVENT, NEVER};

/// The width of the `or` in `noted`, in `tb/ghdl/synthesis.vhd`.
const NOTE_BITS: usize = 192;

pub(super) fn resolve(netlist: &mut Netlist) {
    for index in 0..netlist.gates.len() {
        let gate = &netlist.gates[index];
        match (&gate.kind, &gate.inputs[..]) {
            (GateKind::Or, [one, other]) if one == other && gate.width == NOTE_BITS => {
                netlist.gates[index].kind = GateKind::Note;
            }
            (GateKind::Eq, &[marker, comparison])
                if marker != comparison && netlist.gates[marker].name == EVENT =>
            {
                let Some(&changing) = compared(netlist, comparison).first() else {
                    continue;
                };
                let is_power_on = netlist.gates[changing].name == EVENT;
                let gate = &mut netlist.gates[index];
                (gate.kind, gate.inputs) = match is_power_on {
                    true => (GateKind::PowerOn, Vec::new()),
                    false => (GateKind::Change, vec![changing]),
                };
            }
            _ => {}
        }
    }
    for gate in &mut netlist.gates {
        if gate.name == NEVER {
            (gate.kind, gate.inputs) = (GateKind::ConstUnsigned32, Vec::new());
        } else if gate.name == EVENT {
            // Only a use that was not understood still reads it, and that must not pass for a level.
            (gate.kind, gate.inputs) = (GateKind::Unknown("event".into()), Vec::new());
        }
    }
}

/// Each marker whose name starts with `prefix`: its number, and the signals that it points at.
pub(super) fn pointers(netlist: &Netlist, prefix: &str) -> Vec<(usize, Vec<usize>)> {
    let mut found = Vec::new();
    for gate in netlist.gates.iter().filter(|gate| gate.kind.is_signal()) {
        if let Some(number) = gate.name.strip_prefix(prefix)
            && let Ok(number) = number.parse()
            && let Some(&comparison) = gate.inputs.first()
        {
            found.push((number, compared(netlist, comparison)));
        }
    }
    found
}

/// What a comparison compares. A package's `=` may take more gates than one, and then this is the
/// signals and ports that those read, in order.
fn compared(netlist: &Netlist, comparison: usize) -> Vec<usize> {
    let gate = &netlist.gates[comparison];
    if let (GateKind::Eq, &[one, other]) = (&gate.kind, &gate.inputs[..])
        && [one, other]
            .iter()
            .all(|&it| netlist.gates[it].kind == GateKind::Extract)
    {
        return vec![one, other];
    }
    let (mut signals, mut seen, mut pending) = (Vec::new(), HashSet::new(), vec![comparison]);
    while let Some(index) = pending.pop() {
        let kind = &netlist.gates[index].kind;
        if !seen.insert(index) {
            continue;
        } else if kind.is_signal() || kind.is_inout() || *kind == GateKind::Port {
            signals.push(index);
        } else {
            pending.extend(netlist.gates[index].inputs.iter().rev());
        }
    }
    signals
}
