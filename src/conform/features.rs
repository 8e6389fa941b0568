//! The rows of the coverage table. Each feature comes after those that its cases depend on.

use std::str::FromStr;

use crate::model::Feature;

/// Which DUTs must have a feature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Requirement {
    /// Every DUT.
    Required,
    /// The datasheet is silent, so only the bundled LCD must do as the model does.
    Reported,
    /// Only the bundled LCD is tried.
    Bundled,
}

/// What must be observable for a feature to pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Visibility {
    /// The bus, or any part of the state.
    Anything,
    Text,
    Glyphs,
    Lines,
}

/// Each row is: variant, name, `Requirement`, `Visibility`, an optional `Feature`, description.
macro_rules! features {
    ($(
        $feature:ident $name:literal $requirement:ident $visibility:ident $($needs:ident)?
        : $about:literal,
    )*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum TestedFeature {
            $($feature,)*
        }

        impl TestedFeature {
            pub(super) const ALL: &[Self] = &[$(Self::$feature,)*];

            pub(super) fn name(self) -> &'static str {
                match self { $(Self::$feature => $name,)* }
            }

            pub(super) fn about(self) -> &'static str {
                match self { $(Self::$feature => $about,)* }
            }

            pub(super) fn requirement(self) -> Requirement {
                match self { $(Self::$feature => Requirement::$requirement,)* }
            }

            /// What the profile must have for this feature to be tried.
            pub(super) fn profile_feature(self) -> Option<Feature> {
                match self { $(Self::$feature => [$(Feature::$needs)?].first().copied(),)* }
            }

            pub(super) fn visibility(self) -> Visibility {
                match self { $(Self::$feature => Visibility::$visibility,)* }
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

impl FromStr for TestedFeature {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        for feature in Self::ALL {
            if feature.name().eq_ignore_ascii_case(text.trim()) {
                return Ok(*feature);
            }
        }
        let names: Vec<&str> = Self::ALL.iter().map(|feature| feature.name()).collect();
        Err(format!("the features are {}", names.join(", ")))
    }
}
