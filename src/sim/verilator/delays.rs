//! Keeps long delays whole under Verilator 5.006, which silently cuts each to 32 bits of the
//! precision: 4.3 ms at 1 ps.
//!
//! A 64-bit literal would mend integer delays alone. So each delay is made a real number that
//! Verilator cannot fold, and the one call that rounds it in the C++ is changed to its 64-bit
//! version.

use std::ops::Range;

use crate::text::edit::Edit;
use crate::tools::Release;

/// Whether `release` may cut delays. 5.048 is known not to, and widening does no harm under an
/// earlier release that does not either.
pub(crate) fn are_cut_by(release: Release) -> bool {
    release < Release(5, 48)
}

/// The edits that widen the `delays` of the preprocessed `source`.
pub(crate) fn widen(source: &[u8], delays: &[Range<usize>]) -> Vec<Edit> {
    let mut edits = Vec::new();
    for delay in delays {
        if !matches!(&source[delay.clone()], b"" | b"0" | b"(0)") {
            edits.push(Edit::insert(delay.start, "($itor($c32(\"0\")) + "));
            edits.push(Edit::insert(delay.end, ")"));
        }
    }
    edits
}

/// Verilator's C++ `code`, with each delay rounded to 64 bits instead of 32.
pub(crate) fn keep_64_bits(code: &str) -> String {
    let mut pieces = Vec::new();
    for piece in code.split(".delay(") {
        // Verilator breaks long lines after any bracket.
        match piece.trim_start().strip_prefix("VL_RTOIROUND_I_D") {
            Some(rest) => pieces.push(format!("VL_RTOIROUND_Q_D{rest}")),
            None => pieces.push(piece.to_owned()),
        }
    }
    pieces.join(".delay(")
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_the_rounding_of_a_delay_is_widened_wherever_the_line_breaks() {
        let code = "a.delay(VL_RTOIROUND_I_D(x)); a.delay(\n  VL_RTOIROUND_I_D(y)); \
            b = VL_RTOIROUND_I_D(z);";
        let widened =
            "a.delay(VL_RTOIROUND_Q_D(x)); a.delay(VL_RTOIROUND_Q_D(y)); b = VL_RTOIROUND_I_D(z);";
        assert_eq!(super::keep_64_bits(code), widened);
    }
}
