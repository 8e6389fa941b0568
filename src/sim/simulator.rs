//! What every simulator can do, and the ways in which they differ.

use super::job::Job;
use super::program::Program;
use crate::circuit::Language;
use crate::error::Error;
use crate::tools::Cancellation;

pub(crate) trait Simulator {
    /// The name in reports, such as `GHDL`.
    fn name(&self) -> &'static str;

    fn language(&self) -> Language;

    /// Whether its signals can hold `x` and `z`, and not only 0 and 1.
    fn is_four_state(&self) -> bool;

    /// Its rough speed on a small design, with nothing skipped. This is a constant so that where a
    /// run ends does not depend on the machine.
    fn cycles_per_second(&self) -> u64;

    /// Whether it jumps over the cycles in which a design only counts.
    fn can_skip(&self) -> bool {
        false
    }

    /// Some milliseconds of work. This is a power of two, so that a free-running divider is in the
    /// same state at each heartbeat.
    fn cycles_per_heartbeat(&self) -> u64;

    /// Finds the simulator on this machine.
    fn installation(&self, cancellation: &Cancellation) -> Result<Installation, Error>;

    fn build(&self, job: &Job) -> Result<Program, Error>;
}

/// A simulator as it is installed.
pub(crate) struct Installation {
    pub version: String,
    /// What would stop some designs: the simulator's age, or a library that it lacks.
    pub shortcoming: Option<Error>,
}
