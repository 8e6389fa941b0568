//! The instruction set (datasheet, Table 6).

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Instruction {
    /// Code 00, which the datasheet does not list.
    Nothing,
    Clear,
    Home,
    EntryMode {
        increment: bool,
        shift: bool,
    },
    DisplayControl {
        display: bool,
        cursor: bool,
        blink: bool,
    },
    Shift {
        display: bool,
        right: bool,
    },
    FunctionSet {
        eight_bit: bool,
        two_lines: bool,
        tall_font: bool,
    },
    SetCgramAddress(u8),
    SetDdramAddress(u8),
}

impl Instruction {
    pub(crate) fn decode(byte: u8) -> Self {
        let bit = |index: u8| byte & (1 << index) != 0;
        match byte {
            0x00 => Self::Nothing,
            0x01 => Self::Clear,
            0x02..=0x03 => Self::Home,
            0x04..=0x07 => Self::EntryMode {
                increment: bit(1),
                shift: bit(0),
            },
            0x08..=0x0F => Self::DisplayControl {
                display: bit(2),
                cursor: bit(1),
                blink: bit(0),
            },
            0x10..=0x1F => Self::Shift {
                display: bit(3),
                right: bit(2),
            },
            0x20..=0x3F => Self::FunctionSet {
                eight_bit: bit(4),
                two_lines: bit(3),
                tall_font: bit(2),
            },
            0x40..=0x7F => Self::SetCgramAddress(byte & 0x3F),
            0x80..=0xFF => Self::SetDdramAddress(byte & 0x7F),
        }
    }

    /// The instruction's name, without its fields.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Nothing => "No instruction",
            Self::Clear => "Clear Display",
            Self::Home => "Return Home",
            Self::EntryMode { .. } => "Entry Mode",
            Self::DisplayControl { .. } => "Display Control",
            Self::Shift { display: false, .. } => "Cursor Shift",
            Self::Shift { display: true, .. } => "Display Shift",
            Self::FunctionSet { .. } => "Function Set",
            Self::SetCgramAddress(_) => "Set CGRAM Address",
            Self::SetDdramAddress(_) => "Set DDRAM Address",
        }
    }
}

/// The name and the fields in words, such as `Function Set: 8-bit, 2 lines`.
impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())?;
        match *self {
            Self::Nothing | Self::Clear | Self::Home => Ok(()),
            Self::EntryMode { increment, shift } => {
                f.write_str(if increment {
                    ": increment"
                } else {
                    ": decrement"
                })?;
                if shift {
                    f.write_str(", shift")?;
                }
                Ok(())
            }
            Self::DisplayControl {
                display,
                cursor,
                blink,
            } => {
                f.write_str(if display { ": on" } else { ": off" })?;
                if cursor {
                    f.write_str(", cursor")?;
                }
                if blink {
                    f.write_str(", blink")?;
                }
                Ok(())
            }
            Self::Shift { right, .. } => f.write_str(if right { ": right" } else { ": left" }),
            Self::FunctionSet {
                eight_bit,
                two_lines,
                tall_font,
            } => {
                let width = if eight_bit { 8 } else { 4 };
                let lines = if two_lines {
                    "2 lines"
                } else if tall_font {
                    "1 line, 5x10"
                } else {
                    "1 line"
                };
                write!(f, ": {width}-bit, {lines}")
            }
            Self::SetCgramAddress(address) | Self::SetDdramAddress(address) => {
                write!(f, " 0x{address:02X}")
            }
        }
    }
}
