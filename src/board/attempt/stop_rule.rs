//! Decides where a run ends, and which screen it reports.
//!
//! A proof of rest or of repetition ends a run at once. Without one, the run has a *usual end*: the
//! bus has been quiet or repeating for some seconds, or the screen has kept changing for longer.
//! The screen of that moment is kept, and the run *looks ahead* for as long as that is cheap.

use super::budget::{LOOK_AHEAD_LIMIT, WorkBudget};
use super::cycle::CycleSearch;
use super::spec::AttemptSpec;
use crate::board::ending::Ending;
use crate::board::timeline::TimeMap;
use crate::check::{IdleTimeouts, Judge, ScreenChoice, StopPoint, StopReason};
use crate::model::{Frequency, Time};

/// The wait after a screen. It is longer than the two seconds for which many designs show their
/// first one.
const MIN_SHOWING: Time = Time::from_ms(2_200);
const MAX_SHOWING: Time = Time::from_ms(20_000);
/// The wait for a first screen. Some designs take twelve seconds to write anything.
const MIN_WAITING: Time = Time::from_ms(15_000);
/// Where E is a fast clock, or polls without a pause, each pulse costs more than a thousand idle
/// cycles.
const MAX_PULSES: u64 = 500_000;

/// Where and why a run ended.
#[derive(Clone, Debug)]
pub(super) struct Conclusion {
    pub at: Time,
    pub ending: Ending,
    pub screen: ScreenChoice,
    /// When the judge was told to keep its screen.
    kept_at: Option<Time>,
}

pub(super) struct StopRule {
    pub budget: WorkBudget,
    /// An end that is known in advance.
    fixed_end: Option<Conclusion>,
    timeouts: IdleTimeouts,
    /// No proof ends the run before the last screen that is expected at a given time.
    last_expected: Time,
    /// A script may go on for many periods of a design that repeats.
    has_script: bool,
    /// The usual end, if no more transfers come.
    deadline: StopPoint,
    /// The pulses of E since the last input.
    pulses: u64,
    /// Set once the run has passed its usual end.
    usual_end: Option<StopPoint>,
    was_blank_at_usual_end: bool,
    /// A screen that had seemed settled has changed, and the run must go on to this time to see
    /// whether the new one stays.
    second_end: Option<Time>,
    cycle_search: Option<CycleSearch>,
}

impl StopRule {
    pub(super) fn new(spec: &AttemptSpec, last_input: Time, judge: &Judge) -> Self {
        let simulator = spec.built.simulator;
        let clock = spec.options.clock;
        let timeouts = idle_timeouts(clock, spec.usual_speed, last_input);
        // The simulator itself ends a run with a window, once the dump is whole.
        let span = match spec.job.window {
            Some(_) => Some(Time::MAX),
            None => spec.span,
        };
        let expected_times = spec.options.expect_at.iter().map(|(time, _)| *time);
        Self {
            budget: WorkBudget::new(clock, simulator),
            fixed_end: span.map(|at| Conclusion {
                at,
                ending: Ending::Span,
                screen: ScreenChoice::LastSettled,
                kept_at: None,
            }),
            timeouts,
            last_expected: expected_times.max().unwrap_or_default(),
            has_script: spec.options.against.is_some(),
            deadline: judge.deadline(timeouts),
            pulses: 0,
            usual_end: None,
            was_blank_at_usual_end: false,
            second_end: None,
            cycle_search: None,
        }
    }

    /// Makes the run end as an earlier one did.
    pub(super) fn follow(&mut self, earlier: Conclusion) {
        self.fixed_end = Some(earlier);
    }

    /// Call it after each transfer.
    pub(super) fn update_deadline(&mut self, judge: &Judge) {
        self.deadline = judge.deadline(self.timeouts);
        if let Some(usual_end) = self.usual_end
            && is_settled(usual_end.reason)
            && self.second_end.is_none()
        {
            let changed = judge.progress().last_change;
            if changed > usual_end.at {
                // The new screen is steady once it has stood a quarter longer than the first.
                let first_stood = changed - self.timeouts.not_before;
                self.second_end = Some(changed + Time::from_ps(first_stood.as_ps() / 2 * 3));
            }
        }
    }

    pub(super) fn count_pulse(&mut self, now: Time, is_read: bool) {
        if now > self.timeouts.not_before {
            self.pulses += 1;
        }
        if is_read {
            self.budget.count_read();
        }
    }

    /// The pins are proved to repeat from `simulated` on. Both times are the simulator's.
    pub(super) fn pins_repeat(&mut self, timeline: TimeMap, simulated: u64, period: u64) {
        self.cycle_search = Some(CycleSearch::new(timeline, simulated, period));
    }

    /// For the progress bar.
    pub(super) fn likely_end(&self) -> Time {
        match (&self.fixed_end, self.usual_end) {
            (Some(end), _) => end.at,
            (None, Some(_)) => self.limit(),
            (None, None) => self.deadline.at,
        }
    }

    /// The end of the run, if it comes before `next`. The judge has taken every step up to `now`.
    pub(super) fn end_before(
        &mut self,
        now: Time,
        next: Time,
        judge: &mut Judge,
    ) -> Option<Conclusion> {
        if self.deadline.reason == StopReason::Diverged {
            return Some(self.cut_short(self.deadline.at.max(now), Ending::Diverged));
        }
        if self.fixed_end.is_some() {
            return self.fixed_end_before(next, judge);
        }
        if let Some(end) = self.end_of_cycle(now, next, judge) {
            return Some(end);
        }
        let usual_end = match self.usual_end {
            Some(usual_end) => usual_end,
            None => self.pass_usual_end(now, next, judge)?,
        };
        let second_end = self.second_end.unwrap_or_default();
        let goal = if self.budget.is_spent() {
            second_end.min(self.limit())
        } else {
            second_end.max(self.limit())
        };
        let at = goal.max(usual_end.at).max(now);
        if at >= next {
            return None;
        }
        Some(self.unproved(at, usual_end, judge))
    }

    /// The end of a run whose pins are proved to change no more. The rest of the wait counts as
    /// simulated, so that the waveform shows it.
    pub(super) fn at_rest(&self, now: Time) -> Conclusion {
        if self.deadline.reason == StopReason::Diverged {
            return self.cut_short(self.deadline.at.max(now), Ending::Diverged);
        }
        match &self.fixed_end {
            Some(end) => end.clone(),
            None => self.conclude(
                self.deadline.at.max(now),
                Ending::AtRest,
                ScreenChoice::Last,
            ),
        }
    }

    /// The end of a run that something else has stopped.
    pub(super) fn cut_short(&self, at: Time, ending: Ending) -> Conclusion {
        self.conclude(at, ending, ScreenChoice::Usual)
    }

    fn limit(&self) -> Time {
        self.timeouts.not_before + LOOK_AHEAD_LIMIT
    }

    fn fixed_end_before(&mut self, next: Time, judge: &mut Judge) -> Option<Conclusion> {
        let end = self.fixed_end.as_mut()?;
        if let Some(kept_at) = end.kept_at.take_if(|kept_at| *kept_at < next) {
            judge.keep_screen(kept_at);
        }
        if end.at >= next {
            return None;
        }
        Some(end.clone())
    }

    fn end_of_cycle(&mut self, now: Time, next: Time, judge: &Judge) -> Option<Conclusion> {
        let cycle = self.cycle_search.as_mut()?.search(next, judge)?;
        let at = cycle.seen_whole.max(self.last_expected).max(now);
        if at >= next || (self.has_script && self.usual_end.is_none()) {
            return None;
        }
        let screen = ScreenChoice::ShownAfter(cycle.start);
        Some(self.conclude(at, Ending::Periodic(cycle.period), screen))
    }

    /// Keeps the screen of the usual end, if that comes before `next`.
    fn pass_usual_end(&mut self, now: Time, next: Time, judge: &mut Judge) -> Option<StopPoint> {
        let mut end = self.deadline;
        if self.pulses >= MAX_PULSES {
            end = StopPoint {
                at: now,
                reason: StopReason::TooManyPulses(MAX_PULSES),
            };
        }
        end.at = end.at.max(now);
        if end.at >= next {
            return None;
        }
        self.was_blank_at_usual_end = judge.keep_screen(end.at).is_blank();
        self.usual_end = Some(end);
        Some(end)
    }

    fn unproved(&self, at: Time, usual_end: StopPoint, judge: &Judge) -> Conclusion {
        if at == usual_end.at {
            let screen = if is_settled(usual_end.reason) {
                ScreenChoice::Usual
            } else {
                ScreenChoice::Kept
            };
            return self.conclude(at, Ending::Unproved(at, usual_end.reason), screen);
        }
        let progress = judge.progress();
        let steady_from = judge.steady_from(at, self.timeouts.showing);
        let is_unchanged = progress.last_change <= usual_end.at;
        let screen = match steady_from {
            Some(from) => ScreenChoice::ShownAfter(from),
            // A design that began late has no earlier screen to keep.
            None if self.was_blank_at_usual_end => ScreenChoice::Usual,
            None => ScreenChoice::Kept,
        };
        let reason = if steady_from.is_none() && !is_unchanged {
            StopReason::StillChanging
        } else if progress.last_transfer + self.timeouts.showing <= at {
            StopReason::Quiet(at - progress.last_transfer)
        } else if progress.last_new_state + self.timeouts.showing <= at {
            StopReason::Repeats(at - progress.last_new_state)
        } else {
            StopReason::StillChanging
        };
        self.conclude(at, Ending::Unproved(at, reason), screen)
    }

    fn conclude(&self, at: Time, ending: Ending, screen: ScreenChoice) -> Conclusion {
        Conclusion {
            at,
            ending,
            screen,
            kept_at: self.usual_end.map(|end| end.at),
        }
    }
}

fn is_settled(reason: StopReason) -> bool {
    matches!(reason, StopReason::Quiet(_) | StopReason::Repeats(_))
}

/// A slow clock has few cycles to simulate, so there the timeouts grow to about a second of the
/// simulator's work.
fn idle_timeouts(
    clock: Option<Frequency>,
    cycles_per_second: u64,
    last_input: Time,
) -> IdleTimeouts {
    let mut showing = MIN_SHOWING;
    let mut waiting = MIN_WAITING;
    if let Some(clock) = clock {
        let one_second_of_work = clock.edge_time(2 * cycles_per_second);
        showing = one_second_of_work.clamp(MIN_SHOWING, MAX_SHOWING);
        // A hand-stepped clock needs minutes to write anything.
        let thousand_cycles = clock.edge_time(2_000);
        waiting = waiting.max(showing).max(thousand_cycles);
    }
    IdleTimeouts {
        showing,
        waiting,
        not_before: last_input,
        limit: waiting + showing,
    }
}
