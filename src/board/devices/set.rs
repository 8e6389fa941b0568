//! All the devices of one simulation, which the link sees as one list of nets.

use std::ops::Range;

use super::device::{Device, LcdPort};
use crate::board::stimulus::InputLevels;
use crate::model::Level;
use crate::sim::{Drive, MAX_WATCHED_NETS, Trigger, WatchedNet};

#[derive(Default)]
pub(crate) struct DeviceSet {
    devices: Vec<PlacedDevice>,
    nets: Vec<WatchedNet>,
    /// The harnesses hold one trigger, and this is the index of the device that has it. Any number
    /// of devices can have alarms and wake nets.
    trigger_owner: Option<usize>,
    trigger: Trigger,
    strobe: Option<usize>,
    wake_nets: Vec<usize>,
}

struct PlacedDevice {
    device: Box<dyn Device>,
    /// Where the device's nets are in the whole list.
    nets: Range<usize>,
    has_wake_nets: bool,
}

impl DeviceSet {
    pub(crate) fn add(&mut self, device: impl Device + 'static) {
        let first = self.nets.len();
        self.nets.extend(device.nets());
        assert!(self.nets.len() <= MAX_WATCHED_NETS, "too many watched nets");
        if let Some(mut trigger) = device.trigger() {
            assert!(self.trigger_owner.is_none(), "two devices have triggers");
            for (net, _) in &mut trigger.pattern {
                *net += first;
            }
            self.trigger = trigger;
            self.trigger_owner = Some(self.devices.len());
        }
        if self.strobe.is_none() {
            self.strobe = device.strobe().map(|net| first + net);
        }
        let wake_nets = device.wake_nets();
        self.wake_nets
            .extend(wake_nets.iter().map(|net| first + net));
        self.devices.push(PlacedDevice {
            has_wake_nets: !wake_nets.is_empty(),
            device: Box::new(device),
            nets: first..self.nets.len(),
        });
    }

    pub(crate) fn nets(&self) -> &[WatchedNet] {
        &self.nets
    }

    pub(crate) fn strobe(&self) -> usize {
        self.strobe.unwrap_or(0)
    }

    pub(crate) fn wake_nets(&self) -> &[usize] {
        &self.wake_nets
    }

    pub(crate) fn trigger(&self) -> &Trigger {
        &self.trigger
    }

    pub(crate) fn on_change(&mut self, time: u64, levels: &[Level], lcd: &mut dyn LcdPort) {
        for placed in &mut self.devices {
            let own_levels = &levels[placed.nets.clone()];
            placed.device.on_change(time, own_levels, lcd);
        }
    }

    pub(crate) fn on_trigger(&mut self, time: u64, lcd: &dyn LcdPort) -> Drive {
        let Some(owner) = self.trigger_owner else {
            return Drive::default();
        };
        let placed = &mut self.devices[owner];
        let own = placed.device.on_trigger(time, lcd);
        let mut levels = vec![Level::Floating; placed.nets.start];
        levels.extend(own.levels);
        Drive {
            levels,
            again: own.again,
        }
    }

    /// The first alarm of any device. One that is already due is put just after `now`.
    pub(crate) fn next_alarm(&self, now: u64) -> Option<u64> {
        let devices = self.devices.iter();
        let first = devices
            .filter_map(|placed| placed.device.next_alarm())
            .min();
        Some(first?.max(now.saturating_add(1)))
    }

    pub(crate) fn on_alarm(&mut self, time: u64, inputs: &mut InputLevels) {
        for placed in &mut self.devices {
            let is_due = placed.device.next_alarm().is_some_and(|due| due <= time);
            if is_due || placed.has_wake_nets {
                placed.device.on_alarm(time, inputs);
            }
        }
    }

    /// What the devices drive on each net until the next alarm.
    pub(crate) fn levels(&self) -> Vec<Level> {
        let mut levels = Vec::new();
        for placed in &self.devices {
            levels.extend(placed.device.levels());
            levels.resize(placed.nets.end, Level::Floating);
        }
        levels
    }
}
