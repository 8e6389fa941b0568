//! The user's hand on the switches: the changes of `--set NAME=VALUE@TIME` and of a stimulus file.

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
