//! Standard output and standard error. All that a command prints goes through here, where text
//! from users' files is kept from starting a CI command.
//!
//! Colours are dropped unless the stream is a terminal and `NO_COLOR` is unset. A failure to print,
//! as under `| head`, is ignored: it must not change the exit status.

use std::io::Write;

use crate::report::terminal;
use crate::text::{data_without_ci_commands, without_ci_commands};

/// `text` must be whole lines, or a command could span two calls.
pub(super) fn print(text: &str) {
    let _ = anstream::stdout().write_all(without_ci_commands(text).as_bytes());
}

/// Prints JSON or TOML, which a program will read.
pub(super) fn print_data(data: &str) {
    let _ = anstream::stdout().write_all(data_without_ci_commands(data).as_bytes());
}

pub(super) fn print_error(message: &str) {
    let text = without_ci_commands(&terminal::failure(message));
    let _ = anstream::stderr().write_all(text.as_bytes());
}

/// Prints the help or the version that was asked for, or what is wrong with the arguments.
pub(super) fn print_usage(error: &clap::Error) {
    let text = without_ci_commands(&error.render().ansi().to_string());
    let _ = if error.use_stderr() {
        anstream::stderr().write_all(text.as_bytes())
    } else {
        anstream::stdout().write_all(text.as_bytes())
    };
}
