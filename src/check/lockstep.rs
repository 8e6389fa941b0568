//! Compares an HDL model of the LCD with the reference, step by step.

use super::details::{HdlDifference, HdlDivergence};
use super::fault::Fault;
use super::fault_log::FaultLog;
use super::{Interval, PinChange, Rule};
use crate::model::{Access, Bus, Lcd, Level, Pins, Time, Transfer};

/// The bundled HDL models wait a moment for the deltas of a time step to settle.
const SETTLING_TIME: Time = Time::from_ps(10);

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
    /// The address counter. Bit 7 is not compared.
    pub ac: Option<Bus>,
    /// 80 cells, row after row.
    pub ddram: Option<Vec<Bus>>,
    pub cgram: Option<Vec<Bus>>,
    pub busy: Option<Level>,
    /// How often each of `COUNTED_RULES` fired. Only the bundled models have these counts. Those
    /// models are compared after every change of the pins; any other LCD may take its execution
    /// time to update, and is compared when the next transfer comes.
    pub fault_counts: Option<[u32; 9]>,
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
    /// Whether a transfer has come since the last comparison.
    uncompared: bool,
    pub comparisons: u64,
    /// When the divergence was noticed. Nothing is compared after it.
    pub diverged: Option<Time>,
}

impl Lockstep {
    /// Takes the HDL LCD's state once the step at `time` has settled.
    pub(super) fn observe(&mut self, time: Time, probe: Probe, lcd: &Lcd, faults: &mut FaultLog) {
        let was_busy = self
            .probe
            .as_ref()
            .is_some_and(|probe| probe.busy == Some(Level::High));
        if was_busy && probe.busy != Some(Level::High) {
            let is_now = |end: Time| (time - end).max(end - time) <= SETTLING_TIME;
            self.finished_on_time = is_now(lcd.busy_until());
            // A write may come at the very instant that the last one ends.
            if !self.finished_on_time && !is_now(self.earlier_busy_end) {
                self.diverge_in_busy_time(time, time, false, lcd, faults);
            }
        }
        self.probe = Some(probe);
    }

    /// Compares the states as they were just before `time`, when the pins become `next` or, with
    /// none, the run ends.
    pub(super) fn compare(
        &mut self,
        time: Time,
        next: Option<Pins>,
        lcd: &Lcd,
        faults: &mut FaultLog,
    ) {
        self.earlier_busy_end = lcd.busy_until();
        let Some(probe) = &self.probe else { return };
        let transfer_or_end = match next {
            Some(pins) => lcd.pins().e == Level::High && pins.e == Level::Low,
            None => true,
        };
        let is_bundled = probe.fault_counts.is_some();
        let due = if is_bundled {
            time - self.last_step > SETTLING_TIME
        } else {
            transfer_or_end && !lcd.is_busy(time)
        };
        if self.diverged.is_some() || !due {
            return;
        }
        if self.uncompared {
            self.uncompared = false;
            self.comparisons += 1;
        }

        if let Some(counts) = probe.fault_counts
            && let Some(difference) = verdict_difference(counts, faults)
        {
            self.diverge(time, self.last_step, self.last_transfer, difference, faults);
            return;
        }
        let ac_time = if is_bundled { Time::MAX } else { time };
        if let Some(difference) = state_difference(probe, lcd, ac_time) {
            let at = time_or_zero(self.last_transfer);
            self.diverge(time, at, self.last_transfer, difference, faults);
            return;
        }
        let never_busy = probe.busy.is_some_and(|busy| busy != Level::High)
            && !self.finished_on_time
            && lcd.busy_until() > SETTLING_TIME;
        // A late busy flag is not reported until it drops, so that the message can say how late it
        // was. The next transfer ends that wait.
        let overdue = probe.busy == Some(Level::High)
            && !lcd.is_busy(time - SETTLING_TIME)
            && transfer_or_end;
        if overdue {
            self.diverge_in_busy_time(time, time, true, lcd, faults);
        } else if never_busy {
            self.diverge_in_busy_time(time, Time::ZERO, false, lcd, faults);
        }
    }

    /// Takes a step of the pins. `answer` is what the model had on DB just before it, unless that
    /// was about to change.
    pub(super) fn step(&mut self, moment: &PinChange, answer: Option<Bus>, faults: &mut FaultLog) {
        self.last_step = moment.time;
        let Some(pulse) = moment.pulse() else { return };
        if let Some(transfer) = pulse.transfer {
            self.last_transfer = Some(transfer);
            self.uncompared = true;
            if transfer.busy_for > Time::ZERO {
                self.executing = Some(transfer);
                self.finished_on_time = false;
            }
        }
        let (Some(probe), Some(model)) = (&self.probe, answer) else {
            return;
        };
        // An LCD that is not bundled may finish sooner than the datasheet's worst case, so its
        // status is not compared.
        let comparable = probe.fault_counts.is_some() || Access::of(pulse.pins) == Access::ReadData;
        let hdl = pulse.pins.db;
        let differs = hdl.lines_differing_from(model) & pulse.part.lines() != 0;
        if comparable && pulse.answer.is_some() && differs {
            let difference = HdlDifference::ReadData { hdl, model };
            self.diverge(
                moment.time,
                moment.time,
                self.last_transfer,
                difference,
                faults,
            );
        }
    }

    /// What the model answers just before `time`, unless an HDL LCD could fairly still show the
    /// value before.
    pub(super) fn steady_answer(lcd: &Lcd, time: Time) -> Option<Bus> {
        let answer = lcd.output(time - Time::from_ps(1));
        if answer == lcd.output(time - SETTLING_TIME) {
            Some(answer)
        } else {
            None
        }
    }

    /// `busy_until` is how long the HDL LCD is known to have been busy.
    fn diverge_in_busy_time(
        &mut self,
        now: Time,
        busy_until: Time,
        still_busy: bool,
        lcd: &Lcd,
        faults: &mut FaultLog,
    ) {
        let start = time_or_zero(self.executing);
        let interval = Interval {
            measured: busy_until - start,
            required: lcd.busy_until() - start,
        };
        self.diverge(
            now,
            start,
            self.executing,
            HdlDifference::BusyTime {
                interval,
                still_busy,
            },
            faults,
        );
    }

    /// Reports the first divergence, which began at `at` and was noticed at `now`.
    fn diverge(
        &mut self,
        now: Time,
        at: Time,
        after: Option<Transfer>,
        difference: HdlDifference,
        faults: &mut FaultLog,
    ) {
        if self.diverged.is_none() {
            self.diverged = Some(now);
            faults.add(
                at,
                after.map(|transfer| transfer.number),
                Fault::HdlDivergence(HdlDivergence { after, difference }),
            );
        }
    }
}

/// The time of `transfer`, or the start of the run if there was none.
fn time_or_zero(transfer: Option<Transfer>) -> Time {
    match transfer {
        Some(transfer) => transfer.time,
        None => Time::ZERO,
    }
}

/// The first difference in DDRAM, CGRAM or AC. AC may have either its old or its new value while
/// tADD runs at `time`.
fn state_difference(probe: &Probe, lcd: &Lcd, time: Time) -> Option<HdlDifference> {
    let state = lcd.controller();
    if let Some(ddram) = &probe.ddram
        && let Some((cell, hdl)) = first_differing_byte(ddram, state.ddram())
    {
        return Some(HdlDifference::Ddram {
            address: state.address_of_cell(cell),
            hdl,
            model: state.ddram()[cell],
        });
    }
    if let Some(cgram) = &probe.cgram
        && let Some((address, hdl)) = first_differing_byte(cgram, state.cgram())
    {
        return Some(HdlDifference::Cgram {
            address: address as u8,
            hdl,
            model: state.cgram()[address],
        });
    }
    let hdl = probe.ac?.with(7, Level::Low);
    if hdl == Bus::from(state.ac()) || hdl == Bus::from(lcd.visible_ac(time)) {
        return None;
    }
    Some(HdlDifference::Ac {
        hdl,
        model: state.ac(),
    })
}

/// The index at which two memories first differ, and the HDL's byte there. A missing byte is X.
fn first_differing_byte(hdl: &[Bus], model: &[u8]) -> Option<(usize, Bus)> {
    for (index, expected) in model.iter().enumerate() {
        let byte = hdl.get(index).copied().unwrap_or(Bus::UNKNOWN);
        if byte != Bus::from(*expected) {
            return Some((index, byte));
        }
    }
    None
}

/// The first rule that the HDL LCD and the model have counted differently.
fn verdict_difference(counts: [u32; 9], faults: &FaultLog) -> Option<HdlDifference> {
    for (rule, count) in COUNTED_RULES.into_iter().zip(counts) {
        let hdl = u64::from(count);
        let model = faults.count(rule);
        if hdl != model {
            return Some(HdlDifference::Verdict { rule, hdl, model });
        }
    }
    None
}
