//! A figure as WaveDrom JSON, for users who want to edit it. One tick stands for each change, so
//! the diagram shows order and not scale.

use serde::Serialize;

use super::content::Figure;
use super::{layout, select};
use crate::model::{Time, Transfer};
use crate::report::file::generator;
use crate::report::lanes::{self, LaneSignal, WaveLane};

#[derive(Serialize)]
struct Diagram {
    generator: String,
    head: Caption,
    signal: Vec<WaveDromSignal>,
    foot: Caption,
    config: serde_json::Value,
}

#[derive(Serialize)]
struct Caption {
    text: String,
}

#[derive(Default, Serialize)]
struct WaveDromSignal {
    name: String,
    wave: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    data: Vec<String>,
}

struct WaveDromTick {
    time: Time,
    transfer: Option<Transfer>,
    /// Whether the tick stands for the rest of a long wait, or for what is left out.
    is_gap: bool,
    column_start: Time,
    /// The length of the tick's column, or what is left out there.
    column_label: String,
}

/// What one lane shows at one tick.
#[derive(PartialEq)]
struct TickValue {
    symbol: char,
    label: Option<String>,
    /// Tells this value from an equal one before it.
    since: Option<Time>,
}

impl TickValue {
    fn level(symbol: char) -> Self {
        Self {
            symbol,
            label: None,
            since: None,
        }
    }

    fn labelled(symbol: char, label: String, since: Option<Time>) -> Self {
        Self {
            symbol,
            label: Some(label),
            since,
        }
    }
}

pub(super) fn json(figure: &Figure<'_>) -> String {
    let ticks = ticks(figure);
    let mut signal: Vec<WaveDromSignal> = lanes::lanes(figure.timeline)
        .iter()
        .map(|lane| lane_wave(figure, lane, &ticks))
        .collect();
    signal.push(wave("Length", &ticks, |tick| {
        TickValue::labelled('=', tick.column_label.clone(), Some(tick.column_start))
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

fn ticks(figure: &Figure<'_>) -> Vec<WaveDromTick> {
    let pulse = layout::typical_pulse(figure);
    let mut ticks = Vec::new();
    for slot in select::slots(figure) {
        for column in &slot.columns {
            let label = match &column.omitted {
                Some(what) => format!("{what} left out"),
                None => format!("{:.3}", column.to - column.from),
            };
            let tick = |time, is_gap| WaveDromTick {
                time,
                transfer: slot.decoded.map(|decoded| decoded.transfer),
                is_gap,
                column_start: column.from,
                column_label: label.clone(),
            };
            if column.omitted.is_some() {
                ticks.extend([false, true, false].map(|is_gap| tick(column.from, is_gap)));
            } else if layout::is_folded(column, pulse) {
                // The last tick shows BF as the wait leaves it.
                let last = column.to - Time::from_ps(1);
                ticks.extend([
                    tick(column.from, false),
                    tick(column.from, true),
                    tick(last, false),
                ]);
            } else {
                ticks.push(tick(column.from, false));
            }
        }
    }
    ticks
}

fn lane_wave(figure: &Figure<'_>, lane: &WaveLane, ticks: &[WaveDromTick]) -> WaveDromSignal {
    wave(&lane.name, ticks, |tick| match &lane.signal {
        LaneSignal::Bit { levels, .. } => TickValue::level(levels.at(tick.time).to_char()),
        LaneSignal::Bus(digits) => match digits.at(tick.time) {
            Some(digits) => TickValue::labelled('=', digits.to_string(), None),
            None => TickValue::level('z'),
        },
        LaneSignal::Transfers => match tick.transfer {
            Some(transfer) => {
                let label = transfer.describe(figure.outcome.setup().rom);
                TickValue::labelled('4', label, Some(transfer.time))
            }
            None => TickValue::level('z'),
        },
        LaneSignal::Row(row) => {
            let text = figure.timeline.rows[*row].at(tick.time);
            TickValue::labelled('7', lanes::row_label(text), None)
        }
    })
}

fn wave(
    name: &str,
    ticks: &[WaveDromTick],
    value_at: impl Fn(&WaveDromTick) -> TickValue,
) -> WaveDromSignal {
    let mut wave = WaveDromSignal {
        name: name.into(),
        ..WaveDromSignal::default()
    };
    let mut previous = None;
    for tick in ticks {
        let value = value_at(tick);
        if previous.as_ref() != Some(&value) {
            wave.wave.push(value.symbol);
            wave.data.extend(value.label.as_deref().map(plain));
        } else if tick.is_gap && value.label.is_none() {
            // A labelled value gets no gap mark, which would cover the label.
            wave.wave.push('|');
        } else {
            wave.wave.push('.');
        }
        previous = Some(value);
    }
    wave
}

/// WaveDrom reads `<b>` and the like in labels as markup, and has no escape for it.
fn plain(text: &str) -> String {
    text.replace('<', "‹").replace('>', "›")
}
