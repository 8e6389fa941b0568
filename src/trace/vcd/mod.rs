//! Value change dumps.
//!
//! The reader is our own. The `vcd` crate allocates for every vector of every signal and stops at
//! VHDL's `U`, `L` and `H`. `wellen` panics on odd values, skips time that runs backwards, and
//! gives no line numbers.
//!
//! `words` splits the text at white space, and `parser` knows the syntax; `--trace` reads a
//! simulator's dump with it too. `header` makes signals of the declarations and records each one's
//! identifier in `codes`; `body` then hands on the pins' changes.

mod body;
mod codes;
mod header;
mod parser;
mod words;

pub(super) use header::open;
pub(crate) use parser::{VcdDeclaration, VcdParser, VcdValue, VcdVisitor};
