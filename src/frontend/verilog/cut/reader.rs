//! Tells [`Liveness`] what the items of one module do.

use super::effects::{assignments_of, has_effect, written_names};
use super::items::{ItemKind, ModuleItem};
use super::outline::ModuleOutlines;
use crate::circuit::Direction;
use crate::frontend::liveness::{Liveness, StatementId, StatementRole, UnitId};
use crate::frontend::verilog::parse::{
    Module, Span, Statement, StatementKind, Subroutine, bracket_end, split_at_commas,
};
use crate::text::verilog_lexer::{Token, TokenKind};

/// What stands for a statement or an item where the syntax needs one.
pub(super) const EMPTY_BLOCK: &str = "begin end";

/// How to take a statement out.
#[derive(Clone)]
pub(super) struct Removal {
    pub span: Span,
    pub replacement: &'static str,
}

impl Removal {
    pub(super) fn of(span: Span) -> Self {
        Self {
            span,
            replacement: "",
        }
    }
}

pub(super) struct ModuleReader<'r, 'a> {
    pub outlines: &'r ModuleOutlines<'r, 'a>,
    pub tokens: &'r [Token<'a>],
    pub module: &'r Module,
    pub unit: UnitId,
    pub liveness: &'r mut Liveness,
    /// One for each statement of `liveness`.
    removals: &'r mut Vec<Removal>,
}

impl<'r, 'a> ModuleReader<'r, 'a> {
    pub(super) fn read(
        outlines: &'r ModuleOutlines<'r, 'a>,
        unit: UnitId,
        liveness: &'r mut Liveness,
        removals: &'r mut Vec<Removal>,
    ) {
        let outline = &outlines.modules[unit];
        let mut reader = Self {
            outlines,
            tokens: outlines.tokens,
            module: &outline.module,
            unit,
            liveness,
            removals,
        };
        let Some(items) = &outline.items else {
            return reader.keep_whole();
        };
        reader.declarations();
        for subroutine in &outline.module.subroutines {
            reader.subroutine(subroutine);
        }
        for item in items {
            reader.item(item);
        }
    }

    /// Keeps the module, and all the ports of any module that it may instantiate.
    fn keep_whole(&mut self) {
        let span = self.module.span.clone();
        let all = self.add(Removal::of(span.clone()), None, StatementRole::Logic);
        self.liveness.keep(all);
        self.reads(all, &span);
        for token in &self.tokens[span] {
            if let Some(child) = self.outlines.number(&token.name()) {
                self.liveness.instantiates(all, child);
                for port in &self.outlines.modules[child].module.ports {
                    self.liveness.reads_port(all, child, port);
                }
            }
        }
    }

    fn declarations(&mut self) {
        for variable in self.module.variables.iter().filter(|it| !it.is_local) {
            if matches!(
                variable.direction,
                Some(Direction::Output | Direction::Inout)
            ) {
                self.liveness.mark_driven(self.unit, &variable.name);
            }
            let declarator = &variable.declaration.declarator;
            let Some(equals) = declarator.clone().find(|&it| self.tokens[it].is("=")) else {
                continue;
            };
            let value = equals + 1..declarator.end;
            let role = self.role(&value);
            // A constant or a copy costs nothing, and stays with its declaration.
            if role == StatementRole::Wiring
                && !has_effect(self.tokens, &value, &self.outlines.subroutines_with_effects)
            {
                self.liveness.mark_driven(self.unit, &variable.name);
                for name in self.names_in(&value) {
                    self.liveness.name_reads(self.unit, &variable.name, &name);
                }
                continue;
            }
            let id = self.add(Removal::of(equals..value.end), None, role);
            self.evaluates(id, &value);
            self.liveness.writes(id, &variable.name);
        }
    }

    /// A mention of a subroutine reads all that its body mentions. A call of a task also writes
    /// [`Self::call_of`] it, which is read through each variable that the task assigns.
    fn subroutine(&mut self, subroutine: &Subroutine) {
        let name = self.tokens[subroutine.name].name();
        for word in self.names_in(&subroutine.span) {
            self.liveness.name_reads(self.unit, &name, &word);
        }
        if !self.tokens[subroutine.span.start].is("task") {
            return;
        }
        let call = self.call_of(subroutine.name);
        for statement in subroutine.body.iter().flat_map(Statement::all) {
            let mut targets: Vec<_> = assignments_of(statement)
                .iter()
                .map(|it| it.target.clone())
                .collect();
            if let StatementKind::Call { name, arguments } = &statement.kind {
                self.liveness
                    .name_reads(self.unit, &self.call_of(*name), &call);
                targets.extend(self.written_arguments(*name, arguments));
            }
            for index in targets.iter().flat_map(|it| written_names(self.tokens, it)) {
                self.task_writes(&call, index);
            }
        }
    }

    fn task_writes(&mut self, call: &str, index: usize) {
        let variable = self.module.variable_at(self.tokens, index);
        let variable = variable.map(|it| &self.module.variables[it]);
        if variable.is_some_and(|it| it.is_local && it.direction.is_some()) {
            return;
        }
        if self.outlines.is_own_variable(self.module, index) {
            let name = self.name_at(index);
            self.liveness.name_reads(self.unit, &name, call);
            self.liveness.mark_driven(self.unit, &name);
        } else {
            // Any module may read a package's variable. A statement with no text stands for them.
            let readers = self.add(Removal::of(index..index), None, StatementRole::Wiring);
            self.liveness.reads(readers, call);
            self.liveness.keep(readers);
        }
    }

    /// A name that no signal has, for the running of the task that is named at `index`.
    pub(super) fn call_of(&self, index: usize) -> String {
        format!("call of {}", self.tokens[index].name())
    }

    /// The arguments that the task named at `name` may assign.
    pub(super) fn written_arguments(&self, name: usize, arguments: &[Span]) -> Vec<Span> {
        let Some(task) = self.module.subroutine_at(self.tokens, name) else {
            return Vec::new();
        };
        let directions = &self.module.subroutines[task].directions;
        let mut written = Vec::new();
        for (position, argument) in arguments.iter().enumerate() {
            let is_named = self.tokens[argument.start].is(".");
            if is_named || directions.get(position) != Some(&Direction::Input) {
                written.push(argument.clone());
            }
        }
        written
    }

    fn item(&mut self, item: &ModuleItem) {
        // The item may be the whole body of a `generate` construct.
        let before = self.tokens[item.span.start - 1].text;
        let is_body = matches!(before, b")" | b"else" | b":" | b"default");
        let removal = Removal {
            span: item.span.clone(),
            replacement: if is_body { EMPTY_BLOCK } else { "" },
        };
        let span = item.start..item.span.end;
        match item.kind {
            ItemKind::Process(index) => {
                let id = self.add(removal, None, StatementRole::Logic);
                self.process(id, &self.module.processes[index]);
            }
            ItemKind::Assign => self.continuous_assignments(removal, &span),
            ItemKind::Gate | ItemKind::Switch => {
                let id = self.add(removal, None, StatementRole::Logic);
                self.primitives(id, &span, matches!(item.kind, ItemKind::Gate));
            }
            ItemKind::Instances => {
                let id = self.add(removal, None, StatementRole::Instance);
                self.instances(id, &span);
            }
            ItemKind::Defparam => {
                let id = self.add(removal, None, StatementRole::Wiring);
                self.defparams(id, &span);
            }
            ItemKind::Assertion => {
                let id = self.add(removal, None, StatementRole::Logic);
                self.keep(id, &span);
            }
        }
    }

    fn continuous_assignments(&mut self, removal: Removal, span: &Span) {
        let all = self.module.assignments.iter();
        let own: Vec<_> = all.filter(|it| span.contains(&it.target.start)).collect();
        let role = match own[..] {
            [only] => self.role(&only.value),
            _ => StatementRole::Logic,
        };
        let id = self.add(removal, None, role);
        self.reads(id, span);
        if own.len() != split_at_commas(self.tokens, span.clone()).len() {
            self.liveness.keep(id);
        }
        for assignment in own {
            self.evaluates(id, &assignment.target);
            self.evaluates(id, &assignment.value);
            self.writes(id, &assignment.target);
        }
    }

    fn primitives(&mut self, id: StatementId, span: &Span, drives_only_first: bool) {
        self.evaluates(id, span);
        let keyword = self.tokens[span.start].text;
        let ends_with_input = matches!(keyword, b"buf" | b"not" | [.., b'i', b'f', _]);
        let mut index = span.start;
        while index < span.end {
            let end = bracket_end(self.tokens, index).unwrap_or(index + 1);
            // Brackets before the last of an instance hold a strength, a delay or a range.
            if self.tokens[index].is("(") && matches!(self.tokens[end].text, b"," | b";") {
                let mut terminals = split_at_commas(self.tokens, index + 1..end - 1);
                if drives_only_first {
                    terminals.truncate(1);
                } else if ends_with_input {
                    terminals.pop();
                }
                for terminal in &terminals {
                    self.writes(id, terminal);
                }
            }
            index = end;
        }
    }

    pub(super) fn add(
        &mut self,
        removal: Removal,
        parent: Option<StatementId>,
        role: StatementRole,
    ) -> StatementId {
        self.removals.push(removal);
        self.liveness.add_statement(self.unit, parent, role)
    }

    pub(super) fn role(&self, value: &Span) -> StatementRole {
        let tokens = &self.tokens[value.clone()];
        let has_variable = value
            .clone()
            .any(|it| self.module.variable_at(self.tokens, it).is_some());
        let has_call = tokens.iter().any(|it| it.text.starts_with(b"$"));
        let is_undefined = |it: &Token| {
            it.kind == TokenKind::Number && it.text.iter().any(|byte| b"xXzZ".contains(byte))
        };
        if has_call || tokens.iter().any(is_undefined) || has_variable && value.len() > 1 {
            StatementRole::Logic
        } else {
            StatementRole::Wiring
        }
    }

    pub(super) fn keep(&mut self, statement: StatementId, span: &Span) {
        self.reads(statement, span);
        self.liveness.keep(statement);
    }

    /// Says that the statement works out the expression at `span`.
    pub(super) fn evaluates(&mut self, statement: StatementId, span: &Span) {
        self.reads(statement, span);
        if has_effect(self.tokens, span, &self.outlines.subroutines_with_effects) {
            self.liveness.keep(statement);
        }
    }

    pub(super) fn reads(&mut self, statement: StatementId, span: &Span) {
        for name in self.names_in(span) {
            self.liveness.reads(statement, &name);
        }
    }

    pub(super) fn writes(&mut self, statement: StatementId, target: &Span) {
        let Some(names) = self.own_names_written(target) else {
            return self.liveness.keep(statement);
        };
        for name in names {
            self.liveness.writes(statement, &name);
        }
    }

    /// `None` if `target` has a name that is not the module's own.
    pub(super) fn own_names_written(&self, target: &Span) -> Option<Vec<String>> {
        let mut names = Vec::new();
        for index in written_names(self.tokens, target) {
            if !self.outlines.is_own_variable(self.module, index) {
                return None;
            }
            names.push(self.name_at(index));
        }
        Some(names)
    }

    pub(super) fn names_in(&self, span: &Span) -> Vec<String> {
        let words = span
            .clone()
            .filter(|&it| self.tokens[it].kind == TokenKind::Word);
        words.map(|index| self.name_at(index)).collect()
    }

    /// The name under which [`Liveness`] knows the word at `index`. Two blocks often have variables
    /// of one name.
    pub(super) fn name_at(&self, index: usize) -> String {
        let name = self.tokens[index].name();
        match self.module.variable_at(self.tokens, index) {
            Some(variable) if self.module.variables[variable].is_local => {
                format!("{name} {variable}")
            }
            _ => name,
        }
    }
}
