//! Where the bits of an expression come from, and so which of them may float.

use crate::frontend::verilog::parse::{Span, bracket_end, split_at_commas, split_choice};
use crate::text::verilog_lexer::{Token, TokenKind};

/// With the name of a signal or a parameter after it, this names the mask of its floating bits.
pub(crate) const MASK_PREFIX: &str = "lcdsim_floats_";
/// The same for its levels, in which a floating bit is 0.
pub(super) const LEVEL_PREFIX: &str = "lcdsim_level_";
/// Choices and concatenations are followed this deep.
const MAX_DEPTH: usize = 300;
const MAX_LITERAL_BITS: usize = 4_096;

/// An expression, as far as its bits are passed on unchanged.
pub(super) enum CopiedValue {
    Choice {
        condition: Span,
        arms: Box<[CopiedValue; 2]>,
    },
    Joined(Vec<CopiedValue>),
    Repeated {
        count: Span,
        inner: Box<CopiedValue>,
    },
    /// A number with `z` in it.
    Literal(Span),
    /// A name with its selects. `name` is the token after any package.
    Name {
        name: usize,
        span: Span,
    },
    /// Anything else, which never floats.
    Logic(Span),
}

impl CopiedValue {
    pub(super) fn of(tokens: &[Token], span: &Span) -> Self {
        Self::at_depth(tokens, span.clone(), 0)
    }

    fn at_depth(tokens: &[Token], span: Span, depth: usize) -> Self {
        if span.is_empty() || depth > MAX_DEPTH {
            return Self::Logic(span);
        }
        let part = |span| Self::at_depth(tokens, span, depth + 1);
        let (first, inside) = (&tokens[span.start], span.start + 1..span.end - 1);
        let is_bracket = bracket_end(tokens, span.start) == Some(span.end);
        if let Some([condition, then, otherwise]) = split_choice(tokens, &span) {
            let arms = Box::new([part(then), part(otherwise)]);
            return Self::Choice { condition, arms };
        }
        if is_bracket && first.is("(") {
            return part(inside);
        }
        if is_bracket && first.is("{") {
            let parts = split_at_commas(tokens, inside.clone());
            let is_last = |&it: &usize| bracket_end(tokens, it) == Some(inside.end);
            if let ([_], Some(open)) = (&parts[..], inside.clone().find(is_last))
                && open > inside.start
                && tokens[open].is("{")
                && (tokens[open - 1].kind != TokenKind::Mark || tokens[open - 1].is(")"))
            {
                let (count, inner) = (inside.start..open, Box::new(part(open..inside.end)));
                return Self::Repeated { count, inner };
            }
            return Self::Joined(parts.into_iter().map(part).collect());
        }
        if is_number(&tokens[span.clone()]) && span.clone().any(|it| has_z(&tokens[it])) {
            return Self::Literal(span);
        }
        let is_in_package = span.len() > 3 && tokens[span.start + 1].is(":");
        let name = span.start + if is_in_package { 3 } else { 0 };
        if tokens[name].kind == TokenKind::Word && selects_end(tokens, name) == span.end {
            return Self::Name { name, span };
        }
        Self::Logic(span)
    }

    /// The literals, names and logic that the value is made of.
    pub(super) fn leaves(&self) -> Vec<&Self> {
        let (mut leaves, mut pending) = (Vec::new(), vec![self]);
        while let Some(value) = pending.pop() {
            match value {
                Self::Choice { arms, .. } => pending.extend(arms.iter()),
                Self::Joined(parts) => pending.extend(parts),
                Self::Repeated { inner, .. } => pending.push(inner),
                leaf => leaves.push(leaf),
            }
        }
        leaves
    }
}

/// The end of the name at the token `name`, with its selects.
pub(super) fn selects_end(tokens: &[Token], name: usize) -> usize {
    let mut end = name + 1;
    while tokens.get(end).is_some_and(|it| it.is("["))
        && let Some(after) = bracket_end(tokens, end)
    {
        end = after;
    }
    end
}

/// A number's size may be a token of its own.
fn is_number(tokens: &[Token]) -> bool {
    tokens.len() <= 2 && tokens.iter().all(|it| it.kind == TokenKind::Number)
}

/// Whether `token` is a number with a `z`.
pub(super) fn has_z(token: &Token) -> bool {
    let Some(tick) = token.text.iter().position(|&it| it == b'\'') else {
        return false;
    };
    token.kind == TokenKind::Number && token.text[tick..].iter().any(|it| b"zZ".contains(it))
}

/// Whether the number at `index` goes on with a `z` in the next token, as `8'b z` and `4'b1???` do.
pub(super) fn has_loose_z(tokens: &[Token], index: usize) -> bool {
    let Some([number, next]) = tokens[index..].first_chunk() else {
        return false;
    };
    let spelling = number.text.to_ascii_lowercase();
    let mut based = spelling.split(|&it| it == b'\'').skip(1);
    match based.next() {
        _ if number.kind != TokenKind::Number => false,
        Some([b'b' | b'o' | b'd' | b'h']) => next.text.iter().any(|it| b"zZ?".contains(it)),
        Some([b'b' | b'o' | b'h', ..]) => next.is("?") && number.span.end == next.span.start,
        _ => false,
    }
}

/// The mask and the levels of a number with `z`, as code.
pub(super) fn split_literal(spelling: &str) -> Option<[String; 2]> {
    let spelling = spelling.to_lowercase().replace([' ', '_'], "");
    let (size, based) = spelling.split_once('\'')?;
    let digits = based.trim_start_matches(['b', 'o', 'd', 'h']);
    let is_all_z = based.len() <= digits.len() + 1 && digits.bytes().all(|it| it == b'z');
    if size.is_empty() && is_all_z {
        // Both take the width of their target.
        return Some(["(~1'b0)".into(), "1'b0".into()]);
    }
    let size = size.parse().ok().filter(|&it| it <= MAX_LITERAL_BITS)?;
    let (base, digits) = based.split_at_checked(1)?;
    let digit_bits = match base {
        "b" => 1,
        "o" => 3,
        "h" => 4,
        "d" if is_all_z => 1,
        _ => return None,
    };
    let mut bits = String::new();
    for digit in digits.chars() {
        bits += &match digit.to_digit(16) {
            Some(number) => format!("{number:0digit_bits$b}"),
            None => digit.to_string().repeat(digit_bits),
        };
    }
    let fill = bits.get(..1)?.replace('1', "0").repeat(size);
    let bits = fill + &bits;
    let bits = &bits[bits.len() - size..];
    let mask = bits.replace(['1', 'x'], "0").replace('z', "1");
    Some([mask, bits.replace('z', "0")].map(|bits| format!("{size}'b{bits}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_literal_is_split_as_the_standard_extends_it() {
        for (literal, expected) in [
            ("4'bz", Some(["4'b1111", "4'b0000"])),
            ("4 'B1Z", Some(["4'b0001", "4'b0010"])),
            ("6'hz5", Some(["6'b110000", "6'b000101"])),
            ("3'bz_x", Some(["3'b110", "3'b00x"])),
            ("2'dz", Some(["2'b11", "2'b00"])),
            ("'z", Some(["(~1'b0)", "1'b0"])),
            ("'hzz", Some(["(~1'b0)", "1'b0"])),
            ("'hbz", None),
            ("4'sbz", None),
        ] {
            let expected = expected.map(|both| both.map(String::from));
            assert_eq!(split_literal(literal), expected, "{literal}");
        }
    }
}
