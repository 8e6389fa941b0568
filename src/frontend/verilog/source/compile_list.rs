//! The Verilog definitions and files that one top needs.

use std::collections::BTreeSet;

use super::index::{DefinitionId, VerilogIndex};
use super::order::compile_order;
use super::ranking::FileRank;
use super::scan::Instantiation;
use crate::circuit::{FileId, SourceLocation, UnitOutline};
use crate::project::Sources;

#[derive(Debug, Default)]
pub(crate) struct CompileList {
    /// Macros and packages come before their users. Included files are left to their includers.
    pub files: Vec<FileId>,
    /// Instances of modules that no Verilog file defines.
    pub undefined: Vec<(SourceLocation, Instantiation)>,
    /// The top, and every definition that it uses at any depth.
    pub(super) needed: Vec<DefinitionId>,
    ambiguities: Vec<AmbiguousDefinition>,
}

/// A name that two different files of equal rank define.
#[derive(Debug)]
struct AmbiguousDefinition {
    name: String,
    used: SourceLocation,
    ignored: SourceLocation,
}

impl CompileList {
    pub(crate) fn of(top: &UnitOutline, sources: &Sources, index: &VerilogIndex) -> Self {
        let mut walk = HierarchyWalk {
            sources,
            index,
            top_file: top.location.file,
            list: Self::default(),
            needed_names: BTreeSet::new(),
        };
        walk.need(&top.name, top.location.file);
        // Each definition that is visited may add more.
        let mut next = 0;
        while let Some(&id) = walk.list.needed.get(next) {
            walk.visit(id);
            next += 1;
        }
        let mut list = walk.list;
        list.files = compile_order(sources, index, &list.needed);
        list
    }

    /// A note for the user on each choice between definitions that was arbitrary.
    pub(crate) fn caveats(&self, sources: &Sources) -> Vec<String> {
        let mut caveats = Vec::new();
        for ambiguity in &self.ambiguities {
            caveats.push(format!(
                "`{}` is defined at {}, which was used, and at {}; name the files to choose",
                ambiguity.name,
                sources.describe(ambiguity.used),
                sources.describe(ambiguity.ignored)
            ));
        }
        caveats
    }
}

struct HierarchyWalk<'a> {
    sources: &'a Sources,
    index: &'a VerilogIndex,
    top_file: FileId,
    list: CompileList,
    needed_names: BTreeSet<&'a str>,
}

impl<'a> HierarchyWalk<'a> {
    fn visit(&mut self, id: DefinitionId) {
        let index = self.index;
        let definition = index.definition(id);
        for instance in index.instances_in(definition) {
            if index.definitions_of(&instance.module).is_empty() {
                let location = SourceLocation {
                    file: id.file,
                    line: instance.line,
                };
                self.list.undefined.push((location, instance.clone()));
            }
        }
        let mut words: Vec<&String> = definition.words.iter().collect();
        for file in self.sources.with_includes([id.file]) {
            words.extend(&index.file(file).file_scope_words);
        }
        for name in words {
            let Some(&first) = index.definitions_of(name).first() else {
                continue;
            };
            // A package is needed wherever it is mentioned, and so is a module that a header or a
            // macro names.
            let is_used = !index.definition(first).is_module
                || !definition.words.contains(name)
                || definition
                    .instantiations
                    .iter()
                    .any(|instance| instance.module == *name);
            if is_used && !self.needed_names.contains(name.as_str()) {
                self.need_best_definition(name, id.file);
            }
        }
    }

    fn need_best_definition(&mut self, name: &'a str, user: FileId) {
        let mut ranked = Vec::new();
        for &id in self.index.definitions_of(name) {
            ranked.push((
                FileRank::of(self.sources, id.file, name, user, self.top_file),
                id,
            ));
        }
        let Some((best_rank, best)) = ranked.iter().min_by_key(|(rank, _)| rank) else {
            return;
        };
        let best_text = &self.sources.file(best.file).text;
        for (rank, other) in &ranked {
            if rank == best_rank && self.sources.file(other.file).text != *best_text {
                self.list.ambiguities.push(AmbiguousDefinition {
                    name: name.into(),
                    used: self.index.location(*best),
                    ignored: self.index.location(*other),
                });
            }
        }
        self.need(name, best.file);
    }

    /// Adds every definition of `name` in `file`, which may hold two, under `ifdef` and `else`.
    fn need(&mut self, name: &'a str, file: FileId) {
        self.needed_names.insert(name);
        for &id in self.index.definitions_of(name) {
            if id.file == file {
                self.list.needed.push(id);
            }
        }
    }
}
