//! Verilator.

mod toolchain;

pub(crate) use toolchain::{Toolchain, tool};
