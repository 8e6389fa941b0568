//! What the bus interface reports at an edge of E: the pulse, and the byte that it completed.

use super::{ExecutionClass, Instruction, Pins, Ram, Rom, Time, TransferWarning};

/// An edge of E.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Edge {
    Rise,
    Fall(Pulse),
}

/// The kind of transfer that RS and R/W select.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Access {
    Instruction,
    WriteData,
    ReadStatus,
    ReadData,
}

impl Access {
    pub(crate) fn of(pins: Pins) -> Self {
        match (pins.rw.sampled(), pins.rs.sampled()) {
            (false, false) => Self::Instruction,
            (false, true) => Self::WriteData,
            (true, false) => Self::ReadStatus,
            (true, true) => Self::ReadData,
        }
    }

    pub(crate) fn is_write(self) -> bool {
        matches!(self, Self::Instruction | Self::WriteData)
    }

    /// The class of execution time that this access takes when it carries `byte`.
    pub(crate) fn work(self, byte: u8) -> Option<ExecutionClass> {
        match (self, Instruction::decode(byte)) {
            (Self::ReadStatus, _) | (Self::Instruction, Instruction::Nothing) => None,
            (Self::WriteData | Self::ReadData, _) => Some(ExecutionClass::Data),
            (Self::Instruction, Instruction::Clear) => Some(ExecutionClass::Clear),
            (Self::Instruction, Instruction::Home) => Some(ExecutionClass::Home),
            (Self::Instruction, _) => Some(ExecutionClass::Instruction),
        }
    }

    /// This access with `byte`, in words: `Function Set: 8-bit, 2 lines`, `Write 'H'`, `Read
    /// status: busy, AC 0x05`. Data is shown as a character only where it is one, in DDRAM.
    pub(crate) fn describe(self, byte: u8, ram: Ram, rom: Rom) -> String {
        let data = || match ram {
            Ram::Display => rom.quote(byte),
            Ram::Characters => format!("CGRAM 0x{byte:02X}"),
        };
        match self {
            Self::Instruction => Instruction::decode(byte).to_string(),
            Self::WriteData => format!("Write {}", data()),
            Self::ReadData => format!("Read {}", data()),
            Self::ReadStatus => {
                let flag = if byte & 0x80 == 0 { "ready" } else { "busy" };
                format!("Read status: {flag}, AC 0x{:02X}", byte & 0x7F)
            }
        }
    }
}

/// How much of a byte a pulse carried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BytePart {
    Whole,
    HighNibble,
    LowNibble,
}

impl BytePart {
    /// The DB lines in use.
    pub(crate) fn lines(self) -> u8 {
        if self == Self::Whole { 0xFF } else { 0xF0 }
    }
}

/// What kept the LCD from taking a pulse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BusyCause {
    InternalReset,
    Executing(Transfer),
}

/// One pulse of E, as it was when E fell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pulse {
    pub time: Time,
    /// The pins just before the fall.
    pub pins: Pins,
    pub part: BytePart,
    /// What the LCD was driving on the lines in use, if this was a read and tDDR had passed.
    pub answer: Option<u8>,
    /// Why the LCD was busy. Set only on the first pulse of a byte that came too early.
    pub blocker: Option<BusyCause>,
    /// The transfer that this pulse completed; none for a high nibble.
    pub transfer: Option<Transfer>,
}

/// One whole byte, in either direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Transfer {
    /// Counts from 1, reads and dropped writes included.
    pub number: u64,
    /// When E fell; in 4-bit mode, for the second time.
    pub time: Time,
    pub access: Access,
    pub byte: u8,
    /// The memory and the address that AC pointed at before the transfer.
    pub ram: Ram,
    pub address: u8,
    pub dropped: bool,
    /// The execution time that the transfer started; zero if none.
    pub busy_for: Time,
    pub remark: Option<TransferWarning>,
}

impl Transfer {
    pub(crate) fn instruction(&self) -> Option<Instruction> {
        match self.access {
            Access::Instruction => Some(Instruction::decode(self.byte)),
            _ => None,
        }
    }

    /// Whether this is a write that the LCD took and executed. Instruction 00 is not executed.
    pub(crate) fn is_executed_write(&self) -> bool {
        !self.dropped && self.access.is_write() && self.access.work(self.byte).is_some()
    }

    pub(crate) fn describe(&self, rom: Rom) -> String {
        self.access.describe(self.byte, self.ram, rom)
    }
}
