//! Warns of comparisons with `'Z'`, `'X'`, `'U'`, `'W'` or `'-'`. A wire in an FPGA is 0 or 1, so
//! tools take such a comparison as false, or ignore those bits.

use vhdl_lang::ast::{Choice, Expression, Operator};

use super::adaptation::Adaptation;
use crate::frontend::vhdl::facts::{Case, Facts, StatementContext};
use crate::frontend::vhdl::scope::Scope;
use crate::frontend::vhdl::syntax;
use crate::frontend::vhdl::syntax::Expr;

/// The first such comparison in `values`, which are those of `facts` that feed an output.
pub(super) fn find_comparison<'a>(
    facts: &Facts<'a>,
    units: &[&Facts<'a>],
    values: &[(Expr<'a>, &StatementContext<'a>)],
) -> Option<Adaptation> {
    for &(value, context) in values {
        let scope = &context.scope;
        for (tested, pattern) in compared_pairs(facts, value) {
            if !has_metavalue(pattern, scope, units) || !is_varying_logic(tested, scope) {
                continue;
            }
            return Some(Adaptation {
                location: facts.text.location(pattern.span),
                message: format!(
                    "a value is compared with `{}`, but a wire in an FPGA is only 0 or 1. It was run as it is \
                     written; synthesis may take the comparison as false, or ignore those bits",
                    facts.text.spelling(pattern.span)
                ),
                help: "compare with 0s and 1s only, or use `std_match` to ignore bits".into(),
                uncertain: true,
            });
        }
    }
    None
}

/// The two sides of each `=` and `/=`, both ways round, and a selector with each of its choices.
pub(super) fn compared_pairs<'a>(facts: &Facts<'a>, value: Expr<'a>) -> Vec<(Expr<'a>, Expr<'a>)> {
    let mut pairs = Vec::new();
    for part in syntax::search(value, |_| true) {
        if let Expression::Binary(symbol, left, right) = part.item
            && matches!(symbol.item.item, Operator::EQ | Operator::NE)
        {
            let (left, right) = ((**left).as_ref(), (**right).as_ref());
            pairs.extend([(left, right), (right, left)]);
        }
    }
    for case in &facts.cases {
        if case.selector.span != value.span || is_matching(facts, case) {
            continue;
        }
        for &choice in &case.choices {
            if let Choice::Expression(item) = &choice.item {
                pairs.push((
                    value,
                    Expr {
                        item,
                        span: choice.span,
                    },
                ));
            }
        }
    }
    pairs
}

/// Whether the statement is a `case?` or a `select?`.
fn is_matching(facts: &Facts<'_>, case: &Case<'_>) -> bool {
    let span = case.selector.span;
    let mark = if case.is_statement {
        span.start_token - 1
    } else {
        span.end_token + 2
    };
    facts.text.spelling(mark) == "?"
}

/// Whether a value changes and is made of `std_logic`, so that an `'X'` beside it is no letter.
pub(super) fn is_varying_logic(value: Expr<'_>, scope: &Scope) -> bool {
    let mut parts = syntax::search(value, |part| !matches!(part.item, Expression::Name(_)));
    !scope.reads(value).is_empty()
        && parts.any(|part| {
            syntax::as_name(part).is_some_and(|name| scope.type_of(name.item).is_logic())
        })
}

/// Whether a literal, or the constant that `pattern` names, has a level that no wire has.
fn has_metavalue(pattern: Expr<'_>, scope: &Scope, units: &[&Facts<'_>]) -> bool {
    let mut value = pattern;
    if let Some(name) = syntax::as_name(pattern)
        && let Some(object) = scope.object(name)
        && !object.varies()
        && let Some(declaration) = units.iter().find_map(|unit| unit.declaration_of(object))
        && let Some(initial) = declaration.initial
    {
        value = initial;
    }
    let mut letters = syntax::literals(value).flat_map(|it| syntax::letters(it.item));
    letters.any(|letter| b"ZXUW-".contains(&letter))
}
