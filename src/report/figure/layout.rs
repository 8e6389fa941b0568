//! Gives each column of time a width, and wraps the slots onto strips.
//!
//! A typical pulse of E sets the scale. What is much longer is folded, and the wait after a transfer grows to hold its labels.

use super::Figure;
use super::canvas::{CODE, SMALL};
use super::select::{Column, Slot};
use crate::model::Time;
use crate::report::lanes;
use crate::report::timeline::Decoded;

const PULSE_WIDTH: f32 = 28.0;
/// So that the shortest setup time still shows that one pin changed before the other.
const LEAST_WIDTH: f32 = 4.0;
const FOLDED_FROM_PULSES: u64 = 2;
const FOLDED_WIDTH: f32 = 59.0;
const OMITTED_WIDTH: f32 = 30.0;
const LABEL_PADDING: f32 = 12.0;
/// Within a fold only BF changes. It falls here, which leaves room to label the busy time.
const BUSY_SHARE_OF_FOLD: f32 = 0.8;

pub(super) struct Placed {
    pub column: Column,
    pub x: f32,
    pub width: f32,
    pub is_folded: bool,
}

pub(super) struct Strip {
    pub columns: Vec<Placed>,
    /// Each transfer, with the left and right end of its slot.
    pub transfers: Vec<(Decoded, f32, f32)>,
}

/// A slot with its least widths.
struct Measured {
    decoded: Option<Decoded>,
    columns: Vec<Placed>,
    /// The width before E's last fall. The rows' text from the slot before goes on there.
    lead: f32,
    row_label: f32,
}

/// The length of the usual pulse of E.
pub(super) fn typical_pulse(figure: &Figure<'_>) -> Time {
    let mut lengths: Vec<Time> = figure
        .timeline
        .pulses
        .iter()
        .take(200)
        .map(|(rise, fall)| *fall - *rise)
        .collect();
    lengths.sort();
    lengths
        .get(lengths.len() / 2)
        .copied()
        .unwrap_or(Time::from_ns(500))
}

pub(super) fn is_folded(column: &Column, pulse: Time) -> bool {
    column.omitted.is_none() && column.to - column.from > pulse * FOLDED_FROM_PULSES
}

pub(super) fn strips(figure: &Figure<'_>, slots: Vec<Slot>, room: f32) -> Vec<Strip> {
    let pulse = typical_pulse(figure);
    let slots: Vec<Measured> = slots
        .into_iter()
        .map(|slot| Measured::new(figure, slot, pulse))
        .collect();
    // The narrowest wrap that needs no further strip shares the slots out evenly, and leaves none alone on the last.
    let fullest = wrap(&slots, room);
    let narrower = (1..20u8).map(|step| wrap(&slots, room * (1.0 - f32::from(step) / 40.0)));
    let evenest = narrower
        .take_while(|counts| counts.len() == fullest.len())
        .last()
        .unwrap_or(fullest);
    let mut slots = slots.into_iter();
    evenest
        .into_iter()
        .map(|count| place(slots.by_ref().take(count).collect(), room))
        .collect()
}

/// How many slots go on each strip.
fn wrap(mut slots: &[Measured], room: f32) -> Vec<usize> {
    let mut counts = Vec::new();
    while !slots.is_empty() {
        let fits = |count: &usize| widths(&slots[..*count]).iter().sum::<f32>() <= room;
        let count = (2..=slots.len()).take_while(fits).last().unwrap_or(1);
        counts.push(count);
        slots = &slots[count..];
    }
    counts
}

fn widths(line: &[Measured]) -> Vec<f32> {
    let next_lead = |index: usize| line.get(index + 1).map_or(0.0, |next| next.lead);
    line.iter()
        .enumerate()
        .map(|(at, slot)| slot.width().max(slot.lead + slot.row_label - next_lead(at)))
        .collect()
}

fn place(line: Vec<Measured>, room: f32) -> Strip {
    let widths = widths(&line);
    let total: f32 = widths.iter().sum();
    let folding = line.iter().filter(|slot| slot.has_fold()).count();
    let spare = (room - total).max(0.0) / folding.max(1) as f32;
    let shrink = (room / total).min(1.0);
    let mut strip = Strip {
        columns: Vec::new(),
        transfers: Vec::new(),
    };
    let mut x = 0.0;
    for (mut slot, width) in line.into_iter().zip(widths) {
        slot.widen_to(if slot.has_fold() {
            width + spare
        } else {
            width
        });
        let left = x;
        for placed in slot.columns {
            let width = placed.width * shrink;
            strip.columns.push(Placed { x, width, ..placed });
            x += width;
        }
        strip
            .transfers
            .extend(slot.decoded.map(|decoded| (decoded, left, x)));
    }
    strip
}

impl Measured {
    fn new(figure: &Figure<'_>, slot: Slot, pulse: Time) -> Self {
        let measure = |column: Column| {
            let is_folded = is_folded(&column, pulse);
            let pulses = (column.to - column.from).as_ps() as f32 / pulse.as_ps().max(1) as f32;
            let width = match () {
                () if column.omitted.is_some() => OMITTED_WIDTH,
                () if is_folded => FOLDED_WIDTH,
                () => (pulses * PULSE_WIDTH).max(LEAST_WIDTH),
            };
            Placed {
                column,
                x: 0.0,
                width,
                is_folded,
            }
        };
        let columns: Vec<Placed> = slot.columns.into_iter().map(measure).collect();
        let mut measured = Self {
            decoded: slot.decoded,
            columns,
            lead: 0.0,
            row_label: 0.0,
        };
        let Some(Decoded { transfer, .. }) = slot.decoded else {
            return measured;
        };
        measured.lead = measured
            .columns
            .iter()
            .filter(|it| it.column.from < transfer.time)
            .map(|it| it.width)
            .sum();
        let rows = figure
            .timeline
            .rows
            .iter()
            .flat_map(|row| row.between(transfer.time, transfer.time));
        let changed = rows
            .filter(|row| row.from == transfer.time)
            .map(|row| CODE.width(&lanes::row_label(row.value)));
        measured.row_label = changed.fold(0.0, f32::max) + LABEL_PADDING;
        let caption = lanes::caption(&transfer, figure.outcome.setup().rom)
            .iter()
            .map(|line| SMALL.width(line))
            .fold(0.0, f32::max);
        measured.widen_to(caption.max(SMALL.width("00.000 ms")) + LABEL_PADDING);
        measured
    }

    fn width(&self) -> f32 {
        self.columns.iter().map(|placed| placed.width).sum()
    }

    fn has_fold(&self) -> bool {
        self.columns.iter().any(|placed| placed.is_folded)
    }

    /// Widens the longest wait after the transfer, which is then no longer to scale.
    fn widen_to(&mut self, width: f32) {
        let lacking = width - self.width();
        let done = self
            .decoded
            .map_or(Time::ZERO, |decoded| decoded.transfer.time);
        let waits = self
            .columns
            .iter_mut()
            .filter(|placed| placed.column.from >= done);
        if let Some(wait) =
            waits.max_by_key(|it| (it.column.omitted.is_none(), it.column.to - it.column.from))
            && lacking > 0.5
        {
            wait.width += lacking;
            wait.is_folded = wait.column.omitted.is_none();
        }
    }
}

/// Columns that follow one another with nothing left out.
#[derive(Clone, Copy)]
pub(super) struct Span<'a>(&'a [Placed]);

impl Strip {
    pub(super) fn spans(&self) -> impl Iterator<Item = Span<'_>> {
        self.columns
            .split(|placed| placed.column.omitted.is_some())
            .filter(|run| !run.is_empty())
            .map(Span)
    }
}

impl Span<'_> {
    pub(super) fn extent(self) -> (Time, Time) {
        (self.0[0].column.from, self.0[self.0.len() - 1].column.to)
    }

    pub(super) fn right(self) -> f32 {
        self.0.last().map_or(0.0, |last| last.x + last.width)
    }

    /// Where `time` is drawn; times outside the span are at its ends.
    pub(super) fn x(self, time: Time) -> f32 {
        let Some(placed) = self
            .0
            .iter()
            .find(|it| time < it.column.to || time <= it.column.from)
        else {
            return self.right();
        };
        let Column { from, to, .. } = placed.column;
        let share = match () {
            () if time <= from => 0.0,
            () if placed.is_folded => BUSY_SHARE_OF_FOLD,
            () => (time - from).as_ps() as f32 / (to - from).as_ps() as f32,
        };
        placed.x + share * placed.width
    }
}
