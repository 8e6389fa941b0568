//! The Verilog front end: from the staged sources and a top to a typed circuit.
//!
//! 1. `source/` reads the files as text. It lists their modules, picks the files that a top needs,
//!    and fixes in their copies what FPGA tools accept and simulators refuse.
//! 2. `staging` adds lcdsim's own modules: the vendor stand-ins of `primitives`, and the LCD.
//! 3. `driver` has Verilator, or else Icarus, elaborate those files under each language standard.
//!    `elaborate/` calls the tool and reads the circuit from its output.
//! 4. If no tool takes the design, `diagnosis` says why.
//!
//! `arguments` and `icarus_call` hand the same files to the simulators for a run.

mod annotations;
pub(crate) mod arguments;
mod diagnosis;
mod driver;
pub(crate) mod elaborate;
pub(crate) mod icarus_call;
pub(crate) mod primitives;
pub(crate) mod source;
mod staging;

pub(crate) use self::arguments::{icarus_arguments, verilator_arguments};
pub(crate) use self::driver::Verilog;
pub(crate) use self::icarus_call::compile_with_icarus;
