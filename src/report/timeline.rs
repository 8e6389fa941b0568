//! Every signal of a run over time, as the model computed it. The waveform reports all draw this.

use crate::check::Outcome;
use crate::model::{Bus, Controller, Edge, Lcd, Pins, Time, Transfer};

/// Stands for a row's text while the display is off, as in the LDC2x16 guide.
pub(super) const DISPLAY_OFF: &str = "-";

/// A value and the times at which it changes.
#[derive(Clone, Debug)]
pub(super) struct Track<T>(Vec<(Time, T)>);

/// One value of a track, and when it stood.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Stretch<T> {
    pub from: Time,
    /// None if it stands to the end.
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

    /// The values that stand between `from` and `to`, each with its whole extent.
    pub(super) fn between(&self, from: Time, to: Time) -> impl Iterator<Item = Stretch<&T>> {
        let stretch = |index: usize| Stretch {
            from: self.0[index].0,
            until: self.0.get(index + 1).map(|(time, _)| *time),
            value: &self.0[index].1,
        };
        (self.index_at(from)..=self.index_at(to)).map(stretch)
    }

    /// The track of one part of this one's value.
    pub(super) fn map<U: PartialEq>(&self, part: impl Fn(&T) -> U) -> Track<U> {
        let mut track = Track(Vec::new());
        self.0
            .iter()
            .for_each(|(time, value)| track.set(*time, part(value)));
        track
    }

    /// Like [`map`](Self::map), but every change stays one, even to an equal value.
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
pub(super) struct Decoded {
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
    /// While BF is set, when it will drop. That tells one execution from the next where no gap does.
    pub busy: Track<Option<Time>>,
    pub ac: Track<u8>,
    /// The text of each row, from the top.
    pub rows: Vec<Track<String>>,
    /// The rise and the fall of each pulse of E.
    pub pulses: Vec<(Time, Time)>,
    pub transfers: Vec<Decoded>,
}

impl Timeline {
    pub(super) fn of(outcome: &Outcome) -> Self {
        let steps = outcome.history.steps();
        let [start, last] =
            [steps.first(), steps.last()].map(|step| step.map_or(Time::ZERO, |(time, _)| *time));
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
            timeline.follow(&fresh, start, timeline.end);
        }
        let mut next_times = steps.iter().skip(1).map(|(time, _)| *time);
        let mut shown = fresh.controller().clone();
        let (mut rise, mut first_rise) = (start, None);
        outcome.history.replay(outcome.setup(), |moment, lcd| {
            timeline.pins.set(moment.time, moment.pins);
            timeline.follow(lcd, moment.time, next_times.next().unwrap_or(timeline.end));
            match moment.edge {
                Some(Edge::Rise) => rise = moment.time,
                Some(Edge::Fall(_)) => {
                    timeline.pulses.push((rise, moment.time));
                    first_rise.get_or_insert(rise);
                }
                None => {}
            }
            if let Some(transfer) = moment.transfer_done() {
                timeline.transfers.push(Decoded {
                    start: first_rise.take().unwrap_or(rise),
                    transfer,
                });
                timeline.show(lcd, moment.time, &mut shown);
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
    fn follow(&mut self, lcd: &Lcd, from: Time, until: Time) {
        self.busy
            .set(from, lcd.is_busy(from).then(|| lcd.busy_until()));
        if lcd.is_busy(from) && lcd.busy_until() <= until {
            self.busy.set(lcd.busy_until(), None);
        }
        let changes = std::iter::successors(Some(from), |time| lcd.next_output_change(*time));
        changes
            .take_while(|time| *time <= until)
            .for_each(|time| self.answer.set(time, lcd.output(time)));
    }

    fn show(&mut self, lcd: &Lcd, time: Time, shown: &mut Controller) {
        let state = lcd.controller();
        self.ac.set(time, state.ac());
        if !state.shows_same_text(shown) {
            for (track, text) in self.rows.iter_mut().zip(lcd.screen().rows()) {
                track.set(
                    time,
                    if state.display_on() {
                        text
                    } else {
                        DISPLAY_OFF.into()
                    },
                );
            }
            shown.clone_from(state);
        }
    }
}

/// What every file says if the run was too long to keep whole.
pub(super) fn cut_note(outcome: &Outcome) -> Option<String> {
    let (cut, end) = (outcome.history.cut_at()?, outcome.end);
    Some(format!(
        "The waveform stops at {cut:.5}: the run was too long to keep whole, and was judged to {end:.5}."
    ))
}
