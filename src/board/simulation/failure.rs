//! The errors for a simulation that crashes or hangs.

use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::time::Duration;

use crate::error::Error;
use crate::infer::Plan;
use crate::model::Time;
use crate::tools::last_lines;

/// How long simulated time may stand still.
pub(super) const HANG_TIMEOUT: Duration = Duration::from_secs(10);

/// `now` is the last time that the simulator sent.
pub(super) fn crash(plan: &Plan, now: Time, status: ExitStatus, output: &str) -> Error {
    let how = match status.signal() {
        Some(signal) => format!("was ended by signal {signal}"),
        None => "stopped with an error".into(),
    };
    let help = if output.contains("converge") {
        "look for a combinational loop: a signal that depends on itself with no register between"
    } else if status.signal().is_some() {
        "try another simulator with --sim"
    } else {
        "$fatal, $stop and a failed assertion are never a pass; end a testbench with $finish"
    };
    let printed = last_printed(plan, output);
    Error::new(
        format!("the simulation {how} after {now:.6}{printed}"),
        help,
    )
}

pub(super) fn hang(plan: &Plan, now: Time, output: &str) -> Error {
    let printed = last_printed(plan, output);
    Error::new(
        format!(
            "the design hangs: simulated time has stood still for {HANG_TIMEOUT:?}, just after \
             {now:.6}{printed}"
        ),
        "look for a loop that never waits: a `while` or `forever` with no delay or clock edge in \
         it, or a combinational loop",
    )
}

fn last_printed(plan: &Plan, output: &str) -> String {
    let lines = last_lines(&plan.sources.restore_paths(output));
    if lines.is_empty() {
        return lines;
    }
    format!("; it last printed:\n{lines}")
}
