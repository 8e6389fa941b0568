//! The Verilog front end: from the staged sources and a top to a typed circuit.
//!
//! 1. `source/` reads the files as text. It lists their modules, picks the files that a top needs,
//!    and fixes in their copies what FPGA tools accept and simulators refuse.
//! 2. `staging` adds lcdsim's own modules: the vendor stand-ins of `primitives`, and the LCD.
//! 3. `driver` has Verilator, or else Icarus, elaborate those files under each language standard.
//!    `elaborate/` calls the tool and reads the circuit from its output.
//! 4. If no tool takes the design, `diagnosis` says why.
//! 5. Once the top is chosen, `parse/` reads its statements, and `adapt/` makes the copies run as
//!    they would on an FPGA. `trial` checks that the simulators still take them.
//! 6. Once the pins are known, `cut/` takes out what cannot affect the LCD. What is left is
//!    elaborated and adapted again.
//!
//! `arguments` and `icarus_call` hand the same files to the simulators for a run. `boundary` reads
//! what a mixed design needs to know before it can be elaborated.

mod adapt;
mod annotations;
pub(crate) mod arguments;
mod boundary;
mod cut;
mod diagnosis;
mod driver;
pub(crate) mod elaborate;
pub(crate) mod icarus_call;
mod parse;
pub(crate) mod primitives;
pub(crate) mod source;
mod staging;
mod trial;

pub(crate) use self::adapt::{
    CLEARED_FLAG, ICARUS_MACRO, LOST_Z_COMMENT, MASK_PREFIX, ROM_PREFIX, SHADOW_PREFIX,
    STARTED_FLAG,
};
pub(crate) use self::arguments::{icarus_arguments, verilator_arguments};
pub(crate) use self::boundary::{HeaderPort, InstanceText, ModuleHeader, ParameterForm, instances};
pub(crate) use self::driver::Verilog;
pub(crate) use self::icarus_call::compile_with_icarus;
