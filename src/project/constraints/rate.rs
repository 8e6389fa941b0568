//! Clock periods and frequencies, as constraint files write them.

#[derive(Clone, Copy)]
pub(super) enum RateUnit {
    Seconds(f64),
    Hertz(f64),
}

pub(super) const NS: RateUnit = RateUnit::Seconds(1e-9);
pub(super) const MHZ: RateUnit = RateUnit::Hertz(1e6);

/// The period or the frequency that `words` start with, in hertz. Its unit is in the same word, in
/// the next, or left out.
pub(super) fn hertz(words: &[String], default_unit: RateUnit) -> Option<f64> {
    let word = words.first()?;
    let number_end = word.find(|c: char| !c.is_ascii_digit() && c != '.');
    let (number, suffix) = word.split_at(number_end.unwrap_or(word.len()));
    let unit = if !suffix.trim().is_empty() {
        parse_unit(suffix.trim())?
    } else if let Some(next) = words.get(1) {
        parse_unit(next).unwrap_or(default_unit)
    } else {
        default_unit
    };
    let number: f64 = number.parse().ok()?;
    if number <= 0.0 {
        return None;
    }
    match unit {
        RateUnit::Seconds(scale) => Some(1.0 / (number * scale)),
        RateUnit::Hertz(scale) => Some(number * scale),
    }
}

pub(super) fn parse_unit(word: &str) -> Option<RateUnit> {
    match word.to_lowercase().as_str() {
        "ps" => Some(RateUnit::Seconds(1e-12)),
        "ns" => Some(NS),
        "us" | "µs" | "μs" => Some(RateUnit::Seconds(1e-6)),
        "ms" => Some(RateUnit::Seconds(1e-3)),
        "hz" => Some(RateUnit::Hertz(1.0)),
        "khz" => Some(RateUnit::Hertz(1e3)),
        "mhz" => Some(MHZ),
        "ghz" => Some(RateUnit::Hertz(1e9)),
        _ => None,
    }
}
