//! What one simulation starts from: its devices, its first inputs and its timing.

use super::devices::{DeviceSet, ParallelLcd, Reads, TimedInputs};
use super::stimulus::{self, InputLevels, ResetPulse};
use super::timeline::TimeMap;
use crate::infer::Plan;
use crate::model::Time;
use crate::sim::{InputLine, Simulator, WatchedNet};

/// A testbench's clock is not known, so its heartbeat is a time.
const TESTBENCH_HEARTBEAT: Time = Time::from_us(200);
/// Keeps a slow clock from being run far past the end.
const MAX_HALF_HEARTBEAT: Time = Time::from_ms(500);

pub(crate) struct BoardSetup {
    pub timeline: TimeMap,
    /// The inputs that the simulator is given in advance, and so does not wait for.
    pub schedule: Vec<InputLine>,
    /// The time between heartbeats if the design has no clock input.
    pub clockless_heartbeat: Time,
    /// The inputs after the last line of `schedule`.
    pub(super) inputs: InputLevels,
    pub(super) devices: DeviceSet,
}

impl BoardSetup {
    /// The inputs are scheduled until the reset is released. After that, devices set them.
    pub(super) fn new(plan: &Plan, pulse: Option<ResetPulse>, reads: Reads) -> Self {
        let timeline = stimulus::timeline(plan, pulse);
        Self::scheduled_until(timeline.origin(), plan, pulse, reads)
    }

    /// All inputs are scheduled, so that the caller can merge its own changes into the schedule.
    pub(crate) fn fully_scheduled(plan: &Plan, pulse: Option<ResetPulse>, reads: Reads) -> Self {
        Self::scheduled_until(u64::MAX, plan, pulse, reads)
    }

    fn scheduled_until(last: u64, plan: &Plan, pulse: Option<ResetPulse>, reads: Reads) -> Self {
        let timeline = stimulus::timeline(plan, pulse);
        let mut changes = stimulus::changes(plan, pulse, timeline);
        let later = changes.split_off(changes.partition_point(|change| change.time <= last));
        let mut inputs = InputLevels::all_low(plan);
        let schedule = inputs.schedule(&changes);

        let mut devices = DeviceSet::default();
        devices.add(ParallelLcd::new(&plan.wiring.pins, reads, timeline));
        devices.add(TimedInputs::new(later));
        Self {
            timeline,
            schedule,
            clockless_heartbeat: TESTBENCH_HEARTBEAT,
            inputs,
            devices,
        }
    }

    /// The time between heartbeats, in the simulator's picoseconds.
    pub(super) fn heartbeat(&self, simulator: &dyn Simulator) -> u64 {
        let half_period = self.timeline.half_period();
        if half_period == 0 {
            return self.clockless_heartbeat.as_ps();
        }
        let max_cycles = MAX_HALF_HEARTBEAT.as_ps().div_ceil(half_period);
        2 * half_period * simulator.cycles_per_heartbeat().min(max_cycles)
    }
}

/// The nets that a build for this plan must watch. They do not depend on the reset.
pub(crate) fn watched_nets(plan: &Plan, reads: Reads) -> Vec<WatchedNet> {
    BoardSetup::new(plan, None, reads).devices.nets().to_vec()
}
