//! Whether a run is cheap enough to go on past its usual end.
//!
//! Work is counted in the simulator's cycles and never timed, so a run ends at the same place on
//! every machine.

use crate::model::{Frequency, Time};
use crate::sim::Simulator;

/// How far a run looks past the last input. It is enough to see a minute roll over.
pub(super) const LOOK_AHEAD_LIMIT: Time = Time::from_ms(70_000);
/// Any run may take this many seconds of its simulator's rated work.
const SECONDS_FOR_ANY_RUN: u64 = 4;
/// A simulator that skips may take this many more, in step with simulated time. A design that could
/// never reach the limit therefore wastes little.
const SECONDS_FOR_SKIPPING: u64 = 11;
/// What it costs to send and judge a change of the pins.
const CYCLES_PER_PIN_CHANGE: u64 = 30;
/// What it costs to stop the simulator until a read is answered.
const CYCLES_PER_READ: u64 = 1_000;
/// A testbench's own clock is taken to run at 50 MHz, unless its harness counts the work.
const TESTBENCH_CYCLE: Time = Time::from_ns(20);

pub(crate) struct WorkBudget {
    clock: Option<Frequency>,
    /// The work that is allowed from the start, and what is added by [`LOOK_AHEAD_LIMIT`].
    first_cycles: u64,
    added_cycles: u64,
    link_cycles: u64,
    is_spent: bool,
}

impl WorkBudget {
    pub(super) fn new(clock: Option<Frequency>, simulator: &dyn Simulator) -> Self {
        let speed = simulator.cycles_per_second();
        Self {
            clock,
            first_cycles: SECONDS_FOR_ANY_RUN * speed,
            added_cycles: if simulator.can_skip() {
                SECONDS_FOR_SKIPPING * speed
            } else {
                0
            },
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
    pub(super) fn update(&mut self, now: Time, skipped: Time, other_work: Option<u64>) {
        let clock_cycles = match (self.clock, other_work) {
            (Some(clock), _) => clock.cycles_covering(now - skipped),
            (None, Some(_)) => 0,
            (None, None) => now.as_ps() / TESTBENCH_CYCLE.as_ps(),
        };
        let done = clock_cycles + other_work.unwrap_or(0) + self.link_cycles;
        let earned = u128::from(self.added_cycles) * u128::from(now.as_ps())
            / u128::from(LOOK_AHEAD_LIMIT.as_ps());
        self.is_spent = u128::from(done) > u128::from(self.first_cycles) + earned;
    }

    pub(super) fn is_spent(&self) -> bool {
        self.is_spent
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    use crate::sim::SimulatorName;

    #[test]
    fn skipped_time_is_free_and_only_a_simulator_that_skips_earns_more_work() {
        let is_spent = |simulator: SimulatorName, skipped, work| {
            let mut budget = WorkBudget::new(Frequency::from_hz(50_000_000), simulator.simulator());
            budget.update(Time::from_ms(7_000), Time::from_ms(skipped), Some(work));
            budget.is_spent()
        };
        // After a tenth of the limit Verilator may have done 80 + 22 million cycles, which is 2.04 s.
        assert!(!is_spent(SimulatorName::Verilator, 4_960, 0));
        assert!(is_spent(SimulatorName::Verilator, 4_959, 0));
        assert!(is_spent(SimulatorName::Verilator, 4_960, 1));
        // GHDL may have done 8 million, which is 160 ms.
        assert!(!is_spent(SimulatorName::Ghdl, 6_840, 0));
        assert!(is_spent(SimulatorName::Ghdl, 6_839, 0));
    }
}
