//! What a trace may ask of memory and time. `docs/traces.md` states the same figures.

use std::fmt;

use super::error::{Result, TraceError};
use crate::check::with_commas;

/// The largest size that is accepted, in bytes.
#[derive(Clone, Copy)]
pub(super) struct SizeLimit(pub u64);

const MB: u64 = 1 << 20;
const GB: u64 = 1 << 30;

/// A file, also once it is unpacked.
pub(super) const MAX_FILE: SizeLimit = SizeLimit(64 * GB);
/// A word of a VCD, or a row of a CSV.
pub(super) const MAX_WORD: SizeLimit = SizeLimit(MB);
/// The names of all signals, with their scopes.
pub(super) const MAX_NAMES: SizeLimit = SizeLimit(64 * MB);
/// The samples of a sigrok session. An idle bus compresses a thousandfold, so [`MAX_EXPANSION`]
/// cannot limit them.
pub(super) const MAX_SAMPLES: SizeLimit = SizeLimit(4 * GB);
/// A part of an FST that has to be unpacked as a whole.
pub(super) const MAX_FST_PART: SizeLimit = SizeLimit(512 * MB);
/// Signals, counting each name of a net.
const MAX_SIGNALS: u64 = 1_000_000;
/// The bits, elements and fields of all signals and types of a GHW.
const MAX_GHW_PARTS: u64 = 8_000_000;
/// How many times its packed size a gzip stream may grow to, once it is past
/// [`EXPANSION_ALLOWANCE`].
pub(super) const MAX_EXPANSION: u64 = 200;
/// The size to which any gzip stream may grow, however small it is when packed.
pub(super) const EXPANSION_ALLOWANCE: SizeLimit = SizeLimit(16 * MB);

impl SizeLimit {
    /// Refuses `what` if its `size` is more than this.
    pub(super) fn check(self, what: &str, size: u64) -> Result<()> {
        if size > self.0 {
            Err(TraceError::over_limit(what, self))
        } else {
            Ok(())
        }
    }
}

impl fmt::Display for SizeLimit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 >= GB {
            write!(f, "{} GB", self.0 / GB)
        } else {
            write!(f, "{} MB", self.0 / MB)
        }
    }
}

pub(super) fn check_signal_count(count: u64) -> Result<()> {
    check_count("the number of signals", count, MAX_SIGNALS)
}

pub(super) fn check_ghw_parts(count: u64) -> Result<()> {
    check_count("the number of bits and fields", count, MAX_GHW_PARTS)
}

fn check_count(what: &str, count: u64, limit: u64) -> Result<()> {
    if count > limit {
        return Err(TraceError::over_limit(what, with_commas(limit)));
    }
    Ok(())
}
