//! The scans of all the user's Verilog files, and where each name is defined.

use std::collections::HashMap;

use super::scan::{FileScan, Instantiation, VerilogDefinition};
use crate::circuit::{FileId, Language, SourceLocation, UnitOutline};
use crate::project::{FileOrigin, Sources};

pub(crate) struct VerilogIndex {
    /// By file id. The scan of a VHDL file, or of one that lcdsim supplies and that is no stub, is empty.
    scans: Vec<FileScan>,
    by_name: HashMap<String, Vec<DefinitionId>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct DefinitionId {
    pub file: FileId,
    /// The position among the file's definitions.
    pub index: usize,
}

impl VerilogIndex {
    pub(crate) fn scan(sources: &Sources) -> Self {
        let mut scans = Vec::new();
        let mut by_name: HashMap<String, Vec<DefinitionId>> = HashMap::new();
        for source in sources.files() {
            let is_supplied = source.origin == FileOrigin::Supplied && !source.is_stub;
            if source.language != Language::Verilog || is_supplied {
                scans.push(FileScan::default());
                continue;
            }
            let file = FileId(scans.len());
            let scan = FileScan::of(source.original());
            for (index, definition) in scan.definitions.iter().enumerate() {
                let ids = by_name.entry(definition.name.clone()).or_default();
                ids.push(DefinitionId { file, index });
            }
            scans.push(scan);
        }
        Self { scans, by_name }
    }

    /// An outline of each module. A file that defines a module twice in a row, under `ifdef` and
    /// `else`, gives one.
    pub(crate) fn outlines(&self) -> Vec<UnitOutline> {
        let mut outlines = Vec::new();
        for (file, scan) in self.files() {
            for definition in &scan.definitions {
                if !definition.is_module {
                    continue;
                }
                let instances = self.instances_in(definition);
                outlines.push(UnitOutline {
                    name: definition.name.clone(),
                    language: Language::Verilog,
                    location: SourceLocation {
                        file,
                        line: definition.line,
                    },
                    children: instances.map(|instance| instance.module.clone()).collect(),
                    has_ports: definition.has_ports,
                });
            }
        }
        outlines.dedup_by(|one, other| {
            one.name == other.name && one.location.file == other.location.file
        });
        outlines
    }

    pub(super) fn file(&self, file: FileId) -> &FileScan {
        &self.scans[file.0]
    }

    pub(super) fn files(&self) -> impl Iterator<Item = (FileId, &FileScan)> {
        (0..).map(FileId).zip(&self.scans)
    }

    pub(super) fn definition(&self, id: DefinitionId) -> &VerilogDefinition {
        &self.file(id.file).definitions[id.index]
    }

    pub(super) fn location(&self, id: DefinitionId) -> SourceLocation {
        SourceLocation {
            file: id.file,
            line: self.definition(id).line,
        }
    }

    pub(super) fn definitions_of(&self, name: &str) -> &[DefinitionId] {
        match self.by_name.get(name) {
            Some(ids) => ids,
            None => &[],
        }
    }

    /// An instance without a name looks like a call of a task, so it counts only if its module is
    /// defined.
    pub(super) fn instances_in<'a>(
        &'a self,
        definition: &'a VerilogDefinition,
    ) -> impl Iterator<Item = &'a Instantiation> {
        definition.instantiations.iter().filter(|instance| {
            instance.nameless_at.is_none() || self.by_name.contains_key(&instance.module)
        })
    }
}
