//! Builds waveforms for the unit tests of the model and the checks.

use crate::model::{Bus, Lcd, Level, Pins, Profile, Setup, Time};

pub(crate) fn ns(count: u64) -> Time {
    Time::from_ns(count)
}

pub(crate) fn us(count: u64) -> Time {
    Time::from_us(count)
}

pub(crate) fn ms(count: u64) -> Time {
    Time::from_ms(count)
}

pub(crate) fn setup(profile: &str) -> Setup {
    Setup {
        profile: Profile::builtin(profile).unwrap(),
        ..Setup::default()
    }
}

/// A driver that meets every profile's limits with room to spare, unless it is told otherwise. A
/// pulse takes 2 µs and ends as E falls.
#[derive(Clone)]
pub(crate) struct Wave {
    pub steps: Vec<(Time, Pins)>,
    /// The time of the last step.
    pub now: Time,
    pins: Pins,
    four_bit: bool,
    /// The time from E's last fall to the next, where a test sets it.
    gap: Option<Time>,
    /// The same time where the test does not set it.
    usual_gap: Time,
}

impl Wave {
    /// All pins low at time 0. The first pulse ends at 50 ms.
    pub(crate) fn new() -> Self {
        Self::starting(Pins::write(false, false, 0))
    }

    pub(crate) fn starting(pins: Pins) -> Self {
        Self {
            steps: vec![(Time::ZERO, pins)],
            now: Time::ZERO,
            pins,
            four_bit: false,
            gap: None,
            usual_gap: ms(50),
        }
    }

    /// The datasheet's 8-bit flow, ending with two lines and the display on.
    pub(crate) fn ready() -> Self {
        Self::new()
            .cmd(0x30)
            .gap(ms(5))
            .cmd(0x30)
            .gap(us(200))
            .cmds(&[0x30, 0x38, 0x08, 0x01, 0x06, 0x0C])
    }

    /// Like [`ready`](Self::ready), for 4-bit wiring.
    pub(crate) fn ready_in_nibbles() -> Self {
        Self::new()
            .switch_to_nibbles()
            .cmds(&[0x28, 0x08, 0x01, 0x06, 0x0C])
    }

    pub(crate) fn switch_to_nibbles(self) -> Self {
        self.nibble(false, 3)
            .gap(ms(5))
            .nibble(false, 3)
            .gap(us(200))
            .nibble(false, 3)
            .nibble(false, 2)
            .in_nibbles()
    }

    pub(crate) fn in_nibbles(mut self) -> Self {
        self.four_bit = true;
        self
    }

    /// Makes the next pulse end exactly `gap` after the present.
    pub(crate) fn gap(mut self, gap: Time) -> Self {
        self.gap = Some(gap);
        self
    }

    /// Changes pins `delay` after the last change.
    pub(crate) fn after(mut self, delay: Time, change: impl FnOnce(&mut Pins)) -> Self {
        self.now += delay;
        change(&mut self.pins);
        self.steps.push((self.now, self.pins));
        self
    }

    pub(crate) fn e(self, delay: Time, high: bool) -> Self {
        self.after(delay, |pins| pins.e = high.into())
    }

    pub(crate) fn pulse(mut self, pins: Pins) -> Self {
        let lead = self.gap.take().unwrap_or(self.usual_gap) - us(2);
        self.usual_gap = us(100);
        self.after(lead, |now| {
            *now = Pins {
                e: Level::Low,
                ..pins
            }
        })
        .e(us(1), true)
        .e(us(1), false)
    }

    pub(crate) fn nibble(self, rs: bool, nibble: u8) -> Self {
        self.pulse(Pins::write(false, rs, Bus::driving(nibble << 4, 0xF0)))
    }

    fn byte(self, rs: bool, byte: u8) -> Self {
        if self.four_bit {
            self.nibble(rs, byte >> 4)
                .gap(us(3))
                .nibble(rs, byte & 0x0F)
        } else {
            self.pulse(Pins::write(false, rs, byte))
        }
    }

    pub(crate) fn cmd(self, byte: u8) -> Self {
        let mut wave = self.byte(false, byte);
        if matches!(byte, 1..=3) {
            wave.usual_gap = ms(3);
        }
        wave
    }

    pub(crate) fn cmds(mut self, bytes: &[u8]) -> Self {
        for byte in bytes {
            self = self.cmd(*byte);
        }
        self
    }

    pub(crate) fn data(mut self, bytes: impl AsRef<[u8]>) -> Self {
        for byte in bytes.as_ref() {
            self = self.byte(true, *byte);
        }
        self
    }

    pub(crate) fn read(self, rs: bool) -> Self {
        let wave = self.pulse(Pins::read(false, rs));
        if wave.four_bit {
            wave.gap(us(3)).pulse(Pins::read(false, rs))
        } else {
            wave
        }
    }

    pub(crate) fn lcd(&self, setup: Setup) -> Lcd {
        let mut lcd = Lcd::new(setup);
        for &(time, pins) in &self.steps {
            lcd.apply(time, pins);
        }
        lcd
    }

    /// What the default LCD had on DB as each read pulse ended.
    pub(crate) fn answers(&self) -> Vec<u8> {
        let mut lcd = Lcd::new(Setup::default());
        let mut answers = Vec::new();
        for &(time, pins) in &self.steps {
            let db = lcd.output(time - Time::from_ps(1));
            if pins.e == Level::Low && lcd.pins().e == Level::High && lcd.pins().rw == Level::High {
                answers.push(db.sampled() & !db.floating_lines());
            }
            lcd.apply(time, pins);
        }
        answers
    }
}
