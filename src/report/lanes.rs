//! The lanes of a waveform, from the top, and the labels in them.

use std::fmt::{self, Write as _};

use super::timeline::{DISPLAY_OFF, Timeline, Track};
use crate::model::{Bus, Level, Pins, Rom, Transfer};

pub(super) enum LaneSignal {
    /// One wire. `timed` says which of its phases are labelled with their lengths.
    Bit {
        levels: Track<Level>,
        timed: Option<TimedPhases>,
    },
    /// Hexadecimal digits; none where nothing drives the bus.
    Bus(Track<Option<HexDigits>>),
    Transfers,
    /// The row of the glass with this index.
    Row(usize),
}

/// One or two hexadecimal digits. A long run has too many bus values for each to be a `String`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct HexDigits(u8, Option<u8>);

impl fmt::Display for HexDigits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char(self.0.into())?;
        if let Some(second) = self.1 {
            f.write_char(second.into())?;
        }
        Ok(())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TimedPhases {
    BothPhases,
    HighPhase,
}

pub(super) struct WaveLane {
    pub name: String,
    pub signal: LaneSignal,
}

impl WaveLane {
    fn new(name: &str, signal: LaneSignal) -> Self {
        Self {
            name: name.into(),
            signal,
        }
    }

    fn bit(name: &str, levels: Track<Level>, timed: Option<TimedPhases>) -> Self {
        Self::new(name, LaneSignal::Bit { levels, timed })
    }

    fn bus(name: &str, track: &Track<Bus>, is_four_wires: bool) -> Self {
        Self::new(
            name,
            LaneSignal::Bus(track.map(|bus| digits(*bus, is_four_wires))),
        )
    }
}

pub(super) fn lanes(timeline: &Timeline) -> Vec<WaveLane> {
    let pins = &timeline.pins;
    let is_four_wires = uses_four_wires(pins);
    let bus_name = if is_four_wires { "DB7-4" } else { "DB7-0" };
    let mut lanes = vec![
        WaveLane::bit("E", pins.map(|pins| pins.e), Some(TimedPhases::BothPhases)),
        WaveLane::bit("RS", pins.map(|pins| pins.rs), None),
        WaveLane::bit("R/W", pins.map(|pins| pins.rw), None),
        WaveLane::bus(bus_name, &pins.map(|pins| pins.db), is_four_wires),
    ];
    if timeline.has_answers() {
        lanes.push(WaveLane::bus("LCD out", &timeline.answer, is_four_wires));
    }
    let busy = timeline.busy.map_each(|until| until.is_some().into());
    lanes.push(WaveLane::bit("BF", busy, Some(TimedPhases::HighPhase)));
    lanes.push(WaveLane::new("Transfer", LaneSignal::Transfers));
    for row in 0..timeline.rows.len() {
        lanes.push(WaveLane::new(
            &format!("Row {}", row + 1),
            LaneSignal::Row(row),
        ));
    }
    lanes
}

/// Whether DB7 is driven at some time and DB3-0 never are. Before anything is driven, an open line
/// may read as unknown, so unknown counts as not driven.
fn uses_four_wires(pins: &Track<Pins>) -> bool {
    let is_ever_driven = |line: u8| {
        pins.changes()
            .iter()
            .any(|(_, pins)| pins.db.level(line).known().is_some())
    };
    !(0..4).any(is_ever_driven) && is_ever_driven(7)
}

/// None if all the lines in use float.
fn digits(bus: Bus, is_four_wires: bool) -> Option<HexDigits> {
    let low = if is_four_wires {
        None
    } else {
        Some(digit(bus, 0))
    };
    match HexDigits(digit(bus, 4), low) {
        HexDigits(b'z', None | Some(b'z')) => None,
        digits => Some(digits),
    }
}

/// The digit for the four lines from `shift` up.
fn digit(bus: Bus, shift: u8) -> u8 {
    let unknown = bus.unknown_lines() >> shift & 0xF;
    let floating = bus.floating_lines() >> shift & 0xF;
    match (unknown, floating) {
        (0, 0) => b"0123456789ABCDEF"[usize::from(bus.sampled() >> shift & 0xF)],
        (0, 0xF) => b'z',
        _ => b'x',
    }
}

/// A transfer in words, on one line or two.
pub(super) fn caption(transfer: &Transfer, rom: Rom) -> Vec<String> {
    let text = transfer.describe(rom);
    let (name, fields) = if let Some(parts) = text.split_once(": ") {
        parts
    } else if let Some(index) = text.find(" Address") {
        text.split_at(index)
    } else {
        (text.as_str(), "")
    };
    match (transfer.dropped, fields.trim()) {
        (true, "") => vec![text.clone(), "dropped".into()],
        (true, fields) => vec![name.into(), format!("{fields}; dropped")],
        (false, "") => vec![text.clone()],
        (false, fields) => vec![name.into(), fields.into()],
    }
}

/// A row's text in quotes, without the spaces that pad it.
pub(super) fn row_label(text: &str) -> String {
    match text {
        DISPLAY_OFF => text.into(),
        _ => format!("\"{}\"", text.trim_end_matches(' ')),
    }
}
