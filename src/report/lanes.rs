//! The signals of a waveform, from the top, and the words that stand in them.

use std::fmt::{self, Write as _};

use super::timeline::{DISPLAY_OFF, Timeline, Track};
use crate::model::{Bus, Level, Rom, Transfer};

pub(super) enum Signal {
    /// With `timed`, its phases are labelled with their lengths.
    Bit {
        levels: Track<Level>,
        timed: Option<Timed>,
    },
    /// Hexadecimal digits; none where nothing drives the bus.
    Bus(Track<Option<Digits>>),
    Transfers,
    /// The row of the glass with this index.
    Row(usize),
}

/// One or two of them. A long run has too many for each to be a `String`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Digits(u8, Option<u8>);

impl fmt::Display for Digits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        [self.0]
            .into_iter()
            .chain(self.1)
            .try_for_each(|digit| f.write_char(digit.into()))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Timed {
    BothPhases,
    HighPhase,
}

pub(super) struct Lane {
    pub name: String,
    pub signal: Signal,
}

pub(super) fn lanes(timeline: &Timeline) -> Vec<Lane> {
    let pins = &timeline.pins;
    let lane = |name: &str, signal| Lane {
        name: name.into(),
        signal,
    };
    let bit = |levels, timed| Signal::Bit { levels, timed };
    // Before anything is driven, an open line may read as unknown.
    let is_four_wires = pins
        .changes()
        .iter()
        .all(|(_, pins)| (0..4).all(|line| pins.db.level(line).known().is_none()))
        && pins
            .changes()
            .iter()
            .any(|(_, pins)| pins.db.level(7).known().is_some());
    let bus = |track: &Track<Bus>| Signal::Bus(track.map(|bus| digits(*bus, is_four_wires)));
    let mut lanes = vec![
        lane("E", bit(pins.map(|pins| pins.e), Some(Timed::BothPhases))),
        lane("RS", bit(pins.map(|pins| pins.rs), None)),
        lane("R/W", bit(pins.map(|pins| pins.rw), None)),
        lane(
            if is_four_wires { "DB7-4" } else { "DB7-0" },
            bus(&pins.map(|pins| pins.db)),
        ),
    ];
    lanes.extend(
        timeline
            .has_answers()
            .then(|| lane("LCD out", bus(&timeline.answer))),
    );
    lanes.push(lane(
        "BF",
        bit(
            timeline.busy.map_each(|until| until.is_some().into()),
            Some(Timed::HighPhase),
        ),
    ));
    lanes.push(lane("Transfer", Signal::Transfers));
    lanes.extend(
        (0..timeline.rows.len()).map(|row| lane(&format!("Row {}", row + 1), Signal::Row(row))),
    );
    lanes
}

fn digits(bus: Bus, is_four_wires: bool) -> Option<Digits> {
    let digit = |shift: u8| match (
        bus.unknown_lines() >> shift & 0xF,
        bus.floating_lines() >> shift & 0xF,
    ) {
        (0, 0) => b"0123456789ABCDEF"[usize::from(bus.sampled() >> shift & 0xF)],
        (0, 0xF) => b'z',
        _ => b'x',
    };
    Some(Digits(digit(4), (!is_four_wires).then(|| digit(0))))
        .filter(|digits| !matches!(digits, Digits(b'z', None | Some(b'z'))))
}

/// A transfer in words, on one line or two.
pub(super) fn caption(transfer: &Transfer, rom: Rom) -> Vec<String> {
    let text = transfer.describe(rom);
    let (name, fields) = match text.split_once(": ") {
        Some(parts) => parts,
        None if text.contains(" Address") => {
            text.split_at(text.find(" Address").unwrap_or_default())
        }
        None => (text.as_str(), ""),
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
