//! Every signal of a run over time, as the model computed it. The waveform reports all draw this.

use crate::check::Outcome;
use crate::model::{Bus, Controller, Edge, Lcd, Pins, Time, Transfer};

/// Stands for a row's text while the display is off, as in the LDC2x16 guide.
pub(super) const DISPLAY_OFF: &str = "-";

/// A value and the times at which it changes.
#[derive(Clone, Debug)]
pub(super) struct Track<T>(Vec<(Time, T)>);

/// One value of a track, and the time for which it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct TrackSegment<T> {
    pub from: Time,
    /// None if the value holds to the end.
    pub until: Option<Time>,
    pub value: T,
}

impl<T: PartialEq> Track<T> {
    fn new(time: Time, value: T) -> Self {
        Self(vec![(time, value)])
    }

    fn set(&mut self, time: Time, value: T) {
        self.0.pop_if(|(last, _)| *last == time);
        if self.0.last().is_none_or(|(_, last)| *last != value) {
            self.0.push((time, value));
        }
    }

    pub(super) fn changes(&self) -> &[(Time, T)] {
        &self.0
    }

    pub(super) fn at(&self, time: Time) -> &T {
        &self.0[self.index_at(time)].1
    }

    /// The values that hold between `from` and `to`, each with its whole extent.
    pub(super) fn between(&self, from: Time, to: Time) -> impl Iterator<Item = TrackSegment<&T>> {
        let segment = |index: usize| TrackSegment {
            from: self.0[index].0,
            until: self.0.get(index + 1).map(|(time, _)| *time),
            value: &self.0[index].1,
        };
        (self.index_at(from)..=self.index_at(to)).map(segment)
    }

    /// The track of one part of this track's value.
    pub(super) fn map<U: PartialEq>(&self, part: impl Fn(&T) -> U) -> Track<U> {
        let mut track = Track(Vec::new());
        for (time, value) in &self.0 {
            track.set(*time, part(value));
        }
        track
    }

    /// Like [`map`](Self::map), but keeps every change, even one to an equal value.
    pub(super) fn map_each<U>(&self, part: impl Fn(&T) -> U) -> Track<U> {
        Track(
            self.0
                .iter()
                .map(|(time, value)| (*time, part(value)))
                .collect(),
        )
    }

    fn index_at(&self, time: Time) -> usize {
        self.0
            .partition_point(|(change, _)| *change <= time)
            .saturating_sub(1)
    }
}

/// A transfer, and when E first rose for it.
#[derive(Clone, Copy, Debug)]
pub(super) struct DecodedTransfer {
    pub start: Time,
    pub transfer: Transfer,
}

pub(super) struct Timeline {
    /// When the pins got their initial values.
    pub start: Time,
    /// The end of the run, or of the part that was kept.
    pub end: Time,
    pub pins: Track<Pins>,
    /// What the LCD drives on DB.
    pub answer: Track<Bus>,
    /// While BF is set, the time when it will drop. This time tells two executions apart when there
    /// is no gap between them.
    pub busy: Track<Option<Time>>,
    pub ac: Track<u8>,
    /// The text of each row, from the top.
    pub rows: Vec<Track<String>>,
    /// The rise and the fall of each pulse of E.
    pub pulses: Vec<(Time, Time)>,
    pub transfers: Vec<DecodedTransfer>,
}

impl Timeline {
    pub(super) fn of(outcome: &Outcome) -> Self {
        let steps = outcome.history.steps();
        let (start, last) = match (steps.first(), steps.last()) {
            (Some((first, _)), Some((last, _))) => (*first, *last),
            _ => (Time::ZERO, Time::ZERO),
        };
        let fresh = Lcd::new(outcome.setup().clone());
        let mut timeline = Self {
            start,
            end: outcome.history.cut_at().unwrap_or(outcome.end).max(last),
            pins: Track::new(start, Pins::UNKNOWN),
            answer: Track::new(start, Bus::FLOATING),
            busy: Track::new(start, None),
            ac: Track::new(start, 0),
            rows: vec![Track::new(start, DISPLAY_OFF.to_owned()); outcome.setup().glass.rows()],
            pulses: Vec::new(),
            transfers: Vec::new(),
        };
        if steps.is_empty() {
            timeline.record_outputs(&fresh, start, timeline.end);
        }
        let mut next_times = steps.iter().skip(1).map(|(time, _)| *time);
        let mut shown = fresh.controller().clone();
        let (mut rise, mut first_rise) = (start, None);
        outcome.history.replay(outcome.setup(), |moment, lcd| {
            timeline.pins.set(moment.time, moment.pins);
            timeline.record_outputs(lcd, moment.time, next_times.next().unwrap_or(timeline.end));
            match moment.edge {
                Some(Edge::Rise) => rise = moment.time,
                Some(Edge::Fall(_)) => {
                    timeline.pulses.push((rise, moment.time));
                    first_rise.get_or_insert(rise);
                }
                None => {}
            }
            if let Some(transfer) = moment.completed_transfer() {
                timeline.transfers.push(DecodedTransfer {
                    start: first_rise.take().unwrap_or(rise),
                    transfer,
                });
                timeline.record_screen(lcd, moment.time, &mut shown);
            }
        });
        timeline
    }

    /// Whether the LCD ever drove DB.
    pub(super) fn has_answers(&self) -> bool {
        self.answer
            .changes()
            .iter()
            .any(|(_, bus)| *bus != Bus::FLOATING)
    }

    /// Records what the LCD does by itself from `from` until the pins next change.
    fn record_outputs(&mut self, lcd: &Lcd, from: Time, until: Time) {
        if lcd.is_busy(from) {
            self.busy.set(from, Some(lcd.busy_until()));
            if lcd.busy_until() <= until {
                self.busy.set(lcd.busy_until(), None);
            }
        } else {
            self.busy.set(from, None);
        }
        let mut next_change = Some(from);
        while let Some(time) = next_change
            && time <= until
        {
            self.answer.set(time, lcd.output(time));
            next_change = lcd.next_output_change(time);
        }
    }

    /// Records AC and the rows' text after a transfer. `shown` is the state whose text was last
    /// recorded.
    fn record_screen(&mut self, lcd: &Lcd, time: Time, shown: &mut Controller) {
        let state = lcd.controller();
        self.ac.set(time, state.ac());
        if state.shows_same_text(shown) {
            return;
        }
        for (track, text) in self.rows.iter_mut().zip(lcd.screen().rows()) {
            let text = if state.display_on() {
                text
            } else {
                DISPLAY_OFF.into()
            };
            track.set(time, text);
        }
        shown.clone_from(state);
    }
}

/// What every file says if the run was too long to keep whole.
pub(super) fn cut_note(outcome: &Outcome) -> Option<String> {
    let (cut, end) = (outcome.history.cut_at()?, outcome.end);
    Some(format!(
        "The waveform stops at {cut:.5}: the rest was too long to keep or brought nothing new, and \
         was judged to {end:.5}."
    ))
}
