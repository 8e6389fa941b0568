//! How long to wait for a design, and why an attempt ended.

use crate::check::{IdleTimeouts, StopReason, with_commas};
use crate::error::Error;
use crate::infer::Plan;
use crate::model::Time;
use crate::sim::Simulator;

/// The wait after a screen. It is longer than the two seconds for which many designs show their
/// first one.
const MIN_SHOWING: Time = Time::from_ms(2_200);
const MAX_SHOWING: Time = Time::from_ms(20_000);
/// The wait for a first screen. Some designs take twelve seconds to write anything.
const MIN_WAITING: Time = Time::from_ms(15_000);
/// Where E is a fast clock, or polls without a pause, each pulse costs more than a thousand idle
/// cycles.
pub(super) const MAX_PULSES: u64 = 500_000;

/// A slow clock has few cycles to simulate, so there the timeouts grow to about a second of the
/// simulator's work.
pub(super) fn idle_timeouts(plan: &Plan, simulator: &dyn Simulator) -> IdleTimeouts {
    let mut showing = MIN_SHOWING;
    let mut waiting = MIN_WAITING;
    if let Some(clock) = &plan.wiring.clock {
        let one_second_of_work = clock.rate.edge_time(2 * simulator.cycles_per_second());
        showing = one_second_of_work.clamp(MIN_SHOWING, MAX_SHOWING);
        // A hand-stepped clock needs minutes to write anything.
        let thousand_cycles = clock.rate.edge_time(2_000);
        waiting = waiting.max(showing).max(thousand_cycles);
    }
    let not_before = match plan.wiring.changes.last() {
        Some(change) => change.time,
        None => Time::ZERO,
    };
    IdleTimeouts {
        showing,
        waiting,
        not_before,
        limit: waiting + showing,
    }
}

#[derive(Debug)]
pub(super) enum Ending {
    Stopped(StopReason),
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
    pub(super) fn is_failure(&self) -> bool {
        matches!(self, Self::Failed(_) | Self::Unanswerable)
    }

    /// Why the run ended, in the report's words, or the error if it failed.
    pub(super) fn describe(&self) -> Result<String, Error> {
        Ok(match self {
            Self::Stopped(StopReason::Quiet(span)) => format!("nothing was written for {span:.3}"),
            Self::Stopped(StopReason::Repeats(span)) => {
                format!("the writes repeat, with nothing new for {span:.3}")
            }
            Self::Stopped(StopReason::StillChanging) => "the screen was still changing".into(),
            Self::Stopped(StopReason::Diverged) => "the HDL LCD and the model differ".into(),
            Self::AtRest => "the design came to rest, and no pin can change again".into(),
            Self::Span => "the time given with --for had passed".into(),
            Self::Finished => "the design ended the simulation".into(),
            Self::TooManyPulses => format!("E had pulsed {} times", with_commas(MAX_PULSES)),
            Self::Unanswerable => {
                return Err(Error::new(
                    "the design reads the LCD, and the model cannot drive its data bus",
                    "inside a testbench that takes Icarus (--sim icarus) and a bus that is a \
                     `wire`; or run the driver alone with --top",
                ));
            }
            Self::Failed(error) => return Err(error.clone()),
        })
    }

    pub(super) fn caveat(&self) -> Option<&'static str> {
        match self {
            Self::Stopped(StopReason::StillChanging) => {
                Some("the screen had not settled; choose the moment to judge with --for TIME")
            }
            Self::TooManyPulses => Some(
                "E never rests, so the run was cut short; to see later screens, give --for TIME",
            ),
            _ => None,
        }
    }
}
