//! A walk over an FST's blocks before `fst-reader` sees them.
//!
//! That crate allocates whatever size a file claims, which can abort the process, and it keeps the `$dumpoff` times to itself.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};

use crate::trace::binary::ReadNumbers;
use crate::trace::catalogue::admit_signals;
use crate::trace::error::{Error, Result};
use crate::trace::limits;

const HEADER: u8 = 0;
const CHANGES: [u8; 3] = [1, 5, CHANGES_WITH_SIGNED_INDEX];
const CHANGES_WITH_SIGNED_INDEX: u8 = 8;
const DUMPING: u8 = 2;
const WIDTHS: u8 = 3;
const NAMES: [u8; 3] = [4, 6, NAMES_PACKED_TWICE];
const NAMES_PACKED_TWICE: u8 = 7;
const UNFINISHED: u8 = 255;

type Reader = BufReader<File>;

#[derive(Default)]
pub(super) struct Blocks {
    /// When dumping was switched, and whether on.
    pub dumping: Vec<(u64, bool)>,
    /// The names are written last.
    pub is_closed: bool,
}

impl Blocks {
    pub(super) fn survey(file: &mut Reader) -> Result<Self> {
        let (mut blocks, mut start, size) = (Self::default(), 0, file.get_ref().metadata()?.len());
        while start < size {
            match blocks
                .block(file, start, size)
                .map_err(|error| error.at_byte(start))?
            {
                Some(next) => start = next,
                None => break,
            }
        }
        Ok(blocks)
    }

    /// Checks the block at `start`, and gives where the next one starts.
    fn block(&mut self, file: &mut Reader, start: u64, size: u64) -> Result<Option<u64>> {
        file.seek(SeekFrom::Start(start))?;
        let (kind, length) = (file.byte()?, number(file).map_err(|_| cut_off())?);
        if kind == UNFINISHED && length == 0 {
            return Ok(None);
        }
        let end = (start + 1)
            .checked_add(length)
            .filter(|&end| end <= size)
            .ok_or_else(cut_off)?;
        fits(8, length)?;
        match kind {
            HEADER | UNFINISHED => {}
            DUMPING => {
                limits::NAMES.admit("the list of $dumpoff times", length)?;
                let (mut block, mut time) = (file.take(length - 8), 0u64);
                for _ in 0..block.unsigned()? {
                    let on = block.byte()? != 0;
                    time = time.saturating_add(block.unsigned()?);
                    self.dumping.push((time, on));
                }
            }
            WIDTHS => {
                unpacked(number(file)?)?;
                admit_signals(number(file)?)?;
            }
            _ if NAMES.contains(&kind) => {
                limits::NAMES.admit("the list of names", number(file)?)?;
                if kind == NAMES_PACKED_TWICE {
                    unpacked(file.unsigned()?)?;
                }
                self.is_closed = true;
            }
            _ if CHANGES.contains(&kind) => changes(file, kind, end)?,
            _ => {
                return Err(Error::damaged(format!(
                    "a block has the unknown type {kind}"
                )));
            }
        }
        Ok(Some(end))
    }
}

/// A block of value changes holds the values at its start, each signal's changes, an index to those, and its times.
fn changes(file: &mut Reader, kind: u8, end: u64) -> Result<()> {
    let back = |from: u64, distance: u64| fits(distance, from).map(|()| from - distance);
    file.seek_relative(24)?;
    unpacked(file.unsigned()?)?;
    let first_values = file.unsigned()?;
    admit_signals(file.unsigned()?)?;
    fits(first_values, end)?;
    file.seek_relative(first_values.cast_signed())?;
    let signals = file.unsigned()?;
    admit_signals(signals)?;
    let changes_start = file.stream_position()?;

    let sizes_start = file.seek(SeekFrom::Start(back(end, 24)?))?;
    unpacked(number(file)?)?;
    let times_start = back(sizes_start, number(file)?)?;
    unpacked(number(file)?.saturating_mul(8))?;

    let index_end = file.seek(SeekFrom::Start(back(times_start, 8)?))?;
    let index_size = number(file)?;
    let index_start = file.seek(SeekFrom::Start(back(index_end, index_size)?))?;
    limits::NAMES.admit("a block's index", index_size)?;
    let mut index = Vec::new();
    file.take(index_size).read_to_end(&mut index)?;
    let mut position = changes_start;
    for step in steps(&index, kind, signals)? {
        position = position.saturating_add(step);
        fits(position, index_start)?;
        file.seek(SeekFrom::Start(position))?;
        unpacked(file.unsigned()?)?;
    }
    Ok(())
}

/// How far each signal's changes start after those before.
fn steps(mut index: &[u8], kind: u8, signals: u64) -> Result<Vec<u64>> {
    let (mut steps, mut count) = (Vec::new(), 0u64);
    while let Some(&first) = index.first() {
        count = count.saturating_add(1);
        match (first & 1, kind) {
            // Zero or less names another signal with the same changes.
            (1, CHANGES_WITH_SIGNED_INDEX) => steps.extend(
                u64::try_from(index.signed()? >> 1)
                    .ok()
                    .filter(|&step| step > 0),
            ),
            (1, _) => steps.push(index.unsigned()? >> 1),
            _ => match index.unsigned()? >> 1 {
                0 if kind != CHANGES_WITH_SIGNED_INDEX => drop(index.unsigned()?),
                unchanged => count = (count - 1).saturating_add(unchanged),
            },
        }
        fits(count, signals)?;
    }
    Ok(steps)
}

fn number(file: &mut Reader) -> Result<u64> {
    Ok(u64::from_be_bytes(file.array()?))
}

fn unpacked(size: u64) -> Result<()> {
    limits::FST_PART.admit("a part of this block", size)
}

fn fits(size: u64, room: u64) -> Result<()> {
    if size <= room {
        Ok(())
    } else {
        Err(Error::damaged("the sizes in a block do not add up"))
    }
}

pub(super) fn cut_off() -> Error {
    Error::new(
        "the FST is cut off, and its signals' names, which come last, are lost",
        "let the simulator close the file, by $finish or by quitting, or write a VCD",
    )
}
