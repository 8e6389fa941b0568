//! Text on its way in and out, whatever it is about.
//!
//! - `file` reads a user's file within a size limit, and `encoding` decodes it.
//! - [`verilog_lexer`] splits Verilog into tokens.
//! - [`edit`] applies insertions and replacements to a copy of a file.
//! - `display` makes text safe to print, and `ci_commands` safe for a CI service's log.

mod ci_commands;
mod display;
pub(crate) mod edit;
mod encoding;
mod file;
#[cfg(test)]
pub(crate) mod fuzz;
pub(crate) mod verilog_lexer;

pub(crate) use self::ci_commands::{data_without_ci_commands, without_ci_commands};
pub(crate) use self::display::{printable, usage_cause};
pub(crate) use self::encoding::{decode, normalise};
pub(crate) use self::file::{DesignFileError, MAX_FILE_BYTES, read, read_design_file};
