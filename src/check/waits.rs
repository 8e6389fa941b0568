//! The waits between transfers: after power-on, and for each execution time.

use super::details::Polling;
use super::fault::Fault;
use super::fault_log::FaultLog;
use super::{Interval, Limit, PinChange, Rule};
use crate::model::{
    Access, BusyCause, BytePart, Edge, ExecutionClass, Feature, Instruction, Pulse, Setup, Time,
    Transfer,
};

#[derive(Debug, Default)]
pub(super) struct WaitCheck {
    /// Whether E has ever risen.
    has_risen: bool,
    /// The last transfer that would have made the LCD busy had none been dropped, until the next
    /// one begins.
    last_intended: Option<(Time, ExecutionClass)>,
    /// The number of the last transfer that was taken from a single pulse.
    last_whole: u64,
    polled_since_write: bool,
    /// The rule that the latest dropped pulse broke.
    dropping_under: Option<Rule>,
    /// Whether the driver ever read the busy flag, so that its timing may depend on the LCD's.
    pub polls: bool,
}

impl WaitCheck {
    /// `intended` is what an LCD that is never busy made of the same step.
    pub(super) fn step(
        &mut self,
        moment: &PinChange,
        intended: &PinChange,
        setup: &Setup,
        faults: &mut FaultLog,
    ) {
        self.has_risen |= moment.edge == Some(Edge::Rise);
        let Some(pulse) = moment.pulse() else { return };
        let access = Access::of(pulse.pins);
        if !access.is_write() && !setup.profile.has(Feature::Reads) {
            return;
        }
        if access == Access::ReadStatus {
            self.polls = true;
            self.polled_since_write = true;
            return;
        }
        self.power_on(pulse, moment.transfer, setup, faults);
        self.execution(pulse, moment.transfer, faults);
        // Margins follow the intended transfers, so that one dropped write does not hide the waits
        // after it.
        if let Some((since, work)) = self.last_intended.take() {
            let interval = Interval {
                measured: pulse.time - since,
                required: setup.execution_time(work),
            };
            faults.measure(pulse.time, Limit::Execution(work), interval, Some(work));
        }
        if let Some(transfer) = intended.completed_transfer()
            && let Some(work) = transfer.access.work(transfer.byte)
        {
            self.last_intended = Some((pulse.time, work));
        }
    }

    fn power_on(&mut self, pulse: &Pulse, transfer: u64, setup: &Setup, faults: &mut FaultLog) {
        let since_power = |required| Interval {
            measured: setup.powered_for + pulse.time,
            required,
        };
        let (reset, wait) = (setup.profile.internal_reset, setup.profile.power_on_wait);
        let in_reset = faults.measure(pulse.time, Limit::InternalReset, since_power(reset), None);
        let too_soon = faults.measure(pulse.time, Limit::PowerOn, since_power(wait), None);
        if in_reset || too_soon {
            let limit = if in_reset {
                Limit::InternalReset
            } else {
                Limit::PowerOn
            };
            // The fix is the whole wait, even where the fault is that the reset was still running.
            let interval = since_power(wait.max(reset));
            let fault = if self.has_risen {
                Fault::Short(limit, interval)
            } else {
                Fault::StrayFirstFall(limit, interval)
            };
            faults.add(pulse.time, Some(transfer), fault);
        }
    }

    fn execution(&mut self, pulse: &Pulse, number: u64, faults: &mut FaultLog) {
        match pulse.blocker {
            Some(BusyCause::InternalReset) => self.dropping_under = Some(Rule::PowerOnWait),
            Some(BusyCause::Executing(executing)) => {
                self.dropping_under = Some(Rule::WriteWhileBusy);
                faults.add(pulse.time, Some(number), self.busy_fault(pulse, executing));
            }
            None => {}
        }
        match (pulse.transfer, self.dropping_under) {
            (Some(transfer), Some(rule)) if transfer.dropped => faults.add_lost(rule, transfer),
            (Some(transfer), _) if pulse.part == BytePart::Whole => {
                self.last_whole = transfer.number
            }
            _ => {}
        }
        self.polled_since_write &= pulse.transfer.is_none();
    }

    fn busy_fault(&self, pulse: &Pulse, executing: Transfer) -> Fault {
        let is_function_set = matches!(
            executing.instruction(),
            Some(Instruction::FunctionSet { .. })
        );
        let on_four_lines = pulse.part != BytePart::Whole || pulse.pins.db.floating_lines() == 0x0F;
        Fault::Busy {
            interval: Interval {
                measured: pulse.time - executing.time,
                required: executing.busy_for,
            },
            executing,
            was_single_nibble: is_function_set
                && on_four_lines
                && executing.number == self.last_whole,
            polling: match (self.polled_since_write, pulse.part) {
                (false, _) => Polling::None,
                (true, BytePart::Whole) => Polling::Ignored,
                (true, _) => Polling::IgnoredInNibbles,
            },
        }
    }
}
