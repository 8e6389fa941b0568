//! Makes a profile from a built-in name, or from TOML that overrides a built-in profile.

use std::sync::LazyLock;

use super::parse;
use super::types::Profile;
use crate::model::{ParseError, closest};

/// The name and the text of each built-in profile. The first is the root, which gives every key and
/// is the default base of the others.
const BUILTIN: [(&str, &str); 8] = [
    ("hd44780", include_str!("builtin/hd44780.toml")),
    ("hd44780-3v", include_str!("builtin/hd44780-3v.toml")),
    ("ldc2x16", include_str!("builtin/ldc2x16.toml")),
    ("m1632", include_str!("builtin/m1632.toml")),
    ("module-42us", include_str!("builtin/module-42us.toml")),
    ("ks0066", include_str!("builtin/ks0066.toml")),
    ("st7066u", include_str!("builtin/st7066u.toml")),
    ("splc780d", include_str!("builtin/splc780d.toml")),
];

impl Default for Profile {
    fn default() -> Self {
        static ROOT: LazyLock<Profile> =
            LazyLock::new(|| read_root().expect("the root profile is valid"));
        ROOT.clone()
    }
}

fn read_root() -> Result<Profile, ParseError> {
    let (_, text) = BUILTIN[0];
    parse::apply(Profile::blank(), &parse::entries(text)?)
}

impl Profile {
    /// The built-in profile called `name`, such as `hd44780` or `ldc2x16`.
    ///
    /// # Errors
    /// If there is none; the message lists them.
    pub fn builtin(name: &str) -> Result<Self, ParseError> {
        let names = BUILTIN.map(|(known, _)| known);
        let index = names
            .iter()
            .position(|known| known.eq_ignore_ascii_case(name.trim()));
        match index {
            Some(0) => Ok(Self::default()),
            Some(index) => Self::from_toml(BUILTIN[index].1),
            None => {
                let guess = match closest(name, names) {
                    Some(near) => format!(" (did you mean {near}?)"),
                    None => String::new(),
                };
                Err(ParseError(format!(
                    "there is no profile {name:?}{guess}; the built-in ones are {}",
                    names.join(", ")
                )))
            }
        }
    }

    /// Reads a custom profile, in the format of `docs/profiles.md`.
    ///
    /// # Errors
    /// If the text is not TOML, or a key or a value is not one that a profile has. The message
    /// gives the line.
    pub fn from_toml(text: &str) -> Result<Self, ParseError> {
        let entries = parse::entries(text)?;
        if entries.is_empty() {
            return Err(ParseError(
                "the profile has no keys; `lcdsim profiles hd44780` prints one to start from"
                    .into(),
            ));
        }
        let base = match entries.iter().find(|entry| entry.is("", "base")) {
            Some(entry) => {
                let name = entry.text("hd44780")?;
                Self::builtin(name).map_err(|error| entry.error(error))?
            }
            None => Self::default(),
        };
        let unnamed = Self {
            name: "custom".into(),
            about: String::new(),
            source: String::new(),
            ..base
        };
        parse::apply(unnamed, &entries)
    }

    pub(crate) fn all_builtin() -> impl Iterator<Item = Self> {
        static ALL: LazyLock<[Profile; BUILTIN.len()]> = LazyLock::new(|| {
            BUILTIN
                .map(|(name, _)| Profile::builtin(name).expect("the built-in profiles are valid"))
        });
        ALL.iter().cloned()
    }
}
