//! The staged copies of one design, in memory.

use std::collections::BTreeMap;

use crate::circuit::{Design, FileId};
use crate::error::Error;
use crate::project::Sources;
use crate::tools::write_file;

#[derive(Clone, Default)]
pub(crate) struct StagedTexts {
    /// The files that a tool is given, in order. They include the others.
    pub roots: Vec<FileId>,
    pub files: BTreeMap<FileId, StagedText>,
    /// Further copies of files that are included more than once, where each place needs its own.
    pub duplicates: Vec<StagedText>,
    /// The names and the values of the macros that the command line defines.
    pub defines: Vec<(String, String)>,
}

#[derive(Clone)]
pub(crate) struct StagedText {
    /// From the staging folder.
    pub path: String,
    pub bytes: Vec<u8>,
}

impl StagedTexts {
    pub(crate) fn of(sources: &Sources, design: &Design) -> Self {
        let mut texts = Self {
            roots: design.files.clone(),
            ..Self::default()
        };
        for id in sources.with_includes(design.files.iter().copied()) {
            let file = sources.file(id);
            let text = StagedText {
                path: file.staged.clone(),
                bytes: file.bytes.clone(),
            };
            texts.files.insert(id, text);
        }
        for define in sources.defines_for(&design.top().name, design.top().location.file) {
            texts.define(&define.name, &define.value);
        }
        texts
    }

    pub(crate) fn define(&mut self, name: &str, value: &str) {
        self.defines.push((name.into(), value.into()));
    }

    /// Puts these texts in place of the staged copies.
    pub(crate) fn write(&self, sources: &Sources) -> Result<(), Error> {
        for text in self.files.values().chain(&self.duplicates) {
            write_file(&sources.folder().join(&text.path), &text.bytes)?;
        }
        Ok(())
    }

    /// A design whose first file includes the others, which are `1.vh`, `2.vh` and so on.
    #[cfg(test)]
    pub(crate) fn from_files(files: &[&str]) -> Self {
        let mut texts = Self {
            roots: vec![FileId(0)],
            ..Self::default()
        };
        for (index, file) in files.iter().enumerate() {
            let text = StagedText {
                path: format!("{index}.vh"),
                bytes: file.as_bytes().into(),
            };
            texts.files.insert(FileId(index), text);
        }
        texts
    }
}
