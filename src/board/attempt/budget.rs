//! Whether a run is cheap enough to go on past its usual end.
//!
//! Work is counted in the simulator's cycles and never timed, so a run ends at the same place on
//! every machine.

use crate::model::{Frequency, Time};

/// How far a run looks past the last input. It is enough to see a minute roll over.
pub(super) const LOOK_AHEAD_LIMIT: Time = Time::from_ms(70_000);
/// What it costs to send and judge a change of the pins.
const CYCLES_PER_PIN_CHANGE: u64 = 30;
/// What it costs to stop the simulator until a read is answered.
const CYCLES_PER_READ: u64 = 1_000;
/// A testbench's own clock is taken to run at 50 MHz, unless its harness counts the work.
const TESTBENCH_CYCLE: Time = Time::from_ns(20);

pub(crate) struct WorkBudget {
    clock: Option<Frequency>,
    /// The work allowed for the whole of [`LOOK_AHEAD_LIMIT`].
    max_cycles: u64,
    link_cycles: u64,
    is_spent: bool,
}

impl WorkBudget {
    pub(super) fn new(clock: Option<Frequency>, max_cycles: u64) -> Self {
        Self {
            clock,
            max_cycles,
            link_cycles: 0,
            is_spent: false,
        }
    }

    pub(super) fn count_pin_change(&mut self) {
        self.link_cycles += CYCLES_PER_PIN_CHANGE;
    }

    pub(super) fn count_read(&mut self) {
        self.link_cycles += CYCLES_PER_READ;
    }

    /// Takes the figures of a heartbeat.
    ///
    /// A tenth of the budget is there from the start, and the rest comes as simulated time passes.
    /// A design that could never reach the limit therefore wastes little.
    pub(super) fn update(&mut self, now: Time, skipped: Time, other_work: Option<u64>) {
        let clock_cycles = match (self.clock, other_work) {
            (Some(clock), _) => clock.cycles_covering(now - skipped),
            (None, Some(_)) => 0,
            (None, None) => now.as_ps() / TESTBENCH_CYCLE.as_ps(),
        };
        let done = clock_cycles + other_work.unwrap_or(0) + self.link_cycles;
        let earned = u128::from(self.max_cycles) * u128::from(now.as_ps())
            / u128::from(LOOK_AHEAD_LIMIT.as_ps());
        self.is_spent = u128::from(done) > u128::from(self.max_cycles / 10) + earned;
    }

    pub(super) fn is_spent(&self) -> bool {
        self.is_spent
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_budget_grows_with_simulated_time_and_skipped_time_is_free() {
        let is_spent = |now, skipped, work| {
            let mut budget = WorkBudget::new(Frequency::from_hz(1_000_000), 7_000_000);
            budget.update(Time::from_ms(now), Time::from_ms(skipped), Some(work));
            budget.is_spent()
        };
        // After 10 s, 700,000 + 1,000,000 cycles are allowed.
        assert!(!is_spent(10_000, 8_300, 0));
        assert!(is_spent(10_000, 8_299, 0));
        assert!(is_spent(10_000, 8_300, 1));
    }
}
