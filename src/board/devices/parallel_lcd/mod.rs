//! An LCD wired straight to the design, by E, RS, R/W and DB7-0.

use super::device::{Device, LcdPort};
use crate::board::stimulus::InputLevels;
use crate::board::timeline::TimeMap;
use crate::circuit::{Pin, PinMap};
use crate::model::{Bus, Level, Pins, Time};
use crate::sim::{Drive, OutputEnable, Trigger, WatchedNet};

/// DB0-7 are nets 0-7, and the control pins follow them.
const DB_LINES: u8 = 8;
const RW: usize = 8;
const RS: usize = 9;
const E: usize = 10;
/// The weakest pull-up, 50 µA, takes about this long to charge a line.
const PULL_UP_TIME: Time = Time::from_us(5);

/// Who answers the design's reads.
#[derive(Clone, Copy)]
pub(crate) enum Reads {
    /// An HDL LCD inside the design, so the device stays off the bus.
    ByHdlLcd,
    /// Nobody, though the device is wired to the bus.
    Unanswered,
    /// The device, with a datasheet's timing: it drives DB from `delay` after a read starts until
    /// `hold` after it ends.
    Answered { delay: Time, hold: Time },
    /// As `Answered`, and DB goes high while R/W is high and E is low, as the LCD's pull-ups make it.
    /// The simulator then waits at every edge of E, so this is for short runs.
    PulledUp { delay: Time, hold: Time },
}

pub(crate) struct ParallelLcd {
    pins: PinMap,
    reads: Reads,
    timeline: TimeMap,
    /// When the pull-ups take DB high, while the bus is left to them.
    pulls_up_at: Option<u64>,
    is_pulled_up: bool,
}

impl ParallelLcd {
    pub(crate) fn new(pins: &PinMap, reads: Reads, timeline: TimeMap) -> Self {
        Self {
            pins: pins.clone(),
            reads,
            timeline,
            pulls_up_at: None,
            is_pulled_up: false,
        }
    }
}

impl Device for ParallelLcd {
    fn nets(&self) -> Vec<WatchedNet> {
        let pins = &self.pins;
        let has_db_inputs = pins.db_in.iter().any(Option::is_some);
        let enable = match &pins.db_enable {
            Some(enable) => Some(OutputEnable::Signal(enable.clone())),
            None if has_db_inputs => Some(OutputEnable::UnlessHigh(pins.rw.clone())),
            None => None,
        };
        let can_read = pins.rw != Pin::Tied(false);
        let is_shared = can_read && !has_db_inputs && !matches!(self.reads, Reads::ByHdlLcd);

        let mut nets = Vec::new();
        for (pin, read_back) in pins.db.iter().zip(&pins.db_in) {
            nets.push(WatchedNet {
                pin: pin.clone(),
                enable: enable.clone(),
                is_shared,
                read_back: read_back.clone(),
            });
        }
        for pin in [&pins.rw, &pins.rs, &pins.e] {
            nets.push(WatchedNet::output(pin.clone()));
        }
        nets
    }

    fn strobe(&self) -> Option<usize> {
        Some(E)
    }

    fn wake_nets(&self) -> Vec<usize> {
        match self.reads {
            Reads::PulledUp { .. } => vec![E, RW],
            _ => Vec::new(),
        }
    }

    fn trigger(&self) -> Option<Trigger> {
        let (delay, hold) = match self.reads {
            Reads::ByHdlLcd | Reads::Unanswered => (0, 1),
            Reads::Answered { delay, hold } | Reads::PulledUp { delay, hold } => {
                // A picosecond early, so that a clock edge at exactly tDDR finds the answer there.
                let early = self.timeline.span(delay).saturating_sub(1);
                (early.max(1), hold.as_ps().max(1))
            }
        };
        Some(Trigger {
            pattern: vec![(E, true), (RW, true)],
            delay,
            hold,
        })
    }

    fn on_change(&mut self, time: u64, levels: &[Level], lcd: &mut dyn LcdPort) {
        let is_left_free = levels[RW] == Level::High && levels[E] == Level::Low;
        if !is_left_free {
            self.pulls_up_at = None;
        } else if self.pulls_up_at.is_none() && matches!(self.reads, Reads::PulledUp { .. }) {
            let charged = self.timeline.lcd_time(time) + PULL_UP_TIME;
            self.pulls_up_at = Some(self.timeline.input_time(charged));
        }

        let mut db = Bus::FLOATING;
        for line in 0..DB_LINES {
            db = db.with(line, levels[usize::from(line)]);
        }
        lcd.set_pins(Pins {
            e: levels[E],
            rs: levels[RS],
            rw: levels[RW],
            db,
        });
    }

    fn on_trigger(&mut self, time: u64, lcd: &dyn LcdPort) -> Drive {
        // Every trigger comes a picosecond before the change that it is about.
        let change_at = time + 1;
        let lcd_time = self.timeline.lcd_time(change_at);
        let origin = self.timeline.origin();
        let again = if time <= origin {
            // During the reset the LCD's time stands still, so ask again when it starts.
            Some(origin - time + 1)
        } else {
            let next_change = lcd.next_output_change(lcd_time);
            next_change.map(|next| self.timeline.simulated(next).saturating_sub(change_at))
        };
        let bus = lcd.output(lcd_time);
        Drive {
            levels: (0..DB_LINES).map(|line| bus.level(line)).collect(),
            again,
        }
    }

    fn next_alarm(&self) -> Option<u64> {
        if self.is_pulled_up {
            None
        } else {
            self.pulls_up_at
        }
    }

    fn on_alarm(&mut self, time: u64, _inputs: &mut InputLevels) {
        self.is_pulled_up = self.pulls_up_at.is_some_and(|at| at <= time);
    }

    fn levels(&self) -> Vec<Level> {
        let count = if self.is_pulled_up { DB_LINES } else { 0 };
        vec![Level::High; count.into()]
    }
}
