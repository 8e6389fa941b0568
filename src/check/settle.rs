//! Watches the transfers for the bus to go quiet, or for the driver to repeat itself.

use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::quality::FixedState;

use super::screen_log::{ScreenLog, StableScreen};
use crate::model::{Controller, Lcd, Screen, Time, Transfer};

/// A cycle with more states than this is taken for a screen that keeps changing.
const MAX_STATES: usize = 100_000;

/// How long to wait for a driver to do something new.
#[derive(Clone, Copy, Debug)]
pub(crate) struct IdleTimeouts {
    /// The timeout once text is showing, and is the expected text if any is expected.
    pub showing: Time,
    /// The timeout while the screen is blank or not the expected one.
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
    /// E has pulsed this often.
    TooManyPulses(u64),
    /// An HDL LCD and the model differ.
    Diverged,
}

/// When and why a run should stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct StopPoint {
    pub at: Time,
    pub reason: StopReason,
}

#[derive(Debug)]
pub(super) struct SettleDetector {
    /// For each state and transfer seen, the index of the transfer that last led to it.
    seen: HashMap<u64, u64>,
    index: u64,
    pub last_transfer: Time,
    pub shortest_pause: Time,
    longest_pause: Time,
    /// When a transfer last led to a state that had not been seen.
    pub last_new_state: Time,
    /// When an input last changes.
    last_input: Time,
    repetition: Repetition,
    screen: Screen,
    current: StableScreen,
    pub log: ScreenLog,
}

/// The transfers since the last new state, all of which repeat earlier ones.
#[derive(Debug, Default)]
struct Repetition {
    transfers: u64,
    /// The most transfers between two visits to one state.
    period: u64,
    longest_pause: Time,
    /// When the cycle had been completed twice.
    confirmed: Option<Time>,
    longest_screen: Option<StableScreen>,
}

impl SettleDetector {
    pub(super) fn new(lcd: &Lcd, last_input: Time) -> Self {
        let state = lcd.controller().clone();
        Self {
            seen: HashMap::default(),
            index: 0,
            last_transfer: Time::ZERO,
            shortest_pause: Time::MAX,
            longest_pause: Time::ZERO,
            last_input,
            log: ScreenLog::new(last_input),
            last_new_state: Time::ZERO,
            repetition: Repetition::default(),
            screen: lcd.screen(),
            current: StableScreen::new(Time::ZERO, &lcd.screen(), state.clone(), state),
        }
    }

    pub(super) fn screen(&self) -> &Screen {
        &self.screen
    }

    /// When the text on the glass last changed.
    pub(super) fn last_change(&self) -> Time {
        self.current.from
    }

    /// The screen that shows now, as it will have stood at `end`.
    pub(super) fn last_screen(&self, end: Time) -> StableScreen {
        StableScreen {
            until: end,
            ..self.current.clone()
        }
    }

    /// Takes each transfer but status reads, which change nothing.
    pub(super) fn transfer(&mut self, transfer: &Transfer, lcd: &Lcd, intended: &Controller) {
        let (time, state) = (transfer.time, lcd.controller());
        if self.last_transfer < self.last_input && time >= self.last_input {
            self.seen.clear();
        }
        let pause = time - std::mem::replace(&mut self.last_transfer, time);
        self.longest_pause = self.longest_pause.max(pause);
        self.shortest_pause = self.shortest_pause.min(pause);
        self.follow_screen(time, lcd);
        self.current.state = state.clone();
        self.current.intended = intended.clone();

        self.index += 1;
        if self.seen.len() == MAX_STATES {
            self.seen.clear();
        }
        let key = FixedState::default().hash_one((state, transfer.access, transfer.byte));
        let Some(last_visit) = self.seen.insert(key, self.index) else {
            self.last_new_state = time;
            self.repetition = Repetition::default();
            return;
        };
        let repetition = &mut self.repetition;
        repetition.transfers += 1;
        repetition.period = repetition.period.max(self.index - last_visit);
        repetition.longest_pause = repetition.longest_pause.max(pause);
        if repetition.transfers >= 2 * repetition.period {
            repetition.confirmed.get_or_insert(time);
        } else {
            repetition.confirmed = None;
        }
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
        let longest = &mut self.repetition.longest_screen;
        if longest
            .as_ref()
            .is_none_or(|longest| self.current.length() > longest.length())
        {
            *longest = Some(self.current.clone());
        }
        self.log.add(&self.current);
        self.current.from = time;
        self.current.text = screen.text_hash();
        self.current.is_blank = screen.is_blank();
        self.screen = screen;
    }

    /// When to stop if no further transfer comes. `timeout_for` picks the timeout that applies to a
    /// screen.
    pub(super) fn deadline(
        &self,
        timeouts: IdleTimeouts,
        timeout_for: impl Fn(&StableScreen) -> Time,
    ) -> StopPoint {
        let min_timeout = self.longest_pause * 2;
        let quiet_for = timeout_for(&self.current).max(min_timeout);
        let mut stop = StopPoint {
            at: self.last_transfer.max(timeouts.not_before) + quiet_for,
            reason: StopReason::Quiet(quiet_for),
        };
        if let Some(confirmed) = self.repetition.confirmed {
            let longest = self.repetition.longest_screen.as_ref();
            let repeats_for = timeout_for(longest.unwrap_or(&self.current)).max(min_timeout);
            let start = self.last_new_state.max(timeouts.not_before);
            let at = (start + repeats_for).max(confirmed);
            if at < stop.at && self.is_repeating_at(at) {
                stop = StopPoint {
                    at: at.max(self.last_transfer),
                    reason: StopReason::Repeats(repeats_for),
                };
            }
        }

        let limit = timeouts.not_before + timeouts.limit;
        if stop.at <= limit {
            return stop;
        }
        let reason = match stop.reason {
            StopReason::Quiet(_) if self.last_transfer + timeouts.showing <= limit => {
                StopReason::Quiet(limit - self.last_transfer)
            }
            StopReason::Repeats(_) => StopReason::Repeats(limit - self.last_new_state),
            _ => StopReason::StillChanging,
        };
        StopPoint { at: limit, reason }
    }

    /// The screen that shows for longest, if the traffic was still repeating at `end` and that is
    /// not the last screen.
    pub(super) fn longest_screen(&self, end: Time) -> Option<&StableScreen> {
        let longest = self.repetition.longest_screen.as_ref()?;
        let last_screen_length = end - self.current.from;
        if self.is_repeating_at(end) && longest.length() > last_screen_length {
            Some(longest)
        } else {
            None
        }
    }

    /// A pause much longer than any in the cycle means that the driver has stopped.
    fn is_repeating_at(&self, time: Time) -> bool {
        self.repetition.confirmed.is_some()
            && time - self.last_transfer <= self.repetition.longest_pause * 2
    }
}
