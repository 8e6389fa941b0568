//! Finds the loops whose number of rounds depends on a signal. Synthesis unrolls a loop, so it has
//! to know that number.

use std::collections::BTreeSet;

use super::adapter::ModuleAdapter;
use super::outputs::OutputCone;
use super::warnings::Habit;
use crate::frontend::verilog::parse::{
    AssignmentSpans, Operator, Span, Statement, StatementKind, bracket_end, split_at_commas,
};

impl ModuleAdapter<'_, '_> {
    pub(super) fn warn_of_varying_loop(&mut self, cone: &OutputCone, statement: &Statement) {
        let StatementKind::Loop {
            condition, step, ..
        } = &statement.kind
        else {
            return;
        };
        // A loop that waits has the warning of a timed block.
        let waits = statement.all().into_iter().any(|inner| {
            matches!(inner.kind, StatementKind::Wait(..)) || self.calls_waiting_task(inner)
        });
        if waits || self.starts_with(statement, "foreach") {
            return;
        }
        // One constant limit is enough, as in `i < 8 && i < count`.
        let limits = self.conjuncts(condition).into_iter();
        let mut signals: Vec<Option<usize>> = Vec::new();
        for limit in limits {
            let steps = step.iter().flat_map(|it| it.value.clone());
            signals.push(self.signal_behind(limit.chain(steps).collect()));
        }
        if let Some(&Some(signal)) = signals.first()
            && signals.iter().all(Option::is_some)
            && self.feeds(cone, statement.span.start)
        {
            let what = format!(
                "how often this loop goes round depends on `{}`",
                self.tokens[signal].name()
            );
            self.warn_of_refusal(Habit::VaryingLoop, statement.span.start, &what);
        }
    }

    fn calls_waiting_task(&self, statement: &Statement) -> bool {
        let StatementKind::Call { name, .. } = statement.kind else {
            return false;
        };
        let Some(task) = self.module.subroutine_at(self.tokens, name) else {
            return false;
        };
        let mut span = self.module.subroutines[task].span.clone();
        span.any(|it| self.tokens[it].is("@") || self.tokens[it].is("wait"))
    }

    /// The parts of `condition` between each `&&` that is outside brackets.
    fn conjuncts(&self, condition: &Span) -> Vec<Span> {
        let mut parts = Vec::new();
        let (mut start, mut next) = (condition.start, condition.start);
        while next + 1 < condition.end {
            if self.tokens[next].is("&") && self.tokens[next + 1].is("&") {
                parts.push(start..next);
                start = next + 2;
            }
            next = bracket_end(self.tokens, next).unwrap_or(next + 1);
        }
        parts.push(start..condition.end);
        parts
    }

    /// The read of a changing signal that the code at the `pending` tokens takes its value from.
    fn signal_behind(&self, mut pending: Vec<usize>) -> Option<usize> {
        let mut seen = BTreeSet::new();
        while let Some(token) = pending.pop() {
            let (true, Some(variable)) = (seen.insert(token), self.value_at(token)) else {
                continue;
            };
            let mut reads = self.all_effects().flat_map(|it| &it.reads);
            if self.flow.can_change(self.node(variable))
                && reads.any(|read| read.token == token && read.may_be_old)
            {
                return Some(token);
            }
            let Some(assignment) = self.last_assignment(variable, token) else {
                pending.extend(self.actual_arguments(variable));
                continue;
            };
            pending.extend(assignment.value.clone());
            if assignment.operator == Operator::Compound {
                pending.push(assignment.target.start);
            }
        }
        None
    }

    /// The assignment to `variable` that is nearest above `token`, in the same block.
    fn last_assignment(&self, variable: usize, token: usize) -> Option<&AssignmentSpans> {
        let mut assignments = Vec::new();
        for statement in self.statements_beside(token) {
            match &statement.kind {
                StatementKind::Assignment(assignment) => assignments.push(assignment),
                StatementKind::Loop { start, .. } => assignments.extend(start),
                _ => {}
            }
        }
        assignments
            .retain(|it| it.value.end <= token && self.value_at(it.target.start) == Some(variable));
        assignments.into_iter().max_by_key(|it| it.target.start)
    }

    /// The tokens that each call gives for `variable`, if that is an argument.
    fn actual_arguments(&self, variable: usize) -> Vec<usize> {
        let (module, tokens) = (self.module, self.tokens);
        let name_of = |it: usize| module.variables[it].declaration.declarator.start;
        let Some(index) = self.subroutine_around(name_of(variable)) else {
            return Vec::new();
        };
        let own = &module.subroutines[index].span;
        let mut formals = (0..module.variables.len())
            .filter(|&it| module.variables[it].direction.is_some() && own.contains(&name_of(it)));
        let Some(position) = formals.position(|it| it == variable) else {
            return Vec::new();
        };
        let mut actuals = Vec::new();
        for call in module.span.clone().filter(|it| !own.contains(it)) {
            if module.subroutine_at(tokens, call) == Some(index)
                && let Some(end) = bracket_end(tokens, call + 1)
                && let Some(actual) = split_at_commas(tokens, call + 2..end - 1).get(position)
            {
                actuals.extend(actual.clone());
            }
        }
        actuals
    }
}
