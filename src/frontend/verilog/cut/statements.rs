//! Tells [`Liveness`](crate::frontend::liveness::Liveness) what the statements of a block do.

use std::collections::HashSet;

use super::effects::{
    assignments_of, expressions_of, is_assertion, is_passive, waits, written_names,
};
use super::reader::{EMPTY_BLOCK, ModuleReader, Removal};
use crate::frontend::liveness::{StatementId, StatementRole};
use crate::frontend::verilog::parse::{Operator, ProceduralBlock, Span, Statement, StatementKind};

/// The block that a statement is in.
struct BlockContext<'b> {
    id: StatementId,
    block: &'b ProceduralBlock,
    /// The signals whose edges run it, if there are several. Its tests of them tell its clock from
    /// its resets.
    edges: HashSet<String>,
}

impl ModuleReader<'_, '_> {
    pub(super) fn process(&mut self, id: StatementId, block: &ProceduralBlock) {
        let mut edges = HashSet::new();
        if let Some(trigger) = &block.trigger {
            let has_edge = trigger.events.iter().any(|event| event.edge.is_some());
            if has_edge && trigger.events.len() > 1 {
                edges.extend(self.names_in(&trigger.span));
            }
            if has_edge || !self.ignores_needless_wakes(block) {
                self.evaluates(id, &trigger.span);
            }
        }
        let context = BlockContext { id, block, edges };
        self.statement(&block.body, id, EMPTY_BLOCK, &context);
    }

    /// Whether the block only assigns values that depend on nothing but the signals in its list. Then
    /// a name in that list is no reason to keep that signal's logic.
    fn ignores_needless_wakes(&self, block: &ProceduralBlock) -> bool {
        let events = block.trigger.iter().flat_map(|trigger| &trigger.events);
        let whole = events.filter(|event| event.signal.len() == 1);
        let listed: HashSet<_> = whole.map(|it| self.name_at(it.signal.start)).collect();
        block.body.all().into_iter().all(|statement| {
            let is_plain = matches!(
                statement.kind,
                StatementKind::Block(_)
                    | StatementKind::If { .. }
                    | StatementKind::Case { .. }
                    | StatementKind::Assignment(_)
            );
            let mut targets = Vec::new();
            for assignment in assignments_of(statement) {
                if assignment.operator != Operator::Compound {
                    targets.extend(written_names(self.tokens, &assignment.target));
                }
            }
            let is_listed = |index: usize| {
                let varies = self.module.variable_at(self.tokens, index).is_some()
                    || self.module.subroutine_at(self.tokens, index).is_some()
                    || self.tokens[index].text.starts_with(b"$");
                !varies || targets.contains(&index) || listed.contains(&self.name_at(index))
            };
            let mut read = expressions_of(statement).into_iter().flatten();
            is_plain && !waits(self.tokens, statement) && read.all(is_listed)
        })
    }

    fn statement(
        &mut self,
        statement: &Statement,
        parent: StatementId,
        replacement: &'static str,
        context: &BlockContext,
    ) {
        let span = &statement.span;
        if span.len() <= 1 {
            return;
        }
        let role = match &statement.kind {
            StatementKind::Assignment(assignment) => self.role(&assignment.value),
            _ => StatementRole::Logic,
        };
        let removal = Removal {
            span: span.clone(),
            replacement,
        };
        let id = self.add(removal, Some(parent), role);
        let mut tests_an_edge = false;
        for expression in expressions_of(statement) {
            self.evaluates(id, &expression);
            tests_an_edge |= matches!(statement.kind, StatementKind::If { .. })
                && self
                    .names_in(&expression)
                    .iter()
                    .any(|it| context.edges.contains(it));
        }
        for assignment in assignments_of(statement) {
            self.writes(id, &assignment.target);
        }
        if tests_an_edge || waits(self.tokens, statement) {
            self.liveness.follows(id, context.id);
        }
        if is_assertion(self.tokens, statement) {
            self.liveness.keep(id);
        }

        let mut inner: Vec<&Statement> = Vec::new();
        let mut replacement = EMPTY_BLOCK;
        match &statement.kind {
            StatementKind::Block(statements) => {
                inner.extend(statements);
                replacement = "";
            }
            StatementKind::If { arms, otherwise } => {
                inner.extend(arms.iter().map(|(_, body)| body));
                inner.extend(otherwise.as_deref());
            }
            StatementKind::Case { arms, .. } => inner.extend(arms.iter().map(|(_, body)| body)),
            StatementKind::Loop { body, .. } => {
                // A loop that never ends cannot be synthesised, and only running it shows that.
                if self.tokens[statement.span.start].is("while") {
                    self.liveness.keep(id);
                }
                inner.push(body);
            }
            StatementKind::Delay(_, body) | StatementKind::Wait(_, body) => inner.push(body),
            StatementKind::Assignment(_) => {}
            StatementKind::Call { name, arguments } => self.call(id, *name, arguments, context),
            StatementKind::Other => self.other(id, statement, parent, context),
        }
        for statement in inner {
            self.statement(statement, id, replacement, context);
        }
    }

    fn call(&mut self, id: StatementId, name: usize, arguments: &[Span], context: &BlockContext) {
        match (self.tokens[name].text, arguments) {
            (b"break" | b"continue", []) => self.liveness.follows(id, context.id),
            (b"$readmemh" | b"$readmemb", [_, memory, ..]) => self.writes(id, memory),
            // A design's own dump writes nothing.
            (b"$dumpfile" | b"$dumpvars", _) => {}
            _ if self.module.subroutine_at(self.tokens, name).is_some() => {
                self.evaluates(id, &(name..name + 1));
                self.liveness.writes(id, &self.call_of(name));
                for argument in self.written_arguments(name, arguments) {
                    self.writes(id, &argument);
                }
            }
            _ => self.keep(id, &(name..name + 1)),
        }
    }

    fn other(
        &mut self,
        id: StatementId,
        statement: &Statement,
        parent: StatementId,
        context: &BlockContext,
    ) {
        let span = &statement.span;
        self.reads(id, span);
        let with_effects = &self.outlines.subroutines_with_effects;
        if self.leaves_own_block(span, context.block) {
            self.liveness.follows(id, context.id);
        } else if is_passive(self.tokens, self.module, statement, with_effects) {
            self.liveness.follows(id, parent);
        } else {
            self.liveness.keep(id);
        }
    }

    /// Whether the statement at `span` is a `disable` of a named block around it.
    fn leaves_own_block(&self, span: &Span, block: &ProceduralBlock) -> bool {
        let [keyword, label, _] = &self.tokens[span.clone()] else {
            return false;
        };
        let is_named_so = |around: &&Statement| {
            let start = &self.tokens[around.span.clone()];
            matches!(start, [begin, _, name, ..] if begin.is("begin") && name.text == label.text)
                && around.span.contains(&span.start)
        };
        keyword.is("disable") && block.body.all().iter().any(is_named_so)
    }
}
