//! Why a design could not be made ready to run.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

/// The most names that a message lists.
const MAX_LISTED: usize = 12;

/// The cause, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}\n  help: {help}", self.located_message())]
pub struct Error {
    /// The cause, without its location.
    pub message: String,
    pub help: String,
    pub kind: ErrorKind,
    /// The most exact one first.
    pub locations: Vec<ErrorLocation>,
}

/// Where the cause of an error is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ErrorLocation {
    Line {
        path: PathBuf,
        line: u32,
        column: Option<usize>,
    },
    /// A flag, with its value where the flag may be given several times.
    Flag(String),
    /// The feature that `conform` was testing.
    Feature(&'static str),
}

impl Display for ErrorLocation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line { path, line, column } => {
                write!(f, "{}:{line}", path.display())?;
                match column {
                    Some(column) => write!(f, ":{column}"),
                    None => Ok(()),
                }
            }
            Self::Flag(text) => f.write_str(text),
            Self::Feature(name) => write!(f, "in {name}"),
        }
    }
}

/// What is at fault, for callers that treat some errors differently from others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    ToolMissing,
    ToolTooOld,
    ToolLacksLibrary,
    /// The tool crashes or does not answer.
    ToolBroken,
    /// No signals are named like the LCD's pins.
    NoLcdPins,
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
            locations: Vec::new(),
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

    /// The same error, at a line of a file.
    #[must_use]
    pub fn at_line(self, path: &Path, line: u32) -> Self {
        self.at(ErrorLocation::Line {
            path: path.into(),
            line,
            column: None,
        })
    }

    /// The same error, in a flag of the command line.
    #[must_use]
    pub fn at_flag(self, flag: impl Into<String>) -> Self {
        self.at(ErrorLocation::Flag(flag.into()))
    }

    /// The same error at `location`, which encloses any location that it has.
    #[must_use]
    pub fn at(mut self, location: ErrorLocation) -> Self {
        self.locations.push(location);
        self
    }

    /// The same error, with `more` at the end of its help.
    #[must_use]
    pub fn with_more_help(mut self, more: &str) -> Self {
        self.help += more;
        self
    }

    /// The locations and then the cause, as they are printed.
    pub fn located_message(&self) -> String {
        let mut text = String::new();
        for location in self.locations.iter().rev() {
            text += &format!("{location}: ");
        }
        text + &self.message
    }
}

/// "a, b and c", cut short if there are many.
pub fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    let mut items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    if items.len() > MAX_LISTED + 1 {
        let more = items.split_off(MAX_LISTED).len();
        items.push(format!("{more} more"));
    }
    match items.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}
