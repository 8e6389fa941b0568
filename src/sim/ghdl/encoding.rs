//! The character set of VHDL sources.

/// Text as GHDL reads it. A character outside Latin-1 becomes `?`.
pub(crate) fn latin1(text: &str) -> Vec<u8> {
    text.chars()
        .map(|letter| u8::try_from(letter).unwrap_or(b'?'))
        .collect()
}
