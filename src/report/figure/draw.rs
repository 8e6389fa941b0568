//! Draws a figure's strips as SVG.

use super::canvas::{CODE, Canvas, Font, NAME, PROSE, SMALL, TITLE};
use super::layout::{self, Span, Strip};
use super::{Figure, select};
use crate::check::Severity;
use crate::model::{Access, Level, Time};
use crate::report::lanes::{Lane, Signal, Timed};
use crate::report::timeline::{DISPLAY_OFF, Stretch, Track};
use crate::report::{lanes, summary};

const WIDTH: f32 = 940.0;
const MARGIN: f32 = 16.0;
/// Where a strip's time begins, right of the names and of a stub that shows the levels before it.
const LEFT: f32 = 90.0;
const STUB: f32 = 8.0;
const LANE_GAP: f32 = 8.0;
const LINE_HEIGHT: f32 = 16.0;
const MARK_RADIUS: f32 = 7.5;

const INK: &str = "#1b2430";
const FAINT: &str = "#5b6675";
const RULE: &str = "#c3cad4";
const FOLD: &str = "#f1f3f6";
const WAVE: &str = "#14508c";
const WAVE_FILL: &str = "#dce9f7";
const RED: &str = "#c01c28";
const RED_FILL: &str = "#fbe0e0";

pub(super) fn svg(figure: &Figure<'_>) -> String {
    let mut canvas = Canvas::new(figure.outcome.setup().rom);
    let room = WIDTH - 2.0 * MARGIN;
    canvas.text((MARGIN, 24.0), &TITLE.cut(&figure.title, room), TITLE, INK);
    canvas.text(
        (MARGIN, 44.0),
        &PROSE.cut(&figure.subtitle(), room),
        PROSE,
        FAINT,
    );
    let lanes = lanes::lanes(figure.timeline);
    let strips = layout::strips(figure, select::slots(figure), WIDTH - MARGIN - LEFT);
    let mut unplaced: Vec<_> = figure.mark_times().enumerate().collect();
    let mut y = 60.0;
    for (index, strip) in strips.iter().enumerate() {
        let marks = take_marks(&mut unplaced, strip, index + 1 == strips.len());
        y = Painter {
            canvas: &mut canvas,
            figure,
            strip,
        }
        .strip(&lanes, &marks, y);
    }
    let height = legend(&mut canvas, figure, &strips, y);
    canvas.finish(&figure.title, WIDTH, height)
}

/// The findings that fall on `strip`, as their index and x. One between two strips goes on the later.
fn take_marks(
    unplaced: &mut Vec<(usize, Time)>,
    strip: &Strip,
    is_last: bool,
) -> Vec<(usize, f32)> {
    let Some(last) = strip.columns.last() else {
        return Vec::new();
    };
    let place = |time: Time| {
        let span = strip
            .spans()
            .find(|span| (span.extent().0..=span.extent().1).contains(&time));
        let column = strip
            .columns
            .iter()
            .find(|placed| time <= placed.column.to)
            .unwrap_or(last);
        LEFT + span.map_or(column.x + column.width, |span| span.x(time))
    };
    let here = unplaced.extract_if(.., |(_, time)| *time < last.column.to || is_last);
    let mut marks: Vec<_> = here.map(|(index, time)| (index, place(time))).collect();
    marks.sort_by(|a, b| a.1.total_cmp(&b.1));
    marks
}

fn legend(canvas: &mut Canvas, figure: &Figure<'_>, strips: &[Strip], mut y: f32) -> f32 {
    let room = WIDTH - 2.0 * MARGIN;
    for (index, finding) in figure.marks.iter().enumerate() {
        badge(canvas, (MARGIN + MARK_RADIUS, y), index, finding.severity);
        let text = format!(
            "{}[{}] {}: {}",
            finding.severity,
            finding.rule,
            summary::whereabouts(finding),
            finding.message
        );
        for line in PROSE.wrap(&text, room).into_iter().take(4) {
            canvas.text((MARGIN + 22.0, y), &line, PROSE, INK);
            y += LINE_HEIGHT;
        }
        y += 4.0;
    }
    let key = match strips.is_empty() {
        true => "Nothing happened on the pins.",
        false => {
            "Time is folded in the shaded bands. Labels on E and BF give true lengths; Time is when E fell. DB is hexadecimal."
        }
    };
    for line in figure
        .notes
        .iter()
        .map(String::as_str)
        .chain([key])
        .flat_map(|note| PROSE.wrap(note, room))
    {
        canvas.text((MARGIN, y), &line, PROSE, FAINT);
        y += LINE_HEIGHT;
    }
    y + 4.0
}

fn colour(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => RED,
        Severity::Warning => "#a85f00",
        Severity::Note => FAINT,
    }
}

fn badge(canvas: &mut Canvas, centre: (f32, f32), index: usize, severity: Severity) {
    canvas.disc(centre, MARK_RADIUS, colour(severity));
    canvas.centred_text(centre, &(index + 1).to_string(), SMALL, "white");
}

/// The top and the bottom of a lane.
#[derive(Clone, Copy)]
struct Band {
    top: f32,
    bottom: f32,
}

impl Band {
    fn middle(self) -> f32 {
        self.top.midpoint(self.bottom)
    }
}

/// One value of a signal, as far as it lies in a span.
struct Piece<T> {
    left: f32,
    right: f32,
    stretch: Stretch<T>,
    /// Whether the value begins, and ends, in the span.
    is_closed: (bool, bool),
}

impl<T> Piece<T> {
    fn holds(&self, label: &str, font: Font) -> bool {
        font.width(label) + 4.0 <= self.right - self.left
    }
}

struct Painter<'a> {
    canvas: &'a mut Canvas,
    figure: &'a Figure<'a>,
    strip: &'a Strip,
}

impl Painter<'_> {
    /// Draws the strip from `y` down, and gives the height at which the next may start.
    fn strip(&mut self, lanes: &[Lane], marks: &[(usize, f32)], y: f32) -> f32 {
        let top = y + if marks.is_empty() {
            0.0
        } else {
            2.0 * MARK_RADIUS + 2.0
        };
        let mut bottom = top + 9.0;
        let mut bands = Vec::new();
        for lane in lanes {
            let height = match lane.signal {
                Signal::Bit { .. } => 15.0,
                Signal::Bus(_) | Signal::Row(_) => 18.0,
                Signal::Transfers => 29.0,
            };
            bands.push(Band {
                top: bottom + LANE_GAP,
                bottom: bottom + LANE_GAP + height,
            });
            bottom += LANE_GAP + height;
        }
        let whole = Band {
            top,
            bottom: bottom + LANE_GAP,
        };
        self.backdrop(whole);
        for (lane, band) in lanes.iter().zip(bands) {
            self.canvas
                .text((MARGIN, band.middle()), &lane.name, NAME, INK);
            self.lane(&lane.signal, band);
        }
        self.omissions(whole);
        self.axis(whole.bottom);
        self.marks(marks, whole);
        whole.bottom + 40.0
    }

    fn backdrop(&mut self, band: Band) {
        for fold in self.strip.columns.iter().filter(|placed| placed.is_folded) {
            let (left, width) = (LEFT + fold.x + 3.0, (fold.width - 6.0).max(1.0));
            self.canvas
                .rectangle((left, band.top), (width, band.bottom - band.top), FOLD);
        }
        for (x, _) in self.falls() {
            self.canvas
                .line(&[(x, band.top + 16.0), (x, band.bottom + 4.0)], RULE, 0.7);
        }
    }

    /// Where and when each transfer was taken.
    fn falls(&self) -> Vec<(f32, Time)> {
        let x = |time: Time| {
            Some(
                LEFT + self
                    .strip
                    .spans()
                    .find(|span| time <= span.extent().1)?
                    .x(time),
            )
        };
        self.strip
            .transfers
            .iter()
            .filter_map(|(it, ..)| Some((x(it.transfer.time)?, it.transfer.time)))
            .collect()
    }

    fn axis(&mut self, y: f32) {
        let right = LEFT
            + self
                .strip
                .columns
                .last()
                .map_or(0.0, |last| last.x + last.width);
        self.canvas.text((MARGIN, y + 12.0), "Time", NAME, INK);
        self.canvas
            .line(&[(LEFT - STUB, y), (right, y)], FAINT, 0.8);
        for fold in self.strip.columns.iter().filter(|placed| placed.is_folded) {
            let x = LEFT + fold.x + fold.width / 2.0;
            let slash = |x: f32| [(x - 2.0, y + 4.0), (x + 2.0, y - 4.0)];
            self.canvas.line(&slash(x), "white", 3.0);
            [x - 2.0, x + 2.0]
                .into_iter()
                .for_each(|x| self.canvas.line(&slash(x), FAINT, 0.8));
        }
        let mut free_from = 0.0;
        for (x, time) in self.falls() {
            let label = format!("{time:.5}");
            let half = SMALL.width(&label) / 2.0;
            let x = x.min(WIDTH - half - 2.0);
            if x - half >= free_from {
                self.canvas
                    .centred_text((x, y + 12.0), &label, SMALL, FAINT);
                free_from = x + half + 4.0;
            }
        }
    }

    fn omissions(&mut self, band: Band) {
        for placed in &self.strip.columns {
            let Some(what) = &placed.column.omitted else {
                continue;
            };
            let (left, right) = (
                LEFT + placed.x + 2.0,
                LEFT + placed.x + placed.width - STUB - 2.0,
            );
            self.canvas.rectangle(
                (left, band.top),
                (right - left, band.bottom - band.top),
                "white",
            );
            for x in [left, right] {
                self.canvas
                    .dashed_line(&[(x, band.top), (x, band.bottom)], FAINT);
            }
            self.canvas.upright_text(
                (left.midpoint(right), band.middle()),
                &format!("{what} left out"),
                SMALL,
                INK,
            );
        }
    }

    fn marks(&mut self, marks: &[(usize, f32)], band: Band) {
        let pitch = 2.0 * MARK_RADIUS + 1.0;
        let mut free_from = 0.0;
        for (position, &(index, x)) in marks.iter().enumerate() {
            let severity = self.figure.marks[index].severity;
            // Badges of one moment stand side by side, and stay on the page.
            let centre = x
                .max(free_from)
                .min(WIDTH - (marks.len() - position) as f32 * pitch);
            let centre = (centre, band.top - MARK_RADIUS - 2.0);
            self.canvas
                .dashed_line(&[centre, (x, band.top), (x, band.bottom)], colour(severity));
            badge(self.canvas, centre, index, severity);
            free_from = centre.0 + pitch;
        }
    }

    fn lane(&mut self, signal: &Signal, band: Band) {
        let Painter { strip, figure, .. } = *self;
        match signal {
            Signal::Bit { levels, timed } => {
                strip
                    .spans()
                    .for_each(|span| self.bit(&pieces(levels, span), *timed, band));
            }
            Signal::Bus(digits) => strip
                .spans()
                .for_each(|span| self.bus(&pieces(digits, span), band)),
            Signal::Row(row) => {
                for piece in strip
                    .spans()
                    .flat_map(|span| pieces(&figure.timeline.rows[*row], span))
                {
                    let colours = if piece.stretch.value == DISPLAY_OFF {
                        ("white", FAINT)
                    } else {
                        ("#eaf4cf", "#55751a")
                    };
                    self.value(
                        &piece,
                        &lanes::row_label(piece.stretch.value),
                        colours,
                        band,
                    );
                }
            }
            Signal::Transfers => self.transfers(band),
        }
    }

    fn bit(&mut self, pieces: &[Piece<&Level>], timed: Option<Timed>, band: Band) {
        let mut points = Vec::new();
        for Piece {
            left,
            right,
            stretch,
            ..
        } in pieces
        {
            let (y, fill) = match stretch.value {
                Level::High => (band.top, Some(WAVE_FILL)),
                Level::Low => (band.bottom, None),
                Level::Unknown => (band.middle(), Some("#f2a9a9")),
                Level::Floating => (band.middle(), None),
            };
            if let Some(fill) = fill {
                self.canvas.rectangle(
                    (*left, band.top),
                    (right - left, band.bottom - band.top),
                    fill,
                );
            }
            // BF that is set again just as it drops gets a notch.
            if points.last() == Some(&(*left, band.top)) {
                points.push((*left, band.bottom));
            }
            points.extend([(*left, y), (*right, y)]);
        }
        self.canvas.line(&points, WAVE, 1.3);
        let mut free_from = 0.0;
        for Piece {
            left,
            right,
            stretch,
            is_closed,
        } in pieces
        {
            let until = match (stretch.until, timed) {
                (Some(until), _) => until,
                (None, Some(Timed::BothPhases)) => self.figure.timeline.end,
                (None, _) => continue,
            };
            let label = format!("{:.4}", until - stretch.from);
            let (centre, half) = (left.midpoint(*right), SMALL.width(&label) / 2.0);
            let fits = right - left >= 2.0 * half + 2.0;
            match (timed, stretch.value) {
                (Some(Timed::BothPhases), Level::High)
                    if centre - half >= free_from && (fits || is_closed.0) =>
                {
                    self.canvas
                        .centred_text((centre, band.top - 8.0), &label, SMALL, INK);
                    free_from = centre + half + 3.0;
                }
                (Some(Timed::BothPhases), Level::Low) | (Some(Timed::HighPhase), Level::High)
                    if fits =>
                {
                    self.canvas
                        .centred_text((centre, band.middle()), &label, SMALL, INK);
                }
                _ => {}
            }
        }
    }

    fn bus(&mut self, pieces: &[Piece<&Option<lanes::Digits>>], band: Band) {
        for (index, piece) in pieces.iter().enumerate() {
            let Some(digits) = &piece.stretch.value.map(|digits| digits.to_string()) else {
                self.canvas.line(
                    &[piece.left, piece.right].map(|x| (x, band.middle())),
                    FAINT,
                    1.0,
                );
                continue;
            };
            self.value(
                piece,
                digits,
                if digits.contains('x') {
                    (RED_FILL, RED)
                } else {
                    ("white", WAVE)
                },
                band,
            );
            // A byte that is driven too briefly to hold its digits has them beside it, above the idle line.
            let idle = pieces
                .get(index + 1)
                .filter(|next| next.stretch.value.is_none());
            if !piece.holds(digits, SMALL) && idle.is_some_and(|idle| idle.holds(digits, SMALL)) {
                self.canvas
                    .text((piece.right + 1.0, band.top + 3.0), digits, SMALL, INK);
            }
        }
    }

    fn value<T>(
        &mut self,
        piece: &Piece<T>,
        label: &str,
        (fill, outline): (&str, &str),
        band: Band,
    ) {
        let (left, right, middle) = (piece.left, piece.right, band.middle());
        let slope = |is_closed: bool| {
            if is_closed {
                ((right - left) / 2.0).min(3.0)
            } else {
                0.0
            }
        };
        let (from, to) = (
            left + slope(piece.is_closed.0),
            right - slope(piece.is_closed.1),
        );
        let [upper, lower] = [band.top, band.bottom].map(|y| {
            let start = piece.is_closed.0.then_some((left, middle));
            let end = piece.is_closed.1.then_some((right, middle));
            start
                .into_iter()
                .chain([(from, y), (to, y)])
                .chain(end)
                .collect::<Vec<_>>()
        });
        self.canvas.polygon(
            &upper
                .iter()
                .chain(lower.iter().rev())
                .copied()
                .collect::<Vec<_>>(),
            fill,
            "none",
        );
        [upper, lower]
            .iter()
            .for_each(|edge| self.canvas.line(edge, outline, 1.1));
        if let Some(font) = [CODE, SMALL]
            .into_iter()
            .find(|font| piece.holds(label, *font))
        {
            self.canvas
                .centred_text((left.midpoint(right), middle), label, font, INK);
        }
    }

    fn transfers(&mut self, band: Band) {
        for (decoded, left, right) in &self.strip.transfers {
            let (fill, outline) = match decoded.transfer.access {
                _ if decoded.transfer.dropped => (RED_FILL, RED),
                Access::Instruction => ("#fdf1d3", "#c2952b"),
                Access::WriteData => (WAVE_FILL, "#6c99c7"),
                Access::ReadStatus | Access::ReadData => ("#ece4f6", "#9b80bf"),
            };
            let (left, right) = (LEFT + left + 1.5, LEFT + right - 1.5);
            let corners = [
                (left, band.top),
                (right, band.top),
                (right, band.bottom),
                (left, band.bottom),
            ];
            self.canvas.polygon(&corners, fill, outline);
            let lines = lanes::caption(&decoded.transfer, self.figure.outcome.setup().rom);
            for (index, line) in lines.iter().enumerate() {
                let y = band.middle() + 12.0 * (index as f32 - (lines.len() - 1) as f32 / 2.0);
                self.canvas.centred_text(
                    (left.midpoint(right), y),
                    &SMALL.cut(line, right - left),
                    SMALL,
                    INK,
                );
            }
        }
    }
}

/// The values of `track` in `span`. They begin with a stub of the value before, so that a change there shows.
fn pieces<'a, T: PartialEq>(track: &'a Track<T>, span: Span<'_>) -> Vec<Piece<&'a T>> {
    let (from, to) = span.extent();
    let left_end = span.x(from) - STUB;
    let first_change = track.changes()[0].0;
    let piece = |stretch: Stretch<&'a T>| {
        let begins = stretch.from >= from && stretch.from > first_change;
        let end = stretch
            .until
            .filter(|until| *until <= to)
            .map(|until| span.x(until));
        let (left, right) = (
            if begins {
                span.x(stretch.from)
            } else {
                left_end
            },
            end.unwrap_or(span.right()),
        );
        Piece {
            left: LEFT + left,
            right: LEFT + right,
            stretch,
            is_closed: (begins, right < span.right()),
        }
    };
    track
        .between(from - Time::from_ps(1), to)
        .map(piece)
        .filter(|piece| piece.right > piece.left)
        .collect()
}
