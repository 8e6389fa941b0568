//! Compares the screen with the expected text, and looks for the reason when they differ.

use std::collections::VecDeque;

use super::details::{Diagnosis, Mismatch};
use super::{History, PinChange};
use crate::model::{Access, Controller, Ram, Rom, Screen, Setup, Time};

/// How many of the latest data writes are searched for the expected text.
const MAX_WRITES: usize = 512;
/// How many characters identify a row. Fewer would match by chance.
const MIN_MATCH_LENGTH: usize = 2;
/// How many characters of a row are searched for in DDRAM.
const MAX_MATCH_LENGTH: usize = 8;
/// How long text must show to count as readable.
const MIN_READABLE_TIME: Time = Time::from_ms(20);

/// When `expected` was first on the screen for long enough to be read, and was not just passed on
/// the way to other text.
pub(super) fn first_shown(expected: &[String], history: &History, setup: &Setup) -> Option<Time> {
    let mut showing_since = None;
    let mut found = None;
    history.replay(setup, |moment, lcd| {
        let Some(transfer) = moment.completed_transfer() else {
            return;
        };
        if found.is_some() || !transfer.is_executed_write() {
            return;
        }
        if let Some(since) = showing_since
            && moment.time - since >= MIN_READABLE_TIME
        {
            found = Some(since);
            return;
        }
        let screen = lcd.screen();
        if first_difference(&screen, expected, setup.rom).is_none() && !screen.is_blank() {
            showing_since.get_or_insert(moment.time);
        } else {
            showing_since = None;
        }
    });
    found
}

/// The first position at which `screen` is not `expected`. Text past the edge of the glass can
/// never match.
pub(super) fn first_difference(
    screen: &Screen,
    expected: &[String],
    rom: Rom,
) -> Option<(usize, usize)> {
    for (row, text) in expected.iter().enumerate() {
        let length = text.chars().count().max(screen.glass().columns());
        let mut characters = text.chars();
        for column in 0..length {
            let wanted = characters.next().unwrap_or(' ');
            let code = screen.code(row, column).unwrap_or(b' ');
            if !rom.shows(code, wanted) {
                return Some((row, column));
            }
        }
    }
    None
}

#[derive(Clone, Copy, Debug)]
struct DataWrite {
    byte: u8,
    ram: Ram,
    address: u8,
}

/// The latest data writes that the driver intended.
#[derive(Debug, Default)]
pub(super) struct RecentWrites(VecDeque<DataWrite>);

impl RecentWrites {
    pub(super) fn step(&mut self, intended: &PinChange) {
        if let Some(transfer) = intended.completed_transfer()
            && transfer.access == Access::WriteData
        {
            if self.0.len() == MAX_WRITES {
                self.0.pop_front();
            }
            self.0.push_back(DataWrite {
                byte: transfer.byte,
                ram: transfer.ram,
                address: transfer.address,
            });
        }
    }

    /// Compares the screen of `state`. `intended` is the state if no write had been dropped.
    pub(super) fn compare(
        &self,
        expected: &[String],
        state: &Controller,
        intended: &Controller,
        setup: &Setup,
    ) -> Option<Mismatch> {
        let screen = Screen::new(state, setup);
        let (row, column) = first_difference(&screen, expected, setup.rom)?;
        let diagnosis = match first_difference(&Screen::new(intended, setup), expected, setup.rom) {
            None => Diagnosis::WritesDropped,
            Some(_) => self.diagnose(&expected[row], row, state, setup),
        };
        let shown = screen.rows().into_iter().nth(row).unwrap_or_default();
        Some(Mismatch {
            row,
            column,
            expected: expected[row].clone(),
            shown,
            diagnosis,
        })
    }

    fn diagnose(&self, text: &str, row: usize, state: &Controller, setup: &Setup) -> Diagnosis {
        if let Some(missing) = text
            .chars()
            .find(|character| setup.rom.code(*character).is_none())
        {
            return Diagnosis::NotInRom(missing);
        }
        let codes: Vec<u8> = text
            .trim()
            .chars()
            .filter_map(|character| setup.rom.code(character))
            .collect();
        let indent = text
            .chars()
            .take_while(|character| *character == ' ')
            .count();
        if let Some(writes) = self.find(&codes, |code| code) {
            if writes.iter().all(|write| write.ram == Ram::Characters) {
                return Diagnosis::WentToCgram;
            }
            let address = writes[0].address;
            if writes.iter().all(|write| write.address == address) {
                return Diagnosis::Overwritten {
                    address,
                    history: codes,
                };
            }
        } else if let Some(diagnosis) = self.wiring_fault(&codes) {
            return diagnosis;
        }
        if !state.display_on {
            return Diagnosis::DisplayOff;
        }
        match setup.glass.cell(row, indent, state) {
            Some(start) => diagnose_position(&codes, start, state),
            None => Diagnosis::OneLineMode,
        }
    }

    /// A fault of the wiring that turns `codes` into bytes that were written.
    fn wiring_fault(&self, codes: &[u8]) -> Option<Diagnosis> {
        if self.find(codes, |code| code.rotate_left(4)).is_some() {
            return Some(Diagnosis::NibblesSwapped);
        }
        if self.find(codes, u8::reverse_bits).is_some() {
            return Some(Diagnosis::LinesReversed);
        }
        let on_eight_lines = (0..8).map(|bit| (bit, 1u8 << bit));
        // On a 4-bit bus, each of DB7-4 carries two bits of the byte.
        let on_four_lines = (4..8).map(|bit| (bit, 0x11u8 << (bit - 4)));
        for (bit, mask) in on_eight_lines.chain(on_four_lines) {
            for high in [false, true] {
                let stuck = |code: u8| if high { code | mask } else { code & !mask };
                let in_every_write = self.0.iter().all(|write| stuck(write.byte) == write.byte);
                if in_every_write && self.find(codes, stuck).is_some() {
                    return Some(Diagnosis::StuckBit { bit, high });
                }
            }
        }
        None
    }

    /// The latest run of writes that carried `codes`, each passed through `wire`.
    fn find(&self, codes: &[u8], wire: impl Fn(u8) -> u8) -> Option<Vec<DataWrite>> {
        if codes.len() < MIN_MATCH_LENGTH {
            return None;
        }
        let writes: Vec<DataWrite> = self.0.iter().copied().collect();
        for run in writes.windows(codes.len()).rev() {
            let mut pairs = run.iter().zip(codes);
            if pairs.all(|(write, code)| write.byte == wire(*code)) {
                return Some(run.to_vec());
            }
        }
        None
    }
}

/// Looks elsewhere in DDRAM for the text `codes`, which belongs at the cell `start`.
fn diagnose_position(codes: &[u8], start: usize, state: &Controller) -> Diagnosis {
    let ddram = state.ddram();
    let prefix = &codes[..codes.len().min(MAX_MATCH_LENGTH)];
    if prefix.len() < MIN_MATCH_LENGTH || ddram[start..].starts_with(prefix) {
        return Diagnosis::Unknown;
    }
    match ddram
        .windows(prefix.len())
        .position(|cells| cells == prefix)
    {
        Some(found) => Diagnosis::StartsElsewhere {
            found: state.address_of_cell(found),
            wanted: state.address_of_cell(start),
        },
        None => Diagnosis::Unknown,
    }
}
