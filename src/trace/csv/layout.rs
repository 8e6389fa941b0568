//! How a table is laid out: its columns, its delimiter and how its rows are timed.

use crate::model::{Frequency, Time};
use crate::trace::timescale::{self, Timescale, time_from_fs};

/// How a row's time is found.
#[derive(Clone, Copy)]
pub(super) enum TimeBase {
    /// From a column of times.
    Time { column: usize, timescale: Timescale },
    /// From a number that grows by `step` with each sample or, with no such column, by counting
    /// rows.
    Samples {
        column: Option<usize>,
        rate: Frequency,
        step: u128,
    },
}

impl TimeBase {
    pub(super) fn column(self) -> Option<usize> {
        match self {
            Self::Time { column, .. } => Some(column),
            Self::Samples { column, .. } => column,
        }
    }
}

pub(super) struct CsvLayout {
    pub delimiter: u8,
    pub lines_above: usize,
    pub names: Vec<String>,
    /// The radix of each column, from the row in which Vivado states them.
    pub radices: Vec<Option<u32>>,
    pub time_base: TimeBase,
    pub rate: Option<Frequency>,
    pub stated_rows: Option<u64>,
    pub is_from_sigrok: bool,
    pub caveats: Vec<String>,
}

impl CsvLayout {
    /// Corrects the times of sigrok 0.5, which adds a whole number of units for each sample, so
    /// that at 24 MHz its rows are 41 ns apart.
    pub(super) fn undo_truncated_period(&mut self, step: Time) {
        let (TimeBase::Time { column, timescale }, Some(rate)) = (self.time_base, self.rate) else {
            return;
        };
        let units = Timescale::SECOND.as_fs() / u128::from(rate.as_hz()) / timescale.as_fs();
        if self.is_from_sigrok
            && units > 1
            && step < timescale::sample_period(rate)
            && time_from_fs(units * timescale.as_fs()).is_ok_and(|truncated| truncated == step)
        {
            self.time_base = TimeBase::Samples {
                column: Some(column),
                rate,
                step: units,
            };
        }
    }
}
