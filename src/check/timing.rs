//! The bus timing: E's width and cycle, and setup and hold around its edges (datasheet, p. 58).

use super::fault::Fault;
use super::fault_log::FaultLog;
use super::{Interval, Limit, PinChange};
use crate::model::{Access, Edge, ExecutionClass, Pulse, Setup, Time};

/// Lines that must not change for a while after E fell.
#[derive(Clone, Copy, Debug)]
struct PendingHold {
    since: Time,
    required: Time,
    work: Option<ExecutionClass>,
    transfer: u64,
}

#[derive(Debug, Default)]
pub(super) struct TimingCheck {
    started: bool,
    enabled: bool,
    last_rise: Option<Time>,
    last_fall: Option<Time>,
    address_changed: Option<Time>,
    /// When DB7-4 last changed, and when any line did.
    upper_changed: Option<Time>,
    any_line_changed: Option<Time>,
    /// Each rule fires once for a pulse, though it has two limits.
    width_fault_in_pulse: bool,
    setup_fault_in_pulse: bool,
    address_hold: Option<PendingHold>,
    /// The hold of DB, and the mask of the lines that it covers.
    data_hold: Option<(PendingHold, u8)>,
}

impl TimingCheck {
    pub(super) fn step(&mut self, moment: &PinChange, setup: &Setup, faults: &mut FaultLog) {
        // Within one step, E falls first and rises last: that makes a change in the same step 0 ns
        // of hold or of setup.
        if let Some(pulse) = moment.pulse() {
            self.fall(pulse, moment.transfer, setup, faults);
        }
        if self.started {
            self.address_change(moment, setup, faults);
            self.data_change(moment, faults);
        }
        if moment.edge == Some(Edge::Rise) {
            self.rise(moment, setup, faults);
        }
        self.enabled = moment.pins.e.known().unwrap_or(self.enabled);
        self.started = true;
    }

    fn rise(&mut self, moment: &PinChange, setup: &Setup, faults: &mut FaultLog) {
        let (time, profile) = (moment.time, &setup.profile);
        let mut is_short = |limit, start: Option<Time>, required| {
            let Some(start) = start else { return false };
            let interval = Interval {
                measured: time - start,
                required,
            };
            faults.require(time, moment.transfer, limit, interval, None)
        };
        is_short(Limit::EnableCycle, self.last_rise, profile.enable_cycle);
        self.width_fault_in_pulse = is_short(Limit::EnableLow, self.last_fall, profile.enable_low);
        self.setup_fault_in_pulse = is_short(
            Limit::AddressSetup,
            self.address_changed,
            profile.address_setup,
        );
        self.last_rise = Some(time);
    }

    fn fall(&mut self, pulse: &Pulse, transfer: u64, setup: &Setup, faults: &mut FaultLog) {
        let time = pulse.time;
        let profile = &setup.profile;
        let lines = pulse.part.lines();
        let access = Access::of(pulse.pins);
        if let Some(rise) = self.last_rise {
            let interval = Interval {
                measured: time - rise,
                required: profile.enable_high,
            };
            if faults.measure(time, Limit::EnableHigh, interval, None) && !self.width_fault_in_pulse
            {
                faults.add(
                    time,
                    Some(transfer),
                    Fault::Short(Limit::EnableHigh, interval),
                );
            }
        }
        let data_changed = if lines == 0xFF {
            self.any_line_changed
        } else {
            self.upper_changed
        };
        if access.is_write()
            && let Some(changed) = data_changed
        {
            let interval = Interval {
                measured: time - changed,
                required: profile.data_setup,
            };
            faults.require(time, transfer, Limit::DataSetup, interval, None);
        }
        let mut address_hold = PendingHold {
            since: time,
            required: profile.address_hold,
            work: None,
            transfer,
        };
        if access.is_write() {
            let mut data_hold = PendingHold {
                required: profile.data_hold,
                ..address_hold
            };
            if profile.hold_while_executing
                && let Some(executing) = pulse.transfer
            {
                let work = access
                    .work(executing.byte)
                    .unwrap_or(ExecutionClass::Instruction);
                address_hold.required = setup.execution_time(work);
                address_hold.work = Some(work);
                data_hold = address_hold;
            }
            self.data_hold = Some((data_hold, lines));
        }
        self.address_hold = Some(address_hold);
        self.last_fall = Some(time);
        self.enabled = false;
    }

    fn address_change(&mut self, moment: &PinChange, setup: &Setup, faults: &mut FaultLog) {
        if (moment.before.rs, moment.before.rw) == (moment.pins.rs, moment.pins.rw) {
            return;
        }
        if let Some(hold) = self.address_hold.take() {
            hold.end(moment.time, Limit::AddressHold, faults);
        }
        // A capture may start with every line pulled up, before the MPU is out of reset. E is then
        // high, but the driver made no pulse.
        let is_idle_start = self.last_rise.is_none() && setup.sample_period > Time::ZERO;
        if self.enabled
            && !is_idle_start
            && !self.setup_fault_in_pulse
            && !setup.profile.address_free_while_enabled
        {
            // This is a fault even where tAS is 0 or the capture is coarse: the change came after E
            // rose.
            let interval = Interval {
                measured: Time::ZERO,
                required: setup.profile.address_setup,
            };
            faults.measure(moment.time, Limit::AddressSetup, interval, None);
            faults.add(
                moment.time,
                Some(moment.transfer),
                Fault::AddressChangedWhileEnabled(interval),
            );
            self.setup_fault_in_pulse = true;
        }
        self.address_changed = Some(moment.time);
    }

    fn data_change(&mut self, moment: &PinChange, faults: &mut FaultLog) {
        let changed = moment.pins.db.lines_differing_from(moment.before.db);
        if let Some((hold, _)) = self.data_hold.take_if(|(_, lines)| changed & *lines != 0) {
            hold.end(moment.time, Limit::DataHold, faults);
        }
        if changed != 0 {
            self.any_line_changed = Some(moment.time);
        }
        if changed & 0xF0 != 0 {
            self.upper_changed = Some(moment.time);
        }
    }
}

impl PendingHold {
    fn end(self, time: Time, limit: Limit, faults: &mut FaultLog) {
        let interval = Interval {
            measured: time - self.since,
            required: self.required,
        };
        faults.require(time, self.transfer, limit, interval, self.work);
    }
}
