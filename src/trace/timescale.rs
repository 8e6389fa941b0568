//! Converts a file's numbers to times and rates, with no floating point on the way.

use std::str::FromStr;

use super::error::{Result, TraceError};
use crate::model::{Frequency, Time};

const FS_PER_PS: u128 = 1_000;
/// Each unit with its power of ten in femtoseconds.
const UNITS: [(&[&str], i32); 6] = [
    (&["s", "sec", "secs", "second", "seconds"], 15),
    (&["ms", "milliseconds"], 12),
    (&["us", "µs", "μs", "microseconds"], 9),
    (&["ns", "nanoseconds"], 6),
    (&["ps", "picoseconds"], 3),
    (&["fs", "femtoseconds"], 0),
];

/// The unit in which a file counts time, in femtoseconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
pub(crate) struct Timescale(u128);

impl Timescale {
    pub(super) const FEMTOSECOND: Self = Self(1);
    pub(super) const SECOND: Self = Self(10u128.pow(15));

    /// 10 to the power `exponent` seconds.
    pub(super) fn from_exponent(exponent: i8) -> Option<Self> {
        match u32::try_from(i32::from(exponent) + 15) {
            Ok(power @ ..=18) => Some(Self(10u128.pow(power))),
            _ => None,
        }
    }

    pub(super) fn from_unit(unit: &str) -> Option<Self> {
        let exponent = exponent_of(unit)?;
        Some(Self(10u128.pow(exponent.unsigned_abs())))
    }

    pub(crate) fn as_fs(self) -> u128 {
        self.0
    }

    /// Converts a count of this unit to a time. It is rounded down to the picosecond, which leaves
    /// a whole number of picoseconds between two times as it is.
    pub(super) fn to_time(self, ticks: u64) -> Result<Time> {
        match time_from_fs(self.0.saturating_mul(ticks.into())) {
            Err(_) if self >= Self::SECOND => Err(TraceError::new(
                "time counts in seconds, and goes over the limit of 200 days",
                "put `timescale 1ns/1ps at the top of the testbench, or say what its \
                 unit stands for with --timescale 1ns",
            )),
            result => result,
        }
    }
}

impl FromStr for Timescale {
    type Err = String;
    fn from_str(text: &str) -> std::result::Result<Self, String> {
        let (number, unit) = split_unit(text);
        if let Some(exponent) = exponent_of(unit)
            && let Some(fs @ 1..=1_000_000_000_000_000_000) = decimal(number.as_bytes(), exponent)
        {
            return Ok(Self(fs.unsigned_abs()));
        }
        Err("give a time from 1fs to 1000s, such as 1ns".into())
    }
}

pub(super) fn time_from_fs(fs: u128) -> Result<Time> {
    const MAX_TIME: Time = Time::from_ms(200 * 24 * 60 * 60 * 1000);
    match u64::try_from(fs / FS_PER_PS) {
        Ok(ps) if ps <= MAX_TIME.as_ps() => Ok(Time::from_ps(ps)),
        _ => Err(TraceError::over_limit("the time", "200 days")),
    }
}

/// When sample number `index` was taken.
pub(super) fn sample_time(rate: Frequency, index: u64) -> Result<Time> {
    time_from_fs(u128::from(index) * Timescale::SECOND.0 / u128::from(rate.as_hz()))
}

/// The time between samples. It is rounded up, so that it covers the distance between any two
/// neighbouring samples.
pub(super) fn sample_period(rate: Frequency) -> Time {
    Time::from_ps(Time::from_ms(1000).as_ps().div_ceil(rate.as_hz()))
}

/// Reads a rate such as `500 kHz`, `2e+06Hz` or `1000000`.
pub(super) fn parse_rate(text: &str) -> Option<Frequency> {
    let (number, unit) = split_unit(text);
    let unit = unit.to_lowercase();
    let prefix = ["hz", "sa/s", "s/s", "sps"]
        .iter()
        .find_map(|name| unit.strip_suffix(name))
        .unwrap_or(&unit);
    let exponent = match prefix {
        "" => 0,
        "k" => 3,
        "m" => 6,
        "g" => 9,
        _ => return None,
    };
    let hz = decimal(number.as_bytes(), exponent)?;
    Frequency::from_hz(hz.try_into().ok()?)
}

fn split_unit(text: &str) -> (&str, &str) {
    let number = text.trim_end_matches(|last: char| !last.is_ascii_digit());
    (number.trim(), text[number.len()..].trim())
}

fn exponent_of(unit: &str) -> Option<i32> {
    let unit = unit.trim().to_lowercase();
    UNITS
        .iter()
        .find(|(names, _)| names.contains(&unit.as_str()))
        .map(|&(_, exponent)| exponent)
}

/// The number that `text` spells, times 10 to the power `exponent`, to the nearest whole number.
///
/// The text may have a sign, a decimal point or comma, and an exponent of its own.
pub(super) fn decimal(text: &[u8], mut exponent: i32) -> Option<i128> {
    let (negative, text) = match text {
        [b'-', rest @ ..] => (true, rest),
        [b'+', rest @ ..] => (false, rest),
        _ => (false, text),
    };
    let (mut value, mut in_fraction, mut has_digits) = (0i128, false, false);
    for (index, &byte) in text.iter().enumerate() {
        match byte {
            // Digits past the thirtieth are far below a femtosecond.
            b'0'..=b'9' if in_fraction && value >= 10i128.pow(30) => {}
            b'0'..=b'9' => {
                value = value.checked_mul(10)?.checked_add((byte - b'0').into())?;
                exponent = exponent.checked_sub(in_fraction.into())?;
                has_digits = true;
            }
            b'.' | b',' if !in_fraction => in_fraction = true,
            b'e' | b'E' => {
                let written = str::from_utf8(&text[index + 1..]).ok()?;
                exponent = exponent.checked_add(written.parse().ok()?)?;
                break;
            }
            _ => return None,
        }
    }
    if !has_digits {
        return None;
    }
    let scaled = match 10i128.checked_pow(exponent.unsigned_abs()) {
        Some(power) if exponent >= 0 => value.checked_mul(power)?,
        Some(power) => value.checked_add(power / 2)? / power,
        None if exponent >= 0 => return None,
        None => 0,
    };
    Some(if negative { -scaled } else { scaled })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_as_tools_and_spreadsheets_write_them() {
        for (text, micro) in [
            ("0.000012", 12),
            ("1,2e-05", 12),
            ("-1.2E-5", -12),
            (".5", 500_000),
            ("+3", 3_000_000),
        ] {
            assert_eq!(decimal(text.as_bytes(), 6), Some(micro), "{text}");
        }
        assert_eq!(
            decimal(b"0.0000119999999999999999999999999999999999999999999", 6),
            Some(12)
        );
        for text in ["", "-", ".", "e5", "1.2.3", "1e", "1e99", "0x10", "1 2"] {
            assert_eq!(decimal(text.as_bytes(), 6), None, "{text}");
        }
    }

    #[test]
    fn rates_read_with_or_without_a_unit() {
        for text in ["2 MHz", "2e+06Hz", "2000000", "2,0 MS/s", "2000k"] {
            assert_eq!(parse_rate(text), Frequency::from_hz(2_000_000), "{text}");
        }
        assert_eq!(
            [parse_rate("0 Hz"), parse_rate("fast"), parse_rate("2 V")],
            [None; 3]
        );
    }
}
