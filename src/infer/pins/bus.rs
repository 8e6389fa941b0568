//! The shapes that the data bus comes in.

use std::collections::BTreeMap;

use super::signal::{PinCandidate, PinSignal};
use crate::circuit::{Enable, Pin, Range};
use crate::infer::names::{self, Name, NameMatch};

/// Words in the name of an output enable, by its active level.
const ENABLE_HIGH: [&str; 3] = ["oe", "drive", "dir"];
const ENABLE_LOW: [&str; 4] = ["oen", "oeb", "t", "tri"];

/// Eight pins, or four for DB7-4, as the whole bus.
pub fn whole_bus(pins: Vec<Pin>) -> Option<[Pin; 8]> {
    let open = if pins.len() == 4 { 4 } else { 0 };
    [vec![Pin::Open; open], pins].concat().try_into().ok()
}

/// Every vector, and every group of single wires, that could be the bus.
pub fn candidates(signals: &[&PinSignal]) -> Vec<PinCandidate> {
    signals
        .iter()
        .filter_map(|signal| vector(signal))
        .chain(wire_groups(signals))
        .collect()
}

fn vector(signal: &PinSignal) -> Option<PinCandidate> {
    let name = Name::new(&signal.name);
    let pins = whole_bus(strataflash_lines(signal, &name).unwrap_or(signal.pins.clone()))?;
    if pins[4..].contains(&Pin::Open) {
        return None;
    }
    let name_match = match name.best_match(names::DATA) {
        Some(found) => found,
        None if name.is_indicator() => return None,
        None => match_by_width(signal, &name),
    };
    Some(PinCandidate {
        name: signal.name.clone(),
        pins: pins.into(),
        name_match,
        tie: None,
    })
}

/// On the Spartan-3E kit the LCD shares four lines of the StrataFlash's bus, `sf_d[11:8]`.
fn strataflash_lines(signal: &PinSignal, name: &Name) -> Option<Vec<Pin>> {
    let range = signal.range?;
    if range.width() <= 4 || signal.pins.len() == 8 || name.words.concat() != "sfd" {
        return None;
    }
    (8..12)
        .map(|index| signal.pins.get(range.offset_of(index)?).cloned())
        .collect()
}

/// Only its width speaks for such a vector, unless it is called just `lcd`. A plain `display` is
/// often seven segments.
fn match_by_width(signal: &PinSignal, name: &Name) -> NameMatch {
    let is_lcd = name.marked && !signal.name.to_lowercase().contains("display");
    if is_lcd && name.words.iter().all(|word| names::is_affix(word)) {
        return NameMatch {
            strength: 0,
            marked: true,
            owner: Vec::new(),
        };
    }
    NameMatch {
        strength: is_lcd.into(),
        marked: false,
        owner: vec![signal.name.clone()],
    }
}

/// What the names of the wires of one bus share.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct WireGroup {
    words: Vec<String>,
    marked: bool,
    /// Whether the wires are told apart by letters, and not by numbers.
    lettered: bool,
}

/// `d4` to `d7`, `lcd_0` to `lcd_7`, `data[0]` to `data[7]` as separate signals, or `sf_a` to
/// `sf_d`.
fn wire_groups(signals: &[&PinSignal]) -> Vec<PinCandidate> {
    let mut groups: BTreeMap<WireGroup, BTreeMap<u32, &PinSignal>> = BTreeMap::new();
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
            let group = WireGroup {
                words,
                marked,
                lettered: letter.is_some(),
            };
            groups.entry(group).or_default().insert(number, signal);
        }
    }
    groups
        .into_iter()
        .filter_map(|(group, wires)| group_as_bus(group, &wires))
        .collect()
}

fn group_as_bus(group: WireGroup, wires: &BTreeMap<u32, &PinSignal>) -> Option<PinCandidate> {
    let numbers: Vec<u32> = wires.keys().copied().collect();
    if numbers.windows(2).any(|pair| pair[1] - pair[0] != 1) {
        return None;
    }
    let WireGroup {
        words,
        marked,
        lettered,
    } = group;
    let is_bare = (marked || lettered)
        && words
            .iter()
            .all(|word| names::is_affix(word) || word == "sf");
    let name = Name { words, marked };
    let name_match = match name.best_match(names::DATA) {
        Some(found) => found,
        None if is_bare => NameMatch {
            strength: 2,
            marked,
            owner: Vec::new(),
        },
        None => return None,
    };
    let pins = whole_bus(wires.values().map(|wire| wire.pins[0].clone()).collect())?;
    let names: Vec<&str> = wires
        .values()
        .rev()
        .map(|wire| wire.name.as_str())
        .collect();
    Some(PinCandidate {
        name: names.join(", "),
        pins: pins.into(),
        name_match,
        tie: None,
    })
}

/// The output that says when the output bus `bus` is driven.
pub fn output_enable(bus: &PinSignal, signals: &[PinSignal]) -> Option<Enable> {
    let bus_name = Name::new(&bus.name);
    let enable_words = [&ENABLE_HIGH[..], &ENABLE_LOW, &["n"]].concat();
    for signal in signals.iter().filter(|signal| signal.may_reach_lcd()) {
        let [Pin::Bit(bit)] = &signal.pins[..] else {
            continue;
        };
        let name = Name::new(&signal.name);
        if (name.has(&ENABLE_HIGH) || name.has(&ENABLE_LOW))
            && is_named_after(&name, &bus_name, &enable_words)
        {
            return Some(Enable {
                bit: bit.clone(),
                active_high: name.has(&ENABLE_HIGH) && !name.has(&["n"]),
            });
        }
    }
    None
}

/// The input that is named and shaped like the output bus `bus`.
pub fn read_input<'a>(bus: &PinSignal, signals: &'a [PinSignal]) -> Option<&'a PinSignal> {
    let bus_name = Name::new(&bus.name);
    signals.iter().find(|signal| {
        !signal.may_reach_lcd()
            && signal.range.map(Range::width) == bus.range.map(Range::width)
            && is_named_after(&Name::new(&signal.name), &bus_name, &[])
    })
}

/// Whether `name` is that of the bus, but for affixes and the words `ignored`.
fn is_named_after(name: &Name, bus: &Name, ignored: &[&str]) -> bool {
    name.marked == bus.marked && stem(name, ignored) == stem(bus, &[])
}

fn stem<'a>(name: &'a Name, ignored: &[&str]) -> Vec<&'a str> {
    name.words
        .iter()
        .map(String::as_str)
        .filter(|word| !names::is_affix(word) && !ignored.contains(word))
        .map(|word| {
            if word == "din" || word == "dout" {
                "d"
            } else {
                word
            }
        })
        .collect()
}
