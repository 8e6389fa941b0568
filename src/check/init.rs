//! Initialisation by instruction (datasheet, pp. 45-46).

use super::details::InitStep;
use super::fault::Fault;
use super::fault_log::FaultLog;
use super::{Interval, Limit};
use crate::model::{Access, Feature, InitFlow, Instruction, Profile, Transfer};

#[derive(Debug)]
pub(super) struct InitCheck {
    /// The first three writes.
    opening: Vec<Transfer>,
    /// What the flow still needs, in order up to the Function set and in any order after it.
    remaining: Vec<InitStep>,
}

impl InitCheck {
    pub(super) fn new(profile: &Profile) -> Self {
        let openings = match profile.flow {
            InitFlow::Hitachi => 3,
            InitFlow::Sitronix => 1,
            InitFlow::Samsung => 0,
        };
        let later_steps = [
            InitStep::FunctionSet,
            InitStep::DisplayControl,
            InitStep::Clear,
            InitStep::EntryMode,
        ];
        let mut remaining = Vec::new();
        if !profile.has_internal_reset() {
            remaining.extend((1..=openings).map(InitStep::Opening));
            remaining.extend(later_steps);
        }
        Self {
            opening: Vec::new(),
            remaining,
        }
    }

    /// Takes each write that the LCD executed.
    pub(super) fn write(&mut self, transfer: Transfer, profile: &Profile, faults: &mut FaultLog) {
        if self.opening.len() < 3 {
            self.opening.push(transfer);
            self.opening_waits(profile, faults);
        }
        let Some(&wanted) = self.remaining.first() else {
            return;
        };
        let done = step_done(transfer, wanted, profile);
        let in_order = matches!(wanted, InitStep::Opening(_) | InitStep::FunctionSet);
        // Further Function sets do no harm while the real one is awaited: the switch to 4 bits is
        // one.
        let harmless = wanted == InitStep::FunctionSet
            && matches!(
                transfer.instruction(),
                Some(Instruction::FunctionSet { .. })
            );
        if transfer.access == Access::WriteData || (in_order && done != Some(wanted) && !harmless) {
            faults.add(
                transfer.time,
                Some(transfer.number),
                Fault::InitSequence {
                    wanted,
                    got: transfer,
                },
            );
            self.remaining.clear();
        }
        self.remaining.retain(|step| Some(*step) != done);
    }

    fn opening_waits(&self, profile: &Profile, faults: &mut FaultLog) {
        if self.opening.len() < 3 || !self.opening.iter().all(|transfer| is_opening(*transfer)) {
            return;
        }
        let limits = [Limit::FirstInitWait, Limit::SecondInitWait]
            .into_iter()
            .zip(profile.init_waits);
        for (pair, (limit, required)) in self.opening.windows(2).zip(limits) {
            let interval = Interval {
                measured: pair[1].time - pair[0].time,
                required,
            };
            faults.require(pair[1].time, pair[1].number, limit, interval, None);
        }
    }
}

fn is_opening(transfer: Transfer) -> bool {
    matches!(
        transfer.instruction(),
        Some(Instruction::FunctionSet {
            eight_bit: true,
            ..
        })
    )
}

/// The step of the flow that `transfer` completes, while `wanted` is the next one due.
fn step_done(transfer: Transfer, wanted: InitStep, profile: &Profile) -> Option<InitStep> {
    if matches!(wanted, InitStep::Opening(_)) {
        return if is_opening(transfer) {
            Some(wanted)
        } else {
            None
        };
    }
    match transfer.instruction()? {
        Instruction::FunctionSet { two_lines, .. }
            if two_lines || profile.has(Feature::OneLine) =>
        {
            Some(InitStep::FunctionSet)
        }
        Instruction::DisplayControl { .. } => Some(InitStep::DisplayControl),
        Instruction::Clear => Some(InitStep::Clear),
        Instruction::EntryMode { .. } => Some(InitStep::EntryMode),
        _ => None,
    }
}
