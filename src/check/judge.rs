//! Collects pin changes into settled time steps for the checks, and builds the outcome of the run.

use super::causes::in_causal_order;
use super::checker::Checker;
use super::expect::first_difference;
use super::fault::Fault;
use super::portability::FinishedRun;
use super::{
    Context, History, IdleTimeouts, Options, Outcome, Portability, Probe, Rule, Severity,
    StopPoint, StopReason, wording,
};
use crate::model::{Lcd, Pins, Screen, Time};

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
    pub fn finish(mut self, end: Time) -> Outcome {
        if self.now <= end {
            self.settle_step();
        }
        let reported = self.checker.finish(end, &self.history);
        let wrote_anything = self.checker.faults.count(Rule::NoTransfers) == 0;
        let mut outlook = None;
        let mut context = Context::default();
        if wrote_anything {
            outlook = Some(self.check_portability(end, !reported.state.eight_bit));
            context = self.context();
        }

        let Checker {
            options,
            lcd,
            faults,
            intended_faults,
            lockstep,
            ..
        } = self.checker;
        let findings = in_causal_order(faults.all, &intended_faults, &options)
            .iter()
            .map(|record| wording::finding(record, &options, &faults.margins))
            .collect();
        let screen = Screen::new(&reported.state, &options.setup);
        let intended = Screen::new(&reported.intended, &options.setup);
        let lost_text = intended.rows() != screen.rows();
        let was_replaced = reported.until < end;
        Outcome {
            end,
            transfers: lcd.transfers(),
            comparisons: lockstep.comparisons,
            shown_during: if was_replaced {
                Some((reported.from, reported.until))
            } else {
                None
            },
            state: reported.state,
            meant: if lost_text { Some(intended) } else { None },
            findings,
            history: self.history,
            outlook,
            context,
            options,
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
            lcd,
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
        let timeout_for = |screen: &Screen| {
            let is_expected =
                first_difference(screen, &options.expect, options.setup.rom).is_none();
            if is_expected && !screen.is_blank() {
                timeouts.showing
            } else {
                timeouts.waiting
            }
        };
        settling.deadline(timeouts, timeout_for, lcd)
    }

    /// Whether the LCD has ignored a pulse because it was busy.
    pub(crate) fn has_dropped(&self) -> bool {
        self.checker.waits.has_dropped()
    }

    /// What the glass shows now, cursor aside.
    pub(crate) fn screen(&self) -> &Screen {
        self.checker.settling.screen()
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
