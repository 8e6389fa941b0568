//! What only the bundled LCD must match: when it drives DB, how long it is busy, and its verdicts
//! on timing.

use super::config::DutConfig;
use super::divergence::DutDivergence;
use super::fixture::{Trace, View};
use crate::check::{DataBus, IdleTimeouts, Judge, Options, Probe, Rule, StopReason};
use crate::model::{Bus, Lcd, Pins, Time};

/// The bundled LCD handles a change of its pins a picosecond later.
const SETTLING_TIME: Time = Time::from_ps(2);

/// The pins as the bundled LCD finds them: under a two-state simulator, a line that floats is 0.
pub(super) fn pins_as_read(pins: Pins, config: &DutConfig) -> Pins {
    if !config.is_bundled || !config.two_state {
        return pins;
    }
    Pins {
        db: (pins.db.sampled() & !pins.db.floating_lines()).into(),
        ..pins
    }
}

/// The first time between two changes of the pins at which DB is wrong, and a message. DB should
/// combine the model's answer with `driven`, the MPU's output.
pub(super) fn bus_difference(
    lcd: &Lcd,
    driven: Bus,
    trace: &Trace,
    mut from: Time,
    until: Time,
) -> Option<(Time, String)> {
    while from < until {
        let next = lcd.next_output_change(from).unwrap_or(until).min(until);
        let answer = lcd.output(from);
        let contended = !driven.floating_lines() & !answer.floating_lines();
        let floating = driven.floating_lines() & answer.floating_lines();
        let expected = Bus::driving(driven.sampled() & answer.sampled(), !floating);
        let mut seen = trace.buses_between(from + SETTLING_TIME, next);
        if let Some((at, wire)) =
            seen.find(|(_, wire)| wire.lines_differing_from(expected) & !contended != 0)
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

/// Runs the lockstep comparison of `lcdsim run` up to `end`, which compares each rule's count after
/// every change of the pins.
pub(super) fn compare_verdicts(
    config: &DutConfig,
    trace: &Trace,
    end: Time,
) -> Option<DutDivergence> {
    let options = Options {
        setup: config.setup.clone(),
        data_bus: DataBus::Wire,
        hdl_lcd_name: Some("the core"),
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
    let end = match &trace.stopped {
        Some((stopped_at, _)) => end.min(*stopped_at),
        None => end,
    };
    let mut wire = trace.wire.iter().peekable();
    let mut counts = [0; 9];
    for time in times.into_iter().take_while(|time| *time < end) {
        if let Some((_, pins)) = wire.next_if(|(at, _)| *at == time) {
            judge.set_pins(time, pins_as_read(*pins, config));
        }
        update_counts(&mut counts, trace.state_at(View::FaultCounts, time));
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
    let noticed = judge.deadline(IdleTimeouts {
        showing: Time::ZERO,
        waiting: Time::ZERO,
        not_before: Time::ZERO,
        limit: Time::ZERO,
    });
    if noticed.reason != StopReason::Diverged {
        return None;
    }
    let finding = judge
        .finish(noticed.at)
        .findings
        .into_iter()
        .find(|finding| finding.rule == Rule::StateDivergence)?;
    let message = finding.message;
    Some(DutDivergence {
        at: noticed.at,
        after: None,
        message,
        states: Vec::new(),
        is_unanswered: false,
    })
}

/// How many faults the DUT reported of each rule that it counts, in the order of its `fault_count`.
pub(super) fn fault_counts(trace: &Trace) -> [u32; 9] {
    let mut counts = [0; 9];
    for time in trace.change_times(View::FaultCounts) {
        update_counts(&mut counts, trace.state_at(View::FaultCounts, time));
    }
    counts
}

/// Adds what each count has grown by, since only its low byte is probed.
fn update_counts(counts: &mut [u32; 9], bytes: &[Bus]) {
    for (count, byte) in counts.iter_mut().zip(bytes) {
        *count += u32::from(byte.sampled().wrapping_sub(*count as u8));
    }
}
