//! Gives each edge its time.
//!
//! E falls as early as the limits allow, and the other edges are placed around that fall. Between
//! transfers the bus rests, with RS and R/W low and DB released, so that both the hold after one
//! transfer and the setup before the next are tight.

use super::pace::{Pace, Ticks};
use super::plan::{BusAction, TransferForm};
use super::step::{Refusal, Script, ScriptPart};
use super::waveform::Waveform;
use crate::model::{Access, Bus, ExecutionClass, Level, Pins, Setup, Time};

/// Fewer pin changes than a judge keeps of a run, so that the reports show all of them.
const MAX_CHANGES: usize = 1_000_000;
const MAX_DURATION: Time = Time::from_ms(3_600_000);

/// RS and R/W.
type ControlLines = (bool, bool);
const AT_REST: ControlLines = (false, false);

#[derive(Clone, Copy, Debug)]
enum PinUpdate {
    Enable(bool),
    Control(ControlLines),
    Data(Bus),
}

/// What the last pulse left on some lines, and the first tick at which they may change.
#[derive(Clone, Copy, Debug)]
struct HeldValue<T> {
    value: T,
    until: Ticks,
}

struct ReferenceDriver<'a> {
    setup: &'a Setup,
    pace: Pace,
    waveform: Waveform,
    address: HeldValue<ControlLines>,
    data: HeldValue<Bus>,
    next_rise: Ticks,
    last_rise: Ticks,
    last_fall: Ticks,
    /// When the busy flag drops.
    busy_until: Time,
    /// When a driver that does not poll may assume that the busy flag has dropped.
    executed_by: Ticks,
    /// The end of the wait after power-on.
    powered_by: Ticks,
    /// The end of the latest wait of initialisation.
    quiet_until: Ticks,
    /// What `wait` steps add before the next pulse.
    delay: Time,
}

impl Script {
    /// What a correct driver does to the pins of this LCD.
    pub(crate) fn waveform(&self, setup: &Setup, pace: Pace) -> Result<Waveform, Refusal> {
        let mut driver = ReferenceDriver::new(setup, pace);
        for (step, action) in self.plan(setup)? {
            match action {
                BusAction::Transfer {
                    access,
                    byte,
                    form,
                    quiet_for,
                } => driver.transfer(access, byte, form, quiet_for),
                BusAction::Poll { form, period } => driver.poll(form, period),
                BusAction::Wait(time) => driver.delay += time,
            }
            driver.waveform.end_step(step);
            if let Some((message, help)) = driver.exceeded_limit() {
                return Err(Refusal {
                    part: ScriptPart::Step(step),
                    message,
                    help: help.into(),
                });
            }
        }
        Ok(driver.finish())
    }
}

impl<'a> ReferenceDriver<'a> {
    fn new(setup: &'a Setup, pace: Pace) -> Self {
        let profile = &setup.profile;
        let power_on = pace.with_margin(profile.power_on_wait.max(profile.internal_reset));
        // Time 0 holds the initial values, so the first change comes a tick later.
        Self {
            setup,
            pace,
            waveform: Waveform::new(Pins::write(false, false, Bus::FLOATING)),
            address: HeldValue {
                value: AT_REST,
                until: 1,
            },
            data: HeldValue {
                value: Bus::FLOATING,
                until: 1,
            },
            next_rise: 1,
            last_rise: 0,
            last_fall: 0,
            busy_until: Time::ZERO,
            executed_by: 0,
            powered_by: pace.ticks_covering(power_on - setup.powered_for),
            quiet_until: 0,
            delay: Time::ZERO,
        }
    }

    fn transfer(&mut self, access: Access, byte: u8, form: TransferForm, quiet_for: Time) {
        self.send(access, byte, form, false);
        let work = access.work(byte);
        if let Some(work) = work {
            let time = self.setup.execution_time(work);
            self.busy_until = self.pace.time_of(self.last_fall) + time;
            self.executed_by = self.last_fall + self.pace.ticks_meeting(time);
        }
        if self.setup.profile.hold_while_executing && access.is_write() {
            let time = self
                .setup
                .execution_time(work.unwrap_or(ExecutionClass::Instruction));
            let until = self.last_fall + self.pace.ticks_meeting(time).max(1);
            (self.address.until, self.data.until) = (until, until);
        }
        self.quiet_until = self
            .quiet_until
            .max(self.last_fall + self.pace.ticks_meeting(quiet_for));
    }

    /// Reads the status until the busy flag is clear for all of an answer, so that it does not
    /// matter when in the pulse a driver samples it.
    fn poll(&mut self, form: TransferForm, period: Time) {
        let mut rise = self.send(Access::ReadStatus, 0, form, false);
        while self.pace.time_of(rise) + self.setup.profile.read_delay < self.busy_until
            && self.exceeded_limit().is_none()
        {
            self.next_rise = self.next_rise.max(rise + self.pace.ticks_covering(period));
            rise = self.send(Access::ReadStatus, 0, form, true);
        }
        self.executed_by = 0;
    }

    /// Sends one byte, and returns the tick at which E first rose. `continues` keeps RS and R/W
    /// from resting before it.
    fn send(&mut self, access: Access, byte: u8, form: TransferForm, continues: bool) -> Ticks {
        self.pulse(access, driven_bus(access, byte, form), continues);
        let first_rise = self.last_rise;
        if form == TransferForm::TwoNibbles {
            self.pulse(access, driven_bus(access, byte << 4, form), true);
        }
        self.waveform.transfers += 1;
        first_rise
    }

    fn pulse(&mut self, access: Access, db: Bus, continues: bool) {
        let (profile, pace) = (&self.setup.profile, self.pace);
        let address = (
            matches!(access, Access::WriteData | Access::ReadData),
            !access.is_write(),
        );
        let answer_valid = if access.is_write() {
            0
        } else {
            pace.ticks_meeting(profile.read_delay + Time::from_ps(1))
        };
        let high = pace
            .ticks_meeting(profile.enable_high)
            .max(answer_valid)
            .max(1);
        // The leads say how long before E falls RS, R/W and DB are set. With no setup limit, DB
        // goes with RS; for a read it is released as R/W goes high.
        let address_lead = high + pace.ticks_meeting(profile.address_setup);
        let has_own_lead = access.is_write() && profile.data_setup > Time::ZERO;
        let data_lead = if has_own_lead {
            pace.ticks_meeting(profile.data_setup)
        } else {
            address_lead
        };

        let mut fall = self.powered_by.max(self.next_rise + high);
        if access != Access::ReadStatus {
            fall = fall.max(self.executed_by).max(self.quiet_until);
        }
        if address != self.address.value {
            fall = fall.max(self.address.until + address_lead);
        }
        if db != self.data.value {
            fall = fall.max(self.data.until + data_lead);
        }
        fall += pace.ticks_covering(std::mem::take(&mut self.delay));
        let rise = fall - high;

        let mut changes = vec![
            (rise, PinUpdate::Enable(true)),
            (fall, PinUpdate::Enable(false)),
        ];
        if !continues && fall >= self.address.until + address_lead {
            changes.extend([
                (self.address.until, PinUpdate::Control(AT_REST)),
                (fall - address_lead, PinUpdate::Control(address)),
            ]);
        }
        if fall >= self.data.until + data_lead {
            changes.extend([
                (self.data.until, PinUpdate::Data(Bus::FLOATING)),
                (fall - data_lead, PinUpdate::Data(db)),
            ]);
        }
        self.apply(changes);

        let after_fall = |limit: Time| fall + pace.ticks_meeting(limit).max(1);
        self.address = HeldValue {
            value: address,
            until: after_fall(profile.address_hold),
        };
        let data_hold = if access.is_write() {
            profile.data_hold
        } else {
            profile.read_hold
        };
        self.data = HeldValue {
            value: db,
            until: after_fall(data_hold),
        };
        self.next_rise =
            after_fall(profile.enable_low).max(rise + pace.ticks_meeting(profile.enable_cycle));
        (self.last_rise, self.last_fall) = (rise, fall);
    }

    /// Adds changes to the waveform. Of two to the same lines at one tick, the later in the list
    /// wins.
    fn apply(&mut self, mut changes: Vec<(Ticks, PinUpdate)>) {
        changes.sort_by_key(|(tick, _)| *tick);
        for at_once in changes.chunk_by(|a, b| a.0 == b.0) {
            let mut pins = self.waveform.pins();
            for (_, change) in at_once {
                match *change {
                    PinUpdate::Enable(high) => pins.e = Level::from(high),
                    PinUpdate::Control((rs, rw)) => (pins.rs, pins.rw) = (rs.into(), rw.into()),
                    PinUpdate::Data(db) => pins.db = db,
                }
            }
            self.waveform.push(self.pace.time_of(at_once[0].0), pins);
        }
    }

    /// The limit that the waveform has passed, and what to do.
    fn exceeded_limit(&self) -> Option<(String, &'static str)> {
        if self.pace.time_of(self.idle_from()) + self.delay > MAX_DURATION {
            return Some((
                "the waveform is over the limit of one hour".into(),
                "shorten its waits",
            ));
        }
        if self.waveform.changes().len() > MAX_CHANGES {
            return Some((
                format!("the waveform is over the limit of {MAX_CHANGES} pin changes"),
                "split the script, or read the busy flag less often, as with `poll every 20us`",
            ));
        }
        None
    }

    /// The first tick at which no wait or hold time is running.
    fn idle_from(&self) -> Ticks {
        let lcd_ready = self.executed_by.max(self.quiet_until);
        let holds_over = self.address.until.max(self.data.until);
        self.next_rise.max(lcd_ready).max(holds_over)
    }

    fn finish(mut self) -> Waveform {
        self.apply(vec![
            (self.address.until, PinUpdate::Control(AT_REST)),
            (self.data.until, PinUpdate::Data(Bus::FLOATING)),
        ]);
        self.waveform.end = self
            .pace
            .time_of(self.idle_from() + self.pace.ticks_covering(self.delay));
        self.waveform
    }
}

/// What the driver puts on DB for one pulse.
fn driven_bus(access: Access, byte: u8, form: TransferForm) -> Bus {
    if !access.is_write() {
        Bus::FLOATING
    } else if form == TransferForm::Whole {
        Bus::from(byte)
    } else {
        Bus::driving(byte, 0xF0)
    }
}
