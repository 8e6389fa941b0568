//! Finds gates that GHDL 2.0 makes, with no warning, where its netlist does not do what the source
//! says.

use super::gates::{Gate, Netlist};
use super::kind::GateKind;
use super::refusal::UnsupportedGate;

/// The first such gate. `line_at` gives the source line at a gate's origin.
pub(super) fn find(
    netlist: &Netlist,
    line_at: impl Fn(&str) -> Option<String>,
) -> Option<UnsupportedGate> {
    for gate in &netlist.gates {
        let what = match gate.kind {
            GateKind::Eq
            | GateKind::Ne
            | GateKind::LtUnsigned
            | GateKind::LeUnsigned
            | GateKind::GtUnsigned
            | GateKind::GeUnsigned
                if has_truncated_operand(netlist, gate) =>
            {
                "a comparison with a number that does not fit the vector"
            }
            // GHDL drops the sign bit.
            GateKind::TruncateSigned => match line_at(&gate.origin) {
                Some(line) if line.to_lowercase().contains("resize") => {
                    "a `resize` to fewer signed bits"
                }
                _ => continue,
            },
            // GHDL concatenates the indices' bits, as if each dimension were a power of two.
            GateKind::MemoryRead | GateKind::MemoryReadSync | GateKind::MemoryWriteSync => {
                match words_in_2d_memory(netlist, gate) {
                    Some(words) if !words.is_power_of_two() => {
                        "a table of two dimensions that are not powers of two"
                    }
                    _ => continue,
                }
            }
            _ => continue,
        };
        return Some(UnsupportedGate {
            origin: gate.origin.clone(),
            what: format!("{what}, which GHDL synthesises wrongly"),
        });
    }
    None
}

/// The gate that computes one of the inputs of `gate`.
fn input<'a>(netlist: &'a Netlist, gate: &Gate, position: usize) -> Option<&'a Gate> {
    let index = *gate.inputs.get(position)?;
    Some(&netlist.gates[netlist.source(index)])
}

/// Whether an operand is a constant whose value needs more bits than it has.
fn has_truncated_operand(netlist: &Netlist, gate: &Gate) -> bool {
    for position in 0..2 {
        if let Some(operand) = input(netlist, gate, position)
            && operand.kind == GateKind::ConstUnsigned32
            && operand.width < 32
            && let Some(value) = operand.parameters.first()
            && value >> operand.width != 0
        {
            return true;
        }
    }
    false
}

/// How many words a port's memory has, if the port's address is a concatenation of indices.
fn words_in_2d_memory(netlist: &Netlist, port: &Gate) -> Option<usize> {
    let address = input(netlist, port, 1)?;
    if !address.kind.is_concat() {
        return None;
    }
    let word = match port.kind {
        GateKind::MemoryWriteSync => input(netlist, port, 4)?,
        _ if port.output == 1 => port,
        _ => return None,
    };
    let memory = input(netlist, port, 0)?;
    memory.width.checked_div(word.width)
}
