//! Rates that constraints files give, outright or through the pin of a well-known board.

use super::hint::{HintKind, RateHint, is_same_rate};
use crate::circuit::{Bit, Unit};
use crate::infer::boards::{BoardEvidence, PossibleBoards};
use crate::project::{ClockConstraint, ClockTarget, DesignConstraints};

/// Quartus writes a period of 1 ns for a clock that nobody constrained.
const PLACEHOLDER_HZ: f64 = 999e6;
/// No wider bus carries a clock.
const MAX_CLOCK_BUS: usize = 64;

fn is_about(clock: &ClockConstraint, input: &Bit) -> bool {
    match &clock.target {
        ClockTarget::Ports(ports) => ports
            .iter()
            .any(|port| port.resembles(&input.net, input.index)),
        ClockTarget::Virtual(name) => name.resembles(&input.net, input.index),
        ClockTarget::Any => true,
    }
}

/// Unless the design is its project's top, the project's `clk` may not be the design's.
pub(super) fn from_constraints(
    constraints: &DesignConstraints,
    input: &Bit,
    is_projects_top: bool,
) -> Vec<RateHint> {
    let mut hints = Vec::new();
    for (files, is_in_force) in [(&constraints.in_force, true), (&constraints.unused, false)] {
        for clock in files.iter().flat_map(|file| &file.clocks) {
            if let Ok(hz) = clock.hz
                && hz < PLACEHOLDER_HZ
                && is_about(clock, input)
            {
                let remark = match clock.target {
                    _ if !is_in_force => " (a file that is not in use)",
                    ClockTarget::Virtual(_) => " (a clock on no port)",
                    ClockTarget::Ports(_) | ClockTarget::Any => "",
                };
                let is_on_port = is_in_force && matches!(clock.target, ClockTarget::Ports(_));
                hints.push(RateHint {
                    hz,
                    source: format!("{}{remark}", clock.place),
                    kind: if is_on_port {
                        HintKind::Constraint
                    } else {
                        HintKind::LooseConstraint
                    },
                    firm: is_on_port && is_projects_top,
                });
            }
        }
    }
    hints
}

/// A sentence for each constraint that may give the rate of `input` and cannot be read.
pub(super) fn unreadable(constraints: &DesignConstraints, input: &Bit) -> Vec<String> {
    let mut sentences = Vec::new();
    for clock in constraints.in_force.iter().flat_map(|file| &file.clocks) {
        if let Err(why) = &clock.hz
            && is_about(clock, input)
        {
            let place = &clock.place;
            sentences.push(format!(
                "the clock constraint at {place} cannot be read: {why}"
            ));
        }
    }
    sentences.dedup();
    sentences
}

/// The rate and a sentence for each clock constraint on a name that `top` does not have, as after a
/// renaming.
pub(super) fn misdirected(constraints: &DesignConstraints, top: &Unit) -> Vec<(f64, String)> {
    let mut sentences = Vec::new();
    for clock in constraints.in_force.iter().flat_map(|file| &file.clocks) {
        let mut bits = top
            .nets
            .iter()
            .flat_map(|net| net.bits().take(MAX_CLOCK_BUS));
        if let ClockTarget::Ports(ports) = &clock.target
            && let Some(port) = ports.first()
            && let Ok(hz) = clock.hz
            && hz < PLACEHOLDER_HZ
            && !bits.any(|bit| is_about(clock, &bit))
        {
            let sentence = format!(
                "the clock constraint at {} is for `{port}`, which `{}` does not have",
                clock.place, top.name
            );
            sentences.push((hz, sentence));
        }
    }
    sentences
}

/// Other boards have the same pin for something else. So a pin that nothing bears out, not even a
/// constraint under another name, ranks below the design's own constants. On a known board, no
/// `stated` rate slows the oscillator.
pub(super) fn from_board(
    constraints: &DesignConstraints,
    boards: &PossibleBoards,
    input: &Bit,
    stated: &[RateHint],
) -> Option<RateHint> {
    let (hz, at) = boards.oscillator(input)?;
    let mut clocks = constraints.in_force.iter().flat_map(|file| &file.clocks);
    let is_borne_out = at.evidence > BoardEvidence::ClockPin
        || clocks.any(|clock| matches!(clock.hz, Ok(other) if is_same_rate(other, hz)));
    let is_understated = stated
        .iter()
        .any(|hint| hint.kind < HintKind::BoardPin && hint.hz < hz && !is_same_rate(hint.hz, hz));
    Some(RateHint {
        hz,
        source: format!(
            "its pin, {}, which is the {} board's oscillator",
            at.pin, at.board
        ),
        kind: if is_understated && at.evidence == BoardEvidence::Certain {
            HintKind::KnownOscillator
        } else if is_borne_out {
            HintKind::BoardPin
        } else {
            HintKind::GuessedPin
        },
        firm: false,
    })
}
