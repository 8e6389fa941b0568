//! Timing limits, and how close a driver came to each.

use super::{Rule, Severity};
use crate::model::{Profile, Time, Work};

/// A least time that a profile sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    EnableCycle,
    EnableHigh,
    EnableLow,
    AddressSetup,
    AddressHold,
    DataSetup,
    DataHold,
    Execution(Work),
    InternalReset,
    PowerOn,
    FirstInitWait,
    SecondInitWait,
}

impl Limit {
    /// Its place in a table of margins, its key in JSON, its name for people, and its rule.
    fn facts(self) -> (usize, &'static str, &'static str, Rule) {
        match self {
            Self::EnableCycle => (0, "enable_cycle", "E cycle (tcycE)", Rule::EnableCycleTime),
            Self::EnableHigh => (1, "enable_high", "E high (PWEH)", Rule::EnablePulseWidth),
            Self::EnableLow => (2, "enable_low", "E low", Rule::EnablePulseWidth),
            Self::AddressSetup => (
                3,
                "address_setup",
                "address setup (tAS)",
                Rule::AddressSetup,
            ),
            Self::AddressHold => (4, "address_hold", "address hold (tAH)", Rule::AddressHold),
            Self::DataSetup => (5, "data_setup", "data setup (tDSW)", Rule::DataSetup),
            Self::DataHold => (6, "data_hold", "data hold (tH)", Rule::DataHold),
            Self::Execution(Work::Instruction) => (
                7,
                "instruction",
                "wait after an instruction",
                Rule::WriteWhileBusy,
            ),
            Self::Execution(Work::Data) => (8, "data", "wait after data", Rule::WriteWhileBusy),
            Self::Execution(Work::Clear) => (9, "clear", "wait after Clear", Rule::WriteWhileBusy),
            Self::Execution(Work::Home) => (10, "home", "wait after Home", Rule::WriteWhileBusy),
            Self::InternalReset => (11, "internal_reset", "internal reset", Rule::PowerOnWait),
            Self::PowerOn => (
                12,
                "power_on_wait",
                "wait after power-on",
                Rule::PowerOnWait,
            ),
            Self::FirstInitWait => (
                13,
                "first_init_wait",
                "first wait of initialisation",
                Rule::InitWait,
            ),
            Self::SecondInitWait => (
                14,
                "second_init_wait",
                "second wait of initialisation",
                Rule::InitWait,
            ),
        }
    }

    pub(crate) fn key(self) -> &'static str {
        self.facts().1
    }

    pub(crate) fn name(self) -> &'static str {
        self.facts().2
    }

    pub(crate) fn rule(self) -> Rule {
        self.facts().3
    }

    /// The waits of initialisation by instruction are binding only on an LCD that does not reset itself.
    pub(crate) fn usual_severity(self, profile: &Profile) -> Severity {
        match self {
            Self::PowerOn | Self::FirstInitWait | Self::SecondInitWait
                if profile.has_internal_reset() =>
            {
                Severity::Warning
            }
            _ => Severity::Error,
        }
    }
}

/// A time that was measured, beside the least that it may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Interval {
    pub measured: Time,
    pub required: Time,
}

impl Interval {
    pub(crate) fn is_short(self) -> bool {
        self.measured < self.required
    }

    /// Whether it is short for certain, when each end is known only to within a sample period.
    pub(crate) fn is_short_beyond(self, sample_period: Time) -> bool {
        self.measured + sample_period < self.required
    }

    /// Whether it meets a smaller share of its limit than `other` does of its own.
    fn is_tighter_than(self, other: Self) -> bool {
        let product = |a: Time, b: Time| u128::from(a.as_ps()) * u128::from(b.as_ps());
        product(self.measured, other.required) < product(other.measured, self.required)
    }
}

/// The closest that a driver came to one limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Margin {
    pub limit: Limit,
    pub interval: Interval,
    /// When the interval ended.
    pub at: Time,
    /// Set if the limit is an execution time, which scales with the oscillator.
    pub work: Option<Work>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Margins([Option<Margin>; 15]);

impl Margins {
    pub(crate) fn record(&mut self, margin: Margin) {
        let worst = &mut self.0[margin.limit.facts().0];
        let is_limited = margin.interval.required > Time::ZERO;
        if is_limited && worst.is_none_or(|worst| margin.interval.is_tighter_than(worst.interval)) {
            *worst = Some(margin);
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Margin> {
        self.0.iter().flatten().copied()
    }
}
