//! The start of a run, recorded so that a netlist can be held against its source.

use super::stimulus;
use crate::board::ending::{HANG, exit, hang};
use crate::board::stimulus::ResetPulse;
use crate::board::timeline::Timeline;
use crate::error::Error;
use crate::infer::Plan;
use crate::model::{Bus, Level, Pins, Time};
use crate::sim::{Job, Link, Message, Received, Simulator};
use crate::tools::{Cancellation, Stopwatch};

/// Some seconds of GHDL's time, and past the power-on wait of most designs.
const MAX_CYCLES: u64 = 8_000_000;
/// About two screens of text.
const MAX_CHANGES: usize = 300;
/// Every read is answered with 0, which is "not busy", after this many picoseconds.
const READ_DELAY: u64 = 100_001;

/// The pins under one way of pressing the reset. Times are the simulator's.
pub(crate) struct Trial {
    press: Option<ResetPulse>,
    timeline: Timeline,
    end: u64,
    /// As each time step settled. The first is how they stood one cycle after the reset.
    changes: Vec<(u64, Pins)>,
}

impl Trial {
    /// One trial for each level that the reset may have.
    pub(crate) fn of_source(plan: &Plan, cancellation: &Cancellation) -> Result<Vec<Self>, Error> {
        let levels = plan
            .wiring
            .reset
            .as_ref()
            .map(|reset| reset.active_high.map_or(vec![false, true], |one| vec![one]));
        let press = |active_high| {
            Some(ResetPulse {
                active_high,
                long: false,
            })
        };
        let presses = levels.map_or(vec![None], |levels| levels.into_iter().map(press).collect());
        let record = |press| {
            let end = 2 * stimulus::timeline(plan, press)
                .half_period()
                .saturating_mul(MAX_CYCLES)
                .min(u64::MAX / 4);
            Self::record(plan, Simulator::Ghdl, press, end, MAX_CHANGES, cancellation)
        };
        presses.into_iter().map(record).collect()
    }

    /// The first time at which the netlist in `plan` has other pins, if it ever has.
    pub(crate) fn first_difference(
        &self,
        plan: &Plan,
        cancellation: &Cancellation,
    ) -> Result<Option<Time>, Error> {
        let other = Self::record(
            plan,
            Simulator::Verilator,
            self.press,
            self.end,
            self.changes.len() + 1,
            cancellation,
        )?;
        let places = 0..self.changes.len().max(other.changes.len());
        let mut pairs = places.map(|place| [self.changes.get(place), other.changes.get(place)]);
        let differing = pairs
            .find(|[ours, theirs]| ours != theirs)
            .into_iter()
            .flatten()
            .flatten();
        Ok(differing
            .map(|&(time, _)| self.timeline.lcd_time(time))
            .min())
    }

    pub(crate) fn span(&self) -> Time {
        self.timeline.lcd_time(self.end)
    }

    pub(crate) fn change_count(&self) -> usize {
        self.changes.len().saturating_sub(1)
    }

    fn record(
        plan: &Plan,
        simulator: Simulator,
        press: Option<ResetPulse>,
        end: u64,
        most_changes: usize,
        cancellation: &Cancellation,
    ) -> Result<Self, Error> {
        let program = simulator.build(&Job {
            plan,
            probes: None,
            rig: None,
            may_skip: true,
            window: None,
            cancellation,
        })?;
        let mut setup = stimulus::link_setup(plan, press, simulator.cycles_per_heartbeat(), None);
        setup.read_delay = READ_DELAY;
        let mut link = Link::start(&program, &setup, cancellation)?;
        let mut trial = Self {
            press,
            timeline: stimulus::timeline(plan, press),
            end,
            changes: Vec::new(),
        };
        let (mut now, mut stalled) = (0, Stopwatch::start());
        loop {
            cancellation.check()?;
            if stalled.elapsed() >= HANG {
                return Err(hang(plan, trial.timeline.lcd_time(now), &link.output()));
            }
            match link.listen()? {
                Received::Message(time, _) if time > trial.end => break,
                Received::Message(time, _) if time > now && trial.changes.len() >= most_changes => {
                    trial.end = now;
                    break;
                }
                Received::Message(time, message) => {
                    if time > now {
                        (now, stalled) = (time, Stopwatch::start());
                    }
                    match message {
                        Message::Pins(pins) => trial.add(time, pins),
                        Message::ReadRequest => link.answer(Bus::from(0), None),
                        Message::Idle => break,
                        _ => {}
                    }
                }
                Received::Nothing => {}
                Received::Exit(status) => {
                    exit(
                        plan,
                        &program,
                        trial.timeline.lcd_time(now),
                        status,
                        &link.output(),
                    )?;
                    trial.end = now;
                    break;
                }
            }
        }
        Ok(trial)
    }

    fn add(&mut self, time: u64, pins: Pins) {
        // A netlist does not tell X from Z.
        let merged = |level| {
            if level == Level::Unknown {
                Level::Floating
            } else {
                level
            }
        };
        let db = (0..8).fold(pins.db, |bus, line| bus.with(line, merged(bus.level(line))));
        let pins = Pins {
            e: merged(pins.e),
            rs: merged(pins.rs),
            rw: merged(pins.rw),
            db,
        };
        let time = time.max(self.timeline.origin() + 2 * self.timeline.half_period());
        self.changes.pop_if(|(last, _)| *last == time);
        if self.changes.last().is_none_or(|(_, last)| *last != pins) {
            self.changes.push((time, pins));
        }
    }
}
