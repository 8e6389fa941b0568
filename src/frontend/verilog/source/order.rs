//! The order in which to compile a top's files.
//!
//! FPGA tools read a project as one text, so a macro or a type may come from a file that nothing
//! includes. Such a file is added here, before its users.

use std::collections::BTreeSet;

use super::index::{DefinitionId, VerilogIndex};
use super::ranking::FileRank;
use super::scan::FileScan;
use crate::circuit::FileId;
use crate::project::Sources;

/// The files to hand to a tool for the `needed` definitions. Included files are left out.
pub(super) fn compile_order(
    sources: &Sources,
    index: &VerilogIndex,
    needed: &[DefinitionId],
) -> Vec<FileId> {
    let mut sorter = FileSorter {
        sources,
        index,
        needed,
        type_files: type_files(sources, index),
        visited: BTreeSet::new(),
        order: Vec::new(),
    };
    for id in needed {
        sorter.add_after_dependencies(id.file);
    }
    let mut order = sorter.order;
    let included = included_by(sources, &order);
    // Files that include each other behind guards would otherwise all drop out.
    order.retain(|file| !included.contains(file) || included_by(sources, &[*file]).contains(file));
    order
}

/// The files that `files` include, directly or not.
fn included_by(sources: &Sources, files: &[FileId]) -> BTreeSet<FileId> {
    let direct = files.iter().flat_map(|&file| sources.file(file).includes());
    sources.with_includes(direct.copied())
}

/// The files that hold types and no module or package, and that no file includes.
fn type_files(sources: &Sources, index: &VerilogIndex) -> Vec<FileId> {
    let mut files = Vec::new();
    for (file, scan) in index.files() {
        if scan.definitions.is_empty()
            && scan.file_scope_words.contains("typedef")
            && !sources
                .files()
                .iter()
                .any(|other| other.includes().contains(&file))
        {
            files.push(file);
        }
    }
    files
}

/// A depth-first topological sort.
struct FileSorter<'a> {
    sources: &'a Sources,
    index: &'a VerilogIndex,
    needed: &'a [DefinitionId],
    type_files: Vec<FileId>,
    visited: BTreeSet<FileId>,
    order: Vec<FileId>,
}

impl FileSorter<'_> {
    fn add_after_dependencies(&mut self, file: FileId) {
        if !self.visited.insert(file) {
            return;
        }
        for dependency in self.dependencies(file) {
            self.add_after_dependencies(dependency);
        }
        self.order.push(file);
    }

    /// The files with the macros, the types and the packages that `file` may use, in that order.
    fn dependencies(&self, file: FileId) -> Vec<FileId> {
        let with_includes = self.sources.with_includes([file]);
        let scans: Vec<&FileScan> = with_includes
            .iter()
            .map(|&id| self.index.file(id))
            .collect();
        let mut dependencies = Vec::new();
        for name in scans.iter().flat_map(|scan| &scan.macros_used) {
            if !scans.iter().any(|scan| scan.macros_defined.contains(name)) {
                dependencies.extend(self.file_defining_macro(name, file));
            }
        }
        dependencies.extend(&self.type_files);
        for &id in self.needed {
            let definition = self.index.definition(id);
            if !definition.is_module && scans.iter().any(|scan| scan.mentions(&definition.name)) {
                dependencies.push(id.file);
            }
        }
        dependencies
    }

    /// Prefers a file that is needed anyway.
    fn file_defining_macro(&self, name: &str, user: FileId) -> Option<FileId> {
        let (best, _) = self
            .index
            .files()
            .filter(|(_, scan)| scan.macros_defined.contains(name))
            .min_by_key(|&(file, _)| {
                let is_needed = self.needed.iter().any(|id| id.file == file);
                (
                    !is_needed,
                    FileRank::of(self.sources, file, name, user, user),
                )
            })?;
        Some(best)
    }
}
