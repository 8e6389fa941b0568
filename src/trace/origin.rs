//! What made a trace, and what follows from that for judging it.

use super::timescale::{self, Timescale};
use crate::check::{DataBus, Inference, Options};
use crate::model::{Frequency, Setup, Time};

/// How long the LCD is taken to have been on before a capture: past every profile's power-on wait.
const ASSUMED_POWERED_FOR: Time = Time::from_ms(1000);

pub(super) enum TraceOrigin {
    /// Exact times from power-on, and DB as the shared wire.
    Simulator(Timescale),
    /// Samples of a real bus, from some moment on. The screen to report is the one that the user
    /// saw last.
    Analyser(Sampling),
    /// lcdsim's own `waves.vcd`, which says how it was judged.
    Lcdsim(RecordingSettings),
}

/// A logic analyser's sample period, and how it is known.
pub(super) struct Sampling {
    period: Time,
    evidence: &'static str,
}

/// The settings that depend on how a trace was recorded.
#[derive(Clone, Copy, Default)]
pub(super) struct RecordingSettings {
    pub data_bus: DataBus,
    pub powered_for: Time,
    pub sample_period: Time,
    pub follow_busy_flag: bool,
    pub ends_for_good: bool,
    pub screen_at: Option<Time>,
}

impl Sampling {
    pub(super) fn from_flag(rate: Frequency) -> Self {
        Self {
            period: timescale::sample_period(rate),
            evidence: "as given",
        }
    }

    pub(super) fn stated(rate: Frequency) -> Self {
        Self {
            period: timescale::sample_period(rate),
            evidence: "as the file says",
        }
    }

    pub(super) fn measured(period: Time) -> Self {
        Self {
            period: period.max(Time::from_ps(1)),
            evidence: "the file gives no rate, and its times lie on this grid",
        }
    }
}

impl TraceOrigin {
    fn recorded(&self) -> RecordingSettings {
        let wire = RecordingSettings {
            data_bus: DataBus::Wire,
            ..RecordingSettings::default()
        };
        match self {
            Self::Simulator(_) => wire,
            Self::Analyser(sampling) => RecordingSettings {
                powered_for: ASSUMED_POWERED_FOR,
                sample_period: sampling.period,
                follow_busy_flag: true,
                ends_for_good: true,
                ..wire
            },
            Self::Lcdsim(recorded) => *recorded,
        }
    }

    pub(super) fn setup(&self) -> Setup {
        let RecordingSettings {
            powered_for,
            sample_period,
            follow_busy_flag,
            ..
        } = self.recorded();
        Setup {
            powered_for,
            sample_period,
            follow_busy_flag,
            ..Setup::default()
        }
    }

    pub(super) fn options(&self, options: Options) -> Options {
        let RecordingSettings {
            data_bus,
            ends_for_good,
            screen_at,
            ..
        } = self.recorded();
        Options {
            data_bus,
            ends_for_good,
            screen_at,
            ..options
        }
    }

    /// What the report says was inferred from the origin, for a verdict under `setup`.
    pub(super) fn inferences(&self, setup: &Setup) -> Vec<Inference> {
        let Self::Analyser(Sampling { period, evidence }) = self else {
            return Vec::new();
        };
        let mut inferences = vec![Inference::new(
            "sampled",
            format!("every {period:.4}"),
            *evidence,
            "--sample-rate",
        )];
        if setup.powered_for == ASSUMED_POWERED_FOR {
            inferences.push(Inference::new(
                "power",
                "on long before time 0",
                "a capture does not show it",
                "--powered-for",
            ));
        }
        inferences
    }

    /// A warning for a dump whose timescale makes the verdict meaningless.
    pub(super) fn caveat(&self) -> Option<String> {
        match self {
            Self::Simulator(timescale) if *timescale >= Timescale::SECOND => Some(
                "The trace counts time in seconds, as it does when a testbench has no `timescale, \
                 so no wait can be too short. Say what one unit stands for, as in --timescale 1ns."
                    .into(),
            ),
            _ => None,
        }
    }
}
