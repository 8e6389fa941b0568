//! What to judge against.

use super::{Rule, Severity};
use crate::model::{Access, Frequency, Setup, Time};

/// What `Pins::db` holds: the design's output alone, or the shared wire.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum DataBus {
    /// Only what the design drives: floating where it has released the bus.
    #[default]
    Driver,
    /// The shared wire, which also carries any answers of an LCD.
    Wire,
}

/// The settings of a [`Judge`](super::Judge).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The LCD.
    pub setup: Setup,
    /// The text expected on each row from the top, padded with spaces; `\xNN` stands for a
    /// character code. Rows past the last one given are not compared.
    pub expect: Vec<String>,
    /// Rules whose findings are only notes.
    pub allow: Vec<Rule>,
    /// Rules whose findings are errors.
    pub deny: Vec<Rule>,
    /// The driver's clock. With it, fixes are given in cycles.
    pub clock: Option<Frequency>,
    /// Screens expected at given times, each like `expect`.
    pub(crate) expect_at: Vec<(Time, Vec<String>)>,
    /// The writes of a reference script, in order.
    pub(crate) against: Option<Vec<(Access, u8)>>,
    pub(crate) data_bus: DataBus,
    /// An HDL LCD is probed, so a run that compares nothing cannot pass.
    pub(crate) hdl_lcd: bool,
    /// What findings call the HDL LCD, if not "the HDL LCD".
    pub(crate) hdl_lcd_name: Option<&'static str>,
    /// Timed inputs or `#` delays move the pins too, so their timing does not simply scale with the
    /// clock.
    pub(crate) has_unclocked_timing: bool,
    /// Report the last screen even if the traffic repeats: the source says that nothing follows.
    pub(crate) ends_for_good: bool,
    /// Report the screen that shows at this time: an earlier judge of the same pins chose it.
    pub(crate) screen_at: Option<Time>,
    /// When an input of the design last changes. What repeated before that says nothing of the end.
    pub(crate) last_input: Time,
    /// Keep every pin change, however many: the waveform is the command's output, and its source
    /// limits its length.
    pub(crate) keeps_all_changes: bool,
    /// Inputs of the design that nothing drives, to be named if it writes nothing.
    pub(crate) undriven_inputs: Vec<String>,
}

impl Options {
    /// The severity of a finding of `rule` that is `usual` unless the user has said otherwise.
    pub(crate) fn severity(&self, rule: Rule, usual: Severity) -> Severity {
        if self.deny.contains(&rule) {
            Severity::Error
        } else if self.allow.contains(&rule) {
            Severity::Note
        } else {
            usual
        }
    }
}
