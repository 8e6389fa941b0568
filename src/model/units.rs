//! Time and frequency as integers, so that a value equal to its limit compares equal.

use std::fmt;
use std::ops::{Add, AddAssign, Mul, Sub};
use std::str::FromStr;

use super::ParseError;

const PS_PER_SECOND: u64 = 1_000_000_000_000;
const MAX_HZ: u64 = 10_000_000_000;
const TIME_UNITS: [(&str, u64); 5] = [
    ("s", PS_PER_SECOND),
    ("ms", 1_000_000_000),
    ("µs", 1_000_000),
    ("ns", 1_000),
    ("ps", 1),
];
const FREQUENCY_UNITS: [(&str, u64); 4] = [
    ("GHz", 1_000_000_000),
    ("MHz", 1_000_000),
    ("kHz", 1_000),
    ("Hz", 1),
];

/// An instant or a span, in picoseconds. Arithmetic saturates at zero and at about 213 days.
///
/// It parses from text such as `1.52 ms` or `37us`, and prints exactly; `{:.4}` cuts it to four
/// significant digits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(u64);

impl Time {
    /// No time, or the start of a run.
    pub const ZERO: Self = Self(0);
    pub(crate) const MAX: Self = Self(u64::MAX);

    /// A time in picoseconds.
    pub const fn from_ps(ps: u64) -> Self {
        Self(ps)
    }

    /// A time in nanoseconds.
    pub const fn from_ns(ns: u64) -> Self {
        Self(ns.saturating_mul(1_000))
    }

    /// A time in microseconds.
    pub const fn from_us(us: u64) -> Self {
        Self(us.saturating_mul(1_000_000))
    }

    /// A time in milliseconds.
    pub const fn from_ms(ms: u64) -> Self {
        Self(ms.saturating_mul(1_000_000_000))
    }

    /// The time in picoseconds.
    pub const fn as_ps(self) -> u64 {
        self.0
    }

    /// The time in whole nanoseconds, rounded down.
    pub const fn as_ns(self) -> u64 {
        self.0 / 1_000
    }

    /// This time rounded up, for printing a minimum briefly: cutting digits would understate it.
    pub(crate) fn rounded_up(self, significant_digits: u32) -> Self {
        Self(round_up(self.0, significant_digits))
    }
}

impl Add for Time {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl AddAssign for Time {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Time {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl Mul<u64> for Time {
    type Output = Self;
    fn mul(self, factor: u64) -> Self {
        Self(self.0.saturating_mul(factor))
    }
}

impl FromStr for Time {
    type Err = ParseError;
    fn from_str(text: &str) -> Result<Self, ParseError> {
        if text.trim() == "0" {
            return Ok(Self::ZERO);
        }
        parse_quantity(
            text,
            &TIME_UNITS,
            "a time, such as 400ns, 37us, 1.52ms or 2s",
        )
        .map(Self)
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            0 => f.write_str("0 ns"),
            ps => write_quantity(f, ps, &TIME_UNITS),
        }
    }
}

/// A rate in whole hertz, from 1 Hz to 10 GHz.
///
/// It parses from text such as `50MHz` or `270 kHz`, and prints like [`Time`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Frequency(u64);

impl Frequency {
    /// The oscillator rate at which datasheets quote execution times.
    pub(crate) const NOMINAL_OSCILLATOR: Self = Self(270_000);

    /// A rate in hertz, if it is in range.
    pub const fn from_hz(hz: u64) -> Option<Self> {
        match hz {
            1..=MAX_HZ => Some(Self(hz)),
            _ => None,
        }
    }

    /// The rate in hertz.
    pub const fn as_hz(self) -> u64 {
        self.0
    }

    /// See [`Time::rounded_up`].
    pub(crate) fn rounded_up(self, significant_digits: u32) -> Self {
        Self(round_up(self.0, significant_digits))
    }

    /// The fewest whole cycles that last at least `span`.
    pub(crate) fn cycles_covering(self, span: Time) -> u64 {
        saturate_to_u64((u128::from(span.0) * u128::from(self.0)).div_ceil(PS_PER_SECOND.into()))
    }

    /// The number of half cycles nearest to `span`, which undoes the rounding of edge times to the
    /// picosecond.
    pub(crate) fn half_cycles_in(self, span: Time) -> u64 {
        let second = u128::from(PS_PER_SECOND);
        saturate_to_u64((u128::from(span.0) * u128::from(self.0) * 2 + second / 2) / second)
    }

    /// When edge `index` of this clock comes, counting both rises and falls. Rounding does not
    /// build up.
    pub(crate) fn edge_time(self, index: u64) -> Time {
        Time(saturate_to_u64(
            u128::from(index) * u128::from(PS_PER_SECOND / 2) / u128::from(self.0),
        ))
    }

    /// The slowest oscillator that does within `available` what takes `nominal` at 270 kHz.
    pub(crate) fn slowest_oscillator_for(nominal: Time, available: Time) -> Option<Self> {
        let work = u128::from(nominal.0) * u128::from(Self::NOMINAL_OSCILLATOR.0);
        if available == Time::ZERO {
            return None;
        }
        Self::from_hz(saturate_to_u64(work.div_ceil(available.0.into())))
    }

    /// The fastest clock of which `half_cycles` last at least `span`, which is not zero.
    pub(crate) fn fastest_clock_for(half_cycles: u64, span: Time) -> Option<Self> {
        let hz = u128::from(half_cycles) * u128::from(PS_PER_SECOND / 2) / u128::from(span.0);
        Self::from_hz(saturate_to_u64(hz).min(MAX_HZ))
    }

    /// How long something that takes `nominal` at 270 kHz takes at this oscillator rate, rounded
    /// up.
    pub(crate) fn scale(self, nominal: Time) -> Time {
        Time(saturate_to_u64(
            (u128::from(nominal.0) * u128::from(Self::NOMINAL_OSCILLATOR.0))
                .div_ceil(self.0.into()),
        ))
    }
}

impl FromStr for Frequency {
    type Err = ParseError;
    fn from_str(text: &str) -> Result<Self, ParseError> {
        let hz = parse_quantity(
            text,
            &FREQUENCY_UNITS,
            "a frequency, such as 50MHz or 270kHz",
        )?;
        match Self::from_hz(hz) {
            Some(rate) => Ok(rate),
            None => Err(ParseError(format!(
                "{text:?} is not between 1 Hz and 10 GHz"
            ))),
        }
    }
}

impl fmt::Display for Frequency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_quantity(f, self.0, &FREQUENCY_UNITS)
    }
}

fn round_up(value: u64, significant_digits: u32) -> u64 {
    let step = 10u64.pow((value.max(1).ilog10() + 1).saturating_sub(significant_digits));
    value.div_ceil(step).saturating_mul(step)
}

fn saturate_to_u64(wide: u128) -> u64 {
    u64::try_from(wide).unwrap_or(u64::MAX)
}

/// Reads a decimal number and its unit into a count of the smallest unit, with no floating point on
/// the way.
fn parse_quantity(text: &str, units: &[(&str, u64)], wanted: &str) -> Result<u64, ParseError> {
    let error = |why: &str| ParseError(format!("{text:?} {why}: give {wanted}"));
    let trimmed = text.trim();
    let unit_start = trimmed
        .find(|c: char| !matches!(c, '0'..='9' | '.' | '_'))
        .unwrap_or(trimmed.len());
    let (number, unit) = trimmed.split_at(unit_start);
    let number = number.replace('_', "");
    let (whole, fraction) = number.split_once('.').unwrap_or((&number, ""));
    let fraction = fraction.trim_end_matches('0');
    if !number.contains(|c: char| c.is_ascii_digit()) || fraction.contains('.') {
        return Err(error("does not start with a number"));
    }
    // Upper-casing turns the micro sign into a Greek mu, so both are micro.
    let plain = |unit: &str| unit.trim().to_lowercase().replace(['µ', 'μ'], "u");
    let Some(&(_, size)) = units.iter().find(|(name, _)| plain(name) == plain(unit)) else {
        return Err(error(match unit.chars().next() {
            None => "has no unit",
            Some(',') => "has a comma, where a decimal point is `.`",
            Some(_) => "has an unknown unit",
        }));
    };
    let Some((scaled, divisor)) = scale_decimal(whole, fraction, size) else {
        return Err(error("has too many digits"));
    };
    if scaled % divisor != 0 {
        let (smallest_unit, _) = units[units.len() - 1];
        return Err(error(&format!("is finer than 1 {smallest_unit}")));
    }
    u64::try_from(scaled / divisor).map_err(|_| error("is too large"))
}

/// The number `whole.fraction` times `size`, as a numerator and a denominator. None on overflow.
fn scale_decimal(whole: &str, fraction: &str, size: u64) -> Option<(u128, u128)> {
    let digits: u128 = format!("0{whole}{fraction}").parse().ok()?;
    let decimals = u32::try_from(fraction.len()).ok()?;
    Some((
        digits.checked_mul(size.into())?,
        10u128.checked_pow(decimals)?,
    ))
}

/// Writes `value` in the largest unit that fits. Digits are cut, never rounded up, so a time just
/// short of its limit does not print as the limit.
fn write_quantity(f: &mut fmt::Formatter<'_>, value: u64, units: &[(&str, u64)]) -> fmt::Result {
    let (unit, size) = units
        .iter()
        .find(|(_, size)| value >= *size)
        .unwrap_or(&units[units.len() - 1]);
    let whole = (value / size).to_string();
    let mut fraction = format!("{:0width$}", value % size, width = size.ilog10() as usize);
    if let Some(significant) = f.precision() {
        fraction.truncate(significant.saturating_sub(whole.len()));
    }
    match fraction.trim_end_matches('0') {
        "" => write!(f, "{whole} {unit}"),
        fraction => write!(f, "{whole}.{fraction} {unit}"),
    }
}
