//! Draws a figure as SVG: its title and legend, and each strip's background, axis and marks.

use super::canvas::{Canvas, NAME, PROSE, SMALL, TITLE};
use super::content::Figure;
use super::lane::{Band, LanePainter};
use super::layout::{self, Strip};
use super::select;
use super::style::{FAINT, FOLD, INK, LEFT, MARGIN, RED, RULE, STUB, WIDTH};
use crate::check::Severity;
use crate::model::Time;
use crate::report::lanes::{self, LaneSignal, WaveLane};
use crate::report::summary;

const LANE_GAP: f32 = 8.0;
const LINE_HEIGHT: f32 = 16.0;
const MARK_RADIUS: f32 = 7.5;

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
        let mut painter = StripPainter {
            canvas: &mut canvas,
            figure,
            strip,
        };
        y = painter.strip(&lanes, &marks, y);
    }
    let height = legend(&mut canvas, figure, &strips, y);
    canvas.finish(&figure.title, WIDTH, height)
}

/// Takes the findings that fall on `strip`, and gives the index and x of each. A finding between
/// two strips goes on the later strip.
fn take_marks(
    unplaced: &mut Vec<(usize, Time)>,
    strip: &Strip,
    is_last: bool,
) -> Vec<(usize, f32)> {
    let Some(last) = strip.columns.last() else {
        return Vec::new();
    };
    let mut marks = Vec::new();
    for (index, time) in unplaced.extract_if(.., |(_, time)| *time < last.column.to || is_last) {
        let span = strip
            .spans()
            .find(|span| (span.extent().0..=span.extent().1).contains(&time));
        let x = match span {
            Some(span) => span.x(time),
            None => {
                let column = strip.columns.iter().find(|placed| time <= placed.column.to);
                column.unwrap_or(last).right()
            }
        };
        marks.push((index, LEFT + x));
    }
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
            summary::when_and_where(finding),
            finding.message
        );
        for line in PROSE.wrap(&text, room).into_iter().take(4) {
            canvas.text((MARGIN + 22.0, y), &line, PROSE, INK);
            y += LINE_HEIGHT;
        }
        y += 4.0;
    }
    let key = if strips.is_empty() {
        "Nothing happened on the pins."
    } else {
        "Time is folded in the shaded bands. Labels on E and BF give true lengths; \
         Time is when E fell. DB is hexadecimal."
    };
    for note in figure.notes.iter().map(String::as_str).chain([key]) {
        for line in PROSE.wrap(note, room) {
            canvas.text((MARGIN, y), &line, PROSE, FAINT);
            y += LINE_HEIGHT;
        }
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

struct StripPainter<'a> {
    canvas: &'a mut Canvas,
    figure: &'a Figure<'a>,
    strip: &'a Strip,
}

impl StripPainter<'_> {
    /// Draws the strip from `y` down, and gives the height at which the next may start.
    fn strip(&mut self, lanes: &[WaveLane], marks: &[(usize, f32)], y: f32) -> f32 {
        let top = y + if marks.is_empty() {
            0.0
        } else {
            2.0 * MARK_RADIUS + 2.0
        };
        let mut bottom = top + 9.0;
        let mut bands = Vec::new();
        for lane in lanes {
            let height = match lane.signal {
                LaneSignal::Bit { .. } => 15.0,
                LaneSignal::Bus(_) | LaneSignal::Row(_) => 18.0,
                LaneSignal::Transfers => 29.0,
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
        self.background(whole);
        for (lane, band) in lanes.iter().zip(bands) {
            self.canvas
                .text((MARGIN, band.middle()), &lane.name, NAME, INK);
            let mut painter = LanePainter {
                canvas: self.canvas,
                figure: self.figure,
                strip: self.strip,
                band,
            };
            painter.draw(&lane.signal);
        }
        self.omissions(whole);
        self.axis(whole.bottom);
        self.marks(marks, whole);
        whole.bottom + 40.0
    }

    fn background(&mut self, band: Band) {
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

    /// The x and the time of the fall of E that completed each transfer.
    fn falls(&self) -> Vec<(f32, Time)> {
        let mut falls = Vec::new();
        for placed in &self.strip.transfers {
            let time = placed.decoded.transfer.time;
            if let Some(span) = self.strip.spans().find(|span| time <= span.extent().1) {
                falls.push((LEFT + span.x(time), time));
            }
        }
        falls
    }

    fn axis(&mut self, y: f32) {
        let right = match self.strip.columns.last() {
            Some(last) => LEFT + last.right(),
            None => LEFT,
        };
        self.canvas.text((MARGIN, y + 12.0), "Time", NAME, INK);
        self.canvas
            .line(&[(LEFT - STUB, y), (right, y)], FAINT, 0.8);
        for fold in self.strip.columns.iter().filter(|placed| placed.is_folded) {
            let x = LEFT + fold.x + fold.width / 2.0;
            let slash = |x: f32| [(x - 2.0, y + 4.0), (x + 2.0, y - 4.0)];
            self.canvas.line(&slash(x), "white", 3.0);
            self.canvas.line(&slash(x - 2.0), FAINT, 0.8);
            self.canvas.line(&slash(x + 2.0), FAINT, 0.8);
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
}
