//! The comments of a VHDL design, which elaboration drops and which may give a clock rate.

use crate::circuit::{
    Annotations, CommentLine, Constant, ConstantValue, Design, FileId, SourceLocation,
};
use crate::frontend::comments::{comment_line, unit_files};
use crate::project::Sources;
use crate::text::verilog_lexer::{self, Token};
use std::collections::BTreeSet;

pub(super) fn annotations(sources: &Sources, design: &Design) -> Annotations {
    let mut comments = Vec::new();
    for file in unit_files(design) {
        for (line, text) in (1..).zip(sources.file(file).text.lines()) {
            if let Some((_, comment)) = text.split_once("--") {
                comments.push(comment_line(comment, file, line));
            }
        }
    }
    Annotations {
        comments,
        constants: Vec::new(),
    }
}
