//! Why a trace could not be judged.

use std::fmt::{self, Display};
use std::io;

/// The cause, where in the file it lies, and what to do.
#[derive(Debug, thiserror::Error)]
pub(crate) struct TraceError {
    position: Option<String>,
    message: String,
    help: String,
}

pub(super) type Result<T> = std::result::Result<T, TraceError>;

impl TraceError {
    pub(super) fn new(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self {
            position: None,
            message: message.into(),
            help: help.into(),
        }
    }

    pub(super) fn damaged(message: impl Into<String>) -> Self {
        Self::new(message, "the file is damaged; record or export it again")
    }

    pub(super) fn over_limit(what: &str, limit: impl Display) -> Self {
        Self::new(
            format!("{what} is over the limit of {limit}"),
            "record only the LCD's pins, or a shorter time",
        )
    }

    pub(super) fn time_runs_backwards(from: impl Display, to: impl Display) -> Self {
        Self::new(
            format!("time runs backwards, from {from} to {to}"),
            "the file is damaged, or holds two runs; record or export one run again",
        )
    }

    pub(super) fn at_line(self, line: u64) -> Self {
        self.at(format!(":{line}"))
    }

    pub(super) fn at_byte(self, offset: u64) -> Self {
        self.at(format!(", byte {offset}"))
    }

    pub(super) fn in_part(self, number: u64) -> Self {
        self.at(format!(", part {number} of the samples"))
    }

    /// Sets the position unless there is one already, since the first one given is the most exact.
    fn at(self, position: String) -> Self {
        Self {
            position: self.position.or(Some(position)),
            ..self
        }
    }

    pub(super) fn in_file(self, name: &str) -> Self {
        Self {
            position: Some(format!("{name}{}", self.position.unwrap_or_default())),
            ..self
        }
    }
}

impl Display for TraceError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(position) = &self.position {
            write!(f, "{position}: ")?;
        }
        write!(f, "{}\n  help: {}", self.message, self.help)
    }
}

impl From<io::Error> for TraceError {
    fn from(error: io::Error) -> Self {
        // Our own readers wrap their errors in `io::Error`, to get them through `Read`.
        let error = match error.downcast::<Self>() {
            Ok(ours) => return ours,
            Err(error) => error,
        };
        match error.kind() {
            io::ErrorKind::UnexpectedEof => Self::damaged("the file ends too early"),
            io::ErrorKind::InvalidData | io::ErrorKind::InvalidInput => {
                Self::damaged(error.to_string())
            }
            _ => Self::new(
                format!("cannot read it: {error}"),
                "give the path of a waveform file",
            ),
        }
    }
}

impl From<crate::error::Error> for TraceError {
    fn from(error: crate::error::Error) -> Self {
        Self::new(error.located_message(), error.help)
    }
}

/// The start of a piece of the file, to be shown in a message.
pub(super) fn quoted(bytes: &[u8]) -> String {
    const MAX_SHOWN: usize = 40;
    let more = if bytes.len() > MAX_SHOWN { "…" } else { "" };
    format!(
        "`{}{more}`",
        String::from_utf8_lossy(&bytes[..bytes.len().min(MAX_SHOWN)]).replace('\n', " ")
    )
}
