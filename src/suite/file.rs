//! Reads `lcdsim.toml` into cases.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use toml::{Table, Value};

use super::case::{COMMANDS, SuiteCase, expand, table, with_plain_keys};
use super::error::SuiteError;
use super::flags::{did_you_mean, has_flag, suggest_flag};
use crate::model::closest;
use crate::text;

pub(crate) const FILE_NAME: &str = "lcdsim.toml";
pub(super) const FORMAT: i64 = 1;

pub(crate) struct Suite {
    /// What the paths in the cases are relative to.
    pub folder: PathBuf,
    pub(super) cases: Vec<SuiteCase>,
}

impl Suite {
    /// Every case is checked against `cli` here, so that a misspelt flag shows before any case
    /// runs.
    pub(crate) fn read(path: &Path, cli: &clap::Command) -> Result<Self, SuiteError> {
        let path = if path.is_dir() {
            path.join(FILE_NAME)
        } else {
            path.to_owned()
        };
        let text = text::read(&path)
            .map_err(|error| SuiteError(format!("{error}; `lcdsim init` writes a suite")))?;
        let cases = parse(&text, cli)
            .map_err(|cause| SuiteError(format!("{}: {cause}", path.display())))?;
        let folder = std::path::absolute(&path)
            .map_err(|error| SuiteError(format!("{}: {error}", path.display())))?;
        Ok(Self {
            folder: folder.parent().map(Path::to_owned).unwrap_or_default(),
            cases,
        })
    }
}

fn parse(text: &str, cli: &clap::Command) -> Result<Vec<SuiteCase>, String> {
    let file = text.parse::<Table>().map_err(|error| error.to_string())?;
    let mut file = with_plain_keys(file)?;
    if let Some(format) = file.remove("format")
        && format != Value::Integer(FORMAT)
    {
        return Err(format!(
            "this lcdsim reads `format = {FORMAT}`, with no quotes; a later format needs a \
             later lcdsim"
        ));
    }
    let defaults = match file.remove("defaults") {
        Some(defaults) => table(defaults, "[defaults]")?,
        None => Table::new(),
    };
    let listed = file.remove("case");
    if let Some(key) = file.keys().next() {
        let hint = did_you_mean(closest(key, ["format", "defaults", "case"]));
        return Err(format!(
            "unknown key `{key}`{hint}; flags go under [defaults] or a [[case]]"
        ));
    }
    check_defaults(&defaults, cli)?;
    let listed = match listed {
        Some(Value::Array(listed)) if !listed.is_empty() => listed,
        _ => return Err("there is no [[case]]".into()),
    };
    let mut cases: Vec<SuiteCase> = Vec::new();
    for (index, case) in listed.into_iter().enumerate() {
        let label = match case.get("name") {
            Some(Value::String(name)) => format!("case {name:?}"),
            _ => format!("case {}", index + 1),
        };
        let with_label = |cause: String| format!("{label}: {cause}");
        let keys = table(case, "it").map_err(with_label)?;
        let expanded = expand(keys, &defaults, cli, cases.len()).map_err(with_label)?;
        cases.extend(expanded);
    }
    let mut names = HashSet::new();
    for case in &cases {
        if !names.insert(&case.name) {
            return Err(format!(
                "two cases are called {:?}; give each its own `name`",
                case.name
            ));
        }
    }
    Ok(cases)
}

/// Refuses a default that no command could use.
fn check_defaults(defaults: &Table, cli: &clap::Command) -> Result<(), String> {
    let commands = COMMANDS.map(|name| {
        cli.find_subcommand(name)
            .expect("these are commands of lcdsim")
    });
    for key in defaults.keys() {
        let is_flag = commands.iter().any(|command| has_flag(command, key));
        if !is_flag && key != "matrix" && key != "fails" {
            let hint = suggest_flag(&commands, key);
            return Err(format!("[defaults]: no command has a flag `{key}`{hint}"));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    const PIECES: [&str; 16] = [
        "[[case]]",
        "[defaults]",
        "run = '.'",
        "check = ['a', 'b']",
        "reference = []",
        "name = 1",
        "fails = [[]]",
        "fails = true",
        "matrix = { sim = ['icarus', 3] }",
        "matrix = 4",
        "matrix = { osc = [] }",
        "pin = { e = { a = 1 } }",
        "for = 1979-05-27",
        "case = 1",
        "format = 'x'",
        "expect = ['-x', 2.5]",
    ];

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(8), failure_persistence: None, ..Config::default() })]

        #[test]
        fn any_mix_of_keys_gives_cases_or_a_reason(lines in prop::collection::vec(prop::sample::select(&PIECES[..]), 0..4)) {
            let text = format!("[[case]]\n{}", lines.join("\n"));
            match super::parse(&text, &crate::cli::command()) {
                Ok(cases) => prop_assert!(!cases.is_empty()),
                Err(cause) => prop_assert!(!cause.is_empty()),
            }
        }
    }
}
