//! The pin changes of a script, and the table of them that a testbench can read.

use crate::model::{Bus, Lcd, Level, Pins, Setup, Time};

const PS_PER_MS: u64 = Time::from_ms(1).as_ps();

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Waveform {
    changes: Vec<(Time, Pins)>,
    /// When the LCD is idle again, and any last `wait` is over.
    pub end: Time,
    pub(super) transfers: u64,
    /// Step indices, each with the number of transfers made by the time it was done.
    step_ends: Vec<(usize, u64)>,
}

impl Waveform {
    pub(super) fn new(initial: Pins) -> Self {
        Self {
            changes: vec![(Time::ZERO, initial)],
            end: Time::ZERO,
            transfers: 0,
            step_ends: Vec::new(),
        }
    }

    /// The driver's pins at each change, from time 0. DB floats wherever the driver has released
    /// it.
    pub(crate) fn changes(&self) -> &[(Time, Pins)] {
        &self.changes
    }

    /// The index of the step that made a transfer. Transfers count from 1, as in findings.
    pub(crate) fn step_of(&self, transfer: u64) -> Option<usize> {
        let index = self.step_ends.partition_point(|(_, made)| *made < transfer);
        let (step, _) = self.step_ends.get(index)?;
        Some(*step)
    }

    /// The text of `vectors.txt`: a line for each change and one for the end, under a heading that
    /// starts with `mark`. `docs/scripts.md` has the readers.
    pub(crate) fn vectors(&self, setup: &Setup, mark: &str) -> String {
        let mut table = format!(
            "// {mark}: time (ms + ps), E, RS, R/W, DB7-0, \
             and the LCD's answer where E falls in a read\n"
        );
        let mut lcd = Lcd::new(setup.clone());
        let end = match self.changes.last() {
            Some(&(time, pins)) if time < self.end => Some((self.end, pins)),
            _ => None,
        };
        for (time, pins) in self.changes.iter().copied().chain(end) {
            let falls = lcd.pins().e == Level::High && pins.e == Level::Low;
            let answer = if falls {
                lcd.output(time - Time::from_ps(1))
            } else {
                Bus::FLOATING
            };
            lcd.apply(time, pins);
            let [e, rs, rw] = [pins.e, pins.rs, pins.rw].map(Level::to_char);
            // VHDL reads only a capital Z.
            let buses = format!("{} {answer}", pins.db).to_uppercase();
            // The time is in two parts, since VHDL reads no number past 32 bits.
            let (ms, ps) = (time.as_ps() / PS_PER_MS, time.as_ps() % PS_PER_MS);
            table += &format!("{ms} ms {ps:09} ps {e} {rs} {rw} {buses}\n");
        }
        table
    }

    pub(super) fn pins(&self) -> Pins {
        self.changes[self.changes.len() - 1].1
    }

    pub(super) fn push(&mut self, time: Time, pins: Pins) {
        if pins != self.pins() {
            self.changes.push((time, pins));
        }
    }

    /// Records that `step` made the transfers since the last call.
    pub(super) fn end_step(&mut self, step: usize) {
        self.step_ends.push((step, self.transfers));
    }
}
