//! GHDL's own waveform format.
//!
//! The reader is our own, because `wellen` loads a GHW whole and gives up on one that is cut off.

mod body;
mod header;
mod source;
mod types;

pub(super) use header::{MAGIC, open};
