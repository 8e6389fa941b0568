//! Which parts of a run a figure shows, cut into columns of time in which no pin changes.

use std::collections::BTreeSet;

use super::content::{Figure, slot_start};
use crate::check::count_of;
use crate::model::{Access, Time};
use crate::report::timeline::DecodedTransfer;

/// This many transfers hold an initialisation and a full 16x2 screen.
const TRANSFERS_AT_START: usize = 48;
const TRANSFERS_AROUND_FINDING: usize = 2;
/// Of a bus that keeps changing between pulses, this many changes are kept on each side of an edge
/// of E.
const CHANGES_AROUND_EDGE: usize = 2;
/// Fewer changes than this take less room than saying that they were left out.
const MIN_OMITTED_CHANGES: usize = 5;

pub(super) struct TimeColumn {
    pub from: Time,
    pub to: Time,
    /// What happens here and is not drawn.
    pub omitted: Option<String>,
}

/// A transfer with the wait after it, the time before the first transfer, or a stretch that is left
/// out.
pub(super) struct FigureSlot {
    pub decoded: Option<DecodedTransfer>,
    pub columns: Vec<TimeColumn>,
}

pub(super) fn slots(figure: &Figure<'_>) -> Vec<FigureSlot> {
    let (timeline, range) = (figure.timeline, &figure.transfers);
    let start = |index: usize| slot_start(timeline, index);
    let mut slots = Vec::new();
    if range.start == 0 {
        slots.push(FigureSlot {
            decoded: None,
            columns: columns(figure, timeline.start, start(0)),
        });
    }
    let mut next = range.start;
    for index in shown(figure).into_iter().chain([range.end]) {
        if index > next {
            let left_out = &timeline.transfers[next..index];
            let noun = if left_out.iter().all(is_status_read) {
                "status read"
            } else {
                "transfer"
            };
            let omitted = Some(count_of(left_out.len() as u64, noun));
            slots.push(FigureSlot {
                decoded: None,
                columns: vec![TimeColumn {
                    from: start(next),
                    to: start(index),
                    omitted,
                }],
            });
        }
        if index < range.end {
            let columns = columns(figure, start(index), start(index + 1));
            slots.push(FigureSlot {
                decoded: Some(timeline.transfers[index]),
                columns,
            });
        }
        next = index + 1;
    }
    slots.retain(|slot| !slot.columns.is_empty());
    slots
}

fn is_status_read(decoded: &DecodedTransfer) -> bool {
    decoded.transfer.access == Access::ReadStatus
}

/// The transfers to draw: the start of the run and the surroundings of the marked findings. Of each
/// poll of the busy flag, only the last read is drawn.
fn shown(figure: &Figure<'_>) -> BTreeSet<usize> {
    let (transfers, range) = (&figure.timeline.transfers, figure.transfers.clone());
    let is_poll = |index: usize| transfers.get(index).is_some_and(is_status_read);
    let worth_showing = |index: &usize| !(is_poll(*index) && is_poll(index + 1));
    let mut shown: BTreeSet<usize> = range
        .clone()
        .filter(worth_showing)
        .take(TRANSFERS_AT_START)
        .collect();
    for time in figure.mark_times() {
        // The moment lies in the slot of this transfer or of the one before.
        let at = transfers
            .partition_point(|decoded| decoded.transfer.time < time)
            .clamp(range.start, range.end);
        shown.extend((at.saturating_sub(1)..=at).filter(|index| range.contains(index)));
        shown.extend(
            (range.start..at)
                .rev()
                .filter(worth_showing)
                .take(TRANSFERS_AROUND_FINDING),
        );
        shown.extend(
            (at..range.end)
                .filter(worth_showing)
                .take(TRANSFERS_AROUND_FINDING + 1),
        );
    }
    shown
}

fn columns(figure: &Figure<'_>, from: Time, to: Time) -> Vec<TimeColumn> {
    let timeline = figure.timeline;
    let within = |time: &Time| (from..=to).contains(time);
    let pulses = &timeline.pulses[timeline.pulses.partition_point(|(_, fall)| *fall < from)..];
    let edges = pulses
        .iter()
        .take_while(|(rise, _)| *rise <= to)
        .flat_map(|(rise, fall)| [*rise, *fall]);
    let anchors: Vec<Time> = [from, to]
        .into_iter()
        .chain(edges)
        .chain(figure.mark_times())
        .filter(within)
        .collect();

    let mut times: Vec<Time> = timeline
        .pins
        .between(from, to)
        .map(|segment| segment.from)
        .collect();
    times.extend(
        timeline
            .answer
            .between(from, to)
            .map(|segment| segment.from)
            .chain(anchors.iter().copied()),
    );
    times.retain(within);
    times.sort();
    times.dedup();
    let mut near_anchors = BTreeSet::new();
    for anchor in &anchors {
        let index = times.partition_point(|time| time < anchor);
        let end = times.len().min(index + CHANGES_AROUND_EDGE + 1);
        near_anchors.extend(index.saturating_sub(CHANGES_AROUND_EDGE)..end);
    }
    let kept: Vec<usize> = near_anchors.into_iter().collect();

    let column = |from: usize, to: usize, omitted| TimeColumn {
        from: times[from],
        to: times[to],
        omitted,
    };
    let mut columns = Vec::new();
    for pair in kept.windows(2) {
        let changes_between = pair[1] - pair[0] - 1;
        if changes_between < MIN_OMITTED_CHANGES {
            for index in pair[0]..pair[1] {
                columns.push(column(index, index + 1, None));
            }
        } else {
            let omitted = count_of(changes_between as u64, "pin change");
            columns.push(column(pair[0], pair[1], Some(omitted)));
        }
    }
    // The run's last change has no time after it, and must still be seen.
    let changes_at_end = timeline
        .pins
        .changes()
        .last()
        .is_some_and(|(time, _)| *time == to);
    let is_own_change = from < to || timeline.transfers.is_empty();
    if to == timeline.end && changes_at_end && is_own_change {
        columns.push(TimeColumn {
            from: to,
            to,
            omitted: None,
        });
    }
    columns
}
