//! Finds an X that a two-state simulator hides, by comparing two runs: one in which every unknown
//! bit is 0, and one in which they are other values.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::fault::{Fault, UnknownEffect};
use super::{History, Outcome};
use crate::model::{Access, Controller, Instruction, Setup, Time, Transfer};

const WRITES_AFTER_POLL: usize = 3;
/// Longer than the LCD's own reset, which is the longest that it is ever busy.
const MAX_BUSY_TIME: Time = Time::from_ms(20);

/// A transfer that depends on the value of an X.
#[derive(Clone, Copy, Debug)]
pub(crate) struct HiddenUnknown {
    time: Time,
    transfer: Option<u64>,
    effect: UnknownEffect,
}

/// A hash of a run's transfers other than status reads, which goes on where its history is cut.
#[derive(Clone, Debug, Default)]
pub(super) struct TransferDigest(DefaultHasher);

impl TransferDigest {
    pub(super) fn add(&mut self, transfer: &Transfer) {
        (transfer.time, transfer.access, meaningful_bits(transfer)).hash(&mut self.0);
    }

    /// Early Function Sets may carry any N and F, so only the values that `last` was left with count.
    pub(super) fn finish(&self, last: &Controller) -> u64 {
        let mut hasher = self.0.clone();
        (last.two_lines, last.tall_font).hash(&mut hasher);
        hasher.finish()
    }
}

/// The transfer's byte without the bits that the datasheet marks as "don't care", since a design
/// may rightly write `x` there.
fn meaningful_bits(transfer: &Transfer) -> u8 {
    let mask = match (transfer.access, Instruction::decode(transfer.byte)) {
        (Access::Instruction, Instruction::Home) => 0xFE,
        (Access::Instruction, Instruction::Shift { .. }) => 0xFC,
        (Access::Instruction, Instruction::FunctionSet { .. }) => 0xF0,
        _ => 0xFF,
    };
    transfer.byte & mask
}

/// What the LCD was sent in one run.
pub(crate) struct SentTransfers {
    pub(super) history: History,
    pub(super) digest: u64,
}

impl HiddenUnknown {
    /// The first transfer in which the run with unknown bits `low` differs from the `second`.
    pub(crate) fn find(low: &Outcome, second: &SentTransfers) -> Option<Self> {
        if low.digest == second.digest {
            return None;
        }
        let runs = [&low.history, &second.history];
        let cuts = runs.map(|history| history.cut_at().unwrap_or(Time::MAX));
        let kept_until = cuts[0].min(cuts[1]);
        let runs = runs.map(|history| transfers_before(kept_until, history, low.setup()));
        if let Some(hidden) = first_difference(&runs) {
            return Some(hidden);
        }
        if kept_until < Time::MAX {
            return Some(Self {
                time: kept_until,
                transfer: None,
                effect: UnknownEffect::LaterTransfer,
            });
        }
        // What is left is the N or F of the last Function Set.
        let mut pairs = runs[0].iter().zip(&runs[1]).rev();
        let (one, other) = pairs.find(|(one, other)| (one.byte ^ other.byte) & 0x0C != 0)?;
        Some(Self::at(one, UnknownEffect::Byte(one.byte, other.byte)))
    }

    /// As [`Self::find`], for a `second` run that covers only the time before `time`.
    pub(crate) fn find_before(time: Time, low: &Outcome, second: &SentTransfers) -> Option<Self> {
        let runs = [&low.history, &second.history];
        let cuts = runs.map(|history| history.cut_at().unwrap_or(time));
        let until = time.min(cuts[0]).min(cuts[1]);
        first_difference(&runs.map(|history| transfers_before(until, history, low.setup())))
    }

    /// `undriven` describes the nets that nothing drives.
    pub(crate) fn add_to(self, outcome: &mut Outcome, undriven: Vec<String>) {
        let effect = self.effect;
        outcome.add_cause(
            self.time,
            self.transfer,
            Fault::HiddenUnknown { effect, undriven },
        );
    }

    fn at(transfer: &Transfer, effect: UnknownEffect) -> Self {
        Self {
            time: transfer.time,
            transfer: Some(transfer.number),
            effect,
        }
    }
}

/// A driver's first read of the busy flag, after which it went on writing.
pub(crate) struct FirstPoll {
    read: Transfer,
    /// When the driver had made [`WRITES_AFTER_POLL`] more writes.
    wrote_by: Time,
}

impl FirstPoll {
    pub(crate) fn of(outcome: &Outcome) -> Option<Self> {
        let mut steps = outcome.history.steps().iter();
        if !steps.any(|(_, pins)| pins.e.sampled() && pins.rw.sampled()) {
            return None;
        }
        let transfers = transfers_before(Time::MAX, &outcome.history, outcome.setup());
        let index = transfers
            .iter()
            .position(|it| it.access == Access::ReadStatus)?;
        let mut writes = transfers[index..].iter().filter(|it| it.access.is_write());
        Some(Self {
            read: transfers[index],
            wrote_by: writes.nth(WRITES_AFTER_POLL - 1)?.time,
        })
    }

    /// A driver that has written nothing more by then never will.
    pub(crate) fn time_to_give_up(&self) -> Time {
        self.wrote_by + (self.wrote_by - self.read.time) + MAX_BUSY_TIME
    }

    /// The fault, if the driver wrote nothing after this read in the run with `pulled_up` lines.
    pub(crate) fn find_stall(
        &self,
        pulled_up: &SentTransfers,
        setup: &Setup,
    ) -> Option<HiddenUnknown> {
        let transfers = transfers_before(Time::MAX, &pulled_up.history, setup);
        let goes_on = transfers
            .iter()
            .any(|it| it.access.is_write() && it.time > self.read.time);
        if goes_on || pulled_up.history.cut_at().is_some() {
            return None;
        }
        Some(HiddenUnknown::at(&self.read, UnknownEffect::EndOfPolling))
    }
}

fn first_difference([low, second]: &[Vec<Transfer>; 2]) -> Option<HiddenUnknown> {
    for index in 0..low.len().max(second.len()) {
        let (one, other) = match (low.get(index), second.get(index)) {
            (Some(one), Some(other)) if one.time == other.time => (one, other),
            (one, other) => {
                let earlier = one
                    .into_iter()
                    .chain(other)
                    .min_by_key(|transfer| transfer.time)?;
                return Some(HiddenUnknown::at(earlier, UnknownEffect::Enable));
            }
        };
        let at = |effect| Some(HiddenUnknown::at(one, effect));
        let bytes = UnknownEffect::Byte(one.byte, other.byte);
        if one.access.is_write() != other.access.is_write() {
            return at(UnknownEffect::Pin("R/W"));
        } else if one.access != other.access {
            return at(UnknownEffect::Pin("RS"));
        } else if meaningful_bits(one) != meaningful_bits(other) {
            return at(bytes);
        }
    }
    None
}

fn transfers_before(time: Time, history: &History, setup: &Setup) -> Vec<Transfer> {
    let mut transfers = Vec::new();
    history.replay(setup, |moment, _| {
        if moment.time < time {
            transfers.extend(moment.completed_transfer());
        }
    });
    transfers
}
