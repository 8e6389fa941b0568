//! Reads a profile from TOML. A key that is not known is an error, since a misspelt limit would go
//! unchecked.

use toml::de::{DeTable, DeValue};

use super::keys::{FLOWS, FORMAT, ProfileField, ProfileKey};
use super::types::Profile;
use crate::model::{ParseError, closest};

/// One `key = value` of a profile file.
pub(super) struct ProfileEntry<'a> {
    table: String,
    key: String,
    value: DeValue<'a>,
    line: usize,
}

impl ProfileEntry<'_> {
    pub(super) fn is(&self, table: &str, key: &str) -> bool {
        self.table == table && self.key == key
    }

    /// An error that names this entry's line and key.
    pub(super) fn error(&self, why: impl std::fmt::Display) -> ParseError {
        let dot = if self.table.is_empty() { "" } else { "." };
        ParseError(format!(
            "line {}: `{}{dot}{}`: {why}",
            self.line,
            self.table.escape_debug(),
            self.key.escape_debug()
        ))
    }

    /// The value as a string. `example` goes into the error if it is not one.
    pub(super) fn text(&self, example: &str) -> Result<&str, ParseError> {
        match self.value.as_str() {
            Some(text) => Ok(text),
            None => Err(self.error(format!("give text in quotes, such as \"{example}\""))),
        }
    }
}

/// The entries of a file, in the order of their lines.
pub(super) fn entries(text: &str) -> Result<Vec<ProfileEntry<'_>>, ParseError> {
    let line_starts: Vec<usize> = text
        .match_indices('\n')
        .map(|(newline, _)| newline + 1)
        .collect();
    let line_of = |offset: usize| line_starts.partition_point(|start| *start <= offset) + 1;
    let document = DeTable::parse(text).map_err(|error| {
        let offset = error.span().unwrap_or_default().start;
        ParseError(format!("line {}: {}", line_of(offset), error.message()))
    })?;
    let normalise = |name: &str| name.trim().to_lowercase().replace('-', "_");
    let mut entries = Vec::new();
    for (key, value) in document.into_inner() {
        let (table, members) = match value.get_ref().as_table() {
            Some(members) => (
                normalise(key.get_ref()),
                members.clone().into_iter().collect(),
            ),
            None => (String::new(), vec![(key, value)]),
        };
        entries.extend(members.into_iter().map(|(key, value)| ProfileEntry {
            table: table.clone(),
            key: normalise(key.get_ref()),
            value: value.into_inner(),
            line: line_of(key.span().start),
        }));
    }
    entries.sort_by_key(|entry| entry.line);
    Ok(entries)
}

/// Sets the fields of `profile` that `entries` give.
pub(super) fn apply(
    mut profile: Profile,
    entries: &[ProfileEntry<'_>],
) -> Result<Profile, ParseError> {
    if let Some(entry) = entries.iter().find(|entry| entry.is("", "format")) {
        check_format(entry)?;
    }
    let mut keys = profile.keys();
    for (index, entry) in entries.iter().enumerate() {
        let duplicate = entries[..index]
            .iter()
            .find(|earlier| earlier.is(&entry.table, &entry.key));
        if let Some(duplicate) = duplicate {
            return Err(entry.error(format!("already given on line {}", duplicate.line)));
        }
        if entry.is("", "format") || entry.is("", "base") {
            continue;
        }
        match keys.iter_mut().find(|key| entry.is(key.table, key.name)) {
            Some(key) => set(&mut key.field, entry)?,
            None => return Err(unknown_key(entry, &keys)),
        }
    }
    Ok(profile)
}

fn check_format(entry: &ProfileEntry<'_>) -> Result<(), ParseError> {
    match entry.value.as_integer() {
        Some(format) if format.as_str() == FORMAT => Ok(()),
        _ => Err(entry.error(format!(
            "this lcdsim reads `format = {FORMAT}`, with no quotes; a later format needs a later \
             lcdsim"
        ))),
    }
}

fn unknown_key(entry: &ProfileEntry<'_>, keys: &[ProfileKey<'_>]) -> ParseError {
    let mut known: Vec<(&str, &str)> = keys.iter().map(|key| (key.table, key.name)).collect();
    known.extend([("", "base"), ("", "format")]);
    let near = closest(&entry.key, known.iter().map(|(_, key)| *key));
    let suggestion = known.into_iter().find(|(_, key)| Some(*key) == near);
    entry.error(match suggestion {
        Some(("", key)) => {
            format!("a profile has no such key; did you mean `{key}`, above the first table?")
        }
        Some((table, key)) => {
            format!("a profile has no such key; did you mean `{key}` under [{table}]?")
        }
        None => "a profile has no such key; `lcdsim profiles hd44780` prints them all".into(),
    })
}

fn set(field: &mut ProfileField<'_>, entry: &ProfileEntry<'_>) -> Result<(), ParseError> {
    match field {
        ProfileField::Text(text) => {
            let given = entry.text("My module")?;
            if given.contains(char::is_control) {
                return Err(entry.error("give one line of plain text"));
            }
            **text = given.into();
        }
        ProfileField::Flag(flag) => {
            let Some(given) = entry.value.as_bool() else {
                return Err(entry.error("give true or false"));
            };
            **flag = given;
        }
        ProfileField::Time(time) => {
            let given = entry.text("450 ns")?;
            **time = given.parse().map_err(|error| entry.error(error))?;
        }
        ProfileField::Rate(rate) => {
            let given = entry.text("190 kHz")?;
            **rate = if given.trim().eq_ignore_ascii_case("none") {
                None
            } else {
                Some(given.parse().map_err(|error| entry.error(error))?)
            };
        }
        ProfileField::InitFlow(flow) => {
            let given = entry.text("hitachi")?;
            let found = FLOWS
                .iter()
                .find(|(name, _)| name.eq_ignore_ascii_case(given.trim()));
            let Some((_, found)) = found else {
                return Err(entry.error("give \"hitachi\", \"samsung\" or \"sitronix\""));
            };
            **flow = *found;
        }
    }
    Ok(())
}
