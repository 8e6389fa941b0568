//! Gives each column of time a width, and wraps the slots onto strips.
//!
//! A typical pulse of E sets the scale. What is much longer is folded, and the wait after a
//! transfer grows to hold its labels.

use super::canvas::{CODE, SMALL};
use super::content::Figure;
use super::select::{FigureSlot, TimeColumn};
use crate::model::Time;
use crate::report::lanes;
use crate::report::timeline::DecodedTransfer;

const PULSE_WIDTH: f32 = 28.0;
/// With this width, the shortest setup time still shows that one pin changed before the other.
const MIN_COLUMN_WIDTH: f32 = 4.0;
const FOLDED_FROM_PULSES: u64 = 2;
const FOLDED_WIDTH: f32 = 59.0;
const OMITTED_WIDTH: f32 = 30.0;
const LABEL_PADDING: f32 = 12.0;
/// Within a fold only BF changes. BF falls at this share of the fold's width, which leaves room to
/// label the busy time.
const BUSY_SHARE_OF_FOLD: f32 = 0.8;

pub(super) struct PlacedColumn {
    pub column: TimeColumn,
    pub x: f32,
    pub width: f32,
    pub is_folded: bool,
}

impl PlacedColumn {
    pub(super) fn right(&self) -> f32 {
        self.x + self.width
    }

    /// `column` at its minimum width, before it has a position. `pulse` sets the scale.
    fn measure(column: TimeColumn, pulse: Time) -> Self {
        let is_folded = is_folded(&column, pulse);
        let width = if column.omitted.is_some() {
            OMITTED_WIDTH
        } else if is_folded {
            FOLDED_WIDTH
        } else {
            let pulses = (column.to - column.from).as_ps() as f32 / pulse.as_ps().max(1) as f32;
            (pulses * PULSE_WIDTH).max(MIN_COLUMN_WIDTH)
        };
        Self {
            column,
            x: 0.0,
            width,
            is_folded,
        }
    }
}

/// A transfer, with the left and right end of its slot.
pub(super) struct PlacedTransfer {
    pub decoded: DecodedTransfer,
    pub left: f32,
    pub right: f32,
}

/// One line of the figure.
pub(super) struct Strip {
    pub columns: Vec<PlacedColumn>,
    pub transfers: Vec<PlacedTransfer>,
}

/// A slot with its minimum widths.
struct MeasuredSlot {
    decoded: Option<DecodedTransfer>,
    columns: Vec<PlacedColumn>,
    /// The width before E's last fall. The previous slot's row text may run on into it.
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

pub(super) fn is_folded(column: &TimeColumn, pulse: Time) -> bool {
    column.omitted.is_none() && column.to - column.from > pulse * FOLDED_FROM_PULSES
}

pub(super) fn strips(figure: &Figure<'_>, slots: Vec<FigureSlot>, room: f32) -> Vec<Strip> {
    let pulse = typical_pulse(figure);
    let slots: Vec<MeasuredSlot> = slots
        .into_iter()
        .map(|slot| MeasuredSlot::new(figure, slot, pulse))
        .collect();
    // The narrowest wrap that needs no further strip shares the slots out evenly, and leaves none
    // alone on the last.
    let mut evenest = wrap(&slots, room);
    for step in 1..20u8 {
        let narrower = wrap(&slots, room * (1.0 - f32::from(step) / 40.0));
        if narrower.len() != evenest.len() {
            break;
        }
        evenest = narrower;
    }
    let mut slots = slots.into_iter();
    evenest
        .into_iter()
        .map(|count| place(slots.by_ref().take(count).collect(), room))
        .collect()
}

/// How many slots go on each strip.
fn wrap(mut slots: &[MeasuredSlot], room: f32) -> Vec<usize> {
    let mut counts = Vec::new();
    while !slots.is_empty() {
        let mut count = 1;
        while count < slots.len() && widths(&slots[..=count]).iter().sum::<f32>() <= room {
            count += 1;
        }
        counts.push(count);
        slots = &slots[count..];
    }
    counts
}

fn widths(line: &[MeasuredSlot]) -> Vec<f32> {
    let mut widths = Vec::with_capacity(line.len());
    for (index, slot) in line.iter().enumerate() {
        let next_lead = match line.get(index + 1) {
            Some(next) => next.lead,
            None => 0.0,
        };
        widths.push(slot.width().max(slot.lead + slot.row_label - next_lead));
    }
    widths
}

fn place(line: Vec<MeasuredSlot>, room: f32) -> Strip {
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
            strip.columns.push(PlacedColumn { x, width, ..placed });
            x += width;
        }
        if let Some(decoded) = slot.decoded {
            strip.transfers.push(PlacedTransfer {
                decoded,
                left,
                right: x,
            });
        }
    }
    strip
}

impl MeasuredSlot {
    fn new(figure: &Figure<'_>, slot: FigureSlot, pulse: Time) -> Self {
        let columns = slot
            .columns
            .into_iter()
            .map(|column| PlacedColumn::measure(column, pulse))
            .collect();
        let mut measured = Self {
            decoded: slot.decoded,
            columns,
            lead: 0.0,
            row_label: 0.0,
        };
        let Some(DecodedTransfer { transfer, .. }) = slot.decoded else {
            return measured;
        };
        measured.lead = measured
            .columns
            .iter()
            .filter(|placed| placed.column.from < transfer.time)
            .map(|placed| placed.width)
            .sum();
        let mut widest_row: f32 = 0.0;
        for row in &figure.timeline.rows {
            for text in row.between(transfer.time, transfer.time) {
                if text.from == transfer.time {
                    widest_row = widest_row.max(CODE.width(&lanes::row_label(text.value)));
                }
            }
        }
        measured.row_label = widest_row + LABEL_PADDING;
        let mut widest_label = SMALL.width("00.000 ms");
        for line in lanes::caption(&transfer, figure.outcome.setup().rom) {
            widest_label = widest_label.max(SMALL.width(&line));
        }
        measured.widen_to(widest_label + LABEL_PADDING);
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
        let done = match self.decoded {
            Some(decoded) => decoded.transfer.time,
            None => Time::ZERO,
        };
        let waits = self
            .columns
            .iter_mut()
            .filter(|placed| placed.column.from >= done);
        if let Some(wait) = waits.max_by_key(|placed| {
            (
                placed.column.omitted.is_none(),
                placed.column.to - placed.column.from,
            )
        }) && lacking > 0.5
        {
            wait.width += lacking;
            wait.is_folded = wait.column.omitted.is_none();
        }
    }
}

/// Columns that follow one another with nothing left out.
#[derive(Clone, Copy)]
pub(super) struct ColumnSpan<'a>(&'a [PlacedColumn]);

impl Strip {
    pub(super) fn spans(&self) -> impl Iterator<Item = ColumnSpan<'_>> {
        self.columns
            .split(|placed| placed.column.omitted.is_some())
            .filter(|run| !run.is_empty())
            .map(ColumnSpan)
    }
}

impl ColumnSpan<'_> {
    pub(super) fn extent(self) -> (Time, Time) {
        (self.0[0].column.from, self.0[self.0.len() - 1].column.to)
    }

    pub(super) fn right(self) -> f32 {
        self.0[self.0.len() - 1].right()
    }

    /// Where `time` is drawn; times outside the span are at its ends.
    pub(super) fn x(self, time: Time) -> f32 {
        let Some(placed) = self
            .0
            .iter()
            .find(|placed| time < placed.column.to || time <= placed.column.from)
        else {
            return self.right();
        };
        let TimeColumn { from, to, .. } = placed.column;
        let share = if time <= from {
            0.0
        } else if placed.is_folded {
            BUSY_SHARE_OF_FOLD
        } else {
            (time - from).as_ps() as f32 / (to - from).as_ps() as f32
        };
        placed.x + share * placed.width
    }
}
