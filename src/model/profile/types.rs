//! What a profile holds: timing limits, execution times and features.

use crate::model::{Frequency, Time};

/// A part of the HD44780 that a profile may lack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Feature {
    Reads,
    FourBit,
    OneLine,
    DisplayShift,
    Cursor,
    Blink,
    Cgram,
}

impl Feature {
    /// Each feature, with its key in a profile and its name in a sentence.
    pub(crate) const ALL: [(Self, &str, &str); 7] = [
        (Self::Reads, "reads", "reads"),
        (Self::FourBit, "four_bit", "the 4-bit bus"),
        (Self::OneLine, "one_line", "one-line mode"),
        (Self::DisplayShift, "display_shift", "display shift"),
        (Self::Cursor, "cursor", "the cursor"),
        (Self::Blink, "blink", "blink"),
        (Self::Cgram, "cgram", "CGRAM"),
    ];

    pub(crate) fn in_words(self) -> &'static str {
        Self::ALL[self as usize].2
    }
}

/// The sequence of initialisation by instruction that the datasheet gives, named by its maker.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum InitFlow {
    /// Three 8-bit Function sets with long waits, then the real one.
    #[default]
    Hitachi,
    /// One Function set.
    Samsung,
    /// Two Function sets.
    Sitronix,
}

/// A class of execution time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ExecutionClass {
    Instruction,
    Data,
    Clear,
    Home,
}

/// The timing limits and features of one controller or module. The default is the HD44780U at 5 V.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Profile {
    pub(super) name: String,
    pub(crate) about: String,
    pub(crate) source: String,
    /// The figures come from someone's transcription, not from the maker's datasheet.
    pub(crate) second_hand: bool,
    // A limit of zero is not checked.
    pub(crate) enable_cycle: Time,
    pub(crate) enable_high: Time,
    pub(crate) enable_low: Time,
    pub(crate) address_setup: Time,
    pub(crate) address_hold: Time,
    pub(crate) data_setup: Time,
    pub(crate) data_hold: Time,
    pub(crate) read_delay: Time,
    pub(crate) read_hold: Time,
    /// RS and R/W may change while E is high.
    pub(crate) address_free_while_enabled: bool,
    /// A write's RS, R/W and DB must stay put for its whole execution time.
    pub(crate) hold_while_executing: bool,
    pub(super) instruction: Time,
    pub(super) data: Time,
    pub(super) clear: Time,
    pub(super) home: Time,
    pub(crate) address_update: Time,
    /// The slowest oscillator that is within the datasheet, if it gives a range.
    pub(crate) slowest_oscillator: Option<Frequency>,
    /// How long the internal reset takes. Zero if the controller has none, so that initialisation
    /// by instruction is required.
    pub(crate) internal_reset: Time,
    pub(crate) power_on_wait: Time,
    pub(crate) init_waits: [Time; 2],
    pub(crate) flow: InitFlow,
    /// In two-line mode, setting a DDRAM address of 0x28-0x3F selects 0x40-0x57.
    pub(crate) second_line_from_28: bool,
    pub(super) features: [bool; Feature::ALL.len()],
}

impl Profile {
    /// The profile's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn has(&self, feature: Feature) -> bool {
        self.features[feature as usize]
    }

    /// The execution time at 270 kHz.
    pub(crate) fn nominal_time(&self, work: ExecutionClass) -> Time {
        match work {
            ExecutionClass::Instruction => self.instruction,
            ExecutionClass::Data => self.data,
            ExecutionClass::Clear => self.clear,
            ExecutionClass::Home => self.home,
        }
    }

    pub(crate) fn has_internal_reset(&self) -> bool {
        self.internal_reset > Time::ZERO
    }

    /// A copy of this profile with no execution times and no reset time, so that it drops no write.
    pub(crate) fn never_busy(&self) -> Self {
        let none = Time::ZERO;
        Self {
            instruction: none,
            data: none,
            clear: none,
            home: none,
            internal_reset: none,
            ..self.clone()
        }
    }
}
