//! What the copies for synthesis tell the reader of the netlist.
//!
//! GHDL keeps the names of signals, so a signal with one of these names stands for something that
//! GHDL has no gate for. A marker that is assigned `a = b` points at the signals `a` and `b`.

use std::collections::HashSet;

use crate::circuit::SourceLocation;

/// The functions that the copies call.
pub const PACKAGE: &str = include_str!("../../../../tb/ghdl/synthesis.vhd");

/// A boolean that is always false.
pub const NEVER: &str = "lcdsim_never";
/// `EVENT = (s = s)` is true when `s` has just changed. `EVENT` itself changes at power-on.
pub const EVENT: &str = "lcdsim_event";
/// A variable of each process, for values that are worked out only for their faults.
pub const SEEN: &str = "lcdsim_seen";
/// Followed by a number, points at a net that is a pin of the LCD.
pub const TAP: &str = "lcdsim_tap_";
/// Followed by a number, points at a signal and at one of its several drivers.
pub const DRIVES: &str = "lcdsim_drives_";
/// Followed by the number of a package's signal, points at one architecture's copy of it.
pub const PACKAGED: &str = "lcdsim_packaged_";
/// The message of the assertion that a function reads only bits which it has assigned.
pub const UNASSIGNED: &str = "lcdsim_unassigned";

/// What the source shows, and the netlist does not.
#[derive(Default)]
pub struct SynthesisFacts {
    /// The first thing that GHDL would synthesise into something else, and why.
    pub refusal: Option<(SourceLocation, &'static str)>,
    /// An `'X'` that is copied to the pins. The netlist has the same gate for it as for a `'-'`.
    pub sent_unknown: Option<SourceLocation>,
    /// The lines with sums or products of integers, which may overflow as vectors may not.
    pub integer_arithmetic: HashSet<SourceLocation>,
    /// The variables of subprograms, in lower case. GHDL gives each a signal that is driven whether
    /// or not the call is made.
    pub local_variables: HashSet<(SourceLocation, String)>,
}

impl SynthesisFacts {
    pub(super) fn refuse(&mut self, location: SourceLocation, why: &'static str) {
        self.refusal.get_or_insert((location, why));
    }
}
