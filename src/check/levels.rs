//! Levels that are not a clean 0 or 1: X where the LCD samples, and two drivers on DB.

use super::fault::Fault;
use super::fault_log::FaultLog;
use super::{DataBus, Options, PinChange};
use crate::model::{Access, Bus, Edge, Pulse, Time};

#[derive(Debug, Default)]
pub(super) struct LevelCheck {
    contention_in_pulse: bool,
    data_moved_in_pulse: bool,
}

impl LevelCheck {
    /// `driven` is what the model had on DB just before the step.
    pub(super) fn step(
        &mut self,
        moment: &PinChange,
        driven: Bus,
        options: &Options,
        faults: &mut FaultLog,
    ) {
        let mut add = |fault| faults.add(moment.time, Some(moment.transfer), fault);
        if moment.before.e.known().is_some() && moment.pins.e.known().is_none() {
            add(Fault::UnknownEnable(moment.pins.e));
        }
        if let Some(pulse) = moment.pulse()
            && let Some(fault) = unknown_when_sampled(pulse)
        {
            add(fault);
        }
        let contention = match options.data_bus {
            // The answer lingers for tDHR after the read, too briefly to count as contention.
            DataBus::Driver => {
                is_reading(moment)
                    && (driven.floating_lines() | moment.before.db.floating_lines()) != 0xFF
            }
            DataBus::Wire => moment
                .pulse()
                .is_some_and(|pulse| self.wire_shows_contention(pulse, options)),
        };
        if contention && !self.contention_in_pulse {
            add(Fault::Contention(moment.before));
            self.contention_in_pulse = true;
        }
        self.data_moved_in_pulse |= moment.before.db != moment.pins.db;
        if moment.edge == Some(Edge::Rise) {
            *self = Self {
                contention_in_pulse: false,
                data_moved_in_pulse: moment.before.db != moment.pins.db,
            };
        }
    }

    /// On a shared wire the drivers cannot be told apart. Contention shows as X, or as a byte that
    /// stayed on DB and is not the answer.
    fn wire_shows_contention(&self, pulse: &Pulse, options: &Options) -> bool {
        let (db, lines) = (pulse.pins.db, pulse.part.lines());
        let Some(answer) = pulse.answer else {
            return false;
        };
        if db.unknown_lines() & lines != 0 {
            return true;
        }
        // All 0 is how a two-state simulator shows a free bus, and all 1 how pull-ups do.
        let value = db.sampled() & lines;
        let has_other_lcd = options.hdl_lcd || options.setup.sample_period > Time::ZERO;
        let busy_flag = if Access::of(pulse.pins) == Access::ReadStatus {
            0x80
        } else {
            0
        };
        !has_other_lcd
            && !self.data_moved_in_pulse
            && value != 0
            && value != lines
            && (value ^ answer) & !busy_flag != 0
    }
}

fn is_reading(moment: &PinChange) -> bool {
    moment.before.e.sampled() && moment.before.rw.sampled()
}

fn unknown_when_sampled(pulse: &Pulse) -> Option<Fault> {
    let pins = pulse.pins;
    let not_driven = pins.db.unknown_lines() | (pins.db.floating_lines() & 0xF0);
    let db_lines = if Access::of(pins).is_write() {
        not_driven & pulse.part.lines()
    } else {
        0
    };
    if db_lines == 0 && pins.rs.known().is_some() && pins.rw.known().is_some() {
        return None;
    }
    Some(Fault::UnknownSampled { pins, db_lines })
}
