//! The waits between transfers: after power-on, and for each execution time.

use super::fault::{Fault, Polling};
use super::tally::Tallies;
use super::{Interval, Limit, Moment, Rule};
use crate::model::{
    Access, Blocker, Edge, Feature, Instruction, Part, Pulse, Setup, Time, Transfer, Work,
};

#[derive(Debug, Default)]
pub(super) struct Waits {
    has_risen: bool,
    /// The last transfer that would have made the LCD busy had none been dropped, until the next one begins.
    last_meant: Option<(Time, Work)>,
    /// The last transfer that was taken from a single pulse.
    last_whole: u64,
    polled_since_write: bool,
    dropping_under: Option<Rule>,
    /// Whether the driver ever read the busy flag, so that its timing may depend on the LCD's.
    pub polls: bool,
}

impl Waits {
    /// `meant` is what an LCD that is never busy made of the same step.
    pub(super) fn step(
        &mut self,
        moment: &Moment,
        meant: &Moment,
        setup: &Setup,
        tallies: &mut Tallies,
    ) {
        self.has_risen |= moment.edge == Some(Edge::Rise);
        let Some(pulse) = moment.pulse() else { return };
        let access = Access::of(pulse.pins);
        if !access.is_write() && !setup.profile.has(Feature::Reads) {
            return;
        }
        if access == Access::ReadStatus {
            (self.polls, self.polled_since_write) = (true, true);
            return;
        }
        self.power_on(pulse, moment.transfer, setup, tallies);
        self.execution(pulse, moment.transfer, tallies);
        // Margins follow the meant transfers, so that one dropped write does not hide the waits after it.
        if let Some((since, work)) = self.last_meant.take() {
            let interval = Interval {
                measured: pulse.time - since,
                required: setup.execution_time(work),
            };
            tallies.measure(pulse.time, Limit::Execution(work), interval, Some(work));
        }
        let meant = meant.transfer_done();
        self.last_meant = meant
            .and_then(|transfer| transfer.access.work(transfer.byte))
            .map(|work| (pulse.time, work));
    }

    pub(super) fn has_dropped(&self) -> bool {
        self.dropping_under.is_some()
    }

    fn power_on(&mut self, pulse: &Pulse, transfer: u64, setup: &Setup, tallies: &mut Tallies) {
        let since_power = |required| Interval {
            measured: setup.powered_for + pulse.time,
            required,
        };
        let (reset, wait) = (setup.profile.internal_reset, setup.profile.power_on_wait);
        let in_reset = tallies.measure(pulse.time, Limit::InternalReset, since_power(reset), None);
        let too_soon = tallies.measure(pulse.time, Limit::PowerOn, since_power(wait), None);
        if in_reset || too_soon {
            // The fix is the whole wait, even where the fault is that the reset was still running.
            let (limit, interval) = (
                if in_reset {
                    Limit::InternalReset
                } else {
                    Limit::PowerOn
                },
                since_power(wait.max(reset)),
            );
            let fault = if self.has_risen {
                Fault::Short(limit, interval)
            } else {
                Fault::StrayFirstFall(limit, interval)
            };
            tallies.add(pulse.time, Some(transfer), fault);
        }
    }

    fn execution(&mut self, pulse: &Pulse, number: u64, tallies: &mut Tallies) {
        match pulse.blocker {
            Some(Blocker::InternalReset) => self.dropping_under = Some(Rule::PowerOnWait),
            Some(Blocker::Executing(executing)) => {
                self.dropping_under = Some(Rule::WriteWhileBusy);
                tallies.add(pulse.time, Some(number), self.busy_fault(pulse, executing));
            }
            None => {}
        }
        match (pulse.transfer, self.dropping_under) {
            (Some(transfer), Some(rule)) if transfer.dropped => tallies.add_lost(rule, transfer),
            (Some(transfer), _) if pulse.part == Part::Whole => self.last_whole = transfer.number,
            _ => {}
        }
        self.polled_since_write &= pulse.transfer.is_none();
    }

    fn busy_fault(&self, pulse: &Pulse, executing: Transfer) -> Fault {
        let is_function_set = matches!(
            executing.instruction(),
            Some(Instruction::FunctionSet { .. })
        );
        let on_four_lines = pulse.part != Part::Whole || pulse.pins.db.floating_lines() == 0x0F;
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
                (true, Part::Whole) => Polling::Unheeded,
                (true, _) => Polling::UnheededInNibbles,
            },
        }
    }
}
