//! What Verilator and Icarus share: the wrapper around the design, and what its source tells of how to run it.

mod rig;
mod socket;
mod traits;

pub(crate) use socket::{Dialect, SOCKET_MODULE, Socket};
pub(crate) use traits::SourceFeatures;

use super::Job;
use crate::error::Error;
use crate::tools::first_lines;

/// Where the stand-ins for vendors' oscillators get their clock.
pub(crate) const CLOCK_MACRO: &str = "-DLCDSIM_CLOCK=lcdsim_socket.clock";

/// A simulator's refusal, in terms of the user's own files.
pub(crate) fn refusal(job: &Job, simulator: &str, messages: &str) -> Error {
    let messages = first_lines(&job.plan.sources.restore_paths(messages));
    Error::new(
        format!("{simulator} could not compile the design:\n{messages}"),
        "fix the first of these errors; if the code is right, try another simulator with --sim",
    )
}
