//! When a run has shown all it will, and which screen stands for a driver that never stops.

use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use crate::model::{Controller, Lcd, Screen, Time, Transfer};

/// A cycle with more states than this is taken for a screen that keeps changing.
const STATES_KEPT: usize = 100_000;

/// How long to wait for a driver to do something new.
#[derive(Clone, Copy, Debug)]
pub(crate) struct IdleTimeouts {
    /// Once text is showing, and is the expected text if any is expected.
    pub showing: Time,
    /// Until then.
    pub waiting: Time,
    /// When the inputs last change; the wait starts no earlier.
    pub not_before: Time,
    /// When to give up on a screen that never settles.
    pub limit: Time,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StopReason {
    /// Nothing was written for this long.
    Quiet(Time),
    /// The writes brought nothing new for this long.
    Repeats(Time),
    /// The screen was still changing at the limit.
    StillChanging,
    /// An HDL LCD and the model differ.
    Diverged,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Settled {
    pub at: Time,
    pub reason: StopReason,
}

/// A screen that stood for a while, with the state of the LCD at the end of that while.
#[derive(Clone, Debug)]
pub(super) struct StableScreen {
    pub from: Time,
    pub until: Time,
    pub state: Controller,
    pub meant: Controller,
}

#[derive(Debug)]
pub(super) struct Traffic {
    /// For each state and transfer seen, the index of the transfer that last led to it.
    seen: HashMap<u64, u64>,
    index: u64,
    last_transfer: Time,
    longest_pause: Time,
    last_novelty: Time,
    since_novelty: Repetition,
    screen: Screen,
    current: StableScreen,
}

#[derive(Debug, Default)]
struct Repetition {
    transfers: u64,
    /// The most transfers between two visits to one state.
    period: u64,
    longest_pause: Time,
    /// When it had gone round twice.
    confirmed: Option<Time>,
    longest_stand: Option<StableScreen>,
}

impl Traffic {
    pub(super) fn new(lcd: &Lcd) -> Self {
        let state = lcd.controller().clone();
        Self {
            seen: HashMap::new(),
            index: 0,
            last_transfer: Time::ZERO,
            longest_pause: Time::ZERO,
            last_novelty: Time::ZERO,
            since_novelty: Repetition::default(),
            screen: lcd.screen(),
            current: StableScreen {
                from: Time::ZERO,
                until: Time::ZERO,
                meant: state.clone(),
                state,
            },
        }
    }

    pub(super) fn screen(&self) -> &Screen {
        &self.screen
    }

    /// Takes each transfer but status reads, which change nothing.
    pub(super) fn transfer(&mut self, transfer: &Transfer, lcd: &Lcd, meant: &Controller) {
        let (time, state) = (transfer.time, lcd.controller());
        let pause = time - std::mem::replace(&mut self.last_transfer, time);
        self.longest_pause = self.longest_pause.max(pause);
        self.follow_screen(time, lcd);
        (self.current.state, self.current.meant) = (state.clone(), meant.clone());

        self.index += 1;
        if self.seen.len() == STATES_KEPT {
            self.seen.clear();
        }
        let key = BuildHasherDefault::<DefaultHasher>::new().hash_one((
            state,
            transfer.access,
            transfer.byte,
        ));
        let Some(last_visit) = self.seen.insert(key, self.index) else {
            (self.last_novelty, self.since_novelty) = (time, Repetition::default());
            return;
        };
        let repetition = &mut self.since_novelty;
        repetition.transfers += 1;
        repetition.period = repetition.period.max(self.index - last_visit);
        repetition.longest_pause = repetition.longest_pause.max(pause);
        repetition.confirmed = (repetition.transfers >= 2 * repetition.period)
            .then(|| repetition.confirmed.unwrap_or(time));
    }

    fn follow_screen(&mut self, time: Time, lcd: &Lcd) {
        if lcd.controller().shows_same_text(&self.current.state) {
            return;
        }
        let screen = lcd.screen();
        if screen.same_text(&self.screen) {
            return;
        }
        self.current.until = time;
        let longest = &mut self.since_novelty.longest_stand;
        if longest
            .as_ref()
            .is_none_or(|longest| self.current.length() > longest.length())
        {
            *longest = Some(self.current.clone());
        }
        (self.screen, self.current.from) = (screen, time);
    }

    /// When to stop if no further transfer comes. `wait` is the patience that applies to the present screen.
    pub(super) fn deadline(
        &self,
        patience: IdleTimeouts,
        wait: impl Fn(&Screen) -> Time,
        lcd: &Lcd,
    ) -> Settled {
        let at_least = self.longest_pause * 2;
        let after = |start: Time, wait: Time| start.max(patience.not_before) + wait;
        let quiet_for = wait(&self.screen).max(at_least);
        let quiet = Settled {
            at: after(self.last_transfer, quiet_for),
            reason: StopReason::Quiet(quiet_for),
        };
        let repeats = self.since_novelty.confirmed.map(|confirmed| {
            let standing = self
                .since_novelty
                .longest_stand
                .as_ref()
                .map(|stand| Screen::new(&stand.state, lcd.setup()));
            let repeats_for = wait(standing.as_ref().unwrap_or(&self.screen)).max(at_least);
            Settled {
                at: after(self.last_novelty, repeats_for).max(confirmed),
                reason: StopReason::Repeats(repeats_for),
            }
        });
        let settled = match repeats
            .filter(|repeats| repeats.at < quiet.at && self.is_repeating_at(repeats.at))
        {
            Some(repeats) => Settled {
                at: repeats.at.max(self.last_transfer),
                ..repeats
            },
            None => quiet,
        };
        let limit = after(Time::ZERO, patience.limit);
        match settled.reason {
            _ if settled.at <= limit => settled,
            StopReason::Quiet(_) if self.last_transfer + patience.showing <= limit => Settled {
                at: limit,
                reason: StopReason::Quiet(limit - self.last_transfer),
            },
            StopReason::Repeats(_) => Settled {
                at: limit,
                reason: StopReason::Repeats(limit - self.last_novelty),
            },
            _ => Settled {
                at: limit,
                reason: StopReason::StillChanging,
            },
        }
    }

    /// The screen that stands longest, if the traffic was still repeating at `end` and that is not the last screen.
    pub(super) fn standing(&self, end: Time) -> Option<&StableScreen> {
        let longest = self
            .since_novelty
            .longest_stand
            .as_ref()
            .filter(|_| self.is_repeating_at(end))?;
        (longest.length() > end - self.current.from).then_some(longest)
    }

    /// A pause much longer than any in the cycle means that the driver has stopped.
    fn is_repeating_at(&self, time: Time) -> bool {
        self.since_novelty.confirmed.is_some()
            && time - self.last_transfer <= self.since_novelty.longest_pause * 2
    }
}

impl StableScreen {
    fn length(&self) -> Time {
        self.until - self.from
    }
}
