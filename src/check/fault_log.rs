//! Collects faults and margins as a run goes, in memory that does not grow with it.

use super::fault::Fault;
use super::margins::Margins;
use super::{Interval, Limit, Margin, Rule};
use crate::model::{ExecutionClass, Time, Transfer};

/// How many dropped transfers a finding can name.
const MAX_LOST_NAMED: usize = 24;

/// Every occurrence of one rule.
#[derive(Clone, Debug)]
pub(super) struct FaultRecord {
    /// The first occurrence, which `time` and `transfer` also describe.
    pub first: Fault,
    pub time: Time,
    pub transfer: Option<u64>,
    pub count: u64,
    /// The first transfers that the fault made the LCD drop, and how many it dropped in all.
    pub lost: Vec<Transfer>,
    pub lost_count: u64,
    /// Rules that fired only because of this one.
    pub consequences: Vec<Rule>,
}

/// The faults of a run, one record for each rule, and its timing margins.
#[derive(Clone, Debug, Default)]
pub(super) struct FaultLog {
    pub all: Vec<FaultRecord>,
    pub margins: Margins,
    sample_period: Time,
}

impl FaultLog {
    pub(super) fn new(sample_period: Time) -> Self {
        Self {
            sample_period,
            ..Self::default()
        }
    }

    pub(super) fn add(&mut self, time: Time, transfer: Option<u64>, fault: Fault) {
        // Findings about source files have different locations, so only identical ones are merged.
        let is_repeat = |record: &&mut FaultRecord| match fault {
            Fault::Source { .. } => record.first == fault,
            _ => record.first.rule() == fault.rule(),
        };
        match self.all.iter_mut().find(is_repeat) {
            Some(record) => record.count += 1,
            None => self.all.push(FaultRecord {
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

    /// Records how close an interval that ended at `at` came to its limit, and tells whether it was
    /// short.
    pub(super) fn measure(
        &mut self,
        at: Time,
        limit: Limit,
        interval: Interval,
        work: Option<ExecutionClass>,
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
        work: Option<ExecutionClass>,
    ) -> bool {
        let is_short = self.measure(at, limit, interval, work);
        if is_short {
            self.add(at, Some(transfer), Fault::Short(limit, interval));
        }
        is_short
    }

    pub(super) fn add_lost(&mut self, rule: Rule, transfer: Transfer) {
        if let Some(record) = self
            .all
            .iter_mut()
            .find(|record| record.first.rule() == rule)
        {
            record.lost_count += 1;
            if record.lost.len() < MAX_LOST_NAMED {
                record.lost.push(transfer);
            }
        }
    }

    pub(super) fn count(&self, rule: Rule) -> u64 {
        self.all
            .iter()
            .filter(|record| record.first.rule() == rule)
            .map(|record| record.count)
            .sum()
    }
}
