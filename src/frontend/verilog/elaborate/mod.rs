//! Has Verilator or Icarus elaborate a top, and reads what they write as a circuit.
//!
//! - `request` holds what either tool is asked, and the result.
//! - `verilator` runs Verilator, `tree` reads its XML or JSON, and `lower` turns that tree into
//!   units, with `signals` for expressions and `constants` for values. `dependencies` walks the
//!   same tree for all that each assignment depends on, with `pieces` for its bits.
//! - `branches` finds the arms of conditions that load constants, for `lower`.
//! - `icarus` runs Icarus, and `vvp` reads the units out of the program that it compiles.
//!   `vvp_dependencies` reads the dependencies out of that.
//! - `pulls` adds the resistors on the top's inputs, for both tools.

mod branches;
mod constants;
mod dependencies;
pub(crate) mod icarus;
mod loops;
mod lower;
mod pieces;
mod pulls;
mod request;
#[cfg(test)]
mod sample_tests;
mod signals;
mod tree;
pub(crate) mod verilator;
mod vvp;
mod vvp_dependencies;
mod writes;

pub(crate) use self::request::{Elaborated, ElaborationRequest, ElaborationResult};
