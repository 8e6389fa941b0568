//! All that the page's script draws, as compressed JSON. Each struct here has its twin in `script/recording.js`.
//!
//! Times are picoseconds. A list of times is given as the steps between them, which compress well.

use std::hash::Hash;
use std::io::BufWriter;

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::Compression;
use flate2::write::ZlibEncoder;
use serde::Serialize;

use super::frames::Frames;
use super::table::Table;
use crate::check::Outcome;
use crate::model::{Access, Ram, Rom, Screen, Time};
use crate::report::lanes;
use crate::report::lanes::Signal;
use crate::report::timeline::{Timeline, Track};

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Recording {
    start: u64,
    end: u64,
    /// When the screen that the verdict is about stood.
    reported_at: u64,
    columns: usize,
    blink_phase: u64,
    /// The ROM's character for each code.
    characters: Vec<char>,
    lanes: Vec<Lane>,
    transfers: Transfers,
    frames: Frames,
    stills: Vec<Still>,
}

#[derive(Serialize)]
struct Lane {
    name: String,
    kind: &'static str,
    steps: Vec<u64>,
    /// Indices into `labels`.
    values: Vec<u32>,
    labels: Vec<String>,
}

#[derive(Serialize)]
struct Transfers {
    /// To the fall of E that completed each.
    steps: Vec<u64>,
    /// From its first rise to that fall.
    lengths: Vec<u64>,
    /// Indices into `meanings`.
    values: Vec<u32>,
    meanings: Vec<Meaning>,
}

#[derive(Serialize)]
struct Meaning {
    access: &'static str,
    byte: u8,
    text: String,
    dropped: bool,
}

/// A screen that is not on the timeline.
#[derive(Serialize)]
struct Still {
    caption: &'static str,
    rows: Vec<String>,
    cells: Vec<Vec<u8>>,
}

/// JSON, in zlib, in Base64: nothing in it can end the element that holds it.
pub(super) fn packed(outcome: &Outcome, timeline: &Timeline) -> String {
    let setup = outcome.setup();
    let reported_at = outcome.stood.map_or(outcome.end, |(from, _)| from);
    let beyond_the_cut = (reported_at > timeline.end)
        .then(|| still("Reported, after the waveform stops", &outcome.screen()));
    let meant = outcome
        .meant
        .as_ref()
        .map(|screen| still("Meant: if no write had been dropped", screen));
    let recording = Recording {
        start: timeline.start.as_ps(),
        end: timeline.end.as_ps(),
        reported_at: reported_at.min(timeline.end).as_ps(),
        columns: setup.glass.columns(),
        blink_phase: setup.blink_phase().as_ps(),
        characters: (0..=u8::MAX)
            .map(|code| setup.rom.character(code))
            .collect(),
        lanes: all_lanes(timeline),
        transfers: transfers(timeline, setup.rom),
        frames: Frames::of(outcome),
        stills: beyond_the_cut.into_iter().chain(meant).collect(),
    };
    let mut zlib = ZlibEncoder::new(Vec::new(), Compression::new(3));
    serde_json::to_writer(BufWriter::new(&mut zlib), &recording)
        .expect("strings, numbers and lists always serialise");
    BASE64_STANDARD.encode(zlib.finish().expect("writing to memory does not fail"))
}

fn steps(times: impl Iterator<Item = Time>) -> Vec<u64> {
    times
        .scan(Time::ZERO, |last, time| {
            Some((time - std::mem::replace(last, time)).as_ps())
        })
        .collect()
}

fn all_lanes(timeline: &Timeline) -> Vec<Lane> {
    let mut all = Vec::new();
    for lanes::Lane { name, signal } in lanes::lanes(timeline) {
        all.push(match signal {
            Signal::Bit { levels, .. } => {
                lane(name, "bit", &levels, |level| level.to_char().into())
            }
            Signal::Bus(digits) => lane(name, "bus", &digits, |digits| {
                digits.map(|it| it.to_string()).unwrap_or_default()
            }),
            Signal::Row(row) => lane(name, "row", &timeline.rows[row], |text| {
                lanes::row_label(text)
            }),
            // The script draws them from `transfers`, and AC stands in their place.
            Signal::Transfers => lane("AC".into(), "bus", &timeline.ac, |ac| format!("{ac:02X}")),
        });
    }
    all
}

fn lane<T: Eq + Hash>(
    name: String,
    kind: &'static str,
    track: &Track<T>,
    label: fn(&T) -> String,
) -> Lane {
    let (changes, mut table) = (track.changes(), Table::new());
    Lane {
        name,
        kind,
        steps: steps(changes.iter().map(|(time, _)| *time)),
        values: changes
            .iter()
            .map(|(_, value)| table.index_of(value))
            .collect(),
        labels: table.into_values().into_iter().map(label).collect(),
    }
}

fn transfers(timeline: &Timeline, rom: Rom) -> Transfers {
    let (all, mut table) = (
        timeline.transfers.iter().map(|it| &it.transfer),
        Table::new(),
    );
    let meaning = |(access, byte, ram, dropped): (Access, u8, Ram, bool)| Meaning {
        access: match access {
            Access::Instruction => "instruction",
            Access::WriteData => "write",
            Access::ReadStatus => "status",
            Access::ReadData => "read",
        },
        byte,
        text: access.describe(byte, ram, rom),
        dropped,
    };
    Transfers {
        steps: steps(all.clone().map(|it| it.time)),
        lengths: timeline
            .transfers
            .iter()
            .map(|it| (it.transfer.time - it.start).as_ps())
            .collect(),
        values: all
            .map(|it| table.index_of((it.access, it.byte, it.ram, it.dropped)))
            .collect(),
        meanings: table.into_values().into_iter().map(meaning).collect(),
    }
}

fn still(caption: &'static str, screen: &Screen) -> Still {
    let cells = screen
        .glass()
        .positions()
        .map(|(row, column)| screen.dots(row, column, false));
    Still {
        caption,
        rows: screen.rows(),
        cells: cells.collect(),
    }
}
