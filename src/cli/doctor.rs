//! `lcdsim doctor`.

use std::process::ExitCode;

use super::conclude::{exit_status, print};
use crate::check::Verdict;
use crate::sim::bundled::{self, Health};
use crate::sim::{Limits, Simulator};
use crate::text::printable;

#[derive(clap::Args)]
pub(super) struct Args {}

/// Nobody needs all three simulators, so it is enough that one works and none is broken.
pub(super) fn execute(_: &Args) -> ExitCode {
    let limits = Limits::start(None);
    let row = |name: &str, state: &str, detail: &str| {
        print(&printable(&format!("{name:<10} {state:<8} {}\n", detail.replace('\n', &format!("\n{:18}", "")))));
    };
    let (mut working, mut broken) = (0, 0);
    for simulator in Simulator::ALL {
        let (state, detail) = match bundled::examine(simulator, &limits) {
            Health::Works(version) => {
                working += 1;
                ("works", version)
            }
            Health::Missing(error) => ("missing", error.to_string()),
            Health::Broken(error) => {
                broken += 1;
                ("broken", error.to_string())
            }
        };
        row(&simulator.to_string(), state, &detail);
    }
    row("Cache", "", &bundled::describe_cache());
    print("\nVerilog needs Verilator or Icarus, and is best served by both. VHDL needs GHDL.\n");
    exit_status(if working > 0 && broken == 0 { Verdict::Pass } else { Verdict::Error })
}
