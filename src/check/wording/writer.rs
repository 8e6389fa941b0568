//! The phrases that the messages of all rules share.

use super::numbers::count_of;
use crate::check::fault_log::FaultRecord;
use crate::check::{Interval, Options};
use crate::model::{Access, Ram, Transfer};

/// A finding's message, and its help.
pub(super) type MessageAndHelp = (String, String);

/// Writes the text of one finding. `bus`, `meaning`, `screen` and `notes` add methods to it.
pub(super) struct FindingWriter<'a> {
    pub record: &'a FaultRecord,
    pub options: &'a Options,
}

impl FindingWriter<'_> {
    /// What `interval` lacks: `74,000 more cycles of your 50 MHz clock`, or `1.48 ms more` if the
    /// clock is not known.
    pub(super) fn more(&self, interval: Interval) -> String {
        let Some(clock) = self.options.clock else {
            return format!("{} more", interval.required - interval.measured);
        };
        let half_cycles = clock
            .cycles_covering(interval.required * 2)
            .saturating_sub(clock.half_cycles_in(interval.measured));
        let cycles = half_cycles.div_ceil(2).max(1);
        format!("{} of your {clock} clock", count_of(cycles, "more cycle"))
    }

    /// A transfer in a sentence: `'H'`, `Clear Display (0x01)`.
    pub(super) fn name(&self, transfer: &Transfer) -> String {
        match (transfer.instruction(), transfer.access, transfer.ram) {
            (Some(instruction), ..) => format!("{} (0x{:02X})", instruction.name(), transfer.byte),
            (_, Access::WriteData, Ram::Display) => self.options.setup.rom.quote(transfer.byte),
            (_, Access::WriteData, Ram::Characters) => {
                format!("the glyph row 0x{:02X}", transfer.byte)
            }
            (_, Access::ReadData, _) => "a data read".into(),
            _ => "a status read".into(),
        }
    }

    /// Character codes as text in quotes.
    pub(super) fn text(&self, codes: &[u8]) -> String {
        let rom = self.options.setup.rom;
        let text: String = codes.iter().map(|code| rom.character(*code)).collect();
        format!("\"{text}\"")
    }
}

/// A hint that names the design's inputs that nothing drove, if there are any.
pub(super) fn undriven_inputs(options: &Options) -> Option<String> {
    let first = options.undriven_inputs.first()?;
    Some(format!(
        "these inputs were never driven: {}; drive one with --set {first}=1@50ms",
        options.undriven_inputs.join(", ")
    ))
}
