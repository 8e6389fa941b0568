//! Turns a run's `Outcome` into reports: terminal text, JSON, JUnit, waveforms, pictures and a web
//! page.
//!
//! - `summary` words the sentences that `terminal`, `junit` and `html` share. `json` gives the same
//!   facts to programs.
//! - `timeline` replays the run into one track for each signal, which `vcd` and `gtkw` write out.
//!   `lanes` arranges the tracks as the rows of a waveform, for `figure` (SVG and WaveDrom) and
//!   `html`.
//! - `picture` draws the LCD's dots. `png` encodes that picture and the figures.
//!
//! Each report is made in memory as a [`File`]. Only `folder` touches the disk.

mod figure;
mod file;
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

use std::thread;

pub(crate) use figure::{guide_figures, reference_files};
pub(crate) use file::{File, MARK};
pub(crate) use folder::{EARLIER, FolderError, OutputFolder, write_whole};
use timeline::Timeline;

use crate::check::Outcome;

/// The JUnit case name of a run outside a suite. CI services track a case by its name, so the name
/// holds no simulator's version.
const CASE_NAME: &str = "LCD";
/// Up to this many changes of the pins, the VCD is made on a thread of its own.
const MAX_STEPS_SIDE_BY_SIDE: usize = 200_000;

/// The files of every run but `report.json`.
pub(crate) fn files(outcome: &Outcome) -> Result<Vec<File>, String> {
    let timeline = Timeline::of(outcome);
    let small_files = || {
        (
            html::file(outcome, &timeline),
            figure::waves(outcome, &timeline),
        )
    };
    // The page and the figure need much memory to make but are small, so in a long run they are made
    // before the large VCD is.
    let ((page, figure), waves) = if outcome.history.steps().len() > MAX_STEPS_SIDE_BY_SIDE {
        (small_files(), vcd::file(outcome, &timeline))
    } else {
        thread::scope(|scope| {
            let waves = scope.spawn(|| vcd::file(outcome, &timeline));
            let small_files = small_files();
            match waves.join() {
                Ok(waves) => (small_files, waves),
                Err(panic) => std::panic::resume_unwind(panic),
            }
        })
    };
    Ok(vec![
        waves,
        gtkw::file(outcome, &timeline),
        figure,
        picture::file(&outcome.screen()),
        page?,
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
