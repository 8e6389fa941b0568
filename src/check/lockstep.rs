//! Compares an HDL model of the LCD with the reference, step by step.

use super::fault::Fault;
use super::tally::Tallies;
use super::{Interval, Moment, Rule};
use crate::model::{Access, Bus, Lcd, Level, Pins, Time, Transfer};

/// The bundled HDL models wait a moment for the deltas of a time step to settle.
const SETTLING: Time = Time::from_ps(10);

/// The rules that the bundled HDL models count, in the order of their `fault_count` array.
const COUNTED_RULES: [Rule; 9] = [
    Rule::EnablePulseWidth,
    Rule::EnableCycleTime,
    Rule::AddressSetup,
    Rule::AddressHold,
    Rule::DataSetup,
    Rule::DataHold,
    Rule::WriteWhileBusy,
    Rule::PowerOnWait,
    Rule::InitWait,
];

/// What is known of an HDL LCD's state. Bytes are [`Bus`] values so that they can hold X.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Probe {
    /// Bit 7 is not compared.
    pub ac: Option<Bus>,
    /// 80 cells, row after row.
    pub ddram: Option<Vec<Bus>>,
    pub cgram: Option<Vec<Bus>>,
    pub busy: Option<Level>,
    /// Only the bundled models have these. They are compared after every change of the pins; any other LCD may take its execution
    /// time to update, and is compared when the next transfer comes.
    pub fault_counts: Option<[u32; 9]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Difference {
    Ac {
        hdl: Bus,
        model: u8,
    },
    Ddram {
        address: u8,
        hdl: Bus,
        model: u8,
    },
    Cgram {
        address: u8,
        hdl: Bus,
        model: u8,
    },
    ReadData {
        hdl: Bus,
        model: Bus,
    },
    /// `still_busy`: the HDL LCD's time is only a lower bound.
    BusyTime {
        interval: Interval,
        still_busy: bool,
    },
    Verdict {
        rule: Rule,
        hdl: u64,
        model: u64,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Divergence {
    /// The last transfer before it; none before the first.
    pub after: Option<Transfer>,
    pub difference: Difference,
}

impl Divergence {
    pub(super) fn interval(&self) -> Option<Interval> {
        match self.difference {
            Difference::BusyTime { interval, .. } => Some(interval),
            _ => None,
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Lockstep {
    probe: Option<Probe>,
    last_step: Time,
    last_transfer: Option<Transfer>,
    /// The transfer that last made the model busy.
    executing: Option<Transfer>,
    /// Whether the HDL LCD's busy flag has since dropped when it should.
    finished_on_time: bool,
    /// When the model's busy time was to end, as of the step before the last.
    earlier_busy_end: Time,
    uncompared: bool,
    pub comparisons: u64,
    /// When the divergence was noticed. Nothing is compared after it.
    pub diverged: Option<Time>,
}

impl Lockstep {
    /// Takes the HDL LCD's state once the step at `time` has settled.
    pub(super) fn observe(&mut self, time: Time, probe: Probe, lcd: &Lcd, tallies: &mut Tallies) {
        let was_busy = self
            .probe
            .as_ref()
            .is_some_and(|probe| probe.busy == Some(Level::High));
        if was_busy && probe.busy != Some(Level::High) {
            let is_now = |end: Time| (time - end).max(end - time) <= SETTLING;
            self.finished_on_time = is_now(lcd.busy_until());
            // A write may come at the very instant that the last one ends.
            if !self.finished_on_time && !is_now(self.earlier_busy_end) {
                self.diverge_in_busy_time(time, time, false, lcd, tallies);
            }
        }
        self.probe = Some(probe);
    }

    /// Compares the states as they stood just before `time`, when the pins become `next` or, with none, the run ends.
    pub(super) fn compare(
        &mut self,
        time: Time,
        next: Option<Pins>,
        lcd: &Lcd,
        tallies: &mut Tallies,
    ) {
        self.earlier_busy_end = lcd.busy_until();
        let Some(probe) = &self.probe else { return };
        let falls = lcd.pins().e == Level::High && next.is_some_and(|pins| pins.e == Level::Low);
        let exact = probe.fault_counts.is_some();
        let due = if exact {
            time - self.last_step > SETTLING
        } else {
            (falls || next.is_none()) && !lcd.is_busy(time)
        };
        if self.diverged.is_some() || !due {
            return;
        }
        self.comparisons += u64::from(std::mem::take(&mut self.uncompared));
        let state = state_difference(probe, lcd, if exact { Time::MAX } else { time });
        let verdict = probe
            .fault_counts
            .and_then(|counts| verdict_difference(counts, tallies));
        let never_busy = probe.busy.is_some_and(|busy| busy != Level::High)
            && !self.finished_on_time
            && lcd.busy_until() > SETTLING;
        // A busy flag that is late is left until it drops, so that the message can say by how much, but not past the next transfer.
        let overdue = probe.busy == Some(Level::High)
            && !lcd.is_busy(time - SETTLING)
            && (falls || next.is_none());
        if let Some(difference) = verdict {
            self.diverge(
                time,
                self.last_step,
                self.last_transfer,
                difference,
                tallies,
            );
        } else if let Some(difference) = state {
            let at = self
                .last_transfer
                .map_or(Time::ZERO, |transfer| transfer.time);
            self.diverge(time, at, self.last_transfer, difference, tallies);
        } else if never_busy || overdue {
            self.diverge_in_busy_time(
                time,
                if overdue { time } else { Time::ZERO },
                overdue,
                lcd,
                tallies,
            );
        }
    }

    /// Takes a step of the pins. `answer` is what the model had on DB just before it, unless that was about to change.
    pub(super) fn step(&mut self, moment: &Moment, answer: Option<Bus>, tallies: &mut Tallies) {
        self.last_step = moment.time;
        let Some(pulse) = moment.pulse() else { return };
        if let Some(transfer) = pulse.transfer {
            (self.last_transfer, self.uncompared) = (Some(transfer), true);
            if transfer.busy_for > Time::ZERO {
                (self.executing, self.finished_on_time) = (Some(transfer), false);
            }
        }
        let (hdl, lines) = (pulse.pins.db, pulse.part.lines());
        let exact = self
            .probe
            .as_ref()
            .map(|probe| probe.fault_counts.is_some());
        // Another LCD may well finish sooner than the datasheet's worst case, so its status is not compared.
        let comparable =
            exact.is_some_and(|exact| exact || Access::of(pulse.pins) == Access::ReadData);
        if let Some(model) = answer.filter(|_| comparable && pulse.answer.is_some())
            && hdl.lines_differing_from(model) & lines != 0
        {
            let difference = Difference::ReadData { hdl, model };
            self.diverge(
                moment.time,
                moment.time,
                self.last_transfer,
                difference,
                tallies,
            );
        }
    }

    /// What the model answers just before `time`, unless an HDL LCD could fairly still show the value before.
    pub(super) fn steady_answer(lcd: &Lcd, time: Time) -> Option<Bus> {
        Some(lcd.output(time - Time::from_ps(1)))
            .filter(|answer| *answer == lcd.output(time - SETTLING))
    }

    /// `busy_until` is how long the HDL LCD is known to have been busy.
    fn diverge_in_busy_time(
        &mut self,
        now: Time,
        busy_until: Time,
        still_busy: bool,
        lcd: &Lcd,
        tallies: &mut Tallies,
    ) {
        let start = self.executing.map_or(Time::ZERO, |transfer| transfer.time);
        let interval = Interval {
            measured: busy_until - start,
            required: lcd.busy_until() - start,
        };
        self.diverge(
            now,
            start,
            self.executing,
            Difference::BusyTime {
                interval,
                still_busy,
            },
            tallies,
        );
    }

    fn diverge(
        &mut self,
        now: Time,
        at: Time,
        after: Option<Transfer>,
        difference: Difference,
        tallies: &mut Tallies,
    ) {
        if self.diverged.is_none() {
            self.diverged = Some(now);
            tallies.add(
                at,
                after.map(|transfer| transfer.number),
                Fault::Divergence(Divergence { after, difference }),
            );
        }
    }
}

/// AC may have either its old or its new value while tADD runs at `time`.
fn state_difference(probe: &Probe, lcd: &Lcd, time: Time) -> Option<Difference> {
    let state = lcd.controller();
    let first_difference = |hdl: &Option<Vec<Bus>>, model: &[u8]| {
        let hdl = hdl
            .as_ref()?
            .iter()
            .copied()
            .chain(std::iter::repeat(Bus::UNKNOWN));
        hdl.zip(model.iter().copied())
            .enumerate()
            .find(|(_, (hdl, model))| *hdl != Bus::from(*model))
    };
    if let Some((cell, (hdl, model))) = first_difference(&probe.ddram, state.ddram()) {
        return Some(Difference::Ddram {
            address: state.address_of_cell(cell),
            hdl,
            model,
        });
    }
    if let Some((address, (hdl, model))) = first_difference(&probe.cgram, state.cgram()) {
        return Some(Difference::Cgram {
            address: address as u8,
            hdl,
            model,
        });
    }
    let hdl = probe.ac?.with(7, Level::Low);
    let matches = [state.ac(), lcd.visible_ac(time)]
        .map(Bus::from)
        .contains(&hdl);
    (!matches).then_some(Difference::Ac {
        hdl,
        model: state.ac(),
    })
}

fn verdict_difference(counts: [u32; 9], tallies: &Tallies) -> Option<Difference> {
    COUNTED_RULES
        .into_iter()
        .zip(counts)
        .find_map(|(rule, hdl)| {
            let (hdl, model) = (u64::from(hdl), tallies.count(rule));
            (hdl != model).then_some(Difference::Verdict { rule, hdl, model })
        })
}
