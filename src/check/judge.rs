//! Runs the model and every check over one stream of pin changes.

use super::against::Against;
use super::causes::in_causal_order;
use super::expect::{Diagnosis, Mismatch, RecentWrites, first_difference, first_shown};
use super::fault::Fault;
use super::init::Initialisation;
use super::levels::Levels;
use super::lockstep::Lockstep;
use super::outlook::Run;
use super::settle::{StableScreen, Traffic};
use super::tally::Tallies;
use super::timing::BusTiming;
use super::usage::Usage;
use super::waits::Waits;
use super::{
    Context, History, IdleTimeouts, Moment, Options, Outcome, Probe, Rule, Settled, Severity,
    StopReason, wording,
};
use crate::model::{Access, Lcd, Pins, Screen, Setup, Time};

/// Judges a driver by what it does to the LCD's pins.
#[derive(Debug)]
pub struct Judge {
    options: Options,
    lcd: Lcd,
    /// An LCD that is never busy, and so takes all that the driver meant to write.
    meant: Lcd,
    /// The time step that has not settled yet, and what has been given for it.
    now: Time,
    pending_pins: Option<Pins>,
    pending_probe: Option<Probe>,
    started: bool,
    history: History,
    tallies: Tallies,
    meant_tallies: Tallies,
    timing: BusTiming,
    waits: Waits,
    levels: Levels,
    initialisation: Initialisation,
    usage: Usage,
    meant_usage: Usage,
    against: Against,
    lockstep: Lockstep,
    traffic: Traffic,
    recent_writes: RecentWrites,
    /// How many of the screens expected at given times have been compared.
    timed_screens_done: usize,
}

impl Judge {
    /// A judge at time 0.
    pub fn new(mut options: Options) -> Self {
        options.expect_at.sort_by_key(|(time, _)| *time);
        for row in options
            .expect
            .iter_mut()
            .chain(options.expect_at.iter_mut().flat_map(|(_, rows)| rows))
        {
            *row = options.setup.rom.unescape(row);
        }
        let setup = &options.setup;
        let lcd = Lcd::new(setup.clone());
        Self {
            meant: Lcd::new(Setup {
                profile: setup.profile.never_busy(),
                ..setup.clone()
            }),
            now: Time::ZERO,
            pending_pins: None,
            pending_probe: None,
            started: false,
            history: History::default(),
            tallies: Tallies::new(setup.sample_period),
            meant_tallies: Tallies::default(),
            timing: BusTiming::default(),
            waits: Waits::default(),
            levels: Levels::default(),
            initialisation: Initialisation::new(&setup.profile),
            usage: Usage::default(),
            meant_usage: Usage::default(),
            against: Against::default(),
            lockstep: Lockstep::default(),
            traffic: Traffic::new(&lcd),
            recent_writes: RecentWrites::default(),
            timed_screens_done: 0,
            lcd,
            options,
        }
    }

    /// Sets the pins at `time`. The last call for one time wins, and the first time gives the initial values. A time in the past counts
    /// as the present.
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

    /// The model, with every step before the present applied. Its [`output`](Lcd::output) is the answer to a read.
    pub fn lcd(&self) -> &Lcd {
        &self.lcd
    }

    /// Ends the run at `end`. Pins set for a later time are left out.
    pub fn finish(mut self, end: Time) -> Outcome {
        let stand = self.conclude(end);
        let margins = self.tallies.margins.iter().collect();
        let run = Run {
            options: &self.options,
            history: &self.history,
            margins,
            polls: self.waits.polls,
            end,
        };
        let outlook = (self.tallies.count(Rule::NoTransfers) == 0).then(|| {
            let restart = run.restart();
            run.warn(restart.as_ref(), !stand.state.eight_bit, &mut self.tallies);
            run.outlook(restart)
        });
        let mut context = Context::default();
        if outlook.is_some() && !self.usage.wrote_character {
            context.caveats.push(wording::no_characters(&self.options));
        }
        if self.options.hdl_lcd
            && outlook.is_some()
            && self.lockstep.comparisons == 0
            && self.lockstep.diverged.is_none()
        {
            context.error = Some(wording::NOTHING_COMPARED.into());
        }
        let Tallies { all, margins, .. } = self.tallies;
        let tallies = in_causal_order(all, &self.meant_tallies, &self.options);
        let [screen, meant] =
            [&stand.state, &stand.meant].map(|state| Screen::new(state, &self.options.setup));
        Outcome {
            end,
            transfers: self.lcd.transfers(),
            comparisons: self.lockstep.comparisons,
            stood: (stand.until < end).then_some((stand.from, stand.until)),
            state: stand.state,
            meant: (meant.rows() != screen.rows()).then_some(meant),
            findings: tallies
                .iter()
                .map(|tally| wording::finding(tally, &self.options, &margins))
                .collect(),
            history: self.history,
            outlook,
            context,
            options: self.options,
        }
    }

    /// Gives the state of an HDL LCD at `time`. Call it whenever that state changes.
    pub(crate) fn probe(&mut self, time: Time, probe: Probe) {
        self.advance(time);
        self.pending_probe = Some(probe);
    }

    /// Adds a finding that the source of the pins made, such as one about a line of a source file (`place`).
    pub(crate) fn report(
        &mut self,
        rule: Rule,
        place: Option<String>,
        message: String,
        help: String,
    ) {
        self.tallies.add(
            self.now,
            None,
            Fault::Source {
                rule,
                place,
                message,
                help,
            },
        );
    }

    /// When and why to stop if the pins do not change again. A source that can prove that they will not may end the run there at once.
    pub(crate) fn deadline(&self, patience: IdleTimeouts) -> Settled {
        let stops_the_run = self
            .options
            .severity(Rule::StateDivergence, Severity::Error)
            == Severity::Error;
        if let Some(at) = self.lockstep.diverged.filter(|_| stops_the_run) {
            return Settled {
                at,
                reason: StopReason::Diverged,
            };
        }
        let last_expected = self
            .options
            .expect_at
            .last()
            .map_or(Time::ZERO, |(time, _)| *time);
        let wait = |screen: &Screen| match first_difference(
            screen,
            &self.options.expect,
            self.options.setup.rom,
        ) {
            None if !screen.is_blank() => patience.showing,
            _ => patience.waiting,
        };
        self.traffic.deadline(
            IdleTimeouts {
                not_before: patience.not_before.max(last_expected),
                ..patience
            },
            wait,
            &self.lcd,
        )
    }

    /// Whether the LCD has ignored a pulse because it was busy.
    pub(crate) fn has_dropped(&self) -> bool {
        self.waits.has_dropped()
    }

    /// What the glass shows now, cursor aside.
    pub(crate) fn screen(&self) -> &Screen {
        self.traffic.screen()
    }

    /// The rules that are errors when `history` is judged under `options`.
    pub(super) fn errors_in(options: Options, history: &History, end: Time) -> Vec<Rule> {
        let mut judge = Self::new(options);
        for &(time, pins) in history.steps() {
            judge.step(time, pins);
        }
        // What is checked at the end says nothing if the end was not kept.
        if history.cut_at().is_none() {
            judge.conclude(end);
        }
        let tallies = in_causal_order(judge.tallies.all, &judge.meant_tallies, &judge.options);
        let errors = tallies
            .iter()
            .filter(|tally| tally.severity(&judge.options) == Severity::Error);
        errors.map(|tally| tally.first.rule()).collect()
    }

    fn settle_step(&mut self) {
        if let Some(pins) = self
            .pending_pins
            .take()
            .filter(|pins| !self.started || *pins != self.lcd.pins())
        {
            self.started = true;
            self.history
                .push(self.now, pins, self.lcd.transfers(), &self.options);
            self.step(self.now, pins);
        }
        if let Some(probe) = self.pending_probe.take() {
            self.lockstep
                .observe(self.now, probe, &self.lcd, &mut self.tallies);
        }
    }

    fn step(&mut self, time: Time, pins: Pins) {
        self.compare_timed_screens(time - Time::from_ps(1));
        self.lockstep
            .compare(time, Some(pins), &self.lcd, &mut self.tallies);
        let driven = self.lcd.output(time - Time::from_ps(1));
        let answer = Lockstep::steady_answer(&self.lcd, time);
        let moment = Moment::step(&mut self.lcd, time, pins);
        let meant = Moment::step(&mut self.meant, time, pins);

        let (setup, tallies) = (&self.options.setup, &mut self.tallies);
        self.levels.step(&moment, driven, &self.options, tallies);
        self.waits.step(&moment, &meant, setup, tallies);
        self.timing.step(&moment, setup, tallies);
        self.usage.step(&moment, &self.lcd, tallies);
        self.lockstep.step(&moment, answer, tallies);
        self.meant_usage
            .step(&meant, &self.meant, &mut self.meant_tallies);
        self.recent_writes.step(&meant);

        if let Some(transfer) = moment
            .transfer_done()
            .filter(|transfer| transfer.access != Access::ReadStatus)
        {
            self.traffic
                .transfer(&transfer, &self.lcd, self.meant.controller());
            if transfer.is_executed_write() {
                self.initialisation.write(transfer, &setup.profile, tallies);
            }
        }
        if let (Some(script), Some(transfer)) = (&self.options.against, meant.transfer_done())
            && transfer.access.is_write()
        {
            self.against.write(transfer, script, tallies);
        }
    }

    /// Makes the checks that need the whole run, and gives the state to report.
    fn conclude(&mut self, end: Time) -> StableScreen {
        if self.now <= end {
            self.settle_step();
        }
        self.lockstep
            .compare(end, None, &self.lcd, &mut self.tallies);
        let stand = self
            .traffic
            .standing(end)
            .filter(|_| !self.options.ends_for_good)
            .cloned()
            .unwrap_or_else(|| StableScreen {
                from: end,
                until: end,
                state: self.lcd.controller().clone(),
                meant: self.meant.controller().clone(),
            });
        self.usage
            .finish(end, &self.lcd, &stand.state, &mut self.tallies);
        self.meant_usage
            .finish(end, &self.meant, &stand.meant, &mut self.meant_tallies);
        if let Some(script) = &self.options.against {
            self.against.finish(end, script, &mut self.tallies);
        }
        self.compare_timed_screens(end);
        for (time, _) in &self.options.expect_at[self.timed_screens_done..] {
            self.tallies.add(
                end,
                None,
                Fault::Mismatch(Box::new(Mismatch::never_reached(*time))),
            );
        }
        let Options { expect, setup, .. } = &self.options;
        if let Some(mut mismatch) =
            self.recent_writes
                .compare(expect, &stand.state, &stand.meant, setup)
        {
            if mismatch.diagnosis != Diagnosis::WritesDropped
                && let Some(time) = first_shown(expect, &self.history, setup)
            {
                mismatch.diagnosis = Diagnosis::ShownAtAnotherTime(time);
            }
            self.tallies
                .add(end, None, Fault::Mismatch(Box::new(mismatch)));
        }
        stand
    }

    fn compare_timed_screens(&mut self, up_to: Time) {
        while let Some((time, expected)) = self
            .options
            .expect_at
            .get(self.timed_screens_done)
            .filter(|(time, _)| *time <= up_to)
        {
            let (state, meant) = (self.lcd.controller(), self.meant.controller());
            if let Some(mismatch) =
                self.recent_writes
                    .compare(expected, state, meant, &self.options.setup)
            {
                self.tallies
                    .add(*time, None, Fault::Mismatch(Box::new(mismatch)));
            }
            self.timed_screens_done += 1;
        }
    }
}
