//! All that the page's script draws, as compressed JSON. Each struct here has a matching type in
//! `script/recording.js`.
//!
//! Times are picoseconds. A list of times is given as the steps between them, which compress well.

use std::hash::Hash;
use std::io::BufWriter;

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::Compression;
use flate2::write::ZlibEncoder;
use serde::Serialize;

use super::frames::Frames;
use super::interner::Interner;
use crate::check::Outcome;
use crate::model::{Access, Ram, Rom, Screen, Time};
use crate::report::lanes;
use crate::report::lanes::LaneSignal;
use crate::report::timeline::{DecodedTransfer, Timeline, Track};

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct PageRecording {
    start: u64,
    end: u64,
    /// When the LCD showed the screen that the verdict is about.
    reported_at: u64,
    columns: usize,
    blink_phase: u64,
    /// The ROM's character for each code.
    characters: Vec<char>,
    lanes: Vec<PackedLane>,
    transfers: Transfers,
    frames: Frames,
    stills: Vec<StillScreen>,
}

#[derive(Serialize)]
struct PackedLane {
    name: String,
    kind: &'static str,
    steps: Vec<u64>,
    /// Indices into `labels`.
    values: Vec<u32>,
    labels: Vec<String>,
}

#[derive(Serialize)]
struct Transfers {
    /// The times of the falls of E that completed the transfers, as steps.
    steps: Vec<u64>,
    /// For each transfer, the time from the first rise of E to the last fall.
    lengths: Vec<u64>,
    /// Indices into `meanings`.
    values: Vec<u32>,
    meanings: Vec<TransferMeaning>,
}

#[derive(Serialize)]
struct TransferMeaning {
    access: &'static str,
    byte: u8,
    text: String,
    dropped: bool,
}

/// A screen that is not on the timeline.
#[derive(Serialize)]
struct StillScreen {
    caption: &'static str,
    rows: Vec<String>,
    cells: Vec<Vec<u8>>,
}

/// JSON, in zlib, in Base64: nothing in it can end the element that holds it.
pub(super) fn packed(outcome: &Outcome, timeline: &Timeline) -> String {
    let setup = outcome.setup();
    let reported_at = match outcome.shown_during {
        Some((from, _)) => from,
        None => outcome.end,
    };
    let mut stills = Vec::new();
    if reported_at > timeline.end {
        stills.push(still(
            "Reported, after the waveform stops",
            &outcome.screen(),
        ));
    }
    if let Some(meant) = &outcome.meant {
        stills.push(still("Meant: if no write had been dropped", meant));
    }
    let recording = PageRecording {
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
        stills,
    };
    let mut zlib = ZlibEncoder::new(Vec::new(), Compression::new(3));
    serde_json::to_writer(BufWriter::new(&mut zlib), &recording)
        .expect("strings, numbers and lists always serialise");
    BASE64_STANDARD.encode(zlib.finish().expect("writing to memory does not fail"))
}

fn steps(times: impl ExactSizeIterator<Item = Time>) -> Vec<u64> {
    let mut steps = Vec::with_capacity(times.len());
    let mut previous = Time::ZERO;
    for time in times {
        steps.push((time - previous).as_ps());
        previous = time;
    }
    steps
}

fn all_lanes(timeline: &Timeline) -> Vec<PackedLane> {
    let mut all = Vec::new();
    for lanes::WaveLane { name, signal } in lanes::lanes(timeline) {
        all.push(match signal {
            LaneSignal::Bit { levels, .. } => {
                lane(name, "bit", &levels, |level| level.to_char().into())
            }
            LaneSignal::Bus(digits) => lane(name, "bus", &digits, |digits| match digits {
                Some(digits) => digits.to_string(),
                None => String::new(),
            }),
            LaneSignal::Row(row) => lane(name, "row", &timeline.rows[row], |text| {
                lanes::row_label(text)
            }),
            // The script draws the transfers from `transfers`, so AC takes this lane.
            LaneSignal::Transfers => {
                lane("AC".into(), "bus", &timeline.ac, |ac| format!("{ac:02X}"))
            }
        });
    }
    all
}

fn lane<T: Eq + Hash>(
    name: String,
    kind: &'static str,
    track: &Track<T>,
    label: fn(&T) -> String,
) -> PackedLane {
    let (changes, mut table) = (track.changes(), Interner::new());
    PackedLane {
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
    let mut distinct = Interner::new();
    let mut lengths = Vec::with_capacity(timeline.transfers.len());
    let mut values = Vec::with_capacity(timeline.transfers.len());
    for DecodedTransfer { start, transfer } in &timeline.transfers {
        lengths.push((transfer.time - *start).as_ps());
        values.push(distinct.index_of(TransferKey {
            access: transfer.access,
            byte: transfer.byte,
            ram: transfer.ram,
            dropped: transfer.dropped,
        }));
    }
    let meanings = distinct
        .into_values()
        .into_iter()
        .map(|key| meaning(key, rom));
    Transfers {
        steps: steps(
            timeline
                .transfers
                .iter()
                .map(|decoded| decoded.transfer.time),
        ),
        lengths,
        values,
        meanings: meanings.collect(),
    }
}

/// All that a transfer's description depends on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct TransferKey {
    access: Access,
    byte: u8,
    ram: Ram,
    dropped: bool,
}

fn meaning(key: TransferKey, rom: Rom) -> TransferMeaning {
    TransferMeaning {
        access: match key.access {
            Access::Instruction => "instruction",
            Access::WriteData => "write",
            Access::ReadStatus => "status",
            Access::ReadData => "read",
        },
        byte: key.byte,
        text: key.access.describe(key.byte, key.ram, rom),
        dropped: key.dropped,
    }
}

fn still(caption: &'static str, screen: &Screen) -> StillScreen {
    let cells = screen
        .glass()
        .positions()
        .map(|(row, column)| screen.dots(row, column, false));
    StillScreen {
        caption,
        rows: screen.rows(),
        cells: cells.collect(),
    }
}
