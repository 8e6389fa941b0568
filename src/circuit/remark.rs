//! What lcdsim says where it made a source behave as the FPGA would.

/// A `source-adapted` finding.
#[derive(Clone, Debug)]
pub struct Remark {
    /// The user's `path:line`.
    pub location: Option<String>,
    /// When the adaptation first mattered, in the simulator's picoseconds, if that is known.
    pub time: Option<u64>,
    pub message: String,
    pub help: String,
    /// Shown beside the verdict.
    pub caveat: Option<String>,
}
