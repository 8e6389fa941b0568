//! Once the pins are proved to repeat, finds out when the LCD does too.
//!
//! The LCD may need many periods for that: a marquee takes 40 shifts to come round, and writes that
//! are dropped in one period may be taken in the next.

use std::collections::HashMap;

use crate::board::timeline::TimeMap;
use crate::check::Judge;
use crate::model::Time;

/// Many more than the LCD has states to go through. Only its own reset can fill the table.
const MAX_STATES: usize = 100_000;

pub(super) struct CycleSearch {
    timeline: TimeMap,
    /// The period of the pins, and when the next one starts, in the simulator's picoseconds.
    period: u64,
    next_start: u64,
    /// When the LCD was in each state at the start of a period.
    seen: HashMap<u64, Time>,
    found: Option<Cycle>,
}

/// From `start` on, the design and the LCD together repeat with this period.
#[derive(Clone, Copy)]
pub(super) struct Cycle {
    pub start: Time,
    pub period: Time,
    /// When every screen of the cycle has been seen from its beginning to its end.
    pub seen_whole: Time,
}

impl CycleSearch {
    pub(super) fn new(timeline: TimeMap, proved_at: u64, period: u64) -> Self {
        Self {
            timeline,
            period: period.max(1),
            // The LCD's time stands still until the reset is released.
            next_start: proved_at.max(timeline.origin()),
            seen: HashMap::new(),
            found: None,
        }
    }

    /// The cycle, if it can be known when the pins stay as `judge` has them until just before `next`.
    pub(super) fn search(&mut self, next: Time, judge: &Judge) -> Option<Cycle> {
        while self.found.is_none() {
            let start = self.timeline.lcd_time(self.next_start);
            if start >= next {
                break;
            }
            self.next_start += self.period;
            if self.seen.len() == MAX_STATES {
                self.seen.clear();
            }
            if let Some(before) = self.seen.insert(judge.state_hash(start), start) {
                let period = start - before;
                self.found = Some(Cycle {
                    start,
                    period,
                    seen_whole: start + period,
                });
            }
        }
        self.found
    }
}
