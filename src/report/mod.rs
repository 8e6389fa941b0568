//! Draws an outcome: in the terminal, as JSON, and as waveforms, pictures and pages.

mod figure;
mod folder;
mod gtkw;
mod html;
pub(crate) mod json;
pub(crate) mod junit;
mod lanes;
mod picture;
mod png;
pub(crate) mod summary;
pub(crate) mod terminal;
#[cfg(test)]
mod tests;
mod timeline;
mod vcd;

pub(crate) use figure::{guide_figures, reference_files};
pub(crate) use folder::{File, MARK, OutputFolder, write_whole};
use timeline::Timeline;

use crate::check::Outcome;

/// A lone run's name in JUnit. CI services follow a case by its name, so it holds no simulator's version.
const CASE_NAME: &str = "LCD";

/// The files of every run but `report.json`.
pub(crate) fn files(outcome: &Outcome) -> Result<Vec<File>, String> {
    let timeline = Timeline::of(outcome);
    // These two need much memory and leave little, so they are made before the large VCD is.
    let (page, figure) = (
        html::file(outcome, &timeline)?,
        figure::waves(outcome, &timeline),
    );
    Ok(vec![
        vcd::file(outcome, &timeline),
        gtkw::file(outcome, &timeline),
        figure,
        picture::file(&outcome.screen()),
        page,
        junit::file([junit::case(CASE_NAME, outcome)]),
    ])
}

/// `waves.vcd` alone.
pub(crate) fn waveform(outcome: &Outcome) -> File {
    vcd::file(outcome, &Timeline::of(outcome))
}

/// The files of a run that could not start.
pub(crate) fn failure_files(message: &str) -> Vec<File> {
    vec![
        junit::file([junit::unstarted_case(CASE_NAME, message)]),
        File::new(json::FILE_NAME, json::failure(message)),
    ]
}

/// [`MARK`] and the version.
fn generator() -> String {
    format!("{MARK} {}", env!("CARGO_PKG_VERSION"))
}
