//! Finds the gates that GHDL's synthesis makes wrongly, with no warning, and that no mend in the
//! copies prevents. Only those that reach the LCD count.

use super::gates::{Gate, Netlist};
use super::kind::GateKind;
use super::refusal::no_netlist_at;
use crate::circuit::SourceLocation;
use crate::error::Error;
use crate::frontend::vhdl::{Adaptation, mends};
use crate::infer::Plan;

const WORD: usize = 32;

/// `drivers` are the gates that drive the LCD, and `release` is GHDL's. Returns a warning if a gate
/// may be wrong, and more likely is not.
pub(super) fn check(
    netlist: &Netlist,
    drivers: &[usize],
    plan: &Plan,
    release: &str,
) -> Result<Option<Adaptation>, Error> {
    let cone = cone_of(netlist, drivers);
    if let Some(gate) = cone.iter().find(|gate| is_cut_ordering(netlist, gate)) {
        let why = "GHDL's synthesis gets a `<=` between arrays of unequal lengths wrong";
        return Err(no_netlist_at(plan, gate.location, why));
    }
    if cone.iter().any(|gate| gate.kind == GateKind::ScaledIndex)
        && let Some(location) = find_in_sources(plan, mends::find_table_of_levels)
    {
        let why = "GHDL's synthesis gets a table wrong whose index is a `std_logic`";
        return Err(no_netlist_at(plan, Some(location), why));
    }
    if !mends::is_ghdl_2(release) || !cone.iter().any(|gate| may_be_lost(gate)) {
        return Ok(None);
    }
    // Nobody looks anything up in a table of zeros.
    let lookup = cone.iter().find(|gate| {
        gate.kind == GateKind::IndexedRead && may_be_lost(&netlist.gates[gate.inputs[0]])
    });
    let location = find_in_sources(plan, mends::find_lost_constant);
    if location.is_none() && lookup.is_none() {
        let mut users = cone.iter().filter(|gate| {
            let mut inputs = gate.inputs.iter();
            inputs.any(|&input| may_be_lost(&netlist.gates[input]))
        });
        let location = users.find_map(|gate| gate.location);
        return Ok(Some(doubt_of_zero(
            location.unwrap_or(plan.design.top().location),
        )));
    }
    let why =
        "GHDL 2.0's synthesis makes zero of a constant whose ones are all in its first 32 bits";
    let location = location.or(lookup.and_then(|gate| gate.location));
    Err(no_netlist_at(plan, location, why))
}

/// The source's tokens do not show every lost constant, such as one made from named constants.
fn doubt_of_zero(location: SourceLocation) -> Adaptation {
    Adaptation {
        location,
        message: "the netlist has a zero of 64 bits or more here, which GHDL 2.0 also makes of a \
                  constant whose ones are all in its first 32 bits"
            .into(),
        help: "a constant that is really zero is right; otherwise give --sim ghdl, or use GHDL 3 \
               or later"
            .into(),
        uncertain: true,
    }
}

/// The gates that `drivers` depend on.
fn cone_of<'n>(netlist: &'n Netlist, drivers: &[usize]) -> Vec<&'n Gate> {
    let mut is_seen = vec![false; netlist.gates.len()];
    let mut pending = drivers.to_vec();
    let mut cone = Vec::new();
    while let Some(index) = pending.pop() {
        if !std::mem::replace(&mut is_seen[index], true) {
            cone.push(&netlist.gates[index]);
            pending.extend(&netlist.gates[index].inputs);
        }
    }
    cone
}

/// For `short <= long`, GHDL cuts the longer array down and then tests for `<`. The mends cover the
/// standard's array types, so this is left for the designer's own, on the designer's lines.
fn is_cut_ordering(netlist: &Netlist, gate: &Gate) -> bool {
    let (GateKind::LtUnsigned, &[_, right]) = (&gate.kind, &gate.inputs[..]) else {
        return false;
    };
    let right = &netlist.gates[right];
    let (GateKind::Extract, &[whole]) = (&right.kind, &right.inputs[..]) else {
        return false;
    };
    gate.location.is_some() && right.offset() + right.width == netlist.gates[whole].width
}

/// Whether a gate is a zero of several whole words, which is what a lost constant becomes.
fn may_be_lost(gate: &Gate) -> bool {
    gate.kind == GateKind::ConstUnsigned32
        && gate.parameters == [0]
        && gate.width > WORD
        && gate.width.is_multiple_of(WORD)
}

/// `find` gives an offset in a file.
fn find_in_sources(plan: &Plan, find: fn(&[u8]) -> Option<usize>) -> Option<SourceLocation> {
    for &file in &plan.design.files {
        let bytes = &plan.sources.file(file).bytes;
        if let Some(offset) = find(bytes) {
            let line = memchr::memchr_iter(b'\n', &bytes[..offset]).count() as u32 + 1;
            return Some(SourceLocation { file, line });
        }
    }
    None
}
