//! Runs the model and every check over pin changes whose time steps have settled.

use std::hash::{DefaultHasher, Hasher};

use super::causes::in_causal_order;
use super::details::{Diagnosis, Mismatch};
use super::expect::{RecentWrites, first_shown};
use super::fault::Fault;
use super::fault_log::FaultLog;
use super::init::InitCheck;
use super::levels::LevelCheck;
use super::lockstep::Lockstep;
use super::reference::ReferenceCheck;
use super::screen_choice::{self, ScreenChoice};
use super::screen_log::StableScreen;
use super::settle::SettleDetector;
use super::timing::TimingCheck;
use super::unknowns::TransferDigest;
use super::usage::UsageCheck;
use super::waits::WaitCheck;
use super::{History, Options, PinChange, Rule, Severity};
use crate::model::{Access, Lcd, Pins, Setup, Time};

/// The model, the state of each check, and the faults found so far.
#[derive(Debug)]
pub(super) struct Checker {
    pub options: Options,
    pub lcd: Lcd,
    /// An LCD that is never busy, and so takes every write that the driver intended.
    intended_lcd: Lcd,
    pub faults: FaultLog,
    /// The usage faults on `intended_lcd`, which no dropped write can have caused.
    pub intended_faults: FaultLog,
    timing: TimingCheck,
    pub waits: WaitCheck,
    levels: LevelCheck,
    initialisation: InitCheck,
    pub usage: UsageCheck,
    intended_usage: UsageCheck,
    reference: ReferenceCheck,
    pub lockstep: Lockstep,
    pub settling: SettleDetector,
    /// The screen that was set aside before the run went on, and when.
    pub kept: Option<(Time, StableScreen)>,
    pub digest: TransferDigest,
    recent_writes: RecentWrites,
    /// How many of the screens expected at given times have been compared.
    timed_screens_done: usize,
}

impl Checker {
    pub(super) fn new(mut options: Options) -> Self {
        options.expect_at.sort_by_key(|(time, _)| *time);
        let timed_rows = options.expect_at.iter_mut().flat_map(|(_, rows)| rows);
        for row in options.expect.iter_mut().chain(timed_rows) {
            *row = options.setup.rom.unescape(row);
        }
        let setup = &options.setup;
        let lcd = Lcd::new(setup.clone());
        Self {
            intended_lcd: Lcd::new(Setup {
                profile: setup.profile.never_busy(),
                ..setup.clone()
            }),
            faults: FaultLog::new(setup.sample_period),
            intended_faults: FaultLog::default(),
            timing: TimingCheck::default(),
            waits: WaitCheck::default(),
            levels: LevelCheck::default(),
            initialisation: InitCheck::new(&setup.profile),
            usage: UsageCheck::default(),
            intended_usage: UsageCheck::default(),
            reference: ReferenceCheck::default(),
            lockstep: Lockstep::default(),
            settling: SettleDetector::new(&lcd, options.last_input),
            kept: None,
            digest: TransferDigest::default(),
            recent_writes: RecentWrites::default(),
            timed_screens_done: 0,
            lcd,
            options,
        }
    }

    /// The rules that are errors when `history` is judged under `options`.
    pub(super) fn errors_in(options: Options, history: &History, end: Time) -> Vec<Rule> {
        let mut checker = Self::new(options);
        for &(time, pins) in history.steps() {
            checker.step(time, pins);
        }
        // The checks at the end of a run say nothing if the end was not kept.
        if history.cut_at().is_none() {
            // Only the rules are wanted here, so no history is searched to explain a mismatch.
            checker.finish(end, ScreenChoice::Usual, &History::default());
        }
        let options = &checker.options;
        in_causal_order(checker.faults.all, &checker.intended_faults, options)
            .iter()
            .filter(|record| record.severity(options) == Severity::Error)
            .map(|record| record.first.rule())
            .collect()
    }

    /// Applies one change of the pins to the model, and gives the result to each check.
    pub(super) fn step(&mut self, time: Time, pins: Pins) {
        let just_before = time - Time::from_ps(1);
        self.compare_timed_screens(just_before);
        if let Some(at) = self.options.screen_at
            && at < time
            && self.kept.is_none()
        {
            self.kept = Some((at, self.settling.last_screen(at)));
        }
        self.lockstep
            .compare(time, Some(pins), &self.lcd, &mut self.faults);
        let driven = self.lcd.output(just_before);
        let answer = Lockstep::steady_answer(&self.lcd, time);
        let moment = PinChange::step(&mut self.lcd, time, pins);
        let intended = PinChange::step(&mut self.intended_lcd, time, pins);

        let setup = &self.options.setup;
        let faults = &mut self.faults;
        self.levels.step(&moment, driven, &self.options, faults);
        self.waits.step(&moment, &intended, setup, faults);
        self.timing.step(&moment, setup, faults);
        self.usage.step(&moment, &self.lcd, faults);
        self.lockstep.step(&moment, answer, faults);
        self.intended_usage
            .step(&intended, &self.intended_lcd, &mut self.intended_faults);
        self.recent_writes.step(&intended);

        if let Some(transfer) = moment.completed_transfer()
            && transfer.access != Access::ReadStatus
        {
            self.digest.add(&transfer);
            self.settling
                .transfer(&transfer, &self.lcd, self.intended_lcd.controller());
            if transfer.is_executed_write() {
                self.initialisation.write(transfer, &setup.profile, faults);
            }
        }
        if let Some(script) = &self.options.against
            && let Some(transfer) = intended.completed_transfer()
            && transfer.access.is_write()
        {
            self.reference.write(transfer, script, faults);
        }
    }

    /// Makes the checks that need the whole run, and returns the screen to report. If that is not
    /// the expected screen, `history` is searched for a time when the expected one showed.
    pub(super) fn finish(
        &mut self,
        end: Time,
        choice: ScreenChoice,
        history: &History,
    ) -> StableScreen {
        self.lockstep
            .compare(end, None, &self.lcd, &mut self.faults);
        let reported = self.screen_to_report(end, choice);
        self.usage
            .finish(end, &self.lcd, &reported.state, &mut self.faults);
        self.intended_usage.finish(
            end,
            &self.intended_lcd,
            &reported.intended,
            &mut self.intended_faults,
        );
        if let Some(script) = &self.options.against {
            self.reference.finish(end, script, &mut self.faults);
        }
        self.compare_timed_screens(end);
        for (time, _) in &self.options.expect_at[self.timed_screens_done..] {
            let mismatch = Mismatch::never_reached(*time);
            self.faults
                .add(end, None, Fault::Mismatch(Box::new(mismatch)));
        }
        self.compare_reported_screen(end, &reported, history);
        reported
    }

    pub(super) fn screen_to_report(&self, end: Time, mut choice: ScreenChoice) -> StableScreen {
        if self.options.screen_at.is_some() {
            choice = ScreenChoice::Kept;
        } else if self.options.ends_for_good {
            choice = ScreenChoice::Last;
        }
        let kept = self.kept.as_ref().map(|(_, screen)| screen);
        screen_choice::choose(choice, &self.settling, kept, end)
    }

    /// Equal at two times from which the same pins would bring the same screens and faults.
    pub(super) fn state_hash(&self, time: Time) -> u64 {
        let mut hasher = DefaultHasher::new();
        self.lcd.hash_state_at(time, &mut hasher);
        self.intended_lcd.hash_state_at(time, &mut hasher);
        hasher.finish()
    }

    /// Whether no state of the LCD, broken rule or tighter margin was first seen after `time`.
    pub(super) fn has_nothing_new_after(&self, time: Time) -> bool {
        self.settling.last_new_state <= time
            && self.faults.margins.iter().all(|margin| margin.at <= time)
            && self
                .faults
                .all
                .iter()
                .all(|record| record.time <= time || record.first.rule() == Rule::SourceAdapted)
    }

    fn compare_reported_screen(&mut self, end: Time, reported: &StableScreen, history: &History) {
        let Options { expect, setup, .. } = &self.options;
        let mismatch =
            self.recent_writes
                .compare(expect, &reported.state, &reported.intended, setup);
        let Some(mut mismatch) = mismatch else {
            return;
        };
        if mismatch.diagnosis != Diagnosis::WritesDropped
            && let Some(time) = first_shown(expect, history, setup)
        {
            mismatch.diagnosis = Diagnosis::ShownAtAnotherTime(time);
        }
        self.faults
            .add(end, None, Fault::Mismatch(Box::new(mismatch)));
    }

    fn compare_timed_screens(&mut self, up_to: Time) {
        while let Some((time, expected)) = self.options.expect_at.get(self.timed_screens_done)
            && *time <= up_to
        {
            let state = self.lcd.controller();
            let intended = self.intended_lcd.controller();
            let setup = &self.options.setup;
            if let Some(mismatch) = self.recent_writes.compare(expected, state, intended, setup) {
                self.faults
                    .add(*time, None, Fault::Mismatch(Box::new(mismatch)));
            }
            self.timed_screens_done += 1;
        }
    }
}
