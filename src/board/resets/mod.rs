//! Runs a design with its reset worked as a student would work it, and settles by trial what the
//! source leaves open: whether the input is a reset at all, and its level.
//!
//! `polarity.rs` runs the two levels side by side, and `length.rs` finds how long a press must be.
//! `rest.rs` compares the outcome with where the board holds the input.
//! A trial asks whether the design runs, and never whether it passes.

mod length;
mod polarity;
mod rest;

use self::length::press;
use self::polarity::{
    Finalists, PolaritySearch, have_same_effect, is_active_high, shows_unloaded_text,
};
use super::attempt::{Activity, Attempt, AttemptResult, AttemptSpec};
use super::ending::Ending;
use super::stimulus::ResetPulse;
use crate::check::{Inference, Verdict};
use crate::circuit::{Reset, ResetCertainty, ResetPath};
use crate::error::Error;
use crate::infer::UndrivenInput;

pub(super) fn run(spec: &AttemptSpec) -> Result<AttemptResult, Error> {
    let plan = spec.job.plan();
    let mut undriven = plan.undriven.clone();
    let mut result = match &plan.wiring.reset {
        None => Attempt::start(spec, None)?.finish(),
        Some(reset) => {
            let mut result = run_with(spec, reset)?;
            let rests_high = !is_active_high(&result);
            if result.pulse.is_some_and(|pulse| pulse.length().is_none()) {
                undriven.push(UndrivenInput::held(&reset.input, rests_high));
            }
            result.caveats.extend(rest::caveat(reset, &result));
            result
        }
    };
    if result.outcome.verdict() == Verdict::Pass && !result.ending.is_failure() {
        result.caveats.extend(UndrivenInput::caveats(&undriven));
    }
    Ok(result)
}

fn run_with(spec: &AttemptSpec, reset: &Reset) -> Result<AttemptResult, Error> {
    let result = match reset.certainty {
        ResetCertainty::Certain => run_reset(spec, reset)?,
        ResetCertainty::RestartsDriver => try_as_reset(spec, reset)?,
        ResetCertainty::LoadsData => try_as_loader(spec, reset)?,
    };
    match &reset.pull {
        Some(button) if reset.is_on_button && is_active_high(&result) == reset.rests_high => {
            rest::run_as_on_the_board(spec, reset, button)
        }
        _ => Ok(result),
    }
}

/// Both active levels, the likelier first.
fn both_levels(reset: &Reset) -> [bool; 2] {
    [!reset.rests_high, reset.rests_high]
}

/// Runs a design whose reset is known, though perhaps not its level.
fn run_reset(spec: &AttemptSpec, reset: &Reset) -> Result<AttemptResult, Error> {
    if let Some(level) = reset.active_high {
        return Ok(press(spec, reset, &[level])?.best);
    }
    let Finalists {
        mut best, rival, ..
    } = press(spec, reset, &both_levels(reset))?;
    let outcome = match rival {
        None => "and this one runs the design".into(),
        Some(_) if best.activity == Activity::Nothing => "and neither runs the design".into(),
        Some(rival) if best.ending.is_failure() || have_same_effect(&rival, &best) => {
            "to the same effect".into()
        }
        Some(rival) if is_cut_short(&rival, &best, reset) => {
            "and the other stops the design".into()
        }
        Some(rival) => match &reset.pull {
            Some(pull) => {
                if is_active_high(&best) == reset.rests_high {
                    best = rival;
                }
                format!("both run the design, and {pull} decides")
            }
            None => {
                best.ending = Ending::Failed(ambiguity(reset, [&best, &rival]));
                "and both run the design".into()
            }
        },
    };
    Ok(as_reset(
        best,
        reset,
        &format!("both levels were tried, {outcome}"),
    ))
}

/// At the wrong level, a design behind a debouncer runs until that has made up its mind.
fn is_cut_short(loser: &AttemptResult, best: &AttemptResult, reset: &Reset) -> bool {
    reset.path == ResetPath::Filtered && loser.outcome.transfers < best.outcome.transfers
}

/// Runs a design with an input that may be its reset. It is one if holding it stops the writes. Even
/// then it is pressed only if the design relies on that, since it may as well be a button that turns
/// the page.
fn try_as_reset(spec: &AttemptSpec, reset: &Reset) -> Result<AttemptResult, Error> {
    let levels = both_levels(reset);
    let mut found = if reset.loads_unset_register {
        press(spec, reset, &levels)?
    } else {
        PolaritySearch::start(spec, &levels, None)?.finish()
    };
    let is_silent = found.best.activity == Activity::Nothing && !found.best.ending.is_failure();
    let is_last_resort = is_silent && !reset.loads_unset_register;
    if is_last_resort {
        let pressed = press(spec, reset, &levels)?;
        if pressed.best.activity > Activity::Nothing {
            found = pressed;
        }
    }
    if found.best.activity == Activity::Nothing {
        if reset.active_high == Some(!reset.rests_high) && !found.best.ending.is_failure() {
            return match found.take(!reset.rests_high) {
                Some(result) => Ok(result),
                None => leave_alone(spec, reset),
            };
        }
        return as_ordinary_input(spec, reset, found);
    }
    if !stops_the_design(&found, reset) {
        return as_ordinary_input(spec, reset, found);
    }
    let mut result = found.best;
    if !reset.loads_unset_register && !is_last_resort && shows_unloaded_text(&result) {
        let pressed = press(spec, reset, &[is_active_high(&result)])?.best;
        if pressed.activity >= result.activity && !shows_unloaded_text(&pressed) {
            result = pressed;
        }
    }
    if is_last_resort {
        result.caveats.push(format!(
            "the design writes nothing until {} is pressed, so it was pressed as a reset",
            reset.input
        ));
    }
    Ok(as_reset(
        result,
        reset,
        "it loads constants, and holding it stops the design",
    ))
}

/// Whether the design ran at one level only, and the source does not speak for the other.
fn stops_the_design(found: &Finalists, reset: &Reset) -> bool {
    if reset.active_high == Some(!is_active_high(&found.best)) {
        return false;
    }
    match &found.rival {
        Some(rival) => is_cut_short(rival, &found.best, reset),
        None => !found.has_loser_written || reset.path == ResetPath::Filtered,
    }
}

/// Runs a design with an input that loads constants which neither E nor RS depends on. It is pressed only
/// if the text is missing without that.
fn try_as_loader(spec: &AttemptSpec, reset: &Reset) -> Result<AttemptResult, Error> {
    let alone = leave_alone(spec, reset)?;
    if alone.ending.is_failure() || !shows_unloaded_text(&alone) {
        return Ok(alone);
    }
    let pressed = press(spec, reset, &[!reset.rests_high])?.best;
    if pressed.activity < alone.activity || shows_unloaded_text(&pressed) {
        return Ok(alone);
    }
    Ok(as_reset(
        pressed,
        reset,
        "it loads the text, which is all zeros without it",
    ))
}

/// The run with the input at rest, from `found` if that has it.
fn as_ordinary_input(
    spec: &AttemptSpec,
    reset: &Reset,
    found: Finalists,
) -> Result<AttemptResult, Error> {
    let at_rest = ResetPulse::new(!reset.rests_high, None);
    match found.take(at_rest.active_high) {
        Some(result) if result.pulse == Some(at_rest) => Ok(as_no_reset(result, reset)),
        _ => leave_alone(spec, reset),
    }
}

fn leave_alone(spec: &AttemptSpec, reset: &Reset) -> Result<AttemptResult, Error> {
    let at_rest = ResetPulse::new(!reset.rests_high, None);
    Ok(as_no_reset(
        Attempt::start(spec, Some(at_rest))?.finish(),
        reset,
    ))
}

fn as_no_reset(mut result: AttemptResult, reset: &Reset) -> AttemptResult {
    let evidence = format!(
        "{} loads constants, but does not act as a reset, so it is held at {}",
        reset.input,
        u8::from(reset.rests_high)
    );
    result.found_reset = Some(Inference::new("reset", "none", evidence, "--reset"));
    result
}

fn as_reset(mut result: AttemptResult, reset: &Reset, evidence: &str) -> AttemptResult {
    let value = format!("{}, active {}", reset.input, active_level(&result));
    let evidence = match result.pulse {
        Some(pulse) if pulse.length().is_some() => reset.evidence(evidence),
        _ => evidence.into(),
    };
    result.found_reset = Some(Inference::new("reset", value, evidence, "--reset"));
    result
}

fn active_level(result: &AttemptResult) -> &'static str {
    if is_active_high(result) {
        "high"
    } else {
        "low"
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
