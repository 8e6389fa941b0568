//! The result of a run, which every report draws.

use std::fmt;

use super::{Finding, History, Options, Outlook, Severity};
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

/// Something that lcdsim worked out and the user did not say.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Inference {
    /// Such as `clock`.
    pub what: String,
    /// Such as `CLOCK_50 at 50 MHz`.
    pub value: String,
    /// Such as `from the port's name`.
    pub evidence: String,
    /// The flag that overrides it, such as `--clock`.
    pub flag: String,
}

impl Inference {
    pub(crate) fn new(
        what: &str,
        value: impl Into<String>,
        evidence: impl Into<String>,
        flag: &str,
    ) -> Self {
        Self {
            what: what.into(),
            value: value.into(),
            evidence: evidence.into(),
            flag: flag.into(),
        }
    }
}

/// Further results of a command, as text.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub title: String,
    pub columns: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

/// What the source of the pins has to say about the run.
#[derive(Clone, Debug, Default)]
pub(crate) struct Context {
    /// What was judged, such as `lcd under Verilator 5.006`.
    pub subject: String,
    pub inferred: Vec<Inference>,
    /// Assumptions and gaps that the verdict rests on, shown beside it.
    pub caveats: Vec<String>,
    /// The total time simulated, where the outcome stands for many runs and its own waveform is one
    /// of them.
    pub simulated: Option<Time>,
    /// For the page.
    pub tables: Vec<Table>,
    /// The time in which it was proved that no pin changes, and which was not simulated cycle by
    /// cycle.
    pub skipped: Time,
    /// Why the run ended.
    pub ended: Option<String>,
    /// Why the run could not be finished, and what to do. It makes the verdict an error.
    pub error: Option<String>,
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
    pub(crate) stood: Option<(Time, Time)>,
    /// The screen if no write had been dropped, where that differs.
    pub(crate) meant: Option<Screen>,
    pub(crate) findings: Vec<Finding>,
    pub(crate) history: History,
    /// How the driver would do on other modules. None if nothing was written.
    pub(crate) outlook: Option<Outlook>,
    pub(crate) context: Context,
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
