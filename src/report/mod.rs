//! Draws an outcome: in the terminal, as JSON, and as waveforms, pictures and pages.

mod folder;
pub(crate) mod json;
pub(crate) mod summary;
pub(crate) mod terminal;

pub(crate) use folder::{File, MARK, OutputFolder, write_whole};

use crate::check::Outcome;

/// The files of every run but `report.json`.
pub(crate) fn files(_: &Outcome) -> Result<Vec<File>, String> {
    Ok(Vec::new())
}

/// The files of a run that could not start.
pub(crate) fn failure_files(message: &str) -> Vec<File> {
    vec![File::new(json::FILE_NAME, json::failure(message))]
}
