//! Tells [`Liveness`] what the declarations and the concurrent statements of one entity do.

use std::collections::HashSet;
use std::ops::Range;

use vhdl_lang::TokenSpan;
use vhdl_lang::ast::token_range::WithTokenSpan;
use vhdl_lang::ast::{
    CallOrIndexed, ConcurrentStatement, Declaration, Ident, LabeledConcurrentStatement, Mode,
    Target,
};

use super::declarations::ArchitectureDeclarations;
use super::outline::{DesignOutline, Region};
use super::subprograms::{ProcedureCall, name_of};
use super::words::{Declarations, UnitWords};
use crate::circuit::FileId;
use crate::frontend::liveness::{Liveness, StatementId, StatementRole, UnitId};

#[derive(Clone)]
pub(super) struct Excerpt {
    pub file: FileId,
    pub range: Range<usize>,
}

pub(super) struct EntityReader<'r, 'o, 'a> {
    pub outline: &'o DesignOutline<'a>,
    pub unit: UnitId,
    pub liveness: &'r mut Liveness,
    /// The text of each statement of `liveness`.
    statements: &'r mut Vec<Excerpt>,
    /// Of the entity or the architecture that is being read.
    pub words: &'o UnitWords<'a>,
    declarations: ArchitectureDeclarations<'o, 'a>,
    /// The process that is being read, and the names that it declares.
    pub process: Option<(StatementId, HashSet<String>)>,
}

impl<'r, 'o, 'a> EntityReader<'r, 'o, 'a> {
    pub(super) fn new(
        outline: &'o DesignOutline<'a>,
        unit: UnitId,
        liveness: &'r mut Liveness,
        statements: &'r mut Vec<Excerpt>,
    ) -> Self {
        let words = &outline.entities[unit].texts[0];
        Self {
            outline,
            unit,
            liveness,
            statements,
            words,
            declarations: ArchitectureDeclarations::new(words),
            process: None,
        }
    }

    /// Returns the declarations of each architecture.
    pub(super) fn read(mut self) -> Vec<ArchitectureDeclarations<'o, 'a>> {
        let entity = &self.outline.entities[self.unit];
        for (port, _) in entity.ports.iter().filter(|(_, mode)| *mode != Mode::In) {
            self.liveness.mark_driven(self.unit, port);
        }
        let mut architectures = Vec::new();
        for words in &entity.texts {
            self.words = words;
            self.declarations = ArchitectureDeclarations::new(words);
            self.region(Region::of_unit(words.text.unit), None);
            if !words.text.is_primary() {
                architectures.push(self.declarations.clone());
            }
        }
        architectures
    }

    fn region(&mut self, region: Region, parent: Option<StatementId>) {
        self.declare(region.declarations);
        for LabeledConcurrentStatement { label, statement } in region.statements {
            let span = statement.span;
            let role = match &statement.item {
                ConcurrentStatement::Instance(_) => StatementRole::Instance,
                ConcurrentStatement::Assignment(it) => self.role(&it.assignment.target, span),
                _ => StatementRole::Logic,
            };
            let id = self.add_statement(label.tree.as_ref(), span, parent, role);
            match &statement.item {
                ConcurrentStatement::Assignment(it) => {
                    self.assignment(id, &it.assignment.target, span)
                }
                ConcurrentStatement::ProcedureCall(it) => self.call(id, &it.call),
                ConcurrentStatement::Assert(_) => self.keep(id, span),
                ConcurrentStatement::Process(process) => self.read_process(id, process),
                ConcurrentStatement::Instance(instance) => self.instance(id, instance),
                // The conditions and ranges of a `generate` are static, and read no signal.
                ConcurrentStatement::Block(_)
                | ConcurrentStatement::ForGenerate(_)
                | ConcurrentStatement::IfGenerate(_)
                | ConcurrentStatement::CaseGenerate(_) => {
                    for inner in Region::within(&statement.item) {
                        self.region(inner, Some(id));
                    }
                }
            }
        }
    }

    pub(super) fn declare(&mut self, declarations: &Declarations) {
        let words = self.words;
        for declaration in declarations {
            let mentions = words.in_span(declaration.span);
            if !self.outline.subprograms.any_has_effect(mentions)
                || !matches!(declaration.item, Declaration::Object(_))
            {
                self.declarations.add(declaration);
            }
            let name = match &declaration.item {
                Declaration::SubprogramBody(body) => name_of(words, &body.specification),
                Declaration::SubprogramInstantiation(it) => words.first(it.ident.tree.token),
                Declaration::Alias(alias) => {
                    let name = self.resolve(&words.first(alias.designator.tree.token));
                    self.alias(&name, words.in_span(alias.name.span));
                    name
                }
                _ => continue,
            };
            for word in mentions {
                for meaning in self.meanings(word) {
                    self.liveness.name_reads(self.unit, &name, &meaning);
                }
            }
        }
    }

    /// Whatever is assigned to an alias is read through its object, which is among `words`.
    fn alias(&mut self, alias: &str, words: &[String]) {
        for word in words {
            if !self.is_own_object(word) {
                continue;
            }
            for meaning in self.meanings(word) {
                self.liveness.name_reads(self.unit, &meaning, alias);
            }
        }
        if words
            .iter()
            .any(|it| self.outline.global_names.contains(it))
        {
            // Any unit may read a package's object. A statement with no text stands for them all.
            let readers = self.add_text(0..0, None, StatementRole::Wiring);
            self.liveness.reads(readers, alias);
            self.liveness.keep(readers);
        }
    }

    pub(super) fn add_statement(
        &mut self,
        label: Option<&Ident>,
        span: TokenSpan,
        parent: Option<StatementId>,
        role: StatementRole,
    ) -> StatementId {
        let mut range = self.words.text.statement(span);
        if let Some(label) = label {
            range.start = self.words.text.start(label.token);
        }
        self.add_text(range, parent, role)
    }

    fn add_text(
        &mut self,
        range: Range<usize>,
        parent: Option<StatementId>,
        role: StatementRole,
    ) -> StatementId {
        let file = self.words.text.file.id;
        self.statements.push(Excerpt { file, range });
        self.liveness.add_statement(self.unit, parent, role)
    }

    pub(super) fn role(&self, target: &WithTokenSpan<Target>, span: TokenSpan) -> StatementRole {
        let text = self.words.text;
        let after_target = text.range(target.span).end..text.statement(span).end;
        match self.words.in_range(&after_target) {
            [_operator, _value, _semicolon] => StatementRole::Wiring,
            words if words.iter().any(|it| self.is_own_object(it)) => StatementRole::Logic,
            _ => StatementRole::Wiring,
        }
    }

    pub(super) fn assignment(
        &mut self,
        statement: StatementId,
        target: &WithTokenSpan<Target>,
        span: TokenSpan,
    ) {
        self.reads(statement, span);
        for name in self.words.targets(target) {
            self.writes(statement, &name);
        }
    }

    pub(super) fn call(&mut self, statement: StatementId, call: &WithTokenSpan<CallOrIndexed>) {
        self.reads(statement, call.span);
        let subprograms = &self.outline.subprograms;
        let call = ProcedureCall::of(self.words, &call.item);
        let Some(arguments) = subprograms.written_arguments(&call) else {
            return self.liveness.keep(statement);
        };
        for name in arguments {
            self.writes(statement, &name);
        }
        for name in subprograms.written_outside(&call) {
            // The procedure may not see the caller's variable of that name.
            self.writes(statement, name);
            if self.outline.entities[self.unit].objects.contains(name) {
                self.liveness.writes(statement, name);
            }
        }
    }

    pub(super) fn keep(&mut self, statement: StatementId, span: TokenSpan) {
        self.reads(statement, span);
        self.liveness.keep(statement);
    }

    pub(super) fn reads(&mut self, statement: StatementId, span: TokenSpan) {
        let words = self.words.in_span(span);
        if self.outline.subprograms.any_has_effect(words) {
            self.liveness.keep(statement);
        }
        let mut follows_dot = false;
        for word in words {
            self.liveness.reads(statement, &self.resolve(word));
            // `rtl.count` is the architecture's, even where a variable hides that name.
            if follows_dot {
                self.liveness.reads(statement, word);
            }
            follows_dot = word == ".";
        }
    }

    fn writes(&mut self, statement: StatementId, word: &str) {
        if self.is_own_object(word) {
            self.liveness.writes(statement, &self.resolve(word));
        } else {
            self.liveness.keep(statement);
        }
    }

    /// Whether `word` names a signal or a variable of this entity, and nothing that others share.
    pub(super) fn is_own_object(&self, word: &str) -> bool {
        let is_in_process = self.process.as_ref().is_some_and(|it| it.1.contains(word));
        let is_in_entity = self.outline.entities[self.unit].objects.contains(word);
        (is_in_process || is_in_entity) && !self.outline.global_names.contains(word)
    }

    /// The name under which [`Liveness`] knows what `word` means in a statement. Two processes often
    /// have variables of one name.
    fn resolve(&self, word: &str) -> String {
        match &self.process {
            Some((process, names)) if names.contains(word) => format!("{word} of {process}"),
            _ => word.into(),
        }
    }

    /// What `word` may mean in a declaration, which does not see those after it.
    fn meanings(&self, word: &str) -> [String; 2] {
        [self.resolve(word), word.into()]
    }
}
