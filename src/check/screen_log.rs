//! The screens that a run has shown and for how long, in memory that does not grow with the run.

use std::collections::VecDeque;

use foldhash::HashMap;

use crate::model::{Controller, Screen, Time};

/// A display with more different texts than this is taken for one that keeps changing.
const MAX_TEXTS: usize = 4_096;
const MAX_SHOWINGS_OF_A_TEXT: usize = 8;
/// Enough for a driver to clear and rewrite the largest display three times.
const MAX_RECENT: usize = 256;

/// A screen that did not change for a time, with the state of the LCD at the end of that time.
#[derive(Clone, Debug)]
pub(super) struct StableScreen {
    pub from: Time,
    pub until: Time,
    /// The hash of the text, which is all of the screen but the cursor.
    pub text: u64,
    pub is_blank: bool,
    pub state: Controller,
    /// The state if no write had been dropped.
    pub intended: Controller,
}

impl StableScreen {
    pub(super) fn new(
        from: Time,
        screen: &Screen,
        state: Controller,
        intended: Controller,
    ) -> Self {
        Self {
            from,
            until: from,
            text: screen.text_hash(),
            is_blank: screen.is_blank(),
            state,
            intended,
        }
    }

    pub(super) fn length(&self) -> Time {
        self.until - self.from
    }
}

/// The screens that have been replaced by another.
#[derive(Debug)]
pub(super) struct ScreenLog {
    /// When an input last changes. Only `recent` has screens that ended before it.
    last_input: Time,
    /// For each text, the showings that no later one has outlasted: the longest and oldest first.
    showings: HashMap<u64, Vec<StableScreen>>,
    /// When a text last appeared that had not been shown before.
    last_new_text: Time,
    /// The longest time for which a text has shown, or has stayed away before it came back.
    longest_wait: Time,
    recent: VecDeque<StableScreen>,
}

impl ScreenLog {
    pub(super) fn new(last_input: Time) -> Self {
        Self {
            last_input,
            showings: HashMap::default(),
            last_new_text: last_input,
            longest_wait: Time::ZERO,
            recent: VecDeque::new(),
        }
    }

    pub(super) fn add(&mut self, screen: &StableScreen) {
        if self.recent.len() == MAX_RECENT {
            self.recent.pop_front();
        }
        self.recent.push_back(screen.clone());
        if screen.until <= self.last_input {
            return;
        }
        let length = screen.until - screen.from.max(self.last_input);
        self.longest_wait = self.longest_wait.max(length);
        match self.absence_before(screen) {
            Some(absence) => self.longest_wait = self.longest_wait.max(absence),
            None => self.last_new_text = self.last_new_text.max(screen.from),
        }

        if self.showings.len() > MAX_TEXTS {
            self.showings.clear();
        }
        let showings = self.showings.entry(screen.text).or_default();
        showings.retain(|earlier| earlier.length() > screen.length());
        if showings.len() == MAX_SHOWINGS_OF_A_TEXT {
            showings.remove(0);
        }
        showings.push(screen.clone());
    }

    /// The latest screens, the oldest first.
    pub(super) fn recent(&self) -> &VecDeque<StableScreen> {
        &self.recent
    }

    /// The screens that ended after `time`, in no order. The longest showing of each text is there.
    pub(super) fn shown_after(&self, time: Time) -> impl Iterator<Item = &StableScreen> {
        let all = self.showings.values().flatten();
        all.filter(move |screen| screen.until > time)
    }

    /// The start of a span that ends with `last`, has no new text in it, and is longer than the
    /// design has ever taken to change its text or to bring one back.
    pub(super) fn steady_from(&self, last: &StableScreen, min_span: Time) -> Option<Time> {
        let mut longest_wait = self.longest_wait;
        let mut last_new_text = self.last_new_text;
        match self.absence_before(last) {
            Some(absence) => longest_wait = longest_wait.max(absence),
            None => last_new_text = last_new_text.max(last.from),
        }
        let span = min_span.max(Time::from_ps(longest_wait.as_ps() / 4 * 5));
        if last_new_text + span > last.until {
            return None;
        }
        Some(last.until - span)
    }

    /// How long the text of `screen` had been away, if it was shown before.
    fn absence_before(&self, screen: &StableScreen) -> Option<Time> {
        let previous = self.showings.get(&screen.text)?.last()?;
        Some(screen.from - previous.until)
    }
}
