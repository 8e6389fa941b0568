//! When the result of a two-state simulator needs a second opinion from a four-state one.

use super::attempt::AttemptResult;
use super::ending::Ending;
use crate::check::Rule;
use crate::infer::Plan;
use crate::model::{Frequency, Time};
use crate::sim::{Simulator, SimulatorName};

/// The simulator that gives the second opinion.
pub(super) const FOUR_STATE_SIMULATOR: SimulatorName = SimulatorName::Icarus;
/// The most work that a second opinion may take. That simulator is far slower, and cannot skip.
const MAX_SECONDS: u64 = 10;

#[derive(Clone, Copy)]
pub(super) enum FourStateRecheck {
    /// A finding about `z`. Verilator's tri-state logic goes wrong on a port that is driven in
    /// parts.
    Finding { rule: Rule, first: Time },
    /// The design reads a bus that a two-state build cannot drive.
    Unanswerable,
}

impl FourStateRecheck {
    pub(super) fn needed_for(
        result: &AttemptResult,
        simulator: &dyn Simulator,
        plan: &Plan,
    ) -> Option<Self> {
        if simulator.is_four_state() {
            return None;
        }
        match result.ending {
            Ending::Unanswerable => return Some(Self::Unanswerable),
            Ending::Failed(_) => return None,
            _ if plan.net_faults.are_floats_plain => return None,
            _ => {}
        }
        let mut findings = result.outcome.findings().iter();
        let finding = findings
            .find(|finding| matches!(finding.rule, Rule::BusContention | Rule::UnknownLevel))?;
        Some(Self::Finding {
            rule: finding.rule,
            first: finding.first,
        })
    }

    /// Whether the four-state simulator would get to the finding soon enough.
    pub(super) fn is_within_reach(self, clock: Option<Frequency>) -> bool {
        let (Self::Finding { first, .. }, Some(clock)) = (self, clock) else {
            return true;
        };
        let speed = FOUR_STATE_SIMULATOR.simulator().cycles_per_second();
        clock.cycles_covering(first) <= MAX_SECONDS * speed
    }

    /// Why the four-state simulator's result is the one reported.
    pub(super) fn reason(self) -> &'static str {
        match self {
            Self::Finding { .. } => "Verilator misjudges which of this design's lines float",
            Self::Unanswerable => {
                "the design reads the LCD, and Verilator cannot drive a bus inside it"
            }
        }
    }

    /// What to say if no second opinion can be had. An unanswerable read is an error already.
    pub(super) fn caveat_if_unchecked(self) -> Option<&'static str> {
        match self {
            Self::Finding { .. } => {
                Some("Verilator can misjudge which lines float; --sim icarus can tell")
            }
            Self::Unanswerable => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_finding_is_rechecked_only_within_ten_million_cycles() {
        let clock = Frequency::from_hz(50_000_000);
        let at = |first| FourStateRecheck::Finding {
            rule: Rule::BusContention,
            first,
        };
        let bound = Time::from_ms(200);
        assert!(at(bound).is_within_reach(clock));
        assert!(!at(bound + Time::from_ps(1)).is_within_reach(clock));
        // A testbench's cycles cannot be counted.
        assert!(at(bound * 100).is_within_reach(None));
        assert!(FourStateRecheck::Unanswerable.is_within_reach(clock));
    }
}
