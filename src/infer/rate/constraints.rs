//! Rates that constraints files give, outright or through the pin of a well-known board.

use super::hint::{HintKind, RateHint};
use crate::circuit::{Bit, Unit};
use crate::project::{ClockConstraint, ClockTarget, DesignConstraints, Project};

/// Quartus writes a period of 1 ns for a clock that nobody constrained.
const PLACEHOLDER_HZ: f64 = 999e6;
/// No wider bus carries a clock.
const MAX_CLOCK_BUS: usize = 64;

/// The start of a device's name, a pin, and the oscillator that a common board has there.
const BOARDS: [(&str, &str, f64, &str); 14] = [
    ("10m50daf484", "N5", 10e6, "DE10-Lite"),
    ("10m50daf484", "P11", 50e6, "DE10-Lite"),
    ("10m50daf484", "N14", 50e6, "DE10-Lite"),
    ("ep2c20f484", "L1", 50e6, "DE1"),
    ("ep2c35f672", "N2", 50e6, "DE2"),
    ("ep2c35f672", "D13", 27e6, "DE2"),
    ("ep3c16f484", "G21", 50e6, "DE0"),
    ("ep4ce115f29", "Y2", 50e6, "DE2-115"),
    ("ep4ce22f17", "R8", 50e6, "DE0-Nano"),
    ("5csema5f31", "AF14", 50e6, "DE1-SoC"),
    ("xc7a35tcpg236", "W5", 100e6, "Basys 3"),
    ("xc7a100tcsg324", "E3", 100e6, "Nexys A7"),
    ("xc7a35ticsg324", "E3", 100e6, "Arty A7"),
    ("xc7z020clg400", "H16", 125e6, "PYNQ-Z2"),
];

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

/// A sentence for each clock constraint on a name that `top` does not have, as after a renaming.
pub(super) fn misdirected(constraints: &DesignConstraints, top: &Unit) -> Vec<String> {
    let mut sentences = Vec::new();
    for clock in constraints.in_force.iter().flat_map(|file| &file.clocks) {
        let mut bits = top
            .nets
            .iter()
            .flat_map(|net| net.bits().take(MAX_CLOCK_BUS));
        if let ClockTarget::Ports(ports) = &clock.target
            && let Some(port) = ports.first()
            && clock.hz.as_ref().is_ok_and(|&hz| hz < PLACEHOLDER_HZ)
            && !bits.any(|bit| is_about(clock, &bit))
        {
            sentences.push(format!(
                "the clock constraint at {} is for `{port}`, which `{}` does not have",
                clock.place, top.name
            ));
        }
    }
    sentences
}

pub(super) fn from_board(
    constraints: &DesignConstraints,
    project: Option<&Project>,
    input: &Bit,
) -> Option<RateHint> {
    let device = project?.device.as_ref()?.to_lowercase();
    let mut files = constraints.in_force.iter();
    let pin = files.find_map(|file| file.pin_of(&input.net, input.index))?;
    let &(_, _, hz, board) = BOARDS
        .iter()
        .find(|(start, own, ..)| device.starts_with(start) && *own == pin)?;
    Some(RateHint {
        hz,
        source: format!("its pin, {pin}, which is the {board} board's oscillator"),
        kind: HintKind::BoardPin,
        firm: false,
    })
}
