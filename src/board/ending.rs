//! How long to wait for a design, and why a run ended.

use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::time::Duration;

use crate::check::{Context, IdleTimeouts, StopReason, grouped};
use crate::error::Error;
use crate::infer::Plan;
use crate::model::Time;
use crate::sim::{Program, Simulator};
use crate::tools::last_lines;

/// How long simulated time may stand still.
pub(crate) const HANG: Duration = Duration::from_secs(10);
/// Longer than the two seconds for which many designs show a first screen.
const SHOWING: Time = Time::from_ms(2_200);
/// Some designs take twelve seconds to write anything.
const WAITING: Time = Time::from_ms(15_000);
const LONGEST: Time = Time::from_ms(20_000);
/// Where E is a fast clock, or polls without a pause, each pulse costs more than a thousand idle cycles.
pub(crate) const MAX_PULSES: u64 = 500_000;

/// Patience is cheap on a slow clock, so there it lasts for as long as about a second of the simulator's work.
pub(crate) fn patience(plan: &Plan, simulator: Simulator) -> IdleTimeouts {
    let cheap = plan.wiring.clock.as_ref().map_or(Time::ZERO, |clock| {
        clock.rate.edge_time(2 * simulator.cycles_per_second())
    });
    let showing = cheap.clamp(SHOWING, LONGEST);
    // A hand-stepped clock needs minutes to write anything.
    let slowest = plan
        .wiring
        .clock
        .as_ref()
        .map_or(Time::ZERO, |clock| clock.rate.edge_time(2_000));
    let waiting = showing.max(WAITING).max(slowest);
    let not_before = plan
        .wiring
        .changes
        .last()
        .map_or(Time::ZERO, |change| change.time);
    IdleTimeouts {
        showing,
        waiting,
        not_before,
        limit: waiting + showing,
    }
}

#[derive(Debug)]
pub(crate) enum Ending {
    Settled(StopReason),
    /// It is proved that no pin will change again.
    AtRest,
    /// `--for` has run out.
    Span,
    /// The design ended the simulation.
    Finished,
    TooManyPulses,
    /// The design reads, and this build cannot drive its bus.
    Unanswerable,
    Failed(Error),
}

impl Ending {
    pub(crate) fn is_failure(&self) -> bool {
        matches!(self, Self::Failed(_) | Self::Unanswerable)
    }

    pub(crate) fn describe(&self, context: &mut Context) {
        let unsettled = "the screen had not settled; choose the moment to judge with --for TIME";
        let (ended, caveat) = match self {
            Self::Settled(StopReason::Quiet(span)) => {
                (format!("nothing was written for {span:.3}"), None)
            }
            Self::Settled(StopReason::Repeats(span)) => (
                format!("the writes repeat, with nothing new for {span:.3}"),
                None,
            ),
            Self::Settled(StopReason::StillChanging) => {
                ("the screen was still changing".into(), Some(unsettled))
            }
            Self::Settled(StopReason::Diverged) => {
                ("the HDL LCD and the model differ".into(), None)
            }
            Self::AtRest => (
                "the design came to rest, and no pin can change again".into(),
                None,
            ),
            Self::Span => ("the time given with --for had passed".into(), None),
            Self::Finished => ("the design ended the simulation".into(), None),
            Self::TooManyPulses => (
                format!("E had pulsed {} times", grouped(MAX_PULSES)),
                Some(
                    "E never rests, so the run was cut short; to see later screens, give --for TIME",
                ),
            ),
            Self::Unanswerable => {
                let failure = Error::new(
                    "the design reads the LCD, and the model cannot drive its data bus",
                    "inside a testbench that takes Icarus (--sim icarus) and a bus that is a `wire`; or run the driver alone with --top",
                );
                return Self::Failed(failure).describe(context);
            }
            Self::Failed(failure) => return context.error = Some(failure.to_string()),
        };
        context.ended = Some(ended);
        context.caveats.extend(caveat.map(String::from));
    }
}

/// The simulator has exited by itself, and `now` is the last time that it sent. If that was a normal end, at what time, if it said?
pub(crate) fn exit(
    plan: &Plan,
    program: &Program,
    now: Time,
    status: ExitStatus,
    output: &str,
) -> Result<Option<u64>, Error> {
    match &program.watcher {
        Some(watcher) => watcher.ended(status, output),
        None if status.success() => Ok(None),
        None => Err(crash(plan, now, status, output)),
    }
}

fn crash(plan: &Plan, now: Time, status: ExitStatus, output: &str) -> Error {
    let how = status
        .signal()
        .map_or("stopped with an error".into(), |signal| {
            format!("was ended by signal {signal}")
        });
    let help = match output {
        _ if output.contains("converge") => {
            "look for a combinational loop: a signal that depends on itself with no register between"
        }
        _ if status.signal().is_some() => "try another simulator with --sim",
        _ => "$fatal, $stop and a failed assertion are never a pass; end a testbench with $finish",
    };
    Error::new(
        format!(
            "the simulation {how} after {:.6}{}",
            now,
            quote(plan, output)
        ),
        help,
    )
}

pub(crate) fn hang(plan: &Plan, now: Time, output: &str) -> Error {
    Error::new(
        format!(
            "the design hangs: simulated time has stood still for {HANG:?}, just after {:.6}{}",
            now,
            quote(plan, output)
        ),
        "look for a loop that never waits: a `while` or `forever` with no delay or clock edge in it, or a combinational loop",
    )
}

fn quote(plan: &Plan, output: &str) -> String {
    match last_lines(&plan.sources.restore_paths(output)) {
        lines if lines.is_empty() => lines,
        lines => format!("; it last printed:\n{lines}"),
    }
}
