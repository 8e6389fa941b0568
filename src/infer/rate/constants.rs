//! Rates that parameters, constants and macros give. A name says that one is a clock's rate. Where
//! it is declared and how it is used say whether that clock is the input.

use std::collections::{HashMap, HashSet};

use super::code::{CodeLine, number_in};
use super::evidence::RateEvidence;
use super::hint::{HintKind, MAX_BOARD_HZ, MIN_BOARD_HZ, RateHint, is_same_rate};
use super::names::{NamedRate, RateForm, made_rate, stated_rate};
use crate::circuit::{Constant, ConstantValue, SourceLocation};

/// Oscillators that are not half of another common one. A divider that toggles its output often
/// starts from half the rate, as in `25_000_000 / OUT_HZ`.
const COMMON_OSCILLATORS: [f64; 6] = [12e6, 27e6, 48e6, 50e6, 100e6, 125e6];

/// A unit with one of these in its name makes a clock of its own, which it may call just `CLK`.
const CLOCK_MAKERS: [&str; 10] = [
    "i2c", "iic", "spi", "pwm", "scan", "servo", "tone", "buzz", "div", "prescal",
];

/// A constant, as one instance has it. A macro or a package's constant may have no instance.
struct ScopedConstant<'a> {
    constant: &'a Constant,
    scope: Option<usize>,
}

/// The lines that name each of the constants that may be rates, by the name in lower case.
type ConstantUses<'a> = HashMap<String, Vec<(SourceLocation, &'a CodeLine)>>;

/// `dividend / constant`, where the constant is a rate.
struct RateDivision {
    /// In hertz.
    dividend: f64,
    is_literal: bool,
    /// Whether a 2 takes part, as where a divider toggles its output.
    is_halved: bool,
    location: SourceLocation,
}

pub(super) fn from_constants(evidence: &RateEvidence) -> Vec<RateHint> {
    let (constants, uses) = rate_constants(evidence);
    let mut hints = Vec::new();
    // The rates that the design makes, those that it divides, and those of its divided clocks.
    let (mut made, mut divided, mut slow) = (Vec::new(), Vec::new(), Vec::new());
    let mut candidates = Vec::new();
    for scoped in &constants {
        let stated = stated_rate(scoped.constant);
        let Some(rate) = stated.or(made_rate(scoped.constant)) else {
            continue;
        };
        if scoped
            .scope
            .is_some_and(|scope| !evidence.scopes[scope].is_clocked)
        {
            slow.push(rate.hz);
            continue;
        }
        let division = division_by(evidence, scoped, rate, &uses);
        if let Some(division) = &division {
            divided.push(division.dividend);
            hints.extend(from_dividend(evidence, division));
        }
        if stated.is_none() || division.is_some() || is_made_period(evidence, scoped, rate, &uses) {
            made.push(rate.hz);
        } else {
            candidates.push((scoped, rate));
        }
    }
    // A name that says "input" or "board" comes first, and then the highest rate.
    candidates.sort_by(|(_, one), (_, other)| {
        let by_name = other.is_of_input.cmp(&one.is_of_input);
        by_name.then(other.hz.total_cmp(&one.hz))
    });
    for (scoped, rate) in candidates {
        let is_among = |rates: &[f64]| rates.iter().any(|&hz| is_same_rate(hz, rate.hz));
        let is_source = rate.is_of_input || is_among(&divided);
        // A rate is often handed down to a divider, as the rate to make.
        if !is_source && is_among(&made) && evidence.ratio == 1.0 {
            continue;
        }
        if !is_source && is_clock_makers_own(evidence, scoped, rate, &uses) {
            continue;
        }
        let is_beside_divided_clock = match scoped.scope {
            Some(scope) => evidence.scopes[scope].has_divided_clock || is_among(&slow),
            None => is_among(&slow),
        };
        let may_be_divided = !is_source && rate.hz < MIN_BOARD_HZ && is_beside_divided_clock;
        let kind = kind_of(evidence, scoped);
        let is_before_pll = rate.is_of_input && kind == HintKind::TopConstant;
        let place = evidence.sources.describe(scoped.constant.location);
        let is_firm = rate.is_sure && !may_be_divided && kind != HintKind::SideConstant;
        hints.push(RateHint {
            hz: if is_before_pll {
                rate.hz
            } else {
                rate.hz / evidence.ratio
            },
            source: format!("{} at {place}", scoped.constant.name),
            kind: match (may_be_divided, rate.is_sure) {
                (true, _) => HintKind::Circumstantial,
                (false, false) => HintKind::SideConstant,
                (false, true) => kind,
            },
            firm: is_firm,
        });
    }
    hints
}

/// The constants that are named like rates. A macro counts as a constant of each unit that uses it.
fn rate_constants<'a>(evidence: &'a RateEvidence) -> (Vec<ScopedConstant<'a>>, ConstantUses<'a>) {
    let is_rate = |constant: &&Constant| stated_rate(constant).or(made_rate(constant)).is_some();
    let mut constants = Vec::new();
    let mut seen = HashSet::new();
    for (index, scope) in evidence.graph.scopes.iter().enumerate() {
        if seen.insert((scope.unit_index, evidence.scopes[index].is_clocked)) {
            let scope_index = Some(index);
            for constant in scope.unit.constants.iter().filter(is_rate) {
                constants.push(ScopedConstant {
                    constant,
                    scope: scope_index,
                });
            }
        }
    }
    let mut shared: Vec<&Constant> = evidence
        .annotations
        .constants
        .iter()
        .filter(is_rate)
        .collect();
    shared.retain(|constant| {
        let line = evidence.code.line(constant.location);
        line.is_some_and(|line| line.has(&constant.name.to_lowercase()))
    });
    let mut uses = ConstantUses::new();
    for constant in constants
        .iter()
        .map(|scoped| scoped.constant)
        .chain(shared.clone())
    {
        uses.entry(constant.name.to_lowercase()).or_default();
    }
    for (location, line) in evidence.code.lines() {
        for word in &line.words {
            if let Some(lines) = uses.get_mut(word)
                && lines.last().is_none_or(|(last, _)| *last != location)
            {
                lines.push((location, line));
            }
        }
    }
    for constant in shared {
        let scopes = users_of(evidence, constant, &uses);
        constants.extend(
            scopes
                .into_iter()
                .map(|scope| ScopedConstant { constant, scope }),
        );
    }
    (constants, uses)
}

/// The scopes that use a macro or a package's constant, or `None` alone if none is seen to.
fn users_of(
    evidence: &RateEvidence,
    constant: &Constant,
    uses: &ConstantUses,
) -> Vec<Option<usize>> {
    let mut units = HashSet::new();
    let mut scopes = Vec::new();
    for (location, line) in &uses[&constant.name.to_lowercase()] {
        let is_test = line.has("ifdef") || line.has("ifndef");
        let is_definition = line
            .words
            .get(1)
            .is_some_and(|word| line.has("define") && word.eq_ignore_ascii_case(&constant.name));
        if *location == constant.location || is_test || is_definition {
            continue;
        }
        if line.is_shared {
            // What other macros make of it is not followed, so it counts for the whole design.
            scopes = vec![Some(0)];
        } else {
            units.insert(line.unit.as_str());
        }
    }
    for (index, scope) in evidence.graph.scopes.iter().enumerate() {
        if units.contains(scope.unit.name.to_lowercase().as_str()) {
            scopes.push(Some(index));
        }
    }
    if scopes.is_empty() {
        scopes.push(None);
    }
    scopes
}

fn kind_of(evidence: &RateEvidence, scoped: &ScopedConstant) -> HintKind {
    let constant = scoped.constant;
    let line = evidence.code.line(constant.location);
    let default = line.and_then(|line| line.default_of(&constant.name));
    let is_default =
        constant.settable && default.map(ConstantValue::Number).as_ref() == Some(&constant.value);
    match scoped.scope {
        Some(0) => HintKind::TopConstant,
        Some(scope) if evidence.scopes[scope].is_central || !is_default => HintKind::InnerConstant,
        _ => HintKind::SideConstant,
    }
}

/// Each place where the constant's own unit names it: the words before, and the words after.
fn places<'a>(
    evidence: &RateEvidence,
    scoped: &ScopedConstant,
    uses: &ConstantUses<'a>,
) -> Vec<(SourceLocation, &'a [String], &'a [String])> {
    let Some(scope) = scoped.scope else {
        return Vec::new();
    };
    let unit = evidence.graph.scopes[scope].unit.name.to_lowercase();
    let name = scoped.constant.name.to_lowercase();
    let mut places = Vec::new();
    for &(location, line) in &uses[&name] {
        for (at, word) in line.words.iter().enumerate() {
            if *word == name && (line.unit == unit || line.is_shared) {
                places.push((location, &line.words[..at], &line.words[at + 1..]));
            }
        }
    }
    places
}

/// Where the constant divides a higher rate, which makes it the rate of an output.
fn division_by(
    evidence: &RateEvidence,
    scoped: &ScopedConstant,
    rate: NamedRate,
    uses: &ConstantUses,
) -> Option<RateDivision> {
    let RateForm::Frequency { unit_hz } = rate.form else {
        return None;
    };
    let unit = evidence.graph.scopes[scoped.scope?].unit;
    for (location, before, after) in places(evidence, scoped, uses) {
        let Some(word) = dividend_word(before) else {
            continue;
        };
        let mut known = unit.constants.iter().chain(&evidence.annotations.constants);
        let named = known.find(|constant| constant.name.eq_ignore_ascii_case(word));
        let (dividend, is_named_rate) = match (number_in(word), named) {
            (Some(number), _) => (number * unit_hz, false),
            (None, Some(constant)) => match (stated_rate(constant), &constant.value) {
                (Some(other), _) => (other.hz, true),
                (None, ConstantValue::Number(number)) => (number * unit_hz, false),
                (None, _) => continue,
            },
            (None, None) => continue,
        };
        // `1_000_000_000 / CLK_HZ` is no division of a rate, but a period in nanoseconds.
        let is_rate = is_named_rate || (MIN_BOARD_HZ..=MAX_BOARD_HZ).contains(&dividend);
        if is_rate && dividend > rate.hz {
            let mut near = before.iter().rev().take(4).chain(after.iter().take(3));
            return Some(RateDivision {
                dividend,
                is_literal: !is_named_rate,
                is_halved: near.any(|word| word == "2"),
                location,
            });
        }
    }
    None
}

/// The `X` of `X / `, `X / (2 * ` or `(X / 2) / `, given the words before a divisor.
fn dividend_word(before: &[String]) -> Option<&str> {
    let mut words: Vec<&str> = before.iter().map(String::as_str).collect();
    if let [.., "(", _, "*"] = words[..] {
        words.truncate(words.len() - 2);
    }
    words.retain(|word| !["(", ")", "real"].contains(word));
    match words[..] {
        [.., dividend, "/", "2", "/"] | [.., dividend, "/"] => Some(dividend),
        _ => None,
    }
}

fn from_dividend(evidence: &RateEvidence, division: &RateDivision) -> Option<RateHint> {
    let is_whole_rate = division.is_halved || COMMON_OSCILLATORS.contains(&division.dividend);
    if !division.is_literal || !is_whole_rate {
        return None;
    }
    Some(RateHint {
        hz: division.dividend / evidence.ratio,
        source: format!(
            "the division at {}",
            evidence.sources.describe(division.location)
        ),
        kind: HintKind::Circumstantial,
        firm: false,
    })
}

/// Whether a divider multiplies a long period to count it out. The input's own period would divide.
fn is_made_period(
    evidence: &RateEvidence,
    scoped: &ScopedConstant,
    rate: NamedRate,
    uses: &ConstantUses,
) -> bool {
    let is_star = |word: Option<&String>| word.is_some_and(|word| word == "*");
    rate.form == RateForm::Period
        && rate.hz < MIN_BOARD_HZ
        && !rate.is_of_input
        && scoped
            .scope
            .is_some_and(|scope| evidence.scopes[scope].has_divided_clock)
        && places(evidence, scoped, uses)
            .iter()
            .any(|(_, before, after)| is_star(before.last()) || is_star(after.first()))
}

/// Whether a low rate in a unit such as `spi_master` is that of its bus. The input's would be
/// divided by something.
fn is_clock_makers_own(
    evidence: &RateEvidence,
    scoped: &ScopedConstant,
    rate: NamedRate,
    uses: &ConstantUses,
) -> bool {
    let Some(scope @ 1..) = scoped.scope else {
        return false;
    };
    let unit = evidence.graph.scopes[scope].unit.name.to_lowercase();
    let is_divided = |after: &[String]| after.first().is_some_and(|word| word == "/");
    rate.hz < MIN_BOARD_HZ
        && !evidence.scopes[scope].has_divided_clock
        && CLOCK_MAKERS.iter().any(|maker| unit.contains(maker))
        && !places(evidence, scoped, uses)
            .iter()
            .any(|(_, _, after)| is_divided(after))
}
