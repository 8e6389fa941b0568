//! A script with the text that it was read from, so that an error can show its line.

use std::path::Path;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use super::parse::{ScriptSpans, parse};
use super::step::{Refusal, Script, ScriptPart};
use super::words::SyntaxError;
use crate::model::{Access, Setup};
use crate::text;
use crate::text::printable;

/// A script that cannot be read or driven, with the location and what to do.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct ScriptError(String);

#[derive(Debug)]
pub(crate) struct Source {
    pub script: Script,
    name: String,
    text: String,
    spans: ScriptSpans,
}

impl Source {
    pub(crate) fn read(path: &Path) -> Result<Self, ScriptError> {
        let text = text::read(path).map_err(|error| ScriptError(error.to_string()))?;
        Self::parse(&path.display().to_string(), text)
    }

    /// `name` stands for the file in messages.
    pub(crate) fn parse(name: &str, text: String) -> Result<Self, ScriptError> {
        let (script, spans) = parse(&text).map_err(|error| render(name, &text, &error))?;
        if script.steps.is_empty() {
            return Err(ScriptError(format!(
                "{name} has no steps; start with the lines `init` and `text \"Hola\"`"
            )));
        }
        Ok(Self {
            script,
            name: name.into(),
            text,
            spans,
        })
    }

    /// Shows `refusal` with the line of its step.
    pub(crate) fn locate(&self, refusal: Refusal) -> ScriptError {
        let Some(span) = self.spans.span_of(refusal.part) else {
            return ScriptError(refusal.to_string());
        };
        let error = SyntaxError {
            span,
            message: refusal.message,
            help: refusal.help,
        };
        render(&self.name, &self.text, &error)
    }

    /// `file:line` of the step with this index.
    pub(crate) fn place(&self, step: usize) -> Option<String> {
        let span = self.spans.span_of(ScriptPart::Step(step))?;
        Some(format!(
            "{}:{}",
            self.name,
            line_number(&self.text, span.start)
        ))
    }
}

/// The writes that the script at `path` makes, as whole bytes in order, for `--against`.
pub(crate) fn writes(path: &Path, setup: &Setup) -> Result<Vec<(Access, u8)>, ScriptError> {
    let source = Source::read(path)?;
    source
        .script
        .writes(setup)
        .map_err(|refusal| source.locate(refusal))
}

fn line_number(text: &str, offset: usize) -> usize {
    text[..offset].matches('\n').count() + 1
}

/// Cuts a piece of a line short, since a file that is no script can be one enormous line.
fn shortened(text: &str) -> String {
    printable(&text.chars().take(200).collect::<String>())
}

/// Renders an error as a compiler does, with its line and a mark under its span.
fn render(name: &str, text: &str, error: &SyntaxError) -> ScriptError {
    let SyntaxError {
        span,
        message,
        help,
    } = error;
    let before = text[..span.start].rsplit('\n').next().unwrap_or_default();
    let after = text[span.end..].split('\n').next().unwrap_or_default();
    // The text before the span is not shortened, since it gives the column.
    let before = printable(before);
    let marked = shortened(&text[span.clone()]);
    let snippet = Snippet::source(format!("{before}{marked}{}", shortened(after)))
        .path(printable(name))
        .line_start(line_number(text, span.start))
        .annotation(AnnotationKind::Primary.span(before.len()..before.len() + marked.len()));
    let report = Level::ERROR
        .primary_title(printable(message))
        .element(snippet)
        .element(Level::HELP.message(printable(help)));
    ScriptError(
        Renderer::plain()
            .render(&[report])
            .trim_start_matches("error: ")
            .into(),
    )
}
