//! A small Tcl evaluator, for `.sdc`, `.xdc`, `.pdc`, `.qsf` and `.qip` files.
//!
//! It works out variables, arithmetic, conditions, loops, procedures and `source`, and lists the
//! FPGA tool's own commands with their final words. It starts no program and writes no file, and
//! its work is bounded. What it cannot work out is kept, with a doubt that says why.
//!
//! - `syntax` splits a script into commands and words, and `list` splits a list.
//! - `interpreter` substitutes words and holds the variables. `control` has the commands that run
//!   other scripts.
//! - `expr` does arithmetic, and `functions` has the commands that only return a value.
//! - `command` is the result.

mod command;
mod control;
mod expr;
mod functions;
mod interpreter;
mod list;
mod syntax;
#[cfg(test)]
mod tests;

pub(super) use self::command::{TclCommand, TclWord};
pub(super) use self::functions::INNER_OBJECT;
pub(super) use self::interpreter::TclInterpreter;
