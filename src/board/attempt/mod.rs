//! One simulation of a design, judged as it runs.
//!
//! `spec.rs` has what attempts start from, and `observer.rs` feeds the judge. `stop_rule.rs` decides
//! where the run ends, with the help of `cycle.rs` and `budget.rs`.

mod budget;
mod cycle;
mod observer;
mod spec;
mod stop_rule;

pub(super) use self::observer::Activity;
use self::observer::JudgingObserver;
pub(super) use self::spec::{AttemptSpec, reads_for};
use self::stop_rule::Conclusion;
use super::ending::Ending;
use super::pin_record::PinRecord;
use super::setup::BoardSetup;
use super::simulation::{Simulation, Stop};
use super::source_check::SharedPinRecord;
use super::stimulus::ResetPulse;
use super::timeline::TimeMap;
use crate::check::{Inference, Outcome, Rule, SentTransfers};
use crate::error::Error;
use crate::model::Time;

pub(super) struct Attempt<'a> {
    spec: &'a AttemptSpec<'a>,
    pulse: Option<ResetPulse>,
    timeline: TimeMap,
    simulation: Simulation<'a>,
    observer: JudgingObserver<'a>,
}

/// An attempt that has been run to its end.
pub(super) struct AttemptResult {
    pub pulse: Option<ResetPulse>,
    pub activity: Activity,
    pub ending: Ending,
    /// Whether the simulation itself failed. What is made of it afterwards can fail `ending` too.
    pub was_cut_short: bool,
    pub outcome: Outcome,
    /// How much of the run's time the simulator did not have to go through.
    pub skipped: Time,
    pub speed_note: Option<String>,
    pub last_transfer: Time,
    pub caveats: Vec<String>,
    /// The reset's level, if it had to be found by trying both.
    pub found_reset: Option<Inference>,
    /// What the design printed.
    pub output: String,
    conclusion: Conclusion,
}

impl AttemptResult {
    pub(super) fn failed_with(mut self, error: Error) -> Self {
        self.ending = Ending::Failed(error);
        self
    }
}

impl<'a> Attempt<'a> {
    pub(super) fn start(
        spec: &'a AttemptSpec<'a>,
        pulse: Option<ResetPulse>,
    ) -> Result<Self, Error> {
        let (job, plan) = (spec.job, spec.job.plan());
        let setup = BoardSetup::new(plan, pulse, spec.reads);
        let timeline = setup.timeline;
        let mut observer = JudgingObserver::new(spec, timeline);
        observer.record = spec.check.map(|check| check.add_record(pulse));
        Ok(Self {
            spec,
            pulse,
            timeline,
            simulation: Simulation::start(plan, spec.built, setup, job.cancellation)?,
            observer,
        })
    }

    /// Starts `first` again on `spec`'s build. It will run to the same end and choose its screen in
    /// the same way, whatever this build can prove.
    pub(super) fn repeat(spec: &'a AttemptSpec<'a>, first: &AttemptResult) -> Result<Self, Error> {
        let mut attempt = Self::start(spec, first.pulse)?;
        attempt.observer.stop_rule.follow(first.conclusion.clone());
        Ok(attempt)
    }

    pub(super) fn has_ended(&self) -> bool {
        self.observer.end.is_some()
    }

    pub(super) fn has_failed(&self) -> bool {
        matches!(&self.observer.end, Some(end) if end.ending.is_failure())
    }

    pub(super) fn activity(&self) -> Activity {
        self.observer.activity()
    }

    /// Whether the design writes, and nothing that it writes is X.
    pub(super) fn writes_known_levels(&self) -> bool {
        self.activity() > Activity::Nothing && !self.observer.has_sampled_unknown
    }

    /// Runs until the attempt ends or has passed `horizon`.
    pub(super) fn run_until(&mut self, horizon: Time) {
        self.observer.horizon = horizon;
        match self.simulation.run(&mut self.observer) {
            Ok(Stop::Paused) => {}
            Ok(Stop::Unanswerable) => self.observer.end_now(Ending::Unanswerable),
            Ok(Stop::Finished(simulated)) => self.observer.finish_at(simulated),
            Ok(Stop::Crashed(error)) | Err(error) => self.observer.end_now(Ending::Failed(error)),
        }
        if self.has_ended() {
            self.simulation.kill();
        }
    }

    pub(super) fn now(&self) -> Time {
        self.observer.now
    }

    /// How much of the time so far was not skipped.
    pub(super) fn simulated(&self) -> Time {
        self.now() - self.observer.skipped.min(self.now())
    }

    /// Runs to the end or past `horizon`, and returns what was sent to the LCD.
    pub(super) fn record(mut self, horizon: Time) -> Result<SentTransfers, Error> {
        self.run_until(horizon);
        self.into_transfers()
    }

    /// What was sent to the LCD so far.
    pub(super) fn into_transfers(self) -> Result<SentTransfers, Error> {
        let mut end = self.observer.now;
        if let Some(conclusion) = self.observer.end {
            conclusion.ending.describe()?;
            end = conclusion.at;
        }
        Ok(self.observer.judge.into_transfers(end))
    }

    /// Runs to the end, and returns the pins.
    pub(super) fn record_pins(mut self) -> Result<SharedPinRecord, Error> {
        let record = SharedPinRecord::new(PinRecord::new(self.pulse).into());
        self.observer.record = Some(record.clone());
        self.record(Time::MAX)?;
        Ok(record)
    }

    pub(super) fn finish(mut self) -> AttemptResult {
        self.run_until(Time::MAX);
        let activity = self.activity();
        let observer = self.observer;
        let conclusion = match observer.end {
            Some(conclusion) => conclusion,
            None => observer.stop_rule.cut_short(observer.now, Ending::Span),
        };
        let (end, ending) = (conclusion.at, conclusion.ending.clone());
        let mut judge = observer.judge;

        let mut remarks = self.spec.job.plan().design.remarks.clone();
        let mut output = self.simulation.output();
        if let Some(watcher) = &self.spec.built.program.watcher {
            let end = self.timeline.simulated(end);
            remarks.extend(watcher.take_printed_remarks(&mut output, end));
            remarks.extend(watcher.remarks(self.simulation.stem(), end));
        }
        let mut caveats = Vec::new();
        for remark in remarks {
            let mut message = remark.message;
            if let Some(time) = remark.time {
                message += &format!(" (first at {:.6})", self.timeline.lcd_time(time));
            }
            judge.report(Rule::SourceAdapted, remark.location, message, remark.help);
            caveats.extend(remark.caveat);
        }
        let last_transfer = judge.progress().last_transfer;
        let mut outcome = judge.finish_with(end, conclusion.screen);
        if ending.is_failure() {
            // A design that was cut short may simply not have begun to write.
            outcome
                .findings
                .retain(|finding| finding.rule != Rule::NoTransfers);
        }
        AttemptResult {
            pulse: self.pulse,
            activity,
            was_cut_short: ending.is_failure(),
            ending,
            outcome,
            skipped: observer.skipped.min(end),
            speed_note: self.simulation.speed_note(),
            last_transfer,
            caveats,
            found_reset: None,
            output,
            conclusion,
        }
    }
}
