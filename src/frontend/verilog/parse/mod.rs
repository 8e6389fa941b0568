//! Verilog as statements, each of which knows its place in the staged copies.
//!
//! 1. `texts` holds the copies of one design.
//! 2. `preprocess` follows their includes, conditionals and macros, and gives one list of tokens.
//! 3. `items`, `declarations` and `statements` read those tokens as the types of `tree`, through the
//!    `cursor`. An expression stays a span of tokens.
//! 4. `rewrite` turns edits to the tokens back into copies, in which every line keeps its number.
//!
//! A simulator has accepted the design by now, so nothing here reports an error. An item that the
//! parser does not know is passed over.

mod cursor;
mod declarations;
mod items;
mod preprocess;
mod rewrite;
mod statements;
mod texts;
mod tree;

pub(super) use self::cursor::{bracket_end, split_at_commas, split_choice};
pub(super) use self::declarations::is_net_type;
pub(super) use self::items::parse_modules;
pub(super) use self::preprocess::Preprocessed;
pub(super) use self::rewrite::TokenEdits;
pub(super) use self::texts::StagedTexts;
pub(super) use self::tree::{
    AssignmentSpans, Connection, Event, EventControl, EventEdge, Module, ModuleInstance, Operator,
    ProceduralBlock, ProcessKind, Span, Statement, StatementKind, Subroutine,
};
