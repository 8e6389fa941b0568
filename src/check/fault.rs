//! What can be wrong, as typed values. `wording` turns them into sentences.

use super::details::{
    HdlDivergence, InitStep, Mismatch, NibbleSlip, NoWriteCause, Polling, ScriptMismatch,
};
use super::{Interval, Limit, Rule, Severity};
use crate::model::{Feature, Frequency, Level, Pins, Profile, Transfer};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    /// An interval was shorter than its limit. For an execution time, the fault is `Busy`.
    Short(Limit, Interval),
    AddressChangedWhileEnabled(Interval),
    /// E was high from the start, and fell too soon after power-on.
    StrayFirstFall(Limit, Interval),
    Busy {
        interval: Interval,
        executing: Transfer,
        was_single_nibble: bool,
        polling: Polling,
    },
    InitSequence {
        wanted: InitStep,
        got: Transfer,
    },
    UnknownEnable(Level),
    UnknownSampled {
        pins: Pins,
        db_lines: u8,
    },
    /// A two-state simulator's result depends on the value that it gives to an X.
    HiddenUnknown {
        effect: UnknownEffect,
        /// The nets that nothing drives, and that may be the X.
        undriven: Vec<String>,
    },
    Contention(Pins),
    NibbleSlip(NibbleSlip),
    Unsupported(Feature, Transfer),
    NoTransfers(NoWriteCause),
    Mismatch(Box<Mismatch>),
    ScriptMismatch(ScriptMismatch),
    HdlDivergence(HdlDivergence),
    NoSuchAddress {
        address: u8,
        two_lines: bool,
    },
    StaleRead(Transfer),
    LateFunctionSet(Transfer),
    DisplayOff {
        was_ever_on: bool,
    },
    TextInCgram(Vec<u8>),
    TextOffScreen {
        address: u8,
        text: Vec<u8>,
        two_lines: bool,
    },
    OpenDataLines(Transfer),
    RestartUnsafe {
        between_nibbles_only: bool,
    },
    SlowModule {
        works_down_to: Frequency,
        in_spec_down_to: Frequency,
        tightest: Limit,
        interval: Interval,
    },
    CoarseSampling(Vec<Limit>),
    /// Found by the source of the pins, in its own words.
    Source {
        rule: Rule,
        location: Option<String>,
        message: String,
        help: String,
    },
}

/// What changes with the value of an X.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum UnknownEffect {
    /// Whether, or when, E pulses.
    Enable,
    /// RS or R/W.
    Pin(&'static str),
    /// The byte, with the X taken as 0 and as another value.
    Byte(u8, u8),
    /// Some transfer after those that were kept.
    LaterTransfer,
    /// Whether the driver ever stops polling, with the LCD's pull-ups on a bus that nothing drives.
    EndOfPolling,
}

impl Fault {
    pub(super) fn rule(&self) -> Rule {
        match self {
            Self::Short(limit, _) | Self::StrayFirstFall(limit, _) => limit.rule(),
            Self::AddressChangedWhileEnabled(_) => Rule::AddressSetup,
            Self::Busy { .. } => Rule::WriteWhileBusy,
            Self::InitSequence { .. } => Rule::InitSequence,
            Self::UnknownEnable(_) | Self::UnknownSampled { .. } | Self::HiddenUnknown { .. } => {
                Rule::UnknownLevel
            }
            Self::Contention(_) => Rule::BusContention,
            Self::NibbleSlip(_) => Rule::NibbleOutOfStep,
            Self::Unsupported(..) => Rule::UnsupportedFeature,
            Self::NoTransfers(_) => Rule::NoTransfers,
            Self::Mismatch(_) => Rule::ScreenMismatch,
            Self::ScriptMismatch(_) => Rule::ReferenceMismatch,
            Self::HdlDivergence(_) => Rule::StateDivergence,
            Self::NoSuchAddress { .. } => Rule::AddressOutOfRange,
            Self::StaleRead(_) => Rule::StaleRead,
            Self::LateFunctionSet(_) => Rule::LateFunctionSet,
            Self::DisplayOff { .. } => Rule::DisplayOff,
            Self::TextInCgram(_) => Rule::TextInCgram,
            Self::TextOffScreen { .. } => Rule::TextOffScreen,
            Self::OpenDataLines(_) => Rule::OpenDataLines,
            Self::RestartUnsafe { .. } => Rule::RestartUnsafe,
            Self::SlowModule { .. } => Rule::SlowModule,
            Self::CoarseSampling(_) => Rule::CoarseSampling,
            Self::Source { rule, .. } => *rule,
        }
    }

    pub(super) fn usual_severity(&self, profile: &Profile) -> Severity {
        match self {
            Self::Short(limit, _) | Self::StrayFirstFall(limit, _) => limit.usual_severity(profile),
            _ => self.rule().default_severity(),
        }
    }

    /// The times of a fault that is about time.
    pub(super) fn interval(&self) -> Option<Interval> {
        match self {
            Self::Short(_, interval)
            | Self::StrayFirstFall(_, interval)
            | Self::AddressChangedWhileEnabled(interval)
            | Self::Busy { interval, .. }
            | Self::SlowModule { interval, .. } => Some(*interval),
            Self::HdlDivergence(divergence) => divergence.interval(),
            _ => None,
        }
    }
}
