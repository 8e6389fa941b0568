//! The warning that tells the user of a change to the source.

use crate::circuit::SourceLocation;

/// A construct that was run differently from how it is written.
#[derive(Clone, Debug)]
pub struct Adaptation {
    pub location: SourceLocation,
    pub message: String,
    pub help: String,
    /// Whether the pins of a real FPGA may differ from the simulated ones because of the change.
    pub uncertain: bool,
}
