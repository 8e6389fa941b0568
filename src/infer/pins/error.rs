//! Why the LCD's pins were not found.

use crate::circuit::Net;
use crate::error::{Error, ErrorKind, list};

/// Why the signals of one scope are not the pins.
#[derive(Debug)]
pub enum NoMatch {
    /// Nothing matches these pins.
    Missing(Vec<&'static str>),
    /// Two signals, or two sets of them, match equally.
    Ambiguous(Error),
}

impl NoMatch {
    /// `searched` says where `nets` are, as in "in the file".
    pub fn into_error<'a>(self, searched: &str, nets: impl Iterator<Item = &'a Net>) -> Error {
        let pins = match self {
            Self::Ambiguous(error) => return error,
            Self::Missing(pins) => pins,
        };
        let names: Vec<String> = nets
            .map(|net| match net.range {
                Some(range) => format!("{}{range}", net.name),
                None => net.name.clone(),
            })
            .collect();
        let flags: Vec<String> = pins
            .iter()
            .map(|pin| format!("--pin {}=NAME", pin.to_lowercase()))
            .collect();
        let choices = if names.is_empty() {
            "it has no signal that could be one".into()
        } else {
            format!("choose from {}", list(names))
        };
        Error::of_kind(
            ErrorKind::NoLcdPins,
            format!("nothing {searched} is named like the LCD's {}", list(pins)),
            format!(
                "give {}, where NAME may be a bit or a slice such as JB[6]; {choices}",
                flags.join(" ")
            ),
        )
    }
}
