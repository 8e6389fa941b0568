//! Plays pin changes to a core, and collects what comes back.

use super::pins::Answer;
use super::trace::push;
use super::{Core, Rig, Trace, View};
use crate::design::{Bit, Language};
use crate::model::{Bus, Level, Pins, Time};
use crate::sim::Error;
use crate::sim::ending::{self, HANG};
use crate::sim::limits::Stopwatch;
use crate::sim::link::{Heard, Link, Message};
use crate::sim::stimulus::{self, Press};
use crate::sim::timeline::Timeline;

/// Nothing waits for an answer here, so a heartbeat has only to tell that the end has come.
const CLOCKLESS_HEARTBEAT: Time = Time::from_ms(2);

impl Core<'_> {
    /// Runs the core from power-on until `end`. An error is the run's and not the core's, or is a hang.
    pub(crate) fn play(&self, changes: &[(Time, Pins)], end: Time) -> Result<Trace, Error> {
        let plan = &self.found.plan;
        let press =
            plan.wiring.reset.as_ref().map(|reset| Press { active_high: reset.active_high == Some(true), long: false });
        let timeline = stimulus::timeline(plan, press);
        let mut setup = stimulus::link_setup(plan, press, self.built.simulator.cycles_per_heartbeat(), None);
        setup.inputs = self.inputs(&setup.inputs, changes, timeline);
        if plan.wiring.clock.is_none() {
            setup.heartbeat = CLOCKLESS_HEARTBEAT.as_ps();
        }
        let mut link = Link::start(&self.built.program, &setup, self.limits)?;

        let (mut trace, mut drive, mut last_state) = (Trace::default(), Vec::new(), Vec::new());
        let (mut now, mut stalled) = (Time::ZERO, Stopwatch::start());
        let mut simulated = 0;
        while now <= end {
            self.limits.check()?;
            match link.listen()? {
                Heard::Message(time, message) => {
                    if time > simulated {
                        stalled = Stopwatch::start();
                    }
                    simulated = simulated.max(time);
                    now = timeline.lcd_time(simulated);
                    match message {
                        Message::Pins(pins) => push(&mut drive, now, pins.db),
                        Message::State(levels) => self.take_state(&mut trace, now, levels, &mut last_state),
                        Message::Idle => break,
                        _ => {}
                    }
                }
                Heard::Nothing => {}
                Heard::Exit(status) => {
                    let ended = ending::exit(plan, &self.built.program, now, status, &link.output());
                    let finished = Error::new("the core ended the simulation", "take its $finish or `finish` out");
                    trace.stopped = Some((now, ended.err().unwrap_or(finished)));
                    break;
                }
            }
            if stalled.elapsed() >= HANG {
                return Err(ending::hang(plan, now, &link.output()));
            }
        }
        trace.wire = self.wire(changes, &drive);
        Ok(trace)
    }

    /// The lines of the link's setup: the `usual` ones, for the reset and other inputs, with the pins put in.
    fn inputs(&self, usual: &[(u64, String)], changes: &[(Time, Pins)], timeline: Timeline) -> Vec<(u64, String)> {
        let place = |bit: &Option<Bit>| {
            let (bit, mut last) = (bit.as_ref()?, 0);
            self.found.plan.design.top().inputs().find_map(|port| {
                last += port.width();
                (port.name == bit.net).then(|| last - bit.offset)
            })
        };
        let own = &self.found.pins;
        let places: Vec<_> = [&own.e, &own.rs, &own.rw].into_iter().chain(&own.db).map(place).collect();
        let line = |usual: &str, pins: &Pins| {
            let mut levels = usual.as_bytes().to_vec();
            // An input that nothing drives is pulled up, as on the chip.
            let values = [pins.e, pins.rs, pins.rw].into_iter().chain((0..8).map(|line| pins.db.level(line)));
            for (place, level) in places.iter().zip(values).filter_map(|(place, level)| Some(((*place)?, level))) {
                levels[place] = if level.sampled() { b'1' } else { b'0' };
            }
            let shared = u16::from_be_bytes([!pins.db.floating_lines(), pins.db.sampled()]);
            format!("{}{shared:0width$b}", String::from_utf8_lossy(&levels), width = Rig::INPUT_BITS)
        };
        let time = |time: Time| if time == Time::ZERO { 0 } else { timeline.input_time(time) };
        let changes: Vec<(u64, Pins)> = changes.iter().map(|(at, pins)| (time(*at), *pins)).collect();
        merged(usual, &changes).map(|(time, usual, pins)| (time, line(usual, pins))).collect()
    }

    /// Verilog sends every probe in each message, after a spare bit. VHDL sends one, after a byte with its view's number.
    fn take_state(&self, trace: &mut Trace, now: Time, levels: Vec<Level>, last: &mut Vec<Level>) {
        let bytes = |levels: &[Level]| levels.chunks(8).map(crate::sim::probes::byte).collect::<Vec<_>>();
        if self.found.plan.design.language == Language::Vhdl {
            let mut bytes = bytes(&levels);
            if let Some(view) = bytes.first().and_then(|number| View::ALL.get(usize::from(number.sampled()))) {
                trace.set_state(*view, now, bytes.split_off(1));
            }
            return;
        }
        let mut start = 1;
        for (probe, length) in self.found.rig.probes.iter().zip(&self.found.rig.lengths) {
            let span = start..start + 8 * length;
            start = span.end;
            if let Some(own) = levels.get(span.clone()).filter(|own| last.get(span) != Some(own)) {
                trace.set_state(probe.view, now, bytes(own));
            }
        }
        *last = levels;
    }

    /// `drive` is what the harness saw on the core's `inout`, or on its output.
    fn wire(&self, changes: &[(Time, Pins)], drive: &[(Time, Bus)]) -> Vec<(Time, Pins)> {
        let own = &self.found.pins;
        let mut wire = Vec::new();
        let drive = if drive.is_empty() { &[(Time::ZERO, Bus::FLOATING)] } else { drive };
        for (time, pins, seen) in merged(changes, drive) {
            let line = |line: u8| match (own.answer, pins.db.level(line), seen.level(line)) {
                (Answer::Shared, _, seen) if own.db[usize::from(line)].is_some() => seen,
                (Answer::Plain, driven, _) if pins.e != Level::High || pins.rw != Level::High => driven,
                (_, driven, Level::Floating) => driven,
                (_, Level::Floating, seen) => seen,
                _ => Level::Unknown,
            };
            push(
                &mut wire,
                time,
                Pins { db: (0..8).fold(Bus::FLOATING, |bus, number| bus.with(number, line(number))), ..*pins },
            );
        }
        wire
    }
}

/// Each time at which either of two values changes, with both. A list's first value also holds before its time.
fn merged<'a, T: Ord + Copy, A, B>(one: &'a [(T, A)], other: &'a [(T, B)]) -> impl Iterator<Item = (T, &'a A, &'a B)> {
    let mut times: Vec<T> = one.iter().map(|(time, _)| *time).chain(other.iter().map(|(time, _)| *time)).collect();
    times.sort();
    times.dedup();
    let (mut first, mut second) = (0, 0);
    times.into_iter().map(move |now| {
        first += one[first + 1..].iter().take_while(|(time, _)| *time <= now).count();
        second += other[second + 1..].iter().take_while(|(time, _)| *time <= now).count();
        (now, &one[first].1, &other[second].1)
    })
}
