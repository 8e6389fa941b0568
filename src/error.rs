//! Why a design could not be made ready to run.

use std::fmt::Display;

/// The most names that a message lists.
const LISTED: usize = 12;

/// The cause, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}\n  help: {help}")]
pub struct Error {
    pub message: String,
    pub help: String,
    pub kind: ErrorKind,
}

/// What is at fault, for callers that treat a bad installation differently from a bad design.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    ToolMissing,
    ToolTooOld,
    ToolLacksLibrary,
    /// The tool crashes or does not answer.
    ToolBroken,
    Other,
}

impl Error {
    pub fn new(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self::of_kind(ErrorKind::Other, message, help)
    }

    pub fn of_kind(kind: ErrorKind, message: impl Into<String>, help: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            help: help.into(),
            kind,
        }
    }

    /// `name` is none of `known`. `kind` says what they are, as in "an input of `top`".
    pub fn unknown_name(name: &str, kind: &str, known: &[&str]) -> Self {
        let likeness = |other: &&str| {
            let last = other.rsplit('.').next().unwrap_or(other);
            strsim::jaro_winkler(&name.to_lowercase(), &last.to_lowercase())
        };
        let nearest = known
            .iter()
            .copied()
            .min_by(|one, other| likeness(other).total_cmp(&likeness(one)));
        let help = match nearest {
            None => "there are none".into(),
            Some(nearest) if likeness(&nearest) > 0.8 => {
                format!("did you mean `{nearest}`? Choose from {}", list(known))
            }
            Some(_) => format!("choose from {}", list(known)),
        };
        Self::new(format!("`{name}` is not {kind}"), help)
    }

    /// The same error, saying where it was found: a flag, or a file and line.
    #[must_use]
    pub fn at(self, origin: impl Display) -> Self {
        Self {
            message: format!("{origin}: {}", self.message),
            ..self
        }
    }
}

/// "a, b and c", cut short if there are many.
pub fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    let mut items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    if items.len() > LISTED + 1 {
        let more = items.split_off(LISTED).len();
        items.push(format!("{more} more"));
    }
    match items.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}
