//! Compares what the DUT did in one run with the model, up to the first difference.

use super::case::{ConformCase, Strictness, TimingMode};
use super::config::DutConfig;
use super::divergence::DutDivergence;
use super::exact;
use super::fixture::{Trace, View};
use super::specified::SpecifiedState;
use super::stimulus::PinStimulus;
use super::views::{self, hex};
use crate::model::{
    Access, Bus, BytePart, Edge, Lcd, Level, Pins, Pulse, Ram, Setup, Time, Transfer,
};

/// How long before an edge the DUT is sampled. The edge itself may be moved by a picosecond, to
/// keep it off a clock edge.
const JUST_BEFORE: Time = Time::from_ps(10);
const BUSY_FLAG: u8 = 0x80;

#[derive(Debug)]
pub(super) struct Comparison {
    /// How often something specified was compared.
    pub count: u64,
    pub divergence: Option<DutDivergence>,
}

struct Comparator<'a> {
    config: &'a DutConfig,
    case: &'a ConformCase,
    trace: &'a Trace,
    lcd: Lcd,
    specified: SpecifiedState,
    /// When the initialisation ends. It is not under test, so nothing is compared before then.
    init_until: Option<Time>,
    /// The last transfer that changed anything.
    last: Option<Transfer>,
    last_write: Option<Transfer>,
    /// The probes have not been compared since the last transfer.
    needs_comparing: bool,
    /// When the DUT must be ready.
    ready_at: Time,
    /// When the DUT's AC must have its new value.
    ac_at: Time,
    /// When E last rose.
    rose_at: Time,
    /// When the first half of this read began, and what it gave.
    high_half: Option<(Time, Bus)>,
    count: u64,
}

/// An error ends the comparison.
type Compared = Result<(), Box<DutDivergence>>;

pub(super) fn compare(
    config: &DutConfig,
    case: &ConformCase,
    stimulus: &PinStimulus,
    trace: &Trace,
) -> Comparison {
    let is_isolated = !config.is_bundled && case.strictness != Strictness::Specified;
    let init = stimulus
        .spans
        .iter()
        .take_while(|span| is_isolated && span.action.is_none());
    let setup = &config.setup;
    let ready_at = config.with_tolerance(setup.profile.internal_reset) - setup.powered_for;
    let mut comparator = Comparator {
        config,
        case,
        trace,
        // A DUT that says it is ready must be.
        lcd: Lcd::new(Setup {
            follow_busy_flag: !config.is_bundled,
            ..setup.clone()
        }),
        specified: SpecifiedState::at_power_on(config, case),
        init_until: init.last().map(|span| span.until),
        last: None,
        last_write: None,
        needs_comparing: true,
        ready_at,
        ac_at: ready_at,
        rose_at: Time::ZERO,
        high_half: None,
        count: 0,
    };
    let mut divergence = comparator.run(stimulus).err().map(|boxed| *boxed);
    if config.is_bundled {
        let until = match &divergence {
            Some(divergence) => divergence.at,
            None => stimulus.end,
        };
        if let Some(earlier) = exact::compare_verdicts(config, trace, until) {
            divergence = Some(earlier);
        }
    }
    Comparison {
        count: comparator.count,
        divergence,
    }
}

impl Comparator<'_> {
    fn run(&mut self, stimulus: &PinStimulus) -> Compared {
        let is_bundled = self.config.is_bundled;
        let mut previous_time = Time::ZERO;
        let mut driven = Bus::FLOATING;
        let at_end = (stimulus.end, stimulus.changes[stimulus.changes.len() - 1].1);
        for &(time, pins) in stimulus.changes.iter().chain([&at_end]) {
            if let Some((stopped_at, _)) = &self.trace.stopped
                && *stopped_at < time
            {
                break;
            }
            if is_bundled
                && let Some((at, what)) =
                    exact::bus_difference(&self.lcd, driven, self.trace, previous_time, time)
            {
                return Err(self.diverge(at, None, what));
            }
            let before = self.lcd.pins();
            let e_rises = before.e == Level::Low && pins.e == Level::High;
            let e_falls = before.e == Level::High && pins.e == Level::Low;
            if is_bundled || e_rises || time == stimulus.end {
                self.compare_probes(time - JUST_BEFORE)?;
            }
            let mut wire = None;
            if e_falls {
                let db = self.sample_bus(time);
                if !is_bundled && before.rw == Level::High {
                    // The model follows the DUT's busy flag, so it must see the answer.
                    self.lcd.apply(time - JUST_BEFORE, Pins { db, ..before });
                }
                wire = Some(db);
            }
            match (
                self.lcd.step(time, exact::pins_as_read(pins, self.config)),
                wire,
            ) {
                (Some(Edge::Rise), _) => self.rose_at = time,
                (Some(Edge::Fall(pulse)), Some(wire)) => self.end_pulse(&pulse, wire)?,
                _ => {}
            }
            previous_time = time;
            driven = pins.db;
        }
        Ok(())
    }

    /// DB as the MPU would take it in a pulse that ends at `fall`.
    fn sample_bus(&self, fall: Time) -> Bus {
        let is_timed = self.case.timing == TimingMode::MinBus && self.lcd.pins().rw == Level::High;
        let valid = self.rose_at
            + self
                .config
                .with_tolerance(self.config.setup.profile.read_delay)
            + JUST_BEFORE;
        self.trace.bus_at(if is_timed {
            valid.min(fall - JUST_BEFORE)
        } else {
            fall - JUST_BEFORE
        })
    }

    fn is_comparing(&self) -> bool {
        self.init_until.is_none() && !self.specified.is_lost
    }

    fn end_pulse(&mut self, pulse: &Pulse, wire: Bus) -> Compared {
        if !self.config.is_bundled && self.is_comparing() {
            self.compare_bus(pulse, wire)?;
        }
        let Some(transfer) = pulse.transfer else {
            return Ok(());
        };
        if transfer.dropped {
            self.specified.note_dropped();
        } else if transfer.access != Access::ReadStatus {
            self.specified.apply(transfer.access, transfer.byte);
            self.last = Some(transfer);
            if transfer.access.is_write() {
                self.last_write = Some(transfer);
            }
            let done_at = transfer.time + self.config.with_tolerance(transfer.busy_for);
            self.ready_at = self.ready_at.max(done_at);
            self.ac_at = self.ready_at;
            if transfer.access != Access::Instruction {
                self.ac_at += self.config.address_update();
            }
        }
        self.needs_comparing = true;
        if let Some(until) = self.init_until
            && until <= pulse.time
        {
            self.init_until = None;
            self.specified.forget_text();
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
        let mut began = self.rose_at;
        let mut answer = wire;
        if let Some((high_began, high)) = self.high_half.take()
            && pulse.part == BytePart::LowNibble
        {
            began = high_began;
            answer = high;
            for line in 0..4 {
                answer = answer.with(line, wire.level(line + 4));
            }
        }
        self.compare_read(access, &transfer, began, answer, pulse.time)
    }

    /// Compares the DUT's `answer` to a whole read, which lasted from `began` until `ended`.
    fn compare_read(
        &mut self,
        access: Access,
        transfer: &Transfer,
        began: Time,
        answer: Bus,
        ended: Time,
    ) -> Compared {
        let is_status = access == Access::ReadStatus;
        let model = &self.specified.model;
        let (expected, specified_bits) = if is_status {
            (model.ac(), self.specified_status_bits(began))
        } else if transfer.dropped || !self.specified.knows_dr() {
            return Ok(());
        } else {
            (model.dr(), 0xFF)
        };
        self.count += u64::from(specified_bits != 0);
        let undefined = answer.unknown_lines() | answer.floating_lines();
        let differing = answer.lines_differing_from(expected.into()) & specified_bits;
        let wrong = differing | (undefined & BUSY_FLAG);
        if wrong == 0 {
            return Ok(());
        }

        let read = match (access, transfer.ram) {
            (Access::ReadStatus, _) => "a status read".into(),
            (_, Ram::Display) => format!("a read of DDRAM at 0x{:02X}", transfer.address),
            (_, Ram::Characters) => format!("a read of CGRAM at 0x{:02X}", transfer.address),
        };
        let is_unanswered = undefined == 0xFF;
        let is_still_busy = is_status && wrong & BUSY_FLAG & !undefined != 0;
        let what = if is_unanswered {
            format!("{read} gets no answer: DB is {answer}")
        } else if is_still_busy && let Some(last) = self.last {
            format!(
                "the core is still busy {:.4} later, and the model for {:.4}",
                began - last.time,
                last.busy_for
            )
        } else if is_status && wrong & BUSY_FLAG == 0 {
            let ac = hex(answer.with(7, Level::Low));
            format!("{read} gives AC {ac} from the core and 0x{expected:02X} from the model")
        } else {
            let byte = hex(answer);
            format!("{read} gives {byte} from the core and 0x{expected:02X} from the model")
        };
        if access == Access::ReadData {
            // The address that was set for the read is seldom to blame.
            self.last = None;
        }
        let mut divergence = self.diverge(ended, None, what);
        divergence.is_unanswered = is_unanswered;
        Err(divergence)
    }

    /// The bits that the DUT must have right in a status read that begins at `began`.
    fn specified_status_bits(&self, began: Time) -> u8 {
        let mut bits = 0;
        if began >= self.ready_at {
            bits |= BUSY_FLAG;
        }
        if began >= self.ac_at {
            bits |= self.specified.ac_bits();
        }
        bits
    }

    /// Compares the probes, once the DUT has had time to execute the last transfer.
    fn compare_probes(&mut self, time: Time) -> Compared {
        let is_due = if self.config.is_bundled {
            time > Time::ZERO
        } else {
            time >= self.ac_at
        };
        if !self.needs_comparing || !is_due || !self.is_comparing() {
            return Ok(());
        }
        self.needs_comparing = false;
        let mut compared = false;
        for &view in &self.config.probed {
            let seen = self.trace.state_at(view, time);
            let expected =
                views::expected(view, seen.len(), &self.specified, self.config.is_bundled);
            compared |= expected.iter().any(|byte| byte.is_specified());
            if let Some(what) = views::difference(view, seen, &expected, &self.specified) {
                return Err(self.diverge(time, Some(view), what));
            }
        }
        self.count += u64::from(compared && self.last.is_some());
        Ok(())
    }

    /// `view` is the probe that differs, if it is one.
    fn diverge(&self, at: Time, view: Option<View>, what: String) -> Box<DutDivergence> {
        let message = match self.last {
            Some(transfer) => format!(
                "after {}, {what}",
                views::describe_transfer(&transfer, self.config)
            ),
            None if self.last_write.is_some() => what,
            None => format!("after power-on, {what}"),
        };
        let states = views::describe_states(self.config, self.trace, at, &self.specified, view);
        Box::new(DutDivergence {
            at,
            after: self.last.or(self.last_write),
            message,
            states,
            is_unanswered: false,
        })
    }
}
