//! One HDL file and its staged copy.

use std::path::PathBuf;

use super::paths::plain_name;
use crate::circuit::{FileId, Language};
use crate::text;
use crate::text::edit::{self, Edit};

/// How a file came to be a source. Of two files that define one unit, the earlier variant wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FileOrigin {
    /// Named on the command line.
    Named,
    /// Listed by a project file.
    Listed,
    /// Found in a folder, or through an `include`.
    Found,
    /// Found, but it looks like a backup: `lcd - Copy.v`, or a file in `old/`. Also a file that a
    /// project uses only in simulation.
    Spare,
    /// Written by lcdsim.
    Supplied,
}

#[derive(Clone, Debug)]
pub struct SourceFile {
    /// The path as the user would write it.
    pub path: PathBuf,
    /// The copy's path from the staging folder.
    pub staged: String,
    pub language: Language,
    pub origin: FileOrigin,
    /// Whether lcdsim wrote it for a unit in the other language. It then has that unit's path and line.
    pub is_stub: bool,
    /// The copy's content. Bytes of a legacy code page stay as they are, since a string's bytes are
    /// what the LCD gets.
    pub bytes: Vec<u8>,
    /// The user's file, decoded.
    pub text: String,
    original: Vec<u8>,
    includes: Vec<FileId>,
    /// The edits that every copy has, such as those that point the paths in strings at the staged copies.
    path_edits: Vec<Edit>,
}

impl SourceFile {
    pub(super) fn new(
        id: FileId,
        path: PathBuf,
        language: Language,
        origin: FileOrigin,
        content: &[u8],
    ) -> Self {
        Self {
            staged: format!("src/{:04}_{}", id.0, plain_name(&path).to_ascii_lowercase()),
            path,
            language,
            origin,
            is_stub: false,
            bytes: Vec::new(),
            text: text::decode(content),
            original: text::normalise(content),
            includes: Vec::new(),
            path_edits: Vec::new(),
        }
    }

    /// The content before any edit. The spans of edits point into it.
    pub fn original(&self) -> &[u8] {
        &self.original
    }

    /// The files that this one includes directly.
    pub fn includes(&self) -> &[FileId] {
        &self.includes
    }

    pub(super) fn add_include(&mut self, included: FileId) {
        self.includes.push(included);
    }

    pub(super) fn add_path_edit(&mut self, edit: Edit) {
        self.path_edits.push(edit);
    }

    /// Sets the copy's content to the original with `edits` and the path edits.
    pub(super) fn set_edits(&mut self, mut edits: Vec<Edit>) {
        edits.extend_from_slice(&self.path_edits);
        self.bytes = edit::apply(&self.original, edits);
    }
}
