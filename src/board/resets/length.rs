//! Finds a press of the reset that is long enough for the design to see.
//!
//! The usual press is short, since logic that the reset does not reach runs on meanwhile, unseen. A
//! finger stays for longer, so where a short press may be missed, the long one is what the FPGA gets,
//! whether that has fewer errors or more.

use super::polarity::{
    Finalists, MIN_STAGE, PolaritySearch, errors, have_same_effect, shows_unloaded_text,
};
use crate::board::attempt::{Activity, AttemptResult, AttemptSpec};
use crate::board::stimulus::{LONG_RESET, SHORT_RESET};
use crate::check::Rule;
use crate::circuit::{Reset, ResetPath};
use crate::error::Error;
use crate::model::Time;

/// Holds an edge of a clock of 0.5 Hz, or two of a clock of 1 Hz.
const LONGEST_RESET: Time = Time::from_ms(2_200);

/// Presses the reset at each of the active `levels`.
pub(super) fn press(
    spec: &AttemptSpec,
    reset: &Reset,
    levels: &[bool],
) -> Result<Finalists, Error> {
    let start = |length| PolaritySearch::start(spec, levels, Some(length));
    let mut short = start(SHORT_RESET)?;
    let has_written = short.writes_soon();
    // A run too brief for any write says nothing about the reset, and another reset must not hide a
    // crash or a hang.
    if spec.span.is_some_and(|span| span < MIN_STAGE) || short.has_failed() {
        return Ok(short.finish());
    }
    if !has_written
        && let Ok(mut long) = start(LONG_RESET)
        && long.writes_soon()
    {
        return Ok(needing(long.finish(), reset));
    }
    if reset.path == ResetPath::Direct {
        return Ok(short.finish());
    }
    if !has_written {
        let mut longest = start(LONGEST_RESET)?;
        while !short.has_written() {
            let goes_on = short.run_stage();
            let until = if goes_on { short.horizon } else { Time::MAX };
            if !short.has_written() && longest.writes_by(until) {
                let held = longest.finish();
                if writes_too_soon(&held.best) {
                    return Ok(choose(spec, short.finish(), held, reset));
                }
                return Ok(needing(held, reset));
            }
            if !goes_on && !short.has_written() {
                return Ok(short.finish());
            }
        }
    }

    // The design runs, but perhaps from its power-on state. Its clock had several edges in the time
    // that the first writes took, so a press of that length is seen.
    let length = LONG_RESET.max(short.horizon.rounded_up(1));
    if reset.loads_unset_register && reset.path == ResetPath::SlowClock {
        let held = start(length)?.finish();
        if is_faultless(&held.best) {
            return Ok(held);
        }
        return Ok(choose(spec, short.finish(), held, reset));
    }
    let short = short.finish();
    if !reset.loads_unset_register && is_faultless(&short.best) {
        return Ok(short);
    }
    Ok(choose(spec, short, start(length)?.finish(), reset))
}

/// The results of the long press, unless its length did more than reset the design.
fn choose(
    spec: &AttemptSpec,
    mut short: Finalists,
    mut held: Finalists,
    reset: &Reset,
) -> Finalists {
    let (brief, long) = (&short.best, &held.best);
    if brief.ending.is_failure() {
        // A timeout or Ctrl-C ends both runs wherever they are. The one that got further shows more,
        // and still gives no verdict.
        let progress = |run: &AttemptResult| (run.outcome.transfers, run.outcome.end);
        if spec.job.cancellation.check().is_err() && progress(long) > progress(brief) {
            if !long.ending.is_failure() {
                held.best.ending = short.best.ending;
            }
            held.rival = None;
            return held;
        }
        return short;
    }
    if long.ending.is_failure() {
        let caveat = "a second run, with a longer reset, did not finish";
        short.best.caveats.push(caveat.into());
        return short;
    }
    // What the reset does not reach ran during the press: the initialisation, or the wait before it.
    let has_run_unseen = long.activity < brief.activity
        || (writes_too_soon(long)
            && !writes_too_soon(brief)
            && long.activity == brief.activity
            && !shows_unloaded_text(brief));
    if has_run_unseen || have_same_effect(brief, long) {
        return short;
    }
    // A debouncer lets go some time after the button does, and at power-on it adds no such wait. A
    // design that sets all its own initial values is meant to start without a press.
    if (reset.path == ResetPath::Filtered || !reset.loads_unset_register)
        && writes_too_soon(brief)
        && !writes_too_soon(long)
        && meant_text(brief) == meant_text(long)
    {
        short.best.caveats.push(format!(
            "this is the design as it starts at power-on; after a long press of {}, it does not \
             write too soon",
            reset.input
        ));
        return short;
    }
    needing(held, reset)
}

/// Says beside the verdict that a short press was not enough.
fn needing(mut held: Finalists, reset: &Reset) -> Finalists {
    for result in [Some(&mut held.best), held.rival.as_mut()]
        .into_iter()
        .flatten()
    {
        if let Some(pulse) = result.pulse
            && let Some(length) = pulse.length()
        {
            result.caveats.push(format!(
                "the design needs {} held for a while: it ran this way only after {length} of \
                 reset",
                reset.input
            ));
        }
    }
    held
}

fn is_faultless(result: &AttemptResult) -> bool {
    !result.ending.is_failure()
        && result.activity == Activity::ShowsText
        && errors(result).is_empty()
}

fn writes_too_soon(result: &AttemptResult) -> bool {
    let mut findings = result.outcome.findings().iter();
    findings.any(|finding| finding.rule == Rule::PowerOnWait)
}

/// The screen if the LCD had dropped no write.
fn meant_text(result: &AttemptResult) -> Vec<String> {
    match &result.outcome.meant {
        Some(meant) => meant.rows(),
        None => result.outcome.screen().rows(),
    }
}
