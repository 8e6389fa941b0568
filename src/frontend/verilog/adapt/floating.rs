//! Warns of logic that reads a `z` inside the FPGA, where no wire can float.
//!
//! A `z` is followed through copies, choices and ports. It ends at a pin, and at a bus with several
//! drivers, of which tools make a multiplexer.

use std::collections::{BTreeMap, BTreeSet};

use super::adapter::ModuleAdapter;
use super::facts::DesignFacts;
use super::flow::{Node, SignalFlow, is_plain_name};
use super::outputs::OutputCone;
use super::warnings::Habit;
use crate::circuit::Direction;
use crate::frontend::verilog::parse::{
    AssignmentSpans, Module, Span, Statement, StatementKind, bracket_end, split_at_commas,
};
use crate::text::verilog_lexer::{Token, TokenKind};

/// The inner signals that may be `z`.
pub(super) fn floating_nodes(
    design: &DesignFacts,
    flow: &SignalFlow,
    top: &str,
    fpga_units: &BTreeSet<String>,
) -> BTreeSet<Node> {
    let tokens = &design.code.tokens;
    let mut inner = BTreeSet::new();
    let mut copies: BTreeMap<Node, Vec<Node>> = BTreeMap::new();
    let mut pending = Vec::new();
    for (index, facts) in design.modules.iter().enumerate() {
        let module = &facts.module;
        if !fpga_units.contains(&module.name) {
            continue;
        }
        // A generate loop may make a bus's drivers of one statement.
        let has_loop = tokens[module.span.clone()].iter().any(|it| it.is("genvar"));
        for (variable, declared) in module.variables.iter().enumerate() {
            let node = flow.node(index, variable);
            let is_inner = match declared.direction {
                Some(Direction::Input) => true,
                Some(Direction::Inout) => false,
                Some(_) if module.name == top => false,
                _ => !has_loop && flow.driver_count(node) < 2,
            };
            if is_inner {
                inner.insert(node);
            }
        }
        let node_at = |token| Some(flow.node(index, module.variable_at(tokens, token)?));
        for assignment in assignments(module) {
            let targets = copied_tokens(tokens, &assignment.target);
            let targets: Vec<Node> = targets.into_iter().filter_map(node_at).collect();
            for token in copied_tokens(tokens, &assignment.value) {
                if let Some(source) = node_at(token) {
                    copies.entry(source).or_default().extend(&targets);
                } else if has_z(&tokens[token]) {
                    pending.extend(&targets);
                }
            }
        }
    }
    let mut floating = BTreeSet::new();
    while let Some(node) = pending.pop() {
        if inner.contains(&node) && floating.insert(node) {
            pending.extend(copies.get(&node).into_iter().flatten());
            pending.extend(flow.sinks(node));
        }
    }
    floating
}

impl ModuleAdapter<'_, '_> {
    pub(super) fn warn_of_floating_reads(&mut self, cone: &OutputCone, floating: &BTreeSet<Node>) {
        if floating.is_empty() {
            return;
        }
        let mut copied = BTreeSet::new();
        for assignment in assignments(self.module) {
            copied.extend(copied_tokens(self.tokens, &assignment.value));
        }
        for read in self.all_effects().flat_map(|it| &it.reads) {
            if floating.contains(&self.node(read.variable))
                && !copied.contains(&read.token)
                && self.value_at(read.token).is_some()
                && self.feeds(cone, read.token)
            {
                let what = format!(
                    "this logic reads `{}`, which is given `z`, but no wire inside an FPGA can float",
                    self.tokens[read.token].name()
                );
                self.warn_of_refusal(Habit::FloatingRead, read.token, &what);
            }
        }
    }
}

/// The continuous assignments, and those in blocks and tasks.
fn assignments(module: &Module) -> Vec<&AssignmentSpans> {
    let mut all: Vec<_> = module.assignments.iter().collect();
    let blocks = module.processes.iter().map(|it| &it.body);
    let bodies = blocks.chain(module.subroutines.iter().flat_map(|it| &it.body));
    for statement in bodies.flat_map(Statement::all) {
        if let StatementKind::Assignment(assignment) = &statement.kind {
            all.push(assignment);
        }
    }
    all
}

/// The names and numbers whose bits become part of `value` unchanged.
fn copied_tokens(tokens: &[Token], value: &Span) -> Vec<usize> {
    let mut copied = Vec::new();
    let mut pending = vec![value.clone()];
    while let Some(part) = pending.pop() {
        if part.is_empty() {
            continue;
        }
        let outer = outer_tokens(tokens, &part);
        let last = outer[outer.len() - 1];
        if let Some(arms) = choice_arms(tokens, &outer, part.end) {
            pending.extend(arms);
        } else if tokens[last].is("{") && outer.len() <= 2 && !is_operator(&tokens[part.start])
            || tokens[last].is("(") && outer.len() == 1
        {
            // In `{8{a}}`, a count stands before the inner braces.
            pending.extend(split_at_commas(tokens, last + 1..part.end - 1));
        } else if is_plain_name(tokens, &part) || outer[1..].iter().all(|&it| tokens[it].is("[")) {
            copied.push(part.start);
        } else if outer.iter().all(|&it| tokens[it].kind == TokenKind::Number) {
            copied.push(last);
        }
    }
    copied
}

fn is_operator(token: &Token) -> bool {
    matches!(token.text, b"~" | b"!" | b"&" | b"|" | b"^" | b"-")
}

/// The tokens of `span` that are in no brackets. An opening bracket stands for all up to its end.
fn outer_tokens(tokens: &[Token], span: &Span) -> Vec<usize> {
    let mut outer = Vec::new();
    let mut next = span.start;
    while next < span.end {
        outer.push(next);
        next = match tokens[next].text {
            b"(" | b"[" | b"{" => bracket_end(tokens, next).unwrap_or(span.end),
            _ => next + 1,
        };
    }
    outer
}

/// The values of a chain of `?:`, without its conditions.
fn choice_arms(tokens: &[Token], outer: &[usize], end: usize) -> Option<Vec<Span>> {
    let mut start = outer.iter().find(|&&it| tokens[it].is("?"))? + 1;
    let mut arms = Vec::new();
    for &token in outer {
        if token >= start && tokens[token].is(":") {
            arms.push(start..token);
        }
        if tokens[token].is(":") || tokens[token].is("?") {
            start = start.max(token + 1);
        }
    }
    arms.push(start..end);
    Some(arms)
}

fn has_z(token: &Token) -> bool {
    let mut digits = token.text.iter().skip_while(|&&it| it != b'\'');
    token.kind == TokenKind::Number && digits.any(|it| b"zZ?".contains(it))
}
