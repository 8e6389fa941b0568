//! The run loop: one running simulator, its devices, and an observer that decides when to stop.
//!
//! `failure.rs` words the errors for a crash and a hang.

mod failure;
#[cfg(test)]
mod tests;

use std::process::ExitStatus;
use std::time::Instant;

use self::failure::HANG_TIMEOUT;
use super::devices::{DeviceSet, LcdPort};
use super::setup::BoardSetup;
use super::stimulus::InputLevels;
use super::timeline::TimeMap;
use crate::error::Error;
use crate::infer::Plan;
use crate::sim::{Built, Link, LinkMessage, LinkSetup, Program, Received};
use crate::tools::{Cancellation, Stopwatch, TICK};

/// The user of a [`Simulation`]. It receives the LCD's pins through [`LcdPort`].
pub(crate) trait Observer: LcdPort {
    /// Asked before each message.
    fn wants_more(&self) -> bool;

    /// Time has reached `simulated`, in the simulator's picoseconds. Returns false if the message
    /// of that time is past the end, and is to be ignored.
    fn advance(&mut self, simulated: u64) -> bool;

    /// Takes a message that is not for the devices.
    fn take(&mut self, message: LinkMessage);

    /// Called about once in each [`TICK`] of real time.
    fn on_tick(&self) {}
}

/// Why [`Simulation::run`] returned.
pub(crate) enum Stop {
    /// The observer wants no more. The simulation can be run further.
    Paused,
    /// A device must drive a net that this build cannot drive.
    Unanswerable,
    /// The design ended the simulation, at this time of the simulator.
    Finished(u64),
    /// The simulator exited with a failure.
    Crashed(Error),
}

/// Dropping a simulation ends its simulator.
pub(crate) struct Simulation<'a> {
    plan: &'a Plan,
    program: &'a Program,
    cancellation: &'a Cancellation,
    link: Link,
    timeline: TimeMap,
    devices: DeviceSet,
    inputs: InputLevels,
    /// The time of the schedule's last line. No alarm may come before it.
    schedule_end: u64,
    /// The latest time that the observer was given.
    simulated: u64,
    last_tick: Instant,
}

impl<'a> Simulation<'a> {
    pub(crate) fn start(
        plan: &'a Plan,
        built: &'a Built,
        setup: BoardSetup,
        cancellation: &'a Cancellation,
    ) -> Result<Self, Error> {
        // A simulation may be over before its first tick.
        cancellation.check()?;
        let schedule_end = setup.schedule.last().map(|line| line.time).unwrap_or(0);
        let link_setup = LinkSetup {
            half_period: setup.timeline.half_period(),
            heartbeat: setup.heartbeat(built.simulator),
            net_count: setup.devices.nets().len(),
            trigger: setup.devices.trigger().clone(),
            strobe: setup.devices.strobe(),
            wake_nets: setup.devices.wake_nets().to_vec(),
            first_alarm: setup.devices.next_alarm(schedule_end),
            schedule: setup.schedule,
        };
        Ok(Self {
            plan,
            program: &built.program,
            cancellation,
            link: Link::start(&built.program, &link_setup, cancellation)?,
            timeline: setup.timeline,
            devices: setup.devices,
            inputs: setup.inputs,
            schedule_end,
            simulated: 0,
            last_tick: Instant::now(),
        })
    }

    /// An error is a hang, a cancellation or a broken link.
    pub(crate) fn run(&mut self, observer: &mut impl Observer) -> Result<Stop, Error> {
        let mut stalled_at = self.simulated;
        let mut stalled_for = Stopwatch::start();
        while observer.wants_more() {
            if self.last_tick.elapsed() >= TICK {
                self.last_tick = Instant::now();
                self.cancellation.check()?;
                if self.simulated != stalled_at {
                    stalled_at = self.simulated;
                    stalled_for = Stopwatch::start();
                } else if stalled_for.elapsed() >= HANG_TIMEOUT {
                    let now = self.timeline.lcd_time(self.simulated);
                    return Err(failure::hang(self.plan, now, &self.link.output()));
                }
                observer.on_tick();
            }
            match self.link.listen()? {
                Received::Nothing => {}
                Received::Exit(status) => return Ok(self.exited(status)),
                // The observer is not told, so where it stops does not depend on the alarms.
                Received::Message(time, LinkMessage::Alarm) => self.answer_alarm(time),
                Received::Message(time, message) => {
                    self.simulated = self.simulated.max(time);
                    if !observer.advance(self.simulated) {
                        continue;
                    }
                    match message {
                        LinkMessage::Nets(levels) => {
                            self.devices.on_change(self.simulated, &levels, observer);
                        }
                        LinkMessage::Triggered if self.program.can_answer => {
                            self.answer_trigger(observer);
                        }
                        LinkMessage::Triggered => return Ok(Stop::Unanswerable),
                        // Under a watcher, this message announces a planned stop.
                        LinkMessage::Finished if self.program.watcher.is_some() => {
                            return Ok(Stop::Finished(self.simulated));
                        }
                        other => observer.take(other),
                    }
                }
            }
        }
        Ok(Stop::Paused)
    }

    fn answer_trigger(&mut self, lcd: &dyn LcdPort) {
        let drive = self.devices.on_trigger(self.simulated, lcd);
        let earliest = self.simulated.max(self.schedule_end);
        self.link.drive(&drive, self.devices.next_alarm(earliest));
    }

    fn answer_alarm(&mut self, time: u64) {
        self.devices.on_alarm(time, &mut self.inputs);
        let next_alarm = self.devices.next_alarm(time);
        let levels = self.devices.levels();
        self.link
            .set_inputs(&self.inputs.word(), &levels, next_alarm);
    }

    fn exited(&mut self, status: ExitStatus) -> Stop {
        let output = self.link.output();
        if let Some(watcher) = &self.program.watcher {
            return match watcher.ended(status, &output) {
                Ok(printed_time) => Stop::Finished(printed_time.unwrap_or(0).max(self.simulated)),
                Err(error) => Stop::Crashed(error),
            };
        }
        if status.success() {
            return Stop::Finished(self.simulated);
        }
        let now = self.timeline.lcd_time(self.simulated);
        Stop::Crashed(failure::crash(self.plan, now, status, &output))
    }

    /// Ends the simulator, which may have run far ahead.
    pub(super) fn kill(&self) {
        self.link.stop();
    }

    /// The name of the link, which the simulator's own files for this run share.
    pub(super) fn stem(&self) -> &str {
        self.link.stem()
    }

    /// The line that kept the run from skipping, if the run has been slow.
    pub(super) fn speed_note(&self) -> Option<String> {
        Some(self.plan.sources.restore_paths(self.link.obstacle()?))
    }

    /// What the simulator and the design have printed.
    pub(super) fn output(&mut self) -> String {
        self.link.output()
    }
}
