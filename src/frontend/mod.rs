//! The front ends. Each reads one language, and gives the same circuit.
//!
//! A front end first outlines every unit, cheaply and even in a broken file. It then elaborates the
//! units that the search for the top asks for. Once the top is chosen, it leaves the staged copies
//! ready for a simulator. To add one, add its folder and a line in [`all`].
//!
//! `roles` tells the units that go into the FPGA, whose copies are adapted, from testbenches and
//! models. Once the LCD's pins are known, `liveness` tells which statements can affect them, and
//! each front end's `cut/` makes copies without the others.
//!
//! `mixed` uses both front ends for a design in both languages.

mod comments;
mod front_end;
mod liveness;
pub(crate) mod mixed;
mod pragmas;
mod roles;
pub(crate) mod verilog;
pub(crate) mod vhdl;

pub(crate) use self::front_end::{CutDesign, CutRequest, DesignPurpose, FrontEnd};
use crate::tools::Cancellation;

pub(crate) fn all(cancellation: &Cancellation) -> Vec<Box<dyn FrontEnd + '_>> {
    vec![
        Box::new(verilog::Verilog::new(cancellation)),
        Box::new(vhdl::Vhdl),
    ]
}
