//! The parameters that hold `z`.

use super::value::has_z;
use crate::circuit::{ConstantValue, Unit};
use crate::frontend::verilog::adapt::facts::DesignFacts;
use crate::frontend::verilog::parse::{Span, bracket_end};
use crate::text::verilog_lexer::Token;

pub(super) struct FloatingParameter {
    /// A token.
    pub name: usize,
    pub data_type: Span,
    pub value: Span,
    /// Where the name means this parameter.
    pub scope: Span,
}

/// In the order of the source. `None` if an instance or a flag gives one of them another value.
pub(super) fn find(
    facts: &DesignFacts,
    units: &[Unit],
    unused: &[Span],
) -> Option<Vec<FloatingParameter>> {
    let tokens = &facts.code.tokens[..];
    let mut found: Vec<FloatingParameter> = Vec::new();
    for keyword in 0..tokens.len() {
        if !is_keyword(&tokens[keyword]) || unused.iter().any(|it| it.contains(&keyword)) {
            continue;
        }
        let mut modules = facts.modules.iter().map(|it| &it.module);
        let module = modules.find(|it| it.span.contains(&keyword));
        for (name, data_type, value) in declared_after(tokens, keyword) {
            let floats = |token| has_z(&tokens[token]) || named_at(&found, tokens, token).is_some();
            if !value.clone().any(floats) {
                continue;
            }
            let mut scope = 0..tokens.len();
            if let Some(module) = module {
                scope = module.span.clone();
                let own = units.iter().filter(|unit| unit.name == module.name);
                let mut constants = own.flat_map(|unit| &unit.constants);
                if constants
                    .any(|it| tokens[name].is(&it.name) && it.value != ConstantValue::Unknown)
                {
                    return None;
                }
            }
            found.push(FloatingParameter {
                name,
                data_type,
                value,
                scope,
            });
        }
    }
    Some(found)
}

/// The one of `parameters` that the token at `index` names.
pub(super) fn named_at<'p>(
    parameters: &'p [FloatingParameter],
    tokens: &[Token],
    index: usize,
) -> Option<&'p FloatingParameter> {
    let mut parameters = parameters.iter();
    parameters.find(|it| tokens[it.name].text == tokens[index].text && it.scope.contains(&index))
}

fn is_keyword(token: &Token) -> bool {
    token.is("parameter") || token.is("localparam")
}

/// The name, the type and the value of each parameter in the list after `keyword`.
fn declared_after(tokens: &[Token], keyword: usize) -> Vec<(usize, Span, Span)> {
    let mut declared: Vec<(usize, Span, Span)> = Vec::new();
    let (mut start, mut equals) = (keyword + 1, None);
    let mut next = start;
    while let Some(token) = tokens.get(next)
        && !is_keyword(token)
    {
        if token.is("=") {
            equals.get_or_insert(next);
        } else if matches!(token.text, b"," | b";" | b")") {
            if let Some(equals) = equals.take() {
                let name = equals - 1;
                let data_type = match declared.last() {
                    Some((_, shared, _)) if name == start => shared.clone(),
                    _ => start..name,
                };
                declared.push((name, data_type, equals + 1..next));
            }
            if !token.is(",") {
                break;
            }
            start = next + 1;
        }
        next = bracket_end(tokens, next).unwrap_or(next + 1);
    }
    declared
}
