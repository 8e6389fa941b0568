//! GHDL's own waveform format.
//!
//! The reader is our own, because `wellen` loads a GHW whole and gives up on one that is cut off.
//!
//! `source` reads the bytes and counts them. `header` reads the hierarchy, with the tables of names
//! and VHDL types in `types`; `body` then reads the values.

mod body;
mod header;
mod source;
mod types;

pub(super) use header::{MAGIC, open};
