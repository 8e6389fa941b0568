//! The bus timing: E's width and cycle, and setup and hold around its edges (datasheet, p. 58).

use super::fault::Fault;
use super::tally::Tallies;
use super::{Interval, Limit, Moment};
use crate::model::{Access, Edge, Pulse, Setup, Time, Work};

/// Lines that must keep still for a while after E fell.
#[derive(Clone, Copy, Debug)]
struct Hold {
    since: Time,
    required: Time,
    work: Option<Work>,
    transfer: u64,
}

#[derive(Debug, Default)]
pub(super) struct BusTiming {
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
    address_hold: Option<Hold>,
    data_hold: Option<(Hold, u8)>,
}

impl BusTiming {
    pub(super) fn step(&mut self, moment: &Moment, setup: &Setup, tallies: &mut Tallies) {
        // Within one step, E falls first and rises last: that makes a change in the same step 0 ns of hold or of setup.
        if let Some(pulse) = moment.pulse() {
            self.fall(pulse, moment.transfer, setup, tallies);
        }
        if self.started {
            self.address_change(moment, setup, tallies);
            self.data_change(moment, tallies);
        }
        if moment.edge == Some(Edge::Rise) {
            self.rise(moment, setup, tallies);
        }
        self.enabled = moment.pins.e.known().unwrap_or(self.enabled);
        self.started = true;
    }

    fn rise(&mut self, moment: &Moment, setup: &Setup, tallies: &mut Tallies) {
        let (time, profile) = (moment.time, &setup.profile);
        let mut is_short = |limit, start: Option<Time>, required| {
            let interval = start.map(|start| Interval {
                measured: time - start,
                required,
            });
            interval.is_some_and(|interval| {
                tallies.require(time, moment.transfer, limit, interval, None)
            })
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

    fn fall(&mut self, pulse: &Pulse, transfer: u64, setup: &Setup, tallies: &mut Tallies) {
        let (time, profile, lines) = (pulse.time, &setup.profile, pulse.part.lines());
        let access = Access::of(pulse.pins);
        if let Some(rise) = self.last_rise {
            let interval = Interval {
                measured: time - rise,
                required: profile.enable_high,
            };
            if tallies.measure(time, Limit::EnableHigh, interval, None)
                && !self.width_fault_in_pulse
            {
                tallies.add(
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
        if let Some(changed) = data_changed.filter(|_| access.is_write()) {
            let interval = Interval {
                measured: time - changed,
                required: profile.data_setup,
            };
            tallies.require(time, transfer, Limit::DataSetup, interval, None);
        }
        let executing = pulse
            .transfer
            .filter(|_| profile.hold_while_executing && access.is_write());
        let work =
            executing.map(|transfer| access.work(transfer.byte).unwrap_or(Work::Instruction));
        let hold = |usual| Hold {
            since: time,
            required: work.map_or(usual, |w| setup.execution_time(w)),
            work,
            transfer,
        };
        self.address_hold = Some(hold(profile.address_hold));
        if access.is_write() {
            self.data_hold = Some((hold(profile.data_hold), lines));
        }
        (self.last_fall, self.enabled) = (Some(time), false);
    }

    fn address_change(&mut self, moment: &Moment, setup: &Setup, tallies: &mut Tallies) {
        if (moment.before.rs, moment.before.rw) == (moment.pins.rs, moment.pins.rw) {
            return;
        }
        if let Some(hold) = self.address_hold.take() {
            hold.end(moment.time, Limit::AddressHold, tallies);
        }
        // A capture may start with every line pulled up, before the MPU is out of reset. That is no pulse of its making.
        let is_idle_start = self.last_rise.is_none() && setup.sample_period > Time::ZERO;
        if self.enabled
            && !is_idle_start
            && !self.setup_fault_in_pulse
            && !setup.profile.address_free_while_enabled
        {
            // This is a fault even where tAS is 0 or the capture is coarse: the change came after E rose.
            let interval = Interval {
                measured: Time::ZERO,
                required: setup.profile.address_setup,
            };
            tallies.measure(moment.time, Limit::AddressSetup, interval, None);
            tallies.add(
                moment.time,
                Some(moment.transfer),
                Fault::AddressChangedWhileEnabled(interval),
            );
            self.setup_fault_in_pulse = true;
        }
        self.address_changed = Some(moment.time);
    }

    fn data_change(&mut self, moment: &Moment, tallies: &mut Tallies) {
        let changed = moment.pins.db.lines_differing_from(moment.before.db);
        if let Some((hold, _)) = self.data_hold.take_if(|(_, lines)| changed & *lines != 0) {
            hold.end(moment.time, Limit::DataHold, tallies);
        }
        if changed != 0 {
            self.any_line_changed = Some(moment.time);
        }
        if changed & 0xF0 != 0 {
            self.upper_changed = Some(moment.time);
        }
    }
}

impl Hold {
    fn end(self, time: Time, limit: Limit, tallies: &mut Tallies) {
        let interval = Interval {
            measured: time - self.since,
            required: self.required,
        };
        tallies.require(time, self.transfer, limit, interval, self.work);
    }
}
