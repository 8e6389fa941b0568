//! Why an attempt ended, and how the report says that.

use crate::check::{StopReason, with_commas};
use crate::error::Error;
use crate::model::Time;

#[derive(Clone, Debug)]
pub(super) enum Ending {
    /// Neither rest nor repetition was proved by this time.
    Unproved(Time, StopReason),
    /// An HDL LCD and the model differ.
    Diverged,
    /// It is proved that no pin will change again.
    AtRest,
    /// It is proved that the pins and the LCD repeat, with this period.
    Periodic(Time),
    /// `--for` has run out.
    Span,
    /// The design ended the simulation.
    Finished,
    /// The design reads, and this build cannot drive its bus.
    Unanswerable,
    /// The source has run far enough to check its netlist, which takes over.
    HandedOver,
    Failed(Error),
}

impl Ending {
    pub(super) fn is_failure(&self) -> bool {
        matches!(
            self,
            Self::Failed(_) | Self::Unanswerable | Self::HandedOver
        )
    }

    /// Why the run ended, in the report's words, or the error if it failed.
    pub(super) fn describe(&self) -> Result<String, Error> {
        Ok(match self {
            Self::Unproved(end, reason) => format!(
                "{}; the run looked as far as {end:.3}, and proved neither rest nor repetition",
                describe_stop(*reason)
            ),
            Self::Diverged => describe_stop(StopReason::Diverged),
            Self::Periodic(period) => {
                format!(
                    "the writes repeat every {period:.3}, and it is proved that they always will"
                )
            }
            Self::AtRest => "the design came to rest, and no pin can change again".into(),
            Self::Span => "the time given with --for had passed".into(),
            Self::Finished => "the design ended the simulation".into(),
            Self::Unanswerable => {
                return Err(Error::new(
                    "the design reads the LCD, and the model cannot drive its data bus",
                    "inside a testbench that takes Icarus (--sim icarus) and a bus that is a \
                     `wire`; or run the driver alone with --top",
                ));
            }
            Self::HandedOver => {
                return Err(Error::new(
                    "the source was run only as far as the check of its netlist",
                    "--sim ghdl runs it to the end",
                ));
            }
            Self::Failed(error) => return Err(error.clone()),
        })
    }

    pub(super) fn caveat(&self) -> Option<&'static str> {
        match self {
            Self::Unproved(_, StopReason::StillChanging) => {
                Some("the screen had not settled; choose the moment to judge with --for TIME")
            }
            Self::Unproved(_, StopReason::TooManyPulses(_)) => Some(
                "E never rests, so the run was cut short; to see later screens, give --for TIME",
            ),
            _ => None,
        }
    }
}

fn describe_stop(reason: StopReason) -> String {
    match reason {
        StopReason::Quiet(span) => format!("nothing was written for {span:.3}"),
        StopReason::Repeats(span) => format!("the writes repeat, with nothing new for {span:.3}"),
        StopReason::StillChanging => "the screen was still changing".into(),
        StopReason::TooManyPulses(count) => format!("E had pulsed {} times", with_commas(count)),
        StopReason::Diverged => "the HDL LCD and the model differ".into(),
    }
}
