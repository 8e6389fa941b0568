//! Tells what an HD44780 character LCD will show for a given driver, and why.
//!
//! [`model`] is the LCD, seen from its pins. [`check`] judges a driver against it. The `lcdsim` command feeds them from a simulator, a
//! trace or a script; build without the default feature `cli` to leave it out.

// Much of the model and the checks is there for the command alone.
#![cfg_attr(not(feature = "cli"), allow(dead_code))]

pub mod check;
pub mod model;

#[cfg(all(feature = "cli", unix))]
mod board;
#[cfg(feature = "cli")]
mod ci;
#[cfg(feature = "cli")]
mod circuit;
#[cfg(feature = "cli")]
mod cli;
#[cfg(all(feature = "cli", unix))]
mod conform;
#[cfg(feature = "cli")]
mod error;
#[cfg(feature = "cli")]
mod explain;
#[cfg(feature = "cli")]
mod flags;
#[cfg(all(feature = "cli", unix))]
mod frontend;
#[cfg(feature = "cli")]
mod infer;
#[cfg(all(feature = "cli", unix))]
mod plan;
#[cfg(feature = "cli")]
mod project;
#[cfg(feature = "cli")]
mod report;
#[cfg(all(test, feature = "cli", unix))]
mod samples;
#[cfg(feature = "cli")]
mod script;
#[cfg(all(feature = "cli", unix))]
mod sim;
#[cfg(all(feature = "cli", unix))]
mod suite;
#[cfg(test)]
mod testing;
#[cfg(feature = "cli")]
mod text;
#[cfg(all(feature = "cli", unix))]
mod tools;
#[cfg(feature = "cli")]
mod trace;

/// Runs the `lcdsim` command with this process's arguments.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub fn run_command_line() -> std::process::ExitCode {
    cli::main()
}
