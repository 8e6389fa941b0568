//! A finding as reports show it.

use super::{Rule, Severity};
use crate::model::Time;

/// What a fault did to the transfers that it touched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum TransferEffect {
    /// The LCD lost or misread the transfers.
    Lost,
    /// The transfers were out of specification, and the model took them all the same.
    Taken,
    /// The fault is not about single transfers.
    Other,
}

/// One rule that was broken, with all its repeats folded in.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// The rule.
    pub rule: Rule,
    /// How much it matters in this run.
    pub severity: Severity,
    /// How often it happened.
    pub count: u64,
    /// When it first happened.
    pub first: Time,
    /// The time that was measured the first time, if the rule is about time.
    pub measured: Option<Time>,
    /// The limit that applied the first time.
    pub required: Option<Time>,
    /// What happened.
    pub message: String,
    /// What to do about it.
    pub help: String,
    /// The number of the first transfer that it touched.
    pub(crate) transfer: Option<u64>,
    /// `file:line`, for a finding about a source file rather than a moment.
    pub(crate) place: Option<String>,
    /// Further facts, a line each.
    pub(crate) notes: Vec<String>,
    pub(crate) effect: TransferEffect,
}
