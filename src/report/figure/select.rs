//! Which parts of a run a figure shows, cut into columns of time in which no pin changes.

use std::collections::BTreeSet;
use std::ops::Range;

use super::Figure;
use crate::check::count_of;
use crate::model::{Access, Time};
use crate::report::timeline::{Decoded, Timeline};

/// Room for an initialisation and a full 16x2 screen.
const FROM_THE_START: usize = 48;
const AROUND_A_FINDING: usize = 2;
/// Of a bus that keeps changing between pulses, this many changes are kept on each side of an edge of E.
const AROUND_AN_EDGE: usize = 2;
/// Fewer changes than this take less room than saying that they were left out.
const CHANGES_WORTH_OMITTING: usize = 5;

pub(super) struct Column {
    pub from: Time,
    pub to: Time,
    /// What happens here and is not drawn.
    pub omitted: Option<String>,
}

/// A transfer with the wait after it, the time before the first transfer, or a stretch that is left out.
pub(super) struct Slot {
    pub decoded: Option<Decoded>,
    pub columns: Vec<Column>,
}

/// The times that the slots of `transfers` cover.
pub(super) fn extent(timeline: &Timeline, transfers: &Range<usize>) -> (Time, Time) {
    let from = if transfers.start == 0 {
        timeline.start
    } else {
        slot_start(timeline, transfers.start)
    };
    (from, slot_start(timeline, transfers.end))
}

pub(super) fn slots(figure: &Figure<'_>) -> Vec<Slot> {
    let (timeline, range) = (figure.timeline, &figure.transfers);
    let start = |index: usize| slot_start(timeline, index);
    let mut slots = Vec::new();
    if range.start == 0 {
        slots.push(Slot {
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
            slots.push(Slot {
                decoded: None,
                columns: vec![Column {
                    from: start(next),
                    to: start(index),
                    omitted,
                }],
            });
        }
        if index < range.end {
            let columns = columns(figure, start(index), start(index + 1));
            slots.push(Slot {
                decoded: Some(timeline.transfers[index]),
                columns,
            });
        }
        next = index + 1;
    }
    slots.retain(|slot| !slot.columns.is_empty());
    slots
}

fn is_status_read(decoded: &Decoded) -> bool {
    decoded.transfer.access == Access::ReadStatus
}

/// The start of the run and the surroundings of the marked findings. Of each poll of the busy flag, only the last read.
fn shown(figure: &Figure<'_>) -> BTreeSet<usize> {
    let (transfers, range) = (&figure.timeline.transfers, figure.transfers.clone());
    let is_poll = |index: usize| transfers.get(index).is_some_and(is_status_read);
    let worth_showing = |index: &usize| !(is_poll(*index) && is_poll(index + 1));
    let mut shown: BTreeSet<usize> = range
        .clone()
        .filter(worth_showing)
        .take(FROM_THE_START)
        .collect();
    for time in figure.mark_times() {
        // The moment lies in the slot of this transfer or of the one before.
        let at = transfers
            .partition_point(|it| it.transfer.time < time)
            .clamp(range.start, range.end);
        shown.extend((at.saturating_sub(1)..=at).filter(|index| range.contains(index)));
        shown.extend(
            (range.start..at)
                .rev()
                .filter(worth_showing)
                .take(AROUND_A_FINDING),
        );
        shown.extend(
            (at..range.end)
                .filter(worth_showing)
                .take(AROUND_A_FINDING + 1),
        );
    }
    shown
}

/// A transfer's slot starts where the longest wait before it ends, so that its setup is in it and the hold of the one before is not.
fn slot_start(timeline: &Timeline, index: usize) -> Time {
    let Some(decoded) = timeline.transfers.get(index) else {
        return timeline.end;
    };
    let previous = index.checked_sub(1).map_or(timeline.start, |index| {
        timeline.transfers[index].transfer.time
    });
    let waits = timeline
        .pins
        .between(previous, decoded.start)
        .filter_map(|it| Some((it.from, it.until?)));
    let longest = waits
        .filter(|(_, until)| *until <= decoded.start)
        .max_by_key(|(from, until)| *until - *from);
    longest.map_or(decoded.start, |(_, until)| until)
}

fn columns(figure: &Figure<'_>, from: Time, to: Time) -> Vec<Column> {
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

    let mut times: Vec<Time> = timeline.pins.between(from, to).map(|it| it.from).collect();
    times.extend(
        timeline
            .answer
            .between(from, to)
            .map(|it| it.from)
            .chain(anchors.iter().copied()),
    );
    times.retain(within);
    times.sort();
    times.dedup();
    let near_anchors = anchors.iter().flat_map(|anchor| {
        let index = times.partition_point(|time| time < anchor);
        index.saturating_sub(AROUND_AN_EDGE)..times.len().min(index + AROUND_AN_EDGE + 1)
    });
    let kept: Vec<usize> = near_anchors.collect::<BTreeSet<_>>().into_iter().collect();

    let column = |from: usize, to: usize, omitted| Column {
        from: times[from],
        to: times[to],
        omitted,
    };
    let mut columns = Vec::new();
    for pair in kept.windows(2) {
        match pair[1] - pair[0] - 1 {
            ..CHANGES_WORTH_OMITTING => {
                columns.extend((pair[0]..pair[1]).map(|index| column(index, index + 1, None)))
            }
            between => columns.push(column(
                pair[0],
                pair[1],
                Some(count_of(between as u64, "pin change")),
            )),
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
        columns.push(Column {
            from: to,
            to,
            omitted: None,
        });
    }
    columns
}
