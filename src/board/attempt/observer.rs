//! Feeds a simulation's pins to a judge, and decides where the run ends.

use std::collections::HashSet;

use super::spec::AttemptSpec;
use crate::board::devices::LcdPort;
use crate::board::ending::{Ending, MAX_PULSES, idle_timeouts};
use crate::board::simulation::Observer;
use crate::board::timeline::TimeMap;
use crate::check::{IdleTimeouts, Judge, StopPoint, StopReason};
use crate::model::{Bus, Level, Pins, Time};
use crate::sim::LinkMessage;

/// A design counts as writing after this many different writes. Under a reset that is never
/// released, E may still pulse, but the other pins do not change.
const MIN_DISTINCT_WRITES: usize = 3;
const ONE_PS: Time = Time::from_ps(1);

/// How far a design has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Activity {
    Nothing,
    Writes,
    ShowsText,
}

pub(super) struct JudgingObserver<'a> {
    spec: &'a AttemptSpec<'a>,
    timeline: TimeMap,
    pub judge: Judge,
    timeouts: IdleTimeouts,
    /// Set once it is proved that the pins repeat.
    period: Option<Time>,
    /// When the judge would have the run end, if no more transfers come.
    deadline: StopPoint,
    /// How many transfers there had been when `deadline` was worked out.
    transfers_at_deadline: u64,
    /// The last message's time, on the LCD's clock.
    pub now: Time,
    /// The simulation pauses once `now` is past this.
    pub horizon: Time,
    /// How much time the simulator did not have to go through.
    pub skipped: Time,
    pins: Pins,
    pulses: u64,
    distinct_writes: HashSet<Pins>,
    has_shown_text: bool,
    pub has_sampled_unknown: bool,
    pub end: Option<(Time, Ending)>,
}

impl<'a> JudgingObserver<'a> {
    pub(super) fn new(spec: &'a AttemptSpec<'a>, timeline: TimeMap) -> Self {
        let judge = Judge::new(spec.options.clone());
        let timeouts = idle_timeouts(spec.job.plan(), spec.built.simulator);
        Self {
            spec,
            timeline,
            deadline: judge.deadline(timeouts),
            transfers_at_deadline: 0,
            judge,
            timeouts,
            period: None,
            now: Time::ZERO,
            horizon: Time::ZERO,
            skipped: Time::ZERO,
            pins: Pins::UNKNOWN,
            pulses: 0,
            distinct_writes: HashSet::new(),
            has_shown_text: false,
            has_sampled_unknown: false,
            end: None,
        }
    }

    pub(super) fn activity(&self) -> Activity {
        if self.has_shown_text {
            Activity::ShowsText
        } else if self.distinct_writes.len() >= MIN_DISTINCT_WRITES {
            Activity::Writes
        } else {
            Activity::Nothing
        }
    }

    pub(super) fn end_now(&mut self, ending: Ending) {
        self.end = Some((self.now, ending));
    }

    /// The design ended the simulation at `simulated`. The run may have been due to end earlier.
    pub(super) fn finish_at(&mut self, simulated: u64) {
        if self.advance(simulated) {
            self.end_now(Ending::Finished);
        }
    }

    fn update_deadline(&mut self) {
        let mut timeouts = self.timeouts;
        // Nothing new can come from a design that repeats, so the judge need only see the LCD's
        // state go round. But an LCD that drops writes may take other ones many periods later.
        if let Some(period) = self.period
            && !self.judge.has_dropped()
        {
            timeouts.showing = timeouts.showing.min(period * 3);
            timeouts.waiting = timeouts.waiting.min(period * 3);
        }
        self.transfers_at_deadline = self.judge.lcd().transfers();
        self.deadline = self.judge.deadline(timeouts);
        self.has_shown_text = self.has_shown_text || !self.judge.screen().is_blank();
    }

    /// Where the run ends if no pin changes again.
    fn planned_end(&self) -> (Time, Ending) {
        if self.spec.job.window.is_some() {
            // The simulator ends such a run itself, once the dump is whole.
            return (Time::MAX, Ending::Span);
        }
        let StopPoint { at, reason } = self.deadline;
        match self.spec.span {
            Some(span) if reason != StopReason::Diverged => (span, Ending::Span),
            None if self.pulses >= MAX_PULSES => (self.now, Ending::TooManyPulses),
            _ => (at.max(self.now), Ending::Stopped(reason)),
        }
    }

    /// It is proved that no pin will change again, so the rest of the run is skipped.
    fn skip_to_end(&mut self) {
        self.judge.advance(self.now + ONE_PS);
        self.update_deadline();
        let (end, mut ending) = self.planned_end();
        if matches!(ending, Ending::Stopped(StopReason::Quiet(_))) {
            ending = Ending::AtRest;
        }
        self.skipped += end.max(self.now) - self.now;
        self.end = Some((end, ending));
    }
}

impl Observer for JudgingObserver<'_> {
    fn wants_more(&self) -> bool {
        self.end.is_none() && self.now <= self.horizon
    }

    fn advance(&mut self, simulated: u64) -> bool {
        let time = self.timeline.lcd_time(simulated);
        if time == self.now {
            return true;
        }
        // Only far enough to settle the last time step: the end may lie before `time`.
        self.judge.advance(self.now + ONE_PS);
        let has_new_transfers = self.judge.lcd().transfers() != self.transfers_at_deadline;
        if has_new_transfers || self.spec.job.probes.is_some() {
            self.update_deadline();
        }
        let (end, ending) = self.planned_end();
        if end < time {
            self.end = Some((end, ending));
            return false;
        }
        self.judge.advance(time);
        self.now = time;
        true
    }

    fn take(&mut self, message: LinkMessage) {
        match message {
            LinkMessage::Heartbeat { skipped } => self.skipped = Time::from_ps(skipped),
            LinkMessage::State(levels) => {
                if let Some(probes) = self.spec.job.probes
                    && let Some(probe) = probes.decode(&levels)
                {
                    self.judge.probe(self.now, probe);
                }
            }
            LinkMessage::Repeats { period } => {
                self.period = Some(Time::from_ps(period));
                self.update_deadline();
            }
            LinkMessage::Idle => self.skip_to_end(),
            // A simulator may send `Finished` on its way out of a crash too. Its exit status tells.
            _ => {}
        }
    }

    fn on_tick(&self) {
        let end = self.spec.span.unwrap_or(self.deadline.at);
        let screen = self.judge.screen();
        self.spec.progress.simulating(self.now, end, screen);
    }
}

impl LcdPort for JudgingObserver<'_> {
    fn set_pins(&mut self, pins: Pins) {
        let before = std::mem::replace(&mut self.pins, pins);
        let has_e_fallen = before.e == Level::High && pins.e == Level::Low;
        if has_e_fallen && self.now > Time::ZERO {
            if self.now > self.timeouts.not_before {
                self.pulses += 1;
            }
            self.has_sampled_unknown |=
                before.db.unknown_lines() != 0 || [before.rs, before.rw].contains(&Level::Unknown);
            if self.distinct_writes.len() < MIN_DISTINCT_WRITES {
                self.distinct_writes.insert(before);
            }
        }
        self.judge.set_pins(self.now, pins);
    }

    fn output(&self, time: Time) -> Bus {
        self.judge.lcd().output(time)
    }

    fn next_output_change(&self, time: Time) -> Option<Time> {
        self.judge.lcd().next_output_change(time)
    }
}
