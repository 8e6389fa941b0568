//! The pins at the start of a run, kept so that a netlist can be compared with its source.

use super::stimulus::ResetPulse;
use crate::model::{Bus, Level, Pins, Time};

#[derive(Clone)]
pub(super) struct PinRecord {
    pub pulse: Option<ResetPulse>,
    /// The pins as each time step settled.
    changes: Vec<(Time, Pins)>,
    /// Every time step before this one is whole.
    pub end: Time,
}

impl PinRecord {
    pub(super) fn new(pulse: Option<ResetPulse>) -> Self {
        Self {
            pulse,
            changes: Vec::new(),
            end: Time::ZERO,
        }
    }

    /// `answer` is what the LCD itself has on DB.
    pub(super) fn set_pins(&mut self, time: Time, mut pins: Pins, answer: Bus) {
        pins.e = unknown_as_floating(pins.e);
        pins.rs = unknown_as_floating(pins.rs);
        pins.rw = unknown_as_floating(pins.rw);
        for line in 0..8 {
            let level = match (pins.db.level(line), answer.level(line)) {
                // Where the design fights the LCD, GHDL shows X and Verilator the design's level.
                (Level::Unknown, Level::High) => Level::Low,
                (Level::Unknown, Level::Low) => Level::High,
                (level, _) => unknown_as_floating(level),
            };
            pins.db = pins.db.with(line, level);
        }
        self.changes.pop_if(|(last, _)| *last == time);
        if self.changes.last().is_none_or(|(_, last)| *last != pins) {
            self.changes.push((time, pins));
        }
    }

    /// The first entry holds the initial values, and is no change.
    pub(super) fn change_count(&self) -> usize {
        self.changes.len().saturating_sub(1)
    }

    /// The first time before the end of this record at which `other` has other pins.
    pub(super) fn first_difference(&self, other: &Self) -> Option<Time> {
        for index in 0.. {
            let time = match (self.changes.get(index), other.changes.get(index)) {
                (None, None) => break,
                (Some(ours), Some(theirs)) if ours == theirs => continue,
                (Some(ours), Some(theirs)) => ours.0.min(theirs.0),
                (Some(only), None) | (None, Some(only)) => only.0,
            };
            if time < self.end {
                return Some(time);
            }
            break;
        }
        None
    }
}

/// A netlist does not tell X from Z.
fn unknown_as_floating(level: Level) -> Level {
    match level {
        Level::Unknown => Level::Floating,
        known => known,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A record of E alone, up to 10 ns.
    fn record(changes: &[(u64, Level)]) -> PinRecord {
        let mut record = PinRecord::new(None);
        for &(ns, e) in changes {
            record.set_pins(
                Time::from_ns(ns),
                Pins { e, ..Pins::UNKNOWN },
                Bus::FLOATING,
            );
        }
        record.end = Time::from_ns(10);
        record
    }

    #[test]
    fn a_change_that_is_late_missing_or_added_is_a_difference() {
        use Level::{High, Low};
        let source = record(&[(0, Low), (4, High)]);
        let difference = |changes: &[_]| source.first_difference(&record(changes));
        assert_eq!(difference(&[(0, Low), (5, High)]), Some(Time::from_ns(4)));
        assert_eq!(difference(&[(0, Low)]), Some(Time::from_ns(4)));
        assert_eq!(difference(&[(0, High)]), Some(Time::ZERO));
        let added = [(0, Low), (4, High), (9, Low)];
        assert_eq!(difference(&added), Some(Time::from_ns(9)));
    }

    #[test]
    fn a_glitch_within_a_step_and_a_change_past_the_end_are_no_difference() {
        use Level::{Floating, High, Low, Unknown};
        let source = record(&[(0, Unknown), (2, High), (2, Unknown), (4, High)]);
        let netlist = record(&[(0, Floating), (4, High), (10, Low)]);
        assert_eq!(source.first_difference(&netlist), None);
    }
}
