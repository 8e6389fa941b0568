//! The changes of the design's inputs that are known before a run: the reset, and the user's.

use super::timeline::TimeMap;
use crate::circuit::Bit;
use crate::infer::Plan;
use crate::model::Time;
use crate::sim::InputLine;

/// The usual reset is short, since logic that it does not reach runs on meanwhile, unseen.
pub(super) const SHORT_RESET: Time = Time::from_us(10);
/// As long as a finger on a button: enough for a debouncer, or for most divided clocks.
pub(super) const LONG_RESET: Time = Time::from_ms(100);

/// One way to press the reset, or to leave it at its inactive level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ResetPulse {
    pub active_high: bool,
    /// How long it is pressed, if at all.
    length: Option<Time>,
}

impl ResetPulse {
    pub(super) fn new(active_high: bool, length: Option<Time>) -> Self {
        Self {
            active_high,
            length,
        }
    }

    pub(crate) fn short(active_high: bool) -> Self {
        Self::new(active_high, Some(SHORT_RESET))
    }

    pub(super) fn length(self) -> Option<Time> {
        self.length
    }
}

/// The LCD's time 0 is the release of the reset.
pub(super) fn timeline(plan: &Plan, pulse: Option<ResetPulse>) -> TimeMap {
    let clock = plan.wiring.clock.as_ref().map(|clock| clock.rate);
    let Some(Some(mut length)) = pulse.map(ResetPulse::length) else {
        return TimeMap::new(clock, Time::ZERO);
    };
    if let Some(clock) = clock {
        let two_cycles = clock.edge_time(4);
        length = length.max(two_cycles);
    }
    TimeMap::new(clock, length)
}

/// New levels for some bits of an input port, at a time of the simulator.
#[derive(Clone, Debug)]
pub(crate) struct InputChange {
    pub time: u64,
    pub port: String,
    /// How far from the port's right end `bits` start.
    pub offset: usize,
    /// Rightmost first.
    pub bits: Vec<bool>,
}

/// The reset's changes and the user's, in order of time.
pub(super) fn changes(
    plan: &Plan,
    pulse: Option<ResetPulse>,
    timeline: TimeMap,
) -> Vec<InputChange> {
    let mut changes = Vec::new();
    if let (Some(reset), Some(pulse)) = (&plan.wiring.reset, pulse) {
        // The reset is inactive first, since some designs need the edge, and is active before the
        // clock's first edge.
        let press_at = (timeline.half_period() / 2).max(1);
        let release_at = timeline.input_time(Time::ZERO);
        let mut steps = vec![(0, false)];
        if pulse.length().is_some() {
            steps.extend([(press_at, true), (release_at, false)]);
        }
        for (time, is_active) in steps {
            changes.push(InputChange {
                time,
                port: reset.input.net.clone(),
                offset: reset.input.offset,
                bits: vec![is_active == pulse.active_high],
            });
        }
    }
    for change in &plan.wiring.changes {
        changes.push(InputChange {
            time: timeline.change_time(change.time),
            port: change.port.clone(),
            offset: change.offset,
            bits: change.bits.clone(),
        });
    }
    changes.sort_by_key(|change| change.time);
    changes
}

/// The present level of every input of the top.
pub(crate) struct InputLevels {
    /// In port order: each name, and its bits from the right.
    ports: Vec<(String, Vec<bool>)>,
    /// The held `inout` bits, which follow the ports in the word.
    inouts: Vec<(Bit, bool)>,
}

impl InputLevels {
    pub(super) fn all_low(plan: &Plan) -> Self {
        let inputs = plan.design.top().inputs();
        let ports = inputs.map(|port| (port.name.clone(), vec![false; port.width()]));
        let inouts = plan.wiring.held_inouts.iter();
        Self {
            ports: ports.collect(),
            inouts: inouts.map(|bit| (bit.clone(), false)).collect(),
        }
    }

    pub(crate) fn apply(&mut self, change: &InputChange) {
        for (bit, level) in &mut self.inouts {
            if bit.net == change.port
                && let Some(position) = bit.offset.checked_sub(change.offset)
                && let Some(&is_high) = change.bits.get(position)
            {
                *level = is_high;
            }
        }
        let port = self.ports.iter_mut().find(|(name, _)| *name == change.port);
        let Some((_, levels)) = port else { return };
        for (level, bit) in levels.iter_mut().skip(change.offset).zip(&change.bits) {
            *level = *bit;
        }
    }

    /// The levels as the link's INPUTS word.
    pub(super) fn word(&self) -> String {
        let mut word = String::from("0");
        for (_, levels) in &self.ports {
            let leftmost_first = levels.iter().rev();
            word.extend(leftmost_first.map(|&is_high| if is_high { '1' } else { '0' }));
        }
        for &(_, is_high) in &self.inouts {
            word.push(if is_high { '1' } else { '0' });
        }
        word
    }

    /// Applies `changes`, and returns a line for time 0 and for each later time among them.
    pub(super) fn schedule(&mut self, changes: &[InputChange]) -> Vec<InputLine> {
        let mut lines = vec![InputLine {
            time: 0,
            bits: self.word(),
        }];
        for change in changes {
            self.apply(change);
            lines.pop_if(|last| last.time == change.time);
            lines.push(InputLine {
                time: change.time,
                bits: self.word(),
            });
        }
        lines
    }
}
