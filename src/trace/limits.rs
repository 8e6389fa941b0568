//! What a trace may ask of memory and time. `docs/traces.md` states the same figures.

use std::fmt;

use super::error::{Error, Result};

/// A size in bytes.
#[derive(Clone, Copy)]
pub(super) struct Size(pub u64);

const MB: u64 = 1 << 20;
const GB: u64 = 1 << 30;

/// A file, also once it is unpacked.
pub(super) const FILE: Size = Size(64 * GB);
/// A word of a VCD, or a row of a CSV.
pub(super) const WORD: Size = Size(MB);
/// The names of all signals, with their scopes.
pub(super) const NAMES: Size = Size(64 * MB);
/// The samples of a sigrok session. An idle bus packs a thousandfold, so [`EXPANSION`] cannot serve there.
pub(super) const SAMPLES: Size = Size(4 * GB);
/// A part of an FST that has to be unpacked as a whole.
pub(super) const FST_PART: Size = Size(512 * MB);
/// Signals, counting each name of a net.
pub(super) const SIGNALS: usize = 1_000_000;
/// The bits, elements and fields of all signals and types of a GHW.
pub(super) const GHW_PARTS: u64 = 8_000_000;
/// How many times its packed size a gzip stream may grow to, once it is past [`FREE_EXPANSION`].
pub(super) const EXPANSION: u64 = 200;
pub(super) const FREE_EXPANSION: Size = Size(16 * MB);

impl Size {
    /// Refuses `what` if its `size` is more than this.
    pub(super) fn admit(self, what: &str, size: u64) -> Result<()> {
        if size > self.0 {
            Err(Error::over_limit(what, self))
        } else {
            Ok(())
        }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 >= GB {
            write!(f, "{} GB", self.0 / GB)
        } else {
            write!(f, "{} MB", self.0 / MB)
        }
    }
}
