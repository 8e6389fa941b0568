//! A controller's limits and features. The built-in profiles are the TOML files in `builtin/`, read like a user's own.

mod keys;
mod parse;

use std::sync::LazyLock;

use super::{Frequency, ParseError, Time, closest};

const BUILTIN: [(&str, &str); 8] = [
    ("hd44780", include_str!("builtin/hd44780.toml")),
    ("hd44780-3v", include_str!("builtin/hd44780-3v.toml")),
    ("ldc2x16", include_str!("builtin/ldc2x16.toml")),
    ("m1632", include_str!("builtin/m1632.toml")),
    ("module-42us", include_str!("builtin/module-42us.toml")),
    ("ks0066", include_str!("builtin/ks0066.toml")),
    ("st7066u", include_str!("builtin/st7066u.toml")),
    ("splc780d", include_str!("builtin/splc780d.toml")),
];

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

/// Whose flow of initialisation by instruction the datasheet draws.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Flow {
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
pub(crate) enum Work {
    Instruction,
    Data,
    Clear,
    Home,
}

/// The timing limits and features of one controller or module. The default is the HD44780U at 5 V.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Profile {
    name: String,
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
    instruction: Time,
    data: Time,
    clear: Time,
    home: Time,
    pub(crate) address_update: Time,
    /// The slowest oscillator that is within the datasheet, if it gives a range.
    pub(crate) slowest_oscillator: Option<Frequency>,
    /// Zero if there is none, so that initialisation by instruction is required.
    pub(crate) internal_reset: Time,
    pub(crate) power_on_wait: Time,
    pub(crate) init_waits: [Time; 2],
    pub(crate) flow: Flow,
    pub(crate) second_line_from_28: bool,
    features: [bool; Feature::ALL.len()],
}

impl Default for Profile {
    fn default() -> Self {
        static ROOT: LazyLock<Profile> =
            LazyLock::new(|| parse::root(BUILTIN[0].1).expect("the root profile is valid"));
        ROOT.clone()
    }
}

impl Profile {
    /// The built-in profile called `name`, such as `hd44780` or `ldc2x16`.
    ///
    /// # Errors
    /// If there is none; the message lists them.
    pub fn builtin(name: &str) -> Result<Self, ParseError> {
        match BUILTIN
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(name.trim()))
        {
            Some((known, _)) if *known == BUILTIN[0].0 => Ok(Self::default()),
            Some((_, text)) => Self::from_toml(text),
            None => {
                let names = BUILTIN.map(|(known, _)| known);
                let guess = closest(name, names)
                    .map(|near| format!(" (did you mean {near}?)"))
                    .unwrap_or_default();
                Err(ParseError(format!(
                    "there is no profile {name:?}{guess}; the built-in ones are {}",
                    names.join(", ")
                )))
            }
        }
    }

    /// Reads a custom profile, in the format of `docs/profiles.md`.
    ///
    /// # Errors
    /// If the text is not TOML, or a key or a value is not one that a profile has. The message gives the line.
    pub fn from_toml(text: &str) -> Result<Self, ParseError> {
        parse::derived(text)
    }

    /// The profile's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn all_builtin() -> impl Iterator<Item = Self> {
        static ALL: LazyLock<[Profile; BUILTIN.len()]> = LazyLock::new(|| {
            BUILTIN
                .map(|(name, _)| Profile::builtin(name).expect("the built-in profiles are valid"))
        });
        ALL.iter().cloned()
    }

    pub(crate) fn has(&self, feature: Feature) -> bool {
        self.features[feature as usize]
    }

    /// The execution time at 270 kHz.
    pub(crate) fn nominal_time(&self, work: Work) -> Time {
        match work {
            Work::Instruction => self.instruction,
            Work::Data => self.data,
            Work::Clear => self.clear,
            Work::Home => self.home,
        }
    }

    pub(crate) fn has_internal_reset(&self) -> bool {
        self.internal_reset > Time::ZERO
    }

    /// This controller if it took no time over anything, so that it drops no write.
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
