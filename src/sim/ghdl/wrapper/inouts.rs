//! Holds the top's `inout` bits that serve as inputs.
//!
//! A weak driver gives way to the design's own. Conversions in the port map stand for the pad: the
//! logic reads 'H' as '1', and the 'U' of a bit with no driver does not get out. They add no delta
//! cycle, so edges stay clean.

use crate::circuit::{Bit, Net, Wiring};
use crate::error::Error;
use crate::sim::ghdl::writer::VhdlWriter;

/// The functions between one port and the wrapper's signal.
pub(super) struct PadConversions {
    pub declarations: String,
    pub association: String,
}

/// Drives the held bits of `port`, if it has any. The first of all the held bits is
/// `lcdsim_inputs(first)`.
pub(super) fn hold(
    writer: &mut VhdlWriter,
    wiring: &Wiring,
    port: &Net,
    subtype: &str,
    first: usize,
) -> Result<Option<PadConversions>, Error> {
    let name = &port.name;
    let (mut inward, mut outward) = (String::new(), String::new());
    let mut last = first;
    for (index, bit) in (first..).zip(&wiring.held_inouts) {
        if bit.net != *name {
            continue;
        }
        let Some(target) = writer.find_bit(bit).ok().and_then(|it| it.drivable_name) else {
            check_stays_low(wiring, bit)?;
            continue;
        };
        writer.statements.push(format!(
            "{target} <= 'H' when lcdsim_inputs({index}) = '1' else 'L';"
        ));
        let own = match bit.index {
            Some(index) => format!("lcdsim_pad({index})"),
            None => "lcdsim_pad".into(),
        };
        // The weak driver has no value until the first delta cycle.
        inward += &format!(
            "if {own} = 'U' then {own} := lcdsim_first({index}); \
             else {own} := ieee.std_logic_1164.to_x01({own}); end if;\n"
        );
        outward += &format!("if {own} = 'U' then {own} := 'Z'; end if;\n");
        last = index;
    }
    if inward.is_empty() {
        return Ok(None);
    }
    let kind = format!("lcdsim_port{last}");
    let mut declarations = format!("subtype {kind} is {subtype};\n");
    for (way, steps) in [("in", inward), ("out", outward)] {
        declarations += &format!(
            "function {kind}_{way}(lcdsim_value : {kind}) return {kind} is \
             variable lcdsim_pad : {kind} := lcdsim_value; begin\n{steps}return lcdsim_pad; end;\n"
        );
    }
    Ok(Some(PadConversions {
        declarations,
        association: format!("{kind}_out({name}) => {kind}_in({name})"),
    }))
}

/// A bit whose type allows no second driver cannot be raised.
fn check_stays_low(wiring: &Wiring, bit: &Bit) -> Result<(), Error> {
    let mut changes = wiring.changes.iter();
    if changes.all(|change| change.level_of(bit) != Some(true)) {
        return Ok(());
    }
    Err(Error::new(
        format!("the inout `{bit}` cannot be held at 1, since its type allows only one driver"),
        "make it an input, or a std_logic or std_logic_vector",
    ))
}
