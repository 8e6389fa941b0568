//! Watches a VHDL design's run under GHDL, and ends it once a netlist can take over.
//!
//! Work is counted and never timed, so a design takes the same route on every machine.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::mpsc::{Receiver, Sender};

use super::pin_record::PinRecord;
use super::stimulus::ResetPulse;

/// A run that has taken this many cycles will probably need the netlist, so its build is begun.
const CYCLES_BEFORE_BUILD: u64 = 1_000_000;
/// The check ends here if it has seen [`ENOUGH_CHANGES`].
const MIN_CYCLES: u64 = 2_000_000;
/// A few seconds of GHDL's time, and past the power-on wait of most designs.
const MAX_CYCLES: u64 = 5_000_000;
/// About two screens of text.
const ENOUGH_CHANGES: usize = 300;
/// What it costs GHDL to send a change of the pins.
const CYCLES_PER_CHANGE: u64 = 30;

pub(super) type SharedPinRecord = Rc<RefCell<PinRecord>>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum CheckStage {
    /// The run may yet end by itself.
    Running,
    /// The run was stopped, for the netlist to take over.
    HandedOver,
    /// There is no netlist, so the run goes on to its end.
    NoNetlist,
}

/// All the attempts on the source share one check.
pub(super) struct SourceCheck {
    stage: Cell<CheckStage>,
    /// Takes one message, which starts the netlist's build.
    start_build: Cell<Option<Sender<()>>>,
    /// Gets a message once there is a netlist, and is closed if there can be none.
    has_netlist: Receiver<()>,
    records: RefCell<Vec<SharedPinRecord>>,
}

impl SourceCheck {
    pub(super) fn new(start_build: Sender<()>, has_netlist: Receiver<()>) -> Self {
        Self {
            stage: Cell::new(CheckStage::Running),
            start_build: Cell::new(Some(start_build)),
            has_netlist,
            records: RefCell::default(),
        }
    }

    pub(super) fn stage(&self) -> CheckStage {
        self.stage.get()
    }

    pub(super) fn start_build(&self) {
        if let Some(start) = self.start_build.take() {
            // Only a panic closes the other end, and the join reports that.
            let _ = start.send(());
        }
    }

    /// The record for one more attempt.
    pub(super) fn add_record(&self, pulse: Option<ResetPulse>) -> SharedPinRecord {
        let record = Rc::new(RefCell::new(PinRecord::new(pulse)));
        self.records.borrow_mut().push(Rc::clone(&record));
        record
    }

    /// Whether an attempt that has simulated `cycles` must stop here. Each attempt goes as far as
    /// the check allows, since the first to get there may have its reset at the wrong level.
    pub(super) fn is_over(&self, cycles: u64, record: &PinRecord) -> bool {
        let changes = record.change_count();
        let work = cycles + CYCLES_PER_CHANGE * changes as u64;
        if work >= CYCLES_BEFORE_BUILD {
            self.start_build();
        }
        if work < MIN_CYCLES || (work < MAX_CYCLES && changes < ENOUGH_CHANGES) {
            return false;
        }
        if self.stage() == CheckStage::Running {
            self.stage.set(match self.has_netlist.recv() {
                Ok(()) => CheckStage::HandedOver,
                Err(_) => CheckStage::NoNetlist,
            });
        }
        self.stage() == CheckStage::HandedOver
    }

    pub(super) fn into_records(self) -> Vec<PinRecord> {
        let shared = self.records.into_inner();
        shared.iter().map(|it| it.borrow().clone()).collect()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::channel;

    use super::*;
    use crate::model::{Bus, Level, Pins, Time};

    fn record_with(changes: u64) -> PinRecord {
        let mut record = PinRecord::new(None);
        for step in 0..=changes {
            let e = [Level::Low, Level::High][step as usize % 2];
            record.set_pins(
                Time::from_us(step),
                Pins { e, ..Pins::UNKNOWN },
                Bus::FLOATING,
            );
        }
        record
    }

    #[test]
    fn a_check_starts_the_build_early_and_ends_sooner_when_the_pins_are_busy() {
        let ((start, started), (made, has_netlist)) = (channel(), channel());
        let check = SourceCheck::new(start, has_netlist);
        let silent = record_with(0);
        assert!(!check.is_over(CYCLES_BEFORE_BUILD - 1, &silent));
        assert!(started.try_recv().is_err());
        assert!(!check.is_over(MAX_CYCLES - 1, &silent));
        assert!(started.try_recv().is_ok());
        made.send(()).unwrap();
        assert!(!check.is_over(MIN_CYCLES, &record_with(299)));
        assert!(check.is_over(MIN_CYCLES, &record_with(300)));
        assert!(check.is_over(MAX_CYCLES, &silent));
    }

    #[test]
    fn with_no_netlist_the_run_goes_on() {
        let ((start, _started), (_, has_netlist)) = (channel(), channel());
        let check = SourceCheck::new(start, has_netlist);
        assert!(!check.is_over(MAX_CYCLES, &record_with(0)));
        assert!(check.stage() == CheckStage::NoNetlist);
    }
}
