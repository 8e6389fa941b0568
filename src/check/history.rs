//! The pin changes of a run, from which any earlier state of the model can be rebuilt.

use super::Options;
use crate::model::{Edge, Lcd, Pins, Pulse, Setup, Time, Transfer};

/// Room for 100,000 transfers on either bus width, and little enough for the reports to need about
/// 100 MB at worst.
const MAX_STEPS: usize = 610_000;
const MAX_TRANSFERS: u64 = 110_000;

/// One settled time step in which a pin changed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PinChange {
    pub time: Time,
    pub before: Pins,
    pub pins: Pins,
    pub edge: Option<Edge>,
    /// The number of the transfer that was under way or came next, as the step began.
    pub transfer: u64,
}

impl PinChange {
    /// Gives `lcd` its next pins.
    pub(crate) fn step(lcd: &mut Lcd, time: Time, pins: Pins) -> Self {
        let (before, transfer) = (lcd.pins(), lcd.transfers() + 1);
        Self {
            time,
            before,
            pins,
            edge: lcd.step(time, pins),
            transfer,
        }
    }

    pub(crate) fn pulse(&self) -> Option<&Pulse> {
        match &self.edge {
            Some(Edge::Fall(pulse)) => Some(pulse),
            _ => None,
        }
    }

    /// The transfer that this step completed.
    pub(crate) fn completed_transfer(&self) -> Option<Transfer> {
        self.pulse()?.transfer
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct History {
    steps: Vec<(Time, Pins)>,
    cut_at: Option<Time>,
}

impl History {
    /// Keeps a change if there is room. `transfers` is the number of transfers before it.
    pub(super) fn push(&mut self, time: Time, pins: Pins, transfers: u64, options: &Options) {
        if options.keeps_all_changes || (self.steps.len() < MAX_STEPS && transfers < MAX_TRANSFERS)
        {
            self.steps.push((time, pins));
        } else {
            self.cut_at.get_or_insert(time);
        }
    }

    /// Drops the changes after `time`, and returns whether there were any. The rest can be replayed
    /// as a whole run until [`Self::mark_cut`] is called.
    pub(super) fn truncate(&mut self, time: Time) -> bool {
        let count = self.steps.partition_point(|(at, _)| *at <= time);
        if count == self.steps.len() {
            return false;
        }
        self.steps.truncate(count);
        self.cut_at = None;
        true
    }

    pub(super) fn mark_cut(&mut self, time: Time) {
        self.cut_at = Some(time);
    }

    /// The pins at each change. The first entry holds their initial values.
    pub(crate) fn steps(&self) -> &[(Time, Pins)] {
        &self.steps
    }

    /// The time from which changes were judged but not kept, in a very long run.
    pub(crate) fn cut_at(&self) -> Option<Time> {
        self.cut_at
    }

    /// Runs the model over the kept changes, and shows `visit` each step and the LCD after it.
    pub(crate) fn replay(&self, setup: &Setup, mut visit: impl FnMut(&PinChange, &Lcd)) {
        let mut lcd = Lcd::new(setup.clone());
        for &(time, pins) in &self.steps {
            let moment = PinChange::step(&mut lcd, time, pins);
            visit(&moment, &lcd);
        }
    }
}
