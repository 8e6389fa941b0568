//! Tells the clock of a clocked block from its asynchronous resets, as synthesis does: a reset is an
//! edge whose signal the block's first `if` tests, or that each assignment's `?:` does.

use super::effects::{Effects, Surroundings};
use crate::frontend::verilog::parse::{
    Event, EventEdge, ProceduralBlock, Span, Statement, StatementKind, bracket_end, split_choice,
};
use crate::text::verilog_lexer::Token;

/// An asynchronous reset or set.
pub(super) struct AsyncReset {
    /// An index into the events of the block's trigger.
    pub event: usize,
    /// The `if` that tests it, with all its `else`s.
    pub chain: Span,
    pub condition: Span,
    /// The token after the branch that follows the condition.
    pub branch_end: usize,
    /// `None` if the edge and the `if` disagree, and the branches do not tell which is meant.
    pub active_high: Option<bool>,
    /// The variables that decide what it loads, each with the token of a read.
    pub loaded_from: Vec<(usize, usize)>,
}

/// The block's resets, the strongest first.
pub(super) fn async_resets(
    surroundings: Surroundings,
    process: &ProceduralBlock,
) -> Vec<AsyncReset> {
    let mut resets: Vec<AsyncReset> = Vec::new();
    let Some(trigger) = &process.trigger else {
        return resets;
    };
    let tokens = surroundings.tokens;
    let events = &trigger.events;
    let edge_count = events.iter().filter(|event| event.edge.is_some()).count();
    let is_tested = |condition: &Span, event: &Event| {
        let mut windows = tokens[condition.clone()].windows(event.signal.len());
        event.edge.is_some() && windows.any(|it| is_same_code(it, &tokens[event.signal.clone()]))
    };
    for (index, event) in events.iter().enumerate() {
        if edge_count == 2
            && let Some(condition) = choice_of_reset(surroundings, &process.body, event)
        {
            return vec![AsyncReset {
                event: index,
                chain: process.body.span.clone(),
                branch_end: condition.end,
                condition,
                active_high: Some(event.edge == Some(EventEdge::Rising)),
                loaded_from: Vec::new(),
            }];
        }
    }
    let mut rest = Some(&process.body);
    while let Some(statement) = rest.take() {
        let (arms, otherwise) = match &statement.kind {
            StatementKind::If { arms, otherwise } => (arms, otherwise.as_deref()),
            StatementKind::Block(statements) => {
                rest = statements.iter().find(|inner| match &inner.kind {
                    StatementKind::If { arms, .. } => {
                        events.iter().any(|event| is_tested(&arms[0].0, event))
                    }
                    StatementKind::Block(_) => true,
                    _ => false,
                });
                continue;
            }
            StatementKind::Delay(_, inner) => {
                rest = Some(inner);
                continue;
            }
            _ => break,
        };
        for (position, (condition, body)) in arms.iter().enumerate() {
            let count_before = resets.len();
            for (index, event) in events.iter().enumerate() {
                let is_new = resets.iter().all(|reset| reset.event != index);
                if is_new && resets.len() + 1 < edge_count && is_tested(condition, event) {
                    let opposite = otherwise.filter(|_| position + 1 == arms.len());
                    let active_high = active_level(surroundings, event, condition, body, opposite);
                    let signal = &tokens[event.signal.clone()];
                    let tested = tested_level(&tokens[condition.clone()], signal);
                    let mut loaded_from = Vec::new();
                    if tested.is_some() && tested == active_high {
                        loaded_from = outer_inputs(surroundings, body);
                    }
                    resets.push(AsyncReset {
                        event: index,
                        chain: statement.span.clone(),
                        condition: condition.clone(),
                        branch_end: body.span.end,
                        active_high,
                        loaded_from,
                    });
                }
            }
            if resets.len() == count_before {
                return resets;
            }
        }
        rest = otherwise;
    }
    resets
}

/// The first condition, if all of `body` is assignments such as `q <= rst ? 0 : d`, which load a
/// constant after the edge of `event`.
fn choice_of_reset(surroundings: Surroundings, body: &Statement, event: &Event) -> Option<Span> {
    let Surroundings { tokens, module, .. } = surroundings;
    let is_rising = event.edge? == EventEdge::Rising;
    let mut first = None;
    for statement in body.all() {
        let value = match &statement.kind {
            StatementKind::Block(_) => continue,
            StatementKind::Assignment(assignment) => &assignment.value,
            _ => return None,
        };
        let [condition, then, otherwise] = split_choice(tokens, value)?;
        let level = tested_level(&tokens[condition.clone()], &tokens[event.signal.clone()])?;
        let mut loaded = if level == is_rising { then } else { otherwise };
        if loaded.any(|token| module.variable_at(tokens, token).is_some()) {
            return None;
        }
        first.get_or_insert(condition);
    }
    first
}

/// The variables from outside `body` that decide what it assigns, each with the token of a read.
fn outer_inputs(surroundings: Surroundings, body: &Statement) -> Vec<(usize, usize)> {
    let effects = Effects::of_statement(surroundings, body);
    let mut inputs = Vec::new();
    for read in effects.reads.iter().filter(|read| read.is_surely_old()) {
        let mut all_inputs = effects.inputs.values();
        if all_inputs.any(|it| it.contains(&read.variable)) {
            inputs.push((read.variable, read.token));
        }
    }
    inputs
}

fn active_level(
    surroundings: Surroundings,
    event: &Event,
    condition: &Span,
    body: &Statement,
    opposite: Option<&Statement>,
) -> Option<bool> {
    let tokens = surroundings.tokens;
    let by_edge = event.edge == Some(EventEdge::Rising);
    let tested = tested_level(&tokens[condition.clone()], &tokens[event.signal.clone()]);
    // `if (rst_n) ... else q <= 0;` has the reset in its second branch.
    if tested != Some(!by_edge) || opposite.is_some_and(|it| loads_constants(surroundings, it)) {
        return Some(by_edge);
    }
    if loads_constants(surroundings, body) {
        return tested;
    }
    None
}

/// The level of `signal` at which `condition` holds, if it tests nothing else.
fn tested_level(mut condition: &[Token], signal: &[Token]) -> Option<bool> {
    let mut is_inverted = false;
    while !is_same_code(condition, signal) {
        let first = condition.first()?;
        if first.is("(") && bracket_end(condition, 0) == Some(condition.len()) {
            condition = &condition[1..condition.len() - 1];
        } else if first.is("!") || first.is("~") {
            is_inverted = !is_inverted;
            condition = &condition[1..];
        } else {
            let operator = condition.iter().position(|it| it.is("=") || it.is("!"))?;
            let right = condition.iter().rposition(|it| it.is("="))? + 1;
            let (left, right) = (&condition[..operator], &condition[right..]);
            let number = match (is_same_code(left, signal), is_same_code(right, signal)) {
                (true, _) => right,
                (_, true) => left,
                _ => return None,
            };
            is_inverted ^= condition[operator].is("!") == level_of(number)?;
            break;
        }
    }
    Some(!is_inverted)
}

/// The level that `0`, `1'b1` and their like stand for.
fn level_of(number: &[Token]) -> Option<bool> {
    match number {
        [only] if only.text[0].is_ascii_digit() || only.text[0] == b'\'' => {
            match only.text.last()? {
                b'0' => Some(false),
                b'1' => Some(true),
                _ => None,
            }
        }
        _ => None,
    }
}

pub(super) fn is_same_code(one: &[Token], other: &[Token]) -> bool {
    one.iter()
        .map(|it| it.text)
        .eq(other.iter().map(|it| it.text))
}

/// Whether `statement` does nothing but assign constants.
fn loads_constants(surroundings: Surroundings, statement: &Statement) -> bool {
    match &statement.kind {
        StatementKind::Block(statements) => {
            !statements.is_empty()
                && statements
                    .iter()
                    .all(|it| loads_constants(surroundings, it))
        }
        StatementKind::Loop { body, .. } | StatementKind::Delay(_, body) => {
            loads_constants(surroundings, body)
        }
        StatementKind::Assignment(assignment) => {
            let Surroundings { tokens, module, .. } = surroundings;
            let mut value = assignment.value.clone();
            !value.is_empty() && value.all(|token| module.variable_at(tokens, token).is_none())
        }
        _ => false,
    }
}
