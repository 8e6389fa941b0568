//! The shapes that the data bus comes in.

use std::collections::BTreeMap;

use super::reading::{Candidate, Signal};
use crate::circuit::{Direction, Enable, Pin, Range};
use crate::infer::names::Fit;
use crate::infer::{Name, names};

/// Eight pins, or four for DB7-4, as the whole bus.
pub fn spread(pins: Vec<Pin>) -> Option<[Pin; 8]> {
    let open = if pins.len() == 4 { 4 } else { 0 };
    std::iter::repeat_n(Pin::Open, open)
        .chain(pins)
        .collect::<Vec<_>>()
        .try_into()
        .ok()
}

/// Every vector, and every family of single wires, that could be the bus.
pub fn candidates(signals: &[&Signal]) -> Vec<Candidate> {
    signals
        .iter()
        .filter_map(|signal| vector(signal))
        .chain(wire_families(signals))
        .collect()
}

fn vector(signal: &Signal) -> Option<Candidate> {
    let name = Name::new(&signal.name);
    let fit = name.fit(names::DATA);
    // On the Spartan-3E kit the LCD shares four lines of the StrataFlash's bus.
    let shared = signal
        .range
        .filter(|range| range.width() > 4 && name.words.concat() == "sfd");
    let pins = match shared.and_then(|range| {
        (8..12)
            .map(|index| range.offset_of(index))
            .collect::<Option<Vec<_>>>()
    }) {
        Some(offsets) if signal.pins.len() != 8 => offsets
            .iter()
            .map(|&offset| signal.pins[offset].clone())
            .collect(),
        _ => signal.pins.clone(),
    };
    // Only its width speaks for it, unless it is called just `lcd`. A plain `display` is often seven segments.
    let by_width = || {
        let is_lcd = name.marked && !signal.name.to_lowercase().contains("display");
        let is_bare = is_lcd && name.words.iter().all(|word| names::is_affix(word));
        let family = if is_bare {
            Vec::new()
        } else {
            vec![signal.name.clone()]
        };
        (!name.is_indicator()).then_some(Fit {
            strength: (is_lcd && !is_bare).into(),
            marked: is_bare,
            family,
        })
    };
    let pins = spread(pins)?;
    let is_whole = pins[4..].iter().all(|pin| *pin != Pin::Open);
    Some(Candidate {
        name: signal.name.clone(),
        pins: pins.into(),
        fit: fit.or_else(by_width).filter(|_| is_whole)?,
        tie: None,
    })
}

/// `d4` to `d7`, `lcd_0` to `lcd_7`, `data[0]` to `data[7]` as separate signals, or `sf_a` to `sf_d`.
fn wire_families(signals: &[&Signal]) -> Vec<Candidate> {
    let mut families: BTreeMap<(Vec<String>, bool, bool), BTreeMap<u32, &Signal>> = BTreeMap::new();
    for &signal in signals.iter().filter(|signal| signal.pins.len() == 1) {
        let Name { mut words, marked } = Name::new(&signal.name);
        let Some(at) = words.iter().rposition(|word| !names::is_affix(word)) else {
            continue;
        };
        let last = words.remove(at);
        let letter = ["a", "b", "c", "d", "f"]
            .iter()
            .position(|letter| *letter == last);
        if let Some(number) = last.parse().ok().or(letter.map(|letter| letter as u32)) {
            families
                .entry((words, marked, letter.is_some()))
                .or_default()
                .insert(number, signal);
        }
    }
    let family = |((words, marked, lettered), wires): (
        (Vec<String>, bool, bool),
        BTreeMap<u32, &Signal>,
    )| {
        let numbers: Vec<u32> = wires.keys().copied().collect();
        let in_a_row = numbers.windows(2).all(|pair| pair[1] - pair[0] == 1);
        let bare = words
            .iter()
            .all(|word| names::is_affix(word) || word == "sf")
            && (marked || lettered);
        let unnamed = bare.then_some(Fit {
            strength: 2,
            marked,
            family: Vec::new(),
        });
        let fit = Name { words, marked }
            .fit(names::DATA)
            .or(unnamed)
            .filter(|_| in_a_row)?;
        let pins = spread(wires.values().map(|wire| wire.pins[0].clone()).collect())?;
        let name = wires
            .values()
            .rev()
            .map(|wire| wire.name.as_str())
            .collect::<Vec<_>>()
            .join(", ");
        Some(Candidate {
            name,
            pins: pins.into(),
            fit,
            tie: None,
        })
    };
    families.into_iter().filter_map(family).collect()
}

/// The input and the output enable that go with an output bus whose tri-state buffer is left to the level above.
pub fn companions<'a>(
    bus: &Signal,
    signals: &'a [Signal],
    can_read: bool,
) -> (Option<&'a Signal>, Option<Enable>) {
    let stem = |name: &Name, ends: &[&str]| -> Vec<String> {
        let kept = name
            .words
            .iter()
            .filter(|word| !names::is_affix(word) && !ends.contains(&word.as_str()));
        kept.map(|word| {
            if word == "din" || word == "dout" {
                "d".into()
            } else {
                word.clone()
            }
        })
        .collect()
    };
    let own = Name::new(&bus.name);
    let related = |signal: &Signal, ends: &[&str]| {
        let name = Name::new(&signal.name);
        name.marked == own.marked && stem(&name, ends) == stem(&own, &[])
    };
    let enable = signals.iter().find_map(|signal| {
        let name = Name::new(&signal.name);
        let (high, low) = (["oe", "drive", "dir"], ["oen", "oeb", "t", "tri"]);
        let ends: Vec<&str> = high.into_iter().chain(low).chain(["n"]).collect();
        let fits = signal.direction != Some(Direction::Input)
            && (name.has(&high) || name.has(&low))
            && related(signal, &ends);
        let bit = signal
            .pins
            .first()?
            .bit()
            .filter(|_| fits && signal.pins.len() == 1)?
            .clone();
        Some(Enable {
            bit,
            active_high: name.has(&high) && !name.has(&["n"]),
        })
    });
    // A plain `data_in` beside `data_out` is more often the byte to show.
    let is_split = enable.is_some() || (can_read && own.marked);
    let same_shape =
        |signal: &Signal| signal.range.map(Range::width) == bus.range.map(Range::width);
    let input = signals.iter().find(|signal| {
        signal.direction == Some(Direction::Input) && same_shape(signal) && related(signal, &[])
    });
    (input.filter(|_| is_split), enable)
}
