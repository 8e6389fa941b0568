//! Tracks which parts of the model's state the datasheet specifies after the transfers so far. The
//! DUT need not match the rest.

use super::case::{ConformCase, Strictness};
use super::config::DutConfig;
use crate::model::{Access, Controller, Instruction, Profile, Ram, TransferWarning};

/// The profile whose guide, unlike the datasheet, takes the cursor from the last cell of either
/// line to the first of the other.
const WRAPS_BOTH_LINES: &str = "ldc2x16";

/// The model's state, with a flag for each part that is true while the part is specified.
#[derive(Clone, Debug)]
pub(super) struct SpecifiedState {
    pub model: Controller,
    profile: Profile,
    /// The model's choices count as specified.
    pub as_model: bool,
    /// AC, and which memory it points into.
    pub ac: bool,
    pub ddram: [bool; 80],
    pub cgram: [bool; 64],
    /// The display shift, and whether the display is on.
    pub display: bool,
    /// DR holds the byte at AC.
    prefetched: bool,
    /// Something other than a Function set has run.
    past_function_set: bool,
    /// Anything may have happened, and no instruction makes the state specified again.
    pub is_lost: bool,
}

impl SpecifiedState {
    pub(super) fn at_power_on(config: &DutConfig, case: &ConformCase) -> Self {
        let profile = config.setup.profile.clone();
        let is_reset =
            config.is_bundled || (profile.has_internal_reset() && case.relies_on_internal_reset());
        Self {
            model: Controller::new(&profile),
            profile,
            as_model: config.is_bundled || case.strictness == Strictness::AsModel,
            ac: is_reset,
            ddram: [is_reset; 80],
            cgram: [config.is_bundled; 64],
            display: is_reset,
            prefetched: false,
            past_function_set: false,
            is_lost: false,
        }
    }

    /// Makes AC and all of DDRAM unspecified.
    pub(super) fn forget_text(&mut self) {
        self.ac = false;
        self.ddram = [false; 80];
    }

    /// The bits of AC that are specified.
    pub(super) fn ac_bits(&self) -> u8 {
        if !self.ac {
            return 0;
        }
        match self.model.ram {
            Ram::Characters if !self.as_model => 0x3F,
            _ => 0x7F,
        }
    }

    /// Whether it is specified what a data read would now return.
    pub(super) fn knows_dr(&self) -> bool {
        let knows_cell = match self.model.ram {
            Ram::Display => self.model.cell_at_ac().is_some_and(|cell| self.ddram[cell]),
            Ram::Characters => self.cgram[usize::from(self.model.ac())],
        };
        self.ac && (self.as_model || (self.prefetched && knows_cell))
    }

    /// Follows a transfer that the LCD took.
    pub(super) fn apply(&mut self, access: Access, byte: u8) {
        match access {
            Access::Instruction => self.apply_instruction(byte),
            Access::WriteData => self.apply_write(byte),
            Access::ReadData => {
                self.ac &= self.as_model || self.steps_within_line(self.model.increment);
                self.model.finish_read();
                self.prefetched = self.ac;
            }
            Access::ReadStatus => return,
        }
        self.past_function_set |= access != Access::Instruction;
    }

    /// Follows a transfer that came while the model was busy. A quicker DUT may have taken it.
    pub(super) fn note_dropped(&mut self) {
        self.is_lost |= !self.as_model;
    }

    fn apply_instruction(&mut self, byte: u8) {
        let instruction = Instruction::decode(byte);
        let format_before = (self.model.two_lines, self.model.tall_font);
        if let Instruction::Shift {
            display: false,
            right,
        } = instruction
        {
            self.ac &=
                self.as_model || (self.model.ram == Ram::Display && self.step_is_specified(right));
        }
        let remark = self.model.execute(byte, &self.profile);
        self.prefetched = false;
        match instruction {
            Instruction::Clear => {
                self.ac = true;
                self.display = true;
                self.ddram = [true; 80];
            }
            Instruction::Home => {
                self.ac = true;
                self.display = true;
            }
            Instruction::SetDdramAddress(_) | Instruction::SetCgramAddress(_) => {
                self.ac = self.as_model || remark.is_none();
                self.prefetched = true;
            }
            Instruction::Shift { display: false, .. } => self.prefetched = true,
            _ => {}
        }
        let is_late_change =
            self.past_function_set && (self.model.two_lines, self.model.tall_font) != format_before;
        if is_late_change
            || instruction == Instruction::Nothing
            || matches!(remark, Some(TransferWarning::Unsupported(_)))
        {
            self.is_lost |= !self.as_model;
        }
        self.past_function_set |= !matches!(instruction, Instruction::FunctionSet { .. });
    }

    fn apply_write(&mut self, byte: u8) {
        match (self.ac, self.model.ram) {
            (true, Ram::Display) => {
                if let Some(cell) = self.model.cell_at_ac() {
                    self.ddram[cell] = true;
                }
            }
            (true, Ram::Characters) => self.cgram[usize::from(self.model.ac())] = true,
            (false, _) => {
                self.ddram = [false; 80];
                self.cgram = [false; 64];
                self.display &= !self.model.shift_on_write;
            }
        }
        self.ac &= self.as_model || self.step_is_specified(self.model.increment);
        self.model.write(byte);
        self.prefetched = false;
    }

    /// Whether it is specified where a write or a cursor shift moves AC (datasheet, p. 27 and 39).
    fn step_is_specified(&self, up: bool) -> bool {
        self.steps_within_line(up)
            || (up && self.model.ram == Ram::Display && self.wraps_from(self.model.ac()))
    }

    /// Whether a document says that AC counts up from this DDRAM address to the start of the other
    /// line.
    pub(super) fn wraps_from(&self, address: u8) -> bool {
        self.model.two_lines
            && (address == 0x27 || (address == 0x67 && self.profile.name() == WRAPS_BOTH_LINES))
    }

    fn steps_within_line(&self, up: bool) -> bool {
        let next = self.model.ac().wrapping_add_signed(if up { 1 } else { -1 });
        match self.model.ram {
            Ram::Display => self.model.cell_of(next).is_some(),
            Ram::Characters => usize::from(next) < self.cgram.len(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const WRITE: u16 = 0x141;
    const READ: u16 = 0x200;

    /// Instructions, with [`WRITE`] and [`READ`] among them, after a two-line initialisation.
    fn after(profile: &str, transfers: &[u16]) -> SpecifiedState {
        let mut specified =
            SpecifiedState::at_power_on(&DutConfig::of_profile(profile), &ConformCase::default());
        for transfer in [0x38, 0x01].iter().chain(transfers) {
            let [kind, byte] = transfer.to_be_bytes();
            specified.apply(
                [Access::Instruction, Access::WriteData, Access::ReadData][usize::from(kind)],
                byte,
            );
        }
        specified
    }

    #[test]
    fn only_the_wraps_that_a_document_gives_are_specified() {
        for (profile, transfers, specified) in [
            ("hd44780", &[0xA7, WRITE][..], true),
            ("hd44780", &[0xA7, 0x14], true),
            ("hd44780", &[0xE7, WRITE], false),
            ("ldc2x16", &[0xE7, WRITE], true),
            ("ldc2x16", &[0xC0, 0x10], false),
            ("hd44780", &[0x80, 0x10], false),
            ("hd44780", &[0x7F, WRITE], false),
            ("hd44780", &[0x45, 0x14], false),
            ("hd44780", &[0xA8], false),
            ("m1632", &[0xA8], true),
            ("hd44780", &[0xA8, 0x02], true),
        ] {
            assert_eq!(
                after(profile, transfers).ac,
                specified,
                "{profile} {transfers:02X?}"
            );
        }
    }

    #[test]
    fn a_read_is_specified_only_after_what_loads_dr() {
        for (transfers, specified) in [
            (&[0x85][..], true),
            (&[0x14], true),
            (&[WRITE, READ], true),
            (&[WRITE], false),
            (&[0x02], false),
            (&[0x40], false),
            (&[0x40, WRITE, 0x40], true),
        ] {
            assert_eq!(
                after("hd44780", transfers).knows_dr(),
                specified,
                "{transfers:02X?}"
            );
        }
    }

    #[test]
    fn a_write_to_an_unspecified_address_may_have_gone_anywhere() {
        assert_eq!(after("hd44780", &[0xF0, WRITE]).ddram, [false; 80]);
    }

    #[test]
    fn nothing_is_specified_after_a_late_change_of_lines() {
        assert!(after("hd44780", &[0x30]).is_lost && !after("hd44780", &[0x28]).is_lost);
    }
}
