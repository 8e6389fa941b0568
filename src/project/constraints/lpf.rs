//! Lattice's `.lpf`: `FREQUENCY PORT "clk" 25 MHz;`.

use super::parsed::Constraints;
use super::rate::{MHZ, hertz};
use crate::project::tcl::TclCommand;

pub(super) fn read_command(command: &TclCommand, constraints: &mut Constraints) {
    if command.is("FREQUENCY")
        && let [_, _, port, rate @ ..] = command.words.as_slice()
        && let Some(hz) = hertz(rate, MHZ)
    {
        constraints.add_clock(Some(port), hz, command.line);
    }
}
