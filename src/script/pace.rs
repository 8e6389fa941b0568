//! How fast a waveform goes: at the least legal times, with a margin, or on the edges of a clock.

use std::fmt;
use std::str::FromStr;

use crate::model::{Frequency, Time};

/// With no clock, edges fall on whole nanoseconds.
const FINEST_GRID: Frequency = Frequency::from_hz(1_000_000_000).unwrap();
/// The smallest time of which a margin is taken, so that a limit of zero gets a margin too.
const MIN_MARGIN_BASE: Time = Time::from_ns(10);
const MAX_PERCENT: u16 = 1000;

/// A whole percentage. It parses from `20%` or `20`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Percent(u16);

/// The timing of a waveform. The default is the shortest legal times.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Pace {
    /// Added to every limit.
    pub margin: Percent,
    /// Pins change only at whole periods of this clock.
    pub clock: Option<Frequency>,
}

/// A time in periods of the grid.
pub(super) type Ticks = u64;

impl Pace {
    /// The fewest ticks that last `span`.
    pub(super) fn ticks_covering(self, span: Time) -> Ticks {
        self.grid().cycles_covering(span)
    }

    /// The fewest ticks that meet `limit` with the margin. Only at the least times does a limit of
    /// zero let two pins change together.
    pub(super) fn ticks_meeting(self, limit: Time) -> Ticks {
        self.ticks_covering(self.with_margin(limit))
            .max(self.clock.is_some().into())
    }

    pub(super) fn with_margin(self, limit: Time) -> Time {
        let Percent(percent) = self.margin;
        if percent == 0 {
            return limit;
        }
        let hundredfold = limit.max(MIN_MARGIN_BASE) * (100 + u64::from(percent));
        Time::from_ps(hundredfold.as_ps().div_ceil(100))
    }

    pub(super) fn time_of(self, ticks: Ticks) -> Time {
        self.grid().edge_time(ticks.saturating_mul(2))
    }

    fn grid(self) -> Frequency {
        self.clock.unwrap_or(FINEST_GRID)
    }
}

impl fmt::Display for Pace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.margin.0 {
            0 => f.write_str("the least legal times")?,
            percent => write!(f, "{percent}% over the least legal times")?,
        }
        if let Some(clock) = self.clock {
            write!(f, " on a {clock} clock")?;
        }
        Ok(())
    }
}

impl FromStr for Percent {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        match text.trim().trim_end_matches('%').trim_end().parse() {
            Ok(percent @ ..=MAX_PERCENT) => Ok(Self(percent)),
            _ => Err(format!(
                "give a whole percentage from 0 to {MAX_PERCENT}, such as 20%"
            )),
        }
    }
}
