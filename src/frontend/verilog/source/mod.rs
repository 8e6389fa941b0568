//! Verilog as text.

pub(crate) mod closure;
pub(crate) mod hoist;
pub(crate) mod lexer;
pub(crate) mod mend;
pub(crate) mod scan;
