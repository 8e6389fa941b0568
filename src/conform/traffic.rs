//! Writes a case, and puts in the reads that show the state of a core that has no probes.

use super::Bench;
use super::case::{Action, Case, InjectedFault, Strictness, TimingMode};
use super::certainty::Certainty;
use super::features::Key;
use crate::conform::fixture::View;
use crate::model::{Access, Feature, Time};
use crate::script::{Step, Width};

pub(super) const CLEAR: u8 = 0x01;
pub(super) const HOME: u8 = 0x02;
pub(super) const DECREMENT: u8 = 0x04;
pub(super) const INCREMENT: u8 = 0x06;
/// The S bit of an entry mode.
pub(super) const AND_SHIFT: u8 = 0x01;
pub(super) const DISPLAY_OFF: u8 = 0x08;
pub(super) const DISPLAY_ON: u8 = 0x0C;
pub(super) const CURSOR_LEFT: u8 = 0x10;
pub(super) const CURSOR_RIGHT: u8 = 0x14;
pub(super) const DISPLAY_LEFT: u8 = 0x18;
pub(super) const DISPLAY_RIGHT: u8 = 0x1C;
pub(super) const FUNCTION_SET: u8 = 0x20;
/// Bits of a Function set.
pub(super) const EIGHT_BIT: u8 = 0x10;
pub(super) const TWO_LINES: u8 = 0x08;
pub(super) const TALL_FONT: u8 = 0x04;

pub(super) struct Traffic<'a> {
    pub bench: &'a Bench,
    pub certainty: Certainty,
    case: Case,
    /// How long the last transfer keeps the model busy, unless a read has waited for that.
    busy_for: Time,
    /// What each cell of DDRAM and CGRAM held when it was last read back.
    read_back: [Option<u8>; 144],
}

impl<'a> Traffic<'a> {
    /// After the profile's own initialisation.
    pub(super) fn new(bench: &'a Bench) -> Self {
        Self::on(bench, bench.bus)
    }

    pub(super) fn on(bench: &'a Bench, bus: Width) -> Self {
        Self::after(bench, bus, vec![Step::Init])
    }

    /// After an initialisation whose Function set has `bits` besides DL.
    pub(super) fn with_function(bench: &'a Bench, bus: Width, bits: u8) -> Self {
        let wake = FUNCTION_SET | EIGHT_BIT;
        let function = if bus == Width::Four {
            vec![FUNCTION_SET, FUNCTION_SET | bits]
        } else {
            vec![wake | bits]
        };
        let bytes = [wake; 3].into_iter().chain(function).chain([
            DISPLAY_OFF,
            CLEAR,
            INCREMENT,
            DISPLAY_ON,
        ]);
        Self::after(bench, bus, bytes.map(Step::Command).collect())
    }

    /// Straight from power-on, on eight lines.
    pub(super) fn unopened(bench: &'a Bench) -> Self {
        Self::after(bench, Width::Eight, Vec::new())
    }

    fn after(bench: &'a Bench, bus: Width, opening: Vec<Step>) -> Self {
        let case = Case {
            bus,
            opening,
            demand: Strictness::Isolated,
            ..Case::default()
        };
        let mut certainty = Certainty::at_power_on(bench, &case);
        // A script that is refused here is refused again, and reported, when it is played.
        for (access, byte) in case.script().0.writes(&bench.setup).unwrap_or_default() {
            certainty.take(access, byte);
        }
        if !case.opening.is_empty() && !bench.exact {
            certainty.forget_text();
        }
        Self {
            bench,
            certainty,
            case,
            busy_for: Time::ZERO,
            read_back: [None; 144],
        }
    }

    pub(super) fn at_gait(mut self, gait: TimingMode) -> Self {
        if !self.bench.exact {
            self.case.gait = gait;
        }
        self
    }

    /// Holds the core to the model's choices too.
    pub(super) fn beyond_datasheet(mut self) -> Self {
        self.case.demand = Strictness::AsModel;
        self.certainty.as_model = true;
        self
    }

    pub(super) fn has(&self, feature: Feature) -> bool {
        self.bench.setup.profile.has(feature)
    }

    /// Whether the profile has it, and it has not failed.
    pub(super) fn can_use(&self, key: Key) -> bool {
        key.feature().is_none_or(|feature| self.has(feature)) && !self.bench.failed.contains(&key)
    }

    pub(super) fn transfers(&self) -> usize {
        self.case.actions.len()
    }

    pub(super) fn command(&mut self, byte: u8) -> &mut Self {
        self.send(Step::Command(byte)).show_ac()
    }

    pub(super) fn ddram(&mut self, address: u8) -> &mut Self {
        self.command(0x80 | address)
    }

    pub(super) fn cgram(&mut self, address: u8) -> &mut Self {
        self.command(0x40 | address)
    }

    pub(super) fn write(&mut self, bytes: impl AsRef<[u8]>) -> &mut Self {
        for byte in bytes.as_ref() {
            self.send(Step::Data(*byte)).show_ac();
        }
        self
    }

    pub(super) fn read(&mut self, count: usize) -> &mut Self {
        for _ in 0..count {
            self.send(Step::ReadData).show_ac();
        }
        self
    }

    /// Reads the status once the core must be ready, with its new AC.
    pub(super) fn status(&mut self) -> &mut Self {
        let busy_for = self.bench.allowed(self.busy_for);
        // A core that is a little slow is to fail on its busy time alone.
        let spare = if self.bench.exact {
            Time::ZERO
        } else {
            Time::from_ps(busy_for.as_ps() / 5)
        };
        let wait = if busy_for == Time::ZERO {
            busy_for
        } else {
            busy_for + spare + self.bench.address_update()
        };
        self.busy_for = Time::ZERO;
        self.status_after(Time::from_us(wait.as_ps().div_ceil(1_000_000)))
    }

    /// Reads the status `wait` later than the bus allows.
    pub(super) fn status_after(&mut self, wait: Time) -> &mut Self {
        self.case.actions.push(Action {
            wait,
            ..Step::ReadStatus.into()
        });
        self
    }

    pub(super) fn busy_for(&self) -> Time {
        self.busy_for
    }

    /// One transfer, with no status read after it.
    pub(super) fn send(&mut self, step: Step) -> &mut Self {
        let (access, byte) = match step {
            Step::Command(byte) => (Access::Instruction, byte),
            Step::Data(byte) => (Access::WriteData, byte),
            Step::ReadData => (Access::ReadData, 0),
            _ => (Access::ReadStatus, 0),
        };
        self.certainty.take(access, byte);
        self.busy_for = access
            .work(byte)
            .map_or(self.busy_for, |work| self.bench.setup.execution_time(work));
        self.case.actions.push(step.into());
        self
    }

    /// Delays the last transfer by `wait`, and gives it a fault.
    pub(super) fn twist(&mut self, wait: Time, twist: InjectedFault) -> &mut Self {
        if let Some(last) = self.case.actions.last_mut() {
            (last.wait, last.twist) = (last.wait + wait, Some(twist));
        }
        self
    }

    fn show_ac(&mut self) -> &mut Self {
        let is_wanted = self.bench.reads_status
            && !self.bench.probes(View::Ac)
            && self.case.gait == TimingMode::Relaxed;
        if is_wanted { self.status() } else { self }
    }

    /// Reads back the cells that have changed and that no probe shows. It leaves AC anywhere.
    pub(super) fn check(&mut self) -> &mut Self {
        let Certainty {
            state,
            ddram,
            cgram,
            ..
        } = self.certainty.clone();
        let text = (0..ddram.len()).map(|cell| {
            (
                View::Ddram,
                ddram[cell],
                state.ddram()[cell],
                0x80 | state.address_of_cell(cell),
            )
        });
        let glyphs = (0..cgram.len()).map(|cell| {
            (
                View::Cgram,
                cgram[cell],
                state.cgram()[cell],
                0x40 | cell as u8,
            )
        });
        for (cell, (view, is_known, value, set_address)) in text.chain(glyphs).enumerate() {
            let is_readable = is_known && self.bench.reads_data && !self.bench.probes(view);
            // An address before each read, so that the check does not rest on the entry mode.
            if is_readable && self.read_back[cell].replace(value) != Some(value) {
                self.read_cell(set_address);
            }
        }
        self
    }

    /// At either end of a line AC counts inwards, since a core need not survive its running off.
    fn read_cell(&mut self, set_address: u8) {
        let state = &self.certainty.state;
        let mode = if state.increment {
            INCREMENT
        } else {
            DECREMENT
        } | u8::from(state.shift_on_write);
        let mut after = self.certainty.clone();
        after.take(Access::Instruction, set_address);
        after.take(Access::ReadData, 0);
        let turns = !after.ac && self.can_use(Key::EntryMode);
        let read = [Step::Command(set_address), Step::ReadData];
        let [turn, back] =
            [mode ^ INCREMENT ^ DECREMENT, mode].map(|mode| turns.then_some(Step::Command(mode)));
        for step in turn.into_iter().chain(read).chain(back) {
            self.send(step);
        }
    }

    /// Ends by reading every known cell again, since a write may have gone astray.
    pub(super) fn finish(&mut self) -> Case {
        self.read_back.fill(None);
        self.check();
        self.case.clone()
    }
}
