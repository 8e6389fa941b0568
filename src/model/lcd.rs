//! The bus interface: E's edges, nibbles, the busy flag and read data.

use std::hash::{Hash, Hasher};

use super::{
    Access, Bus, BusyCause, BytePart, Controller, Edge, Feature, Level, Pins, Pulse, Screen, Setup,
    Time, Transfer, TransferWarning,
};

const BUSY_FLAG: u8 = 0x80;

/// An HD44780 seen from its pins.
#[derive(Clone, Debug)]
pub struct Lcd {
    setup: Setup,
    controller: Controller,
    pins: Pins,
    /// E's last known level.
    enable: Option<bool>,
    /// The first half of a byte, while the second is awaited.
    first_nibble: Option<FirstNibble>,
    high_nibble_latch: u8,
    busy_until: Time,
    busy_with: BusyCause,
    /// The AC that status reads show after a data access, and until when.
    old_ac: (u8, Time),
    /// When the read that is under way began.
    reading_since: Option<Time>,
    /// The answer that stays on DB after a read, and until when.
    held_answer: (Bus, Time),
    transfers: u64,
}

#[derive(Clone, Copy, Debug, Hash)]
struct FirstNibble {
    /// Whether the pulse came while the LCD was busy.
    early: bool,
    /// The high nibble of the answer, if the pulse was a read.
    read: u8,
}

impl Lcd {
    /// An LCD at time 0.
    pub fn new(setup: Setup) -> Self {
        Self {
            controller: Controller::new(&setup.profile),
            pins: Pins::UNKNOWN,
            enable: None,
            first_nibble: None,
            high_nibble_latch: 0,
            busy_until: setup.profile.internal_reset - setup.powered_for,
            busy_with: BusyCause::InternalReset,
            old_ac: (0, Time::ZERO),
            reading_since: None,
            held_answer: (Bus::FLOATING, Time::ZERO),
            transfers: 0,
            setup,
        }
    }

    /// An LCD that an earlier run left in 4-bit mode, perhaps after the high nibble of a byte.
    pub(crate) fn left_in_four_bit_mode(setup: Setup, high_nibble: Option<u8>) -> Self {
        let mut lcd = Self::new(setup);
        lcd.controller.eight_bit = false;
        if let Some(nibble) = high_nibble {
            lcd.first_nibble = Some(FirstNibble {
                early: false,
                read: 0,
            });
            lcd.high_nibble_latch = nibble << 4;
        }
        lcd
    }

    /// Gives the LCD its pins as they stand once the time step at `time` has settled. Times must
    /// not decrease.
    pub fn apply(&mut self, time: Time, pins: Pins) {
        self.step(time, pins);
    }

    /// What the LCD drives on DB at `time`, which is not before the last [`apply`](Self::apply).
    pub fn output(&self, time: Time) -> Bus {
        if let Some(valid) = self.answer_valid_at()
            && time >= valid
        {
            return Bus::driving(self.read_value(time), self.next_part().lines());
        }
        let (held, held_until) = self.held_answer;
        if time < held_until {
            held
        } else {
            Bus::FLOATING
        }
    }

    /// The first time after `time` at which [`output`](Self::output) may change while the pins do
    /// not.
    pub fn next_output_change(&self, time: Time) -> Option<Time> {
        let (_, held_until) = self.held_answer;
        let (_, old_ac_until) = self.old_ac;
        let changes: &[Time] = match self.answer_valid_at() {
            Some(valid) => &[valid, self.busy_until, old_ac_until, held_until],
            None => &[held_until],
        };
        changes
            .iter()
            .copied()
            .filter(|change| *change > time)
            .min()
    }

    /// The busy flag at `time`, which is not before the last [`apply`](Self::apply).
    pub fn is_busy(&self, time: Time) -> bool {
        time < self.busy_until
    }

    /// The registers and memories.
    pub fn controller(&self) -> &Controller {
        &self.controller
    }

    /// What the glass shows.
    pub fn screen(&self) -> Screen {
        Screen::new(&self.controller, &self.setup)
    }

    pub(crate) fn setup(&self) -> &Setup {
        &self.setup
    }

    pub(crate) fn pins(&self) -> Pins {
        self.pins
    }

    /// Hashes all that decides what the LCD makes of the writes after `time`.
    pub(crate) fn hash_state_at(&self, time: Time, hasher: &mut impl Hasher) {
        let busy_for = self.busy_until - time;
        (
            &self.controller,
            self.first_nibble,
            self.high_nibble_latch,
            busy_for,
        )
            .hash(hasher);
    }

    /// When the busy flag drops, or last dropped.
    pub(crate) fn busy_until(&self) -> Time {
        self.busy_until
    }

    /// AC as a status read shows it at `time`.
    pub(crate) fn visible_ac(&self, time: Time) -> u8 {
        let (old, until) = self.old_ac;
        if time < until {
            old
        } else {
            self.controller.ac()
        }
    }

    pub(crate) fn transfers(&self) -> u64 {
        self.transfers
    }

    /// How much of a byte the next pulse will carry.
    pub(crate) fn next_part(&self) -> BytePart {
        match (self.controller.eight_bit, self.first_nibble) {
            (true, _) => BytePart::Whole,
            (false, None) => BytePart::HighNibble,
            (false, Some(_)) => BytePart::LowNibble,
        }
    }

    /// Does the work of [`apply`](Self::apply), and returns the edge of E if there was one.
    pub(crate) fn step(&mut self, time: Time, pins: Pins) -> Option<Edge> {
        let enable = pins.e.known().or(self.enable);
        let reading =
            enable == Some(true) && pins.rw.sampled() && self.setup.profile.has(Feature::Reads);
        let last_instant = time - Time::from_ps(1);
        let answering = self
            .answer_valid_at()
            .is_some_and(|valid| valid <= last_instant);
        if answering && !reading {
            self.held_answer = (
                self.output(last_instant),
                time + self.setup.profile.read_hold,
            );
        }
        let edge = match (self.enable, enable) {
            (Some(false), Some(true)) => Some(Edge::Rise),
            (Some(true), Some(false)) => Some(Edge::Fall(self.latch(time, answering))),
            _ => None,
        };
        if reading {
            self.reading_since.get_or_insert(time);
        } else {
            self.reading_since = None;
        }
        self.pins = pins;
        self.enable = enable;
        edge
    }

    /// When the answer to the read that is under way becomes valid on DB.
    fn answer_valid_at(&self) -> Option<Time> {
        self.reading_since
            .map(|since| since + self.setup.profile.read_delay)
    }

    /// The selected register as it appears on DB: in 4-bit mode, the nibble whose turn it is, on
    /// DB7-4.
    fn read_value(&self, time: Time) -> u8 {
        let byte = if self.pins.rs.sampled() {
            self.controller.dr()
        } else if self.is_busy(time) {
            self.visible_ac(time) + BUSY_FLAG
        } else {
            self.visible_ac(time)
        };
        match self.next_part() {
            BytePart::Whole => byte,
            BytePart::HighNibble => byte & 0xF0,
            BytePart::LowNibble => byte << 4,
        }
    }

    /// Takes the pins as they were just before E fell at `time`.
    fn latch(&mut self, time: Time, answering: bool) -> Pulse {
        let pins = self.pins;
        let part = self.next_part();
        let access = Access::of(pins);
        let mut pulse = Pulse {
            time,
            pins,
            part,
            answer: None,
            blocker: None,
            transfer: None,
        };
        if !access.is_write() && !self.setup.profile.has(Feature::Reads) {
            let refused = Some(TransferWarning::Unsupported(Feature::Reads));
            pulse.transfer = Some(Transfer {
                remark: refused,
                ..self.new_transfer(time, access, 0, false)
            });
            return pulse;
        }
        let last_instant = time - Time::from_ps(1);
        let says_ready = access == Access::ReadStatus
            && part != BytePart::LowNibble
            && pins.db.level(7) == Level::Low;
        if self.setup.follow_busy_flag && says_ready {
            self.busy_until = self.busy_until.min(last_instant);
        }
        let value = if access.is_write() {
            pins.db.sampled() & part.lines()
        } else {
            self.read_value(last_instant)
        };
        let early = access != Access::ReadStatus && self.is_busy(time + self.setup.sample_period);
        let first_nibble = self.first_nibble.take();
        let already_early = first_nibble.is_some_and(|half| half.early);
        if answering {
            pulse.answer = Some(value);
        }
        if early && !already_early {
            pulse.blocker = Some(self.busy_with);
        }
        if part == BytePart::HighNibble {
            self.first_nibble = Some(FirstNibble {
                early,
                read: if access.is_write() { 0 } else { value },
            });
            if access.is_write() {
                self.high_nibble_latch = value;
            }
            return pulse;
        }
        let byte = match first_nibble {
            None => value,
            Some(_) if access.is_write() => self.high_nibble_latch + (value >> 4),
            Some(half) => half.read + (value >> 4),
        };
        let dropped = access != Access::ReadStatus && (early || already_early);
        let transfer = self.new_transfer(time, access, byte, dropped);
        pulse.transfer = Some(if dropped {
            transfer
        } else {
            self.execute(transfer)
        });
        pulse
    }

    /// Numbers a transfer and notes where AC points, before the transfer is executed.
    fn new_transfer(&mut self, time: Time, access: Access, byte: u8, dropped: bool) -> Transfer {
        self.transfers += 1;
        let (ram, address) = (self.controller.ram, self.controller.ac());
        Transfer {
            number: self.transfers,
            time,
            access,
            byte,
            ram,
            address,
            dropped,
            busy_for: Time::ZERO,
            remark: None,
        }
    }

    fn execute(&mut self, mut transfer: Transfer) -> Transfer {
        let Some(work) = transfer.access.work(transfer.byte) else {
            return transfer;
        };
        transfer.remark = match transfer.access {
            Access::Instruction => self.controller.execute(transfer.byte, &self.setup.profile),
            Access::WriteData => self.controller.write(transfer.byte),
            Access::ReadData | Access::ReadStatus => self.controller.finish_read(),
        };
        transfer.busy_for = self.setup.execution_time(work);
        self.busy_until = transfer.time + transfer.busy_for;
        self.busy_with = BusyCause::Executing(transfer);
        let old_ac_until = match transfer.access {
            Access::Instruction => Time::ZERO,
            _ => {
                let update_time = self.setup.profile.address_update;
                self.busy_until + self.setup.oscillator.scale(update_time)
            }
        };
        self.old_ac = (transfer.address, old_ac_until);
        transfer
    }
}
