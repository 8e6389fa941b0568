//! A driver that makes outcomes for the reports to draw.

use crate::check::{Judge, Options, Outcome};
use crate::model::{Bus, Pins, Time};

pub(super) struct TestDriver {
    pub judge: Judge,
    pub now: Time,
    pub is_four_bit: bool,
}

impl TestDriver {
    pub(super) fn new(options: Options) -> Self {
        let mut judge = Judge::new(options);
        judge.set_pins(Time::ZERO, Pins::write(false, false, 0));
        Self {
            judge,
            now: Time::from_ms(15),
            is_four_bit: false,
        }
    }

    /// A driver that has done the datasheet's 8-bit initialisation, with two lines and the display
    /// on.
    pub(super) fn initialised(options: Options) -> Self {
        let mut driver = Self::new(options);
        driver
            .command(0x30)
            .wait_us(4100)
            .command(0x30)
            .wait_us(100)
            .command(0x30);
        driver
            .command(0x38)
            .command(0x08)
            .command(0x01)
            .wait_us(2200)
            .command(0x06)
            .command(0x0C);
        driver
    }

    pub(super) fn set(&mut self, pins: Pins, then_ns: u64) -> &mut Self {
        self.judge.set_pins(self.now, pins);
        self.now += Time::from_ns(then_ns);
        self
    }

    pub(super) fn wait_us(&mut self, us: u64) -> &mut Self {
        self.now += Time::from_us(us);
        self
    }

    /// 200 ns of setup, 400 ns of E, and 600 ns of hold.
    pub(super) fn pulse(&mut self, pins: impl Fn(bool) -> Pins) -> &mut Self {
        self.set(pins(false), 200)
            .set(pins(true), 400)
            .set(pins(false), 600)
    }

    pub(super) fn write(&mut self, rs: bool, byte: u8) -> &mut Self {
        let buses = if self.is_four_bit {
            vec![Bus::driving(byte, 0xF0), Bus::driving(byte << 4, 0xF0)]
        } else {
            vec![byte.into()]
        };
        for bus in buses {
            self.pulse(|e| Pins::write(e, rs, bus));
        }
        self
    }

    pub(super) fn command(&mut self, byte: u8) -> &mut Self {
        self.write(false, byte).wait_us(60)
    }

    pub(super) fn text(&mut self, codes: &[u8]) -> &mut Self {
        for code in codes {
            self.write(true, *code).wait_us(60);
        }
        self
    }

    pub(super) fn poll(&mut self) -> &mut Self {
        loop {
            self.judge.advance(self.now);
            let was_busy = self.judge.lcd().is_busy(self.now);
            self.pulse(|e| Pins::read(e, false));
            if !was_busy {
                return self;
            }
        }
    }

    pub(super) fn finish(self) -> Outcome {
        self.judge.finish(self.now)
    }
}
