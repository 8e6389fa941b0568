//! What the source of the pins knows about a run, and the judge cannot see.

use crate::model::Time;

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
    /// How many of `caveats` were known before the run. The judge's own are shown after these.
    pub caveats_before_run: usize,
    /// The total time simulated, where the outcome stands for many runs and its own waveform is one
    /// of them.
    pub simulated: Option<Time>,
    /// For the page.
    pub tables: Vec<Table>,
    /// The time in which it was proved that no pin changes, and which was not simulated cycle by
    /// cycle.
    pub skipped: Time,
    /// The line that kept a slow run from skipping. It casts no doubt on the verdict.
    pub speed_note: Option<String>,
    /// Why the run ended.
    pub ended: Option<String>,
    /// Why the run could not be finished, and what to do. It makes the verdict an error.
    pub error: Option<String>,
}
