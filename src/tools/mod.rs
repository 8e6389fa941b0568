//! Finds and runs the outside programs: the simulators and the C++ compiler.
//!
//! - `find/` has a file for each tool. It gives a [`Tool`], or an error that says how to install
//!   that tool.
//! - `tool` runs a [`Tool`] to its end, or starts it as a [`Process`]. `process` sees that no child
//!   outlives lcdsim, and `output` collects what a child prints, within a bound.
//! - Every wait ends. `cancellation` stops it on Ctrl-C or `--timeout`, `task` gives each call its
//!   time limit, and `stopwatch` measures against that limit.
//! - `scratch` writes a tool's input files, and `messages` quotes its output in errors.
//!
//! Nothing here knows a design: the front ends and the simulators build the command lines.

mod cancellation;
mod find;
mod messages;
mod output;
mod process;
mod scratch;
mod stopwatch;
mod task;
mod tool;

pub(crate) use self::cancellation::{Cancellation, TICK};
pub(crate) use self::find::{Compiler, Ghdl, Icarus, Release, Verilator};
pub(crate) use self::messages::{first_lines, last_lines};
pub(crate) use self::output::{Output, wait_for_input};
pub(crate) use self::process::Process;
pub(crate) use self::scratch::write_file;
pub(crate) use self::stopwatch::Stopwatch;
pub(crate) use self::task::Task;
pub(crate) use self::tool::{Finished, Tool};
