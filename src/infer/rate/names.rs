//! Rates that the names of ports and constants give.

use super::evidence::RateEvidence;
use super::hint::{HintKind, MIN_BOARD_HZ, RateHint};
use crate::circuit::{Constant, ConstantValue};
use crate::infer::names::{Name, is_affix};

// The words that the name of a constant about the clock's rate may be made of.
const CLOCK: [&str; 8] = [
    "clk", "clock", "reloj", "relogio", "sys", "system", "main", "cpu",
];
/// Words for the clock before any divider.
const INPUT: [&str; 10] = [
    "in", "input", "entrada", "osc", "xtal", "crystal", "fpga", "board", "src", "source",
];
/// Words for a rate that the design makes, which a clock's rate may then be set to.
const OUTPUT: [&str; 12] = [
    "o", "out", "output", "salida", "sal", "saida", "target", "desired", "slow", "div", "divided",
    "tick",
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

/// What a constant's name and value say.
#[derive(Clone, Copy)]
pub(super) struct NamedRate {
    pub hz: f64,
    pub form: RateForm,
    /// Whether the unit is plain, and the name is surely that of a clock's rate.
    pub is_sure: bool,
    /// Whether the name has a word such as `input` or `board`.
    pub is_of_input: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum RateForm {
    Frequency {
        unit_hz: f64,
    },
    Period,
    /// The cycles in a fraction of a second.
    Count,
}

/// The name of the top's clock port, and those of the inner ports that it is wired to.
pub(super) fn from_port_names(evidence: &RateEvidence, input: &str) -> Vec<RateHint> {
    let mut hints = Vec::new();
    if let Some(hz) = rate_in_port_name(input) {
        hints.push(RateHint {
            hz,
            source: "the port's name".into(),
            kind: HintKind::PortName,
            firm: true,
        });
    }
    for (scope, instance) in evidence.scopes.iter().zip(&evidence.graph.scopes).skip(1) {
        // A port for a slow clock that is wired to the input is more likely a mistake.
        if let Some(port) = &scope.port
            && let Some(hz) = rate_in_port_name(port).filter(|&hz| hz >= MIN_BOARD_HZ)
        {
            hints.push(RateHint {
                hz: hz / scope.ratio,
                source: format!("the name of `{}{port}`", instance.prefix),
                kind: HintKind::Circumstantial,
                firm: false,
            });
        }
    }
    hints
}

/// `CLOCK_50`, `clk100mhz`, `clk_1kHz`, `MAX10_CLK1_50`, `clk_12_5m`.
fn rate_in_port_name(port: &str) -> Option<f64> {
    let words = Name::new(port).words;
    let with_unit = (0..words.len()).find_map(|at| rate_with_unit(&words, at));
    let bare = (0..words.len())
        .rev()
        .find_map(|at| bare_megahertz(&words, at));
    with_unit.or(bare)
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
    // `clk2` is counted, `MAX10` is a chip, `clk_div16` is a ratio and `clk_20ms` is a period.
    let is_period = words
        .get(at + 1)
        .is_some_and(|next| ["s", "ms", "us", "ns", "x"].contains(&next.as_str()));
    if at == 0
        || ["max", "div", "pin"].contains(&words[at - 1].as_str())
        || is_period
        || !(10..=400).contains(&mhz)
    {
        return None;
    }
    Some(f64::from(mhz) * 1e6)
}

/// The rate of a constant that is named like that of the clock that its unit gets.
pub(super) fn stated_rate(constant: &Constant) -> Option<NamedRate> {
    let name = split_at_clock(Name::new(&constant.name));
    let is_foreign = name.marked || name.has(&OUTPUT) || name.has(&["tb"]);
    if is_foreign || !name.words.iter().all(|word| is_rate_word(word)) {
        return None;
    }
    let is_of_input = name.has(&INPUT);
    let of_clock = name.has(&CLOCK) || is_of_input;
    let rate = |hz: f64, form: RateForm, is_sure: bool| {
        Some(NamedRate {
            hz,
            form,
            is_sure,
            is_of_input,
        })
    };
    let is_period = of_clock && name.has(&PERIOD);
    let number = match constant.value {
        ConstantValue::Time(period) if is_period => {
            return rate(1e12 / period.as_ps() as f64, RateForm::Period, true);
        }
        ConstantValue::Number(number) => number,
        _ => return None,
    };
    let seconds = unit_scale(&name, &SECONDS);
    if name.has(&["per", "por"]) && (of_clock || name.has(&CYCLES)) {
        let form = match seconds? {
            1.0 => RateForm::Frequency { unit_hz: 1.0 },
            _ => RateForm::Count,
        };
        return rate(number / seconds?, form, true);
    }
    if is_period && (seconds.is_some() || number <= 1e3) {
        let hz = 1.0 / (number * seconds.unwrap_or(1e-9));
        return rate(hz, RateForm::Period, seconds.is_some());
    }
    let hertz = unit_scale(&name, &HERTZ);
    let is_named_rate = name.has(&RATE) && (of_clock || !name.has(&["f", "rate", "speed"]));
    // `CLK_CYCLES` and `CLK_PERIOD` are counts, however high they are.
    let is_count = name.has(&CYCLES) || name.has(&PERIOD) || seconds.is_some();
    let is_rate = hertz.is_some() || is_named_rate || (of_clock && number >= 1e6 && !is_count);
    let unit_hz = hertz.unwrap_or(if number <= 500.0 { 1e6 } else { 1.0 });
    // A bare FREQ may be a blink rate, unless it is as high as a board's oscillator.
    let is_high = number * unit_hz >= 8e6;
    if !is_rate || !(of_clock || is_high) {
        return None;
    }
    let is_sure = is_high || hertz.is_some() || number >= 1e6;
    rate(number * unit_hz, RateForm::Frequency { unit_hz }, is_sure)
}

/// The rate of a constant that is named like that of a divider's output, such as `CLK_OUT_HZ`.
pub(super) fn made_rate(constant: &Constant) -> Option<NamedRate> {
    let name = split_at_clock(Name::new(&constant.name));
    let ConstantValue::Number(number) = constant.value else {
        return None;
    };
    let hertz = unit_scale(&name, &HERTZ);
    let is_plain = name
        .words
        .iter()
        .all(|word| is_rate_word(word) || OUTPUT.contains(&word.as_str()));
    if !is_plain || (hertz.is_none() && !name.has(&RATE)) {
        return None;
    }
    let unit_hz = hertz.unwrap_or(1.0);
    Some(NamedRate {
        hz: number * unit_hz,
        form: RateForm::Frequency { unit_hz },
        is_sure: false,
        is_of_input: false,
    })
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
    let lists = [&CLOCK[..], &INPUT, &RATE, &PERIOD, &CYCLES, &OTHERS];
    is_affix(word) || lists.iter().any(|list| list.contains(&word))
}

fn unit_scale(name: &Name, units: &[(&str, f64)]) -> Option<f64> {
    let &(_, scale) = units.iter().find(|(unit, _)| name.has(&[unit]))?;
    Some(scale)
}
