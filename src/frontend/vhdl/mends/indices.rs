//! Mends the slices whose bounds vary, and the powers whose operands do.
//!
//! GHDL takes the bounds of `text(127 - 8 * i downto 120 - 8 * i)` apart, and works out the offset
//! in as few bits as `i` has, where it may overflow. So each part of a bound that varies is passed
//! through a function that hides how narrow it is.

use std::ops::Range;

use super::tokens::{DesignNames, Token, closing, find_outside_brackets, has_at};
use crate::text::edit::Edit;

const WIDE_INDEX: &str = " work.lcdsim_arithmetic.wide_index(";

/// Brackets that hold one of these hold more than a range.
const NOT_IN_A_SLICE: [&str; 6] = [",", "=>", ":", ";", "range", "|"];

pub fn widen_slices(tokens: &[Token], names: &DesignNames) -> Vec<Edit> {
    let mut edits = Vec::new();
    for open in (0..tokens.len()).filter(|&position| tokens[position].text == "(") {
        let close = closing(tokens, open);
        let direction = find_outside_brackets(tokens, open + 1, &["to", "downto"]);
        if direction == close || find_outside_brackets(tokens, open + 1, &NOT_IN_A_SLICE) < close {
            continue;
        }
        let bounds = [&tokens[open + 1..direction], &tokens[direction + 1..close]];
        if bounds.iter().all(|bound| names.any_varies(bound)) {
            for bound in bounds {
                widen_sum(bound, names, &mut edits);
            }
            if is_converted(tokens, open..close, names) {
                edits.push(Edit::insert(tokens[open - 1].range.start, "not (not "));
                edits.push(Edit::insert(tokens[close].range.end, ")"));
            }
        }
    }
    edits
}

/// Whether the slice in `brackets` is the operand of a conversion between vector types that have a
/// `not`. GHDL 6 crashes on such a conversion, unless the slice has been through an operator.
fn is_converted(tokens: &[Token], brackets: Range<usize>, names: &DesignNames) -> bool {
    let [.., kind, open, name] = &tokens[..brackets.start] else {
        return false;
    };
    let has_not = kind.is_any(&["unsigned", "signed"])
        || (kind.text == "std_logic_vector" && !names.mentions("std_logic_arith"));
    has_not && open.text == "(" && name.is_word() && has_at(tokens, brackets.end + 1, &[")"])
}

/// GHDL needs to see the sums and products in a bound, to find the slice's length.
fn widen_sum(sum: &[Token], names: &DesignNames, edits: &mut Vec<Edit>) {
    for term in parts(sum, &["+", "-"]) {
        let divides = find_outside_brackets(term, 0, &["/", "mod", "rem"]) < term.len();
        let factors = parts(term, if divides { &[] } else { &["*"] });
        for factor in factors {
            let [first, .., last] = factor else {
                widen(factor, names, edits);
                continue;
            };
            if first.text == "(" && last.text == ")" && closing(factor, 0) == factor.len() - 1 {
                widen_sum(&factor[1..factor.len() - 1], names, edits);
            } else {
                widen(factor, names, edits);
            }
        }
    }
}

fn widen(factor: &[Token], names: &DesignNames, edits: &mut Vec<Edit>) {
    if let (Some(first), Some(last)) = (factor.first(), factor.last())
        && names.any_varies(factor)
    {
        edits.push(Edit::insert(first.range.start, WIDE_INDEX));
        edits.push(Edit::insert(last.range.end, ")"));
    }
}

/// The parts between those `separators` that are outside brackets.
fn parts<'t>(tokens: &'t [Token], separators: &[&str]) -> Vec<&'t [Token]> {
    let mut parts = Vec::new();
    let mut start = 0;
    while start < tokens.len() {
        let end = find_outside_brackets(tokens, start, separators);
        parts.push(&tokens[start..end]);
        start = end + 1;
    }
    parts
}

/// The position of each `**` that has an operand that varies. Only a design that has one gets a
/// function for `**`, because a function's result cannot be a choice or the bound of a type.
pub fn varying_powers(tokens: &[Token], names: &DesignNames) -> Vec<usize> {
    let mut powers: Vec<usize> = (0..tokens.len()).collect();
    powers.retain(|&position| {
        tokens[position].text == "**" && names.any_varies(&tokens[operands(tokens, position)])
    });
    powers
}

/// The tokens of both operands of the `**` at `power`.
fn operands(tokens: &[Token], power: usize) -> Range<usize> {
    let mut start = power.saturating_sub(1);
    if tokens[start].text == ")" {
        let mut opens = (0..start).rev().filter(|&open| tokens[open].text == "(");
        start = opens
            .find(|&open| closing(tokens, open) == start)
            .unwrap_or(start);
    }
    let mut end = power + 1;
    if tokens.get(end).is_some_and(Token::is_word) {
        end += 1;
    }
    if has_at(tokens, end, &["("]) {
        end = closing(tokens, end) + 1;
    }
    // The tick of an attribute shows that its name is not read.
    if has_at(tokens, end, &["'"]) {
        end += 1;
    }
    start..end.min(tokens.len())
}

/// Makes the literal in `2 ** n` an `integer`. It would take an operator that cannot be overloaded.
pub fn type_powers(tokens: &[Token], names: &DesignNames) -> Vec<Edit> {
    let mut edits = Vec::new();
    for power in varying_powers(tokens, names) {
        let base = &tokens[power.saturating_sub(1)];
        if base.text.bytes().all(|byte| byte.is_ascii_digit()) {
            let qualified = format!(" integer'({})", base.text);
            edits.push(Edit::replace(base.range.clone(), qualified));
        }
    }
    edits
}
