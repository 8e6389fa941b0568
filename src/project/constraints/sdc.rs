//! SDC, and the `.xdc` and `.pdc` files that extend it:
//!
//! ```text
//! create_clock -period 20 [get_ports clk]
//! set_property PACKAGE_PIN W5 [get_ports clk]
//! ```

use super::parsed::Constraints;
use super::rate::{NS, hertz, parse_unit};
use crate::project::tcl::TclCommand;

/// `file` is all the commands of the file, where variables are looked up.
pub(super) fn read_command(
    command: &TclCommand,
    file: &[TclCommand],
    constraints: &mut Constraints,
) {
    if command.is("create_clock") {
        // A clock without a target is a virtual one.
        let Some(port) = selected_port(command).or(bare_target(command)) else {
            return;
        };
        let number_and_unit = command.after("-period").iter().take(2);
        let period: Vec<String> = number_and_unit.map(|word| substitute(word, file)).collect();
        if let Some(hz) = hertz(&period, NS) {
            constraints.add_clock(Some(port), hz, command.line);
        }
    } else if command.is("set_property")
        && let Some(port) = selected_port(command)
        && let Some(pin) = command.after("PACKAGE_PIN").first()
    {
        constraints.add_location(port, pin);
    }
}

/// The `clk` of `[get_ports clk]` or `[get_nets clk]`.
fn selected_port(command: &TclCommand) -> Option<&str> {
    for getter in ["get_ports", "get_nets"] {
        if let Some(port) = command
            .after(getter)
            .iter()
            .find(|word| !word.starts_with('-'))
        {
            return Some(port);
        }
    }
    None
}

/// The `clk` of `create_clock -period 20 clk`.
fn bare_target(command: &TclCommand) -> Option<&str> {
    for [previous, word] in command.words.array_windows() {
        let is_name = word.starts_with(char::is_alphabetic) && parse_unit(word).is_none();
        if is_name && previous != "-name" {
            return Some(word);
        }
    }
    None
}

/// `20.0` for `$period`, if the file has `set period 20.0`. Any other word stays as it is.
fn substitute(word: &str, file: &[TclCommand]) -> String {
    let Some(variable) = word.strip_prefix('$') else {
        return word.into();
    };
    for command in file {
        if let [_, name, value @ ..] = command.words.as_slice()
            && command.is("set")
            && name == variable
        {
            return match value.first() {
                Some(value) => value.clone(),
                None => word.into(),
            };
        }
    }
    word.into()
}
