//! Shared variables. In a simulator, the order of the processes decides whether a reader gets the
//! value from before an edge. In an FPGA the variable is a register, and the reader always does.
//!
//! So the writer copies the variable to a signal, and in each reader an alias makes the variable's
//! name mean that signal. A RAM with two writers, or a large one, is left as it is.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::ops::Range;

use vhdl_lang::TokenSpan;

use super::adaptation::Adaptation;
use super::clocks::CLOCK_TO_OUTPUT;
use super::unit::UnitAdapter;
use super::values::LcdCone;
use crate::frontend::vhdl::facts::{Declaration, Facts, StatementContext};
use crate::frontend::vhdl::scope::{Object, ObjectId};
use crate::frontend::vhdl::syntax;

/// A larger RAM would be slow to copy at each write.
const MAX_COPIED_BITS: usize = 1024;

/// A place where a shared variable is used.
struct SharedUse<'f, 'a> {
    object: &'f Object,
    span: TokenSpan,
    /// The statement, if it assigns the variable or gives it to a procedure.
    write: Option<Range<usize>>,
    context: &'f StatementContext<'a>,
}

impl SharedUse<'_, '_> {
    /// Whether the use is under an edge test, or in one.
    fn is_at_an_edge(&self, facts: &Facts<'_>) -> bool {
        let edge_tests = facts.tests.iter().filter(|it| it.item.edge.is_some());
        let mut reads = edge_tests.flat_map(|it| &it.item.reads);
        self.context.is_clocked() || reads.any(|read| read.span == self.span)
    }
}

impl<'a> UnitAdapter<'_, 'a> {
    pub(super) fn register_shared_variables(&mut self, skewed: &HashSet<ObjectId>, cone: &LcdCone) {
        let facts = self.facts;
        for uses in shared_uses(facts).values() {
            let Some(write) = uses.iter().find(|it| it.write.is_some()) else {
                continue;
            };
            let (object, writer) = (write.object, write.context.process);
            let declaration = facts.declaration_of(object);
            let others: Vec<_> = uses
                .iter()
                .filter(|it| writer.is_none() || it.context.process != writer)
                .collect();
            if others.is_empty() && declaration.is_some() {
                continue;
            }
            let is_ram = object
                .kind
                .array()
                .is_some_and(|it| !it.element.is_single_bit());
            let is_small = object.kind.width().is_some_and(|it| it <= MAX_COPIED_BITS);
            let is_plain_read = |it: &&SharedUse<'_, '_>| {
                it.write.is_none()
                    && it.is_at_an_edge(facts)
                    && it.context.process.is_some()
                    && !it.context.in_subprogram
                    && self
                        .text
                        .spelling(it.span.start_token)
                        .eq_ignore_ascii_case(&object.name)
            };
            if let Some(declaration) = declaration
                && writer.is_some_and(|it| facts.tests_an_edge(it))
                && others.iter().all(is_plain_read)
                && (is_small || !is_ram)
            {
                self.copy_to_signal(declaration, write, uses, skewed);
            } else if cone.holds(object.id)
                && !(is_ram && uses.iter().all(|it| it.is_at_an_edge(facts)))
            {
                self.adaptations.push(Adaptation {
                    location: self.text.location(write.span),
                    message: format!(
                        "what is read from the shared variable `{}` depends on the order in which a simulator \
                         runs the processes. An FPGA has no such order",
                        object.name
                    ),
                    help: "make it a signal that one process assigns".into(),
                    uncertain: true,
                });
            }
        }
    }

    fn copy_to_signal(
        &mut self,
        declaration: &Declaration<'_>,
        write: &SharedUse<'_, '_>,
        uses: &[SharedUse<'_, '_>],
        skewed: &HashSet<ObjectId>,
    ) {
        let facts = self.facts;
        let (name, writer) = (&write.object.name, write.context.process);
        let signal = format!("lcdsim_shared_{}", write.object.id.1);
        let span = syntax::subtype_span(declaration.subtype);
        let subtype = match declaration.kind.declared_as() {
            Some(_) => "integer".to_owned(),
            None => self.text.spelling(span),
        };
        let last = match declaration.initial {
            Some(initial) => initial.span,
            None => span,
        };
        self.edits.insert(
            self.text.statement(last).end,
            format!(" signal {signal} : {subtype} := {name}; "),
        );
        let is_skewed = facts.clocks().iter().any(|(clock, context)| {
            context.process == writer
                && context
                    .scope
                    .object(*clock)
                    .is_some_and(|it| skewed.contains(&it.id))
        });
        let delay = if is_skewed { CLOCK_TO_OUTPUT } else { "" };
        let mut statements: Vec<_> = uses.iter().filter_map(|it| it.write.clone()).collect();
        statements.dedup();
        for statement in statements {
            self.edits
                .wrap(statement, "", format!(" {signal} <= {name}{delay};"));
        }
        let readers: BTreeSet<_> = uses.iter().filter_map(|it| it.context.process).collect();
        for reader in readers.into_iter().filter(|&it| Some(it) != writer) {
            self.edits.insert(
                facts.processes[reader].begin.start,
                format!(" alias {name} is {signal}; "),
            );
        }
    }
}

fn shared_uses<'f, 'a>(facts: &'f Facts<'a>) -> BTreeMap<ObjectId, Vec<SharedUse<'f, 'a>>> {
    let mut names = Vec::new();
    for step in &facts.assignments {
        names.push((step.target, Some(step.statement.clone()), &step.context));
    }
    for call in &facts.exchanges {
        let statement = facts.text.statement(call.item.span);
        for name in call
            .item
            .operands
            .iter()
            .copied()
            .filter_map(syntax::as_name)
        {
            names.push((name, Some(statement.clone()), &call.context));
        }
    }
    for (value, context) in facts.expressions() {
        names.extend(syntax::names(value).map(|name| (name, None, context)));
    }
    let mut uses: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (name, write, context) in names {
        if let Some(object) = context.scope.object(name)
            && facts.is_shared(object)
        {
            uses.entry(object.id).or_default().push(SharedUse {
                object,
                span: name.span,
                write,
                context,
            });
        }
    }
    uses
}
