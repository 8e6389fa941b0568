//! The constraints in a Quartus `.qsf`:
//!
//! ```text
//! set_global_assignment -name FMAX_REQUIREMENT "50 MHz"
//! set_location_assignment PIN_Y2 -to clk
//! ```

use super::parsed::Constraints;
use super::rate::{MHZ, hertz};
use crate::project::tcl::TclCommand;

pub(super) fn read_command(command: &TclCommand, constraints: &mut Constraints) {
    if command.is("set_global_assignment")
        && let Some(hz) = hertz(command.after("FMAX_REQUIREMENT"), MHZ)
    {
        constraints.add_clock(None, hz, command.line);
    }
    if command.is("set_location_assignment")
        && let Some(pin) = command.words.get(1)
        && let Some(port) = command.after("-to").first()
    {
        constraints.add_location(port, pin);
    }
}
