//! One statement of the clock's rate.

pub(super) struct RateHint {
    /// The rate at the top's input, before any PLL.
    pub hz: f64,
    /// Where the statement is, in words.
    pub source: String,
    /// False where the statement may be about something else.
    pub firm: bool,
}
