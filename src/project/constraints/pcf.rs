//! The `.pcf` of the iCE40 tools: `set_frequency clk 12`.

use super::parsed::Constraints;
use super::rate::{MHZ, hertz};
use crate::project::tcl::TclCommand;

pub(super) fn read_command(command: &TclCommand, constraints: &mut Constraints) {
    if command.is("set_frequency")
        && let [_, port, rate @ ..] = command.words.as_slice()
        && let Some(hz) = hertz(rate, MHZ)
    {
        constraints.add_clock(Some(port), hz, command.line);
    }
}
