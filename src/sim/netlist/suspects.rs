//! Gates that GHDL 2.0 makes, with no warning, where its netlist does not do what the source says.

use super::dump::{Gate, Netlist};
use super::logic::Refusal;

/// `line_at` gives the source's line at a gate's origin.
pub(crate) fn first(
    netlist: &Netlist,
    line_at: impl Fn(&str) -> Option<String>,
) -> Option<Refusal> {
    netlist.gates.iter().find_map(|gate| {
        let input = |place: usize| {
            gate.inputs
                .get(place)
                .map(|&input| &netlist.gates[netlist.source(input)])
        };
        let what = match gate.kind.as_str() {
            "eq" | "ne" | "ult" | "ule" | "ugt" | "uge" if (0..2).filter_map(input).any(is_cut) => {
                "a comparison with a number that does not fit the vector"
            }
            // It drops the sign bit.
            "strunc" if line_at(&gate.origin)?.to_lowercase().contains("resize") => {
                "a `resize` to fewer signed bits"
            }
            // It joins the indices' bits, as if each dimension were a power of two.
            "mem_rd" | "mem_rd_sync" | "mem_wr_sync" if input(1)?.kind.starts_with("concat") => {
                let word = if gate.kind == "mem_wr_sync" {
                    input(4)?
                } else {
                    Some(gate).filter(|gate| gate.output == 1)?
                };
                let words = input(0)?.width.checked_div(word.width)?;
                (!words.is_power_of_two())
                    .then_some("a table of two dimensions that are not powers of two")?
            }
            _ => return None,
        };
        Some(Refusal {
            origin: gate.origin.clone(),
            what: format!("{what}, which GHDL synthesises wrongly"),
        })
    })
}

fn is_cut(gate: &Gate) -> bool {
    gate.kind == "const_UB32"
        && gate.width < 32
        && gate
            .parameters
            .first()
            .is_some_and(|value| value >> gate.width != 0)
}
