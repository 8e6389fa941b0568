//! The rows of the coverage table. Each comes after those that its cases rest on.

use std::str::FromStr;

use super::Bench;
use crate::conform::fixture::View;
use crate::model::Feature;
use crate::script::Width;

/// Who must have a feature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Standing {
    Required,
    /// The datasheet is silent, so only the bundled LCD must do as the model does.
    Reported,
    /// Only the bundled LCD is tried.
    Bundled,
}

/// What must be observable for a feature to pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Sight {
    /// The bus, or any part of the state.
    Anything,
    Text,
    Glyphs,
    Lines,
}

macro_rules! features {
    ($($key:ident $name:literal $standing:ident $sight:ident $($feature:ident)? : $about:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Key {
            $($key,)*
        }

        impl Key {
            pub(super) const ALL: &[Self] = &[$(Self::$key,)*];

            pub(super) fn name(self) -> &'static str {
                match self { $(Self::$key => $name,)* }
            }

            pub(super) fn about(self) -> &'static str {
                match self { $(Self::$key => $about,)* }
            }

            pub(super) fn standing(self) -> Standing {
                match self { $(Self::$key => Standing::$standing,)* }
            }

            /// What the profile must have.
            pub(super) fn feature(self) -> Option<Feature> {
                match self { $(Self::$key => [$(Feature::$feature)?].first().copied(),)* }
            }

            fn sight(self) -> Sight {
                match self { $(Self::$key => Sight::$sight,)* }
            }
        }
    };
}

features! {
    ReadStatus "read-status" Required Anything Reads: "BF and every bit of AC",
    ReadData "read-data" Required Anything Reads: "a cell, after its address is set",
    Write "write" Required Text: "text, with AC counting up",
    SetAddress "set-address" Required Anything: "every DDRAM address",
    EntryMode "entry-mode" Required Anything: "I/D both ways",
    CursorShift "cursor-shift" Required Anything: "both ways, with don't-care bits",
    LineWrap "line-wrap" Required Anything: "AC from a line's end to the other line",
    Cells "cells" Required Text: "every bit of all 80 cells",
    Codes "codes" Required Text: "all 256 character codes",
    ReadSequence "read-sequence" Required Anything Reads: "reads move AC and fetch ahead",
    Cgram "cgram" Required Glyphs Cgram: "all 64 rows, both ways",
    CgramSpareBits "cgram-spare-bits" Required Glyphs Cgram: "bits 7-5 are stored too",
    DisplayControl "display-control" Required Lines: "D, with each C and B",
    DisplayShift "display-shift" Required Lines DisplayShift: "both ways, round the whole line",
    ShiftOnWrite "shift-on-write" Required Lines DisplayShift: "S = 1, only for DDRAM writes",
    Home "home" Required Anything: "resets AC and shift, keeps I/D and S",
    Clear "clear" Required Text: "blanks all cells, sets I/D, keeps S",
    FunctionSet "function-set" Required Anything: "F and the don't-care bits",
    OneLine "one-line" Required Anything OneLine: "N = 0: one line of 80 cells",
    FourBit "four-bit" Required Anything FourBit: "nibbles, and changes of width",
    PowerOn "power-on" Required Anything: "the state after the internal reset",
    BusyTime "busy-time" Required Anything: "ready within each execution time",
    BusyFlag "busy-flag" Required Anything Reads: "a write is taken once BF is 0",
    BusTiming "bus-timing" Required Anything: "the least legal times on the bus",
    OtherWraps "other-wraps" Reported Anything: "AC past either end of DDRAM, and 40 to 27",
    CgramEdges "cgram-edges" Reported Anything Cgram: "wraps and cursor shifts in CGRAM",
    GapAddresses "gap-addresses" Reported Anything: "addresses that have no cell",
    StaleReads "stale-reads" Reported Anything Reads: "a read with no address set before it",
    OddInstructions "odd-instructions" Reported Anything: "00, and a late Function set",
    LackingFeatures "lacking-features" Bundled Anything: "instructions that the profile lacks",
    TimingFaults "timing-faults" Bundled Anything: "each limit missed by a picosecond",
    Random "random" Required Anything: "seeded traffic",
    RandomFaults "random-faults" Bundled Anything: "seeded traffic with timing faults",
}

impl FromStr for Key {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let names: Vec<&str> = Self::ALL.iter().map(|key| key.name()).collect();
        let found = Self::ALL
            .iter()
            .copied()
            .find(|key| key.name().eq_ignore_ascii_case(text.trim()));
        found.ok_or_else(|| format!("the features are {}", names.join(", ")))
    }
}

impl Key {
    /// Why it cannot be exercised on this bench.
    pub(super) fn obstacle(self, bench: &Bench) -> Option<String> {
        let profile = &bench.setup.profile;
        let lacks = |what: &str| Some(format!("{} lacks {what}", profile.name()));
        if let Some(feature) = self.feature().filter(|feature| !profile.has(*feature)) {
            return lacks(feature.in_words());
        }
        // Any traffic would only find these again.
        let basics = [
            Self::Write,
            Self::SetAddress,
            Self::LineWrap,
            Self::Cells,
            Self::Codes,
        ];
        let basic_fault = bench
            .failed
            .iter()
            .find(|key| bench.exact || basics.contains(key));
        match self {
            Self::PowerOn if !profile.has_internal_reset() => lacks("an internal reset"),
            Self::PowerOn if bench.bus == Width::Four => Some("it takes all 8 data lines".into()),
            Self::ReadSequence | Self::StaleReads if !bench.reads_data => {
                Some("read-data fails".into())
            }
            Self::BusyFlag if !bench.reads_status => Some("read-status fails".into()),
            Self::BusTiming if bench.latency() * 2 > profile.enable_high => {
                Some("the core's clock is too slow".into())
            }
            Self::LackingFeatures
                if Feature::ALL
                    .iter()
                    .all(|(feature, ..)| *feature == Feature::Reads || profile.has(*feature)) =>
            {
                Some(format!("{} has them all", profile.name()))
            }
            Self::Random | Self::RandomFaults => {
                basic_fault.map(|key| format!("{} fails", key.name()))
            }
            _ => None,
        }
    }

    /// The flag that it takes to see this feature, if it cannot be seen.
    pub(super) fn missing_probe(self, bench: &Bench) -> Option<&'static str> {
        let has_lines = bench.probes(View::Line1) || bench.probes(View::Line2);
        match self.sight() {
            Sight::Text if !(bench.reads_data || bench.probes(View::Ddram) || has_lines) => {
                Some("--probe ddram")
            }
            Sight::Glyphs if !(bench.reads_data || bench.probes(View::Cgram)) => {
                Some("--probe cgram")
            }
            Sight::Lines if !has_lines => Some("--probe line1"),
            _ => None,
        }
    }
}
