//! The pin changes of a case: a correct driver's, at the case's gait and with its twists.

use super::Bench;
use super::case::{Case, InjectedFault, TimingMode};
use crate::model::{Bus, Edge, Frequency, Lcd, Level, Pins, Ram, Setup, Time, Work};
use crate::script::{Pace, Refusal};

/// At a relaxed gait, no two pins change closer together than this.
const LEAST_BEAT: Time = Time::from_ns(500);
/// The bundled LCD takes a picosecond to settle, so a twist leaves a gap of this much or of nothing.
const LEAST_GAP: Time = Time::from_ps(20);

/// The pin changes that lead up to one transfer.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    /// E's last fall.
    pub until: Time,
    /// None in the opening.
    pub action: Option<usize>,
    /// Where AC pointed before it, had there been no twists.
    pub target: (Ram, u8),
}

#[derive(Debug)]
pub(super) struct Stimulus {
    pub changes: Vec<(Time, Pins)>,
    pub spans: Vec<Span>,
    /// By now the core must be idle.
    pub end: Time,
}

impl Stimulus {
    pub(super) fn new(case: &Case, bench: &Bench) -> Result<Self, Refusal> {
        let (script, actions) = case.script();
        let (setup, pace) = paced(case.gait, bench);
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
        // Each change of the span, with the gap before it.
        let mut gaps: Vec<(Time, Pins)> = Vec::new();
        let mut last = Time::ZERO;
        for &(time, pins) in waveform.changes() {
            gaps.push((
                time - last,
                if bench.exact { pins } else { pulled_up(pins) },
            ));
            last = time;
            let Some(Edge::Fall(pulse)) = lcd.step(time, pins) else {
                continue;
            };
            let Some(transfer) = pulse.transfer else {
                continue;
            };
            let action = waveform
                .step_of(transfer.number)
                .and_then(|step| actions[step]);
            let is_first = stimulus
                .spans
                .last()
                .is_none_or(|span| span.action != action);
            if let Some(twist) = action
                .filter(|_| is_first)
                .and_then(|action| case.actions[action].twist)
            {
                // The first entry of all holds the initial values.
                let from = usize::from(stimulus.changes.is_empty());
                let before = if from == 1 {
                    gaps[0].1
                } else {
                    stimulus.changes[stimulus.changes.len() - 1].1
                };
                let mut rest = gaps.split_off(from);
                apply(twist, &mut rest, before, beat(bench));
                gaps.extend(rest);
            }
            let until = stimulus.append(&mut gaps);
            stimulus.spans.push(Span {
                until,
                action,
                target: (transfer.ram, transfer.address),
            });
        }
        let rest = stimulus.append(&mut gaps);
        stimulus.end =
            rest + bench.allowed(waveform.end - last + bench.address_update()) + beat(bench);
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

    /// Gives the time of the last change.
    fn append(&mut self, gaps: &mut Vec<(Time, Pins)>) -> Time {
        let mut now = self.changes.last().map_or(Time::ZERO, |(time, _)| *time);
        for (gap, pins) in gaps.drain(..) {
            now += gap;
            self.changes.pop_if(|(time, _)| *time == now);
            self.changes.push((now, pins));
        }
        now
    }
}

fn beat(bench: &Bench) -> Time {
    LEAST_BEAT.max(bench.latency())
}

/// An LCD whose least legal times make `gait`.
fn paced(gait: TimingMode, bench: &Bench) -> (Setup, Pace) {
    let mut setup = bench.setup.clone();
    if bench.exact {
        return (setup, Pace::default());
    }
    let (beat, profile) = (beat(bench), &mut setup.profile);
    if gait != TimingMode::Tight {
        // DB is there before E rises, and E is low for a beat on either side of any other change.
        for (limit, beats) in [
            (&mut profile.address_setup, 1),
            (&mut profile.enable_high, 2),
            (&mut profile.data_setup, 3),
            (&mut profile.address_hold, 1),
            (&mut profile.data_hold, 1),
            (&mut profile.read_hold, 1),
            (&mut profile.enable_low, 2),
        ] {
            *limit = (*limit).max(beat * beats);
        }
    }
    let instruction = setup
        .execution_time(Work::Instruction)
        .max(Time::from_ps(1));
    let spare = match gait {
        TimingMode::Prompt => bench.latency(),
        _ => Time::from_ps(instruction.as_ps() / 5) + beat * 4,
    };
    let hz = u128::from(setup.oscillator.as_hz()) * u128::from(instruction.as_ps())
        / u128::from((instruction + spare).as_ps());
    setup.oscillator = Frequency::from_hz(hz as u64).unwrap_or(setup.oscillator);
    // A little more than `Bench::allowed` grants.
    let margin = "3".parse().unwrap_or_default();
    (
        setup,
        Pace {
            margin,
            clock: bench.clock.filter(|_| gait == TimingMode::Tight),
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

fn apply(twist: InjectedFault, gaps: &mut Vec<(Time, Pins)>, before: Pins, beat: Time) {
    let count = gaps.len();
    match twist {
        InjectedFault::Sooner(by) => {
            if let Some((gap, _)) = gaps.iter_mut().max_by_key(|(gap, _)| *gap) {
                *gap = (*gap - by).max(beat.min(*gap));
            }
        }
        InjectedFault::Cut { change, by } => {
            let (gap, _) = &mut gaps[change % count];
            *gap = if *gap - by < LEAST_GAP {
                Time::ZERO
            } else {
                *gap - by
            };
        }
        InjectedFault::FlipRs { change } => {
            let change = change % count;
            let pins = change
                .checked_sub(1)
                .map_or(before, |previous| gaps[previous].1);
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
