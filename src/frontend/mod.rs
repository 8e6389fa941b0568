//! The front ends.

pub(crate) mod verilog;
pub(crate) mod vhdl;
