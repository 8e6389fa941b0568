//! Timing limits, and how close a driver came to each.

use super::{Rule, Severity};
use crate::model::{ExecutionClass, Profile, Time};

/// A minimum time that a profile sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    EnableCycle,
    EnableHigh,
    EnableLow,
    AddressSetup,
    AddressHold,
    DataSetup,
    DataHold,
    Execution(ExecutionClass),
    InternalReset,
    PowerOn,
    FirstInitWait,
    SecondInitWait,
}

impl Limit {
    /// The limit's row in the table of margins.
    fn index(self) -> usize {
        match self {
            Self::EnableCycle => 0,
            Self::EnableHigh => 1,
            Self::EnableLow => 2,
            Self::AddressSetup => 3,
            Self::AddressHold => 4,
            Self::DataSetup => 5,
            Self::DataHold => 6,
            Self::Execution(ExecutionClass::Instruction) => 7,
            Self::Execution(ExecutionClass::Data) => 8,
            Self::Execution(ExecutionClass::Clear) => 9,
            Self::Execution(ExecutionClass::Home) => 10,
            Self::InternalReset => 11,
            Self::PowerOn => 12,
            Self::FirstInitWait => 13,
            Self::SecondInitWait => 14,
        }
    }

    /// The limit's key in JSON, and its name for people.
    fn key_and_name(self) -> (&'static str, &'static str) {
        match self {
            Self::EnableCycle => ("enable_cycle", "E cycle (tcycE)"),
            Self::EnableHigh => ("enable_high", "E high (PWEH)"),
            Self::EnableLow => ("enable_low", "E low"),
            Self::AddressSetup => ("address_setup", "address setup (tAS)"),
            Self::AddressHold => ("address_hold", "address hold (tAH)"),
            Self::DataSetup => ("data_setup", "data setup (tDSW)"),
            Self::DataHold => ("data_hold", "data hold (tH)"),
            Self::Execution(ExecutionClass::Instruction) => {
                ("instruction", "wait after an instruction")
            }
            Self::Execution(ExecutionClass::Data) => ("data", "wait after data"),
            Self::Execution(ExecutionClass::Clear) => ("clear", "wait after Clear"),
            Self::Execution(ExecutionClass::Home) => ("home", "wait after Home"),
            Self::InternalReset => ("internal_reset", "internal reset"),
            Self::PowerOn => ("power_on_wait", "wait after power-on"),
            Self::FirstInitWait => ("first_init_wait", "first wait of initialisation"),
            Self::SecondInitWait => ("second_init_wait", "second wait of initialisation"),
        }
    }

    pub(crate) fn key(self) -> &'static str {
        self.key_and_name().0
    }

    pub(crate) fn name(self) -> &'static str {
        self.key_and_name().1
    }

    pub(crate) fn rule(self) -> Rule {
        match self {
            Self::EnableCycle => Rule::EnableCycleTime,
            Self::EnableHigh | Self::EnableLow => Rule::EnablePulseWidth,
            Self::AddressSetup => Rule::AddressSetup,
            Self::AddressHold => Rule::AddressHold,
            Self::DataSetup => Rule::DataSetup,
            Self::DataHold => Rule::DataHold,
            Self::Execution(_) => Rule::WriteWhileBusy,
            Self::InternalReset | Self::PowerOn => Rule::PowerOnWait,
            Self::FirstInitWait | Self::SecondInitWait => Rule::InitWait,
        }
    }

    /// The waits of initialisation by instruction are binding only on an LCD that does not reset
    /// itself.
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

/// A time that was measured, beside its minimum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Interval {
    pub measured: Time,
    pub required: Time,
}

impl Interval {
    pub(crate) fn is_short(self) -> bool {
        self.measured < self.required
    }

    /// Whether the interval is short for certain, when each end is known only to within a sample
    /// period.
    pub(crate) fn is_short_beyond(self, sample_period: Time) -> bool {
        self.measured + sample_period < self.required
    }

    /// Whether this interval meets a smaller share of its limit than `other` does of its own.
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
    pub work: Option<ExecutionClass>,
}

/// The worst margin seen for each limit, by [`Limit::index`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Margins([Option<Margin>; 15]);

impl Margins {
    pub(crate) fn record(&mut self, margin: Margin) {
        let worst = &mut self.0[margin.limit.index()];
        let is_limited = margin.interval.required > Time::ZERO;
        if is_limited && worst.is_none_or(|worst| margin.interval.is_tighter_than(worst.interval)) {
            *worst = Some(margin);
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Margin> {
        self.0.iter().flatten().copied()
    }
}
