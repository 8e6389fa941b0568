//! The result of a run, which every report draws.

use std::fmt;

use super::context::Context;
use super::fault::Fault;
use super::fault_log::FaultLog;
use super::{Finding, History, Options, Portability, Rule, ScreenReason, Severity, wording};
use crate::model::{Controller, Screen, Setup, Time};

/// Whether a design passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// No finding is an error.
    Pass,
    /// At least one finding is an error.
    Fail,
    /// The run did not get far enough to tell.
    Error,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Pass => "pass",
            Self::Fail => "fail",
            Self::Error => "error",
        })
    }
}

/// What a [`Judge`](super::Judge) concluded.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(crate) options: Options,
    pub(crate) end: Time,
    /// Whole bytes in either direction, dropped ones included.
    pub(crate) transfers: u64,
    /// State comparisons with an HDL LCD.
    pub(crate) comparisons: u64,
    /// The last state or, for a driver that repeats, the state behind the screen that shows for
    /// longest.
    pub(crate) state: Controller,
    /// From when and until when the reported screen showed, if it is not the last.
    pub(crate) shown_during: Option<(Time, Time)>,
    /// Why that screen is reported, and not the last.
    pub(crate) screen_reason: ScreenReason,
    /// The screen if no write had been dropped, where that differs.
    pub(crate) meant: Option<Screen>,
    pub(crate) findings: Vec<Finding>,
    pub(crate) history: History,
    /// A hash of all the transfers.
    pub(super) digest: u64,
    /// How the driver would do on other modules. None if nothing was written.
    pub(crate) outlook: Option<Portability>,
    pub(super) context: Context,
}

impl Outcome {
    /// Whether the design passed.
    pub fn verdict(&self) -> Verdict {
        match (&self.context.error, self.count(Severity::Error)) {
            (Some(_), _) => Verdict::Error,
            (None, 0) => Verdict::Pass,
            (None, _) => Verdict::Fail,
        }
    }

    /// The findings: errors first, and causes before their consequences.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// What the glass shows at the end or, if the driver repeats itself, for the longest time.
    pub fn screen(&self) -> Screen {
        Screen::new(&self.state, self.setup())
    }

    /// The registers and memories behind [`screen`](Self::screen).
    pub fn controller(&self) -> &Controller {
        &self.state
    }

    /// Adds what the source of the pins knows. An error in `run` takes the place of the judge's,
    /// since it is the earlier cause.
    #[must_use]
    pub(crate) fn with_context(mut self, mut run: Context) -> Self {
        let position = run.caveats_before_run;
        run.caveats.splice(position..position, self.context.caveats);
        run.error = run.error.or(self.context.error);
        self.context = run;
        self
    }

    /// The same waveform and screen with no judgement of them, for pins that lcdsim itself drove.
    #[must_use]
    pub(crate) fn without_judgement(self) -> Self {
        Self {
            meant: None,
            findings: Vec::new(),
            outlook: None,
            context: Context::default(),
            ..self
        }
    }

    /// Adds a finding about the source line at `location`.
    pub(crate) fn report(&mut self, rule: Rule, location: String, message: String, help: String) {
        let location = Some(location);
        self.add_cause(
            Time::ZERO,
            None,
            Fault::Source {
                rule,
                location,
                message,
                help,
            },
        );
    }

    /// Adds a fault that was found after the run, and from which all the others may follow.
    pub(super) fn add_cause(&mut self, time: Time, transfer: Option<u64>, fault: Fault) {
        let mut faults = FaultLog::default();
        faults.add(time, transfer, fault);
        let finding = wording::finding(&faults.all[0], &self.options, &faults.margins);
        match finding.severity {
            Severity::Error => self.findings.insert(0, finding),
            _ => self.findings.push(finding),
        }
    }

    pub(crate) fn context(&self) -> &Context {
        &self.context
    }

    pub(crate) fn simulated(&self) -> Time {
        self.context.simulated.unwrap_or(self.end)
    }

    pub(crate) fn setup(&self) -> &Setup {
        &self.options.setup
    }

    pub(crate) fn count(&self, severity: Severity) -> usize {
        self.findings
            .iter()
            .filter(|finding| finding.severity == severity)
            .count()
    }
}
