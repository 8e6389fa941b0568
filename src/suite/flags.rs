//! Turns a case's keys into the flags of its command. The command line's own definition says which there are.

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Command};
use toml::{Table, Value};

use crate::model::closest;
use crate::text::usage_cause;

/// Flags that the suite sets for each case.
const RESERVED: [&str; 3] = ["out", "json", "help"];

#[derive(Clone, Debug)]
pub(super) struct Argument {
    /// With its dashes.
    pub flag: String,
    pub value: Option<String>,
    /// The value may be a path from the suite's folder.
    pub names_a_file: bool,
}

impl Argument {
    /// One word, so that a value which starts with `-` is still a value.
    pub(super) fn word(&self) -> String {
        self.value
            .as_ref()
            .map_or(self.flag.clone(), |value| format!("{}={value}", self.flag))
    }
}

fn key_of(arg: &Arg) -> Option<&str> {
    match (arg.get_long(), arg.get_short()) {
        (Some(long), _) => Some(long).filter(|long| !RESERVED.contains(long)),
        (None, Some('D')) => Some("define"),
        (None, Some('I')) => Some("include"),
        (None, _) => None,
    }
}

fn find<'a>(command: &'a Command, key: &str) -> Option<&'a Arg> {
    command.get_arguments().find(|arg| key_of(arg) == Some(key))
}

pub(super) fn has_flag(command: &Command, key: &str) -> bool {
    find(command, key).is_some()
}

pub(super) fn guess(commands: &[&Command], key: &str) -> String {
    let keys = commands
        .iter()
        .flat_map(|command| command.get_arguments().filter_map(key_of));
    closest(key, keys.chain(["name", "fails", "matrix"]))
        .map(|near| format!(" (did you mean `{near}`?)"))
        .unwrap_or_default()
}

/// The texts of a value or a list of values. A table gives `key=value` for each of its members, as `--pin` and `--param` take them.
pub(super) fn scalars(value: &Value) -> Result<Vec<String>, String> {
    let scalar = |value: &Value| match value {
        Value::String(text) => Ok(text.clone()),
        Value::Integer(_) | Value::Float(_) | Value::Boolean(_) => Ok(value.to_string()),
        _ => Err(format!(
            "give text in quotes, or a list of texts, and not a nested {}",
            value.type_str()
        )),
    };
    match value {
        Value::Array(values) => values.iter().map(scalar).collect(),
        Value::Table(members) => members
            .iter()
            .map(|(key, value)| Ok(format!("{key}={}", scalar(value)?)))
            .collect(),
        _ => Ok(vec![scalar(value)?]),
    }
}

/// The arguments for `keys`, once `command` has accepted them together with `paths`.
pub(super) fn arguments(
    command: &Command,
    keys: &Table,
    paths: &[String],
) -> Result<Vec<Argument>, String> {
    let mut arguments = Vec::new();
    for (key, value) in keys {
        let Some(arg) = find(command, key) else {
            return Err(format!(
                "`{}` has no flag `{key}` that a case can set{}",
                command.get_name(),
                guess(&[command], key)
            ));
        };
        let flag = arg.get_long().map_or_else(
            || format!("-{}", arg.get_short().unwrap_or('?')),
            |long| format!("--{long}"),
        );
        let names = arg.get_value_names().unwrap_or_default();
        let names_a_file = names.iter().any(|name| {
            ["FILE", "DIR", "SCRIPT"]
                .iter()
                .any(|kind| name.ends_with(kind))
        });
        let values = match (arg.get_action().takes_values(), value) {
            (true, _) => scalars(value)
                .map_err(|cause| format!("`{key}`: {cause}"))?
                .into_iter()
                .map(Some)
                .collect(),
            (false, Value::Boolean(set)) => vec![None; usize::from(*set)],
            (false, _) => return Err(format!("`{key}`: give true or false")),
        };
        arguments.extend(values.into_iter().map(|value| Argument {
            flag: flag.clone(),
            value,
            names_a_file,
        }));
    }
    let words = arguments
        .iter()
        .map(Argument::word)
        .chain(["--".to_owned()])
        .chain(paths.iter().cloned());
    match command
        .clone()
        .no_binary_name(true)
        .try_get_matches_from(words)
    {
        Ok(_) => Ok(arguments),
        Err(error) => Err(usage_cause(&error)),
    }
}

/// The flags that were typed for `command`, as the keys and values of a case.
pub(crate) fn keys_given(command: &Command, matches: &ArgMatches) -> Vec<(String, Vec<String>)> {
    let typed = command.get_arguments().filter(|arg| {
        matches.value_source(arg.get_id().as_str()) == Some(ValueSource::CommandLine)
    });
    let key = |arg: &Arg| {
        let values = matches
            .get_raw(arg.get_id().as_str())?
            .map(|value| value.to_string_lossy().into_owned());
        Some((key_of(arg)?.to_owned(), values.collect()))
    };
    typed.filter_map(key).collect()
}
