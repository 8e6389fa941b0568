//! Reference scripts, and the waveform of a correct driver for each.
//!
//! A [`Script`] is a list of [`Step`]s: read from a file as a [`Source`], or built in code and printed. `plan` turns the steps into
//! transfers, and `driver` gives each edge its time, which makes a [`Waveform`].

mod driver;
mod named;
mod pace;
mod parse;
mod plan;
mod source;
mod step;
#[cfg(test)]
mod tests;
mod waveform;
mod words;

use std::path::Path;

pub(crate) use pace::{Pace, Percent};
pub(crate) use source::{ScriptError, Source};
pub(crate) use step::{Culprit, Refusal, Script, Step, Width};
pub(crate) use waveform::Waveform;

use crate::model::{Access, Setup};

/// The writes that the script at `path` makes, as whole bytes in order, for `--against`.
pub(crate) fn writes(path: &Path, setup: &Setup) -> Result<Vec<(Access, u8)>, ScriptError> {
    let source = Source::read(path)?;
    source
        .script
        .writes(setup)
        .map_err(|refusal| source.locate(refusal))
}
