//! Gives each edge its time.
//!
//! E falls as early as the limits allow, and the other edges are placed around that fall. Between transfers the bus rests, with RS and
//! R/W low and DB released, so that both the hold after one transfer and the setup before the next are tight.

use super::pace::Ticks;
use super::plan::{Action, Form};
use super::step::Culprit;
use super::{Pace, Refusal, Script, Waveform};
use crate::model::{Access, Bus, Level, Pins, Setup, Time, Work};

/// Under what a judge keeps of a run, so that the reports show all of it.
const MAX_CHANGES: usize = 1_000_000;
const LONGEST: Time = Time::from_ms(3_600_000);

/// RS and R/W.
type Address = (bool, bool);
const AT_REST: Address = (false, false);

#[derive(Clone, Copy, Debug)]
enum Change {
    Enable(bool),
    Address(Address),
    Data(Bus),
}

/// What the last pulse left on some lines, and the first tick at which they may change.
#[derive(Clone, Copy, Debug)]
struct Held<T> {
    value: T,
    until: Ticks,
}

struct Driver<'a> {
    setup: &'a Setup,
    pace: Pace,
    waveform: Waveform,
    address: Held<Address>,
    data: Held<Bus>,
    next_rise: Ticks,
    last_rise: Ticks,
    last_fall: Ticks,
    /// When the busy flag drops, and when a driver that does not poll trusts it to have.
    busy_until: Time,
    executed_by: Ticks,
    /// The end of the wait after power-on, or of a wait of initialisation.
    powered_by: Ticks,
    quiet_until: Ticks,
    /// What `wait` steps add before the next pulse.
    delay: Time,
}

impl Script {
    /// What a correct driver does to the pins of this LCD.
    pub(crate) fn waveform(&self, setup: &Setup, pace: Pace) -> Result<Waveform, Refusal> {
        let mut driver = Driver::new(setup, pace);
        for (step, action) in self.plan(setup)? {
            match action {
                Action::Transfer {
                    access,
                    byte,
                    form,
                    quiet_for,
                } => driver.transfer(access, byte, form, quiet_for),
                Action::Poll { form, period } => driver.poll(form, period),
                Action::Wait(time) => driver.delay += time,
            }
            driver.waveform.credit(step);
            if let Some((message, help)) = driver.excess() {
                return Err(Refusal {
                    culprit: Culprit::Step(step),
                    message,
                    help: help.into(),
                });
            }
        }
        Ok(driver.finish())
    }
}

impl<'a> Driver<'a> {
    fn new(setup: &'a Setup, pace: Pace) -> Self {
        let profile = &setup.profile;
        let power_on = pace.padded(profile.power_on_wait.max(profile.internal_reset));
        // Time 0 holds the initial values, so the first change comes a tick later.
        Self {
            setup,
            pace,
            waveform: Waveform::new(Pins::write(false, false, Bus::FLOATING)),
            address: Held {
                value: AT_REST,
                until: 1,
            },
            data: Held {
                value: Bus::FLOATING,
                until: 1,
            },
            next_rise: 1,
            last_rise: 0,
            last_fall: 0,
            busy_until: Time::ZERO,
            executed_by: 0,
            powered_by: pace.covering(power_on - setup.powered_for),
            quiet_until: 0,
            delay: Time::ZERO,
        }
    }

    fn transfer(&mut self, access: Access, byte: u8, form: Form, quiet_for: Time) {
        self.send(access, byte, form, false);
        let work = access.work(byte);
        if let Some(time) = work.map(|work| self.setup.execution_time(work)) {
            self.busy_until = self.pace.time_of(self.last_fall) + time;
            self.executed_by = self.last_fall + self.pace.meeting(time);
        }
        if self.setup.profile.hold_while_executing && access.is_write() {
            let time = self.setup.execution_time(work.unwrap_or(Work::Instruction));
            let until = self.last_fall + self.pace.meeting(time).max(1);
            (self.address.until, self.data.until) = (until, until);
        }
        self.quiet_until = self
            .quiet_until
            .max(self.last_fall + self.pace.meeting(quiet_for));
    }

    /// Reads until the flag is clear for all of an answer, so that it does not matter when in the pulse a driver samples it.
    fn poll(&mut self, form: Form, period: Time) {
        let mut rise = self.send(Access::ReadStatus, 0, form, false);
        while self.pace.time_of(rise) + self.setup.profile.read_delay < self.busy_until
            && self.excess().is_none()
        {
            self.next_rise = self.next_rise.max(rise + self.pace.covering(period));
            rise = self.send(Access::ReadStatus, 0, form, true);
        }
        self.executed_by = 0;
    }

    /// Gives the tick at which E first rose. `continues` keeps RS and R/W from resting before it.
    fn send(&mut self, access: Access, byte: u8, form: Form, continues: bool) -> Ticks {
        let db = |byte: u8| match (access.is_write(), form) {
            (false, _) => Bus::FLOATING,
            (true, Form::Whole) => Bus::from(byte),
            (true, _) => Bus::driving(byte, 0xF0),
        };
        self.pulse(access, db(byte), continues);
        let first_rise = self.last_rise;
        if form == Form::TwoNibbles {
            self.pulse(access, db(byte << 4), true);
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
        let answer_out = if access.is_write() {
            0
        } else {
            pace.meeting(profile.read_delay + Time::from_ps(1))
        };
        let high = pace.meeting(profile.enable_high).max(answer_out).max(1);
        // How long before the fall each is set. With no limit, DB goes with RS; for a read it is released as R/W goes high.
        let address_lead = high + pace.meeting(profile.address_setup);
        let has_own_lead = access.is_write() && profile.data_setup > Time::ZERO;
        let data_lead = if has_own_lead {
            pace.meeting(profile.data_setup)
        } else {
            address_lead
        };

        let earliest = [
            self.next_rise + high,
            self.powered_by,
            if access == Access::ReadStatus {
                0
            } else {
                self.executed_by.max(self.quiet_until)
            },
            if address == self.address.value {
                0
            } else {
                self.address.until + address_lead
            },
            if db == self.data.value {
                0
            } else {
                self.data.until + data_lead
            },
        ];
        let fall = earliest.into_iter().fold(0, Ticks::max)
            + pace.covering(std::mem::take(&mut self.delay));
        let rise = fall - high;

        let mut changes = vec![(rise, Change::Enable(true)), (fall, Change::Enable(false))];
        if let Some(set) = fall
            .checked_sub(address_lead)
            .filter(|set| *set >= self.address.until && !continues)
        {
            changes.extend([
                (self.address.until, Change::Address(AT_REST)),
                (set, Change::Address(address)),
            ]);
        }
        if let Some(set) = fall
            .checked_sub(data_lead)
            .filter(|set| *set >= self.data.until)
        {
            changes.extend([
                (self.data.until, Change::Data(Bus::FLOATING)),
                (set, Change::Data(db)),
            ]);
        }
        self.apply(changes);

        let after_fall = |limit: Time| fall + pace.meeting(limit).max(1);
        self.address = Held {
            value: address,
            until: after_fall(profile.address_hold),
        };
        self.data = Held {
            value: db,
            until: after_fall(if access.is_write() {
                profile.data_hold
            } else {
                profile.read_hold
            }),
        };
        self.next_rise =
            after_fall(profile.enable_low).max(rise + pace.meeting(profile.enable_cycle));
        (self.last_rise, self.last_fall) = (rise, fall);
    }

    /// Of two changes to the same lines at one tick, the later in the list wins.
    fn apply(&mut self, mut changes: Vec<(Ticks, Change)>) {
        changes.sort_by_key(|(tick, _)| *tick);
        for at_once in changes.chunk_by(|a, b| a.0 == b.0) {
            let mut pins = self.waveform.pins();
            for (_, change) in at_once {
                match *change {
                    Change::Enable(high) => pins.e = Level::from(high),
                    Change::Address((rs, rw)) => (pins.rs, pins.rw) = (rs.into(), rw.into()),
                    Change::Data(db) => pins.db = db,
                }
            }
            self.waveform.push(self.pace.time_of(at_once[0].0), pins);
        }
    }

    /// The limit that the waveform has passed, and what to do.
    fn excess(&self) -> Option<(String, &'static str)> {
        if self.pace.time_of(self.idle_from()) + self.delay > LONGEST {
            return Some((
                "the waveform is over the limit of one hour".into(),
                "shorten its waits",
            ));
        }
        let help = "split the script, or read the busy flag less often, as with `poll every 20us`";
        (self.waveform.changes().len() > MAX_CHANGES).then(|| {
            (
                format!("the waveform is over the limit of {MAX_CHANGES} pin changes"),
                help,
            )
        })
    }

    fn idle_from(&self) -> Ticks {
        [
            self.executed_by,
            self.quiet_until,
            self.next_rise,
            self.address.until,
            self.data.until,
        ]
        .into_iter()
        .fold(0, Ticks::max)
    }

    fn finish(mut self) -> Waveform {
        self.apply(vec![
            (self.address.until, Change::Address(AT_REST)),
            (self.data.until, Change::Data(Bus::FLOATING)),
        ]);
        self.waveform.end = self
            .pace
            .time_of(self.idle_from() + self.pace.covering(self.delay));
        self.waveform
    }
}
