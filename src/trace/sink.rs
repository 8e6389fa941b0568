//! Turns a file's value changes into pin changes for the judge, and tells it where the trace is
//! incomplete.

use super::error::{Result, TraceError, quoted};
use super::hierarchy::{PinSource, PinSources, SignalId};
use crate::check::{Judge, Outcome, Rule, count_of};
use crate::model::{Level, Pins, Time};

/// Longer than any setup time, hold time or pulse width, so that a change put this far from its
/// neighbours is no fault.
const SAFE_INTERVAL: Time = Time::from_us(2);

/// A time with dumping switched off. Files then write all signals as unknown, which must not be
/// taken for levels.
struct DumpGap {
    from: Time,
    /// When dumping came on again. The values for that instant are still being read.
    until: Option<Time>,
}

/// How a file ended.
pub(super) struct TraceEnd {
    pub time: Time,
    /// Where and how, if it was cut off, as in "in line 12".
    pub cut_off: Option<String>,
}

/// A part of the run that the file does not hold, as the finding that reports it.
struct MissingPart {
    message: String,
    help: &'static str,
}

/// Takes the value changes from a reader, and keeps the levels of the LCD's pins.
pub(super) struct PinSink {
    judge: Judge,
    pin_sources: PinSources,
    /// The levels in the file at `now`.
    pins: Pins,
    /// The levels that the judge was given last.
    judged_pins: Pins,
    first_value: Option<Time>,
    now: Time,
    gap: Option<DumpGap>,
    first_gap: Option<(Time, Time)>,
    gaps: u64,
    /// The start of a gap that hides the end of a pulse. Judging stops there, since the model may
    /// be out of step after it.
    stopped_at: Option<Time>,
}

impl PinSink {
    pub(super) fn new(judge: Judge, pin_sources: PinSources) -> Self {
        let mut pins = Pins::UNKNOWN;
        for (pin, pin_source) in (0..).zip(pin_sources) {
            if let PinSource::Fixed(level) = pin_source {
                set_level(&mut pins, pin, level);
            }
        }
        Self {
            judge,
            pin_sources,
            pins,
            judged_pins: pins,
            first_value: None,
            now: Time::ZERO,
            gap: None,
            first_gap: None,
            gaps: 0,
            stopped_at: None,
        }
    }

    /// The signals that carry a pin, in ascending order.
    pub(super) fn signals(&self) -> Vec<SignalId> {
        let mut signals = Vec::new();
        for pin_source in self.pin_sources {
            if let PinSource::Bit { signal, .. } = pin_source {
                signals.push(signal);
            }
        }
        signals.sort_unstable();
        signals.dedup();
        signals
    }

    /// Takes a value with one character for each bit, from the left. A short value is extended as
    /// in VCD.
    pub(super) fn set(&mut self, time: Time, signal: SignalId, value: &[u8]) -> Result<()> {
        let Some(leftmost) = leftmost_level(value) else {
            return Err(TraceError::damaged(format!(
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
        for (pin, pin_source) in (0..).zip(self.pin_sources) {
            if let PinSource::Bit {
                signal: pin_signal,
                offset,
            } = pin_source
                && pin_signal == signal
            {
                let level = match value.iter().rev().nth(offset) {
                    Some(&symbol) => level_of(symbol).unwrap_or(fill),
                    None => fill,
                };
                set_level(&mut self.pins, pin, level);
            }
        }
        self.first_value.get_or_insert(time);
        if self.gap.is_none() {
            self.pass_to_judge(time, self.pins);
        }
        Ok(())
    }

    /// Records that dumping is switched on or off.
    pub(super) fn set_dumping(&mut self, time: Time, on: bool) -> Result<()> {
        self.move_to(time)?;
        match &mut self.gap {
            Some(gap) if on => gap.until = Some(time),
            Some(gap) => gap.until = None,
            None if on => {}
            None => {
                self.gap = Some(DumpGap {
                    from: time,
                    until: None,
                })
            }
        }
        Ok(())
    }

    /// Returns the judge's outcome, and a caveat if the trace is incomplete.
    ///
    /// `from_power_on` says that the file's time 0 is when the LCD was switched on, so that a late
    /// start hides something.
    pub(super) fn finish(
        mut self,
        trace_end: TraceEnd,
        from_power_on: bool,
    ) -> (Outcome, Option<String>) {
        self.close_gap();
        let off_since = match &self.gap {
            Some(gap) if gap.from < trace_end.time => Some(gap.from),
            _ => None,
        };
        let stopped_early = self.stopped_at.or(off_since);
        let end = stopped_early.unwrap_or(trace_end.time.max(self.now));

        let mut missing = Vec::new();
        if from_power_on {
            missing.extend(self.late_start());
        }
        missing.extend(self.gap_reports(off_since));
        missing.extend(self.cut_off_report(&trace_end, end));
        let caveat = if missing.is_empty() {
            None
        } else {
            Some("The trace is not whole: the verdict covers only what it holds.".into())
        };

        self.judge.advance(end);
        for MissingPart { message, help } in missing {
            self.judge
                .report(Rule::TraceCutOff, None, message, help.into());
        }
        (self.judge.finish(end), caveat)
    }

    fn late_start(&self) -> Option<MissingPart> {
        let start = self.first_value?;
        let follows_gap = self.first_gap.is_some_and(|(_, until)| until == start);
        if start < Time::from_ms(1) || follows_gap {
            return None;
        }
        Some(MissingPart {
            message: format!("the trace starts at {start:.6}, and what came before is not judged"),
            help: "dump from time 0",
        })
    }

    /// `off_since` is the start of a gap that lasts to the end of the file.
    fn gap_reports(&self, off_since: Option<Time>) -> Vec<MissingPart> {
        let mut messages = Vec::new();
        if let Some((from, until)) = self.first_gap {
            let more = if self.gaps > 1 {
                format!(" and in {}", count_of(self.gaps - 1, "more gap"))
            } else {
                String::new()
            };
            messages.push(format!(
                "dumping was off from {from:.6} to {until:.6}{more}; \
                 any transfers there are missing"
            ));
        }
        if let Some(end) = self.stopped_at {
            messages.push(format!(
                "dumping went off at {end:.6} and hides part of a transfer; the rest is not judged"
            ));
        } else if let Some(end) = off_since {
            messages.push(format!(
                "dumping was off from {end:.6} on; the rest is not judged"
            ));
        }
        let help = "take $dumpoff out of the testbench, and dump only the \
                    LCD's pins to keep the file small";
        messages
            .into_iter()
            .map(|message| MissingPart { message, help })
            .collect()
    }

    fn cut_off_report(&self, trace_end: &TraceEnd, end: Time) -> Option<MissingPart> {
        let position = match &trace_end.cut_off {
            Some(position) => position.as_str(),
            None if self.first_value.is_none() => "before the first value of any pin",
            None => return None,
        };
        Some(MissingPart {
            message: format!("the trace is cut off {position}, and is judged up to {end:.6}"),
            help: "let the simulator or the export finish and close the file, then check it again",
        })
    }

    fn move_to(&mut self, time: Time) -> Result<()> {
        if time < self.now {
            return Err(TraceError::time_runs_backwards(self.now, time));
        }
        if time > self.now {
            self.close_gap();
            self.now = time;
        }
        Ok(())
    }

    /// Gives the judge the levels after a gap that has ended. Changes whose times are unknown are
    /// put where they break no timing rule.
    fn close_gap(&mut self) {
        let Some(DumpGap {
            from,
            until: Some(until),
        }) = self.gap
        else {
            return;
        };
        let (before, after) = (self.judged_pins, self.pins);
        self.gap = None;
        if self.stopped_at.is_some() {
            return;
        }
        if before == after || before.e.known().is_none() || from == until {
            self.pass_to_judge(until, after);
        } else if before.e == Level::Low && until - from >= SAFE_INTERVAL * 3 {
            self.pass_to_judge(
                until - SAFE_INTERVAL * 2,
                Pins {
                    e: Level::Low,
                    ..after
                },
            );
            self.pass_to_judge(until - SAFE_INTERVAL, after);
        } else {
            self.stopped_at = Some(from);
            return;
        }
        if from < until {
            self.first_gap.get_or_insert((from, until));
            self.gaps += 1;
        }
    }

    fn pass_to_judge(&mut self, time: Time, pins: Pins) {
        if self.stopped_at.is_none() {
            self.judge.set_pins(time, pins);
            self.judged_pins = pins;
        }
    }
}

/// `pin` is an index into [`PinSources`].
fn set_level(pins: &mut Pins, pin: u8, level: Level) {
    match pin {
        8 => pins.e = level,
        9 => pins.rs = level,
        10 => pins.rw = level,
        line => pins.db = pins.db.with(line, level),
    }
}

fn level_of(symbol: u8) -> Option<Level> {
    Level::from_char(char::from(symbol))
}

/// Returns `None` unless every character of `value` is a level.
fn leftmost_level(value: &[u8]) -> Option<Level> {
    let (&first, rest) = value.split_first()?;
    if rest.iter().any(|&symbol| level_of(symbol).is_none()) {
        return None;
    }
    level_of(first)
}
