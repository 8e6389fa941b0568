//! Timing diagrams for print: `waves.svg`, the guide's two figures, and WaveDrom.
//!
//! `select` picks the transfers to show, `layout` folds their time onto strips, and `draw` draws the strips.

mod canvas;
mod draw;
mod layout;
mod select;
mod wavedrom;

use std::ops::Range;

use super::timeline::{Timeline, cut_note};
use super::{File, png, summary};
use crate::check::{Finding, Outcome};
use crate::model::{Access, Instruction, Time};

/// Later findings would crowd the figure; the other reports list them all.
const FINDINGS_MARKED: usize = 8;

struct Figure<'a> {
    outcome: &'a Outcome,
    timeline: &'a Timeline,
    title: String,
    /// Indices into the timeline's transfers.
    transfers: Range<usize>,
    /// The findings that are marked, numbered from 1.
    marks: Vec<&'a Finding>,
    notes: Vec<String>,
}

impl<'a> Figure<'a> {
    fn new(
        outcome: &'a Outcome,
        timeline: &'a Timeline,
        title: &str,
        transfers: Range<usize>,
    ) -> Self {
        let (from, to) = select::extent(timeline, &transfers);
        // A finding about the run as a whole is given the time 0.
        let is_in_view = |time: Time| time > Time::ZERO && time >= from && time <= to;
        let mut marks: Vec<_> = outcome
            .findings()
            .iter()
            .filter(|it| it.place.is_none() && is_in_view(it.first))
            .collect();
        let mut notes = Vec::new();
        if marks.len() > FINDINGS_MARKED {
            notes.push(format!(
                "The first {FINDINGS_MARKED} of {} findings are marked.",
                marks.len()
            ));
            marks.truncate(FINDINGS_MARKED);
        }
        notes.extend(cut_note(outcome).filter(|_| to == timeline.end));
        Self {
            outcome,
            timeline,
            title: title.into(),
            transfers,
            marks,
            notes,
        }
    }

    fn of_whole_run(outcome: &'a Outcome, timeline: &'a Timeline) -> Self {
        let subject = &outcome.context.subject;
        Self::new(
            outcome,
            timeline,
            if subject.is_empty() {
                "LCD bus"
            } else {
                subject
            },
            0..timeline.transfers.len(),
        )
    }

    fn subtitle(&self) -> String {
        format!("LCD {}", summary::lcd(self.outcome))
    }

    fn mark_times(&self) -> impl Iterator<Item = Time> {
        self.marks.iter().map(|finding| finding.first)
    }
}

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
    let writing = timeline.transfers.iter().position(|it| {
        it.transfer.access == Access::WriteData
            || matches!(
                it.transfer.instruction(),
                Some(Instruction::SetDdramAddress(_))
            )
    });
    let count = timeline.transfers.len();
    let writing = writing.unwrap_or(count);
    [
        (5, "Initialisation by instruction", 0..writing),
        (6, "Writing text", writing..count),
    ]
    .into_iter()
    .flat_map(|(number, title, transfers)| {
        let svg = draw::svg(&Figure::new(
            outcome,
            &timeline,
            &format!("Figure {number}. {title}"),
            transfers,
        ));
        let png = png::from_svg(&svg);
        [
            File::new(format!("figure-{number}.svg"), svg),
            File::new(format!("figure-{number}.png"), png),
        ]
    })
    .collect()
}
