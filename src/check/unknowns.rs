//! Finds an X that a two-state simulator hides, by comparing two runs: one in which every unknown
//! bit is 0, and one in which they are other values.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};

use super::fault::{Fault, UnknownEffect};
use super::{History, Outcome};
use crate::model::{Access, Controller, Instruction, Setup, Time, Transfer};

/// How many writes are followed after the last that is new.
const WRITES_AFTER_POLL: usize = 3;
/// How many changes of the pins are repeated with pull-ups.
const MAX_POLLED_STEPS: usize = 100_000;
/// Longer than the LCD's own reset, which is the longest that it is ever busy.
const MAX_BUSY_TIME: Time = Time::from_ms(20);

/// A transfer that depends on the value of an X.
#[derive(Clone, Copy, Debug)]
pub(crate) struct HiddenUnknown {
    time: Time,
    transfer: Option<u64>,
    effect: UnknownEffect,
    /// Whether the X is DB, read while the LCD does not drive it.
    is_from_floating_bus: bool,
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
                is_from_floating_bus: false,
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
    pub(crate) fn add_to(self, outcome: &mut Outcome, mut undriven: Vec<String>) {
        if self.is_from_floating_bus {
            undriven = vec!["DB when the design reads it, since E is low".into()];
        }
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
            is_from_floating_bus: false,
        }
    }
}

/// The run of a driver that reads the LCD, up to where it only repeats its writes.
pub(crate) struct PolledRun {
    writes: Vec<Transfer>,
    /// For each write, the first read since the write before it, or else the last read so far.
    reads: Vec<Option<Transfer>>,
}

impl PolledRun {
    /// `None` unless a write follows a read.
    pub(crate) fn of(outcome: &Outcome) -> Option<Self> {
        let steps = outcome.history.steps();
        if !steps
            .iter()
            .any(|(_, pins)| pins.e.sampled() && pins.rw.sampled())
        {
            return None;
        }
        let until = match steps.get(MAX_POLLED_STEPS) {
            Some(&(time, _)) => time,
            None => Time::MAX,
        };
        let (mut writes, mut reads) = (Vec::new(), Vec::new());
        let (mut poll, mut is_polling) = (None, false);
        let mut seen = HashSet::new();
        let mut new_writes = 0;
        for transfer in transfers_before(until, &outcome.history, outcome.setup()) {
            if !transfer.access.is_write() {
                if !is_polling {
                    (poll, is_polling) = (Some(transfer), true);
                }
                continue;
            }
            writes.push(transfer);
            reads.push(poll);
            if seen.insert((transfer.access, transfer.byte, transfer.address, is_polling)) {
                new_writes = writes.len();
            }
            is_polling = false;
        }
        writes.truncate(new_writes + WRITES_AFTER_POLL);
        reads[..writes.len()].last().copied().flatten()?;
        Some(Self { writes, reads })
    }

    /// The wait before the write `index`.
    fn pause_before(&self, index: usize) -> Time {
        match (index.checked_sub(1), self.reads[index]) {
            (Some(last), Some(_)) => self.writes[index].time - self.writes[last].time,
            (None, Some(read)) => self.writes[index].time - read.time,
            (_, None) => Time::ZERO,
        }
    }

    /// A driver that has not made the write `index` by then never will.
    fn deadline(&self, index: usize) -> Time {
        self.writes[index].time + self.pause_before(index) + MAX_BUSY_TIME
    }

    /// How far the run with pull-ups must go.
    pub(crate) fn time_to_give_up(&self) -> Time {
        let deadlines = (0..self.writes.len()).map(|index| self.deadline(index));
        deadlines.max().unwrap_or(Time::ZERO)
    }

    /// The fault, if the driver stopped writing in the run with `pulled_up` lines, or wrote something else.
    pub(crate) fn find_fault(
        &self,
        pulled_up: &SentTransfers,
        setup: &Setup,
    ) -> Option<HiddenUnknown> {
        let mut others = transfers_before(Time::MAX, &pulled_up.history, setup);
        others.retain(|transfer| transfer.access.is_write());
        for (index, write) in self.writes.iter().enumerate() {
            let Some(other) = others.get(index) else {
                if pulled_up.history.cut_at().is_some() {
                    return None;
                }
                let read = self.reads[index]?;
                return Some(HiddenUnknown::at(&read, UnknownEffect::EndOfPolling));
            };
            // A driver that gives up on the flag goes on later, so its writes cannot be compared.
            if other.time != write.time {
                return None;
            }
            if meaningful_bits(other) != meaningful_bits(write) {
                let effect = UnknownEffect::Byte(write.byte, other.byte);
                return Some(HiddenUnknown {
                    is_from_floating_bus: true,
                    ..HiddenUnknown::at(write, effect)
                });
            }
        }
        None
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
