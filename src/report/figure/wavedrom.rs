//! A figure as WaveDrom JSON, for those who want to edit it. One tick stands for each change, so it shows order and not scale.

use serde::Serialize;

use super::{Figure, layout, select};
use crate::model::{Time, Transfer};
use crate::report::lanes::{Lane, Signal};
use crate::report::{generator, lanes};

#[derive(Serialize)]
struct Diagram {
    generator: String,
    head: Caption,
    signal: Vec<Wave>,
    foot: Caption,
    config: serde_json::Value,
}

#[derive(Serialize)]
struct Caption {
    text: String,
}

#[derive(Default, Serialize)]
struct Wave {
    name: String,
    wave: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    data: Vec<String>,
}

struct Tick {
    time: Time,
    transfer: Option<Transfer>,
    /// It stands for the rest of a long wait, or for what is left out.
    is_gap: bool,
    /// The start and the length of the column that it belongs to.
    column: (Time, String),
}

pub(super) fn json(figure: &Figure<'_>) -> String {
    let ticks = ticks(figure);
    let mut signal: Vec<Wave> = lanes::lanes(figure.timeline)
        .iter()
        .map(|lane| lane_wave(figure, lane, &ticks))
        .collect();
    signal.push(wave("Length", &ticks, |tick| {
        ('=', Some(tick.column.1.clone()), Some(tick.column.0))
    }));
    let notes = ["One step for each change; Length gives its time.".to_owned()]
        .into_iter()
        .chain(figure.notes.clone());
    let diagram = Diagram {
        generator: generator(),
        head: Caption {
            text: plain(&format!("{}; {}", figure.title, figure.subtitle())),
        },
        signal,
        foot: Caption {
            text: notes.collect::<Vec<_>>().join(" "),
        },
        // Wide enough for a length in each step.
        config: serde_json::json!({ "hscale": 2 }),
    };
    serde_json::to_string_pretty(&diagram).expect("strings and lists always serialise") + "\n"
}

fn ticks(figure: &Figure<'_>) -> Vec<Tick> {
    let pulse = layout::typical_pulse(figure);
    let mut ticks = Vec::new();
    for slot in select::slots(figure) {
        for column in &slot.columns {
            let length = column
                .omitted
                .as_ref()
                .map(|what| format!("{what} left out"));
            let tick = |time, is_gap| Tick {
                time,
                transfer: slot.decoded.map(|decoded| decoded.transfer),
                is_gap,
                column: (
                    column.from,
                    length
                        .clone()
                        .unwrap_or_else(|| format!("{:.3}", column.to - column.from)),
                ),
            };
            match () {
                () if column.omitted.is_some() => {
                    ticks.extend([false, true, false].map(|gap| tick(column.from, gap)))
                }
                () if layout::is_folded(column, pulse) => {
                    // The last tick shows BF as the wait leaves it.
                    let last = column.to - Time::from_ps(1);
                    ticks.extend([
                        tick(column.from, false),
                        tick(column.from, true),
                        tick(last, false),
                    ]);
                }
                () => ticks.push(tick(column.from, false)),
            }
        }
    }
    ticks
}

fn lane_wave(figure: &Figure<'_>, lane: &Lane, ticks: &[Tick]) -> Wave {
    wave(&lane.name, ticks, |tick| match &lane.signal {
        Signal::Bit { levels, .. } => (levels.at(tick.time).to_char(), None, None),
        Signal::Bus(digits) => match digits.at(tick.time) {
            Some(digits) => ('=', Some(digits.to_string()), None),
            None => ('z', None, None),
        },
        Signal::Transfers => match tick.transfer {
            Some(transfer) => (
                '4',
                Some(transfer.describe(figure.outcome.setup().rom)),
                Some(transfer.time),
            ),
            None => ('z', None, None),
        },
        Signal::Row(row) => (
            '7',
            Some(lanes::row_label(figure.timeline.rows[*row].at(tick.time))),
            None,
        ),
    })
}

/// `value` gives a tick's symbol, its label, and what tells it from an equal value before it.
fn wave(
    name: &str,
    ticks: &[Tick],
    value: impl Fn(&Tick) -> (char, Option<String>, Option<Time>),
) -> Wave {
    let mut wave = Wave {
        name: name.into(),
        ..Wave::default()
    };
    let mut previous = None;
    for tick in ticks {
        let value = value(tick);
        match previous.as_ref() == Some(&value) {
            // The mark of a gap would cover a label.
            true => wave.wave.push(if tick.is_gap && value.1.is_none() {
                '|'
            } else {
                '.'
            }),
            false => {
                wave.wave.push(value.0);
                wave.data.extend(value.1.as_deref().map(plain));
            }
        }
        previous = Some(value);
    }
    wave
}

/// WaveDrom reads `<b>` and the like in labels as markup, and has no escape for it.
fn plain(text: &str) -> String {
    text.replace('<', "‹").replace('>', "›")
}
