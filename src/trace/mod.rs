//! Recorded waveforms as a source of pin changes, for `lcdsim check`.
//!
//! A file is judged as a stream. No reader keeps more than a block of it.
//!
//! 1. `input` opens the file and unpacks gzip, and `format` tells the format from the first bytes.
//! 2. That format's reader (`vcd`, `fst`, `ghw`, `sigrok` or `csv`) reads the declarations into a
//!    `hierarchy` of signals, and notes the `origin`: a simulator, a logic analyser or lcdsim.
//!    `reader` has the types that all five return.
//! 3. `hierarchy` finds the LCD's pins among the signals.
//! 4. The reader streams those signals' value changes into the `sink`, which turns them into pin
//!    changes for the judge, and reports what the file is missing.
//!
//! `file` runs these steps. All readers share `timescale` for times and rates, `binary` for
//! integers, `limits` for bounds on memory and time, and `error`.

mod binary;
mod csv;
mod error;
mod file;
mod format;
mod fst;
mod ghw;
mod hierarchy;
mod input;
mod limits;
mod origin;
mod reader;
mod sigrok;
mod sink;
mod timescale;
mod vcd;

pub(crate) use file::TraceFile;
pub(crate) use reader::TimeOverrides;
pub(crate) use timescale::Timescale;
#[cfg(unix)]
pub(crate) use {
    error::TraceError,
    vcd::{VcdDeclaration, VcdParser, VcdValue, VcdVisitor},
};
