//! Reads the small part of C++ that Verilator writes.
//!
//! `lexer.rs` gives tokens, `outline.rs` finds the classes, constants and functions among them, and
//! `parser.rs` makes a function's body the tree of `syntax.rs`. What is not understood becomes an
//! opaque type or an unreadable statement, and is never guessed at.

mod lexer;
mod outline;
mod parser;
mod syntax;

pub(super) use self::lexer::cpp_tokens;
pub(super) use self::outline::{CppFunction, CppOutline};
pub(super) use self::syntax::{CppDeclaration, CppExpression, CppStatement, CppType};
