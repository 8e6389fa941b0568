//! Transfers that are legal on the bus and still leave the display dead or wrong.

use super::PinChange;
use super::details::NoWriteCause;
use super::fault::Fault;
use super::fault_log::FaultLog;
use super::nibbles::NibbleCheck;
use crate::model::{
    Access, BytePart, Controller, Lcd, Level, Ram, Time, Transfer, TransferWarning,
};

/// How much misplaced text a finding can quote.
const MAX_QUOTED: usize = 24;

#[derive(Debug, Default)]
pub(super) struct UsageCheck {
    nibbles: NibbleCheck,
    read_pulses: u64,
    rw_in_last_read: Option<Level>,
    write_pulses: u64,
    last_write: Option<Transfer>,
    was_ever_on: bool,
    pub wrote_character: bool,
    /// One bit for each cell that the glass has shown since text was first written.
    shown_cells: u128,
    /// The shift and line mode for which `shown_cells` is up to date.
    window: Option<(u8, bool)>,
    /// The first visible character written to each cell.
    first_in_cell: Vec<(usize, Transfer)>,
    written_cells: u128,
    cgram_text: CgramText,
}

/// Printable bytes that went to CGRAM. Some drivers set the unused top bits of their glyph rows,
/// which looks the same.
#[derive(Debug, Default)]
struct CgramText {
    writes: Vec<Transfer>,
    /// How many glyph rows with their top bits clear came before the first of `writes`.
    clean_rows_before: usize,
    /// Whether a custom glyph has been written to DDRAM since the first of `writes`.
    glyph_used_since: bool,
}

impl UsageCheck {
    /// `lcd` is as the step left it.
    pub(super) fn step(&mut self, moment: &PinChange, lcd: &Lcd, faults: &mut FaultLog) {
        self.nibbles.step(moment, faults);
        let Some(pulse) = moment.pulse() else { return };
        if Access::of(pulse.pins).is_write() {
            self.write_pulses += 1;
        } else {
            self.read_pulses += 1;
            self.rw_in_last_read = Some(pulse.pins.rw);
        }
        let Some(transfer) = pulse.transfer else {
            return;
        };
        if transfer.dropped {
            return;
        }
        let mut add = |fault| faults.add(transfer.time, Some(transfer.number), fault);
        let controller = lcd.controller();
        match transfer.remark {
            Some(TransferWarning::Unsupported(feature)) => {
                add(Fault::Unsupported(feature, transfer))
            }
            Some(TransferWarning::NoSuchAddress(address)) => add(Fault::NoSuchAddress {
                address,
                two_lines: controller.two_lines,
            }),
            Some(TransferWarning::StaleRead) => add(Fault::StaleRead(transfer)),
            Some(TransferWarning::LateFunctionSet) => add(Fault::LateFunctionSet(transfer)),
            None => {}
        }
        if transfer.is_executed_write() {
            self.last_write = Some(transfer);
        }
        if transfer.access == Access::WriteData {
            if pulse.part == BytePart::Whole && pulse.pins.db.floating_lines() & 0x0F != 0 {
                add(Fault::OpenDataLines(transfer));
            }
            self.cgram_text.write(transfer);
            self.note_character(transfer, lcd);
        }
        self.was_ever_on |= controller.display_on;
        self.note_window(lcd);
    }

    /// `shown` is the state that the run reports.
    pub(super) fn finish(&self, end: Time, lcd: &Lcd, shown: &Controller, faults: &mut FaultLog) {
        let Some(last_write) = self.last_write else {
            let cause = match (self.write_pulses, self.read_pulses) {
                (0, 0) => NoWriteCause::Stuck(lcd.pins().e),
                (0, reads) => {
                    NoWriteCause::OnlyReads(reads, self.rw_in_last_read.unwrap_or(Level::High))
                }
                (writes, _) => NoWriteCause::NothingTaken(writes),
            };
            faults.add(end, None, Fault::NoTransfers(cause));
            return;
        };
        if !shown.display_on {
            faults.add(
                last_write.time,
                Some(last_write.number),
                Fault::DisplayOff {
                    was_ever_on: self.was_ever_on,
                },
            );
        }
        let CgramText {
            writes,
            clean_rows_before,
            glyph_used_since,
        } = &self.cgram_text;
        // The bytes are text if a whole glyph was loaded before them, or if no glyph was used
        // after.
        if let Some(first) = writes.first()
            && (*clean_rows_before >= 7 || !glyph_used_since)
        {
            let text = writes.iter().map(|transfer| transfer.byte).collect();
            faults.add(first.time, Some(first.number), Fault::TextInCgram(text));
        }
        let mut hidden = self
            .first_in_cell
            .iter()
            .filter(|(cell, _)| self.shown_cells & (1 << cell) == 0)
            .map(|(_, transfer)| transfer)
            .peekable();
        if let Some(&first) = hidden.peek() {
            let text = hidden
                .map(|transfer| transfer.byte)
                .take(MAX_QUOTED)
                .collect();
            let fault = Fault::TextOffScreen {
                address: first.address,
                text,
                two_lines: shown.two_lines,
            };
            faults.add(first.time, Some(first.number), fault);
        }
    }

    fn note_character(&mut self, transfer: Transfer, lcd: &Lcd) {
        if transfer.ram != Ram::Display {
            return;
        }
        let Some(cell) = lcd.controller().cell_of(transfer.address) else {
            return;
        };
        self.wrote_character = true;
        if self.written_cells & (1 << cell) == 0 && lcd.setup().rom.character(transfer.byte) != ' '
        {
            self.written_cells |= 1 << cell;
            self.first_in_cell.push((cell, transfer));
        }
    }

    fn note_window(&mut self, lcd: &Lcd) {
        let (controller, glass) = (lcd.controller(), lcd.setup().glass);
        let window = Some((controller.shift, controller.two_lines));
        if self.wrote_character && self.window != window {
            self.window = window;
            for (row, column) in glass.positions() {
                if let Some(cell) = glass.cell(row, column, controller) {
                    self.shown_cells |= 1 << cell;
                }
            }
        }
    }
}

impl CgramText {
    fn write(&mut self, transfer: Transfer) {
        match (transfer.ram, transfer.byte) {
            (Ram::Characters, 0x20..=0x7E) if self.writes.len() < MAX_QUOTED => {
                self.writes.push(transfer)
            }
            (Ram::Characters, 0x00..=0x1F) if self.writes.is_empty() => self.clean_rows_before += 1,
            (Ram::Display, 0x00..=0x0F) => self.glyph_used_since = !self.writes.is_empty(),
            _ => {}
        }
    }
}
