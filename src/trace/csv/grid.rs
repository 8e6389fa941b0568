//! Works out the sample period of an export that does not state it, from the steps between its
//! rows.

use std::collections::BTreeSet;

use crate::model::Time;

/// Common rates in MHz whose period is no whole number of nanoseconds, so that times printed to the
/// nanosecond hide it.
const UNEVEN_RATES: [u64; 10] = [3, 6, 12, 16, 24, 30, 32, 48, 80, 96];
const MAX_STEPS: usize = 4096;
const PS_PER_MICROSECOND: u128 = 1_000_000;

#[derive(Default)]
pub(super) struct SampleGrid {
    rows: u64,
    last_time: i128,
    /// The step up to the latest row. It counts only once another row follows: the first and last
    /// rows mark where the capture was cut, which may be off the grid.
    last_step: Option<u64>,
    /// The distinct steps between rows, in picoseconds.
    steps: BTreeSet<u64>,
    /// The greatest common divisor of all steps, in picoseconds.
    divisor: u64,
}

impl SampleGrid {
    /// Takes a row's time in femtoseconds.
    pub(super) fn add(&mut self, time: i128) {
        let time = time.saturating_add(500).div_euclid(1000);
        let step = match u64::try_from(time - self.last_time) {
            Ok(step) if step > 0 && self.rows > 1 => Some(step),
            _ => None,
        };
        if let Some(step) = std::mem::replace(&mut self.last_step, step) {
            self.divisor = greatest_common_divisor(step, self.divisor);
            if self.steps.len() < MAX_STEPS {
                self.steps.insert(step);
            }
        }
        self.rows += 1;
        self.last_time = time;
    }

    /// The longest time of which every step is a multiple.
    pub(super) fn step(&self) -> Time {
        Time::from_ps(self.divisor)
    }

    /// The sample period: that of a common rate if rounded times hide one, and otherwise the step.
    pub(super) fn period(&self) -> Time {
        let is_print_precision = (1..=1000).contains(&self.divisor);
        if is_print_precision {
            for megahertz in UNEVEN_RATES {
                if self.fits_rate(megahertz.into()) {
                    return Time::from_ps(Time::from_us(1).as_ps().div_ceil(megahertz));
                }
            }
        }
        self.step()
    }

    /// Whether every step is a whole number of samples. Each may be out by one in its last printed
    /// digit.
    fn fits_rate(&self, megahertz: u128) -> bool {
        let tolerance = u128::from(self.divisor) * megahertz;
        self.steps.iter().all(|&step| {
            let micro_samples = u128::from(step) * megahertz;
            let samples = ((micro_samples + PS_PER_MICROSECOND / 2) / PS_PER_MICROSECOND).max(1);
            micro_samples.abs_diff(samples * PS_PER_MICROSECOND) < tolerance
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
