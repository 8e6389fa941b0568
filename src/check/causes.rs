//! Puts causes before their consequences, and folds away faults that only follow from another.
//!
//! A fault is folded only into an error, so folding never turns a failure into a pass.

use std::cmp::Reverse;

use super::tally::{Tallies, Tally};
use super::{Effect, Options, Rule, Severity};

/// Rules about what the transfers mean, which any garbled or missing transfer can set off.
const ABOUT_MEANING: [Rule; 11] = [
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

impl Tally {
    pub(super) fn severity(&self, options: &Options) -> Severity {
        options.severity(
            self.first.rule(),
            self.first.usual_severity(&options.setup.profile),
        )
    }

    pub(super) fn effect(&self) -> Effect {
        match self.first.rule() {
            _ if self.lost_count > 0 => Effect::Lost,
            Rule::WriteWhileBusy
            | Rule::UnknownLevel
            | Rule::BusContention
            | Rule::NibbleOutOfStep
            | Rule::UnsupportedFeature => Effect::Lost,
            Rule::SlowModule | Rule::StateDivergence => Effect::Other,
            _ if self.first.interval().is_some() => Effect::Taken,
            _ => Effect::Other,
        }
    }
}

/// `if_none_dropped` holds the faults of meaning on an LCD that is never busy.
pub(super) fn in_causal_order(
    mut all: Vec<Tally>,
    if_none_dropped: &Tallies,
    options: &Options,
) -> Vec<Tally> {
    // At one instant, a slip explains an early write and not the other way round.
    all.sort_by_key(|tally| (tally.time, tally.first.rule() != Rule::NibbleOutOfStep));
    fold(
        &mut all,
        options,
        |cause| cause.lost_count > 0,
        |rule| ABOUT_MEANING.contains(&rule) && if_none_dropped.count(rule) == 0,
    );
    fold(
        &mut all,
        options,
        |cause| cause.first.rule() == Rule::NibbleOutOfStep,
        |rule| ABOUT_MEANING.contains(&rule) || rule == Rule::WriteWhileBusy,
    );
    // The run stops at a divergence, so the screen is unfinished.
    fold(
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
    // What loses writes explains most; a wrong screen is what all the rest leads to.
    all.sort_by_key(|tally| {
        let severity = tally.severity(options);
        let effect = (severity == Severity::Error).then(|| tally.effect());
        (
            Reverse(severity),
            effect,
            tally.first.rule() == Rule::ScreenMismatch,
        )
    });
    all
}

fn fold(
    all: &mut Vec<Tally>,
    options: &Options,
    is_cause: impl Fn(&Tally) -> bool,
    may_follow: impl Fn(Rule) -> bool,
) {
    let Some(index) = all
        .iter()
        .position(|tally| is_cause(tally) && tally.severity(options) == Severity::Error)
    else {
        return;
    };
    let (cause, since) = (all[index].first.rule(), all[index].time);
    let follows = |tally: &mut Tally| {
        let rule = tally.first.rule();
        rule != cause && tally.time >= since && may_follow(rule) && !options.deny.contains(&rule)
    };
    let folded: Vec<Tally> = all.extract_if(.., follows).collect();
    if let Some(cause) = all.iter_mut().find(|tally| tally.first.rule() == cause) {
        cause
            .consequences
            .extend(folded.iter().map(|tally| tally.first.rule()));
    }
}
