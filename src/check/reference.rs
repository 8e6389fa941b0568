//! Compares a driver's writes with those of a reference script.

use super::details::ScriptMismatch;
use super::fault::Fault;
use super::fault_log::FaultLog;
use crate::model::{Access, Instruction, Time, Transfer};

#[derive(Debug, Default)]
pub(super) struct ReferenceCheck {
    matched: usize,
    reported: bool,
}

impl ReferenceCheck {
    /// Takes each write that the driver intended. Reads are left out, since a driver may poll as
    /// often as it likes.
    pub(super) fn write(
        &mut self,
        transfer: Transfer,
        script: &[(Access, u8)],
        faults: &mut FaultLog,
    ) {
        let wanted = script.get(self.matched).copied();
        let same = match wanted {
            Some((Access::Instruction, byte)) if transfer.access == Access::Instruction => {
                same_instruction(byte, transfer.byte, &script[self.matched + 1..])
            }
            Some((access, byte)) => access == transfer.access && byte == transfer.byte,
            None => false,
        };
        if !same {
            self.report_mismatch(transfer.time, wanted, Some(transfer), faults);
        }
        self.matched += 1;
    }

    pub(super) fn finish(&mut self, end: Time, script: &[(Access, u8)], faults: &mut FaultLog) {
        if let Some(wanted) = script.get(self.matched) {
            self.report_mismatch(end, Some(*wanted), None, faults);
        }
    }

    fn report_mismatch(
        &mut self,
        time: Time,
        wanted: Option<(Access, u8)>,
        got: Option<Transfer>,
        faults: &mut FaultLog,
    ) {
        if !self.reported {
            self.reported = true;
            let script_mismatch = ScriptMismatch {
                position: self.matched + 1,
                wanted,
                got,
            };
            faults.add(
                time,
                got.map(|transfer| transfer.number),
                Fault::ScriptMismatch(script_mismatch),
            );
        }
    }
}

/// Whether two instructions have the same effect. Don't-care bits do not count, and neither do N
/// and F of a Function set that the script's next write overrides.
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
