//! Turns a file's value changes into pin changes for the judge, and tells it where the record is not whole.

use super::catalogue::{Channel, Tap, Taps};
use super::error::{Error, Result, quoted};
use crate::check::{Judge, Outcome, Rule, count_of};
use crate::model::{Level, Pins, Time};

/// Longer than any setup time, hold time or pulse width, so that a change put this far from its neighbours is no fault.
const HARMLESS: Time = Time::from_us(2);

/// Files write all signals as unknown when dumping is switched off, which must not be taken for levels.
struct Gap {
    from: Time,
    /// When dumping came on again. The values for that instant are still being read.
    until: Option<Time>,
}

/// How a file ended.
pub(super) struct Ending {
    pub time: Time,
    /// Where and how, if it was cut off, as in "in line 12".
    pub cut_off: Option<String>,
}

pub(super) struct Feed {
    judge: Judge,
    taps: Taps,
    /// The file's levels, and those that the judge has been given.
    pins: Pins,
    given: Pins,
    first_value: Option<Time>,
    now: Time,
    gap: Option<Gap>,
    first_gap: Option<(Time, Time)>,
    gaps: u64,
    /// The start of a gap that hides the end of a pulse. What follows cannot be trusted to be in step.
    given_up: Option<Time>,
}

impl Feed {
    pub(super) fn new(judge: Judge, taps: Taps) -> Self {
        let mut pins = Pins::UNKNOWN;
        for (pin, tap) in (0..).zip(taps) {
            if let Tap::Fixed(level) = tap {
                set_level(&mut pins, pin, level);
            }
        }
        Self {
            judge,
            taps,
            pins,
            given: pins,
            first_value: None,
            now: Time::ZERO,
            gap: None,
            first_gap: None,
            gaps: 0,
            given_up: None,
        }
    }

    /// The channels that carry a pin, in order.
    pub(super) fn channels(&self) -> Vec<Channel> {
        let channel = |tap: &Tap| match tap {
            Tap::Bit { channel, .. } => Some(*channel),
            Tap::Fixed(_) => None,
        };
        let mut channels: Vec<Channel> = self.taps.iter().filter_map(channel).collect();
        channels.sort_unstable();
        channels.dedup();
        channels
    }

    /// Takes a value as one character a bit, from the left. A short one is filled as VCD fills it.
    pub(super) fn set(&mut self, time: Time, channel: Channel, value: &[u8]) -> Result<()> {
        let level = |symbol: &u8| Level::from_char(char::from(*symbol));
        let Some(leftmost) = value
            .first()
            .and_then(level)
            .filter(|_| value.iter().all(|it| level(it).is_some()))
        else {
            return Err(Error::damaged(format!(
                "{} is not a logic value",
                quoted(value)
            )));
        };
        self.move_to(time)?;
        if self.gap.as_ref().is_some_and(|gap| gap.until.is_none()) {
            return Ok(());
        }
        let fill = if leftmost == Level::High {
            Level::Low
        } else {
            leftmost
        };
        for (pin, tap) in (0..).zip(self.taps) {
            if let Tap::Bit {
                channel: own,
                offset,
            } = tap
                && own == channel
            {
                set_level(
                    &mut self.pins,
                    pin,
                    value
                        .iter()
                        .rev()
                        .nth(offset)
                        .and_then(level)
                        .unwrap_or(fill),
                );
            }
        }
        self.first_value.get_or_insert(time);
        if self.gap.is_none() {
            self.give(time, self.pins);
        }
        Ok(())
    }

    /// Dumping is switched on or off.
    pub(super) fn set_dumping(&mut self, time: Time, on: bool) -> Result<()> {
        self.move_to(time)?;
        match &mut self.gap {
            Some(gap) => gap.until = on.then_some(time),
            None if on => {}
            None => {
                self.gap = Some(Gap {
                    from: time,
                    until: None,
                })
            }
        }
        Ok(())
    }

    /// `from_power_on` says that the file's time 0 is when the LCD was switched on, so that a late start hides something.
    pub(super) fn finish(mut self, ending: Ending, from_power_on: bool) -> Outcome {
        self.close_gap();
        let unfinished = self
            .gap
            .take()
            .map(|gap| gap.from)
            .filter(|&from| from < ending.time);
        let end = self
            .given_up
            .or(unfinished)
            .unwrap_or(ending.time.max(self.now));
        let keep_dumping = "take $dumpoff out of the testbench, and dump only the LCD's pins to keep the file small";
        let mut holes = Vec::new();
        let after_gap = self.first_gap.map(|(_, until)| until);
        let is_late =
            |start: &Time| from_power_on && *start >= Time::from_ms(1) && Some(*start) != after_gap;
        if let Some(start) = self.first_value.filter(is_late) {
            holes.push((
                format!("the trace starts at {start:.6}, and what came before is not judged"),
                "dump from time 0",
            ));
        }
        if let Some((from, until)) = self.first_gap {
            let more = if self.gaps > 1 {
                format!(" and in {}", count_of(self.gaps - 1, "more gap"))
            } else {
                String::new()
            };
            let message = format!(
                "dumping was off from {from:.6} to {until:.6}{more}; any transfers there are missing"
            );
            holes.push((message, keep_dumping));
        }
        if self.given_up.is_some() {
            let message = format!(
                "dumping went off at {end:.6} and hides part of a transfer; the rest is not judged"
            );
            holes.push((message, keep_dumping));
        } else if unfinished.is_some() {
            holes.push((
                format!("dumping was off from {end:.6} on; the rest is not judged"),
                keep_dumping,
            ));
        }
        let no_values = self
            .first_value
            .is_none()
            .then(|| "before the first value of any pin".to_owned());
        if let Some(place) = ending.cut_off.or(no_values) {
            let message = format!("the trace is cut off {place}, and is judged up to {end:.6}");
            holes.push((
                message,
                "let the simulator or the export finish and close the file, then check it again",
            ));
        }
        self.judge.advance(end);
        for (message, help) in &holes {
            self.judge
                .report(Rule::TraceCutOff, None, message.clone(), (*help).into());
        }
        let mut outcome = self.judge.finish(end);
        if !holes.is_empty() {
            outcome
                .context
                .caveats
                .push("The trace is not whole: the verdict covers only what it holds.".into());
        }
        outcome
    }

    fn move_to(&mut self, time: Time) -> Result<()> {
        if time < self.now {
            return Err(backwards(self.now, time));
        }
        if time > self.now {
            self.close_gap();
            self.now = time;
        }
        Ok(())
    }

    /// Brings the judge across a gap that has ended. Changes whose times are unknown are put where they are no fault.
    fn close_gap(&mut self) {
        let Some(Gap {
            from,
            until: Some(until),
        }) = self.gap
        else {
            return;
        };
        let (before, after) = (self.given, self.pins);
        self.gap = None;
        if self.given_up.is_some() {
            return;
        }
        if before == after || before.e.known().is_none() || from == until {
            self.give(until, after);
        } else if before.e == Level::Low && until - from >= HARMLESS * 3 {
            self.give(
                until - HARMLESS * 2,
                Pins {
                    e: Level::Low,
                    ..after
                },
            );
            self.give(until - HARMLESS, after);
        } else {
            self.given_up = Some(from);
            return;
        }
        if from < until {
            self.first_gap.get_or_insert((from, until));
            self.gaps += 1;
        }
    }

    fn give(&mut self, time: Time, pins: Pins) {
        if self.given_up.is_none() {
            self.judge.set_pins(time, pins);
            self.given = pins;
        }
    }
}

/// `pin` is an index into [`Taps`].
fn set_level(pins: &mut Pins, pin: u8, level: Level) {
    match pin {
        8 => pins.e = level,
        9 => pins.rs = level,
        10 => pins.rw = level,
        line => pins.db = pins.db.with(line, level),
    }
}

pub(super) fn backwards(from: impl std::fmt::Display, to: impl std::fmt::Display) -> Error {
    Error::new(
        format!("time runs backwards, from {from} to {to}"),
        "the file is damaged, or holds two runs; record or export one run again",
    )
}
