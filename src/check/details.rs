//! The details that faults carry. The checks fill them in, and `wording` reads them.

use super::{Interval, Rule};
use crate::model::{Access, Bus, Level, Time, Transfer};

/// Whether the driver read the busy flag before a write that came too early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Polling {
    None,
    /// The flag was read on an 8-bit bus, and was still set.
    Ignored,
    /// The flag was read on a 4-bit bus, and was still set.
    IgnoredInNibbles,
}

/// What E did in a run that wrote nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum NoWriteCause {
    /// E never fell, and ended at this level.
    Stuck(Level),
    OnlyReads(u64, Level),
    /// Every write was dropped or was instruction 00.
    NothingTaken(u64),
}

/// A step of the flow that an LCD with no internal reset needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum InitStep {
    /// One of the 8-bit Function sets that open the flow, counted from 1.
    Opening(usize),
    FunctionSet,
    DisplayControl,
    Clear,
    EntryMode,
}

/// Why the driver and the LCD came to pair nibbles differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SlipCause {
    /// The Function set that selects 4 bits was sent as two nibbles.
    ModeSwitch,
    /// A read had one pulse, not two.
    OddRead,
    /// A write had a pulse too many or too few.
    OddWrite,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct NibbleSlip {
    pub cause: SlipCause,
    /// The pulse, counted from 1, that was left without its partner.
    pub pulse: u64,
    /// When a byte was first seen to have halves of different kinds, and what they were.
    pub noticed: Time,
    pub halves: [Access; 2],
}

/// The first write that differs from the reference script.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ScriptMismatch {
    /// The number of the write, from 1.
    pub position: usize,
    /// The script's write; none if the script had ended.
    pub wanted: Option<(Access, u8)>,
    /// The driver's write; none if the run had ended.
    pub got: Option<Transfer>,
}

/// Why the expected text is not on the screen.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Diagnosis {
    WritesDropped,
    ShownAtAnotherTime(Time),
    NibblesSwapped,
    LinesReversed,
    StuckBit {
        bit: u8,
        high: bool,
    },
    /// The characters all went to one address.
    Overwritten {
        address: u8,
        history: Vec<u8>,
    },
    WentToCgram,
    DisplayOff,
    OneLineMode,
    StartsElsewhere {
        found: u8,
        wanted: u8,
    },
    NotInRom(char),
    /// The run ended before the time at which the screen was expected.
    NeverReached(Time),
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Mismatch {
    /// The first position that differs, counting from 0.
    pub row: usize,
    pub column: usize,
    pub expected: String,
    pub shown: String,
    pub diagnosis: Diagnosis,
}

impl Mismatch {
    pub(super) fn never_reached(time: Time) -> Self {
        let diagnosis = Diagnosis::NeverReached(time);
        Self {
            row: 0,
            column: 0,
            expected: String::new(),
            shown: String::new(),
            diagnosis,
        }
    }
}

/// What differs between an HDL LCD and the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum HdlDifference {
    Ac {
        hdl: Bus,
        model: u8,
    },
    Ddram {
        address: u8,
        hdl: Bus,
        model: u8,
    },
    Cgram {
        address: u8,
        hdl: Bus,
        model: u8,
    },
    ReadData {
        hdl: Bus,
        model: Bus,
    },
    /// `still_busy`: the HDL LCD's time is only a lower bound.
    BusyTime {
        interval: Interval,
        still_busy: bool,
    },
    Verdict {
        rule: Rule,
        hdl: u64,
        model: u64,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct HdlDivergence {
    /// The last transfer before the divergence, if there was one.
    pub after: Option<Transfer>,
    pub difference: HdlDifference,
}

impl HdlDivergence {
    pub(super) fn interval(&self) -> Option<Interval> {
        match self.difference {
            HdlDifference::BusyTime { interval, .. } => Some(interval),
            _ => None,
        }
    }
}
