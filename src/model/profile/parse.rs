//! Reads a profile from TOML. A key that is not known is an error, since a misspelt limit would go unchecked.

use toml::de::{DeTable, DeValue};

use super::Profile;
use super::keys::{FLOWS, Field};
use crate::model::{ParseError, closest};

pub(super) const FORMAT: &str = "1";

struct Entry<'a> {
    table: String,
    key: String,
    value: DeValue<'a>,
    line: usize,
}

impl Entry<'_> {
    fn is(&self, table: &str, key: &str) -> bool {
        self.table == table && self.key == key
    }

    fn refuse(&self, why: impl std::fmt::Display) -> ParseError {
        let dot = if self.table.is_empty() { "" } else { "." };
        ParseError(format!(
            "line {}: `{}{dot}{}`: {why}",
            self.line,
            self.table.escape_debug(),
            self.key.escape_debug()
        ))
    }

    fn text(&self, example: &str) -> Result<&str, ParseError> {
        self.value
            .as_str()
            .ok_or_else(|| self.refuse(format!("give text in quotes, such as \"{example}\"")))
    }
}

/// The profile that all others derive from.
pub(super) fn root(text: &str) -> Result<Profile, ParseError> {
    apply(Profile::blank(), &entries(text)?)
}

/// A profile that gives only what differs from its `base`.
pub(super) fn derived(text: &str) -> Result<Profile, ParseError> {
    let entries = entries(text)?;
    if entries.is_empty() {
        return Err(ParseError(
            "the profile has no keys; `lcdsim profiles hd44780` prints one to start from".into(),
        ));
    }
    let base = match entries.iter().find(|entry| entry.is("", "base")) {
        Some(entry) => {
            Profile::builtin(entry.text("hd44780")?).map_err(|error| entry.refuse(error))?
        }
        None => Profile::default(),
    };
    apply(
        Profile {
            name: "custom".into(),
            about: String::new(),
            source: String::new(),
            ..base
        },
        &entries,
    )
}

fn entries(text: &str) -> Result<Vec<Entry<'_>>, ParseError> {
    let line_starts: Vec<usize> = text
        .match_indices('\n')
        .map(|(newline, _)| newline + 1)
        .collect();
    let line_of = |offset: usize| line_starts.partition_point(|start| *start <= offset) + 1;
    let document = DeTable::parse(text).map_err(|error| {
        ParseError(format!(
            "line {}: {}",
            line_of(error.span().map_or(0, |span| span.start)),
            error.message()
        ))
    })?;
    let plain = |name: &str| name.trim().to_lowercase().replace('-', "_");
    let mut entries = Vec::new();
    for (key, value) in document.into_inner() {
        let (table, members) = match value.get_ref().as_table() {
            Some(members) => (plain(key.get_ref()), members.clone().into_iter().collect()),
            None => (String::new(), vec![(key, value)]),
        };
        entries.extend(members.into_iter().map(|(key, value)| Entry {
            table: table.clone(),
            key: plain(key.get_ref()),
            value: value.into_inner(),
            line: line_of(key.span().start),
        }));
    }
    entries.sort_by_key(|entry| entry.line);
    Ok(entries)
}

fn apply(mut profile: Profile, entries: &[Entry<'_>]) -> Result<Profile, ParseError> {
    if let Some(entry) = entries.iter().find(|entry| entry.is("", "format"))
        && entry
            .value
            .as_integer()
            .is_none_or(|format| format.as_str() != FORMAT)
    {
        return Err(entry.refuse(format!(
            "this lcdsim reads `format = {FORMAT}`, with no quotes; a later format needs a later lcdsim"
        )));
    }
    let mut fields = profile.fields();
    for (index, entry) in entries.iter().enumerate() {
        if let Some(twin) = entries[..index]
            .iter()
            .find(|earlier| earlier.is(&entry.table, &entry.key))
        {
            return Err(entry.refuse(format!("already given on line {}", twin.line)));
        }
        if entry.is("", "format") || entry.is("", "base") {
            continue;
        }
        match fields
            .iter_mut()
            .find(|(table, key, _)| entry.is(table, key))
        {
            Some((_, _, field)) => set(field, entry)?,
            None => return Err(unknown_key(entry, &fields)),
        }
    }
    Ok(profile)
}

fn unknown_key(entry: &Entry<'_>, fields: &[(&str, &str, Field<'_>)]) -> ParseError {
    let keys = || {
        fields
            .iter()
            .map(|(table, key, _)| (*table, *key))
            .chain([("", "base"), ("", "format")])
    };
    let near = closest(&entry.key, keys().map(|(_, key)| key));
    entry.refuse(match keys().find(|(_, key)| Some(*key) == near) {
        Some(("", key)) => {
            format!("a profile has no such key; did you mean `{key}`, above the first table?")
        }
        Some((table, key)) => {
            format!("a profile has no such key; did you mean `{key}` under [{table}]?")
        }
        None => "a profile has no such key; `lcdsim profiles hd44780` prints them all".into(),
    })
}

fn set(field: &mut Field<'_>, entry: &Entry<'_>) -> Result<(), ParseError> {
    match field {
        Field::Text(text) => {
            let given = entry.text("My module")?;
            if given.contains(char::is_control) {
                return Err(entry.refuse("give one line of plain text"));
            }
            **text = given.into();
        }
        Field::Flag(flag) => {
            **flag = entry
                .value
                .as_bool()
                .ok_or_else(|| entry.refuse("give true or false"))?
        }
        Field::Time(time) => {
            **time = entry
                .text("450 ns")?
                .parse()
                .map_err(|error| entry.refuse(error))?
        }
        Field::Rate(rate) => {
            **rate = match entry.text("190 kHz")? {
                none if none.trim().eq_ignore_ascii_case("none") => None,
                given => Some(given.parse().map_err(|error| entry.refuse(error))?),
            }
        }
        Field::Flow(flow) => {
            let given = entry.text("hitachi")?;
            let found = FLOWS
                .iter()
                .find(|(name, _)| name.eq_ignore_ascii_case(given.trim()));
            **flow = found
                .ok_or_else(|| entry.refuse("give \"hitachi\", \"samsung\" or \"sitronix\""))?
                .1;
        }
    }
    Ok(())
}
