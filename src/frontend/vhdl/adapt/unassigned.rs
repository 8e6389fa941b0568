//! The variables of functions and procedures that have no initial value. They are wires in an FPGA,
//! and not registers, so synthesis may give any level to a bit that a call leaves unassigned.
//!
//! Such a bit stays `'U'` if it is only copied to the pins, and fails the run if the LCD takes it. If
//! logic looks at it, it is run as 0, and a twin of the variable tells when it is read.

use vhdl_lang::TokenSpan;
use vhdl_lang::ast::{LabeledSequentialStatement, SequentialStatement};

use super::faults::CheckKind;
use super::markers::UNASSIGNED;
use super::unit::{GhdlJob, UnitAdapter};
use crate::frontend::vhdl::facts::{Declaration, StatementContext, Subprogram};
use crate::frontend::vhdl::scope::Object;
use crate::frontend::vhdl::syntax;
use crate::frontend::vhdl::syntax::Named;
use crate::frontend::vhdl::types::Type;

impl<'a> UnitAdapter<'_, 'a> {
    /// Logs each read of a bit of `object` that its `subprogram` has not yet assigned. `zeros` and
    /// `ones` are values of its type.
    pub(super) fn watch_unassigned_bits(
        &mut self,
        subprogram: &Subprogram<'a>,
        declaration: &Declaration<'a>,
        object: &Object,
        [zeros, ones]: [String; 2],
    ) {
        let facts = self.facts;
        let kind = &declaration.kind;
        if kind.any_scalar(&|it| !matches!(it, Type::Logic { .. }))
            || !self.may_lack_bits(subprogram, object)
        {
            return;
        }
        // The twin's bits go from 1 to 0 as the variable's are assigned.
        let (_, number) = object.id;
        let (twin, full) = (
            format!("lcdsim_unset_{number}"),
            format!("lcdsim_set_{number}"),
        );
        let mut checks = Vec::new();
        for (value, context) in facts.expressions() {
            // A shift, as in `r := r(6 downto 0) & b`, looks at no bit.
            let mut own = facts.assignments_to(object.id);
            if own.any(|it| it.value.span == value.span) && syntax::only_joins(value) {
                continue;
            }
            for name in syntax::names(value) {
                if context
                    .scope
                    .object(name)
                    .is_some_and(|it| it.id == object.id)
                    && let Some(selects) = self.constant_selects(name, object, context)
                    && let Some(start) = self.statement_start(subprogram.statements, name.span)
                {
                    checks.push((start, selects));
                }
            }
        }
        if checks.is_empty() {
            return;
        }
        let subject = format!("an unassigned bit of {}", object.name);
        let site = self.add_site(object.location, subject, CheckKind::UndefinedTaken);
        for step in facts.assignments_to(object.id) {
            // A varying index may be out of bounds, so it counts as assigning every bit.
            let selects = self.constant_selects(step.target, object, &step.context);
            let selects = selects.unwrap_or_default();
            self.edits.insert(
                step.statement.end,
                format!(" {twin}{selects} := {full}{selects}; "),
            );
        }
        for (start, selects) in checks {
            let is_set = format!("{twin}{selects} = {full}{selects}");
            let check = match self.job {
                GhdlJob::Simulation => format!(
                    " if not ({is_set}) then work.lcdsim_fpga.log({site}, 0, 0, 0, 0); end if; "
                ),
                // A netlist cannot log here, so it leaves the run to GHDL.
                GhdlJob::Synthesis => {
                    format!(" assert {is_set} report \"{UNASSIGNED}\" severity failure; ")
                }
            };
            self.edits.insert(start, check);
        }
        let span = syntax::subtype_span(declaration.subtype);
        let subtype = self.text.spelling(span);
        self.edits.insert(
            self.text.statement(span).end,
            format!(
                " variable {twin} : {subtype} := {ones}; constant {full} : {subtype} := {zeros}; "
            ),
        );
    }

    /// False if the first assignment surely covers `object`, or if a procedure or an alias may assign it.
    fn may_lack_bits(&self, subprogram: &Subprogram<'a>, object: &Object) -> bool {
        let facts = self.facts;
        let is_passed_on = facts.exchanges.iter().any(|exchange| {
            let operands = exchange.item.operands.iter();
            let mut reads = operands.flat_map(|&it| exchange.context.scope.reads(it));
            reads.any(|read| read.object.id == object.id)
        });
        let is_whole_at_once = facts.assignments_to(object.id).next().is_some_and(|first| {
            let target = self.text.spelling(first.target.span);
            target.eq_ignore_ascii_case(&object.name)
                && first.context.guards.len() == subprogram.context.guards.len()
                && first.reads.iter().all(|read| read.object.id != object.id)
        });
        !is_passed_on && !is_whole_at_once
    }

    /// What follows the name of `object` in `name`, unless an index varies or `name` is an attribute.
    fn constant_selects(
        &self,
        name: Named<'a>,
        object: &Object,
        context: &StatementContext<'a>,
    ) -> Option<String> {
        let spelling = self.text.spelling(name.span);
        let (start, selects) = spelling.split_at_checked(object.name.len())?;
        let is_attribute = selects
            .rsplit(')')
            .next()
            .unwrap_or_default()
            .contains('\'');
        let mut indices = syntax::all_arguments(name);
        if !start.eq_ignore_ascii_case(&object.name)
            || selects.starts_with(|next: char| next.is_alphanumeric() || "_'".contains(next))
            || is_attribute
            || indices.any(|index| !context.scope.reads(index).is_empty())
        {
            return None;
        }
        Some(selects.into())
    }

    /// Where the innermost of `statements` that holds `span` starts, with its label.
    fn statement_start(
        &self,
        statements: &[LabeledSequentialStatement],
        span: TokenSpan,
    ) -> Option<usize> {
        let offset = self.text.range(span).start;
        let mut statements = statements.iter();
        let found = statements.find(|it| self.text.range(it.statement.span).contains(&offset))?;
        let mut bodies: Vec<&[LabeledSequentialStatement]> = Vec::new();
        match &found.statement.item {
            SequentialStatement::If(branches) => {
                bodies.extend(branches.conds.conditionals.iter().map(|it| &it.item[..]));
                bodies.extend(branches.conds.else_item.iter().map(|(body, _)| &body[..]));
            }
            SequentialStatement::Case(case) => {
                bodies.extend(case.alternatives.iter().map(|it| &it.item[..]));
            }
            SequentialStatement::Loop(repeat) => bodies.push(&repeat.statements),
            _ => {}
        }
        for body in bodies {
            if let Some(start) = self.statement_start(body, span) {
                return Some(start);
            }
        }
        Some(match &found.label.tree {
            Some(label) => self.text.start(label.token),
            None => self.text.range(found.statement.span).start,
        })
    }
}
