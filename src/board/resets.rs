//! Finds the way of pressing the reset that makes the design run.
//!
//! Attempts run side by side and are compared at fixed simulated times, so the choice never depends
//! on which process is faster.

use std::cmp::Reverse;

use super::attempt::{Activity, Attempt, AttemptResult, AttemptSpec};
use super::ending::Ending;
use super::stimulus::{LONG_RESET, ResetPulse};
use crate::check::{Inference, Rule, Severity};
use crate::circuit::Reset;
use crate::error::Error;
use crate::model::Time;

/// A design that has not written by this time gets a long reset. If that brings nothing either, the
/// short one is waited for.
const FIRST_WRITE_BY: Time = Time::from_ms(500);
/// The shortest time between two comparisons of the attempts.
const MIN_STAGE: Time = Time::from_ms(20);

pub(super) fn run(spec: &AttemptSpec) -> Result<AttemptResult, Error> {
    let plan = spec.job.plan();
    let Some(reset) = &plan.wiring.reset else {
        return Ok(Attempt::start(spec, None)?.finish());
    };
    let mut chosen = choose_length(spec, reset)?.finish(reset);

    // Registers that missed a short reset start at 0, so the design may run, and run wrongly.
    let runs_wrongly = !chosen.ending.is_failure()
        && chosen.activity > Activity::Nothing
        && !errors(&chosen).is_empty();
    if let Some(pulse) = chosen.pulse
        && !pulse.is_long
        && runs_wrongly
        && plan.may_miss_a_short_reset()
    {
        chosen = retry_with_long_reset(spec, pulse, chosen);
    }
    if chosen.pulse.is_some_and(|pulse| pulse.is_long) {
        chosen.caveats.push(format!(
            "the design needs {} held for a while: it ran properly only after {LONG_RESET} of \
             reset",
            reset.input
        ));
    }
    Ok(chosen)
}

/// The search with a short reset, unless only a long one makes the design write.
fn choose_length<'a>(spec: &'a AttemptSpec, reset: &Reset) -> Result<PolaritySearch<'a>, Error> {
    let mut short = PolaritySearch::start(spec, reset, false)?;
    if short.run_until_writes() {
        return Ok(short);
    }
    // A run too brief for any write says nothing about the reset, and another reset must not hide a
    // crash or a hang.
    let is_brief = spec.span.is_some_and(|span| span < MIN_STAGE);
    if is_brief || short.attempts.iter().any(Attempt::has_failed) {
        return Ok(short);
    }
    if let Ok(mut long) = PolaritySearch::start(spec, reset, true)
        && long.run_until_writes()
    {
        return Ok(long);
    }
    Ok(short)
}

/// Returns the result with a long reset if that is better than `short`, and otherwise `short`.
fn retry_with_long_reset(
    spec: &AttemptSpec,
    pulse: ResetPulse,
    mut short: AttemptResult,
) -> AttemptResult {
    let pulse = ResetPulse {
        is_long: true,
        ..pulse
    };
    let long = match Attempt::start(spec, Some(pulse)).map(Attempt::finish) {
        Ok(long) if !long.ending.is_failure() => long,
        _ => {
            let caveat = "a second run, with a longer reset, did not finish";
            short.caveats.push(caveat.into());
            return short;
        }
    };
    if long.activity >= short.activity && errors(&long).len() < errors(&short).len() {
        return long;
    }
    short
}

/// One attempt for each polarity that may be the right one.
struct PolaritySearch<'a> {
    attempts: Vec<Attempt<'a>>,
    /// How far all the attempts have been run.
    horizon: Time,
}

impl<'a> PolaritySearch<'a> {
    fn start(spec: &'a AttemptSpec, reset: &Reset, is_long: bool) -> Result<Self, Error> {
        let mut attempts = Vec::new();
        for pulse in ResetPulse::candidates(reset.active_high, is_long) {
            attempts.push(Attempt::start(spec, Some(pulse))?);
        }
        Ok(Self {
            attempts,
            horizon: Time::ZERO,
        })
    }

    /// Runs one more stage, and drops each attempt that is a whole stage behind the best. Returns
    /// false if all have ended.
    fn run_stage(&mut self) -> bool {
        let best = self.attempts.iter().map(Attempt::activity).max();
        // Writes alone are weaker evidence than text, so then the other attempts get longer.
        let is_decisive = best == Some(Activity::ShowsText) || self.horizon >= FIRST_WRITE_BY;
        self.horizon += MIN_STAGE.max(Time::from_ps(self.horizon.as_ps() / 4));
        for attempt in &mut self.attempts {
            attempt.run_until(self.horizon);
        }
        if is_decisive && let Some(best) = best {
            self.attempts.retain(|attempt| attempt.activity() >= best);
        }
        !self.attempts.iter().all(Attempt::has_ended)
    }

    fn has_written(&self) -> bool {
        self.attempts.iter().any(Attempt::writes_known_levels)
    }

    /// Returns whether some attempt writes by [`FIRST_WRITE_BY`].
    fn run_until_writes(&mut self) -> bool {
        while !self.has_written() && self.horizon < FIRST_WRITE_BY {
            if !self.run_stage() {
                break;
            }
        }
        self.has_written()
    }

    fn finish(mut self, reset: &Reset) -> AttemptResult {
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
        let mut best = results.remove(0);
        let rival = results.pop_if(|rival| rival.activity == best.activity);
        let evidence = match &rival {
            None => "both levels were tried, and this one runs the design",
            Some(_) if best.activity == Activity::Nothing => {
                "both levels were tried, and neither runs the design"
            }
            Some(rival) if best.ending.is_failure() || have_same_effect(rival, &best) => {
                "both levels were tried, to the same effect"
            }
            Some(rival) => {
                best.ending = Ending::Failed(ambiguity(reset, [&best, rival]));
                "both levels were tried, and both run the design"
            }
        };
        if reset.active_high.is_none() {
            let value = format!("{}, active {}", reset.input, active_level(&best));
            best.found_reset = Some(Inference::new("reset", value, evidence, "--reset"));
        }
        best
    }
}

fn errors(result: &AttemptResult) -> Vec<Rule> {
    let findings = result.outcome.findings().iter();
    let errors = findings.filter(|finding| finding.severity == Severity::Error);
    errors.map(|finding| finding.rule).collect()
}

fn have_same_effect(one: &AttemptResult, other: &AttemptResult) -> bool {
    one.outcome.screen().rows() == other.outcome.screen().rows() && errors(one) == errors(other)
}

fn active_level(result: &AttemptResult) -> &'static str {
    match result.pulse {
        Some(pulse) if pulse.active_high => "high",
        _ => "low",
    }
}

fn ambiguity(reset: &Reset, both: [&AttemptResult; 2]) -> Error {
    let input = &reset.input;
    let mut message =
        format!("the design writes with {input} at either level, and the results differ:");
    for result in both {
        let rows = result.outcome.screen().rows();
        let quoted = rows.iter().map(|row| format!("{:?}", row.trim_end()));
        message += &format!(
            "\n  --reset {input}:{} shows {} ({})",
            active_level(result),
            quoted.collect::<Vec<_>>().join(" "),
            result.outcome.verdict()
        );
    }
    let help = format!(
        "give one of these flags; if {input} is no reset, give --reset none and --set {input}=VALUE"
    );
    Error::new(message, help)
}
