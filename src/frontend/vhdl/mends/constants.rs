//! Finds the constants that GHDL 2.0 loses, which no mend can save.
//!
//! It makes zero of a constant of 64, 96 or more bits if only the first 32 of them hold a one, as in
//! a buffer that starts as `(x"41", others => x"00")`. The netlist then cannot tell it from a true
//! zero, so the source must.

use super::tokens::{self, Token, closing, find_outside_brackets};

const WORD: usize = 32;
/// What may stand before the bracket of an aggregate, and not before that of a call.
const BEFORE_AN_AGGREGATE: [&str; 8] = [":=", "<=", "=>", "'", "(", ",", "return", "else"];

/// The offset of the first literal or aggregate in a file that may be such a constant.
pub fn find_lost_constant(source: &[u8]) -> Option<usize> {
    let tokens = tokens::split(source);
    for (position, [before, token]) in tokens.array_windows().enumerate() {
        let is_lost = if token.text == "(" && before.is_any(&BEFORE_AN_AGGREGATE) {
            is_lost_aggregate(&tokens[position + 2..closing(&tokens, position + 1)])
        } else if let Some(bits) = literal_bits(before, token) {
            let (first, rest) = bits.split_at(WORD.min(bits.len()));
            bits.len() % WORD == 0
                && first.contains(&true)
                && !rest.is_empty()
                && !rest.contains(&true)
        } else {
            false
        };
        if is_lost {
            return Some(token.range.start);
        }
    }
    None
}

/// Whether the elements that are not zero may all start in the first word, with a word of zeros
/// after them.
fn is_lost_aggregate(mut elements: &[Token]) -> bool {
    let mut other_widths = Vec::new();
    let mut zeros_at_end = 0;
    while !elements.is_empty() {
        let end = find_outside_brackets(elements, 0, &[","]);
        let arrow = find_outside_brackets(&elements[..end], 0, &["=>"]);
        let value = &elements[if arrow < end { arrow + 1 } else { 0 }..end];
        match width_and_is_zero(value) {
            (_, true) if elements[0].text == "others" => zeros_at_end = WORD,
            (width, true) => zeros_at_end += width,
            (width, false) => {
                other_widths.push(width);
                zeros_at_end = 0;
            }
        }
        elements = elements.get(end + 1..).unwrap_or_default();
    }
    let Some((_, before_last)) = other_widths.split_last() else {
        return false;
    };
    zeros_at_end >= WORD && before_last.iter().sum::<usize>() < WORD
}

/// The width is a guess, which errs towards finding a constant.
fn width_and_is_zero(value: &[Token]) -> (usize, bool) {
    let words: Vec<&str> = value.iter().map(|token| token.text.as_str()).collect();
    if let (Some(first), Some(last)) = (value.first(), value.last())
        && value.len() <= 2
        && let Some(bits) = literal_bits(first, last)
    {
        return (bits.len(), !bits.contains(&true));
    }
    match words[..] {
        ["'0'" | "false"] => (1, true),
        ["nul"] => (8, true),
        ["0"] | ["(", "others", "=>", .., "'0'" | "0" | "\"00\"", ")"] => (WORD, true),
        [character] if character.starts_with('\'') && character != "'1'" => (8, false),
        _ => (1, false),
    }
}

/// The bits of a binary string, or of a hexadecimal one if `before` is its `x`.
fn literal_bits(before: &Token, string: &Token) -> Option<Vec<bool>> {
    let digits = string.text.strip_prefix('"')?.strip_suffix('"')?;
    let bits_per_digit = if before.text == "x" { 4 } else { 1 };
    let mut bits = Vec::new();
    for digit in digits.chars().filter(|&digit| digit != '_') {
        let value = digit.to_digit(1 << bits_per_digit)?;
        bits.extend((0..bits_per_digit).rev().map(|bit| value >> bit & 1 == 1));
    }
    Some(bits)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_found(value: &str) -> bool {
        find_lost_constant(format!("signal s : t := {value};").as_bytes()).is_some()
    }

    #[test]
    fn a_value_whose_ones_are_all_in_the_first_word_is_found() {
        for value in [
            "x\"8000_0000_0000_0000\"",
            "(x\"41\", others => x\"00\")",
            "(0 => x\"41\", 1 => x\"42\", others => (others => '0'))",
            "(63 => '1', others => '0')",
            "('O', 'K', nul, nul, nul, nul, nul, nul)",
            "(5, 0, 0)",
        ] {
            assert!(is_found(value), "{value}");
        }
    }

    #[test]
    fn zeros_and_longer_values_are_not() {
        for value in [
            "x\"0000000000000000\"",
            "x\"8000000000000001\"",
            "x\"8000000000\"",
            "(others => (others => '0'))",
            "(x\"48\", x\"45\", x\"4C\", x\"4C\", x\"4F\", others => x\"00\")",
            "(x\"41\", others => x\"20\")",
            "(x\"38\", x\"0C\", x\"00\")",
            "to_unsigned(5, 0)",
        ] {
            assert!(!is_found(value), "{value}");
        }
    }
}
