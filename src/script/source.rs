//! A script with the text that it was read from, so that an error can show its line.

use std::path::Path;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use super::parse::{Places, parse};
use super::step::Culprit;
use super::words::Mistake;
use super::{Refusal, Script};
use crate::text;
use crate::text::printable;

/// A script that cannot be read or driven, with the place and what to do.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct ScriptError(String);

#[derive(Debug)]
pub(crate) struct Source {
    pub script: Script,
    name: String,
    text: String,
    places: Places,
}

impl Source {
    pub(crate) fn read(path: &Path) -> Result<Self, ScriptError> {
        let text = text::read(path).map_err(|error| ScriptError(error.to_string()))?;
        Self::parse(&path.display().to_string(), text)
    }

    /// `name` stands for the file in messages.
    pub(crate) fn parse(name: &str, text: String) -> Result<Self, ScriptError> {
        let (script, places) = parse(&text).map_err(|mistake| show(name, &text, &mistake))?;
        if script.steps.is_empty() {
            return Err(ScriptError(format!(
                "{name} has no steps; start with the lines `init` and `text \"Hola\"`"
            )));
        }
        Ok(Self {
            script,
            name: name.into(),
            text,
            places,
        })
    }

    /// `refusal` with the line of its step.
    pub(crate) fn locate(&self, refusal: Refusal) -> ScriptError {
        match self.places.of(refusal.culprit) {
            Some(span) => show(
                &self.name,
                &self.text,
                &Mistake {
                    span,
                    message: refusal.message,
                    help: refusal.help,
                },
            ),
            None => ScriptError(refusal.to_string()),
        }
    }

    /// `file:line` of the step with this index.
    pub(crate) fn place(&self, step: usize) -> Option<String> {
        let span = self.places.of(Culprit::Step(step))?;
        Some(format!(
            "{}:{}",
            self.name,
            line_number(&self.text, span.start)
        ))
    }
}

fn line_number(text: &str, offset: usize) -> usize {
    text[..offset].matches('\n').count() + 1
}

fn show(
    name: &str,
    text: &str,
    Mistake {
        span,
        message,
        help,
    }: &Mistake,
) -> ScriptError {
    let before = text[..span.start].rsplit('\n').next().unwrap_or_default();
    let after = text[span.end..].split('\n').next().unwrap_or_default();
    // Cut, since a file that is no script can be one enormous line. What comes before gives the column, and stays.
    let cut = |text: &str| printable(&text.chars().take(200).collect::<String>());
    let (before, marked) = (printable(before), cut(&text[span.clone()]));
    let snippet = Snippet::source(format!("{before}{marked}{}", cut(after)))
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
