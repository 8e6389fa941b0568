//! Writes a tool's input files, and quotes its messages.

use std::path::Path;

use crate::error::Error;

/// The most lines of a tool's messages that an error quotes.
const QUOTED_LINES: usize = 20;
const QUOTED_COLUMNS: usize = 200;

/// Writes one of our own files in a scratch folder.
pub(crate) fn write_file(path: &Path, text: impl AsRef<[u8]>) -> Result<(), Error> {
    std::fs::write(path, text).map_err(|error| {
        Error::new(
            format!("cannot write {}: {error}", path.display()),
            "free some space on that disk",
        )
    })
}

/// The start of a compiler's messages, indented.
pub(crate) fn first_lines(text: &str) -> String {
    quoted(text.lines().take(QUOTED_LINES))
}

/// The end of a simulation's output, indented.
pub(crate) fn last_lines(text: &str) -> String {
    quoted(
        text.lines()
            .skip(text.lines().count().saturating_sub(QUOTED_LINES / 2)),
    )
}

fn quoted<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    let lines = lines.filter(|line| !line.trim().is_empty());
    lines
        .map(|line| format!("    {line:.QUOTED_COLUMNS$}"))
        .collect::<Vec<_>>()
        .join("\n")
}
