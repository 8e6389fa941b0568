//! Warns of a `case` that is said to be parallel, and whose arms can match at once. A simulator takes
//! the first of them, where synthesis may combine them all.

use super::adapter::ModuleAdapter;
use super::outputs::OutputCone;
use super::pragmas::pragma_words;
use super::warnings::Habit;
use crate::frontend::verilog::parse::{Span, Statement, StatementKind, split_at_commas};

impl ModuleAdapter<'_, '_> {
    pub(super) fn warn_of_overlap(&mut self, cone: &OutputCone, statement: &Statement) {
        let StatementKind::Case { selector, arms } = &statement.kind else {
            return;
        };
        let prefix = &self.tokens[statement.span.start..selector.start];
        let has = |word| prefix.iter().any(|it| it.is(word));
        let has_pragma = self.design.code.comments.iter().any(|comment| {
            comment.position == selector.end + 1
                && pragma_words(&comment.token).contains(&"parallel_case".into())
        });
        if !(has_pragma || has("parallel_case") || has("unique") || has("unique0")) {
            return;
        }
        let mut earlier: Vec<Span> = Vec::new();
        for (choices, _) in arms.iter().filter(|(choices, _)| !choices.is_empty()) {
            let choices = split_at_commas(self.tokens, choices.clone());
            let meets = |one: &Span| earlier.iter().any(|other| self.can_both_match(one, other));
            if choices.iter().any(meets) && self.feeds(cone, selector.start) {
                let what = "this `case` is marked parallel or unique, but two of its arms may match at once";
                return self.warn_of_refusal(Habit::OverlappingArms, selector.start, what);
            }
            earlier.extend(choices);
        }
    }

    fn can_both_match(&self, one: &Span, other: &Span) -> bool {
        let mut tokens = one.clone().chain(other.clone());
        if tokens.any(|token| self.value_at(token).is_some()) {
            return true;
        }
        let (one, other) = (self.spelling(one), self.spelling(other));
        let (Some(left), Some(right)) = (pattern(&one), pattern(&other)) else {
            return one == other;
        };
        (left.ones ^ right.ones) & !(left.wild | right.wild) == 0
    }
}

/// The bits of a choice that are 1, and those that match anything.
struct ChoicePattern {
    ones: u128,
    wild: u128,
}

/// Reads a number such as `4'b1??0`, `8'h4x` or `3`.
fn pattern(choice: &str) -> Option<ChoicePattern> {
    let choice = choice.to_lowercase().replace([' ', '_'], "");
    let (_, based) = choice.split_once('\'').unwrap_or_default();
    let mut digits = based.trim_start_matches('s').chars();
    let bits = match digits.next() {
        Some('b') => 1,
        Some('o') => 3,
        Some('h') => 4,
        _ => {
            let ones = choice.rsplit("'d").next()?.parse().ok()?;
            return Some(ChoicePattern { ones, wild: 0 });
        }
    };
    let radix = 1u32 << bits;
    let (mut ones, mut wild) = (0u128, 0u128);
    // A wild first digit stands for all the bits above it too.
    if digits.as_str().starts_with(['?', 'x', 'z']) {
        wild = u128::MAX;
    }
    for digit in digits {
        (ones, wild) = (ones.checked_mul(radix.into())?, wild << bits);
        match digit {
            '?' | 'x' | 'z' => wild |= u128::from(radix - 1),
            _ => ones |= u128::from(digit.to_digit(radix)?),
        }
    }
    Some(ChoicePattern { ones, wild })
}
