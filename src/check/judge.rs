//! Collects pin changes into settled time steps for the checks, and builds the outcome of the run.

use super::causes::in_causal_order;
use super::checker::Checker;
use super::expect::first_difference;
use super::fault::Fault;
use super::portability::FinishedRun;
use super::screen_log::StableScreen;
use super::{
    Context, History, IdleTimeouts, Options, Outcome, Portability, Probe, Rule, ScreenChoice,
    ScreenReason, SentTransfers, Severity, StopPoint, StopReason, wording,
};
use crate::model::{Controller, Lcd, Pins, Screen, Time};

/// When the LCD last did each thing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ScreenProgress {
    pub last_transfer: Time,
    /// When a transfer last led to a state that had not been seen.
    pub last_new_state: Time,
    /// When the text on the glass last changed.
    pub last_change: Time,
}

/// Judges a driver by what it does to the LCD's pins.
#[derive(Debug)]
pub struct Judge {
    checker: Checker,
    /// The time step that has not settled yet, and what has been given for it.
    now: Time,
    pending_pins: Option<Pins>,
    pending_probe: Option<Probe>,
    started: bool,
    history: History,
}

impl Judge {
    /// A judge at time 0.
    pub fn new(options: Options) -> Self {
        Self {
            checker: Checker::new(options),
            now: Time::ZERO,
            pending_pins: None,
            pending_probe: None,
            started: false,
            history: History::default(),
        }
    }

    /// Sets the pins at `time`. The last call for one time wins, and the first time gives the
    /// initial values. A time in the past counts as the present.
    pub fn set_pins(&mut self, time: Time, pins: Pins) {
        self.advance(time);
        self.pending_pins = Some(pins);
    }

    /// Says that time has reached `time`, so that everything before it has settled.
    pub fn advance(&mut self, time: Time) {
        if time > self.now {
            self.settle_step();
            self.now = time;
        }
    }

    /// The model, with every step before the present applied. Its [`output`](Lcd::output) is the
    /// answer to a read.
    pub fn lcd(&self) -> &Lcd {
        &self.checker.lcd
    }

    /// Ends the run at `end`. Pins set for a later time are left out.
    pub fn finish(self, end: Time) -> Outcome {
        self.finish_with(end, ScreenChoice::Usual)
    }

    /// [`finish`](Self::finish), for a source that knows which screen matters.
    pub(crate) fn finish_with(mut self, end: Time, choice: ScreenChoice) -> Outcome {
        if self.now <= end {
            self.settle_step();
        }
        let idle_from = self.nothing_new_from(end, choice);
        let reported = self.checker.finish(end, choice, &self.history);
        let was_replaced = reported.until < end;
        let screen_reason = match &self.checker.kept {
            _ if choice == ScreenChoice::Kept => ScreenReason::AtAMoment,
            Some((time, _)) if *time == reported.until => ScreenReason::AtAMoment,
            _ if choice == ScreenChoice::LastSettled => ScreenReason::BeforeRewrite,
            _ => ScreenReason::ShowsLongest,
        };
        // Whoever replays the pins must report the same screen.
        if was_replaced && choice != ScreenChoice::Usual {
            self.checker.options.screen_at = Some(reported.until - Time::from_ps(1));
        } else if choice != ScreenChoice::Usual {
            self.checker.options.ends_for_good = true;
        }

        // Seconds of the same writes would only make the waveforms large and the replays slow.
        let mut cut_at = None;
        if let (Some(time), Some((_, kept))) = (idle_from, &self.checker.kept)
            && self.history.truncate(time)
        {
            cut_at = Some(time);
            self.checker.options.screen_at = Some(kept.until - Time::from_ps(1));
        }
        let wrote_anything = self.checker.faults.count(Rule::NoTransfers) == 0;
        let mut outlook = None;
        let mut context = Context::default();
        if wrote_anything {
            outlook = Some(self.check_portability(end, !reported.state.eight_bit));
            context = self.context();
        }
        if let Some(time) = cut_at {
            self.history.mark_cut(time);
        }

        let Checker {
            options,
            lcd,
            faults,
            intended_faults,
            lockstep,
            digest,
            ..
        } = self.checker;
        let findings = in_causal_order(faults.all, &intended_faults, &options)
            .iter()
            .map(|record| wording::finding(record, &options, &faults.margins))
            .collect();
        let screen = Screen::new(&reported.state, &options.setup);
        let intended = Screen::new(&reported.intended, &options.setup);
        let lost_text = intended.rows() != screen.rows();
        Outcome {
            end,
            transfers: lcd.transfers(),
            comparisons: lockstep.comparisons,
            shown_during: if was_replaced {
                Some((reported.from, reported.until))
            } else {
                None
            },
            screen_reason,
            state: reported.state,
            meant: if lost_text { Some(intended) } else { None },
            findings,
            history: self.history,
            digest: digest.finish(lcd.controller()),
            outlook,
            context,
            options,
        }
    }

    /// Ends the run at `end` with no judgement.
    pub(crate) fn into_transfers(mut self, end: Time) -> SentTransfers {
        if self.now <= end {
            self.settle_step();
        }
        SentTransfers {
            digest: self.checker.digest.finish(self.checker.lcd.controller()),
            history: self.history,
        }
    }

    /// Gives the state of an HDL LCD at `time`. Call it whenever that state changes.
    pub(crate) fn probe(&mut self, time: Time, probe: Probe) {
        self.advance(time);
        self.pending_probe = Some(probe);
    }

    /// Adds a finding that the source of the pins made. `location` is its `file:line`, if it has
    /// one.
    pub(crate) fn report(
        &mut self,
        rule: Rule,
        location: Option<String>,
        message: String,
        help: String,
    ) {
        let fault = Fault::Source {
            rule,
            location,
            message,
            help,
        };
        self.checker.faults.add(self.now, None, fault);
    }

    /// When and why to stop if the pins do not change again. A source that can prove that they will
    /// not may end the run there at once.
    pub(crate) fn deadline(&self, mut timeouts: IdleTimeouts) -> StopPoint {
        let Checker {
            options,
            lockstep,
            settling,
            ..
        } = &self.checker;
        if let Some(at) = lockstep.diverged
            && options.severity(Rule::StateDivergence, Severity::Error) == Severity::Error
        {
            return StopPoint {
                at,
                reason: StopReason::Diverged,
            };
        }

        if let Some((last_expected, _)) = options.expect_at.last() {
            timeouts.not_before = timeouts.not_before.max(*last_expected);
        }
        let setup = &options.setup;
        let is_awaited = |state: &Controller| {
            let screen = Screen::new(state, setup);
            !screen.is_blank() && first_difference(&screen, &options.expect, setup.rom).is_none()
        };
        let timeout_for = |screen: &StableScreen| {
            let is_showing = if options.expect.is_empty() {
                !screen.is_blank
            } else {
                is_awaited(&screen.state)
            };
            // A design does not know that the LCD dropped its writes, so it has no more to send than
            // one whose text shows.
            if is_showing || (screen.intended != screen.state && is_awaited(&screen.intended)) {
                timeouts.showing
            } else {
                timeouts.waiting
            }
        };
        settling.deadline(timeouts, timeout_for)
    }

    /// Sets aside the screen that a run which ended at `time` would report, for
    /// [`ScreenChoice::Kept`], and returns it.
    pub(crate) fn keep_screen(&mut self, time: Time) -> Screen {
        let screen = self.checker.screen_to_report(time, ScreenChoice::Usual);
        let shown = Screen::new(&screen.state, &self.checker.options.setup);
        self.checker.kept = Some((time, screen));
        shown
    }

    /// Equal at two times from which the same pins would bring the same screens and faults. `time`
    /// is not before the last step.
    pub(crate) fn state_hash(&self, time: Time) -> u64 {
        self.checker.state_hash(time)
    }

    pub(crate) fn progress(&self) -> ScreenProgress {
        let settling = &self.checker.settling;
        ScreenProgress {
            last_transfer: settling.last_transfer,
            last_new_state: settling.last_new_state,
            last_change: settling.last_change(),
        }
    }

    /// A time from which the display has shown, up to `end`, only screens that it goes on showing.
    /// `None` if it has not done so for `min_span`, or for long enough to tell.
    pub(crate) fn steady_from(&self, end: Time, min_span: Time) -> Option<Time> {
        let settling = &self.checker.settling;
        settling
            .log
            .steady_from(&settling.last_screen(end), min_span)
    }

    /// What the glass shows now, cursor aside.
    pub(crate) fn screen(&self) -> &Screen {
        self.checker.settling.screen()
    }

    /// The time of the kept screen, if that is the one to report and the rest of the run brought
    /// nothing new.
    fn nothing_new_from(&self, end: Time, choice: ScreenChoice) -> Option<Time> {
        let (time, kept) = self.checker.kept.as_ref()?;
        let is_reported = self.checker.screen_to_report(end, choice).text == kept.text;
        if is_reported && self.checker.has_nothing_new_after(*time) {
            return Some(*time);
        }
        None
    }

    /// Passes on what was given for the present time step, to which nothing more can be added.
    fn settle_step(&mut self) {
        let checker = &mut self.checker;
        if let Some(pins) = self.pending_pins.take()
            && (!self.started || pins != checker.lcd.pins())
        {
            self.started = true;
            self.history
                .push(self.now, pins, checker.lcd.transfers(), &checker.options);
            checker.step(self.now, pins);
        }
        if let Some(probe) = self.pending_probe.take() {
            checker
                .lockstep
                .observe(self.now, probe, &checker.lcd, &mut checker.faults);
        }
    }

    /// Works out how the driver would do on other modules, and adds the warnings that follow.
    /// `four_bit` is the mode that the driver leaves the LCD in.
    fn check_portability(&mut self, end: Time, four_bit: bool) -> Portability {
        let checker = &mut self.checker;
        let run = FinishedRun {
            options: &checker.options,
            history: &self.history,
            margins: checker.faults.margins.iter().collect(),
            polls: checker.waits.polls,
            end,
        };
        let restart = run.restart();
        run.warn(restart.as_ref(), four_bit, &mut checker.faults);
        run.outlook(restart)
    }

    /// The caveat of a run that wrote no character, and the error of one that compared no state.
    fn context(&self) -> Context {
        let Checker {
            options,
            usage,
            lockstep,
            ..
        } = &self.checker;
        let mut context = Context::default();
        if !usage.wrote_character {
            context.caveats.push(wording::no_characters(options));
        }
        if options.hdl_lcd && lockstep.comparisons == 0 && lockstep.diverged.is_none() {
            context.error = Some(wording::NOTHING_COMPARED.into());
        }
        context
    }
}
