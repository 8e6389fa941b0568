//! Clock periods and frequencies, as constraint files write them.

#[derive(Clone, Copy)]
pub(super) enum RateUnit {
    Seconds(f64),
    Hertz(f64),
}

pub(super) const NS: RateUnit = RateUnit::Seconds(1e-9);
pub(super) const MHZ: RateUnit = RateUnit::Hertz(1e6);

impl RateUnit {
    /// The rate in hertz that `number` of this unit is.
    pub(super) fn hertz(self, number: f64) -> Result<f64, String> {
        let hz = match self {
            Self::Seconds(scale) => 1.0 / (number * scale),
            Self::Hertz(scale) => number * scale,
        };
        if !(1.0..=1e11).contains(&hz) {
            return Err("its rate is out of range".into());
        }
        Ok(hz)
    }
}

/// The period or the frequency that `words` start with, in hertz, or why there is none.
pub(super) fn hertz(words: &[impl AsRef<str>], default_unit: RateUnit) -> Result<f64, String> {
    let (number, unit) = quantity(words, default_unit)?;
    unit.hertz(number)
}

/// The number that `words` start with. Its unit is in the same word, in the next, or left out.
pub(super) fn quantity(
    words: &[impl AsRef<str>],
    default_unit: RateUnit,
) -> Result<(f64, RateUnit), String> {
    let Some(word) = words.first() else {
        return Err("it gives no rate".into());
    };
    let word = word.as_ref().trim();
    let number = word.trim_end_matches(char::is_alphabetic);
    let unit = match (&word[number.len()..], words.get(1)) {
        ("", Some(next)) => Some(parse_unit(next.as_ref()).unwrap_or(default_unit)),
        ("", None) => Some(default_unit),
        (suffix, _) => parse_unit(suffix),
    };
    match (number.trim().parse(), unit) {
        (Ok(number), Some(unit)) => Ok((number, unit)),
        _ => {
            let start: String = word.chars().take(40).collect();
            Err(format!("{start:?} is not a period or a frequency"))
        }
    }
}

pub(super) fn parse_unit(word: &str) -> Option<RateUnit> {
    match word.to_lowercase().as_str() {
        "ps" => Some(RateUnit::Seconds(1e-12)),
        "ns" => Some(NS),
        "us" | "µs" | "μs" | "micro" => Some(RateUnit::Seconds(1e-6)),
        "ms" => Some(RateUnit::Seconds(1e-3)),
        "s" => Some(RateUnit::Seconds(1.0)),
        "hz" => Some(RateUnit::Hertz(1.0)),
        "khz" => Some(RateUnit::Hertz(1e3)),
        "mhz" => Some(MHZ),
        "ghz" => Some(RateUnit::Hertz(1e9)),
        _ => None,
    }
}
