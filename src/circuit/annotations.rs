//! What the sources say that elaboration does not keep. A clock's rate is often stated only here.

use super::{Constant, SourceLocation};

#[derive(Clone, Debug, Default)]
pub struct Annotations {
    /// The comments of the files that define the design's units, by file and then by line.
    pub comments: Vec<CommentLine>,
    /// Numbers whose names are lost in elaboration, such as Verilog's macros.
    pub constants: Vec<Constant>,
}

/// One line of a comment.
#[derive(Clone, Debug)]
pub struct CommentLine {
    pub text: String,
    pub location: SourceLocation,
}
