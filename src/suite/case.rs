//! Expands one `[[case]]` of a suite, with its defaults and its matrix. Apart from a few keys of
//! its own, a case's keys are its command's flags.

use toml::{Table, Value};

use super::flags::{CaseArgument, arguments, has_flag, scalars};
use crate::check::Rule;

pub(super) const COMMANDS: [&str; 4] = ["run", "check", "reference", "conform"];
const MAX_CASES: usize = 10_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum ExpectedResult {
    Pass,
    /// A failure with exactly these rules as errors; with any errors, if the list is empty.
    Failure(Vec<Rule>),
}

#[derive(Clone, Debug)]
pub(super) struct SuiteCase {
    pub name: String,
    pub command: &'static str,
    pub paths: Vec<String>,
    pub arguments: Vec<CaseArgument>,
    pub expected: ExpectedResult,
}

pub(super) fn table(value: Value, what: &str) -> Result<Table, String> {
    match value {
        Value::Table(table) => with_plain_keys(table),
        _ => Err(format!("{what} must be a table of keys")),
    }
}

/// Keys are spelt as flags are, whatever their case, and with `-` or `_`.
pub(super) fn with_plain_keys(table: Table) -> Result<Table, String> {
    let mut plain = Table::new();
    for (key, value) in table {
        let plain_key = key.to_lowercase().replace('_', "-");
        if plain.insert(plain_key, value).is_some() {
            return Err(format!("`{key}` is given twice"));
        }
    }
    Ok(plain)
}

/// One case for each combination in the matrix of the `[[case]]` with the keys `own`.
/// `cases_so_far` count towards the suite's limit.
pub(super) fn expand(
    mut own: Table,
    defaults: &Table,
    cli: &clap::Command,
    cases_so_far: usize,
) -> Result<Vec<SuiteCase>, String> {
    let named: Vec<&str> = COMMANDS
        .into_iter()
        .filter(|name| own.contains_key(*name))
        .collect();
    let [name] = named[..] else {
        return Err(
            "give exactly one of `run`, `check`, `reference` and `conform`, with the files to use"
                .into(),
        );
    };
    let command = cli
        .find_subcommand(name)
        .expect("this is a command of lcdsim");
    let paths = own.remove(name).unwrap_or(Value::Array(Vec::new()));
    let paths = scalars(&paths).map_err(|cause| format!("`{name}`: {cause}"))?;
    let title = title(own.remove("name"), name, &paths)?;
    let expected = expected(own.remove("fails").as_ref().or(defaults.get("fails")))?;
    let matrix = match (own.remove("matrix"), defaults.get("matrix")) {
        (Some(matrix), _) => table(matrix, "`matrix`")?,
        (None, Some(matrix)) => inherited(&table(matrix.clone(), "`matrix`")?, &own, command),
        (None, None) => Table::new(),
    };
    own.extend(inherited(defaults, &own, command));
    let mut cases = Vec::new();
    for combination in combinations(&matrix, MAX_CASES - cases_so_far)? {
        let case_name = name_with_values(&title, &combination);
        let mut flags = own.clone();
        flags.extend(combination);
        cases.push(SuiteCase {
            name: case_name,
            command: name,
            arguments: arguments(command, &flags, &paths)?,
            paths: paths.clone(),
            expected: expected.clone(),
        });
    }
    Ok(cases)
}

/// The case's `name` key or, without one, its command and paths.
fn title(given: Option<Value>, command: &str, paths: &[String]) -> Result<String, String> {
    match given {
        Some(Value::String(title))
            if !title.trim().is_empty() && !title.contains(char::is_control) =>
        {
            Ok(title)
        }
        Some(_) => Err("`name` must be one line of text".into()),
        None if paths.is_empty() => Ok(command.to_owned()),
        None => Ok(format!("{command} {}", paths.join(" "))),
    }
}

fn name_with_values(title: &str, combination: &Table) -> String {
    let mut labels = Vec::new();
    for value in combination.values() {
        if let Ok(texts) = scalars(value) {
            labels.push(texts.join(" "));
        }
    }
    if labels.is_empty() {
        title.to_owned()
    } else {
        format!("{title} [{}]", labels.join(", "))
    }
}

/// The `defaults` that apply: `command` has that flag, and the case does not set it.
fn inherited(defaults: &Table, own: &Table, command: &clap::Command) -> Table {
    let mut inherited = defaults.clone();
    inherited.retain(|key, _| has_flag(command, key) && !own.contains_key(key));
    inherited
}

/// Every way to pick one value for each key of `matrix`. More than `room` of them is an error.
fn combinations(matrix: &Table, room: usize) -> Result<Vec<Table>, String> {
    let over_limit = || format!("the suite is over the limit of {MAX_CASES} cases");
    let mut combinations = vec![Table::new()];
    for (key, values) in matrix {
        let values = match values {
            Value::Array(values) if !values.is_empty() => values,
            _ => {
                return Err(format!(
                    "`matrix.{key}` must be a list of at least one value"
                ));
            }
        };
        if combinations.len().saturating_mul(values.len()) > room {
            return Err(over_limit());
        }
        let mut extended = Vec::new();
        for combination in &combinations {
            for value in values {
                let mut combination = combination.clone();
                combination.insert(key.clone(), value.clone());
                extended.push(combination);
            }
        }
        combinations = extended;
    }
    if room == 0 {
        return Err(over_limit());
    }
    Ok(combinations)
}

fn expected(fails: Option<&Value>) -> Result<ExpectedResult, String> {
    match fails {
        None | Some(Value::Boolean(false)) => Ok(ExpectedResult::Pass),
        Some(Value::Boolean(true)) => Ok(ExpectedResult::Failure(Vec::new())),
        Some(names) => {
            let mut rules = Vec::new();
            for name in scalars(names)? {
                rules.push(
                    name.parse::<Rule>()
                        .map_err(|error| format!("`fails`: {error}"))?,
                );
            }
            if rules.is_empty() {
                Ok(ExpectedResult::Pass)
            } else {
                Ok(ExpectedResult::Failure(rules))
            }
        }
    }
}
