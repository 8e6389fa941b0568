//! What both languages' pragmas have in common.

/// The words that may start a pragma's comment.
pub(super) const PRAGMA_WORDS: [&str; 8] = [
    "synthesis",
    "synopsys",
    "pragma",
    "altera",
    "xilinx",
    "exemplar",
    "cadence",
    "rtl_synthesis",
];
