//! Tells the code that only computes values from code that may also check, print or change things.

use std::collections::HashSet;

use crate::circuit::Direction;
use crate::frontend::verilog::parse::{
    AssignmentSpans, Module, Operator, Span, Statement, StatementKind, Subroutine, bracket_end,
};
use crate::text::verilog_lexer::{Token, TokenKind};

/// System functions that change nothing that the design can rely on.
const HARMLESS_FUNCTIONS: &str = "$signed $unsigned $clog2 $bits $size $left $right $low $high \
    $countones $onehot $onehot0 $isunknown $rtoi $itor $ceil $floor $pow $ln $log10 $exp $sqrt $sin \
    $cos $time $stime $realtime $urandom_range";
/// These are harmless too, unless they are given a seed to change.
const RANDOM_FUNCTIONS: [&str; 2] = ["$random", "$urandom"];

/// Whether working out an expression may change anything. `subroutines` are those known to.
pub(super) fn has_effect(tokens: &[Token], span: &Span, subroutines: &HashSet<&[u8]>) -> bool {
    let text = |index: usize| tokens.get(index).map(|it| it.text).unwrap_or_default();
    let touches_next =
        |index: usize| tokens[index].text.as_ptr_range().end == text(index + 1).as_ptr();
    span.clone().any(|index| match text(index) {
        // `n++`.
        b"+" | b"-" => text(index + 1) == text(index) && touches_next(index),
        b"=" => is_assignment_mark(tokens, index),
        // A method, but not a connection by name.
        b"." => text(index + 2) == b"(" && !matches!(text(index - 1), b"(" | b","),
        word if RANDOM_FUNCTIONS.iter().any(|it| it.as_bytes() == word) => {
            text(index + 1) == b"(" && text(index + 2) != b")"
        }
        word @ [b'$', _, ..] => !HARMLESS_FUNCTIONS
            .split(' ')
            .any(|it| it.as_bytes() == word),
        word => subroutines.contains(word),
    })
}

/// Whether the `=` at `index` assigns, and is no part of `==`, `!=`, `<=` or `>=`.
fn is_assignment_mark(tokens: &[Token], index: usize) -> bool {
    let is = |at: usize, mark: &str| tokens.get(at).is_some_and(|it| it.is(mark));
    let is_shift = |mark| is(index - 1, mark) && is(index - 2, mark);
    let compares = is(index + 1, "=") || ["=", "!", "<", ">"].iter().any(|it| is(index - 1, it));
    !compares || is_shift("<") || is_shift(">")
}

/// The tokens that name what an assignment to `target` writes: all its words but indices and members.
pub(super) fn written_names(tokens: &[Token], target: &Span) -> Vec<usize> {
    let mut names = Vec::new();
    let mut index = target.start;
    while index < target.end {
        let token = &tokens[index];
        if token.kind == TokenKind::Word && !tokens[index - 1].is(".") {
            names.push(index);
        }
        index = match bracket_end(tokens, index) {
            Some(end) if token.is("[") => end,
            _ => index + 1,
        };
    }
    names
}

/// The conditions, indices and values of a statement itself, without those of the statements in it.
pub(super) fn expressions_of(statement: &Statement) -> Vec<Span> {
    let mut spans = Vec::new();
    match &statement.kind {
        StatementKind::If { arms, .. } => spans.extend(arms.iter().map(|it| it.0.clone())),
        StatementKind::Case { selector, arms } => {
            spans.push(selector.clone());
            spans.extend(arms.iter().map(|it| it.0.clone()));
        }
        StatementKind::Loop { condition, .. } => spans.push(condition.clone()),
        StatementKind::Delay(control, _) | StatementKind::Wait(control, _) => {
            spans.push(control.clone());
        }
        StatementKind::Call { arguments, .. } => spans.extend(arguments.iter().cloned()),
        StatementKind::Block(_) | StatementKind::Assignment(_) | StatementKind::Other => {}
    }
    for assignment in assignments_of(statement) {
        spans.extend([assignment.target.clone(), assignment.value.clone()]);
        spans.extend(assignment.delay.clone());
    }
    spans
}

pub(super) fn assignments_of(statement: &Statement) -> Vec<&AssignmentSpans> {
    match &statement.kind {
        StatementKind::Assignment(assignment) => vec![assignment],
        StatementKind::Loop { start, step, .. } => start.iter().chain(step).collect(),
        _ => Vec::new(),
    }
}

/// Whether a statement itself lets time pass.
pub(super) fn waits(tokens: &[Token], statement: &Statement) -> bool {
    match &statement.kind {
        StatementKind::Delay(..) | StatementKind::Wait(..) => true,
        StatementKind::Assignment(assignment) => {
            let has_event = tokens[assignment.value.clone()].iter().any(|it| it.is("@"));
            let is_blocking = assignment.operator != Operator::NonBlocking;
            is_blocking && (has_event || assignment.delay.is_some())
        }
        _ => false,
    }
}

/// The parser gives an assertion the form of an `if`.
pub(super) fn is_assertion(tokens: &[Token], statement: &Statement) -> bool {
    let StatementKind::If { arms, .. } = &statement.kind else {
        return false;
    };
    let head = &tokens[statement.span.start..arms[0].0.start];
    head.iter()
        .any(|it| matches!(it.text, b"assert" | b"assume" | b"cover"))
}

/// Whether a statement of the kind `Other` is a declaration, a `return` or empty, and has no effect.
pub(super) fn is_passive(
    tokens: &[Token],
    module: &Module,
    statement: &Statement,
    subroutines: &HashSet<&[u8]>,
) -> bool {
    let span = &statement.span;
    if span.len() <= 1
        || matches!(
            tokens[span.start].text,
            b"parameter" | b"localparam" | b"typedef"
        )
    {
        return true;
    }
    if tokens[span.start].is("return") {
        return !has_effect(tokens, span, subroutines);
    }
    let declarators = module.variables.iter().map(|it| &it.declaration.declarator);
    let own: Vec<_> = declarators.filter(|it| span.contains(&it.start)).collect();
    // The first `=` of a declarator gives it its value.
    let is_harmless = |declarator: &&Span| {
        let mut rest = (*declarator).clone();
        rest.find(|&index| tokens[index].is("="));
        !has_effect(tokens, &rest, subroutines)
    };
    // `input a; reg a;` is one variable, with one declarator.
    let is_direction = matches!(tokens[span.start].text, b"input" | b"output" | b"inout");
    is_direction || !own.is_empty() && own.iter().all(is_harmless)
}

/// The names of the functions that write anything but their own variables, and of the tasks and
/// functions that check, print, wait or do something unknown.
pub(super) fn subroutines_with_effects<'a>(
    tokens: &[Token<'a>],
    modules: &[Module],
) -> HashSet<&'a [u8]> {
    let mut found = HashSet::new();
    for module in modules {
        // What is not parsed may do anything.
        let is_parsed = |index| module.subroutines.iter().any(|it| it.span.start == index);
        for index in module.span.clone() {
            if matches!(tokens[index].text, b"function" | b"task") && !is_parsed(index) {
                let header = tokens[index..].iter().take_while(|it| !it.is(";"));
                let words = header.filter(|it| it.kind == TokenKind::Word);
                found.extend(words.map(|it| it.text));
            }
        }
    }
    loop {
        let count_before = found.len();
        for module in modules {
            for subroutine in &module.subroutines {
                if subroutine_has_effect(tokens, module, subroutine, &found) {
                    found.insert(tokens[subroutine.name].text);
                }
            }
        }
        if found.len() == count_before {
            return found;
        }
    }
}

fn subroutine_has_effect(
    tokens: &[Token],
    module: &Module,
    subroutine: &Subroutine,
    found: &HashSet<&[u8]>,
) -> bool {
    let is_function = tokens[subroutine.span.start].is("function");
    if is_function
        && subroutine
            .directions
            .iter()
            .any(|it| *it != Direction::Input)
    {
        return true;
    }
    let is_local = |index: usize| {
        let variable = module.variable_at(tokens, index);
        tokens[index].text == tokens[subroutine.name].text
            || variable.is_some_and(|it| module.variables[it].is_local)
    };
    let mut statements = subroutine.body.iter().flat_map(Statement::all);
    statements.any(|statement| {
        let assignments = assignments_of(statement);
        let mut written = assignments
            .iter()
            .flat_map(|it| written_names(tokens, &it.target));
        let is_unknown = match statement.kind {
            StatementKind::Call { name, .. }
                if matches!(tokens[name].text, b"break" | b"continue") =>
            {
                false
            }
            StatementKind::Call { name, .. } => {
                is_function
                    || module.subroutine_at(tokens, name).is_none()
                    || found.contains(tokens[name].text)
            }
            StatementKind::Other => !is_passive(tokens, module, statement, found),
            _ => false,
        };
        is_unknown
            || is_function && !written.all(is_local)
            || waits(tokens, statement)
            || is_assertion(tokens, statement)
            || expressions_of(statement)
                .iter()
                .any(|it| has_effect(tokens, it, found))
    })
}
