//! Rates that the names of ports and constants give.

use super::hint::RateHint;
use crate::circuit::{Annotations, Constant, ConstantValue};
use crate::infer::clock::ClockPath;
use crate::infer::graph::Graph;
use crate::infer::names::{Name, is_affix};
use crate::project::Sources;

// The words that the name of a constant about the clock's rate may be made of.
const CLOCK: [&str; 11] = [
    "clk", "clock", "reloj", "sys", "system", "osc", "fpga", "board", "main", "input", "cpu",
];
const RATE: [&str; 9] = [
    "freq",
    "frequency",
    "frequencia",
    "frec",
    "frecuencia",
    "fre",
    "rate",
    "speed",
    "f",
];
const PERIOD: [&str; 3] = ["period", "periodo", "t"];
const CYCLES: [&str; 6] = ["cycles", "ciclos", "clks", "clocks", "ticks", "counts"];
const OTHERS: [&str; 13] = [
    "hz", "khz", "mhz", "ps", "ns", "us", "ms", "sec", "second", "per", "por", "c", "g",
];
const SECONDS: [(&str, f64); 6] = [
    ("ps", 1e-12),
    ("ns", 1e-9),
    ("us", 1e-6),
    ("ms", 1e-3),
    ("sec", 1.0),
    ("second", 1.0),
];
const HERTZ: [(&str, f64); 3] = [("mhz", 1e6), ("khz", 1e3), ("hz", 1.0)];

/// `CLOCK_50`, `clk100mhz`, `clk_1kHz`, `MAX10_CLK1_50`, `clk_12_5m`.
pub(super) fn from_port_name(port: &str) -> Option<RateHint> {
    let words = Name::new(port).words;
    let with_unit = (0..words.len()).find_map(|at| rate_with_unit(&words, at));
    let bare = (0..words.len())
        .rev()
        .find_map(|at| bare_megahertz(&words, at));
    Some(RateHint {
        hz: with_unit.or(bare)?,
        source: "the port's name".into(),
        firm: true,
    })
}

/// The rate in hertz, if the word at `at` is a number and the next one is a unit.
fn rate_with_unit(words: &[String], at: usize) -> Option<f64> {
    let number: u32 = words[at].parse().ok()?;
    let scale = match words.get(at + 1)?.as_str() {
        "m" | "mhz" => 1e6,
        "k" | "khz" => 1e3,
        "hz" => 1.0,
        _ => return None,
    };
    let is_fraction =
        at > 1 && words[at - 1].parse::<u32>().is_ok() && ![25, 27, 50, 100].contains(&number);
    let value: f64 = if is_fraction {
        format!("{}.{}", words[at - 1], words[at]).parse().ok()?
    } else {
        number.into()
    };
    Some(value * scale)
}

/// The rate in hertz, if the word at `at` is a number that can only be megahertz.
fn bare_megahertz(words: &[String], at: usize) -> Option<f64> {
    let mhz: u32 = words[at].parse().ok()?;
    // `clk2` is counted, `MAX10` is a chip and `clk_20ms` is a period.
    let is_period = words
        .get(at + 1)
        .is_some_and(|next| ["s", "ms", "us", "ns", "x"].contains(&next.as_str()));
    if at == 0 || words[at - 1] == "max" || is_period || !(10..=400).contains(&mhz) {
        return None;
    }
    Some(f64::from(mhz) * 1e6)
}

/// Constants of the units that run on the clock itself. One behind a divider would be about the
/// divided clock.
pub(super) fn from_constants(
    graph: &Graph,
    sources: &Sources,
    annotations: &Annotations,
    path: &ClockPath,
) -> Vec<RateHint> {
    let mut constants = Vec::new();
    for (index, scope) in graph.scopes.iter().enumerate() {
        if index == 0
            || path
                .scopes
                .iter()
                .any(|&clocked| graph.contains(index, clocked))
        {
            constants.extend(&scope.unit.constants);
        }
    }
    constants.extend(&annotations.constants);
    let mut hints = Vec::new();
    for constant in constants {
        if let Some((hz, firm)) = stated_rate(constant) {
            let source = format!(
                "{} at {}",
                constant.name,
                sources.describe(constant.location)
            );
            hints.push(RateHint { hz, source, firm });
        }
    }
    hints
}

/// The rate in hertz that a constant states, and whether it is surely the clock's.
fn stated_rate(constant: &Constant) -> Option<(f64, bool)> {
    let name = split_at_clock(Name::new(&constant.name));
    if name.marked || !name.words.iter().all(|word| is_rate_word(word)) {
        return None;
    }
    let of_clock = name.has(&CLOCK) || name.has(&["in"]);
    let is_period = of_clock && name.has(&PERIOD);
    let number = match constant.value {
        ConstantValue::Time(period) if is_period => {
            return Some((1e12 / period.as_ps() as f64, true));
        }
        ConstantValue::Number(number) => number,
        _ => return None,
    };
    let seconds = unit_scale(&name, &SECONDS);
    if name.has(&["per", "por"]) && (of_clock || name.has(&CYCLES)) {
        return Some((number / seconds?, true));
    }
    if is_period && (seconds.is_some() || number <= 1e3) {
        return Some((1.0 / (number * seconds.unwrap_or(1e-9)), seconds.is_some()));
    }
    let hertz = unit_scale(&name, &HERTZ);
    let is_named_rate = name.has(&RATE) && (of_clock || !name.has(&["f", "rate", "speed"]));
    let is_rate = hertz.is_some() || is_named_rate || (of_clock && number >= 1e6);
    let hz = number * hertz.unwrap_or(if number <= 500.0 { 1e6 } else { 1.0 });
    // A bare FREQ may be a blink rate, unless it is as high as a board's oscillator.
    let is_high = hz >= 8e6;
    if !is_rate || !(of_clock || is_high) {
        return None;
    }
    Some((hz, is_high || hertz.is_some() || number >= 1e6))
}

/// CLKFREQ and FCLK are two words each.
fn split_at_clock(name: Name) -> Name {
    let mut words = Vec::new();
    for word in &name.words {
        match word.split_once("clk").or(word.split_once("clock")) {
            Some((before, after)) if after != "s" => {
                words.extend([before, "clk", after].map(String::from))
            }
            _ => words.push(word.clone()),
        }
    }
    words.retain(|word| !word.is_empty());
    Name { words, ..name }
}

fn is_rate_word(word: &str) -> bool {
    let lists = [&CLOCK[..], &RATE, &PERIOD, &CYCLES, &OTHERS];
    is_affix(word) || lists.iter().any(|list| list.contains(&word))
}

fn unit_scale(name: &Name, units: &[(&str, f64)]) -> Option<f64> {
    let &(_, scale) = units.iter().find(|(unit, _)| name.has(&[unit]))?;
    Some(scale)
}
