//! Finds the declarations that nothing mentions once the dead statements are gone.
//!
//! A dead memory or shared variable would still keep a run from proving that it is at rest, and an
//! attribute of a dead instance would not compile.

use std::collections::HashMap;
use std::ops::Range;

use vhdl_lang::ast::token_range::WithTokenSpan;
use vhdl_lang::ast::{Attribute, Declaration, EntityName, InstantiationList};

use super::subprograms::name_of;
use super::words::UnitWords;

/// The declarations of one architecture, at any depth, that may be taken out.
#[derive(Clone)]
pub(super) struct ArchitectureDeclarations<'o, 'a> {
    pub words: &'o UnitWords<'a>,
    removable: Vec<RemovableDeclaration>,
}

#[derive(Clone)]
struct RemovableDeclaration {
    range: Range<usize>,
    /// It stays if any of these is mentioned.
    names: Vec<String>,
}

impl<'o, 'a> ArchitectureDeclarations<'o, 'a> {
    pub(super) fn new(words: &'o UnitWords<'a>) -> Self {
        Self {
            words,
            removable: Vec::new(),
        }
    }

    pub(super) fn add(&mut self, declaration: &WithTokenSpan<Declaration>) {
        let names = self.names_of(&declaration.item);
        // An operator may be called with no mention, as `??` is.
        let is_identifier = |name: &String| name.starts_with(|it: char| it.is_alphabetic());
        if names.is_empty() || !names.iter().all(is_identifier) {
            return;
        }
        let range = self.words.text.statement(declaration.span);
        // The parser makes several declarations of `attribute keep of a, b : signal is true`.
        match self.removable.last_mut() {
            Some(last) if last.range.end == range.end => last.names.extend(names),
            _ => self.removable.push(RemovableDeclaration { range, names }),
        }
    }

    fn names_of(&self, declaration: &Declaration) -> Vec<String> {
        let words = self.words;
        let mut tokens = Vec::new();
        match declaration {
            Declaration::Object(it) => tokens.extend(it.idents.iter().map(|it| it.tree.token)),
            Declaration::File(it) => tokens.extend(it.idents.iter().map(|it| it.tree.token)),
            Declaration::Component(it) => tokens.push(it.ident.tree.token),
            Declaration::Alias(it) if it.signature.is_none() => {
                tokens.push(it.designator.tree.token);
            }
            Declaration::SubprogramBody(it) => return vec![name_of(words, &it.specification)],
            Declaration::SubprogramDeclaration(it) => {
                return vec![name_of(words, &it.specification)];
            }
            Declaration::Attribute(Attribute::Specification(it)) => {
                if let EntityName::Name(tag) = &it.entity_name {
                    tokens.push(tag.designator.token);
                }
            }
            Declaration::Configuration(it) => match &it.spec.instantiation_list {
                InstantiationList::Labels(labels) => {
                    tokens.extend(labels.iter().map(|it| it.token))
                }
                _ => tokens.push(it.spec.component_name.span.end_token),
            },
            _ => {}
        }
        tokens.into_iter().map(|token| words.first(token)).collect()
    }

    /// `dead` are the statements that are taken out of the file, and `watched` the LCD's nets.
    pub(super) fn unused_declarations(
        &self,
        dead: &[Range<usize>],
        watched: &[String],
    ) -> Vec<Range<usize>> {
        let words = self.words;
        let mut is_set_aside = vec![false; words.words.len()];
        let declared = self.removable.iter().map(|it| &it.range);
        for range in dead.iter().chain(declared) {
            is_set_aside[words.indices(range)].fill(true);
        }
        let mut pending: Vec<&String> = watched.iter().collect();
        for (word, is_set_aside) in words.words.iter().zip(is_set_aside) {
            if !is_set_aside {
                pending.push(word);
            }
        }

        let mut by_name: HashMap<&String, Vec<usize>> = HashMap::new();
        for (index, declaration) in self.removable.iter().enumerate() {
            for name in &declaration.names {
                by_name.entry(name).or_default().push(index);
            }
        }
        let mut stays = vec![false; self.removable.len()];
        while let Some(word) = pending.pop() {
            for index in by_name.remove(word).unwrap_or_default() {
                stays[index] = true;
                pending.extend(words.in_range(&self.removable[index].range));
            }
        }
        let unused = self.removable.iter().zip(stays).filter(|(_, stays)| !stays);
        unused.map(|(it, _)| it.range.clone()).collect()
    }
}
