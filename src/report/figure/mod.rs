//! Timing diagrams for print: `waves.svg`, the guide's two figures, and WaveDrom.
//!
//! A `content::Figure` names a range of transfers. `select` cuts it into slots (a transfer and the
//! wait after it), each made of columns in which no pin changes. `layout` gives the columns widths
//! and wraps the slots onto strips, as words wrap onto lines; a long wait is folded, that is, drawn
//! shorter than to scale. `draw` draws the page and each strip's axis, and `lane` the signals, on a
//! `canvas` in the colours and sizes of `style`. `wavedrom` writes the same slots as JSON.

mod canvas;
mod content;
mod draw;
mod lane;
mod layout;
mod select;
mod style;
mod wavedrom;

use content::Figure;

use super::file::File;
use super::png;
use super::timeline::{DecodedTransfer, Timeline};
use crate::check::Outcome;
use crate::model::{Access, Instruction};

pub(super) fn waves(outcome: &Outcome, timeline: &Timeline) -> File {
    File::new(
        "waves.svg",
        draw::svg(&Figure::of_whole_run(outcome, timeline)),
    )
}

/// What `lcdsim reference` adds to the usual files: `waves.png` and `waves.wavedrom.json`.
pub(crate) fn reference_files(outcome: &Outcome) -> Vec<File> {
    let timeline = Timeline::of(outcome);
    let figure = Figure::of_whole_run(outcome, &timeline);
    vec![
        File::new("waves.png", png::from_svg(&draw::svg(&figure))),
        File::new("waves.wavedrom.json", wavedrom::json(&figure)),
    ]
}

/// Figure 5 (initialisation) and Figure 6 (writing) of the LDC2x16 guide, as SVG and PNG.
pub(crate) fn guide_figures(outcome: &Outcome) -> Vec<File> {
    let timeline = Timeline::of(outcome);
    let count = timeline.transfers.len();
    let writing = timeline
        .transfers
        .iter()
        .position(starts_writing)
        .unwrap_or(count);
    let mut files = Vec::new();
    for (number, title, transfers) in [
        (5, "Initialisation by instruction", 0..writing),
        (6, "Writing text", writing..count),
    ] {
        let title = format!("Figure {number}. {title}");
        let svg = draw::svg(&Figure::new(outcome, &timeline, &title, transfers));
        let png = png::from_svg(&svg);
        files.push(File::new(format!("figure-{number}.svg"), svg));
        files.push(File::new(format!("figure-{number}.png"), png));
    }
    files
}

fn starts_writing(decoded: &DecodedTransfer) -> bool {
    let transfer = &decoded.transfer;
    transfer.access == Access::WriteData
        || matches!(
            transfer.instruction(),
            Some(Instruction::SetDdramAddress(_))
        )
}
