//! What can be wrong, as typed values. `wording` turns them into sentences.

use super::against::Departure;
use super::expect::Mismatch;
use super::init::InitStep;
use super::lockstep::Divergence;
use super::nibbles::Slip;
use super::{Interval, Limit, Rule, Severity};
use crate::model::{Bus, Feature, Frequency, Level, Pins, Profile, Transfer};

/// What the status reads before an early write had said.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Polling {
    None,
    Unheeded,
    UnheededInNibbles,
}

/// What E did in a run that wrote nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Silence {
    /// E never fell, and ended at this level.
    Stuck(Level),
    OnlyReads(u64),
    /// Every write was dropped or was instruction 00.
    NothingTaken(u64),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    /// Any limit but the execution time.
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
    Contention(Bus),
    NibbleSlip(Slip),
    Unsupported(Feature, Transfer),
    NoTransfers(Silence),
    Mismatch(Box<Mismatch>),
    Departure(Departure),
    Divergence(Divergence),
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
        place: Option<String>,
        message: String,
        help: String,
    },
}

impl Fault {
    pub(super) fn rule(&self) -> Rule {
        match self {
            Self::Short(limit, _) | Self::StrayFirstFall(limit, _) => limit.rule(),
            Self::AddressChangedWhileEnabled(_) => Rule::AddressSetup,
            Self::Busy { .. } => Rule::WriteWhileBusy,
            Self::InitSequence { .. } => Rule::InitSequence,
            Self::UnknownEnable(_) | Self::UnknownSampled { .. } => Rule::UnknownLevel,
            Self::Contention(_) => Rule::BusContention,
            Self::NibbleSlip(_) => Rule::NibbleOutOfStep,
            Self::Unsupported(..) => Rule::UnsupportedFeature,
            Self::NoTransfers(_) => Rule::NoTransfers,
            Self::Mismatch(_) => Rule::ScreenMismatch,
            Self::Departure(_) => Rule::ReferenceMismatch,
            Self::Divergence(_) => Rule::StateDivergence,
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
            Self::Divergence(divergence) => divergence.interval(),
            _ => None,
        }
    }
}
