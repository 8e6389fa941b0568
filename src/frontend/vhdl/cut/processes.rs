//! Tells [`Liveness`](crate::frontend::liveness::Liveness) what the statements of a process do.

use std::collections::HashSet;

use vhdl_lang::TokenSpan;
use vhdl_lang::ast::token_range::WithTokenSpan;
use vhdl_lang::ast::{
    Expression, IterationScheme, LabeledSequentialStatement, Name, Operator, ProcessStatement,
    SensitivityList, SequentialStatement,
};

use super::outline::objects_of;
use super::reader::EntityReader;
use super::subprograms::bodies_of;
use crate::frontend::liveness::{StatementId, StatementRole};
use crate::frontend::vhdl::syntax;

/// With one of these, what a process does may depend on when it wakes.
const TIMING_WORDS: [&str; 13] = [
    "active",
    "after",
    "delayed",
    "driving_value",
    "event",
    "falling_edge",
    "last_active",
    "last_event",
    "now",
    "quiet",
    "rising_edge",
    "stable",
    "transaction",
];

/// The statements around a sequential one.
#[derive(Clone, Copy)]
struct Enclosing {
    parent: StatementId,
    /// The outermost loop, since an `exit` may leave several.
    outer_loop: Option<StatementId>,
    process: StatementId,
}

impl EntityReader<'_, '_, '_> {
    pub(super) fn read_process(&mut self, id: StatementId, process: &ProcessStatement) {
        let variables = objects_of(self.words, &process.decl);
        let mut listed = HashSet::new();
        let mut names: &[_] = &[];
        if let Some(list) = &process.sensitivity_list
            && let SensitivityList::Names(list) = &list.item
        {
            names = list;
            let whole = list
                .iter()
                .filter(|it| matches!(it.item, Name::Designator(_)));
            listed.extend(whole.map(|it| self.words.first(it.span)));
            listed.retain(|name| !variables.contains(name));
        }
        self.process = Some((id, variables));
        if !self.ignores_needless_wakes(&process.statements, &listed) {
            // The list does not see the process's own declarations.
            for word in names.iter().flat_map(|it| self.words.in_span(it.span)) {
                self.liveness.reads(id, word);
            }
        }
        self.declare(&process.decl);
        let enclosing = Enclosing {
            parent: id,
            outer_loop: None,
            process: id,
        };
        self.sequential(&process.statements, enclosing);
        self.process = None;
    }

    fn sequential(&mut self, statements: &[LabeledSequentialStatement], enclosing: Enclosing) {
        for LabeledSequentialStatement { label, statement } in statements {
            let span = statement.span;
            let role = match &statement.item {
                SequentialStatement::SignalAssignment(it) => self.role(&it.target, span),
                SequentialStatement::Null => continue,
                _ => StatementRole::Logic,
            };
            let id = self.add_statement(label.tree.as_ref(), span, Some(enclosing.parent), role);
            let mut inner = Enclosing {
                parent: id,
                ..enclosing
            };
            match &statement.item {
                SequentialStatement::SignalAssignment(it) => self.assignment(id, &it.target, span),
                SequentialStatement::VariableAssignment(it) => {
                    self.assignment(id, &it.target, span)
                }
                SequentialStatement::ProcedureCall(call) => self.call(id, call),
                SequentialStatement::If(_) | SequentialStatement::Case(_) => {}
                SequentialStatement::Loop(_) => {
                    inner.outer_loop.get_or_insert(id);
                }
                SequentialStatement::Wait(_) => {
                    self.reads(id, span);
                    self.liveness.follows(id, enclosing.process);
                }
                SequentialStatement::Exit(_) | SequentialStatement::Next(_) => {
                    self.reads(id, span);
                    let leader = enclosing.outer_loop.unwrap_or(enclosing.process);
                    self.liveness.follows(id, leader);
                }
                _ => self.keep(id, span),
            }
            for condition in conditions_of(statement) {
                self.reads(id, condition);
            }
            for body in bodies_of(&statement.item) {
                self.sequential(body, inner);
            }
        }
    }

    /// Whether the process changes nothing when it wakes for a signal that its live statements do
    /// not read. Then a name in its sensitivity list is no reason to keep that signal's logic.
    fn ignores_needless_wakes(
        &self,
        statements: &[LabeledSequentialStatement],
        listed: &HashSet<String>,
    ) -> bool {
        if let [only] = statements
            && let SequentialStatement::If(branches) = &only.statement.item
            && branches.conds.else_item.is_none()
            && let Some((last, resets)) = branches.conds.conditionals.split_last()
            && let Some(clock) = self.clock_of(&last.condition)
        {
            return listed.contains(&clock)
                && resets.iter().all(|reset| {
                    self.reads_only(self.words.in_span(reset.condition.span), listed)
                        && self.is_function_of(&reset.item, listed)
                });
        }
        self.is_function_of(statements, listed)
    }

    /// The clock whose edge `condition` cannot hold without.
    fn clock_of(&self, condition: &WithTokenSpan<Expression>) -> Option<String> {
        for term in syntax::terms(condition.as_ref(), Operator::And) {
            if let Some(name) = syntax::as_name(term)
                && let Some(clock) = syntax::edge_clock(name)
                && self.words.last(name.span) != "stable"
            {
                return Some(self.words.first(clock.span));
            }
        }
        None
    }

    /// Whether the statements only assign values that depend on nothing but the `listed` signals.
    fn is_function_of(
        &self,
        statements: &[LabeledSequentialStatement],
        listed: &HashSet<String>,
    ) -> bool {
        statements
            .iter()
            .all(
                |LabeledSequentialStatement { statement, .. }| match &statement.item {
                    SequentialStatement::SignalAssignment(_)
                    | SequentialStatement::VariableAssignment(_) => {
                        let after_target = self.words.in_span(statement.span).get(1..);
                        self.reads_only(after_target.unwrap_or_default(), listed)
                    }
                    SequentialStatement::If(_)
                    | SequentialStatement::Case(_)
                    | SequentialStatement::Loop(_) => {
                        let mut conditions = conditions_of(statement).into_iter();
                        let mut bodies = bodies_of(&statement.item).into_iter();
                        conditions.all(|it| self.reads_only(self.words.in_span(it), listed))
                            && bodies.all(|body| self.is_function_of(body, listed))
                    }
                    SequentialStatement::Null => true,
                    _ => false,
                },
            )
    }

    fn reads_only(&self, words: &[String], listed: &HashSet<String>) -> bool {
        words.iter().all(|word| {
            let varies = self.is_own_object(word)
                || self.outline.global_names.contains(word)
                || self.outline.subprograms.is_impure(word)
                || TIMING_WORDS.contains(&word.as_str());
            !varies || listed.contains(word)
        })
    }
}

/// What decides which statements in an `if`, a `case` or a loop run.
fn conditions_of(statement: &WithTokenSpan<SequentialStatement>) -> Vec<TokenSpan> {
    match &statement.item {
        SequentialStatement::If(branches) => {
            let arms = branches.conds.conditionals.iter();
            arms.map(|arm| arm.condition.span).collect()
        }
        SequentialStatement::Case(case) => vec![case.expression.span],
        SequentialStatement::Loop(repeat) => match &repeat.iteration_scheme {
            Some(IterationScheme::While(condition)) => vec![condition.span],
            Some(IterationScheme::For(index, _)) => {
                vec![TokenSpan::new(index.tree.token + 1, repeat.loop_token)]
            }
            None => Vec::new(),
        },
        _ => Vec::new(),
    }
}
