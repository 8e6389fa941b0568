//! Runs a design in a simulator, in lockstep with the model.
//!
//! [`elaborate`] turns the user's paths into a plan. Each simulator builds a [`Job`] into a [`Program`] that speaks the [`link`]. An
//! [`attempt`] feeds what that program sends to a judge, [`resets`] chooses among attempts, and [`run()`] takes these steps in order.

mod attempt;
pub(crate) mod bundled;
mod cache;
mod choice;
pub(crate) mod elaborate;
mod ending;
mod ghdl;
mod icarus;
mod limits;
mod link;
mod probes;
mod process;
mod program;
mod progress;
mod resets;
mod rig;
mod run;
#[cfg(test)]
mod samples;
mod signals;
mod stimulus;
mod timeline;
mod tools;
mod verilator;
mod verilog;

use std::path::Path;

pub(crate) use choice::Simulator;
pub(crate) use limits::{Limits, Task};
use probes::Probes;
pub(crate) use probes::{ProbeFlag, setup_of_hdl_lcd};
pub(crate) use process::Tool;
use program::Program;
use rig::Rig;
pub(crate) use rig::{Core, Found, Trace, View, ViewFlag};
pub(crate) use run::{Request, run};
pub(crate) use signals::TraceFlag;

pub(crate) use crate::design::Error;
use crate::design::Plan;

/// What a simulator is to build.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    plan: &'a Plan,
    /// Set if the design has an HDL LCD, which then answers its reads.
    probes: Option<&'a Probes>,
    /// Set if the design is itself an LCD, whose pins are inputs.
    rig: Option<&'a Rig>,
    /// Whether time may be jumped over, or the run ended early, where that is proved to change no pin.
    may_skip: bool,
    /// Set if the design's signals are to be dumped, in a run that ends with the window.
    window: Option<signals::Window>,
    limits: &'a Limits,
}

/// The most lines of a tool's messages that an error quotes.
const QUOTED_LINES: usize = 20;
const QUOTED_COLUMNS: usize = 200;

/// Writes one of our own files in a scratch folder.
pub(crate) fn write_file(path: &Path, text: impl AsRef<[u8]>) -> Result<(), Error> {
    std::fs::write(path, text).map_err(|error| {
        Error::new(format!("cannot write {}: {error}", path.display()), "free some space on that disk")
    })
}

/// The start of a compiler's messages, indented.
pub(crate) fn first_lines(text: &str) -> String {
    quoted(text.lines().take(QUOTED_LINES))
}

/// The end of a simulation's output, indented.
pub(crate) fn last_lines(text: &str) -> String {
    quoted(text.lines().skip(text.lines().count().saturating_sub(QUOTED_LINES / 2)))
}

fn quoted<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    let lines = lines.filter(|line| !line.trim().is_empty());
    lines.map(|line| format!("    {line:.QUOTED_COLUMNS$}")).collect::<Vec<_>>().join("\n")
}
