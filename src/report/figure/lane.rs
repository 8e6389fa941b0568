//! Draws one lane of a strip: a wire, a bus, a row's text or the transfers.

use super::canvas::{CODE, Canvas, Font, SMALL};
use super::content::Figure;
use super::layout::{ColumnSpan, Strip};
use super::style::{FAINT, INK, LEFT, RED, RED_FILL, STUB, WAVE, WAVE_FILL};
use crate::model::{Access, Level, Time};
use crate::report::lanes::{self, HexDigits, LaneSignal, TimedPhases};
use crate::report::timeline::{DISPLAY_OFF, Track, TrackSegment};

/// The top and the bottom of a lane, or of a whole strip.
#[derive(Clone, Copy)]
pub(super) struct Band {
    pub top: f32,
    pub bottom: f32,
}

impl Band {
    pub(super) fn middle(self) -> f32 {
        self.top.midpoint(self.bottom)
    }
}

/// One value of a signal, as far as it lies in a span.
struct DrawnValue<T> {
    left: f32,
    right: f32,
    segment: TrackSegment<T>,
    begins_in_span: bool,
    ends_in_span: bool,
}

impl<T> DrawnValue<T> {
    fn has_room_for(&self, label: &str, font: Font) -> bool {
        font.width(label) + 4.0 <= self.right - self.left
    }
}

pub(super) struct LanePainter<'a> {
    pub canvas: &'a mut Canvas,
    pub figure: &'a Figure<'a>,
    pub strip: &'a Strip,
    pub band: Band,
}

impl LanePainter<'_> {
    pub(super) fn draw(&mut self, signal: &LaneSignal) {
        let LanePainter { strip, figure, .. } = *self;
        match signal {
            LaneSignal::Bit { levels, timed } => {
                for span in strip.spans() {
                    let pieces = pieces(levels, span);
                    self.wire(&pieces);
                    if let Some(timed) = timed {
                        self.phase_lengths(&pieces, *timed);
                    }
                }
            }
            LaneSignal::Bus(digits) => {
                for span in strip.spans() {
                    self.bus(&pieces(digits, span));
                }
            }
            LaneSignal::Row(row) => {
                for span in strip.spans() {
                    self.row(&pieces(&figure.timeline.rows[*row], span));
                }
            }
            LaneSignal::Transfers => self.transfers(),
        }
    }

    fn wire(&mut self, pieces: &[DrawnValue<&Level>]) {
        let band = self.band;
        let mut points = Vec::new();
        for piece in pieces {
            let (left, right) = (piece.left, piece.right);
            let (y, fill) = match piece.segment.value {
                Level::High => (band.top, Some(WAVE_FILL)),
                Level::Low => (band.bottom, None),
                Level::Unknown => (band.middle(), Some("#f2a9a9")),
                Level::Floating => (band.middle(), None),
            };
            if let Some(fill) = fill {
                let size = (right - left, band.bottom - band.top);
                self.canvas.rectangle((left, band.top), size, fill);
            }
            // BF that is set again just as it drops gets a notch.
            if points.last() == Some(&(left, band.top)) {
                points.push((left, band.bottom));
            }
            points.extend([(left, y), (right, y)]);
        }
        self.canvas.line(&points, WAVE, 1.3);
    }

    fn phase_lengths(&mut self, pieces: &[DrawnValue<&Level>], timed: TimedPhases) {
        let mut free_from = 0.0;
        for piece in pieces {
            let until = match (piece.segment.until, timed) {
                (Some(until), _) => until,
                (None, TimedPhases::BothPhases) => self.figure.timeline.end,
                (None, TimedPhases::HighPhase) => continue,
            };
            let label = format!("{:.4}", until - piece.segment.from);
            let centre = piece.left.midpoint(piece.right);
            let half = SMALL.width(&label) / 2.0;
            let fits = piece.right - piece.left >= 2.0 * half + 2.0;
            let fits_above = centre - half >= free_from && (fits || piece.begins_in_span);
            let y = match (timed, piece.segment.value) {
                (TimedPhases::BothPhases, Level::High) if fits_above => {
                    free_from = centre + half + 3.0;
                    self.band.top - 8.0
                }
                (TimedPhases::BothPhases, Level::Low) | (TimedPhases::HighPhase, Level::High)
                    if fits =>
                {
                    self.band.middle()
                }
                _ => continue,
            };
            self.canvas.centred_text((centre, y), &label, SMALL, INK);
        }
    }

    fn bus(&mut self, pieces: &[DrawnValue<&Option<HexDigits>>]) {
        for (index, piece) in pieces.iter().enumerate() {
            let Some(digits) = piece.segment.value else {
                let y = self.band.middle();
                self.canvas
                    .line(&[(piece.left, y), (piece.right, y)], FAINT, 1.0);
                continue;
            };
            let digits = digits.to_string();
            let colours = if digits.contains('x') {
                (RED_FILL, RED)
            } else {
                ("white", WAVE)
            };
            self.value(piece, &digits, colours);
            // A byte that is driven too briefly to hold its digits has them beside it, above the
            // idle line.
            if !piece.has_room_for(&digits, SMALL)
                && let Some(next) = pieces.get(index + 1)
                && next.segment.value.is_none()
                && next.has_room_for(&digits, SMALL)
            {
                let start = (piece.right + 1.0, self.band.top + 3.0);
                self.canvas.text(start, &digits, SMALL, INK);
            }
        }
    }

    fn row(&mut self, pieces: &[DrawnValue<&String>]) {
        for piece in pieces {
            let text = piece.segment.value;
            let colours = if text == DISPLAY_OFF {
                ("white", FAINT)
            } else {
                ("#eaf4cf", "#55751a")
            };
            self.value(piece, &lanes::row_label(text), colours);
        }
    }

    /// Draws a labelled box that comes to a point where the value changes.
    fn value<T>(&mut self, piece: &DrawnValue<T>, label: &str, (fill, outline): (&str, &str)) {
        let middle = self.band.middle();
        let upper = box_edge(piece, self.band.top, middle);
        let lower = box_edge(piece, self.band.bottom, middle);
        let mut corners = upper.clone();
        corners.extend(lower.iter().rev());
        self.canvas.polygon(&corners, fill, "none");
        self.canvas.line(&upper, outline, 1.1);
        self.canvas.line(&lower, outline, 1.1);
        for font in [CODE, SMALL] {
            if piece.has_room_for(label, font) {
                let centre = (piece.left.midpoint(piece.right), middle);
                self.canvas.centred_text(centre, label, font, INK);
                break;
            }
        }
    }

    fn transfers(&mut self) {
        let band = self.band;
        for placed in &self.strip.transfers {
            let transfer = &placed.decoded.transfer;
            let (fill, outline) = match transfer.access {
                _ if transfer.dropped => (RED_FILL, RED),
                Access::Instruction => ("#fdf1d3", "#c2952b"),
                Access::WriteData => (WAVE_FILL, "#6c99c7"),
                Access::ReadStatus | Access::ReadData => ("#ece4f6", "#9b80bf"),
            };
            let (left, right) = (LEFT + placed.left + 1.5, LEFT + placed.right - 1.5);
            let corners = [
                (left, band.top),
                (right, band.top),
                (right, band.bottom),
                (left, band.bottom),
            ];
            self.canvas.polygon(&corners, fill, outline);
            let lines = lanes::caption(transfer, self.figure.outcome.setup().rom);
            for (index, line) in lines.iter().enumerate() {
                let y = band.middle() + 12.0 * (index as f32 - (lines.len() - 1) as f32 / 2.0);
                let line = SMALL.cut(line, right - left);
                self.canvas
                    .centred_text((left.midpoint(right), y), &line, SMALL, INK);
            }
        }
    }
}

/// The upper or lower edge of a value's box, at height `y`. It slopes to `middle` at each change.
fn box_edge<T>(piece: &DrawnValue<T>, y: f32, middle: f32) -> Vec<(f32, f32)> {
    let (left, right) = (piece.left, piece.right);
    let slope = ((right - left) / 2.0).min(3.0);
    let mut points = Vec::new();
    if piece.begins_in_span {
        points.extend([(left, middle), (left + slope, y)]);
    } else {
        points.push((left, y));
    }
    if piece.ends_in_span {
        points.extend([(right - slope, y), (right, middle)]);
    } else {
        points.push((right, y));
    }
    points
}

/// The values of `track` in `span`. The first is a stub of the value before the span, so that a
/// change at the span's start shows.
fn pieces<'a, T: PartialEq>(track: &'a Track<T>, span: ColumnSpan<'_>) -> Vec<DrawnValue<&'a T>> {
    let (from, to) = span.extent();
    let stub_start = span.x(from) - STUB;
    let first_change = track.changes()[0].0;
    let mut pieces = Vec::new();
    for segment in track.between(from - Time::from_ps(1), to) {
        let begins_in_span = segment.from >= from && segment.from > first_change;
        let left = if begins_in_span {
            span.x(segment.from)
        } else {
            stub_start
        };
        let right = match segment.until {
            Some(until) if until <= to => span.x(until),
            _ => span.right(),
        };
        let piece = DrawnValue {
            left: LEFT + left,
            right: LEFT + right,
            segment,
            begins_in_span,
            ends_in_span: right < span.right(),
        };
        if piece.right > piece.left {
            pieces.push(piece);
        }
    }
    pieces
}
