//! What Verilator and Icarus share: the wrapper around the design (`wrapper.rs`), the features of
//! its source that decide how it is run (`features.rs`), and the wording of a refusal.
//!
//! `writer.rs` names the design's signals for the wrapper, and `dut.rs` adds the wiring for a DUT.

mod dut;
mod features;
mod wrapper;
mod writer;

pub(super) use self::features::SourceFeatures;
pub(super) use self::wrapper::{Dialect, VerilogWrapper, WRAPPER_MODULE};
pub(super) use self::writer::escaped;
use super::job::Job;
use crate::error::Error;
use crate::tools::first_lines;

/// Where the stand-ins for vendors' oscillators get their clock.
pub(super) const CLOCK_MACRO: &str = "-DLCDSIM_CLOCK=lcdsim_socket.clock";

/// A simulator's refusal, in terms of the user's own files.
pub(super) fn refusal(job: &Job, simulator: &str, messages: &str) -> Error {
    let messages = first_lines(&job.input.restore_paths(messages));
    Error::new(
        format!("{simulator} could not compile the design:\n{messages}"),
        "fix the first of these errors; if the code is right, try another simulator with --sim",
    )
}
