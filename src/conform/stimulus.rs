//! The pin changes of a case: those of a correct driver, in the case's timing mode and with its
//! injected faults.

use super::case::{ConformCase, TimingMode};
use super::config::DutConfig;
use super::injected_fault::InjectedFault;
use crate::model::{Bus, Edge, ExecutionClass, Frequency, Lcd, Level, Pins, Ram, Setup, Time};
use crate::script::{Pace, Refusal};

/// With relaxed timing, no two pins change closer together than this.
const MIN_SPACING: Time = Time::from_ns(500);
/// The bundled LCD takes a picosecond to settle, so an injected fault leaves a gap of this much or
/// of nothing.
const MIN_GAP: Time = Time::from_ps(20);

/// The pin changes that lead up to one transfer.
#[derive(Clone, Copy, Debug)]
pub(super) struct TransferSpan {
    /// E's last fall.
    pub until: Time,
    /// The index of the action, or none in the initialisation.
    pub action: Option<usize>,
    /// Where AC pointed before the transfer, had no fault been injected.
    pub target: (Ram, u8),
}

#[derive(Debug)]
pub(super) struct PinStimulus {
    pub changes: Vec<(Time, Pins)>,
    pub spans: Vec<TransferSpan>,
    /// By this time the DUT must be idle.
    pub end: Time,
}

impl PinStimulus {
    pub(super) fn new(case: &ConformCase, config: &DutConfig) -> Result<Self, Refusal> {
        let (script, actions) = case.script();
        let (setup, pace) = setup_for_timing(case.timing, config);
        let waveform = script.waveform(&setup, pace)?;
        let mut stimulus = Self {
            changes: Vec::new(),
            spans: Vec::new(),
            end: Time::ZERO,
        };
        let mut lcd = Lcd::new(Setup {
            profile: setup.profile.never_busy(),
            ..setup
        });
        // Each change since the last transfer, with the gap before it.
        let mut gaps: Vec<(Time, Pins)> = Vec::new();
        let mut last = Time::ZERO;
        for &(time, pins) in waveform.changes() {
            gaps.push((
                time - last,
                if config.is_bundled {
                    pins
                } else {
                    pulled_up(pins)
                },
            ));
            last = time;
            let Some(Edge::Fall(pulse)) = lcd.step(time, pins) else {
                continue;
            };
            let Some(transfer) = pulse.transfer else {
                continue;
            };
            let action = match waveform.step_of(transfer.number) {
                Some(step) => actions[step],
                None => None,
            };
            let starts_action = stimulus
                .spans
                .last()
                .is_none_or(|span| span.action != action);
            if starts_action
                && let Some(index) = action
                && let Some(fault) = case.actions[index].fault
            {
                // The very first entry holds the initial values, which a fault leaves alone.
                let (first, before) = match stimulus.changes.last() {
                    Some((_, pins)) => (0, *pins),
                    None => (1, gaps[0].1),
                };
                let mut faulty = gaps.split_off(first);
                inject(fault, &mut faulty, before, spacing(config));
                gaps.extend(faulty);
            }
            let until = stimulus.append(&mut gaps);
            stimulus.spans.push(TransferSpan {
                until,
                action,
                target: (transfer.ram, transfer.address),
            });
        }
        let rest = stimulus.append(&mut gaps);
        stimulus.end = rest
            + config.with_tolerance(waveform.end - last + config.address_update())
            + spacing(config);
        Ok(stimulus)
    }

    /// The last action that had begun at `time`.
    pub(super) fn action_at(&self, time: Time) -> Option<usize> {
        let begun = self.spans.partition_point(|span| span.until < time) + 1;
        self.spans
            .iter()
            .take(begun)
            .filter_map(|span| span.action)
            .next_back()
    }

    /// Moves `gaps` to the end of the changes, and returns the time of the last change.
    fn append(&mut self, gaps: &mut Vec<(Time, Pins)>) -> Time {
        let mut now = match self.changes.last() {
            Some((time, _)) => *time,
            None => Time::ZERO,
        };
        for (gap, pins) in gaps.drain(..) {
            now += gap;
            self.changes.pop_if(|(time, _)| *time == now);
            self.changes.push((now, pins));
        }
        now
    }
}

/// The time between two pin changes with relaxed timing.
fn spacing(config: &DutConfig) -> Time {
    MIN_SPACING.max(config.latency())
}

/// An imaginary LCD, and a pace, at whose least legal times a script has the wanted `timing`.
fn setup_for_timing(timing: TimingMode, config: &DutConfig) -> (Setup, Pace) {
    let mut setup = config.setup.clone();
    if config.is_bundled {
        return (setup, Pace::default());
    }
    let spacing = spacing(config);
    let profile = &mut setup.profile;
    if timing != TimingMode::MinBus {
        // DB is there before E rises, and E is low for one spacing on either side of any other
        // change.
        for (limit, count) in [
            (&mut profile.address_setup, 1),
            (&mut profile.enable_high, 2),
            (&mut profile.data_setup, 3),
            (&mut profile.address_hold, 1),
            (&mut profile.data_hold, 1),
            (&mut profile.read_hold, 1),
            (&mut profile.enable_low, 2),
        ] {
            *limit = (*limit).max(spacing * count);
        }
    }
    let instruction = setup
        .execution_time(ExecutionClass::Instruction)
        .max(Time::from_ps(1));
    let spare = match timing {
        TimingMode::MinExecution => config.latency(),
        _ => Time::from_ps(instruction.as_ps() / 5) + spacing * 4,
    };
    let hz = u128::from(setup.oscillator.as_hz()) * u128::from(instruction.as_ps())
        / u128::from((instruction + spare).as_ps());
    setup.oscillator = Frequency::from_hz(hz as u64).unwrap_or(setup.oscillator);
    // A little more than `DutConfig::with_tolerance` grants.
    let margin = "3".parse().unwrap_or_default();
    (
        setup,
        Pace {
            margin,
            clock: if timing == TimingMode::MinBus {
                config.clock
            } else {
                None
            },
        },
    )
}

/// The chip has pull-ups on DB3-0, which its logic in an FPGA need not have.
fn pulled_up(pins: Pins) -> Pins {
    if pins.db == Bus::FLOATING {
        pins
    } else {
        Pins {
            db: pins.db.sampled().into(),
            ..pins
        }
    }
}

/// Each entry of `gaps` is a pin change with the time since the last. `before` is the pins before
/// the first.
fn inject(fault: InjectedFault, gaps: &mut Vec<(Time, Pins)>, before: Pins, spacing: Time) {
    let count = gaps.len();
    match fault {
        InjectedFault::Sooner(by) => {
            if let Some((gap, _)) = gaps.iter_mut().max_by_key(|(gap, _)| *gap) {
                *gap = (*gap - by).max(spacing.min(*gap));
            }
        }
        InjectedFault::Cut { change, by } => {
            let (gap, _) = &mut gaps[change % count];
            *gap = if *gap - by < MIN_GAP {
                Time::ZERO
            } else {
                *gap - by
            };
        }
        InjectedFault::FlipRs { change } => {
            let change = change % count;
            let pins = if change == 0 {
                before
            } else {
                gaps[change - 1].1
            };
            let half = Time::from_ps(gaps[change].0.as_ps() / 2);
            gaps[change].0 = gaps[change].0 - half;
            gaps.insert(
                change,
                (
                    half,
                    Pins {
                        rs: (pins.rs == Level::Low).into(),
                        ..pins
                    },
                ),
            );
        }
    }
}
