//! Puts causes before their consequences, and folds away faults that only follow from another.
//!
//! A fault is folded only into an error, so folding never turns a failure into a pass.

use std::cmp::Reverse;

use super::fault_log::{FaultLog, FaultRecord};
use super::{Options, Rule, Severity, TransferEffect};

/// Rules about what the transfers mean, which any garbled or missing transfer can set off.
const USAGE_RULES: [Rule; 11] = [
    Rule::NibbleOutOfStep,
    Rule::NoTransfers,
    Rule::AddressOutOfRange,
    Rule::StaleRead,
    Rule::LateFunctionSet,
    Rule::DisplayOff,
    Rule::TextInCgram,
    Rule::TextOffScreen,
    Rule::OpenDataLines,
    Rule::RestartUnsafe,
    Rule::SlowModule,
];

impl FaultRecord {
    pub(super) fn severity(&self, options: &Options) -> Severity {
        options.severity(
            self.first.rule(),
            self.first.usual_severity(&options.setup.profile),
        )
    }

    pub(super) fn effect(&self) -> TransferEffect {
        if self.lost_count > 0 {
            return TransferEffect::Lost;
        }
        match self.first.rule() {
            Rule::WriteWhileBusy
            | Rule::UnknownLevel
            | Rule::BusContention
            | Rule::NibbleOutOfStep
            | Rule::UnsupportedFeature => TransferEffect::Lost,
            Rule::SlowModule | Rule::StateDivergence => TransferEffect::Other,
            _ if self.first.interval().is_some() => TransferEffect::Taken,
            _ => TransferEffect::Other,
        }
    }
}

/// Sorts and folds the faults of a run. `if_none_dropped` holds the usage faults on an LCD that is
/// never busy.
pub(super) fn in_causal_order(
    mut all: Vec<FaultRecord>,
    if_none_dropped: &FaultLog,
    options: &Options,
) -> Vec<FaultRecord> {
    // At one instant, a slip explains an early write and not the other way round.
    all.sort_by_key(|record| (record.time, record.first.rule() != Rule::NibbleOutOfStep));
    fold_consequences(
        &mut all,
        options,
        |cause| cause.lost_count > 0,
        |rule| USAGE_RULES.contains(&rule) && if_none_dropped.count(rule) == 0,
    );
    fold_consequences(
        &mut all,
        options,
        |cause| cause.first.rule() == Rule::NibbleOutOfStep,
        |rule| USAGE_RULES.contains(&rule) || rule == Rule::WriteWhileBusy,
    );
    // The run stops at a divergence, so the screen is unfinished.
    fold_consequences(
        &mut all,
        options,
        |cause| cause.first.rule() == Rule::StateDivergence,
        |rule| {
            matches!(
                rule,
                Rule::DisplayOff
                    | Rule::NoTransfers
                    | Rule::ScreenMismatch
                    | Rule::ReferenceMismatch
            )
        },
    );
    // A fault that loses writes explains most, so it comes first. A wrong screen is the result of
    // all the others, so it comes last.
    all.sort_by_key(|record| {
        let severity = record.severity(options);
        let effect = match severity {
            Severity::Error => Some(record.effect()),
            _ => None,
        };
        (
            Reverse(severity),
            effect,
            record.first.rule() == Rule::ScreenMismatch,
        )
    });
    all
}

/// Finds the first error that `is_cause`, and turns each fault from then on that `may_follow` into
/// one of its consequences. A rule that the user denied is never folded.
fn fold_consequences(
    all: &mut Vec<FaultRecord>,
    options: &Options,
    is_cause: impl Fn(&FaultRecord) -> bool,
    may_follow: impl Fn(Rule) -> bool,
) {
    let Some(index) = all
        .iter()
        .position(|record| is_cause(record) && record.severity(options) == Severity::Error)
    else {
        return;
    };
    let (cause, since) = (all[index].first.rule(), all[index].time);
    let follows = |record: &mut FaultRecord| {
        let rule = record.first.rule();
        rule != cause && record.time >= since && may_follow(rule) && !options.deny.contains(&rule)
    };
    let folded: Vec<FaultRecord> = all.extract_if(.., follows).collect();
    if let Some(cause) = all.iter_mut().find(|record| record.first.rule() == cause) {
        cause
            .consequences
            .extend(folded.iter().map(|record| record.first.rule()));
    }
}
