//! Variables of a process with no clock. A simulator keeps their values from one run of the process
//! to the next, as if they were registers. In an FPGA they are wires, or at most latches.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use vhdl_lang::TokenSpan;
use vhdl_lang::ast::{IterationScheme, LabeledSequentialStatement, Mode, SequentialStatement};

use super::unit::UnitAdapter;
use crate::circuit::SourceLocation;
use crate::frontend::vhdl::facts::{Facts, ProcessFacts};
use crate::frontend::vhdl::scope::{Object, ObjectId, ObjectKind, Scope};
use crate::frontend::vhdl::syntax;
use crate::frontend::vhdl::syntax::Expr;

/// Procedures are followed this deep, which ends a recursion.
const MAX_CALL_DEPTH: usize = 4;

/// The variables whose values from the last run matter.
#[derive(Default)]
pub struct KeptVariables {
    /// A variable whose new value depends on its old one.
    pub in_loop: Option<Rc<Object>>,
    /// The variables that are read and then assigned, each with the place of the assignment.
    read_early: BTreeMap<ObjectId, (Rc<Object>, SourceLocation)>,
}

/// Variables, as they were before this run of the process.
type OldValues = BTreeSet<ObjectId>;

/// What may be so at one point in the process.
#[derive(Clone, Default)]
struct VariableState {
    /// The variables that may not have been assigned yet. To assign a part counts for the whole.
    unassigned: OldValues,
    /// What the new value of each variable may depend on.
    made_from: BTreeMap<ObjectId, OldValues>,
    read: OldValues,
}

struct ProcessWalk<'f, 'a> {
    facts: &'f Facts<'a>,
    packages: &'f [Facts<'a>],
    process: usize,
    state: VariableState,
    kept: KeptVariables,
    call_depth: usize,
    in_for_loop: bool,
}

impl KeptVariables {
    pub fn of<'a>(facts: &Facts<'a>, packages: &[Facts<'a>], process: usize) -> Self {
        let declarations = facts
            .declarations
            .iter()
            .filter(|it| it.process == Some(process));
        let mut variables: Vec<_> = declarations.flat_map(|it| &it.objects).collect();
        variables.retain(|object| object.class == ObjectKind::Variable);
        if variables.is_empty() || facts.tests_an_edge(process) {
            return Self::default();
        }
        let mut walk = ProcessWalk {
            facts,
            packages,
            process,
            state: VariableState::default(),
            kept: Self::default(),
            call_depth: 0,
            in_for_loop: false,
        };
        walk.state.unassigned = variables.iter().map(|object| object.id).collect();
        let ProcessFacts {
            statements,
            inner_scope,
            ..
        } = &facts.processes[process];
        walk.statements(statements, inner_scope, &OldValues::new());
        let in_loop = variables
            .into_iter()
            .find(|it| walk.state.feeds_itself(it.id));
        Self {
            in_loop: in_loop.cloned(),
            ..walk.kept
        }
    }
}

impl VariableState {
    fn merge(&mut self, other: Self) {
        self.unassigned.extend(other.unassigned);
        self.read.extend(other.read);
        for (id, old) in other.made_from {
            self.made_from.entry(id).or_default().extend(old);
        }
    }

    fn feeds_itself(&self, id: ObjectId) -> bool {
        let (mut pending, mut seen) = (vec![id], OldValues::new());
        while let Some(next) = pending.pop() {
            let sources = self.made_from.get(&next).into_iter().flatten();
            pending.extend(sources.filter(|&&source| seen.insert(source)));
        }
        seen.contains(&id)
    }
}

impl<'a> ProcessWalk<'_, 'a> {
    /// `control` is what decides whether the statements run.
    fn statements(
        &mut self,
        statements: &'a [LabeledSequentialStatement],
        scope: &Scope,
        control: &OldValues,
    ) {
        for LabeledSequentialStatement { statement, .. } in statements {
            match &statement.item {
                SequentialStatement::If(branches) => {
                    let branches = &branches.conds;
                    let tests: Vec<_> = branches
                        .conditionals
                        .iter()
                        .map(|it| it.condition.as_ref())
                        .collect();
                    let mut bodies: Vec<&[_]> = branches
                        .conditionals
                        .iter()
                        .map(|it| &it.item[..])
                        .collect();
                    bodies.push(match &branches.else_item {
                        Some((body, _)) => body,
                        None => &[],
                    });
                    self.branches(&tests, &bodies, scope, control);
                }
                SequentialStatement::Case(case) => {
                    let bodies: Vec<_> = case.alternatives.iter().map(|it| &it.item[..]).collect();
                    self.branches(&[case.expression.as_ref()], &bodies, scope, control);
                }
                SequentialStatement::Loop(repeat) => {
                    let mut control = control.clone();
                    let was_in_for_loop = self.in_for_loop;
                    match &repeat.iteration_scheme {
                        Some(IterationScheme::While(condition)) => {
                            control.extend(self.read(condition.as_ref(), scope))
                        }
                        _ => self.in_for_loop = true,
                    }
                    self.statements(&repeat.statements, scope, &control);
                    self.in_for_loop = was_in_for_loop;
                }
                SequentialStatement::ProcedureCall(_) => self.call(statement.span, control),
                SequentialStatement::SignalAssignment(_)
                | SequentialStatement::VariableAssignment(_) => {
                    self.assignment(statement.span, control)
                }
                _ => {}
            }
        }
    }

    fn branches(
        &mut self,
        tests: &[Expr<'a>],
        bodies: &[&'a [LabeledSequentialStatement]],
        scope: &Scope,
        control: &OldValues,
    ) {
        let mut control = control.clone();
        for &test in tests {
            control.extend(self.read(test, scope));
        }
        // In `if i = 0 then v := a(0); else v := v xor a(i);`, one round assigns for the next.
        if self.in_for_loop && tests.iter().all(|&test| scope.reads(test).is_empty()) {
            for inner in bodies.iter().copied().flatten() {
                let range = self.facts.text.range(inner.statement.span);
                for step in self
                    .facts
                    .assignments
                    .iter()
                    .filter(|it| range.contains(&it.statement.start))
                {
                    if step
                        .reads
                        .iter()
                        .all(|read| read.object.id != step.object.id)
                    {
                        self.state.unassigned.remove(&step.object.id);
                    }
                }
            }
        }
        let before = std::mem::take(&mut self.state);
        let mut after = VariableState::default();
        for body in bodies {
            self.state = before.clone();
            self.statements(body, scope, &control);
            after.merge(std::mem::take(&mut self.state));
        }
        self.state = after;
    }

    fn assignment(&mut self, span: TokenSpan, control: &OldValues) {
        let facts = self.facts;
        let range = facts.text.statement(span);
        let mut old = control.clone();
        // The statement may have conditions of its own.
        for test in &facts.tests {
            if range.contains(&facts.text.range(test.item.expression.span).start) {
                old.extend(self.read(test.item.expression, &test.context.scope));
            }
        }
        let mut target = None;
        for step in facts.assignments.iter().filter(|it| it.statement == range) {
            if !step.only_holds() {
                for value in syntax::all_arguments(step.target).chain([step.value]) {
                    old.extend(self.read(value, &step.context.scope));
                }
                target = Some(step);
            }
        }
        match target {
            Some(step) => {
                let is_whole = step.context.scope.meaning(step.target.item).is_some();
                self.assign(&step.object, old, is_whole, span);
            }
            None => self.call(span, control),
        }
    }

    /// Follows a call, or an assignment to an aggregate. Each variable in it may be an output.
    fn call(&mut self, span: TokenSpan, control: &OldValues) {
        let facts = self.facts;
        let range = facts.text.statement(span);
        let mut calls = facts.exchanges.iter();
        let Some(call) = calls.find(|it| range.contains(&facts.text.range(it.item.span).start))
        else {
            return;
        };
        for actual in self.updated_by(call.item.span) {
            if let Some(name) = syntax::as_name(actual)
                && let Some(object) = call.context.scope.object(name)
            {
                let old = self.read(actual, &call.context.scope);
                self.assign(object, old, false, span);
            }
        }
        for &operand in &call.item.operands {
            if let Some(name) = syntax::as_name(operand)
                && let Some(object) = call.context.scope.object(name)
            {
                self.state.unassigned.remove(&object.id);
            }
        }
        let mut bodies = facts
            .subprograms
            .iter()
            .filter(|it| it.context.process == Some(self.process));
        if let Some(body) = bodies.find(|it| Some(&it.key) == call.item.callee.as_ref())
            && self.call_depth < MAX_CALL_DEPTH
        {
            self.call_depth += 1;
            self.statements(body.statements, &body.context.scope, control);
            self.call_depth -= 1;
        }
    }

    /// The arguments of the call at `span` that the procedure computes from their own values.
    fn updated_by(&self, span: TokenSpan) -> Vec<Expr<'a>> {
        let mut updated = Vec::new();
        let Some(&call) = self.facts.calls.iter().find(|it| it.span == span) else {
            return updated;
        };
        for unit in self.packages.iter().chain([self.facts]) {
            for body in unit
                .subprograms
                .iter()
                .filter(|it| it.is_called_by(&call.item))
            {
                for (formal, mode, actual) in body.bind(&call.item) {
                    if mode == Mode::InOut
                        && !unit.is_scratch(formal)
                        && unit.depends_on_itself(formal.id, |_| true)
                    {
                        updated.push(actual);
                    }
                }
            }
        }
        updated
    }

    fn assign(&mut self, object: &Rc<Object>, old: OldValues, is_whole: bool, span: TokenSpan) {
        if object.is_signal() {
            return;
        }
        if self.state.read.contains(&object.id) {
            let location = self.facts.text.location(span);
            self.kept
                .read_early
                .entry(object.id)
                .or_insert((object.clone(), location));
        }
        self.state.unassigned.remove(&object.id);
        let made_from = self.state.made_from.entry(object.id).or_default();
        if is_whole {
            made_from.clear();
        }
        made_from.extend(old);
    }

    /// What a value depends on.
    fn read(&mut self, value: Expr<'_>, scope: &Scope) -> OldValues {
        let mut old = OldValues::new();
        for id in scope.reads(value).iter().map(|read| read.object.id) {
            if self.state.unassigned.contains(&id) {
                old.insert(id);
                self.state.read.insert(id);
            }
            old.extend(self.state.made_from.get(&id).into_iter().flatten());
        }
        old
    }
}

impl UnitAdapter<'_, '_> {
    /// Runs a process's statements until each variable that is read early has its new value there.
    pub(super) fn repeat_for_early_reads(
        &mut self,
        process: &ProcessFacts<'_>,
        variables: &KeptVariables,
    ) {
        let Some((first, location)) = variables.read_early.values().next() else {
            return;
        };
        let rounds = variables.read_early.len();
        self.edits.insert(
            process.begin.end,
            format!(" for lcdsim_round in 0 to {rounds} loop "),
        );
        self.edits.insert(process.end, " end loop; ");
        let message = format!(
            "`{}` is read before it is assigned here, in a process with no clock. An FPGA has no \
             register for the old value, so the new one was read",
            first.name
        );
        self.warn(*location, message, "assign the variable before it is read");
    }
}
