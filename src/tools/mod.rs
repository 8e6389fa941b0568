//! Finds the simulators and the C++ compiler on this machine.
//!
//! Each file finds one tool, reads its version, and knows how its releases differ. A tool that cannot be used is an
//! error whose kind says why (missing, too old, lacks a library, broken) and whose help gives the remedy.

mod cancellation;
mod compiler;
mod ghdl;
mod icarus;
mod messages;
mod process;
mod verilator;

pub(crate) use cancellation::{Cancellation, Stopwatch, TICK, Task};
pub(crate) use compiler::Compiler;
pub(crate) use ghdl::Ghdl;
pub(crate) use icarus::Icarus;
pub(crate) use messages::{first_lines, last_lines, write_file};
pub(crate) use process::{Finished, Output, Process, Tool, wait_for_input};
pub(crate) use verilator::{Release, Verilator};

use crate::error::{Error, ErrorKind};

/// How to install something on each system.
#[derive(Clone, Copy)]
struct Remedy {
    linux: &'static str,
    macos: &'static str,
}

impl Remedy {
    fn here(self) -> &'static str {
        if cfg!(target_os = "macos") {
            self.macos
        } else {
            self.linux
        }
    }
}

fn find_on_path(name: &str, remedy: Remedy) -> Result<Tool, Error> {
    Tool::on_path(name).ok_or_else(|| missing(name, remedy))
}

fn missing(name: &str, remedy: Remedy) -> Error {
    Error::of_kind(
        ErrorKind::ToolMissing,
        format!("{name} is missing: it was not found on the PATH"),
        remedy.here(),
    )
}

/// `found` and `oldest` are a tool's name and release, as in "GHDL 1.0.0".
fn too_old(found: &str, oldest: &str, remedy: Remedy) -> Error {
    let message = format!("{found} is too old: lcdsim supports {oldest} and later");
    Error::of_kind(ErrorKind::ToolTooOld, message, remedy.here())
}

/// The first two numbers of a version such as `5.006`, `12.0` or `4.1.0-dev`.
fn major_and_minor(version: &str) -> Option<(u32, u32)> {
    let mut numbers = version.split(|letter: char| !letter.is_ascii_digit());
    let major = numbers.next()?.parse().ok()?;
    let minor = numbers.next()?.parse().ok()?;
    Some((major, minor))
}

fn first_line(text: &str) -> &str {
    text.lines().next().unwrap_or_default().trim()
}
