//! What a device on the board can do.

use crate::board::stimulus::InputLevels;
use crate::model::{Bus, Level, Pins, Time};
use crate::sim::{Drive, Trigger, WatchedNet};

/// Something outside the FPGA that watches its nets, drives them, or sets its inputs.
///
/// Times are the simulator's, in picoseconds. A device numbers its own nets from 0. The simulator
/// runs ahead of the devices, and waits for them only at an alarm, a trigger, or a change that
/// wakes one.
pub(crate) trait Device {
    /// The nets that the device watches, and how it drives them.
    fn nets(&self) -> Vec<WatchedNet> {
        Vec::new()
    }

    /// The net that pulses once in each transfer. The simulator looks for a repeating state at its
    /// falling edges; a poor choice only costs time.
    fn strobe(&self) -> Option<usize> {
        None
    }

    /// The nets after each change of which the simulator must wait for [`Self::on_alarm`]. Changes
    /// during the reset wake nothing, so a device that must answer the first levels sets an alarm.
    fn wake_nets(&self) -> Vec<usize> {
        Vec::new()
    }

    /// The pattern on the device's nets at which the simulator must wait for [`Self::on_trigger`].
    /// A run has one trigger, which is the LCD's quick way to answer reads.
    fn trigger(&self) -> Option<Trigger> {
        None
    }

    /// A watched net has changed, perhaps another device's. `levels` are this device's.
    fn on_change(&mut self, _time: u64, _levels: &[Level], _lcd: &mut dyn LcdPort) {}

    /// Returns what the device drives on its nets from `time` on.
    fn on_trigger(&mut self, _time: u64, _lcd: &dyn LcdPort) -> Drive {
        Drive::default()
    }

    /// When the simulator must next wait for [`Self::on_alarm`]. This is asked at the start, and
    /// after each trigger and alarm. Use `TimeMap::input_time`, which avoids the clock's edges.
    fn next_alarm(&self) -> Option<u64> {
        None
    }

    /// The device's alarm is due, or one of its wake nets may have changed. It may change the top's
    /// inputs, and its own [`Self::levels`].
    fn on_alarm(&mut self, _time: u64, _inputs: &mut InputLevels) {}

    /// What the device drives on its nets until the next alarm. Nets beyond the last float.
    fn levels(&self) -> Vec<Level> {
        Vec::new()
    }
}

/// The pins of the LCD's controller, to which a device may connect the design.
pub(crate) trait LcdPort {
    /// The pins have these levels from the time of the present message on.
    fn set_pins(&mut self, pins: Pins);

    /// What the controller drives on DB at `time`. By default 0, which means "not busy".
    fn output(&self, _time: Time) -> Bus {
        Bus::from(0)
    }

    /// The next time after `time` at which [`Self::output`] changes by itself.
    fn next_output_change(&self, _time: Time) -> Option<Time> {
        None
    }
}
