//! What the harness does to the design's inputs: the reset, and then the user's changes.

use super::timeline::Timeline;
use crate::circuit::Net;
use crate::infer::Plan;
use crate::model::{Profile, Time};
use crate::sim::LinkSetup;

/// Short, since logic that the reset does not reach runs on meanwhile, unseen.
const SHORT_RESET: Time = Time::from_us(10);
/// As a finger on a button: enough for a debouncer, or for a synchronous reset on a divided clock.
pub(crate) const LONG_RESET: Time = Time::from_ms(100);
/// A testbench's clock is not known, so its heartbeat is a time.
const TESTBENCH_HEARTBEAT: Time = Time::from_us(200);

/// One way to press the reset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ResetPulse {
    pub active_high: bool,
    pub long: bool,
}

/// The LCD's time 0 is the release of the reset.
pub(crate) fn timeline(plan: &Plan, press: Option<ResetPulse>) -> Timeline {
    let clock = plan.wiring.clock.as_ref().map(|clock| clock.rate);
    let two_cycles = clock.map_or(Time::ZERO, |clock| clock.edge_time(4));
    let lead_in = press.map_or(Time::ZERO, |press| {
        two_cycles.max(if press.long { LONG_RESET } else { SHORT_RESET })
    });
    Timeline::new(clock, lead_in)
}

/// `reads` is the profile to answer reads by, unless an HDL LCD answers them.
pub(crate) fn link_setup(
    plan: &Plan,
    press: Option<ResetPulse>,
    heartbeat_cycles: u64,
    reads: Option<&Profile>,
) -> LinkSetup {
    let timeline = timeline(plan, press);
    let half_period = timeline.half_period();
    let heartbeat = match half_period {
        0 => TESTBENCH_HEARTBEAT.as_ps(),
        // At most about a second, so that a slow clock is not run far past the end.
        _ => {
            2 * half_period * heartbeat_cycles.min(Time::from_ms(500).as_ps().div_ceil(half_period))
        }
    };
    LinkSetup {
        half_period,
        heartbeat,
        // A picosecond early, so that a clock edge at exactly tDDR finds the answer there.
        read_delay: reads.map_or(0, |profile| {
            timeline.span(profile.read_delay).saturating_sub(1).max(1)
        }),
        read_hold: reads.map_or(1, |profile| profile.read_hold.as_ps().max(1)),
        inputs: inputs(plan, press, timeline),
    }
}

fn inputs(plan: &Plan, press: Option<ResetPulse>, timeline: Timeline) -> Vec<(u64, String)> {
    let mut events: Vec<(u64, &str, usize, Vec<bool>)> = Vec::new();
    if let Some((reset, press)) = plan.wiring.reset.as_ref().zip(press) {
        // Inactive first, since some designs need the edge, and active before the clock's first edge.
        let steps = [
            (0, false),
            ((timeline.half_period() / 2).max(1), true),
            (timeline.input_time(Time::ZERO), false),
        ];
        let level = |active: bool| vec![active == press.active_high];
        events.extend(steps.map(|(time, active)| {
            (
                time,
                reset.input.net.as_str(),
                reset.input.offset,
                level(active),
            )
        }));
    }
    events.extend(plan.wiring.changes.iter().map(|change| {
        let time = if change.time == Time::ZERO {
            0
        } else {
            timeline.input_time(change.time)
        };
        (
            time,
            change.port.as_str(),
            change.offset,
            change.bits.clone(),
        )
    }));
    events.sort_by_key(|(time, ..)| *time);

    let ports: Vec<&Net> = plan.design.top().inputs().collect();
    let mut levels: Vec<Vec<bool>> = ports.iter().map(|port| vec![false; port.width()]).collect();
    let text = |levels: &[Vec<bool>]| {
        let bits = levels.iter().flat_map(|port| port.iter().rev());
        [&false]
            .into_iter()
            .chain(bits)
            .map(|high| if *high { '1' } else { '0' })
            .collect::<String>()
    };
    let mut lines = vec![(0, text(&levels))];
    for (time, name, offset, bits) in events {
        let Some(port) = ports.iter().position(|port| port.name == name) else {
            continue;
        };
        levels[port]
            .iter_mut()
            .skip(offset)
            .zip(bits)
            .for_each(|(level, bit)| *level = bit);
        lines.pop_if(|(last, _)| *last == time);
        lines.push((time, text(&levels)));
    }
    lines
}
