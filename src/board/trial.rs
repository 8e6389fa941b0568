//! The start of a run, recorded so that a netlist can be compared with its source.

use super::devices::{LcdPort, Reads};
use super::setup::{BoardSetup, watched_nets};
use super::simulation::{Observer, Simulation, Stop};
use super::stimulus::{self, ResetPulse};
use super::timeline::TimeMap;
use crate::error::Error;
use crate::infer::Plan;
use crate::model::{Level, Pins, Time};
use crate::sim::{BuildInput, Built, Job, LinkMessage, SimulatorName};
use crate::tools::Cancellation;

/// Some seconds of GHDL's time, and past the power-on wait of most designs.
const MAX_CYCLES: u64 = 8_000_000;
/// About two screens of text.
const MAX_CHANGES: usize = 300;
/// Every read is answered with "not busy". The odd delay keeps the answer off the clock's edges.
const READS: Reads = Reads::AnsweredAfter {
    delay: 100_001,
    hold: 1,
};

/// The pins under one way of pressing the reset. Times are the simulator's.
pub(super) struct Trial {
    pulse: Option<ResetPulse>,
    timeline: TimeMap,
    /// The pins as each time step settled. The first entry is for one cycle after the reset.
    changes: Vec<(u64, Pins)>,
    /// The recording stops after this time, or once it has `max_changes`.
    end: u64,
    max_changes: usize,
    now: u64,
    is_complete: bool,
}

impl Trial {
    /// One trial for each level that the reset may have.
    pub(super) fn of_source(plan: &Plan, cancellation: &Cancellation) -> Result<Vec<Self>, Error> {
        let mut pulses = vec![None];
        if let Some(reset) = &plan.wiring.reset {
            let candidates = ResetPulse::candidates(reset.active_high);
            pulses = candidates.into_iter().map(Some).collect();
        }
        let source = BuildInput::source(plan);
        let mut trials = Vec::new();
        for pulse in pulses {
            let timeline = stimulus::timeline(plan, pulse);
            let half_length = timeline.half_period().saturating_mul(MAX_CYCLES);
            let end = 2 * half_length.min(u64::MAX / 4);
            let mut trial = Self::new(pulse, timeline, end, MAX_CHANGES);
            trial.record(&source, SimulatorName::Ghdl, cancellation)?;
            trials.push(trial);
        }
        Ok(trials)
    }

    /// The first time at which `netlist` has other pins, if it ever has.
    pub(super) fn first_difference(
        &self,
        netlist: &BuildInput,
        cancellation: &Cancellation,
    ) -> Result<Option<Time>, Error> {
        let mut other = Self::new(self.pulse, self.timeline, self.end, self.changes.len() + 1);
        other.record(netlist, SimulatorName::Verilator, cancellation)?;
        for index in 0.. {
            let time = match (self.changes.get(index), other.changes.get(index)) {
                (None, None) => break,
                (Some(ours), Some(theirs)) if ours == theirs => continue,
                (Some(ours), Some(theirs)) => ours.0.min(theirs.0),
                (Some(only), None) | (None, Some(only)) => only.0,
            };
            return Ok(Some(self.timeline.lcd_time(time)));
        }
        Ok(None)
    }

    pub(super) fn span(&self) -> Time {
        self.timeline.lcd_time(self.end)
    }

    pub(super) fn change_count(&self) -> usize {
        self.changes.len().saturating_sub(1)
    }

    fn new(pulse: Option<ResetPulse>, timeline: TimeMap, end: u64, max_changes: usize) -> Self {
        Self {
            pulse,
            timeline,
            changes: Vec::new(),
            end,
            max_changes,
            now: 0,
            is_complete: false,
        }
    }

    fn record(
        &mut self,
        input: &BuildInput,
        simulator: SimulatorName,
        cancellation: &Cancellation,
    ) -> Result<(), Error> {
        let plan = input.plan;
        let nets = watched_nets(plan, READS);
        let built = Built::new(simulator, &Job::new(input, &nets, cancellation), None)?;
        let setup = BoardSetup::new(plan, self.pulse, READS);
        match Simulation::start(plan, &built, setup, cancellation)?.run(self)? {
            Stop::Paused => {}
            Stop::Finished(_) | Stop::Unanswerable => self.end = self.now,
            Stop::Crashed(error) => return Err(error),
        }
        Ok(())
    }
}

impl Observer for Trial {
    fn wants_more(&self) -> bool {
        !self.is_complete
    }

    fn advance(&mut self, simulated: u64) -> bool {
        if simulated > self.end {
            self.is_complete = true;
        } else if simulated > self.now && self.changes.len() >= self.max_changes {
            self.end = self.now;
            self.is_complete = true;
        } else {
            self.now = simulated;
        }
        !self.is_complete
    }

    fn take(&mut self, message: LinkMessage) {
        if message == LinkMessage::Idle {
            self.is_complete = true;
        }
    }
}

impl LcdPort for Trial {
    fn set_pins(&mut self, mut pins: Pins) {
        pins.e = unknown_as_floating(pins.e);
        pins.rs = unknown_as_floating(pins.rs);
        pins.rw = unknown_as_floating(pins.rw);
        for line in 0..8 {
            pins.db = pins.db.with(line, unknown_as_floating(pins.db.level(line)));
        }
        let one_cycle_after_reset = self.timeline.origin() + 2 * self.timeline.half_period();
        let time = self.now.max(one_cycle_after_reset);
        self.changes.pop_if(|(last, _)| *last == time);
        if self.changes.last().is_none_or(|(_, last)| *last != pins) {
            self.changes.push((time, pins));
        }
    }
}

/// A netlist does not tell X from Z.
fn unknown_as_floating(level: Level) -> Level {
    match level {
        Level::Unknown => Level::Floating,
        known => known,
    }
}
