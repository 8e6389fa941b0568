//! Compares the screen with the expected text, and looks for the reason when they differ.

use std::collections::VecDeque;

use super::{History, Moment};
use crate::model::{Access, Controller, Ram, Rom, Screen, Setup, Time};

/// How many of the latest data writes are searched for the expected text.
const WRITES_KEPT: usize = 512;
/// How much of a row identifies it. Fewer characters would match by chance.
const FEWEST_TO_MATCH: usize = 2;
const ENOUGH_TO_MATCH: usize = 8;
const READABLE: Time = Time::from_ms(20);

/// Why the expected text is not on the screen.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Diagnosis {
    WritesDropped,
    ShownAtAnotherTime(Time),
    NibblesSwapped,
    LinesReversed,
    StuckBit {
        bit: u8,
        high: bool,
    },
    /// The characters all went to one address.
    Overwritten {
        address: u8,
        history: Vec<u8>,
    },
    WentToCgram,
    DisplayOff,
    OneLineMode,
    StartsElsewhere {
        found: u8,
        wanted: u8,
    },
    NotInRom(char),
    /// The run ended before the time at which the screen was expected.
    NeverReached(Time),
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Mismatch {
    /// The first position that differs, counting from 0.
    pub row: usize,
    pub column: usize,
    pub expected: String,
    pub shown: String,
    pub diagnosis: Diagnosis,
}

impl Mismatch {
    pub(super) fn never_reached(time: Time) -> Self {
        let diagnosis = Diagnosis::NeverReached(time);
        Self {
            row: 0,
            column: 0,
            expected: String::new(),
            shown: String::new(),
            diagnosis,
        }
    }
}

/// When `expected` first stood on the screen for long enough to be read, and was not just passed on the way to other text.
pub(super) fn first_shown(expected: &[String], history: &History, setup: &Setup) -> Option<Time> {
    let (mut since, mut found) = (None, None);
    history.replay(setup, |moment, lcd| {
        if found.is_some()
            || moment
                .transfer_done()
                .is_none_or(|transfer| !transfer.is_executed_write())
        {
            return;
        }
        found = since.filter(|since| moment.time - *since >= READABLE);
        let matches = first_difference(&lcd.screen(), expected, setup.rom).is_none()
            && !lcd.screen().is_blank();
        since = matches.then(|| since.unwrap_or(moment.time));
    });
    found
}

/// The first position at which `screen` is not `expected`. Text past the edge of the glass can never match.
pub(super) fn first_difference(
    screen: &Screen,
    expected: &[String],
    rom: Rom,
) -> Option<(usize, usize)> {
    expected.iter().enumerate().find_map(|(row, text)| {
        let length = text.chars().count().max(screen.glass().columns());
        let mut padded = text
            .chars()
            .chain(std::iter::repeat(' '))
            .take(length)
            .enumerate();
        let differs = |(column, wanted): &(usize, char)| {
            !rom.shows(screen.code(row, *column).unwrap_or(b' '), *wanted)
        };
        padded.find(differs).map(|(column, _)| (row, column))
    })
}

#[derive(Clone, Copy, Debug)]
struct Write {
    byte: u8,
    ram: Ram,
    address: u8,
}

/// The latest data writes that the driver meant.
#[derive(Debug, Default)]
pub(super) struct RecentWrites(VecDeque<Write>);

impl RecentWrites {
    pub(super) fn step(&mut self, meant: &Moment) {
        if let Some(transfer) = meant
            .transfer_done()
            .filter(|transfer| transfer.access == Access::WriteData)
        {
            if self.0.len() == WRITES_KEPT {
                self.0.pop_front();
            }
            self.0.push_back(Write {
                byte: transfer.byte,
                ram: transfer.ram,
                address: transfer.address,
            });
        }
    }

    /// Compares the screen of `state`. `meant` is the state if no write had been dropped.
    pub(super) fn compare(
        &self,
        expected: &[String],
        state: &Controller,
        meant: &Controller,
        setup: &Setup,
    ) -> Option<Mismatch> {
        let screen = Screen::new(state, setup);
        let (row, column) = first_difference(&screen, expected, setup.rom)?;
        let diagnosis = match first_difference(&Screen::new(meant, setup), expected, setup.rom) {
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
        let start = setup.glass.cell(row, indent, state);
        let written = self.find(&codes, |code| code);
        if written.is_none()
            && let Some(diagnosis) = self.garbling(&codes)
        {
            return diagnosis;
        }
        match written {
            Some(writes) if writes.iter().all(|write| write.ram == Ram::Characters) => {
                Diagnosis::WentToCgram
            }
            Some(writes)
                if writes
                    .iter()
                    .all(|write| write.address == writes[0].address) =>
            {
                Diagnosis::Overwritten {
                    address: writes[0].address,
                    history: codes,
                }
            }
            _ if !state.display_on => Diagnosis::DisplayOff,
            _ if start.is_none() => Diagnosis::OneLineMode,
            _ => {
                let key = &codes[..codes.len().min(ENOUGH_TO_MATCH)];
                let is_at = |cell: &usize| {
                    key.len() >= FEWEST_TO_MATCH && state.ddram()[*cell..].starts_with(key)
                };
                match start
                    .filter(|start| !is_at(start))
                    .zip((0..state.ddram().len()).find(is_at))
                {
                    Some((start, found)) => Diagnosis::StartsElsewhere {
                        found: state.address_of_cell(found),
                        wanted: state.address_of_cell(start),
                    },
                    None => Diagnosis::Unknown,
                }
            }
        }
    }

    /// A fault of the wiring that turns `codes` into bytes that were written.
    fn garbling(&self, codes: &[u8]) -> Option<Diagnosis> {
        if self.find(codes, |code| code.rotate_left(4)).is_some() {
            return Some(Diagnosis::NibblesSwapped);
        }
        if self.find(codes, u8::reverse_bits).is_some() {
            return Some(Diagnosis::LinesReversed);
        }
        // On a 4-bit bus, each of DB7-4 carries two bits of the byte.
        let single = (0..8).map(|bit| (bit, 1 << bit));
        let mut faults = single
            .chain((4..8).map(|bit| (bit, 0x11 << (bit - 4))))
            .flat_map(|f| [(f, false), (f, true)]);
        let found = faults.find(|&((_, mask), high): &((u8, u8), bool)| {
            let stuck = |code: u8| if high { code | mask } else { code & !mask };
            self.0.iter().all(|write| stuck(write.byte) == write.byte)
                && self.find(codes, stuck).is_some()
        });
        found.map(|((bit, _), high)| Diagnosis::StuckBit { bit, high })
    }

    /// The latest run of writes that carried `codes`, each passed through `wire`.
    fn find(&self, codes: &[u8], wire: impl Fn(u8) -> u8) -> Option<Vec<Write>> {
        let writes: Vec<Write> = self.0.iter().copied().collect();
        let carries = |run: &&[Write]| {
            run.iter()
                .zip(codes)
                .all(|(write, code)| write.byte == wire(*code))
        };
        (codes.len() >= FEWEST_TO_MATCH)
            .then(|| {
                writes
                    .windows(codes.len())
                    .rfind(carries)
                    .map(<[Write]>::to_vec)
            })
            .flatten()
    }
}
