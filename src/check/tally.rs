//! Collects faults and margins as a run goes, in memory that does not grow with it.

use super::fault::Fault;
use super::margins::Margins;
use super::{Interval, Limit, Margin, Rule};
use crate::model::{Time, Transfer, Work};

/// How many dropped transfers a finding can name.
const LOST_KEPT: usize = 24;

/// Every occurrence of one rule.
#[derive(Clone, Debug)]
pub(super) struct Tally {
    pub first: Fault,
    pub time: Time,
    pub transfer: Option<u64>,
    pub count: u64,
    /// The first transfers that it made the LCD drop, and how many there were.
    pub lost: Vec<Transfer>,
    pub lost_count: u64,
    /// Rules that fired only because of this one.
    pub consequences: Vec<Rule>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Tallies {
    pub all: Vec<Tally>,
    pub margins: Margins,
    sample_period: Time,
}

impl Tallies {
    pub(super) fn new(sample_period: Time) -> Self {
        Self {
            sample_period,
            ..Self::default()
        }
    }

    pub(super) fn add(&mut self, time: Time, transfer: Option<u64>, fault: Fault) {
        // Findings about source files are at different places, so only identical ones fold.
        let is_repeat = |tally: &&mut Tally| match fault {
            Fault::Source { .. } => tally.first == fault,
            _ => tally.first.rule() == fault.rule(),
        };
        match self.all.iter_mut().find(is_repeat) {
            Some(tally) => tally.count += 1,
            None => self.all.push(Tally {
                first: fault,
                time,
                transfer,
                count: 1,
                lost: Vec::new(),
                lost_count: 0,
                consequences: Vec::new(),
            }),
        }
    }

    /// Records how close an interval that ended at `at` came to its limit, and tells whether it was short.
    pub(super) fn measure(
        &mut self,
        at: Time,
        limit: Limit,
        interval: Interval,
        work: Option<Work>,
    ) -> bool {
        self.margins.record(Margin {
            limit,
            interval,
            at,
            work,
        });
        interval.is_short_beyond(self.sample_period)
    }

    /// [`measure`](Self::measure), with a fault if the interval was short.
    pub(super) fn require(
        &mut self,
        at: Time,
        transfer: u64,
        limit: Limit,
        interval: Interval,
        work: Option<Work>,
    ) -> bool {
        let is_short = self.measure(at, limit, interval, work);
        if is_short {
            self.add(at, Some(transfer), Fault::Short(limit, interval));
        }
        is_short
    }

    pub(super) fn add_lost(&mut self, rule: Rule, transfer: Transfer) {
        if let Some(tally) = self.all.iter_mut().find(|tally| tally.first.rule() == rule) {
            tally.lost_count += 1;
            if tally.lost.len() < LOST_KEPT {
                tally.lost.push(transfer);
            }
        }
    }

    pub(super) fn count(&self, rule: Rule) -> u64 {
        self.all
            .iter()
            .filter(|tally| tally.first.rule() == rule)
            .map(|tally| tally.count)
            .sum()
    }
}
