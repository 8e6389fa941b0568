//! Compares the level at which a design needs its reset with the one at which the board holds it.

use super::length::press;
use super::polarity::is_active_high;
use crate::board::attempt::{Attempt, AttemptResult, AttemptSpec};
use crate::board::stimulus::ResetPulse;
use crate::check::{Inference, Verdict};
use crate::circuit::{Reset, ResetPath};
use crate::error::Error;

/// Runs a design that takes its push `button` to be active at the level at which that rests.
pub(super) fn run_as_on_the_board(
    spec: &AttemptSpec,
    reset: &Reset,
    button: &str,
) -> Result<AttemptResult, Error> {
    let is_held = reset.active_high == Some(reset.rests_high) && reset.path != ResetPath::Filtered;
    let mut result = if is_held {
        Attempt::start(spec, Some(ResetPulse::new(!reset.rests_high, None)))?.finish()
    } else {
        press(spec, reset, &[!reset.rests_high])?.best
    };
    let (input, rest) = (&reset.input, u8::from(reset.rests_high));
    let level = if reset.rests_high { "high" } else { "low" };
    let value = format!("{input}, active {level}, and at rest at {rest}");
    result.found_reset = Some(Inference::new("reset", value, button, "--reset"));
    result.caveats.push(format!(
        "{button} holds {input} at {rest} until it is pressed, and the design takes {rest} as its \
         reset: invert {input}, or give --reset {input}:{level} if your board differs"
    ));
    Ok(result)
}

/// Why the board may not hold the reset where `result` had it.
pub(super) fn caveat(reset: &Reset, result: &AttemptResult) -> Option<String> {
    let rests_high = !is_active_high(result);
    let (input, rest) = (&reset.input, u8::from(rests_high));
    if let Some(pull) = &reset.pull {
        if rests_high == reset.rests_high {
            return None;
        }
        return Some(format!(
            "{pull} holds {input} at its active level: the design runs only while something on \
             the board drives it to {rest}"
        ));
    }
    // An input that was never pressed is named among those that nothing drove.
    result.pulse?.length()?;
    let level = if rests_high { "low" } else { "high" };
    if reset.rests_high_by_name == Some(!rests_high) {
        return Some(format!(
            "`{input}` is named like an input that rests at {}, where the design stays in reset; it \
             was run at {rest}: invert it, or confirm with --reset {input}:{level}",
            1 - rest
        ));
    }
    if reset.may_be_a_switch && result.outcome.verdict() == Verdict::Pass {
        return Some(format!(
            "`{input}` was taken as the reset, and was left at {rest}: a switch there must stand \
             at {rest}; confirm with --reset {input}:{level}"
        ));
    }
    None
}
