//! Which parts of the model's state the datasheet specifies, after the transfers so far. No core is held to the rest.

use super::Bench;
use super::case::{Case, Strictness};
use crate::model::{Access, Controller, Instruction, Profile, Ram, Remark};

/// Its guide, unlike the datasheet, takes the cursor from the last cell of either line to the first of the other.
const WRAPS_BOTH_LINES: &str = "ldc2x16";

#[derive(Clone, Debug)]
pub(super) struct Certainty {
    pub state: Controller,
    profile: Profile,
    /// The model's choices count as specified.
    pub as_model: bool,
    /// AC, and which memory it points into.
    pub ac: bool,
    pub ddram: [bool; 80],
    pub cgram: [bool; 64],
    /// The display shift, and whether the display is on.
    pub view: bool,
    /// DR holds the byte at AC.
    prefetched: bool,
    /// Something other than a Function set has run.
    begun: bool,
    /// Anything may have happened, and no instruction brings certainty back.
    pub lost: bool,
}

impl Certainty {
    pub(super) fn at_power_on(bench: &Bench, case: &Case) -> Self {
        let profile = bench.setup.profile.clone();
        let is_reset = bench.exact || (profile.has_internal_reset() && case.trusts_reset());
        Self {
            state: Controller::new(&profile),
            profile,
            as_model: bench.exact || case.demand == Strictness::AsModel,
            ac: is_reset,
            ddram: [is_reset; 80],
            cgram: [bench.exact; 64],
            view: is_reset,
            prefetched: false,
            begun: false,
            lost: false,
        }
    }

    pub(super) fn forget_text(&mut self) {
        (self.ac, self.ddram) = (false, [false; 80]);
    }

    /// The bits of AC that are specified.
    pub(super) fn ac_bits(&self) -> u8 {
        match self.state.ram {
            _ if !self.ac => 0,
            Ram::Characters if !self.as_model => 0x3F,
            _ => 0x7F,
        }
    }

    /// Whether it is specified what a data read would now return.
    pub(super) fn knows_dr(&self) -> bool {
        let knows_cell = match self.state.ram {
            Ram::Display => self.state.cell_at_ac().is_some_and(|cell| self.ddram[cell]),
            Ram::Characters => self.cgram[usize::from(self.state.ac())],
        };
        self.ac && (self.as_model || (self.prefetched && knows_cell))
    }

    /// Follows a transfer that the LCD took.
    pub(super) fn take(&mut self, access: Access, byte: u8) {
        match access {
            Access::Instruction => self.instruction(byte),
            Access::WriteData => self.write(byte),
            Access::ReadData => {
                self.ac &= self.as_model || self.steps_within_line(self.state.increment);
                self.state.finish_read();
                self.prefetched = self.ac;
            }
            Access::ReadStatus => return,
        }
        self.begun |= access != Access::Instruction;
    }

    /// Follows a transfer that came while the model was busy. A quicker core may have taken it.
    pub(super) fn miss(&mut self) {
        self.lost |= !self.as_model;
    }

    fn instruction(&mut self, byte: u8) {
        let instruction = Instruction::decode(byte);
        let format = |state: &Controller| (state.two_lines, state.tall_font);
        let format_before = format(&self.state);
        if let Instruction::Shift {
            display: false,
            right,
        } = instruction
        {
            self.ac &=
                self.as_model || (self.state.ram == Ram::Display && self.step_is_specified(right));
        }
        let remark = self.state.execute(byte, &self.profile);
        self.prefetched = false;
        match instruction {
            Instruction::Clear => (self.ac, self.view, self.ddram) = (true, true, [true; 80]),
            Instruction::Home => (self.ac, self.view) = (true, true),
            Instruction::SetDdramAddress(_) | Instruction::SetCgramAddress(_) => {
                self.ac = self.as_model || remark.is_none();
                self.prefetched = true;
            }
            Instruction::Shift { display: false, .. } => self.prefetched = true,
            _ => {}
        }
        let is_late_change = self.begun && format(&self.state) != format_before;
        if is_late_change
            || instruction == Instruction::Nothing
            || matches!(remark, Some(Remark::Unsupported(_)))
        {
            self.lost |= !self.as_model;
        }
        self.begun |= !matches!(instruction, Instruction::FunctionSet { .. });
    }

    fn write(&mut self, byte: u8) {
        match (self.ac, self.state.ram) {
            (true, Ram::Display) => self
                .state
                .cell_at_ac()
                .into_iter()
                .for_each(|cell| self.ddram[cell] = true),
            (true, Ram::Characters) => self.cgram[usize::from(self.state.ac())] = true,
            (false, _) => {
                (self.ddram, self.cgram) = ([false; 80], [false; 64]);
                self.view &= !self.state.shift_on_write;
            }
        }
        self.ac &= self.as_model || self.step_is_specified(self.state.increment);
        self.state.write(byte);
        self.prefetched = false;
    }

    /// For a write or a cursor shift (datasheet, p. 27 and 39).
    fn step_is_specified(&self, up: bool) -> bool {
        self.steps_within_line(up)
            || (up && self.state.ram == Ram::Display && self.wraps_from(self.state.ac()))
    }

    /// Whether a document says that AC counts up from this DDRAM address to the start of the other line.
    pub(super) fn wraps_from(&self, address: u8) -> bool {
        self.state.two_lines
            && (address == 0x27 || (address == 0x67 && self.profile.name() == WRAPS_BOTH_LINES))
    }

    fn steps_within_line(&self, up: bool) -> bool {
        let next = self.state.ac().wrapping_add_signed(if up { 1 } else { -1 });
        match self.state.ram {
            Ram::Display => self.state.cell_of(next).is_some(),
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
    fn after(profile: &str, transfers: &[u16]) -> Certainty {
        let mut certainty = Certainty::at_power_on(&Bench::of_profile(profile), &Case::default());
        for transfer in [0x38, 0x01].iter().chain(transfers) {
            let [kind, byte] = transfer.to_be_bytes();
            certainty.take(
                [Access::Instruction, Access::WriteData, Access::ReadData][usize::from(kind)],
                byte,
            );
        }
        certainty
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
        assert!(after("hd44780", &[0x30]).lost && !after("hd44780", &[0x28]).lost);
    }
}
