//! What was seen of a core in one run, on the LCD's clock.

use super::View;
use crate::model::{Bus, Pins, Time};
use crate::sim::Error;

/// Values with their times, each as it settled in its time step.
type Changes<T> = Vec<(Time, T)>;

#[derive(Debug, Default)]
pub(crate) struct Trace {
    /// The pins, with DB as the MPU and the core make it together.
    pub wire: Changes<Pins>,
    states: [Changes<Vec<Bus>>; View::ALL.len()],
    /// If the core ended the simulation: the last time that was heard of, and how.
    pub stopped: Option<(Time, Error)>,
}

impl Trace {
    pub(crate) fn bus_at(&self, time: Time) -> Bus {
        at(&self.wire, time).map_or(Bus::FLOATING, |pins| pins.db)
    }

    /// Each value of DB from `from` until just before `until`.
    pub(crate) fn buses_between(&self, from: Time, until: Time) -> impl Iterator<Item = (Time, Bus)> {
        let first = self.wire.partition_point(|(time, _)| *time <= from).saturating_sub(1);
        let values = self.wire[first..].iter().map(move |(time, pins)| (from.max(*time), pins.db));
        values.take_while(move |(time, _)| *time < until)
    }

    /// Empty if the view is not probed. DDRAM is its 80 cells, row after row.
    pub(crate) fn state_at(&self, view: View, time: Time) -> &[Bus] {
        at(&self.states[view as usize], time).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn change_times(&self, view: View) -> impl Iterator<Item = Time> {
        self.states[view as usize].iter().map(|(time, _)| *time)
    }

    pub(super) fn set_state(&mut self, view: View, time: Time, mut bytes: Vec<Bus>) {
        // A larger memory is indexed by address.
        if view == View::Ddram && bytes.len() > 80 {
            bytes.drain(0x28..0x40);
            bytes.truncate(80);
        }
        push(&mut self.states[view as usize], time, bytes);
    }
}

fn at<T>(changes: &[(Time, T)], time: Time) -> Option<&T> {
    changes[..changes.partition_point(|(changed, _)| *changed <= time)].last().map(|(_, value)| value)
}

/// The last value given for a time wins.
pub(super) fn push<T: PartialEq>(changes: &mut Changes<T>, time: Time, value: T) {
    changes.pop_if(|(last, _)| *last == time);
    if changes.last().is_none_or(|(_, last)| *last != value) {
        changes.push((time, value));
    }
}
