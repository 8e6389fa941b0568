//! Reads `lcdsim.toml` into cases. Apart from a few keys of its own, a case's keys are its command's flags.

use std::path::{Path, PathBuf};

use toml::{Table, Value};

use super::Error;
use super::flags::{Argument, arguments, has_flag, scalars};
use crate::check::Rule;
use crate::model::closest;
use crate::text;

pub(super) const FORMAT: i64 = 1;
const COMMANDS: [&str; 4] = ["run", "check", "reference", "conform"];
const MAX_CASES: usize = 10_000;

pub(crate) struct Suite {
    /// What the paths in the cases are relative to.
    pub folder: PathBuf,
    pub(super) cases: Vec<Case>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Wanted {
    Pass,
    /// With exactly these rules as errors; with any, if the list is empty.
    Failure(Vec<Rule>),
}

#[derive(Clone, Debug)]
pub(super) struct Case {
    pub name: String,
    pub command: &'static str,
    pub paths: Vec<String>,
    pub arguments: Vec<Argument>,
    pub wanted: Wanted,
}

impl Suite {
    /// Every case is checked against `cli` now, so that a misspelt flag does not wait for its turn to show.
    pub(crate) fn read(path: &Path, cli: &clap::Command) -> Result<Self, Error> {
        let path = if path.is_dir() {
            path.join(super::starter::FILE_NAME)
        } else {
            path.to_owned()
        };
        let text = text::read(&path)
            .map_err(|error| Error(format!("{error}; `lcdsim init` writes a suite")))?;
        let cases =
            parse(&text, cli).map_err(|cause| Error(format!("{}: {cause}", path.display())))?;
        let folder = std::path::absolute(&path)
            .map_err(|error| Error(format!("{}: {error}", path.display())))?;
        Ok(Self {
            folder: folder.parent().map(Path::to_owned).unwrap_or_default(),
            cases,
        })
    }
}

fn parse(text: &str, cli: &clap::Command) -> Result<Vec<Case>, String> {
    let mut file = with_plain_keys(
        text.parse()
            .map_err(|error: toml::de::Error| error.to_string())?,
    )?;
    if file
        .remove("format")
        .is_some_and(|format| format != Value::Integer(FORMAT))
    {
        return Err(format!(
            "this lcdsim reads `format = {FORMAT}`, with no quotes; a later format needs a later lcdsim"
        ));
    }
    let defaults = file
        .remove("defaults")
        .map(|defaults| table(defaults, "[defaults]"))
        .transpose()?
        .unwrap_or_default();
    let listed = file.remove("case");
    if let Some(key) = file.keys().next() {
        let guess = closest(key, ["format", "defaults", "case"])
            .map(|near| format!(" (did you mean `{near}`?)"));
        return Err(format!(
            "unknown key `{key}`{}; flags go under [defaults] or a [[case]]",
            guess.unwrap_or_default()
        ));
    }
    let commands = COMMANDS.map(|name| {
        cli.find_subcommand(name)
            .expect("these are commands of lcdsim")
    });
    let is_known = |key: &&String| {
        ["matrix", "fails"].contains(&key.as_str()) || commands.iter().any(|it| has_flag(it, key))
    };
    if let Some(key) = defaults.keys().find(|key| !is_known(key)) {
        return Err(format!(
            "[defaults]: no command has a flag `{key}`{}",
            super::flags::guess(&commands, key)
        ));
    }
    let Some(Value::Array(listed)) =
        listed.filter(|listed| listed.as_array().is_some_and(|all| !all.is_empty()))
    else {
        return Err("there is no [[case]]".into());
    };
    let mut cases: Vec<Case> = Vec::new();
    for (index, case) in listed.into_iter().enumerate() {
        let label = match case.get("name").and_then(Value::as_str) {
            Some(name) => format!("case {:?}", name),
            None => format!("case {}", index + 1),
        };
        let expanded = table(case, "it")
            .and_then(|case| expand(case, &defaults, cli, MAX_CASES - cases.len()));
        cases.extend(expanded.map_err(|cause| format!("{label}: {cause}"))?);
    }
    let mut names = std::collections::HashSet::new();
    match cases.iter().find(|case| !names.insert(&case.name)) {
        Some(twin) => Err(format!(
            "two cases are called {:?}; give each its own `name`",
            twin.name
        )),
        None => Ok(cases),
    }
}

fn table(value: Value, what: &str) -> Result<Table, String> {
    match value {
        Value::Table(table) => with_plain_keys(table),
        _ => Err(format!("{what} must be a table of keys")),
    }
}

/// Keys are spelt as flags are, whatever their case, and with `-` or `_`.
fn with_plain_keys(table: Table) -> Result<Table, String> {
    let mut plain = Table::new();
    for (key, value) in table {
        if plain
            .insert(key.to_lowercase().replace('_', "-"), value)
            .is_some()
        {
            return Err(format!("`{key}` is given twice"));
        }
    }
    Ok(plain)
}

/// One case for each cell of its matrix, and at most `room`.
fn expand(
    mut own: Table,
    defaults: &Table,
    cli: &clap::Command,
    room: usize,
) -> Result<Vec<Case>, String> {
    let [name] = COMMANDS
        .into_iter()
        .filter(|name| own.contains_key(*name))
        .collect::<Vec<_>>()[..]
    else {
        return Err(
            "give exactly one of `run`, `check`, `reference` and `conform`, with the files to use"
                .into(),
        );
    };
    let command = cli
        .find_subcommand(name)
        .expect("this is a command of lcdsim");
    let paths = scalars(&own.remove(name).unwrap_or(Value::Array(Vec::new())))
        .map_err(|cause| format!("`{name}`: {cause}"))?;
    let title = match own.remove("name") {
        Some(Value::String(title))
            if !title.trim().is_empty() && !title.contains(char::is_control) =>
        {
            title
        }
        Some(_) => return Err("`name` must be one line of text".into()),
        None => [name.to_owned()]
            .into_iter()
            .chain(paths.iter().cloned())
            .collect::<Vec<_>>()
            .join(" "),
    };
    let wanted = wanted(own.remove("fails").as_ref().or(defaults.get("fails")))?;
    // A default applies where the command has that flag and the case does not set it.
    let inherited = |from: &Table, own: &Table| -> Table {
        let applies =
            |(key, _): &(&String, &Value)| has_flag(command, key) && !own.contains_key(*key);
        from.iter()
            .filter(applies)
            .map(|(key, value)| (key.clone(), value.clone()))
            .collect()
    };
    let matrix = match (own.remove("matrix"), defaults.get("matrix")) {
        (Some(matrix), _) => table(matrix, "`matrix`")?,
        (None, Some(matrix)) => inherited(&table(matrix.clone(), "`matrix`")?, &own),
        (None, None) => Table::new(),
    };
    own.extend(inherited(defaults, &own));
    let cases = cells(&matrix, room)?.into_iter().map(|cell| {
        let labels: Vec<String> = cell
            .values()
            .filter_map(|value| scalars(value).ok())
            .map(|texts| texts.join(" "))
            .collect();
        let mut flags = own.clone();
        flags.extend(cell);
        Ok(Case {
            name: if labels.is_empty() {
                title.clone()
            } else {
                format!("{title} [{}]", labels.join(", "))
            },
            command: name,
            arguments: arguments(command, &flags, &paths)?,
            paths: paths.clone(),
            wanted: wanted.clone(),
        })
    });
    cases.collect()
}

fn cells(matrix: &Table, room: usize) -> Result<Vec<Table>, String> {
    let mut cells = vec![Table::new()];
    for (key, values) in matrix {
        let values = values.as_array().filter(|values| !values.is_empty());
        let values =
            values.ok_or_else(|| format!("`matrix.{key}` must be a list of at least one value"))?;
        if cells.len().saturating_mul(values.len()) > room {
            cells.clear();
            break;
        }
        let extended = |cell: &Table, value: &Value| {
            cell.clone()
                .into_iter()
                .chain([(key.clone(), value.clone())])
                .collect()
        };
        cells = cells
            .iter()
            .flat_map(|cell| values.iter().map(move |value| extended(cell, value)))
            .collect();
    }
    if cells.is_empty() || room == 0 {
        Err(format!("the suite is over the limit of {MAX_CASES} cases"))
    } else {
        Ok(cells)
    }
}

fn wanted(fails: Option<&Value>) -> Result<Wanted, String> {
    match fails {
        None | Some(Value::Boolean(false)) => Ok(Wanted::Pass),
        Some(Value::Boolean(true)) => Ok(Wanted::Failure(Vec::new())),
        Some(rules) => {
            let rules = scalars(rules)?
                .iter()
                .map(|rule| rule.parse())
                .collect::<Result<Vec<Rule>, _>>();
            let rules = rules.map_err(|error| format!("`fails`: {error}"))?;
            Ok(if rules.is_empty() {
                Wanted::Pass
            } else {
                Wanted::Failure(rules)
            })
        }
    }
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
