//! Holds what a core did against the model.

use super::case::{Case, Strictness, TimingMode};
use super::certainty::Certainty;
use super::states::{self, hex};
use super::stimulus::Stimulus;
use super::{Bench, exact};
use crate::conform::fixture::{Trace, View};
use crate::model::{Access, Bus, Edge, Lcd, Level, Part, Pins, Pulse, Ram, Setup, Time, Transfer};

/// How long before an edge the core is looked at. The edge itself may be moved by a picosecond, off that of a clock.
const JUST_BEFORE: Time = Time::from_ps(10);
const BUSY_FLAG: u8 = 0x80;

/// The first point at which a core and the model differ.
#[derive(Clone, Debug)]
pub(super) struct Divergence {
    /// When it was seen.
    pub at: Time,
    /// The last transfer before it that changed anything.
    pub after: Option<Transfer>,
    pub message: String,
    /// Both states, a line each.
    pub states: Vec<String>,
    /// A read got no answer at all.
    pub is_silence: bool,
}

#[derive(Debug)]
pub(super) struct Comparison {
    /// How often something specified was compared.
    pub count: u64,
    pub divergence: Option<Divergence>,
}

struct Comparer<'a> {
    bench: &'a Bench,
    case: &'a Case,
    trace: &'a Trace,
    lcd: Lcd,
    certainty: Certainty,
    /// Until then nothing is compared, since the opening is not under test.
    opening_until: Option<Time>,
    last: Option<Transfer>,
    last_write: Option<Transfer>,
    uncompared: bool,
    /// When the core must be ready, and when its AC must be the new one.
    ready_at: Time,
    ac_at: Time,
    rose_at: Time,
    /// When the first half of this read began, and what it gave.
    high_half: Option<(Time, Bus)>,
    count: u64,
}

type Compared = Result<(), Box<Divergence>>;

pub(super) fn compare(
    bench: &Bench,
    case: &Case,
    stimulus: &Stimulus,
    trace: &Trace,
) -> Comparison {
    let is_isolated = !bench.exact && case.demand != Strictness::Specified;
    let opening = stimulus
        .spans
        .iter()
        .take_while(|span| is_isolated && span.action.is_none());
    let setup = &bench.setup;
    let ready_at = bench.allowed(setup.profile.internal_reset) - setup.powered_for;
    let mut comparer = Comparer {
        bench,
        case,
        trace,
        // A core that says it is ready must be.
        lcd: Lcd::new(Setup {
            follow_busy_flag: !bench.exact,
            ..setup.clone()
        }),
        certainty: Certainty::at_power_on(bench, case),
        opening_until: opening.last().map(|span| span.until),
        last: None,
        last_write: None,
        uncompared: true,
        ready_at,
        ac_at: ready_at,
        rose_at: Time::ZERO,
        high_half: None,
        count: 0,
    };
    let own = comparer.run(stimulus).err().map(|divergence| *divergence);
    let verdicts = bench.exact.then(|| {
        exact::verdicts(
            bench,
            trace,
            own.as_ref().map_or(stimulus.end, |own| own.at),
        )
    });
    Comparison {
        count: comparer.count,
        divergence: verdicts.flatten().or(own),
    }
}

impl Comparer<'_> {
    fn run(&mut self, stimulus: &Stimulus) -> Compared {
        let (mut since, mut driven) = (Time::ZERO, Bus::FLOATING);
        let last = (stimulus.end, stimulus.changes[stimulus.changes.len() - 1].1);
        for &(time, pins) in stimulus.changes.iter().chain([&last]) {
            if self
                .trace
                .stopped
                .as_ref()
                .is_some_and(|(at, _)| *at < time)
            {
                break;
            }
            if self.bench.exact {
                let difference = exact::drive(&self.lcd, driven, self.trace, since, time);
                difference.map_or(Ok(()), |(at, what)| Err(self.diverge(at, None, what)))?;
            }
            let enable = (self.lcd.pins().e, pins.e);
            if self.bench.exact || enable == (Level::Low, Level::High) || time == stimulus.end {
                self.look(time - JUST_BEFORE)?;
            }
            let wire = (enable == (Level::High, Level::Low)).then(|| self.sample(time));
            if let Some(db) =
                wire.filter(|_| !self.bench.exact && self.lcd.pins().rw == Level::High)
            {
                self.lcd.apply(
                    time - JUST_BEFORE,
                    Pins {
                        db,
                        ..self.lcd.pins()
                    },
                );
            }
            match (self.lcd.step(time, exact::as_read(pins, self.bench)), wire) {
                (Some(Edge::Rise), _) => self.rose_at = time,
                (Some(Edge::Fall(pulse)), Some(wire)) => self.pulse(&pulse, wire)?,
                _ => {}
            }
            (since, driven) = (time, pins.db);
        }
        Ok(())
    }

    /// DB as the MPU would take it in a pulse that ends at `fall`.
    fn sample(&self, fall: Time) -> Bus {
        let is_timed = self.case.gait == TimingMode::Tight && self.lcd.pins().rw == Level::High;
        let valid =
            self.rose_at + self.bench.allowed(self.bench.setup.profile.read_delay) + JUST_BEFORE;
        self.trace.bus_at(if is_timed {
            valid.min(fall - JUST_BEFORE)
        } else {
            fall - JUST_BEFORE
        })
    }

    fn is_judging(&self) -> bool {
        self.opening_until.is_none() && !self.certainty.lost
    }

    fn pulse(&mut self, pulse: &Pulse, wire: Bus) -> Compared {
        if !self.bench.exact && self.is_judging() {
            self.compare_bus(pulse, wire)?;
        }
        let Some(transfer) = pulse.transfer else {
            return Ok(());
        };
        if transfer.dropped {
            self.certainty.miss();
        } else if !matches!(transfer.access, Access::ReadStatus) {
            self.certainty.take(transfer.access, transfer.byte);
            self.last = Some(transfer);
            self.last_write = Some(transfer)
                .filter(|_| transfer.access.is_write())
                .or(self.last_write);
            self.ready_at = self
                .ready_at
                .max(transfer.time + self.bench.allowed(transfer.busy_for));
            let is_data = transfer.access != Access::Instruction;
            self.ac_at = self.ready_at
                + if is_data {
                    self.bench.address_update()
                } else {
                    Time::ZERO
                };
        }
        self.uncompared = true;
        if self
            .opening_until
            .take_if(|until| *until <= pulse.time)
            .is_some()
        {
            self.certainty.forget_text();
        }
        Ok(())
    }

    fn compare_bus(&mut self, pulse: &Pulse, wire: Bus) -> Compared {
        let access = Access::of(pulse.pins);
        if access.is_write() {
            if wire.lines_differing_from(pulse.pins.db) & pulse.part.lines() == 0 {
                return Ok(());
            }
            return Err(self.diverge(
                pulse.time,
                None,
                "the core drives DB during the next write".into(),
            ));
        }
        let Some(transfer) = pulse.transfer else {
            self.high_half = Some((self.rose_at, wire));
            return Ok(());
        };
        let (began, answer) = match self
            .high_half
            .take()
            .filter(|_| pulse.part == Part::LowNibble)
        {
            Some((began, high)) => (
                began,
                (0..4).fold(high, |bus, line| bus.with(line, wire.level(line + 4))),
            ),
            None => (self.rose_at, wire),
        };
        let state = &self.certainty.state;
        let (expected, bits) = match access {
            Access::ReadStatus => {
                let flag = if began >= self.ready_at { BUSY_FLAG } else { 0 };
                (
                    state.ac(),
                    flag | if began >= self.ac_at {
                        self.certainty.ac_bits()
                    } else {
                        0
                    },
                )
            }
            _ if transfer.dropped || !self.certainty.knows_dr() => return Ok(()),
            _ => (state.dr(), 0xFF),
        };
        self.count += u64::from(bits != 0);
        let undefined = answer.unknown_lines() | answer.floating_lines();
        let wrong = (answer.lines_differing_from(expected.into()) & bits) | (undefined & BUSY_FLAG);
        if wrong == 0 {
            return Ok(());
        }
        let read = match (access, transfer.ram) {
            (Access::ReadStatus, _) => "a status read".into(),
            (_, Ram::Display) => format!("a read of DDRAM at 0x{:02X}", transfer.address),
            (_, Ram::Characters) => format!("a read of CGRAM at 0x{:02X}", transfer.address),
        };
        let what = match self.last {
            _ if undefined == 0xFF => format!("{read} gets no answer: DB is {answer}"),
            Some(last) if access == Access::ReadStatus && wrong & BUSY_FLAG & !undefined != 0 => {
                format!(
                    "the core is still busy {:.4} later, and the model for {:.4}",
                    began - last.time,
                    last.busy_for
                )
            }
            _ if access == Access::ReadStatus && wrong & BUSY_FLAG == 0 => {
                format!(
                    "{read} gives AC {} from the core and 0x{expected:02X} from the model",
                    hex(answer.with(7, Level::Low))
                )
            }
            _ => format!(
                "{read} gives {} from the core and 0x{expected:02X} from the model",
                hex(answer)
            ),
        };
        if access == Access::ReadData {
            // The address that was set for the read is seldom to blame.
            self.last = None;
        }
        Err(Box::new(Divergence {
            is_silence: undefined == 0xFF,
            ..*self.diverge(pulse.time, None, what)
        }))
    }

    /// Compares the probes, once the core has had its time over the last transfer.
    fn look(&mut self, time: Time) -> Compared {
        let is_due = if self.bench.exact {
            time > Time::ZERO
        } else {
            time >= self.ac_at
        };
        if !self.uncompared || !is_due || !self.is_judging() {
            return Ok(());
        }
        self.uncompared = false;
        let mut compared = false;
        for &view in &self.bench.probed {
            let seen = self.trace.state_at(view, time);
            let expected = states::expected(view, seen.len(), &self.certainty, self.bench.exact);
            compared |= expected.iter().any(|byte| byte.is_specified());
            if let Some(what) = states::difference(view, seen, &expected, &self.certainty) {
                return Err(self.diverge(time, Some(view), what));
            }
        }
        self.count += u64::from(compared && self.last.is_some());
        Ok(())
    }

    /// `view` is the probe that differs, if it is one.
    fn diverge(&self, at: Time, view: Option<View>, what: String) -> Box<Divergence> {
        let message = match self.last {
            Some(transfer) => format!("after {}, {what}", states::name(&transfer, self.bench)),
            None if self.last_write.is_some() => what,
            None => format!("after power-on, {what}"),
        };
        let states = states::both(self.bench, self.trace, at, &self.certainty, view);
        Box::new(Divergence {
            at,
            after: self.last.or(self.last_write),
            message,
            states,
            is_silence: false,
        })
    }
}
