//! Finds the way of pressing the reset that makes the design run.
//!
//! Attempts run side by side and are compared at fixed simulated times, so the choice never depends on which process is faster.

use super::attempt::{Activity, Attempt, Bench, Judged};
use super::ending::Ending;
use super::stimulus::{LONG_RESET, ResetPulse};
use crate::check::{Inference, Rule, Severity};
use crate::circuit::Reset;
use crate::error::Error;
use crate::model::Time;

/// A design that has not written by now gets a long reset. If that brings nothing either, the short one is waited for.
const FIRST_WRITE_BY: Time = Time::from_ms(500);
const FIRST_STAGE: Time = Time::from_ms(20);

pub(crate) fn run(bench: &Bench) -> Result<Judged, Error> {
    let plan = bench.job.plan;
    let Some(reset) = &plan.wiring.reset else {
        return Ok(Attempt::start(bench, None)?.finish());
    };
    let mut short = PolaritySearch::start(bench, reset, false)?;
    // A crash or a hang is not for another reset to hide, and a run too brief for any write says nothing of the reset.
    let is_brief = bench.span.is_some_and(|span| span < FIRST_STAGE);
    let long = if short.comes_alive() || is_brief || short.attempts.iter().any(Attempt::has_failed)
    {
        None
    } else {
        PolaritySearch::start(bench, reset, true)
            .ok()
            .take_if(PolaritySearch::comes_alive)
    };
    let mut chosen = long.unwrap_or(short).finish(reset);
    // Registers that missed a short reset start at 0, so the design may run, and run wrongly.
    let was_short = chosen.press.is_some_and(|press| !press.long);
    if was_short
        && !has_failed(&chosen)
        && !errors(&chosen).is_empty()
        && chosen.activity > Activity::Nothing
        && plan.may_miss_a_short_reset()
    {
        let long = Attempt::start(
            bench,
            chosen.press.map(|press| ResetPulse {
                long: true,
                ..press
            }),
        )
        .map(Attempt::finish);
        match long.ok().filter(|long| !has_failed(long)) {
            Some(long)
                if long.activity >= chosen.activity
                    && errors(&long).len() < errors(&chosen).len() =>
            {
                chosen = long
            }
            Some(_) => {}
            None => chosen
                .outcome
                .context
                .caveats
                .push("a second run, with a longer reset, did not finish".into()),
        }
    }
    if chosen.press.is_some_and(|press| press.long) {
        let caveat = format!(
            "the design needs {} held for a while: it ran properly only after {LONG_RESET} of reset",
            reset.input
        );
        chosen.outcome.context.caveats.push(caveat);
    }
    Ok(chosen)
}

/// One attempt for each polarity that may be the right one.
struct PolaritySearch<'a> {
    attempts: Vec<Attempt<'a>>,
    horizon: Time,
}

impl<'a> PolaritySearch<'a> {
    fn start(bench: &'a Bench, reset: &Reset, long: bool) -> Result<Self, Error> {
        let polarities = reset
            .active_high
            .map_or(vec![false, true], |known| vec![known]);
        let attempts = polarities
            .into_iter()
            .map(|active_high| Attempt::start(bench, Some(ResetPulse { active_high, long })));
        Ok(Self {
            attempts: attempts.collect::<Result<_, _>>()?,
            horizon: Time::ZERO,
        })
    }

    /// Runs one more stage, and drops whoever is a whole stage behind. Returns false if all have ended.
    fn stage(&mut self) -> bool {
        // Writes alone are weaker evidence than text, so the others get longer.
        let lead = self.attempts.iter().map(Attempt::activity).max();
        let lead =
            lead.filter(|lead| *lead == Activity::ShowsText || self.horizon >= FIRST_WRITE_BY);
        self.horizon += FIRST_STAGE.max(Time::from_ps(self.horizon.as_ps() / 4));
        self.attempts
            .iter_mut()
            .for_each(|attempt| attempt.run_until(self.horizon));
        self.attempts
            .retain(|attempt| Some(attempt.activity()) >= lead);
        !self.attempts.iter().all(Attempt::has_ended)
    }

    fn comes_alive(&mut self) -> bool {
        let is_alive = |race: &Self| race.attempts.iter().any(Attempt::is_sound);
        while !is_alive(self) && self.horizon < FIRST_WRITE_BY && self.stage() {}
        is_alive(self)
    }

    fn finish(mut self, reset: &Reset) -> Judged {
        while self.attempts.len() > 1 && self.stage() {}
        let mut all: Vec<_> = self.attempts.into_iter().map(Attempt::finish).collect();
        all.sort_by_key(|judged| {
            std::cmp::Reverse((
                judged.activity,
                has_failed(judged),
                judged.outcome.transfers,
            ))
        });
        let mut best = all.remove(0);
        let rival = all.pop().filter(|rival| rival.activity == best.activity);
        let evidence = match &rival {
            None => "both levels were tried, and this one runs the design",
            Some(_) if best.activity == Activity::Nothing => {
                "both levels were tried, and neither runs the design"
            }
            Some(rival) if has_failed(&best) || result(rival) == result(&best) => {
                "both levels were tried, to the same effect"
            }
            Some(rival) => {
                best.ending = Ending::Failed(ambiguity(reset, [&best, rival]));
                "both levels were tried, and both run the design"
            }
        };
        if reset.active_high.is_none() {
            let value = format!("{}, active {}", reset.input, level(&best));
            best.outcome
                .context
                .inferred
                .push(Inference::new("reset", value, evidence, "--reset"));
        }
        best
    }
}

fn has_failed(judged: &Judged) -> bool {
    judged.ending.is_failure()
}

fn errors(judged: &Judged) -> Vec<Rule> {
    let errors = judged
        .outcome
        .findings()
        .iter()
        .filter(|finding| finding.severity == Severity::Error);
    errors.map(|finding| finding.rule).collect()
}

fn result(judged: &Judged) -> (Vec<String>, Vec<Rule>) {
    (judged.outcome.screen().rows(), errors(judged))
}

fn level(judged: &Judged) -> &'static str {
    if judged.press.is_some_and(|press| press.active_high) {
        "high"
    } else {
        "low"
    }
}

fn ambiguity(reset: &Reset, both: [&Judged; 2]) -> Error {
    let input = &reset.input;
    let readings = both.map(|judged| {
        let rows: Vec<_> = result(judged)
            .0
            .iter()
            .map(|row| format!("{:?}", row.trim_end()))
            .collect();
        format!(
            "\n  --reset {input}:{} shows {} ({})",
            level(judged),
            rows.join(" "),
            judged.outcome.verdict()
        )
    });
    Error::new(
        format!(
            "the design writes with {input} at either level, and the results differ:{}",
            readings.concat()
        ),
        format!(
            "give one of these flags; if {input} is no reset, give --reset none and --set {input}=VALUE"
        ),
    )
}
