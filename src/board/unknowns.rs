//! Keeps a two-state simulator from hiding an X: runs the design again with other values for each
//! X, and reports the nets that have two drivers. Under any simulator, it also finds a driver that
//! reads the busy flag from a floating bus.

use super::attempt::{Attempt, AttemptResult, AttemptSpec};
use super::devices::Reads;
use super::ending::Ending;
use crate::check::{HiddenUnknown, PolledRun, Rule, SentTransfers, Verdict};
use crate::circuit::Language;
use crate::error::Error;
use crate::infer::Plan;
use crate::model::Time;
use crate::sim::{Built, Program};

const MIN_SILENCE: Time = Time::from_ms(100);
/// `tb/verilator/unknown.cpp` reads this from its environment.
const VALUE_VARIABLE: &str = "LCDSIM_UNKNOWN_VALUE";
/// It makes this file once any run of the design has taken an X.
const TAKEN_FILE: &str = "lcdsim_unknown_taken";
/// A run that simulates no more cycles than this, and skips the rest, is cheap to repeat.
const MAX_CHEAP_CYCLES: u64 = 4_000_000;
/// How often a run through a silence counts its cycles.
const SILENCE_STEP: Time = Time::from_ms(10);
/// The runs with mixed bits cover only this much of a run that simulated more cycles than that.
const MAX_TIME_FOR_MIXED_BITS: Time = Time::from_ms(250);
const MAX_STEPS_FOR_MIXED_BITS: usize = 20_000;
const UNCHECKED_CAVEAT: &str = "the design has unknown values, and stops with an error if they \
    are not 0; --sim icarus shows where they go";
const VERILOG_CONFLICT_HELP: &str = "assign it in one `always` block or one `assign`; FPGA tools refuse \
    a second driver, and a simulator lets whichever runs last win";
const VHDL_CONFLICT_HELP: &str = "assign it in one process or one concurrent statement; FPGA \
    tools refuse a second driver";

/// Repeats the attempt that gave `low` on the builds of `specs`, and compares what the LCD is sent.
/// The first build takes each X as all ones, and the others as mixed bits.
pub(super) fn find_hidden(specs: &[AttemptSpec], low: &mut AttemptResult) -> Option<HiddenUnknown> {
    let mut rules = low.outcome.findings().iter().map(|finding| finding.rule);
    if low.ending.is_failure() || rules.any(|rule| rule == Rule::UnknownLevel) {
        return None;
    }
    let (all_ones, mixed) = specs.split_first()?;
    // A skipped cycle does not tell whether it takes an X. One that changes a register is not skipped
    // with X as both 0 and 1, so the run with ones settles it.
    let has_taken_unknown = || all_ones.built.program.folder.join(TAKEN_FILE).exists();
    if low.skipped == Time::ZERO && !has_taken_unknown() {
        return None;
    }
    // A design that has long been silent is simulated through the rest of the wait only if that is cheap.
    let active = low.last_transfer * 2 + MIN_SILENCE;
    let end = low.outcome.end;
    let is_cheap_run = is_cheap(all_ones, end - low.skipped.min(end));
    let wanted = if is_cheap_run { end } else { active };
    let (sent, reached) = record(all_ones, low, active, wanted)?;
    let hidden = HiddenUnknown::find(&low.outcome, &sent);
    if hidden.is_some() || low.outcome.verdict() != Verdict::Pass || !has_taken_unknown() {
        return hidden;
    }
    if reached < end {
        low.caveats.push(format!(
            "the design may hold unknown values, such as a ROM's unfilled words, and after \
             {reached:.4} they were only taken as 0"
        ));
    }

    let horizon = horizon_for_other_values(all_ones, low, reached);
    let plan = all_ones.job.plan();
    let values = plan.net_faults.compared_values.iter();
    let builds: Vec<Built> = values.map(|&it| with_value(all_ones.built, it)).collect();
    let mut compared = Vec::new();
    for built in &builds {
        compared.push(AttemptSpec {
            built,
            options: all_ones.options.clone(),
            ..*all_ones
        });
    }
    for spec in mixed.iter().chain(&compared) {
        let (sent, reached) = record(spec, low, active.min(horizon), horizon)?;
        if let Some(hidden) = HiddenUnknown::find_before(reached, &low.outcome, &sent) {
            return Some(hidden);
        }
    }
    None
}

/// Whether little work goes into simulating this much time, with none of it skipped.
fn is_cheap(spec: &AttemptSpec, simulated: Time) -> bool {
    match spec.options.clock {
        Some(clock) => clock.cycles_covering(simulated) <= MAX_CHEAP_CYCLES,
        None => simulated <= MAX_TIME_FOR_MIXED_BITS,
    }
}

/// The runs with other values go as far as `horizon` only if that is cheap.
fn horizon_for_other_values(spec: &AttemptSpec, low: &AttemptResult, horizon: Time) -> Time {
    let mut horizon = horizon.min(low.outcome.end);
    let simulated = horizon.min(low.outcome.end - low.skipped.min(low.outcome.end));
    if !is_cheap(spec, simulated) {
        horizon = horizon.min(MAX_TIME_FOR_MIXED_BITS);
    }
    if let Some(&(time, _)) = low.outcome.history.steps().get(MAX_STEPS_FOR_MIXED_BITS) {
        horizon = horizon.min(time);
    }
    horizon
}

/// The build `all_ones`, with `value` for each X of several bits.
fn with_value(all_ones: &Built, value: u64) -> Built {
    let original = &all_ones.program;
    let tool = original.tool.clone().env(VALUE_VARIABLE, value.to_string());
    let mut program = Program::new(tool, original.link_flag, &original.folder);
    program.can_answer = original.can_answer;
    Built {
        simulator: all_ones.simulator,
        program,
        reason: None,
    }
}

/// A driver that reads the busy flag while the LCD does not drive it gets 0 or Z from a simulator, and
/// goes on. From a real LCD's pull-ups it gets 1, and waits for ever.
pub(super) fn find_floating_read(
    mut spec: AttemptSpec,
    first: &mut AttemptResult,
) -> Option<HiddenUnknown> {
    let Reads::Answered { delay, hold } = spec.reads else {
        return None;
    };
    if first.ending.is_failure() || first.outcome.verdict() != Verdict::Pass {
        return None;
    }
    let poll = PolledRun::of(&first.outcome)?;
    spec.reads = Reads::PulledUp { delay, hold };
    let horizon = poll.time_to_give_up();
    let (sent, _) = record(&spec, first, horizon, horizon)?;
    poll.find_fault(&sent, first.outcome.setup())
}

/// Repeats `low` up to `horizon`, and on towards `wanted` while that is cheap. Also returns how far it
/// came. `None` if the repeated attempt does not finish, which is then noted in `low`.
fn record(
    spec: &AttemptSpec,
    low: &mut AttemptResult,
    horizon: Time,
    wanted: Time,
) -> Option<(SentTransfers, Time)> {
    let repeat = || {
        let mut attempt = Attempt::repeat(spec, low)?;
        attempt.run_until(horizon);
        let (mut reached, before) = (horizon, attempt.simulated());
        while reached < wanted && is_cheap(spec, attempt.simulated().max(before) - before) {
            reached = wanted.min(reached.max(attempt.now()) + SILENCE_STEP);
            if !attempt.has_ended() {
                attempt.run_until(reached);
            }
        }
        Ok::<_, Error>((attempt.into_transfers()?, reached))
    };
    match repeat() {
        Ok(recorded) => return Some(recorded),
        Err(error) if spec.job.cancellation.check().is_err() => low.ending = Ending::Failed(error),
        Err(_) => low.caveats.push(UNCHECKED_CAVEAT.into()),
    }
    None
}

pub(super) fn report(plan: &Plan, hidden: Option<HiddenUnknown>, result: &mut AttemptResult) {
    let outcome = &mut result.outcome;
    if let Some(hidden) = hidden {
        hidden.add_to(outcome, plan.net_faults.undriven_names());
    }
    if let Some(conflict) = &plan.net_faults.conflict {
        let [first, second] = conflict
            .locations
            .map(|location| plan.sources.describe(location));
        let net = &conflict.net;
        let message = if first == second {
            format!(
                "`{net}` has two drivers from this one line: two statements, or one that a `generate` loop repeats for the same bits"
            )
        } else {
            format!("`{net}` has two drivers, here and at {first}")
        };
        let help = match plan.sources.file(conflict.locations[1].file).language {
            Language::Verilog => VERILOG_CONFLICT_HELP,
            Language::Vhdl => VHDL_CONFLICT_HELP,
        };
        let mut rule = Rule::UnknownLevel;
        if !conflict.may_affect_lcd {
            rule = Rule::SourceAdapted;
            result.caveats.push(format!(
                "FPGA tools may refuse the design: `{net}` has a second driver at {second}"
            ));
        }
        outcome.report(rule, second, message, help.into());
    }
}
