//! Initialisation by instruction (datasheet, pp. 45-46).

use super::fault::Fault;
use super::tally::Tallies;
use super::{Interval, Limit};
use crate::model::{Access, Feature, Flow, Instruction, Profile, Transfer};

/// A step of the flow that an LCD with no internal reset needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum InitStep {
    /// One of the 8-bit Function sets that open it, counted from 1.
    Opening(usize),
    FunctionSet,
    DisplayControl,
    Clear,
    EntryMode,
}

#[derive(Debug)]
pub(super) struct Initialisation {
    /// The first three writes.
    opening: Vec<Transfer>,
    /// What the flow still needs, in order up to the Function set and in any order after it.
    remaining: Vec<InitStep>,
}

impl Initialisation {
    pub(super) fn new(profile: &Profile) -> Self {
        let openings = match profile.flow {
            Flow::Hitachi => 3,
            Flow::Sitronix => 1,
            Flow::Samsung => 0,
        };
        let rest = [
            InitStep::FunctionSet,
            InitStep::DisplayControl,
            InitStep::Clear,
            InitStep::EntryMode,
        ];
        let flow = (1..=openings).map(InitStep::Opening).chain(rest);
        Self {
            opening: Vec::new(),
            remaining: flow.filter(|_| !profile.has_internal_reset()).collect(),
        }
    }

    /// Takes each write that the LCD executed.
    pub(super) fn write(&mut self, transfer: Transfer, profile: &Profile, tallies: &mut Tallies) {
        if self.opening.len() < 3 {
            self.opening.push(transfer);
            self.opening_waits(profile, tallies);
        }
        let Some(&wanted) = self.remaining.first() else {
            return;
        };
        let done = step_done(transfer, wanted, profile);
        let in_order = matches!(wanted, InitStep::Opening(_) | InitStep::FunctionSet);
        // Further Function sets do no harm while the real one is awaited: the switch to 4 bits is one.
        let harmless = wanted == InitStep::FunctionSet
            && matches!(
                transfer.instruction(),
                Some(Instruction::FunctionSet { .. })
            );
        if transfer.access == Access::WriteData || (in_order && done != Some(wanted) && !harmless) {
            tallies.add(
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

    fn opening_waits(&self, profile: &Profile, tallies: &mut Tallies) {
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
            tallies.require(pair[1].time, pair[1].number, limit, interval, None);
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

fn step_done(transfer: Transfer, wanted: InitStep, profile: &Profile) -> Option<InitStep> {
    match transfer.instruction()? {
        _ if matches!(wanted, InitStep::Opening(_)) => is_opening(transfer).then_some(wanted),
        Instruction::FunctionSet { two_lines, .. } => {
            (two_lines || profile.has(Feature::OneLine)).then_some(InitStep::FunctionSet)
        }
        Instruction::DisplayControl { .. } => Some(InitStep::DisplayControl),
        Instruction::Clear => Some(InitStep::Clear),
        Instruction::EntryMode { .. } => Some(InitStep::EntryMode),
        _ => None,
    }
}
