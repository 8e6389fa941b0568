//! Builds a test case, and adds the reads that show the state of a DUT that has no probes.

use super::case::{CaseAction, ConformCase, Strictness, TimingMode};
use super::config::DutConfig;
use super::features::TestedFeature;
use super::fixture::View;
use super::injected_fault::InjectedFault;
use super::opcodes::{
    CLEAR, DECREMENT, DISPLAY_OFF, DISPLAY_ON, EIGHT_BIT, FUNCTION_SET, INCREMENT,
};
use super::specified::SpecifiedState;
use crate::model::{Access, Feature, Time};
use crate::script::{Step, Width};

pub(super) struct CaseBuilder<'a> {
    pub config: &'a DutConfig,
    pub specified: SpecifiedState,
    case: ConformCase,
    /// How long the last transfer keeps the model busy, unless a read has waited for that.
    busy_for: Time,
    /// What each cell of DDRAM and CGRAM held when it was last read back.
    last_read: [Option<u8>; 144],
}

impl<'a> CaseBuilder<'a> {
    /// Starts a case with the profile's own initialisation.
    pub(super) fn new(config: &'a DutConfig) -> Self {
        Self::on_bus(config, config.bus)
    }

    pub(super) fn on_bus(config: &'a DutConfig, bus: Width) -> Self {
        Self::with_init(config, bus, vec![Step::Init])
    }

    /// Starts a case with an initialisation whose Function set has `bits` besides DL.
    pub(super) fn with_function(config: &'a DutConfig, bus: Width, bits: u8) -> Self {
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
        Self::with_init(config, bus, bytes.map(Step::Command).collect())
    }

    /// Starts a case straight from power-on, on eight lines.
    pub(super) fn uninitialised(config: &'a DutConfig) -> Self {
        Self::with_init(config, Width::Eight, Vec::new())
    }

    fn with_init(config: &'a DutConfig, bus: Width, init: Vec<Step>) -> Self {
        let case = ConformCase {
            bus,
            init,
            strictness: Strictness::Isolated,
            ..ConformCase::default()
        };
        let mut specified = SpecifiedState::at_power_on(config, &case);
        // A script that is refused here is refused again, and reported, when it is played.
        for (access, byte) in case.script().0.writes(&config.setup).unwrap_or_default() {
            specified.apply(access, byte);
        }
        if !case.init.is_empty() && !config.is_bundled {
            specified.forget_text();
        }
        Self {
            config,
            specified,
            case,
            busy_for: Time::ZERO,
            last_read: [None; 144],
        }
    }

    pub(super) fn with_timing(mut self, timing: TimingMode) -> Self {
        if !self.config.is_bundled {
            self.case.timing = timing;
        }
        self
    }

    /// Requires the DUT to match the model also where the datasheet is silent.
    pub(super) fn beyond_datasheet(mut self) -> Self {
        self.case.strictness = Strictness::AsModel;
        self.specified.as_model = true;
        self
    }

    pub(super) fn has(&self, feature: Feature) -> bool {
        self.config.setup.profile.has(feature)
    }

    /// Whether the profile has `feature`, and the DUT has not failed it.
    pub(super) fn can_use(&self, feature: TestedFeature) -> bool {
        feature.is_usable(self.config)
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

    /// Reads the status once the DUT must be ready, with its new AC.
    pub(super) fn status(&mut self) -> &mut Self {
        let busy_for = self.config.with_tolerance(self.busy_for);
        // A DUT that is a little slow is to fail on its busy time alone.
        let spare = if self.config.is_bundled {
            Time::ZERO
        } else {
            Time::from_ps(busy_for.as_ps() / 5)
        };
        let wait = if busy_for == Time::ZERO {
            busy_for
        } else {
            busy_for + spare + self.config.address_update()
        };
        self.busy_for = Time::ZERO;
        self.status_after(Time::from_us(wait.as_ps().div_ceil(1_000_000)))
    }

    /// Reads the status `wait` later than the bus allows.
    pub(super) fn status_after(&mut self, wait: Time) -> &mut Self {
        self.case.actions.push(CaseAction {
            wait,
            ..Step::ReadStatus.into()
        });
        self
    }

    pub(super) fn busy_for(&self) -> Time {
        self.busy_for
    }

    /// Adds one transfer, with no status read after it.
    pub(super) fn send(&mut self, step: Step) -> &mut Self {
        let (access, byte) = match step {
            Step::Command(byte) => (Access::Instruction, byte),
            Step::Data(byte) => (Access::WriteData, byte),
            Step::ReadData => (Access::ReadData, 0),
            _ => (Access::ReadStatus, 0),
        };
        self.specified.apply(access, byte);
        if let Some(work) = access.work(byte) {
            self.busy_for = self.config.setup.execution_time(work);
        }
        self.case.actions.push(step.into());
        self
    }

    /// Delays the last transfer by `wait`, and gives it a fault.
    pub(super) fn inject(&mut self, wait: Time, fault: InjectedFault) -> &mut Self {
        if let Some(last) = self.case.actions.last_mut() {
            last.wait += wait;
            last.fault = Some(fault);
        }
        self
    }

    /// Reads the status, if that is the only way to see AC.
    fn show_ac(&mut self) -> &mut Self {
        let is_wanted = self.config.reads_status
            && !self.config.is_probed(View::Ac)
            && self.case.timing == TimingMode::Relaxed;
        if is_wanted { self.status() } else { self }
    }

    /// Reads back the cells that have changed and that no probe shows. AC may end up anywhere.
    pub(super) fn read_back_changes(&mut self) -> &mut Self {
        if !self.config.reads_data {
            return self;
        }
        let SpecifiedState {
            model,
            ddram,
            cgram,
            ..
        } = self.specified.clone();
        if !self.config.is_probed(View::Ddram) {
            for (cell, &value) in model.ddram().iter().enumerate() {
                if ddram[cell] && self.last_read[cell] != Some(value) {
                    self.last_read[cell] = Some(value);
                    self.read_cell(0x80 | model.address_of_cell(cell));
                }
            }
        }
        if !self.config.is_probed(View::Cgram) {
            for (cell, &value) in model.cgram().iter().enumerate() {
                if cgram[cell] && self.last_read[ddram.len() + cell] != Some(value) {
                    self.last_read[ddram.len() + cell] = Some(value);
                    self.read_cell(0x40 | cell as u8);
                }
            }
        }
        self
    }

    /// Sets the address before each read, so that reading back does not depend on the entry mode.
    /// At either end of a line AC is made to count inwards, since a DUT need not survive AC running
    /// off the end.
    fn read_cell(&mut self, set_address: u8) {
        let model = &self.specified.model;
        let direction = if model.increment {
            INCREMENT
        } else {
            DECREMENT
        };
        let entry_mode = direction | u8::from(model.shift_on_write);
        let mut after = self.specified.clone();
        after.apply(Access::Instruction, set_address);
        after.apply(Access::ReadData, 0);
        let reverses = !after.ac && self.can_use(TestedFeature::EntryMode);
        if reverses {
            self.send(Step::Command(entry_mode ^ INCREMENT ^ DECREMENT));
        }
        self.send(Step::Command(set_address)).send(Step::ReadData);
        if reverses {
            self.send(Step::Command(entry_mode));
        }
    }

    /// Ends by reading every known cell again, since a write may have gone astray.
    pub(super) fn finish(&mut self) -> ConformCase {
        self.last_read.fill(None);
        self.read_back_changes();
        self.case.clone()
    }
}
