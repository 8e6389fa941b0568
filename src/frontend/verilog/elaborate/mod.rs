//! Has Verilator or Icarus elaborate a top, and reads what they write as a circuit.
//!
//! - `request` holds what either tool is asked, and the result.
//! - `verilator` runs Verilator, `tree` reads its XML or JSON, and `lower` turns that tree into
//!   units, with `signals` for expressions and `constants` for values.
//! - `icarus` runs Icarus, and `vvp` reads the units out of the program that it compiles.

mod constants;
pub(crate) mod icarus;
mod lower;
mod request;
#[cfg(test)]
mod sample_tests;
mod signals;
mod tree;
pub(crate) mod verilator;
mod vvp;

pub(crate) use self::request::{Elaborated, ElaborationRequest, ElaborationResult};
