//! Turns a case's keys into the flags of its command. The command line's own definition says which
//! there are.

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Command};
use toml::{Table, Value};

use crate::model::closest;
use crate::text::usage_cause;

/// Flags that the suite sets for each case.
const RESERVED: [&str; 4] = ["out", "json", "help", "submission"];

#[derive(Clone, Debug)]
pub(super) struct CaseArgument {
    /// The flag, with its dashes.
    pub flag: String,
    pub value: Option<String>,
    /// Whether the value may be a path relative to the suite's folder.
    pub names_a_file: bool,
}

impl CaseArgument {
    /// The flag and its value as one word, so that a value which starts with `-` is still a value.
    pub(super) fn word(&self) -> String {
        match &self.value {
            Some(value) => format!("{}={value}", self.flag),
            None => self.flag.clone(),
        }
    }
}

fn key_of(arg: &Arg) -> Option<&str> {
    match (arg.get_long(), arg.get_short()) {
        (Some(long), _) if RESERVED.contains(&long) => None,
        (Some(long), _) => Some(long),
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

pub(super) fn suggest_flag(commands: &[&Command], key: &str) -> String {
    let keys = commands
        .iter()
        .flat_map(|command| command.get_arguments().filter_map(key_of));
    did_you_mean(closest(key, keys.chain(["name", "fails", "matrix"])))
}

pub(super) fn did_you_mean(nearest: Option<&str>) -> String {
    match nearest {
        Some(nearest) => format!(" (did you mean `{nearest}`?)"),
        None => String::new(),
    }
}

/// The texts of a value or a list of values. A table gives `key=value` for each of its members, as
/// `--pin` and `--param` take them.
pub(super) fn scalars(value: &Value) -> Result<Vec<String>, String> {
    match value {
        Value::Array(values) => values.iter().map(scalar).collect(),
        Value::Table(members) => members
            .iter()
            .map(|(key, value)| Ok(format!("{key}={}", scalar(value)?)))
            .collect(),
        _ => Ok(vec![scalar(value)?]),
    }
}

fn scalar(value: &Value) -> Result<String, String> {
    match value {
        Value::String(text) => Ok(text.clone()),
        Value::Integer(_) | Value::Float(_) | Value::Boolean(_) => Ok(value.to_string()),
        _ => Err(format!(
            "give text in quotes, or a list of texts, and not a nested {}",
            value.type_str()
        )),
    }
}

/// The arguments for `keys`, once `command` has accepted them together with `paths`.
pub(super) fn arguments(
    command: &Command,
    keys: &Table,
    paths: &[String],
) -> Result<Vec<CaseArgument>, String> {
    let mut arguments = Vec::new();
    for (key, value) in keys {
        let Some(arg) = find(command, key) else {
            return Err(format!(
                "`{}` has no flag `{key}` that a case can set{}",
                command.get_name(),
                suggest_flag(&[command], key)
            ));
        };
        let flag = match arg.get_long() {
            Some(long) => format!("--{long}"),
            None => format!("-{}", arg.get_short().unwrap_or('?')),
        };
        let names = arg.get_value_names().unwrap_or_default();
        let names_a_file = names.iter().any(|name| {
            ["FILE", "DIR", "SCRIPT"]
                .iter()
                .any(|kind| name.ends_with(kind))
        });
        let argument = |value| CaseArgument {
            flag: flag.clone(),
            value,
            names_a_file,
        };
        if arg.get_action().takes_values() {
            for text in scalars(value).map_err(|cause| format!("`{key}`: {cause}"))? {
                arguments.push(argument(Some(text)));
            }
        } else {
            let Value::Boolean(is_set) = value else {
                return Err(format!("`{key}`: give true or false"));
            };
            if *is_set {
                arguments.push(argument(None));
            }
        }
    }
    let words = arguments
        .iter()
        .map(CaseArgument::word)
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
    let mut keys = Vec::new();
    for arg in command.get_arguments() {
        let id = arg.get_id().as_str();
        if matches.value_source(id) == Some(ValueSource::CommandLine)
            && let Some(values) = matches.get_raw(id)
            && let Some(key) = key_of(arg)
        {
            let values = values.map(|value| value.to_string_lossy().into_owned());
            keys.push((key.to_owned(), values.collect()));
        }
    }
    keys
}
