//! What the stimulus and the comparison need to know about the LCD and the DUT.

use super::features::TestedFeature;
use super::fixture::{Dut, View};
use crate::model::{Frequency, Setup, Time};
use crate::script::Width;

/// A clocked DUT gets this many periods to synchronise a pin and act on it.
const LATENCY_PERIODS: u64 = 4;

/// The LCD that the DUT should be, how it can be observed, and what grading has found so far.
#[derive(Clone, Debug)]
pub(super) struct DutConfig {
    pub setup: Setup,
    /// The DUT is the bundled LCD, which must do all that the model does, to the picosecond.
    pub is_bundled: bool,
    /// The simulator reads a floating line as 0.
    pub two_state: bool,
    pub clock: Option<Frequency>,
    /// How many data lines the DUT has.
    pub bus: Width,
    pub probed: Vec<View>,
    /// Whether each kind of read has been found to work, and so can show the DUT's state.
    pub reads_status: bool,
    pub reads_data: bool,
    /// The features that have failed so far. Later cases do without them.
    pub failed: Vec<TestedFeature>,
}

impl DutConfig {
    pub(super) fn new(dut: &Dut, setup: Setup) -> Self {
        Self {
            setup,
            is_bundled: dut.is_bundled(),
            two_state: dut.is_two_state(),
            clock: dut.clock(),
            bus: if dut.has_eight_lines() {
                Width::Eight
            } else {
                Width::Four
            },
            probed: dut.views(),
            reads_status: false,
            reads_data: false,
            failed: Vec::new(),
        }
    }

    pub(super) fn is_probed(&self, view: View) -> bool {
        self.probed.contains(&view)
    }

    /// How long the DUT may take to react to a pin.
    pub(super) fn latency(&self) -> Time {
        match self.clock {
            Some(clock) => clock.edge_time(2 * LATENCY_PERIODS),
            None => Time::ZERO,
        }
    }

    /// How long the DUT may take for what takes the model `time`. Any but the bundled LCD gets 2%
    /// more, since the datasheet's own figures are rounded.
    pub(super) fn with_tolerance(&self, time: Time) -> Time {
        if self.is_bundled {
            return time;
        }
        time + Time::from_ps(time.as_ps() / 50) + self.latency()
    }

    /// tADD: how long after BF drops AC takes its new value.
    pub(super) fn address_update(&self) -> Time {
        self.setup
            .oscillator
            .scale(self.setup.profile.address_update)
    }
}

#[cfg(test)]
impl DutConfig {
    /// A user's own DUT, with no clock and no probes.
    pub(super) fn of_profile(name: &str) -> Self {
        let setup = Setup {
            profile: crate::model::Profile::builtin(name).unwrap(),
            ..Setup::default()
        };
        let reads = setup.profile.has(crate::model::Feature::Reads);
        Self {
            setup,
            is_bundled: false,
            two_state: false,
            clock: None,
            bus: Width::Eight,
            probed: Vec::new(),
            reads_status: reads,
            reads_data: reads,
            failed: Vec::new(),
        }
    }
}
