//! Checks an FST's blocks before `fst-reader` sees them.
//!
//! That crate allocates whatever size a file claims, which can abort the process, and it does not
//! expose the `$dumpoff` times.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};

use crate::trace::binary::ReadNumbers;
use crate::trace::error::{Result, TraceError};
use crate::trace::limits;

const HEADER: u8 = 0;
const CHANGES: [u8; 3] = [1, 5, CHANGES_WITH_SIGNED_INDEX];
const CHANGES_WITH_SIGNED_INDEX: u8 = 8;
const DUMPING: u8 = 2;
const WIDTHS: u8 = 3;
const NAMES: [u8; 3] = [4, 6, NAMES_PACKED_TWICE];
const NAMES_PACKED_TWICE: u8 = 7;
const UNFINISHED: u8 = 255;

type FstFile = BufReader<File>;

/// What the check of the blocks finds out.
#[derive(Default)]
pub(super) struct BlockSummary {
    /// When dumping was switched, and whether on.
    pub dumping: Vec<(u64, bool)>,
    /// Whether the writer closed the file, which shows in the names being there: they come last.
    pub is_closed: bool,
}

impl BlockSummary {
    pub(super) fn scan(file: &mut FstFile) -> Result<Self> {
        let size = file.get_ref().metadata()?.len();
        let mut blocks = Self::default();
        let mut start = 0;
        while start < size {
            match blocks.check_block(file, start, size) {
                Ok(Some(next)) => start = next,
                Ok(None) => break,
                Err(error) => return Err(error.at_byte(start)),
            }
        }
        Ok(blocks)
    }

    /// Checks the block at `start`, and gives where the next one starts.
    fn check_block(&mut self, file: &mut FstFile, start: u64, size: u64) -> Result<Option<u64>> {
        file.seek(SeekFrom::Start(start))?;
        let kind = file.byte()?;
        let length = read_u64(file).map_err(|_| cut_off())?;
        if kind == UNFINISHED && length == 0 {
            return Ok(None);
        }
        let end = match (start + 1).checked_add(length) {
            Some(end) if end <= size => end,
            _ => return Err(cut_off()),
        };
        check_fits(8, length)?;
        match kind {
            HEADER | UNFINISHED => {}
            DUMPING => {
                limits::MAX_NAMES.check("the list of $dumpoff times", length)?;
                let (mut block, mut time) = (file.take(length - 8), 0u64);
                for _ in 0..block.unsigned()? {
                    let on = block.byte()? != 0;
                    time = time.saturating_add(block.unsigned()?);
                    self.dumping.push((time, on));
                }
            }
            WIDTHS => {
                check_unpacked_size(read_u64(file)?)?;
                limits::check_signal_count(read_u64(file)?)?;
            }
            _ if NAMES.contains(&kind) => {
                limits::MAX_NAMES.check("the list of names", read_u64(file)?)?;
                if kind == NAMES_PACKED_TWICE {
                    check_unpacked_size(file.unsigned()?)?;
                }
                self.is_closed = true;
            }
            _ if CHANGES.contains(&kind) => check_changes(file, kind, end)?,
            _ => {
                return Err(TraceError::damaged(format!(
                    "a block has the unknown type {kind}"
                )));
            }
        }
        Ok(Some(end))
    }
}

/// A block of value changes holds the values at its start, each signal's changes, an index to
/// those, and its times.
fn check_changes(file: &mut FstFile, kind: u8, end: u64) -> Result<()> {
    file.seek_relative(24)?;
    check_unpacked_size(file.unsigned()?)?;
    let first_values = file.unsigned()?;
    limits::check_signal_count(file.unsigned()?)?;
    check_fits(first_values, end)?;
    file.seek_relative(first_values.cast_signed())?;
    let signals = file.unsigned()?;
    limits::check_signal_count(signals)?;
    let changes_start = file.stream_position()?;

    let sizes_start = file.seek(SeekFrom::Start(step_back(end, 24)?))?;
    check_unpacked_size(read_u64(file)?)?;
    let times_start = step_back(sizes_start, read_u64(file)?)?;
    check_unpacked_size(read_u64(file)?.saturating_mul(8))?;

    let index_end = file.seek(SeekFrom::Start(step_back(times_start, 8)?))?;
    let index_size = read_u64(file)?;
    let index_start = file.seek(SeekFrom::Start(step_back(index_end, index_size)?))?;
    limits::MAX_NAMES.check("a block's index", index_size)?;
    let mut index = Vec::new();
    file.take(index_size).read_to_end(&mut index)?;
    let mut position = changes_start;
    for step in offset_steps(&index, kind, signals)? {
        position = position.saturating_add(step);
        check_fits(position, index_start)?;
        file.seek(SeekFrom::Start(position))?;
        check_unpacked_size(file.unsigned()?)?;
    }
    Ok(())
}

/// Decodes a block's index: how far each signal's changes start after those of the signal before.
fn offset_steps(mut index: &[u8], kind: u8, signals: u64) -> Result<Vec<u64>> {
    let is_signed = kind == CHANGES_WITH_SIGNED_INDEX;
    let mut steps = Vec::new();
    let mut count = 0u64;
    while let Some(&first) = index.first() {
        count = count.saturating_add(1);
        let has_changes = first & 1 == 1;
        if has_changes && is_signed {
            // Zero or less names another signal with the same changes.
            let step = index.signed()? >> 1;
            if step > 0 {
                steps.push(step.unsigned_abs());
            }
        } else if has_changes {
            steps.push(index.unsigned()? >> 1);
        } else {
            let unchanged_signals = index.unsigned()? >> 1;
            if unchanged_signals == 0 && !is_signed {
                let _signal_with_same_changes = index.unsigned()?;
            } else {
                count = (count - 1).saturating_add(unchanged_signals);
            }
        }
        check_fits(count, signals)?;
    }
    Ok(steps)
}

fn step_back(from: u64, distance: u64) -> Result<u64> {
    check_fits(distance, from)?;
    Ok(from - distance)
}

fn read_u64(file: &mut FstFile) -> Result<u64> {
    Ok(u64::from_be_bytes(file.read_bytes()?))
}

fn check_unpacked_size(size: u64) -> Result<()> {
    limits::MAX_FST_PART.check("a part of this block", size)
}

fn check_fits(size: u64, room: u64) -> Result<()> {
    if size <= room {
        Ok(())
    } else {
        Err(TraceError::damaged("the sizes in a block do not add up"))
    }
}

pub(super) fn cut_off() -> TraceError {
    TraceError::new(
        "the FST is cut off, and its signals' names, which come last, are lost",
        "let the simulator close the file, by $finish or by quitting, or write a VCD",
    )
}
