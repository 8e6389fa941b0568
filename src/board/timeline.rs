//! Converts between the simulator's time and the LCD's.
//!
//! A simulated clock has a whole number of picoseconds in its half period, so at 12 MHz it runs
//! slightly fast. Here each edge is put back where the true clock has it, so that 444 cycles are
//! exactly 37 µs.

use crate::model::{Frequency, Time};

const HALF_SECOND_PS: u128 = 500_000_000_000;

#[derive(Clone, Copy, Debug)]
pub(crate) struct TimeMap {
    clock: Option<Frequency>,
    /// The simulator's time at the LCD's time 0. With a clock, this is a falling edge.
    origin: u64,
}

impl TimeMap {
    /// The LCD's time 0 comes `lead_in` after the simulator's, rounded up to whole cycles.
    pub(crate) fn new(clock: Option<Frequency>, lead_in: Time) -> Self {
        let half_period = Self { clock, origin: 0 }.half_period();
        let origin = match clock {
            Some(clock) => 2 * half_period * clock.cycles_covering(lead_in),
            None => lead_in.as_ps(),
        };
        Self { clock, origin }
    }

    pub(crate) fn origin(self) -> u64 {
        self.origin
    }

    /// The clock's half period, or 0 with no clock. It is rounded down, so that a later instant of
    /// the simulator is always a later time on the LCD.
    pub(crate) fn half_period(self) -> u64 {
        match self.clock {
            Some(clock) => clock.edge_time(1).as_ps(),
            None => 0,
        }
    }

    /// The LCD's time at `simulated`. Everything before its time 0 counts as time 0.
    pub(crate) fn lcd_time(self, simulated: u64) -> Time {
        let since = simulated.saturating_sub(self.origin);
        let Some(clock) = self.clock else {
            return Time::from_ps(since);
        };
        let half_period = self.half_period();
        clock.edge_time(since / half_period) + Time::from_ps(since % half_period)
    }

    /// The first instant of the simulator that is not before `time`.
    pub(crate) fn simulated(self, time: Time) -> u64 {
        self.origin.saturating_add(self.span(time))
    }

    /// How long `time` is in the simulator, from a clock edge.
    pub(crate) fn span(self, time: Time) -> u64 {
        let Some(clock) = self.clock else {
            return time.as_ps();
        };
        // The last edge whose time, rounded down, is not after `time`.
        let edge = (((u128::from(time.as_ps()) + 1) * u128::from(clock.as_hz()) - 1)
            / HALF_SECOND_PS) as u64;
        edge * self.half_period() + (time - clock.edge_time(edge)).as_ps()
    }

    /// When to change an input that is due at `time`: just before a clock edge and never on it, so
    /// that no simulator has a race.
    pub(crate) fn input_time(self, time: Time) -> u64 {
        let due = self.simulated(time);
        if due > 0 && due.checked_rem(self.half_period()) == Some(0) {
            due - 1
        } else {
            due
        }
    }

    /// As [`Self::input_time`], but a change at time 0 gives the input's level from the very start,
    /// before the reset.
    pub(crate) fn change_time(self, time: Time) -> u64 {
        if time == Time::ZERO {
            return 0;
        }
        self.input_time(time)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn whole_cycles_of_12_mhz_are_exact() {
        let timeline = TimeMap::new(Frequency::from_hz(12_000_000), Time::from_us(1));
        assert_eq!(
            (timeline.half_period(), timeline.origin()),
            (41_666, 24 * 41_666)
        );
        for start in [1, 2, 3, 1_000_001] {
            let at = |edge: u64| timeline.lcd_time(timeline.origin() + edge * 41_666);
            assert_eq!(at(start + 2 * 444) - at(start), Time::from_us(37));
        }
    }

    #[test]
    fn an_input_changes_just_before_an_edge() {
        let timeline = TimeMap::new(Frequency::from_hz(10_000_000), Time::ZERO);
        let times = [0, 50_000, 50_001].map(|ps| timeline.input_time(Time::from_ps(ps)));
        assert_eq!(times, [0, 49_999, 50_001]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]
        #[test]
        fn simulated_is_the_first_instant_not_before(hz in 1..10_000_000_000u64, ps in 1..1u64 << 50) {
            let timeline = TimeMap::new(Frequency::from_hz(hz), Time::from_ms(1));
            let time = Time::from_ps(ps);
            let simulated = timeline.simulated(time);
            prop_assert!(timeline.lcd_time(simulated) >= time);
            prop_assert!(timeline.lcd_time(simulated - 1) < time);
        }
    }
}
