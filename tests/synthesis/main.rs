//! Verilog runs as it is synthesised.
//!
//! `seeded` compares lcdsim's pins with those of a Yosys netlist (`netlist`), for drivers that
//! `generator` writes and `layout` spreads over modules. `idioms` has what Yosys does not take, and
//! what the user is told.

#![cfg(unix)]

#[path = "../common/mod.rs"]
mod common;

mod generator;
mod idioms;
mod layout;
mod netlist;
mod random;
mod seeded;
