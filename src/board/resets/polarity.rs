//! Runs one attempt for each level that the reset may have, until one is clearly the right one.
//!
//! Attempts run side by side and are compared at fixed simulated times, so the choice never depends
//! on which process is faster.

use std::cmp::Reverse;

use crate::board::attempt::{Activity, Attempt, AttemptResult, AttemptSpec};
use crate::board::stimulus::ResetPulse;
use crate::check::{Rule, Severity};
use crate::error::Error;
use crate::model::Time;

/// Most designs write by this time.
const FIRST_WRITE_BY: Time = Time::from_ms(500);
/// The shortest time between two comparisons of the attempts.
pub(super) const MIN_STAGE: Time = Time::from_ms(20);

pub(super) struct PolaritySearch<'a> {
    attempts: Vec<Attempt<'a>>,
    /// How far all the attempts have been run.
    pub horizon: Time,
    has_loser_written: bool,
}

/// The end of a search.
pub(super) struct Finalists {
    pub best: AttemptResult,
    /// The attempt at the other level, if it got as far.
    pub rival: Option<AttemptResult>,
    /// Whether the design wrote at the other level too.
    pub has_loser_written: bool,
}

impl<'a> PolaritySearch<'a> {
    /// `levels` are the active levels to try, of which the first wins a tie. With no `length`, the
    /// reset is only held at the other level.
    pub(super) fn start(
        spec: &'a AttemptSpec,
        levels: &[bool],
        length: Option<Time>,
    ) -> Result<Self, Error> {
        let mut attempts = Vec::new();
        for &level in levels {
            attempts.push(Attempt::start(spec, Some(ResetPulse::new(level, length)))?);
        }
        Ok(Self {
            attempts,
            horizon: Time::ZERO,
            has_loser_written: false,
        })
    }

    /// Runs one more stage, and drops each attempt that is a whole stage behind the best. Returns
    /// false if all have ended.
    pub(super) fn run_stage(&mut self) -> bool {
        let best = self.attempts.iter().map(Attempt::activity).max();
        // Writes alone are weaker evidence than text, so then the other attempts get longer.
        let is_decisive = best == Some(Activity::ShowsText) || self.horizon >= FIRST_WRITE_BY;
        self.horizon += MIN_STAGE.max(Time::from_ps(self.horizon.as_ps() / 4));
        for attempt in &mut self.attempts {
            attempt.run_until(self.horizon);
        }
        if is_decisive && let Some(best) = best {
            let mut activities = self.attempts.iter().map(Attempt::activity);
            self.has_loser_written |= activities.any(|it| Activity::Nothing < it && it < best);
            self.attempts.retain(|attempt| attempt.activity() >= best);
        }
        !self.attempts.iter().all(Attempt::has_ended)
    }

    pub(super) fn has_written(&self) -> bool {
        self.attempts.iter().any(Attempt::writes_known_levels)
    }

    pub(super) fn has_failed(&self) -> bool {
        self.attempts.iter().any(Attempt::has_failed)
    }

    /// Returns whether some attempt writes by [`FIRST_WRITE_BY`].
    pub(super) fn writes_soon(&mut self) -> bool {
        self.writes_by(FIRST_WRITE_BY)
    }

    pub(super) fn writes_by(&mut self, time: Time) -> bool {
        while !self.has_written() && self.horizon < time {
            if !self.run_stage() {
                break;
            }
        }
        self.has_written()
    }

    pub(super) fn finish(mut self) -> Finalists {
        while self.attempts.len() > 1 {
            if !self.run_stage() {
                break;
            }
        }
        let mut results: Vec<_> = self.attempts.into_iter().map(Attempt::finish).collect();
        results.sort_by_key(|result| {
            let has_failed = result.ending.is_failure();
            Reverse((result.activity, has_failed, result.outcome.transfers))
        });
        let best = results.remove(0);
        let has_written = results.iter().any(|it| it.activity > Activity::Nothing);
        Finalists {
            rival: results.pop_if(|rival| rival.activity == best.activity),
            best,
            has_loser_written: self.has_loser_written || has_written,
        }
    }
}

impl Finalists {
    /// The result with this active level, if that got as far as any.
    pub(super) fn take(self, active_high: bool) -> Option<AttemptResult> {
        let mut results = [Some(self.best), self.rival].into_iter().flatten();
        results.find(|result| is_active_high(result) == active_high)
    }
}

pub(super) fn is_active_high(result: &AttemptResult) -> bool {
    result.pulse.is_some_and(|pulse| pulse.active_high)
}

pub(super) fn errors(result: &AttemptResult) -> Vec<Rule> {
    let findings = result.outcome.findings().iter();
    let errors = findings.filter(|finding| finding.severity == Severity::Error);
    errors.map(|finding| finding.rule).collect()
}

pub(super) fn have_same_effect(one: &AttemptResult, other: &AttemptResult) -> bool {
    one.outcome.screen().rows() == other.outcome.screen().rows() && errors(one) == errors(other)
}

/// Whether the screen holds code 0, which is what a register of text that was never loaded sends.
pub(super) fn shows_unloaded_text(result: &AttemptResult) -> bool {
    let screen = result.outcome.screen();
    let glass = screen.glass();
    (0..glass.rows()).any(|row| (0..glass.columns()).any(|at| screen.code(row, at) == Some(0)))
}
