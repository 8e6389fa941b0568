//! Feeds a simulation's pins to a judge, until the stop rule ends the run.

use std::collections::HashSet;

use super::spec::AttemptSpec;
use super::stop_rule::{Conclusion, StopRule};
use crate::board::devices::LcdPort;
use crate::board::ending::Ending;
use crate::board::simulation::Observer;
use crate::board::source_check::{CheckStage, SharedPinRecord};
use crate::board::timeline::TimeMap;
use crate::check::{Judge, Options};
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
    pub stop_rule: StopRule,
    /// How many transfers the stop rule has been told of.
    transfers_seen: u64,
    /// The last message's time, on the simulator's clock.
    simulated: u64,
    /// The last message's time, on the LCD's clock.
    pub now: Time,
    /// The simulation pauses once `now` is past this.
    pub horizon: Time,
    /// How much time the simulator did not have to go through.
    pub skipped: Time,
    pins: Pins,
    distinct_writes: HashSet<Pins>,
    has_shown_text: bool,
    pub has_sampled_unknown: bool,
    pub end: Option<Conclusion>,
    /// Set if the pins are kept for a comparison.
    pub record: Option<SharedPinRecord>,
}

impl<'a> JudgingObserver<'a> {
    pub(super) fn new(spec: &'a AttemptSpec<'a>, timeline: TimeMap) -> Self {
        let last_change = spec.job.plan().wiring.changes.last();
        let last_input = last_change.map(|change| change.time).unwrap_or_default();
        let judge = Judge::new(Options {
            last_input,
            ..spec.options.clone()
        });
        Self {
            spec,
            timeline,
            stop_rule: StopRule::new(spec, last_input, &judge),
            transfers_seen: 0,
            simulated: 0,
            judge,
            now: Time::ZERO,
            horizon: Time::ZERO,
            skipped: Time::ZERO,
            pins: Pins::UNKNOWN,
            distinct_writes: HashSet::new(),
            has_shown_text: false,
            has_sampled_unknown: false,
            end: None,
            record: None,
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
        self.end = Some(self.stop_rule.cut_short(self.now, ending));
    }

    /// The design ended the simulation at `simulated`. The run may have been due to end earlier.
    pub(super) fn finish_at(&mut self, simulated: u64) {
        if self.advance(simulated) {
            self.end_now(Ending::Finished);
        }
    }

    /// Lets the judge take the last time step, and no more: the end may lie before the next one.
    fn settle_step(&mut self) {
        self.judge.advance(self.now + ONE_PS);
        let transfers = self.judge.lcd().transfers();
        if transfers != self.transfers_seen || self.spec.job.probes.is_some() {
            self.transfers_seen = transfers;
            self.stop_rule.update_deadline(&self.judge);
            self.has_shown_text = self.has_shown_text || !self.judge.screen().is_blank();
        }
    }

    fn is_check_over(&mut self) -> bool {
        let (Some(check), Some(record)) = (self.spec.check, &self.record) else {
            return false;
        };
        if check.stage() == CheckStage::NoNetlist {
            self.record = None;
            return false;
        }
        let mut record = record.borrow_mut();
        record.end = self.now;
        let cycles = self.simulated / (2 * self.timeline.half_period());
        check.is_over(cycles, &record)
    }

    /// It is proved that no pin will change again, so the rest of the run is skipped.
    fn skip_to_end(&mut self) {
        self.settle_step();
        let end = self.stop_rule.at_rest(self.now);
        self.skipped += end.at - self.now;
        self.end = Some(end);
    }
}

impl Observer for JudgingObserver<'_> {
    fn wants_more(&self) -> bool {
        self.end.is_none() && self.now <= self.horizon
    }

    fn advance(&mut self, simulated: u64) -> bool {
        let time = self.timeline.lcd_time(simulated);
        self.simulated = simulated;
        if self.is_check_over() {
            self.end_now(Ending::HandedOver);
            return false;
        }
        if time == self.now {
            return true;
        }
        self.settle_step();
        self.end = self.stop_rule.end_before(self.now, time, &mut self.judge);
        if self.end.is_some() {
            return false;
        }
        self.judge.advance(time);
        self.now = time;
        true
    }

    fn take(&mut self, message: LinkMessage) {
        match message {
            LinkMessage::Heartbeat { skipped, work } => {
                self.skipped = Time::from_ps(skipped);
                self.stop_rule.budget.update(self.now, self.skipped, work);
            }
            LinkMessage::State(levels) => {
                if let Some(probes) = self.spec.job.probes
                    && let Some(probe) = probes.decode(&levels)
                {
                    self.judge.probe(self.now, probe);
                }
            }
            LinkMessage::Repeats { period } => {
                self.stop_rule
                    .pins_repeat(self.timeline, self.simulated, period);
            }
            LinkMessage::Idle => self.skip_to_end(),
            // A simulator may send `Finished` on its way out of a crash too. Its exit status tells.
            _ => {}
        }
    }

    fn on_tick(&self) {
        let end = self.stop_rule.likely_end();
        let screen = self.judge.screen();
        self.spec.progress.simulating(self.now, end, screen);
    }
}

impl LcdPort for JudgingObserver<'_> {
    fn set_pins(&mut self, pins: Pins) {
        let before = std::mem::replace(&mut self.pins, pins);
        let has_e_fallen = before.e == Level::High && pins.e == Level::Low;
        if has_e_fallen && self.now > Time::ZERO {
            self.stop_rule
                .count_pulse(self.now, before.rw == Level::High);
            self.has_sampled_unknown |=
                before.db.unknown_lines() != 0 || [before.rs, before.rw].contains(&Level::Unknown);
            if self.distinct_writes.len() < MIN_DISTINCT_WRITES {
                self.distinct_writes.insert(before);
            }
        }
        self.stop_rule.budget.count_pin_change();
        self.judge.set_pins(self.now, pins);
        if let Some(record) = &self.record {
            record
                .borrow_mut()
                .set_pins(self.now, pins, self.output(self.now));
        }
    }

    fn output(&self, time: Time) -> Bus {
        self.judge.lcd().output(time)
    }

    fn next_output_change(&self, time: Time) -> Option<Time> {
        self.judge.lcd().next_output_change(time)
    }
}
