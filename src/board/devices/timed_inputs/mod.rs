//! Sets the top's inputs at given times, for `--set NAME=VALUE@TIME` and for stimulus files.
//!
//! It watches no net. Each change is an alarm, at which the simulator waits for the new levels.

use std::collections::VecDeque;

use super::device::Device;
use crate::board::stimulus::{InputChange, InputLevels};

pub(crate) struct TimedInputs {
    /// The changes still to come, in order of time.
    changes: VecDeque<InputChange>,
}

impl TimedInputs {
    pub(crate) fn new(changes: Vec<InputChange>) -> Self {
        Self {
            changes: changes.into(),
        }
    }
}

impl Device for TimedInputs {
    fn next_alarm(&self) -> Option<u64> {
        self.changes.front().map(|change| change.time)
    }

    fn on_alarm(&mut self, time: u64, inputs: &mut InputLevels) {
        while let Some(change) = self.changes.front()
            && change.time <= time
        {
            inputs.apply(change);
            self.changes.pop_front();
        }
    }
}
