//! What the front ends share to gather a design's comments.

use crate::circuit::{CommentLine, Design, FileId, SourceLocation};
use std::collections::BTreeSet;

pub(super) fn unit_files(design: &Design) -> BTreeSet<FileId> {
    design.units.iter().map(|unit| unit.location.file).collect()
}

pub(super) fn comment_line(text: &str, file: FileId, line: u32) -> CommentLine {
    CommentLine {
        text: text.into(),
        location: SourceLocation { file, line },
    }
}
