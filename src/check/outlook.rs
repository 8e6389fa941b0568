//! What one run tells about other controllers, oscillators and clock rates. `portability` works it
//! out.

use super::{Margin, Rule};
use crate::model::Frequency;

/// An answer, or why one run cannot give it.
pub(crate) type OrUnknown<T> = Result<T, &'static str>;

#[derive(Clone, Debug)]
pub(crate) struct Portability {
    /// The closest approach to each limit.
    pub margins: Vec<Margin>,
    /// The errors under each other built-in profile; none is a pass.
    pub profiles: Vec<(String, OrUnknown<Vec<Rule>>)>,
    /// The slowest oscillator whose execution times the driver still meets.
    pub slowest_oscillator: OrUnknown<Frequency>,
    /// The fastest FPGA clock at which the same design meets every limit that is an error.
    pub fastest_clock: OrUnknown<Frequency>,
    /// None if the profile has no 4-bit mode to be left in.
    pub restart: Option<Restart>,
}

/// Whether the initialisation recovers an LCD from each state that an earlier run can leave it in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Restart {
    pub from_four_bit_mode: OrUnknown<bool>,
    pub from_between_nibbles: OrUnknown<bool>,
}
