//! The controller's registers and memories, and what each transfer does to them. Time plays no part
//! here.

use super::address::{self, CELLS};
use super::{Feature, Instruction, Profile};

const SPACE: u8 = 0x20;
const CGRAM_BYTES: usize = 64;

/// The memory that AC points into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Ram {
    Display,
    Characters,
}

/// A likely mistake in a transfer, which the chip tolerates and the checks report.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TransferWarning {
    Unsupported(Feature),
    /// The DDRAM address that was set or used has no cell.
    NoSuchAddress(u8),
    StaleRead,
    LateFunctionSet,
}

/// The state of the controller: its registers, DDRAM and CGRAM.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Controller {
    ir: u8,
    dr: u8,
    ac: u8,
    ddram: [u8; CELLS],
    cgram: [u8; CGRAM_BYTES],
    pub(crate) ram: Ram,
    pub(crate) eight_bit: bool,
    pub(crate) two_lines: bool,
    pub(crate) tall_font: bool,
    pub(crate) display_on: bool,
    pub(crate) cursor_on: bool,
    pub(crate) blink_on: bool,
    pub(crate) increment: bool,
    pub(crate) shift_on_write: bool,
    /// Display shifts to the left, modulo 80.
    pub(crate) shift: u8,
    /// Whether DR holds the byte at AC, as a data read needs.
    dr_prefetched: bool,
    /// Whether anything but a Function set has run, which fixes N and F.
    function_fixed: bool,
    /// The number of writes so far, up to 3: the Function sets that open an initialisation may
    /// carry any N.
    opening_writes: u8,
}

/// Grants an instruction the features that the profile has, and notes the first that it lacks.
struct FeatureGate<'a> {
    profile: &'a Profile,
    first_missing: Option<Feature>,
}

impl FeatureGate<'_> {
    fn allows(&mut self, feature: Feature) -> bool {
        let supported = self.profile.has(feature);
        if !supported {
            self.first_missing.get_or_insert(feature);
        }
        supported
    }
}

impl Controller {
    /// The state that the internal reset leaves (datasheet, p. 23).
    pub(crate) fn new(profile: &Profile) -> Self {
        Self {
            ir: 0,
            dr: 0,
            ac: 0,
            ddram: [SPACE; CELLS],
            cgram: [0; CGRAM_BYTES],
            ram: Ram::Display,
            eight_bit: true,
            two_lines: !profile.has(Feature::OneLine),
            tall_font: false,
            display_on: false,
            cursor_on: false,
            blink_on: false,
            increment: true,
            shift_on_write: false,
            shift: 0,
            dr_prefetched: false,
            function_fixed: false,
            opening_writes: 0,
        }
    }

    /// The instruction register: the last instruction taken.
    pub fn ir(&self) -> u8 {
        self.ir
    }

    /// The data register: what the next data read returns.
    pub fn dr(&self) -> u8 {
        self.dr
    }

    /// The address counter. After a data access, status reads show this value only once tADD has
    /// passed.
    pub fn ac(&self) -> u8 {
        self.ac
    }

    /// The 80 character codes, row after row.
    pub fn ddram(&self) -> &[u8; 80] {
        &self.ddram
    }

    /// The dot rows of the user's glyphs.
    pub fn cgram(&self) -> &[u8; 64] {
        &self.cgram
    }

    /// Whether D is set.
    pub fn display_on(&self) -> bool {
        self.display_on
    }

    /// The DDRAM cell that has AC's address, counting row after row.
    pub(crate) fn cell_at_ac(&self) -> Option<usize> {
        self.cell_of(self.ac)
    }

    pub(crate) fn cell_of(&self, address: u8) -> Option<usize> {
        address::cell(address, self.two_lines)
    }

    /// Whether the two states show the same characters on any glass. This is quicker than comparing
    /// screens.
    pub(crate) fn shows_same_text(&self, other: &Self) -> bool {
        self.display_on == other.display_on
            && self.two_lines == other.two_lines
            && self.tall_font == other.tall_font
            && self.shift == other.shift
            && self.ddram == other.ddram
            && self.cgram == other.cgram
    }

    pub(crate) fn address_of_cell(&self, cell: usize) -> u8 {
        address::of_cell(cell, self.two_lines)
    }

    /// Executes the instruction `byte`, leaving out any feature that `profile` lacks.
    pub(crate) fn execute(&mut self, byte: u8, profile: &Profile) -> Option<TransferWarning> {
        let instruction = Instruction::decode(byte);
        let mut features = FeatureGate {
            profile,
            first_missing: None,
        };
        let mut remark = None;
        match instruction {
            Instruction::Nothing => return None,
            Instruction::Clear => {
                self.ddram.fill(SPACE);
                self.increment = true;
                self.go_home();
            }
            Instruction::Home => self.go_home(),
            Instruction::EntryMode { increment, shift } => {
                self.increment = increment;
                self.shift_on_write = shift && features.allows(Feature::DisplayShift);
            }
            Instruction::DisplayControl {
                display,
                cursor,
                blink,
            } => {
                self.display_on = display;
                self.cursor_on = cursor && features.allows(Feature::Cursor);
                self.blink_on = blink && features.allows(Feature::Blink);
            }
            Instruction::Shift {
                display: true,
                right,
            } => {
                if features.allows(Feature::DisplayShift) {
                    self.shift_display(!right);
                }
            }
            Instruction::Shift {
                display: false,
                right,
            } => {
                self.step_ac(right);
                self.dr_prefetched = false;
                if self.ram == Ram::Display {
                    self.prefetch();
                }
            }
            Instruction::FunctionSet {
                eight_bit,
                two_lines,
                tall_font,
            } => {
                let eight_bit = eight_bit || !features.allows(Feature::FourBit);
                let n_matters = self.opening_writes == 3 || profile.has(Feature::OneLine);
                let two_lines = two_lines || !n_matters || !features.allows(Feature::OneLine);
                let tall_font = tall_font && !two_lines;
                remark = self.set_function(eight_bit, two_lines, tall_font);
            }
            Instruction::SetCgramAddress(target) => {
                if features.allows(Feature::Cgram) {
                    self.select(Ram::Characters, target);
                }
            }
            Instruction::SetDdramAddress(target) => {
                remark = self.set_ddram_address(target, profile)
            }
        }
        self.ir = byte;
        self.count_write(matches!(instruction, Instruction::FunctionSet { .. }));
        match features.first_missing {
            Some(feature) => Some(TransferWarning::Unsupported(feature)),
            None => remark,
        }
    }

    pub(crate) fn write(&mut self, byte: u8) -> Option<TransferWarning> {
        let remark = match self.byte_at_ac() {
            Some(stored) => {
                *stored = byte;
                None
            }
            None => Some(TransferWarning::NoSuchAddress(self.ac)),
        };
        self.dr = byte;
        self.dr_prefetched = false;
        self.step_ac(self.increment);
        if self.shift_on_write && self.ram == Ram::Display {
            self.shift_display(self.increment);
        }
        self.count_write(false);
        remark
    }

    /// Steps AC and reloads DR after a data read, which returned the old value of DR.
    pub(crate) fn finish_read(&mut self) -> Option<TransferWarning> {
        let remark = if self.byte_at_ac().is_none() {
            Some(TransferWarning::NoSuchAddress(self.ac))
        } else if self.dr_prefetched {
            None
        } else {
            Some(TransferWarning::StaleRead)
        };
        self.step_ac(self.increment);
        self.prefetch();
        self.function_fixed = true;
        remark
    }

    fn count_write(&mut self, is_function_set: bool) {
        self.function_fixed |= !is_function_set;
        self.opening_writes = (self.opening_writes + 1).min(3);
    }

    fn set_function(
        &mut self,
        eight_bit: bool,
        two_lines: bool,
        tall_font: bool,
    ) -> Option<TransferWarning> {
        // A change of bus width starts a new initialisation, which may set N and F again
        // (datasheet, p. 27).
        self.function_fixed &= eight_bit == self.eight_bit;
        let changes_format = (two_lines, tall_font) != (self.two_lines, self.tall_font);
        self.eight_bit = eight_bit;
        self.two_lines = two_lines;
        self.tall_font = tall_font;
        if self.function_fixed && changes_format {
            Some(TransferWarning::LateFunctionSet)
        } else {
            None
        }
    }

    fn set_ddram_address(&mut self, target: u8, profile: &Profile) -> Option<TransferWarning> {
        let target = match target {
            0x28..=0x3F if self.two_lines && profile.second_line_from_28 => target + 0x18,
            _ => target,
        };
        self.select(Ram::Display, address::load(target, self.two_lines));
        match self.cell_of(target) {
            Some(_) => None,
            None => Some(TransferWarning::NoSuchAddress(target)),
        }
    }

    fn go_home(&mut self) {
        self.ram = Ram::Display;
        self.ac = 0;
        self.shift = 0;
        self.dr_prefetched = false;
    }

    fn select(&mut self, ram: Ram, target: u8) {
        self.ram = ram;
        self.ac = target;
        self.prefetch();
    }

    fn prefetch(&mut self) {
        self.dr = self.byte_at_ac().copied().unwrap_or(SPACE);
        self.dr_prefetched = true;
    }

    fn byte_at_ac(&mut self) -> Option<&mut u8> {
        match self.ram {
            Ram::Display => self.cell_at_ac().map(|cell| &mut self.ddram[cell]),
            Ram::Characters => self.cgram.get_mut(usize::from(self.ac)),
        }
    }

    fn step_ac(&mut self, up: bool) {
        self.ac = match self.ram {
            Ram::Display => address::step(self.ac, up, self.two_lines),
            Ram::Characters => {
                self.ac.wrapping_add_signed(if up { 1 } else { -1 }) % CGRAM_BYTES as u8
            }
        };
    }

    fn shift_display(&mut self, left: bool) {
        let cells = CELLS as u8;
        let step = if left { 1 } else { cells - 1 };
        self.shift = (self.shift + step) % cells;
    }
}
