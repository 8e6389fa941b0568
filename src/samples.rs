//! What each release of each simulator printed for our own designs, for the unit tests of the code
//! that reads it.
//!
//! `scripts/make-samples.sh` saves the samples in `tests/samples/`.

use std::path::{Path, PathBuf};

use crate::flags::Flags;
use crate::project::Sources;

pub(crate) const VERILATOR: [&str; 6] = [
    "verilator-5.006",
    "verilator-5.020",
    "verilator-5.032",
    "verilator-5.038",
    "verilator-5.048",
    "verilator-5.052",
];
pub(crate) const ICARUS: [&str; 3] = ["icarus-11", "icarus-12", "icarus-13"];
pub(crate) const GHDL: [&str; 6] = [
    "ghdl-2.0",
    "ghdl-3.0",
    "ghdl-4.1",
    "ghdl-5.0",
    "ghdl-5.0-llvm",
    "ghdl-6.0",
];

pub(crate) fn path(release: &str, name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/samples")
        .join(release)
        .join(name)
}

pub(crate) fn read(release: &str, name: &str) -> String {
    std::fs::read_to_string(path(release, name))
        .unwrap_or_else(|error| panic!("{release}/{name}: {error}"))
}

/// One of the designs, under the name that the samples call it by.
pub(crate) fn sources(design: &str) -> Sources {
    Sources::gather(&[path("designs", design)], &Flags::default()).unwrap()
}
