//! Works out the sample period of an export that does not state it, from the steps between its rows.

use std::collections::BTreeSet;

use crate::model::Time;

/// Common rates in MHz whose period is no whole number of nanoseconds, so that times printed to the nanosecond hide it.
const UNEVEN_RATES: [u64; 10] = [3, 6, 12, 16, 24, 30, 32, 48, 80, 96];
const STEPS_KEPT: usize = 4096;
const PS_PER_MICROSECOND: u128 = 1_000_000;

#[derive(Default)]
pub(super) struct Grid {
    rows: u64,
    last_time: i128,
    /// It counts only once another row follows: the first and last rows mark where the capture was cut, which may be off the grid.
    last_step: Option<u64>,
    /// In picoseconds, like their greatest common divisor.
    steps: BTreeSet<u64>,
    divisor: u64,
}

impl Grid {
    /// Takes a row's time in femtoseconds.
    pub(super) fn add(&mut self, time: i128) {
        let time = time.saturating_add(500).div_euclid(1000);
        let step = u64::try_from(time - self.last_time)
            .ok()
            .filter(|&step| step > 0 && self.rows > 1);
        if let Some(step) = std::mem::replace(&mut self.last_step, step) {
            self.divisor = greatest_common_divisor(step, self.divisor);
            if self.steps.len() < STEPS_KEPT {
                self.steps.insert(step);
            }
        }
        (self.rows, self.last_time) = (self.rows + 1, time);
    }

    /// The longest time of which every step is a multiple.
    pub(super) fn step(&self) -> Time {
        Time::from_ps(self.divisor)
    }

    pub(super) fn period(&self) -> Time {
        // Each step may be out by one in its last printed digit.
        let fits = |megahertz: &u64| {
            let megahertz = u128::from(*megahertz);
            self.steps.iter().all(|&step| {
                let micro_samples = u128::from(step) * megahertz;
                let samples =
                    ((micro_samples + PS_PER_MICROSECOND / 2) / PS_PER_MICROSECOND).max(1);
                micro_samples.abs_diff(samples * PS_PER_MICROSECOND)
                    < u128::from(self.divisor) * megahertz
            })
        };
        let is_print_precision = (1..=1000).contains(&self.divisor);
        let rate = UNEVEN_RATES
            .into_iter()
            .find(fits)
            .filter(|_| is_print_precision);
        rate.map_or(self.step(), |megahertz| {
            Time::from_ps(Time::from_us(1).as_ps().div_ceil(megahertz))
        })
    }
}

fn greatest_common_divisor(one: u64, other: u64) -> u64 {
    if other == 0 {
        one
    } else {
        greatest_common_divisor(other, one % other)
    }
}
