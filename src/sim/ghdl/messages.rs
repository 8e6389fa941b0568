//! Reads what GHDL prints, and rewords it with the user's paths and lines.

use crate::circuit::SourceLocation;
use crate::error::Error;
use crate::project::Sources;
use crate::tools::first_lines;

/// Later errors mostly follow from the first few.
const MAX_ERRORS_SHOWN: usize = 5;

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Message {
    /// The staged file and its line.
    pub origin: Option<(String, u32)>,
    pub text: String,
}

impl Message {
    /// Reads `FILE:LINE:COLUMN:TEXT`, or any other line. The column is dropped, because it counts
    /// in the adapted copy.
    pub(crate) fn parse(line: &str) -> Self {
        let fields: Vec<_> = line.splitn(4, ':').collect();
        if let [file, line_number, column, text] = fields[..]
            && let Ok(line_number) = line_number.parse()
            && column.parse::<u32>().is_ok()
        {
            let text = text.trim().strip_prefix("error:").unwrap_or(text).trim();
            return Self {
                origin: Some((file.into(), line_number)),
                text: text.into(),
            };
        }
        Self::without_origin(line)
    }

    fn without_origin(text: &str) -> Self {
        Self {
            origin: None,
            text: text.trim().into(),
        }
    }

    fn is_error(&self) -> bool {
        self.origin.is_some()
            && !self.text.starts_with("warning:")
            && !self.text.starts_with("note:")
    }

    pub(crate) fn location(&self, sources: &Sources) -> Option<SourceLocation> {
        let (file, line) = self.origin.as_ref()?;
        Some(SourceLocation {
            file: sources.staged_as(file)?,
            line: *line,
        })
    }
}

/// The errors in a failed compilation's output. There is always one.
pub(crate) fn errors(output: &str) -> Vec<Message> {
    let errors: Vec<_> = output
        .lines()
        .map(Message::parse)
        .filter(Message::is_error)
        .collect();
    if errors.is_empty() {
        return vec![Message::without_origin(output)];
    }
    errors
}

/// The error for a design that GHDL cannot compile. `errors` must not be empty.
pub(crate) fn refusal(errors: &[Message], sources: &Sources) -> Error {
    let mut lines = Vec::new();
    for (index, error) in errors.iter().take(MAX_ERRORS_SHOWN).enumerate() {
        let text = sources.restore_paths(&error.text);
        if let Some(location) = error.location(sources) {
            lines.push(format!("{}: {text}", sources.describe(location)));
            let next_is_on_same_line = errors
                .get(index + 1)
                .is_some_and(|next| next.origin == error.origin);
            if !next_is_on_same_line && let Some(source) = source_line(sources, location) {
                lines.push(format!("    {}", source.trim()));
            }
        } else if error.origin.is_some() {
            lines.push(format!("where lcdsim connects the top: {text}"));
        } else {
            lines.push(text);
        }
    }
    let first = &errors[0];
    let help = match first.location(sources) {
        Some(_) if first.text.contains("not found in library") => {
            "add the file that holds that unit"
        }
        Some(_) => "mend the first error, since the others may follow from it",
        None if first.origin.is_some() => {
            "check each --param, or put the design under a top whose ports are std_logic"
        }
        None => "run `lcdsim doctor`, to see whether GHDL itself works",
    };
    Error::new(
        format!(
            "GHDL cannot compile the design:\n{}",
            first_lines(&lines.join("\n"))
        ),
        help,
    )
}

fn source_line(sources: &Sources, location: SourceLocation) -> Option<&str> {
    let index = (location.line as usize).saturating_sub(1);
    sources.file(location.file).text.lines().nth(index)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_errors_with_and_without_their_label() {
        let output = "src/a.vhd:3:1:warning: hides\nsrc/a.vhd:7:12: no declaration: x\n\
            src/b.vhd:9:2:error: bad\nghdl: compilation error";
        let error = |file: &str, line, text: &str| Message {
            origin: Some((file.into(), line)),
            text: text.into(),
        };
        assert_eq!(
            errors(output),
            [
                error("src/a.vhd", 7, "no declaration: x"),
                error("src/b.vhd", 9, "bad")
            ]
        );
    }

    #[test]
    fn keeps_a_failure_that_names_no_line() {
        assert_eq!(
            errors("ghdl: unknown option\n"),
            [Message {
                origin: None,
                text: "ghdl: unknown option".into()
            }]
        );
    }
}
