//! What one figure is about: its transfers, its marked findings and its notes.

use std::ops::Range;

use crate::check::{Finding, Outcome};
use crate::model::Time;
use crate::report::summary;
use crate::report::timeline::{Timeline, cut_note};

/// Later findings would crowd the figure; the other reports list them all.
const MAX_MARKS: usize = 8;

pub(super) struct Figure<'a> {
    pub outcome: &'a Outcome,
    pub timeline: &'a Timeline,
    pub title: String,
    /// Indices into the timeline's transfers.
    pub transfers: Range<usize>,
    /// The findings that are marked, numbered from 1.
    pub marks: Vec<&'a Finding>,
    pub notes: Vec<String>,
}

impl<'a> Figure<'a> {
    pub(super) fn new(
        outcome: &'a Outcome,
        timeline: &'a Timeline,
        title: &str,
        transfers: Range<usize>,
    ) -> Self {
        let from = if transfers.start == 0 {
            timeline.start
        } else {
            slot_start(timeline, transfers.start)
        };
        let to = slot_start(timeline, transfers.end);
        // A finding about the run as a whole is given the time 0.
        let is_in_view = |time: Time| time > Time::ZERO && time >= from && time <= to;
        let mut marks: Vec<_> = outcome
            .findings()
            .iter()
            .filter(|finding| finding.place.is_none() && is_in_view(finding.first))
            .collect();
        let mut notes = Vec::new();
        if marks.len() > MAX_MARKS {
            notes.push(format!(
                "The first {MAX_MARKS} of {} findings are marked.",
                marks.len()
            ));
            marks.truncate(MAX_MARKS);
        }
        if to == timeline.end {
            notes.extend(cut_note(outcome));
        }
        Self {
            outcome,
            timeline,
            title: title.into(),
            transfers,
            marks,
            notes,
        }
    }

    pub(super) fn of_whole_run(outcome: &'a Outcome, timeline: &'a Timeline) -> Self {
        let subject = &outcome.context().subject;
        let title = if subject.is_empty() {
            "LCD bus"
        } else {
            subject
        };
        Self::new(outcome, timeline, title, 0..timeline.transfers.len())
    }

    pub(super) fn subtitle(&self) -> String {
        format!("LCD {}", summary::lcd(self.outcome))
    }

    pub(super) fn mark_times(&self) -> impl Iterator<Item = Time> {
        self.marks.iter().map(|finding| finding.first)
    }
}

/// When the slot of transfer `index` starts: at the end of the longest wait before it, so that the
/// slot holds this transfer's setup time and not the previous transfer's hold time.
pub(super) fn slot_start(timeline: &Timeline, index: usize) -> Time {
    let Some(decoded) = timeline.transfers.get(index) else {
        return timeline.end;
    };
    let previous = if index == 0 {
        timeline.start
    } else {
        timeline.transfers[index - 1].transfer.time
    };
    let mut start = decoded.start;
    let mut longest = Time::ZERO;
    for wait in timeline.pins.between(previous, decoded.start) {
        if let Some(until) = wait.until
            && until <= decoded.start
            && until - wait.from >= longest
        {
            longest = until - wait.from;
            start = until;
        }
    }
    start
}
