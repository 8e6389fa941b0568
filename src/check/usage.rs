//! Transfers that are legal on the bus and still leave the display dead or wrong.

use super::Moment;
use super::fault::{Fault, Silence};
use super::nibbles::Nibbles;
use super::tally::Tallies;
use crate::model::{Access, Controller, Lcd, Part, Ram, Remark, Time, Transfer};

/// How much misplaced text a finding can quote.
const QUOTED: usize = 24;

#[derive(Debug, Default)]
pub(super) struct Usage {
    nibbles: Nibbles,
    read_pulses: u64,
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

/// Printable bytes that went to CGRAM. Some drivers set the unused top bits of their glyph rows, which looks the same.
#[derive(Debug, Default)]
struct CgramText {
    writes: Vec<Transfer>,
    clean_rows_before: usize,
    glyph_used_since: bool,
}

impl Usage {
    /// `lcd` is as the step left it.
    pub(super) fn step(&mut self, moment: &Moment, lcd: &Lcd, tallies: &mut Tallies) {
        self.nibbles.step(moment, tallies);
        let Some(pulse) = moment.pulse() else { return };
        *if Access::of(pulse.pins).is_write() {
            &mut self.write_pulses
        } else {
            &mut self.read_pulses
        } += 1;
        let Some(transfer) = pulse.transfer.filter(|transfer| !transfer.dropped) else {
            return;
        };
        let mut add = |fault| tallies.add(transfer.time, Some(transfer.number), fault);
        let controller = lcd.controller();
        match transfer.remark {
            Some(Remark::Unsupported(feature)) => add(Fault::Unsupported(feature, transfer)),
            Some(Remark::NoSuchAddress(address)) => add(Fault::NoSuchAddress {
                address,
                two_lines: controller.two_lines,
            }),
            Some(Remark::StaleRead) => add(Fault::StaleRead(transfer)),
            Some(Remark::LateFunctionSet) => add(Fault::LateFunctionSet(transfer)),
            None => {}
        }
        if transfer.is_executed_write() {
            self.last_write = Some(transfer);
        }
        if transfer.access == Access::WriteData {
            if pulse.part == Part::Whole && pulse.pins.db.floating_lines() & 0x0F != 0 {
                add(Fault::OpenDataLines(transfer));
            }
            self.cgram_text.write(transfer);
            self.note_character(transfer, lcd);
        }
        self.was_ever_on |= controller.display_on;
        self.note_window(lcd);
    }

    /// `shown` is the state that the run reports.
    pub(super) fn finish(&self, end: Time, lcd: &Lcd, shown: &Controller, tallies: &mut Tallies) {
        let Some(last_write) = self.last_write else {
            let silence = match (self.write_pulses, self.read_pulses) {
                (0, 0) => Silence::Stuck(lcd.pins().e),
                (0, reads) => Silence::OnlyReads(reads),
                (writes, _) => Silence::NothingTaken(writes),
            };
            return tallies.add(end, None, Fault::NoTransfers(silence));
        };
        if !shown.display_on {
            tallies.add(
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
        if let Some(first) = writes
            .first()
            .filter(|_| *clean_rows_before >= 7 || !glyph_used_since)
        {
            let text = writes.iter().map(|transfer| transfer.byte).collect();
            tallies.add(first.time, Some(first.number), Fault::TextInCgram(text));
        }
        let hidden = || {
            self.first_in_cell
                .iter()
                .filter(|(cell, _)| self.shown_cells & (1 << cell) == 0)
        };
        if let Some((_, first)) = hidden().next() {
            let text = hidden()
                .map(|(_, transfer)| transfer.byte)
                .take(QUOTED)
                .collect();
            let fault = Fault::TextOffScreen {
                address: first.address,
                text,
                two_lines: shown.two_lines,
            };
            tallies.add(first.time, Some(first.number), fault);
        }
    }

    fn note_character(&mut self, transfer: Transfer, lcd: &Lcd) {
        let Some(cell) = lcd
            .controller()
            .cell_of(transfer.address)
            .filter(|_| transfer.ram == Ram::Display)
        else {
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
            for cell in glass
                .positions()
                .filter_map(|(row, column)| glass.cell(row, column, controller))
            {
                self.shown_cells |= 1 << cell;
            }
        }
    }
}

impl CgramText {
    fn write(&mut self, transfer: Transfer) {
        match (transfer.ram, transfer.byte) {
            (Ram::Characters, 0x20..=0x7E) if self.writes.len() < QUOTED => {
                self.writes.push(transfer)
            }
            (Ram::Characters, 0x00..=0x1F) if self.writes.is_empty() => self.clean_rows_before += 1,
            (Ram::Display, 0x00..=0x0F) => self.glyph_used_since = !self.writes.is_empty(),
            _ => {}
        }
    }
}
