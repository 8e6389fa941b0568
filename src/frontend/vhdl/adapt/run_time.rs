//! Tells the values that only the running design knows from those that synthesis can work out.
//!
//! A variable is known if it was last given a known value, as `i` is after `i := 0`. Where that is
//! in doubt, the value counts as known, so that no warning is given.

use std::collections::HashSet;

use vhdl_lang::ast::token_range::WithTokenSpan;
use vhdl_lang::ast::{
    IterationScheme, LabeledSequentialStatement, LoopStatement, Name, Operator, SequentialStatement,
};

use crate::frontend::vhdl::facts::{Facts, InContext, StatementContext};
use crate::frontend::vhdl::scope::{Object, ObjectId, ObjectKind};
use crate::frontend::vhdl::syntax;
use crate::frontend::vhdl::syntax::Expr;

pub(super) struct RunTime<'f, 'a> {
    /// The architectures and packages of the design.
    pub units: &'f [&'f Facts<'a>],
}

/// The reads that have been followed, each as its object and its offset.
type FollowedReads = HashSet<(ObjectId, usize)>;

impl<'a> RunTime<'_, 'a> {
    /// Whether a value is known only while the design runs.
    pub fn decides(
        &self,
        facts: &Facts<'a>,
        value: Expr<'a>,
        context: &StatementContext<'a>,
    ) -> bool {
        self.varies(facts, value, context, &mut FollowedReads::new())
    }

    /// Whether a loop has no way out that synthesis can foresee.
    pub fn ends_loop(
        &self,
        facts: &Facts<'a>,
        repeat: &InContext<'a, WithTokenSpan<&'a LoopStatement>>,
    ) -> bool {
        let decides = |value| self.decides(facts, value, &repeat.context);
        let statement = repeat.item.item;
        let mut ways_out = Vec::new();
        match &statement.iteration_scheme {
            Some(IterationScheme::For(_, range)) => {
                return syntax::bounds(range).into_iter().any(decides);
            }
            Some(IterationScheme::While(condition)) => {
                ways_out.extend(syntax::terms(condition.as_ref(), Operator::And));
            }
            None => {}
        }
        add_exits(&statement.statements, &mut ways_out);
        !ways_out.is_empty() && ways_out.into_iter().all(decides)
    }

    fn varies(
        &self,
        facts: &Facts<'a>,
        value: Expr<'a>,
        context: &StatementContext<'a>,
        followed: &mut FollowedReads,
    ) -> bool {
        for read in context.scope.reads(value) {
            let offset = facts.text.range(read.span).start;
            if read.object.is_signal()
                || followed.insert((read.object.id, offset))
                    && self.variable_varies(facts, &read.object, offset, context, followed)
            {
                return true;
            }
        }
        false
    }

    /// Follows a variable or a parameter back from `offset`, to the last assignment that is sure
    /// to have run.
    fn variable_varies(
        &self,
        facts: &Facts<'a>,
        object: &Object,
        offset: usize,
        context: &StatementContext<'a>,
        followed: &mut FollowedReads,
    ) -> bool {
        let mut earlier: Vec<_> = facts.assignments_to(object.id).collect();
        earlier.retain(|step| step.statement.end <= offset);
        for step in earlier.iter().rev() {
            let mut guards = step.context.guards.iter().zip(&context.guards);
            let is_sure = step.context.guards.len() <= context.guards.len()
                && guards.all(|(one, other)| {
                    one.test.expression.span == other.test.expression.span
                        && one.holds == other.holds
                });
            if is_sure {
                return self.varies(facts, step.value, &step.context, followed);
            }
        }
        if !earlier.is_empty() {
            return earlier
                .iter()
                .any(|step| self.varies(facts, step.value, &step.context, followed));
        }
        if object.class == ObjectKind::Parameter {
            return self.argument_varies(facts, object, followed);
        }
        let Some(declaration) = facts.declaration_of(object) else {
            return true;
        };
        match (
            facts.subprogram_at(declaration.subtype.type_mark.span),
            declaration.initial,
        ) {
            (Some(body), Some(initial)) => self.varies(facts, initial, &body.context, followed),
            (Some(_), None) => false,
            // A process keeps the value from its last run.
            (None, _) => facts.assignments_to(object.id).next().is_some(),
        }
    }

    /// Whether any call gives a parameter a value that varies.
    fn argument_varies(
        &self,
        facts: &Facts<'a>,
        parameter: &Object,
        followed: &mut FollowedReads,
    ) -> bool {
        let mut bodies = facts.subprograms.iter();
        let Some(body) =
            bodies.find(|it| it.parameters.iter().any(|(own, _)| own.id == parameter.id))
        else {
            return false;
        };
        for &unit in self.units {
            let mut calls: Vec<_> = unit
                .procedure_calls()
                .map(|(call, context)| (&call.item, context))
                .collect();
            for (value, context) in unit.expressions() {
                for name in syntax::names(value).flat_map(syntax::prefixes) {
                    if let Name::CallOrIndexed(call) = name.item {
                        calls.push((call, context));
                    }
                }
            }
            calls.retain(|(call, context)| body.is_called_by(call) && !context.not_generated);
            for (call, context) in calls {
                for (formal, _, actual) in body.bind(call) {
                    if formal.id == parameter.id && self.varies(unit, actual, context, followed) {
                        return true;
                    }
                }
            }
        }
        false
    }
}

/// Adds the conditions of each `exit when`, and of each branch that holds an `exit` or a `return`.
fn add_exits<'a>(statements: &'a [LabeledSequentialStatement], conditions: &mut Vec<Expr<'a>>) {
    let leaves = |it: &LabeledSequentialStatement| {
        matches!(
            it.statement.item,
            SequentialStatement::Exit(_) | SequentialStatement::Return(_)
        )
    };
    for LabeledSequentialStatement { statement, .. } in statements {
        match &statement.item {
            SequentialStatement::Exit(exit) => {
                if let Some(condition) = &exit.condition {
                    conditions.extend(syntax::terms(condition.as_ref(), Operator::Or));
                }
            }
            SequentialStatement::If(branches) => {
                let otherwise = branches.conds.else_item.as_ref();
                let else_leaves = otherwise.is_some_and(|(body, _)| body.iter().any(leaves));
                for branch in &branches.conds.conditionals {
                    if else_leaves || branch.item.iter().any(leaves) {
                        conditions.extend(syntax::terms(branch.condition.as_ref(), Operator::Or));
                    }
                }
            }
            _ => {}
        }
    }
}
