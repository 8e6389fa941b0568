//! A table's rows, each with its time.

use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use csv::{ByteRecord, Reader, ReaderBuilder};

use super::layout::{Clock, Layout};
use crate::trace::error::{Error, Result, quoted};
use crate::trace::input::{BUFFER, CTRL_Z, Input, Text};
use crate::trace::limits;
use crate::trace::tick::{Tick, decimal};

pub(super) struct Rows {
    reader: Reader<Lines>,
    record: ByteRecord,
    clock: Clock,
    count: u64,
}

pub(super) fn builder(delimiter: u8) -> ReaderBuilder {
    let mut builder = ReaderBuilder::new();
    builder
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true);
    builder
}

impl Rows {
    pub(super) fn open(path: &Path, layout: &Layout) -> Result<Self> {
        let text = BufReader::with_capacity(BUFFER, Input::open(path)?.text());
        let lines = Lines {
            text,
            above: layout.lines_above as u64,
            line: 0,
            last_byte: b'\n',
            row_size: 0,
            ended: false,
        };
        Ok(Self {
            reader: builder(layout.delimiter).from_reader(lines),
            record: ByteRecord::new(),
            clock: layout.clock,
            count: 0,
        })
    }

    /// Moves to the next row of values, and gives its time in femtoseconds.
    pub(super) fn next(&mut self) -> Result<Option<i128>> {
        loop {
            self.reader.get_mut().row_size = 0;
            let found = self
                .reader
                .read_byte_record(&mut self.record)
                .map_err(|error| match error.into_kind() {
                    csv::ErrorKind::Io(error) => error.into(),
                    _ => Error::damaged("a row cannot be split into values"),
                });
            if !found? {
                return Ok(None);
            }
            // sigrok marks where a frame begins and ends.
            let is_remark = |first: &[u8]| {
                matches!(first, [b'#' | b';' | CTRL_Z, ..]) || first.starts_with(b"FRAME-")
            };
            if self
                .fields()
                .find(|field| !field.is_empty())
                .is_some_and(|first| !is_remark(first))
            {
                self.count += 1;
                return self.time().map(Some);
            }
        }
    }

    pub(super) fn fields(&self) -> impl Iterator<Item = &[u8]> {
        self.record.iter().map(bare)
    }

    pub(super) fn field(&self, column: usize) -> Result<&[u8]> {
        let field = self
            .record
            .get(column)
            .map(bare)
            .filter(|field| !field.is_empty());
        field
            .ok_or_else(|| Error::damaged(format!("the row has no value in column {}", column + 1)))
    }

    pub(super) fn count(&self) -> u64 {
        self.count
    }

    pub(super) fn line(&self) -> u64 {
        self.reader.get_ref().line
    }

    /// Whether this row stops at the end of the file with no line break, and so may be only the start of one.
    pub(super) fn is_unfinished(&self) -> bool {
        let lines = self.reader.get_ref();
        lines.ended && !matches!(lines.last_byte, b'\n' | b'\r')
    }

    pub(super) fn is_broken_off(&self) -> bool {
        self.reader.get_ref().text.get_ref().broken_off
    }

    fn time(&self) -> Result<i128> {
        let (column, exponent, numerator, denominator) = match self.clock {
            // A tick that is a power of ten only moves the decimal point; any other is a factor on top of that.
            Clock::Time { column, tick } => {
                let exponent = (0..=15)
                    .rev()
                    .find(|&power| tick.as_fs() % 10u128.pow(power) == 0)
                    .unwrap_or(0);
                (
                    Some(column),
                    exponent,
                    tick.as_fs() / 10u128.pow(exponent),
                    1,
                )
            }
            Clock::Samples { column, rate, step } => (
                column,
                0,
                Tick::SECOND.as_fs(),
                u128::from(rate.as_hz()) * step,
            ),
        };
        let field = column.map(|column| self.field(column)).transpose()?;
        let number = field.map_or(Some(i128::from(self.count - 1)), |field| {
            decimal(field, exponent.cast_signed())
        });
        let time = number
            .and_then(|number| number.checked_mul(numerator.cast_signed()))
            .map(|time| time / denominator.cast_signed());
        time.ok_or_else(|| {
            let help =
                "times are plain numbers, with no unit and not dates; mend that cell, or export the capture again";
            Error::new(format!("{} is not a time", quoted(field.unwrap_or_default())), help)
        })
    }
}

/// Without spaces, and the quotes that the `csv` crate leaves after a space.
fn bare(field: &[u8]) -> &[u8] {
    match field.trim_ascii() {
        [b'"', inside @ .., b'"'] => inside,
        field => field,
    }
}

/// Hands the `csv` crate one line at a time, from the first row on. That tells a row's line as editors count it, and bounds its size.
struct Lines {
    text: BufReader<Text>,
    above: u64,
    line: u64,
    last_byte: u8,
    row_size: u64,
    ended: bool,
}

impl Read for Lines {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let available = self.text.fill_buf()?;
            let Some(&first) = available.first() else {
                self.ended = true;
                return Ok(0);
            };
            let count = memchr::memchr2(b'\n', b'\r', available)
                .map_or(available.len(), |end| end + 1)
                .min(buffer.len());
            buffer[..count].copy_from_slice(&available[..count]);
            self.text.consume(count);
            let starts_line = self.last_byte == b'\n'
                || (self.last_byte == b'\r' && !matches!(first, b'\n' | b'\r'));
            self.line += u64::from(starts_line);
            self.last_byte = buffer[..count].last().copied().unwrap_or(self.last_byte);
            self.row_size += count as u64;
            limits::WORD
                .admit("a row", self.row_size)
                .map_err(io::Error::other)?;
            if self.line > self.above {
                return Ok(count);
            }
        }
    }
}
