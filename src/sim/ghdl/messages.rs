//! Reads what GHDL prints, and says it with the user's paths and lines.

use crate::circuit::SourceLocation;
use crate::error::Error;
use crate::project::Sources;
use crate::tools::first_lines;

/// Later errors mostly follow from these.
const SHOWN: usize = 5;

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Message {
    /// The staged file and its line.
    pub origin: Option<(String, u32)>,
    pub text: String,
}

impl Message {
    /// `FILE:LINE:COLUMN:TEXT`, or any other line. The column is that of the adapted copy, and is dropped.
    pub(crate) fn parse(line: &str) -> Self {
        let located = || {
            let [file, number, column, text] =
                line.splitn(4, ':').collect::<Vec<_>>().try_into().ok()?;
            column.parse::<u32>().ok()?;
            let text = text.trim().strip_prefix("error:").unwrap_or(text).trim();
            Some(Self {
                origin: Some((file.into(), number.parse().ok()?)),
                text: text.into(),
            })
        };
        located().unwrap_or_else(|| Self {
            origin: None,
            text: line.trim().into(),
        })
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
    let is_error = |message: &Message| {
        message.origin.is_some()
            && !["warning:", "note:"]
                .iter()
                .any(|kind| message.text.starts_with(kind))
    };
    let located: Vec<_> = output
        .lines()
        .map(Message::parse)
        .filter(is_error)
        .collect();
    if located.is_empty() {
        vec![Message {
            origin: None,
            text: output.trim().into(),
        }]
    } else {
        located
    }
}

pub(crate) fn refusal(errors: &[Message], sources: &Sources) -> Error {
    let mut lines = Vec::new();
    for (number, error) in errors.iter().take(SHOWN).enumerate() {
        let text = sources.restore_paths(&error.text);
        match (error.location(sources), &error.origin) {
            (Some(location), _) => {
                lines.push(format!("{}: {text}", sources.describe(location)));
                if errors
                    .get(number + 1)
                    .is_none_or(|next| next.origin != error.origin)
                {
                    let source = sources
                        .file(location.file)
                        .text
                        .lines()
                        .nth((location.line as usize).saturating_sub(1));
                    lines.extend(source.map(|source| format!("    {}", source.trim())));
                }
            }
            (None, Some(_)) => lines.push(format!("where lcdsim connects the top: {text}")),
            (None, None) => lines.push(text),
        }
    }
    let says = |words: &str| errors[0].text.contains(words);
    let help = match errors[0].location(sources) {
        Some(_) if says("not found in library") => "add the file that holds that unit",
        Some(_) => "mend the first error, since the others may follow from it",
        None if errors[0].origin.is_some() => {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_errors_with_and_without_their_label() {
        let output = "src/a.vhd:3:1:warning: hides\nsrc/a.vhd:7:12: no declaration: x\nsrc/b.vhd:9:2:error: bad\nghdl: compilation error";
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
