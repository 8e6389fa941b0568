//! What only the bundled LCD is held to: when it drives DB, how long it is busy, and its verdicts on timing.

use super::Bench;
use super::compare::Divergence;
use crate::check::{DataBus, IdleTimeouts, Judge, Options, Probe, Rule, StopReason};
use crate::conform::fixture::{Trace, View};
use crate::model::{Bus, Lcd, Pins, Time};

/// It handles a change of its pins a picosecond later.
const SETTLING: Time = Time::from_ps(2);

/// The pins as the bundled LCD finds them: under a two-state simulator, a line that floats is 0.
pub(super) fn as_read(pins: Pins, bench: &Bench) -> Pins {
    if !bench.exact || !bench.two_state {
        return pins;
    }
    Pins {
        db: (pins.db.sampled() & !pins.db.floating_lines()).into(),
        ..pins
    }
}

/// The first time between two changes of the pins at which DB is not what the model and the MPU, with `driven`, make it.
pub(super) fn drive(
    lcd: &Lcd,
    driven: Bus,
    trace: &Trace,
    mut from: Time,
    until: Time,
) -> Option<(Time, String)> {
    while from < until {
        let next = lcd
            .next_output_change(from)
            .map_or(until, |change| change.min(until));
        let answer = lcd.output(from);
        let fought = !driven.floating_lines() & !answer.floating_lines();
        let floating = driven.floating_lines() & answer.floating_lines();
        let expected = Bus::driving(driven.sampled() & answer.sampled(), !floating);
        let mut seen = trace.buses_between(from + SETTLING, next);
        if let Some((at, wire)) =
            seen.find(|(_, wire)| wire.lines_differing_from(expected) & !fought != 0)
        {
            return Some((
                at,
                format!("DB is {wire} with the core and {expected} with the model"),
            ));
        }
        from = next;
    }
    None
}

/// Runs the lockstep comparison of `lcdsim run` up to `end`. It compares each rule's count after every change of the pins.
pub(super) fn verdicts(bench: &Bench, trace: &Trace, end: Time) -> Option<Divergence> {
    let options = Options {
        setup: bench.setup.clone(),
        data_bus: DataBus::Wire,
        ..Options::default()
    };
    let mut judge = Judge::new(options);
    let mut times: Vec<Time> = [View::Busy, View::FaultCounts]
        .iter()
        .flat_map(|view| trace.change_times(*view))
        .collect();
    times.extend(trace.wire.iter().map(|(time, _)| *time));
    times.sort();
    times.dedup();
    let end = trace
        .stopped
        .as_ref()
        .map_or(end, |(stopped, _)| end.min(*stopped));
    let (mut wire, mut counts) = (trace.wire.iter().peekable(), [0; 9]);
    for time in times.into_iter().take_while(|time| *time < end) {
        if let Some((_, pins)) = wire.next_if(|(at, _)| *at == time) {
            judge.set_pins(time, as_read(*pins, bench));
        }
        count_on(&mut counts, trace.state_at(View::FaultCounts, time));
        let busy = trace
            .state_at(View::Busy, time)
            .first()
            .map(|flag| flag.level(0));
        judge.probe(
            time,
            Probe {
                busy,
                fault_counts: Some(counts),
                ..Probe::default()
            },
        );
    }
    judge.advance(end);
    let none = Time::ZERO;
    let noticed = judge.deadline(IdleTimeouts {
        showing: none,
        waiting: none,
        not_before: none,
        limit: none,
    });
    if noticed.reason != StopReason::Diverged {
        return None;
    }
    let finding = judge
        .finish(noticed.at)
        .findings
        .into_iter()
        .find(|it| it.rule == Rule::StateDivergence)?;
    let message = finding.message.replace("the HDL LCD", "the core");
    Some(Divergence {
        at: noticed.at,
        after: None,
        message,
        states: Vec::new(),
        is_silence: false,
    })
}

/// How many faults the core reported of each rule that it counts, in the order of its `fault_count`.
pub(super) fn fault_counts(trace: &Trace) -> [u32; 9] {
    let mut counts = [0; 9];
    for time in trace.change_times(View::FaultCounts) {
        count_on(&mut counts, trace.state_at(View::FaultCounts, time));
    }
    counts
}

/// Only the low byte of each count is probed.
fn count_on(counts: &mut [u32; 9], bytes: &[Bus]) {
    for (count, byte) in counts.iter_mut().zip(bytes) {
        *count += u32::from(byte.sampled().wrapping_sub(*count as u8));
    }
}
