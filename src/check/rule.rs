//! The rules, by the one name that serves as code, flag value, fixture and doc anchor.

use std::fmt;
use std::str::FromStr;

use crate::model::{ParseError, closest};

/// How much a finding matters. Only an error fails a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// For information.
    Note,
    /// Legal or unspecified, and a known cause of dead displays.
    Warning,
    /// Fails the run.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}

macro_rules! rules {
    ($($variant:ident, $name:literal, $severity:ident, $summary:literal;)*) => {
        /// Something that lcdsim checks. It parses from and prints as its name, such as
        /// `write-while-busy`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Rule {
            $(#[doc = $summary] $variant,)*
        }

        impl Rule {
            /// Every rule.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The rule's name.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// When the rule fires, in one sentence.
            pub fn summary(self) -> &'static str {
                match self { $(Self::$variant => $summary,)* }
            }

            pub(crate) fn default_severity(self) -> Severity {
                match self { $(Self::$variant => Severity::$severity,)* }
            }
        }
    };
}

rules! {
    EnablePulseWidth, "enable-pulse-width", Error,
        "E is high, or on Samsung parts low, for too short a time.";
    EnableCycleTime, "enable-cycle-time", Error,
        "E rises too soon after it last rose.";
    AddressSetup, "address-setup", Error,
        "RS or R/W changes too shortly before E rises, or while E is high.";
    AddressHold, "address-hold", Error,
        "RS or R/W changes too soon after E falls.";
    DataSetup, "data-setup", Error,
        "DB changes too shortly before E falls.";
    DataHold, "data-hold", Error,
        "DB changes too soon after E falls.";
    WriteWhileBusy, "write-while-busy", Error,
        "A write or data read comes while the LCD is still executing.";
    PowerOnWait, "power-on-wait", Error,
        "A write comes too soon after power-on.";
    InitWait, "init-wait", Warning,
        "A wait between the three Function sets that open initialisation is short.";
    InitSequence, "init-sequence", Error,
        "The LCD has no internal reset, and its initialisation was not followed.";
    UnknownLevel, "unknown-level", Error,
        "A pin is X, U or Z where the LCD samples it.";
    BusContention, "bus-contention", Error,
        "The design drives DB while the LCD does.";
    NibbleOutOfStep, "nibble-out-of-step", Error,
        "The two halves of a byte differ in RS or R/W.";
    UnsupportedFeature, "unsupported-feature", Error,
        "The profile lacks what was asked for.";
    NoTransfers, "no-transfers", Error,
        "Nothing was ever written.";
    ScreenMismatch, "screen-mismatch", Error,
        "The screen is not the expected one.";
    ReferenceMismatch, "reference-mismatch", Error,
        "The writes depart from those of a reference script.";
    StateDivergence, "state-divergence", Error,
        "An HDL LCD and the model differ.";
    AddressOutOfRange, "address-out-of-range", Warning,
        "A DDRAM address has no cell.";
    StaleRead, "stale-read", Warning,
        "A data read does not return the byte at AC.";
    LateFunctionSet, "late-function-set", Warning,
        "The number of lines or the font changes after initialisation.";
    DisplayOff, "display-off", Warning,
        "The display is left off.";
    TextInCgram, "text-in-cgram", Warning,
        "Text is written while AC points into CGRAM.";
    TextOffScreen, "text-off-screen", Warning,
        "Text is written to cells that the glass never shows.";
    OpenDataLines, "open-data-lines", Warning,
        "Data is written in 8-bit mode while DB3-0 are not connected.";
    RestartUnsafe, "restart-unsafe", Warning,
        "The initialisation fails on an LCD that an earlier run left in 4-bit mode.";
    SlowModule, "slow-module", Warning,
        "The waits are too short for a module with a slow oscillator that is within its datasheet.";
    SourceAdapted, "source-adapted", Warning,
        "A copy of the source was changed, so that it runs as it would on an FPGA.";
    TraceCutOff, "trace-cut-off", Warning,
        "A trace ends early or has a gap, and was judged only where it is whole.";
    CoarseSampling, "coarse-sampling", Note,
        "A capture was sampled too slowly to judge some limits.";
}

impl FromStr for Rule {
    type Err = ParseError;
    fn from_str(text: &str) -> Result<Self, ParseError> {
        let normalised = text.trim().to_lowercase().replace('_', "-");
        if let Some(rule) = Self::ALL.iter().find(|rule| rule.name() == normalised) {
            return Ok(*rule);
        }
        let guess = match closest(&normalised, Self::ALL.iter().map(|rule| rule.name())) {
            Some(name) => format!(" (did you mean {name}?)"),
            None => String::new(),
        };
        Err(ParseError(format!(
            "there is no rule {text:?}{guess}; `lcdsim explain` lists them"
        )))
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
