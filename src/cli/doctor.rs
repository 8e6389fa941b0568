//! `lcdsim doctor`.

use std::process::ExitCode;

use super::conclude::exit_status;
use super::console::print;
use crate::board::bundled;
use crate::check::Verdict;
use crate::error::{Error, ErrorKind};
use crate::sim::SimulatorName;
use crate::text::printable;
use crate::tools::Cancellation;

#[derive(clap::Args)]
pub(super) struct DoctorArgs {}

/// Nobody needs all three simulators, so it is enough that one works and that
/// each other one is simply not there.
pub(super) fn execute(_: &DoctorArgs) -> ExitCode {
    let cancellation = Cancellation::start(None);
    let (mut working, mut faulty) = (0, 0);
    for simulator in SimulatorName::ALL {
        let name = simulator.simulator().name();
        match bundled::examine(simulator, &cancellation) {
            Ok(installation) => {
                working += 1;
                print_row(name, "works", &installation.version);
                if let Some(error) = installation.shortcoming {
                    print_row("", state_of(&error), &error.to_string());
                }
            }
            Err(error) => {
                if error.kind != ErrorKind::ToolMissing {
                    faulty += 1;
                }
                print_row(name, state_of(&error), &error.to_string());
            }
        }
    }
    print_row("Cache", "", &bundled::describe_cache());
    print("\nVerilog needs Verilator or Icarus, and is best served by both. VHDL needs GHDL.\n");
    exit_status(
        if working > 0 && faulty == 0 && cancellation.check().is_ok() {
            Verdict::Pass
        } else {
            Verdict::Error
        },
    )
}

fn state_of(error: &Error) -> &'static str {
    match error.kind {
        ErrorKind::ToolMissing => "missing",
        ErrorKind::ToolTooOld => "too old",
        ErrorKind::ToolLacksLibrary => "lacks",
        ErrorKind::ToolBroken | ErrorKind::NoLcdPins | ErrorKind::Other => "broken",
    }
}

fn print_row(name: &str, state: &str, detail: &str) {
    print(&printable(&format!(
        "{name:<10} {state:<8} {}\n",
        detail.replace('\n', &format!("\n{:18}", ""))
    )));
}
