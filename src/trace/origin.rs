//! What made a trace, and what follows from that for judging it.

use super::tick::{self, Tick};
use crate::check::{Context, DataBus, Inference, Options};
use crate::model::{Frequency, Setup, Time};

/// Past every profile's power-on wait.
const LONG_AGO: Time = Time::from_ms(1000);

pub(super) enum Origin {
    /// Exact times from power-on, and DB as the shared wire.
    Simulator(Tick),
    /// Samples of a real bus, from some moment on. The screen to report is the one that the user saw last.
    Analyser(Sampling),
    /// lcdsim's own `waves.vcd`, which says how it was judged.
    Lcdsim(Recorded),
}

pub(super) struct Sampling {
    period: Time,
    evidence: &'static str,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Recorded {
    pub data_bus: DataBus,
    pub powered_for: Time,
    pub sample_period: Time,
    pub follow_busy_flag: bool,
    pub ends_for_good: bool,
}

impl Sampling {
    pub(super) fn given(rate: Frequency) -> Self {
        Self {
            period: tick::sample_period(rate),
            evidence: "as given",
        }
    }

    pub(super) fn stated(rate: Frequency) -> Self {
        Self {
            period: tick::sample_period(rate),
            evidence: "as the file says",
        }
    }

    pub(super) fn seen(period: Time) -> Self {
        Self {
            period: period.max(Time::from_ps(1)),
            evidence: "the file gives no rate, and its times lie on this grid",
        }
    }
}

impl Origin {
    fn recorded(&self) -> Recorded {
        let wire = Recorded {
            data_bus: DataBus::Wire,
            ..Recorded::default()
        };
        match self {
            Self::Simulator(_) => wire,
            Self::Analyser(sampling) => Recorded {
                powered_for: LONG_AGO,
                sample_period: sampling.period,
                follow_busy_flag: true,
                ends_for_good: true,
                ..wire
            },
            Self::Lcdsim(recorded) => *recorded,
        }
    }

    pub(super) fn setup(&self) -> Setup {
        let Recorded {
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
        let Recorded {
            data_bus,
            ends_for_good,
            ..
        } = self.recorded();
        Options {
            data_bus,
            ends_for_good,
            ..options
        }
    }

    /// Adds what the verdict under `setup` takes for granted.
    pub(super) fn explain(&self, setup: &Setup, context: &mut Context) {
        let mut infer = |what: &str, value: String, evidence: &str, flag: &str| {
            context
                .inferred
                .push(Inference::new(what, value, evidence, flag));
        };
        match self {
            Self::Analyser(Sampling { period, evidence }) => {
                infer("sampled", format!("every {period:.4}"), evidence, "--sample-rate");
                if setup.powered_for == LONG_AGO {
                    infer("power", "on long before time 0".into(), "a capture does not show it", "--powered-for");
                }
            }
            Self::Simulator(tick) if *tick >= Tick::SECOND => context.caveats.push(
                "The trace counts time in seconds, as it does when a testbench has no `timescale, so no wait can be too \
                 short. Say what one unit stands for, as in --timescale 1ns."
                    .into(),
            ),
            Self::Simulator(_) | Self::Lcdsim(_) => {}
        }
    }
}
