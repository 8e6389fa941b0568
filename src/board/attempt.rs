//! One simulation in lockstep with one judge.

use std::collections::HashSet;
use std::process::ExitStatus;
use std::time::{Duration, Instant};

use super::ending::{Ending, HANG, MAX_PULSES, exit, hang, patience};
use super::progress::Progress;
use super::stimulus;
use super::stimulus::ResetPulse;
use super::timeline::Timeline;
use crate::check::{IdleTimeouts, Judge, Options, Outcome, Rule, Settled, StopReason};
use crate::error::Error;
use crate::model::{Feature, Level, Pins, Time};
use crate::sim::{Job, Link, Message, Program, Received, Simulator};
use crate::tools::TICK;

/// Under a reset that is never released, E may still run, but the other pins do not.
const DISTINCT_WRITES: usize = 3;

/// All that the attempts on one build share.
pub(crate) struct Bench<'a> {
    pub job: &'a Job<'a>,
    pub simulator: Simulator,
    pub program: &'a Program,
    pub options: &'a Options,
    /// `--for`.
    pub span: Option<Time>,
    pub progress: &'a Progress,
}

/// How far a design has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Activity {
    Nothing,
    Writes,
    ShowsText,
}

pub(crate) struct Attempt<'a> {
    bench: &'a Bench<'a>,
    pub press: Option<ResetPulse>,
    link: Link,
    timeline: Timeline,
    judge: Judge,
    patience: IdleTimeouts,
    /// Set once it is proved that the pins repeat.
    period: Option<Time>,
    /// The judge's deadline, and how many transfers there had been when it was asked.
    deadline: (u64, Settled),
    /// The last message's time, on the simulator's clock and on the LCD's.
    simulated: u64,
    now: Time,
    /// How much of that time the simulator did not have to go through.
    skipped: Time,
    pins: Pins,
    pulses: u64,
    written: HashSet<Pins>,
    shown_text: bool,
    sampled_unknown: bool,
    end: Option<(Time, Ending)>,
}

/// An attempt that has been judged.
pub(crate) struct Judged {
    pub press: Option<ResetPulse>,
    pub activity: Activity,
    pub ending: Ending,
    pub outcome: Outcome,
    /// What the design printed.
    pub output: String,
}

impl<'a> Attempt<'a> {
    pub(crate) fn start(bench: &'a Bench<'a>, press: Option<ResetPulse>) -> Result<Self, Error> {
        let Bench {
            job,
            simulator,
            program,
            options,
            ..
        } = *bench;
        let profile = &options.setup.profile;
        let reads =
            Some(profile).filter(|profile| profile.has(Feature::Reads) && job.probes.is_none());
        let link = Link::start(
            program,
            &stimulus::link_setup(job.plan, press, simulator.cycles_per_heartbeat(), reads),
            job.cancellation,
        )?;
        let (judge, patience) = (Judge::new(options.clone()), patience(job.plan, simulator));
        Ok(Self {
            bench,
            press,
            link,
            timeline: stimulus::timeline(job.plan, press),
            deadline: (0, judge.deadline(patience)),
            judge,
            patience,
            period: None,
            simulated: 0,
            now: Time::ZERO,
            skipped: Time::ZERO,
            pins: Pins::UNKNOWN,
            pulses: 0,
            written: HashSet::new(),
            shown_text: false,
            sampled_unknown: false,
            end: None,
        })
    }

    pub(crate) fn has_ended(&self) -> bool {
        self.end.is_some()
    }

    pub(crate) fn has_failed(&self) -> bool {
        self.end
            .as_ref()
            .is_some_and(|(_, ending)| ending.is_failure())
    }

    pub(crate) fn activity(&self) -> Activity {
        match self.written.len() {
            _ if self.shown_text => Activity::ShowsText,
            DISTINCT_WRITES.. => Activity::Writes,
            _ => Activity::Nothing,
        }
    }

    /// It writes, and nothing that it writes is X.
    pub(crate) fn is_sound(&self) -> bool {
        self.activity() > Activity::Nothing && !self.sampled_unknown
    }

    /// Goes on until it ends or has passed `horizon`.
    pub(crate) fn run_until(&mut self, horizon: Time) {
        let (mut stalled, mut looked, mut simulated_then) =
            (Duration::ZERO, Instant::now(), self.simulated);
        while self.end.is_none() && self.now <= horizon {
            let mut heard = self.listen();
            let waited = looked.elapsed();
            if waited >= TICK {
                // A long gap means that this process was not running, as after Ctrl-Z.
                stalled = if self.simulated == simulated_then {
                    stalled + waited.min(4 * TICK)
                } else {
                    Duration::ZERO
                };
                (looked, simulated_then) = (Instant::now(), self.simulated);
                heard = heard.and(self.bench.job.cancellation.check());
                if stalled >= HANG {
                    heard = Err(hang(self.bench.job.plan, self.now, &self.link.output()));
                }
                self.bench.progress.simulating(
                    self.now,
                    self.bench.span.unwrap_or(self.deadline.1.at),
                    self.judge.screen(),
                );
            }
            if let Err(failure) = heard {
                self.end.get_or_insert((self.now, Ending::Failed(failure)));
            }
        }
        if self.end.is_some() {
            self.link.stop();
        }
    }

    /// Runs it to its end.
    pub(crate) fn finish(mut self) -> Judged {
        self.run_until(Time::MAX);
        let activity = self.activity();
        let (end, ending) = self.end.unwrap_or((self.now, Ending::Span));
        let watcher = self.bench.program.watcher.as_ref();
        let remarks =
            watcher.map(|watcher| watcher.remarks(self.link.stem(), self.timeline.simulated(end)));
        let mut caveats = Vec::new();
        for remark in remarks.into_iter().flatten() {
            let when = remark
                .time
                .map(|time| format!(" (first at {:.6})", self.timeline.lcd_time(time)));
            self.judge.report(
                Rule::SourceAdapted,
                remark.place,
                remark.message + &when.unwrap_or_default(),
                remark.help,
            );
            caveats.extend(remark.caveat);
        }
        let mut outcome = self.judge.finish(end);
        // A design that was cut short may only not have begun to write.
        outcome
            .findings
            .retain(|finding| finding.rule != Rule::NoTransfers || !ending.is_failure());
        outcome.context.caveats.extend(caveats);
        outcome.context.skipped = self.skipped.min(end);
        Judged {
            press: self.press,
            activity,
            ending,
            outcome,
            output: self.link.output(),
        }
    }

    fn listen(&mut self) -> Result<(), Error> {
        match self.link.listen()? {
            Received::Message(simulated, message) if self.reach(simulated) => self.take(message),
            Received::Message(..) | Received::Nothing => {}
            Received::Exit(status) => self.exited(status)?,
        }
        Ok(())
    }

    /// Moves time on. Returns false if the run ended on the way.
    fn reach(&mut self, simulated: u64) -> bool {
        self.simulated = self.simulated.max(simulated);
        let time = self.timeline.lcd_time(self.simulated);
        if time == self.now {
            return true;
        }
        // Only far enough to settle the last step: the end may lie before `time`.
        self.judge.advance(self.now + Time::from_ps(1));
        if self.judge.lcd().transfers() != self.deadline.0 || self.bench.job.probes.is_some() {
            self.ask_deadline();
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

    fn ask_deadline(&mut self) {
        let mut patience = self.patience;
        // Nothing new can come from the design, so the judge need only see the LCD's state go round. But an LCD that drops writes
        // may take other ones many periods later.
        if let Some(period) = self.period.filter(|_| !self.judge.has_dropped()) {
            patience.showing = patience.showing.min(period * 3);
            patience.waiting = patience.waiting.min(period * 3);
        }
        self.deadline = (self.judge.lcd().transfers(), self.judge.deadline(patience));
        self.shown_text = self.shown_text || !self.judge.screen().is_blank();
    }

    /// Where the run ends if no pin changes again.
    fn planned_end(&self) -> (Time, Ending) {
        let Settled { at, reason } = self.deadline.1;
        match self.bench.span {
            // The simulator ends such a run itself, once the dump is whole.
            _ if self.bench.job.window.is_some() => (Time::MAX, Ending::Span),
            Some(span) if reason != StopReason::Diverged => (span, Ending::Span),
            None if self.pulses >= MAX_PULSES => (self.now, Ending::TooManyPulses),
            _ => (at.max(self.now), Ending::Settled(reason)),
        }
    }

    fn take(&mut self, message: Message) {
        match message {
            Message::Pins(pins) => self.take_pins(pins),
            Message::Heartbeat { skipped } => self.skipped = Time::from_ps(skipped),
            Message::ReadRequest if self.bench.program.can_answer => self.answer(),
            Message::ReadRequest => self.end = Some((self.now, Ending::Unanswerable)),
            Message::State(levels) => {
                if let Some(probe) = self
                    .bench
                    .job
                    .probes
                    .and_then(|probes| probes.decode(&levels))
                {
                    self.judge.probe(self.now, probe);
                }
            }
            Message::Repeats { period } => {
                self.period = Some(Time::from_ps(period));
                self.ask_deadline();
            }
            Message::Idle => {
                self.judge.advance(self.now + Time::from_ps(1));
                self.ask_deadline();
                let (end, ending) = match self.planned_end() {
                    (end, Ending::Settled(StopReason::Quiet(_))) => (end, Ending::AtRest),
                    other => other,
                };
                self.skipped += end.max(self.now) - self.now;
                self.end = Some((end, ending));
            }
            // A simulator may say this on its way out of a crash too. Its exit status tells.
            Message::Finished => {}
        }
    }

    fn take_pins(&mut self, pins: Pins) {
        let before = std::mem::replace(&mut self.pins, pins);
        if before.e == Level::High && pins.e == Level::Low && self.now > Time::ZERO {
            self.pulses += u64::from(self.now > self.patience.not_before);
            self.sampled_unknown |=
                before.db.unknown_lines() != 0 || [before.rs, before.rw].contains(&Level::Unknown);
            if self.written.len() < DISTINCT_WRITES {
                self.written.insert(before);
            }
        }
        self.judge.set_pins(self.now, pins);
    }

    /// Every question comes a picosecond before the change that it is about.
    fn answer(&mut self) {
        let (lcd, time) = (self.judge.lcd(), self.timeline.lcd_time(self.simulated + 1));
        let next = lcd.next_output_change(time).map(|change| {
            self.timeline
                .simulated(change)
                .saturating_sub(self.simulated + 1)
        });
        // During the reset the LCD's time stands still, so ask again when it starts.
        let wait = self
            .timeline
            .origin()
            .checked_sub(self.simulated)
            .map(|left| left + 1);
        self.link.answer(lcd.output(time), wait.or(next));
    }

    fn exited(&mut self, status: ExitStatus) -> Result<(), Error> {
        let finished_at = exit(
            self.bench.job.plan,
            self.bench.program,
            self.now,
            status,
            &self.link.output(),
        )?;
        if self.reach(finished_at.unwrap_or(self.simulated)) {
            self.end = Some((self.now, Ending::Finished));
        }
        Ok(())
    }
}
