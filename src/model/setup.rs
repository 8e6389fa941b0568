//! Which LCD module is modelled.

use super::{ExecutionClass, Frequency, Glass, Profile, Rom, Time};

/// The module that an [`Lcd`](super::Lcd) models. The default is a 16x2 HD44780 at 5 V, powered at
/// time 0.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Setup {
    /// The controller's limits and features.
    pub profile: Profile,
    /// The size of the display.
    pub glass: Glass,
    /// The character set.
    pub rom: Rom,
    /// The controller's oscillator. Execution times scale with its period.
    pub oscillator: Frequency,
    /// How long the LCD had power before time 0.
    pub powered_for: Time,
    /// The sample period of a capture. An interval counts as short only if it is short by more than
    /// this.
    pub(crate) sample_period: Time,
    /// Whether DB carries the answers of a real LCD, whose busy flag overrules the profile's worst
    /// case.
    pub(crate) follow_busy_flag: bool,
}

impl Default for Setup {
    fn default() -> Self {
        Self {
            profile: Profile::default(),
            glass: Glass::default(),
            rom: Rom::default(),
            oscillator: Frequency::NOMINAL_OSCILLATOR,
            powered_for: Time::ZERO,
            sample_period: Time::ZERO,
            follow_busy_flag: false,
        }
    }
}

impl Setup {
    /// How long `work` keeps this LCD busy.
    pub(crate) fn execution_time(&self, work: ExecutionClass) -> Time {
        self.oscillator.scale(self.profile.nominal_time(work))
    }

    /// How long the cursor's cell stays in each phase of a blink: 102,400 oscillator periods.
    pub(crate) fn blink_phase(&self) -> Time {
        self.oscillator.edge_time(2 * 102_400)
    }
}
