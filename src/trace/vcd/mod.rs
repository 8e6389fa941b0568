//! Value change dumps.
//!
//! The reader is our own. The `vcd` crate allocates for every vector of every signal and stops at
//! VHDL's `U`, `L` and `H`. `wellen` panics on odd values, skips time that runs backwards, and
//! gives no line numbers. This one looks only at the pins' values.
//!
//! `words` splits the text at white space. `header` reads the declarations from those words and
//! records each signal's identifier in `codes`; `body` then reads the value changes.

mod body;
mod codes;
mod header;
mod words;

pub(super) use header::open;
