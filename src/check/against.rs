//! Compares a driver's writes with those of a reference script.

use super::fault::Fault;
use super::tally::Tallies;
use crate::model::{Access, Instruction, Time, Transfer};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Departure {
    /// Counts writes from 1.
    pub position: usize,
    /// None if the script had ended.
    pub wanted: Option<(Access, u8)>,
    /// None if the run had ended.
    pub got: Option<Transfer>,
}

#[derive(Debug, Default)]
pub(super) struct Against {
    matched: usize,
    departed: bool,
}

impl Against {
    /// Takes each write that the driver meant. Reads are left out, since how often a driver polls is its own business.
    pub(super) fn write(
        &mut self,
        transfer: Transfer,
        script: &[(Access, u8)],
        tallies: &mut Tallies,
    ) {
        let wanted = script.get(self.matched).copied();
        let same = wanted.is_some_and(|(access, byte)| match (access, transfer.access) {
            (Access::Instruction, Access::Instruction) => {
                same_instruction(byte, transfer.byte, &script[self.matched + 1..])
            }
            (wanted, got) => wanted == got && byte == transfer.byte,
        });
        if !same {
            self.depart(transfer.time, wanted, Some(transfer), tallies);
        }
        self.matched += 1;
    }

    pub(super) fn finish(&mut self, end: Time, script: &[(Access, u8)], tallies: &mut Tallies) {
        if let Some(wanted) = script.get(self.matched) {
            self.depart(end, Some(*wanted), None, tallies);
        }
    }

    fn depart(
        &mut self,
        time: Time,
        wanted: Option<(Access, u8)>,
        got: Option<Transfer>,
        tallies: &mut Tallies,
    ) {
        if !std::mem::replace(&mut self.departed, true) {
            let departure = Departure {
                position: self.matched + 1,
                wanted,
                got,
            };
            tallies.add(
                time,
                got.map(|transfer| transfer.number),
                Fault::Departure(departure),
            );
        }
    }
}

/// Don't-care bits do not count, and neither do N and F of a Function set that the script's next write overrides.
fn same_instruction(wanted: u8, got: u8, rest: &[(Access, u8)]) -> bool {
    let overridden = matches!(rest.first(), Some((Access::Instruction, 0x20..=0x3F)));
    match (Instruction::decode(wanted), Instruction::decode(got)) {
        (
            Instruction::FunctionSet { eight_bit: a, .. },
            Instruction::FunctionSet { eight_bit: b, .. },
        ) if overridden => a == b,
        // F has no effect with two lines.
        (
            Instruction::FunctionSet {
                eight_bit: a,
                two_lines: true,
                ..
            },
            Instruction::FunctionSet {
                eight_bit: b,
                two_lines: true,
                ..
            },
        ) => a == b,
        (wanted, got) => wanted == got,
    }
}
