//! Says why neither Verilator nor Icarus took a design.

use std::collections::BTreeMap;

use super::primitives;
use super::source::CompileList;
use crate::circuit::UnitOutline;
use crate::error::{Error, ErrorKind, list};
use crate::project::Sources;
use crate::tools::first_lines;

/// How the tools say that a module is not defined.
const MISSING_MODULE_PHRASES: [&str; 3] = [
    "Cannot find file containing",
    "Can't resolve module",
    "Unknown module type",
];

/// Why one tool did not elaborate a design.
pub(super) enum ToolRefusal {
    /// The tool ran, and printed these errors.
    Messages(String),
    /// The tool is missing, too old or broken.
    Unusable(Error),
}

pub(super) enum CompileFailure {
    BadDesign(Error),
    /// Neither tool could be run, so nothing is known about the design.
    NoUsableTool(Error),
}

pub(super) fn diagnose(
    sources: &Sources,
    top: &UnitOutline,
    compile_list: &CompileList,
    verilator: ToolRefusal,
    icarus: ToolRefusal,
) -> CompileFailure {
    let mut help = "fix the first of these errors".to_owned();
    let (tool, messages) = match (verilator, icarus) {
        (ToolRefusal::Messages(messages), _) => ("Verilator", messages),
        (ToolRefusal::Unusable(verilator), ToolRefusal::Messages(messages)) => {
            help += &format!(
                ". Verilator takes more than Icarus, but {}; {}",
                verilator.message, verilator.help
            );
            ("Icarus", messages)
        }
        (ToolRefusal::Unusable(verilator), ToolRefusal::Unusable(icarus)) => {
            return CompileFailure::NoUsableTool(neither_is_usable(verilator, &icarus));
        }
    };
    if let Some(error) = missing_modules(sources, top, compile_list, &messages) {
        return CompileFailure::BadDesign(error);
    }
    let quoted = first_lines(&sources.restore_paths(&messages));
    let message = format!("{tool} could not compile `{}`:\n{quoted}", top.name);
    CompileFailure::BadDesign(Error::new(message, help))
}

/// Verilator's error, since it is the better tool to have; and Icarus's too, if it is installed.
fn neither_is_usable(verilator: Error, icarus: &Error) -> Error {
    if icarus.kind == ErrorKind::ToolMissing {
        return verilator;
    }
    Error::of_kind(
        verilator.kind,
        format!("{}; and {}", verilator.message, icarus.message),
        format!("{}. Or {}", verilator.help, icarus.help),
    )
}

/// How far a tool got. With no syntax error it read the whole text, which counts as `u32::MAX`.
pub(super) fn first_syntax_error_line(messages: &str) -> u32 {
    let Some(error) = messages.lines().find(|line| line.contains("syntax error")) else {
        return u32::MAX;
    };
    let line_number = error.split(':').find_map(|field| field.parse().ok());
    line_number.unwrap_or(0)
}

/// The error for modules that no file defines, if those are what the tool's `messages` are about.
pub(super) fn missing_modules(
    sources: &Sources,
    top: &UnitOutline,
    compile_list: &CompileList,
    messages: &str,
) -> Option<Error> {
    let mut words_in_errors = Vec::new();
    for line in messages.lines() {
        if MISSING_MODULE_PHRASES
            .iter()
            .any(|phrase| line.contains(phrase))
        {
            words_in_errors.extend(line.split([' ', '\'']));
        }
    }
    let mut first_instances = BTreeMap::new();
    for (location, instance) in &compile_list.undefined {
        let module = instance.module.as_str();
        if words_in_errors.contains(&module) {
            first_instances.entry(module).or_insert(*location);
        }
    }
    let first_module = first_instances.keys().next()?;
    let names = list(
        first_instances
            .iter()
            .map(|(module, location)| format!("`{module}` ({})", sources.describe(*location))),
    );

    if let Some((vendor, library)) = primitives::vendor_of(first_module) {
        return Some(Error::new(
            format!(
                "`{}` uses {names}, from {vendor}'s library, which lcdsim does not model",
                top.name
            ),
            format!(
                "add a simulation model to the paths that you give: \
                 your own `module {first_module}`, or {library}"
            ),
        ));
    }
    let help = match sources.project_of(&top.name, top.location.file) {
        Some(project) if !project.missing.is_empty() => format!(
            "{} lists files that are not there: {}",
            project.path.display(),
            list(&project.missing)
        ),
        _ => "add its file or its folder to the paths that you give; \
              for an IP core, add its simulation model"
            .to_owned(),
    };
    Some(Error::new(format!("no source file defines {names}"), help))
}
