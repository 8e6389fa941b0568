//! The comments of a VHDL design, which elaboration drops and which may give a clock rate.

use crate::circuit::{Annotations, Design};
use crate::frontend::comments::{comment_line, unit_files};
use crate::project::Sources;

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
