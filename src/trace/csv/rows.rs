//! A table's rows, each with its time.

use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use csv::{ByteRecord, Reader, ReaderBuilder};

use super::layout::{CsvLayout, TimeBase};
use crate::trace::error::{Result, TraceError, quoted};
use crate::trace::input::{BUFFER_SIZE, CTRL_Z, TextStream, TraceInput};
use crate::trace::limits;
use crate::trace::timescale::{Timescale, decimal};

pub(super) struct RowReader {
    reader: Reader<LineReader>,
    record: ByteRecord,
    time_base: TimeBase,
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

impl RowReader {
    pub(super) fn open(path: &Path, layout: &CsvLayout) -> Result<Self> {
        let text = BufReader::with_capacity(BUFFER_SIZE, TraceInput::open(path)?.text());
        let lines = LineReader {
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
            time_base: layout.time_base,
            count: 0,
        })
    }

    /// Moves to the next row of values, and gives its time in femtoseconds.
    pub(super) fn next(&mut self) -> Result<Option<i128>> {
        loop {
            self.reader.get_mut().row_size = 0;
            if !self.read_record()? {
                return Ok(None);
            }
            let first = self.fields().find(|field| !field.is_empty());
            if first.is_some_and(|first| !is_remark(first)) {
                self.count += 1;
                return self.time().map(Some);
            }
        }
    }

    /// Returns `false` at the end of the file.
    fn read_record(&mut self) -> Result<bool> {
        let error = match self.reader.read_byte_record(&mut self.record) {
            Ok(found) => return Ok(found),
            Err(error) => error,
        };
        match error.into_kind() {
            csv::ErrorKind::Io(error) => Err(error.into()),
            _ => Err(TraceError::damaged("a row cannot be split into values")),
        }
    }

    pub(super) fn fields(&self) -> impl Iterator<Item = &[u8]> {
        self.record.iter().map(trim_field)
    }

    pub(super) fn field(&self, column: usize) -> Result<&[u8]> {
        let field = trim_field(self.record.get(column).unwrap_or_default());
        if field.is_empty() {
            return Err(TraceError::damaged(format!(
                "the row has no value in column {}",
                column + 1
            )));
        }
        Ok(field)
    }

    pub(super) fn count(&self) -> u64 {
        self.count
    }

    pub(super) fn line(&self) -> u64 {
        self.reader.get_ref().line
    }

    /// Whether this row stops at the end of the file with no line break, and so may be only the
    /// start of one.
    pub(super) fn is_unfinished(&self) -> bool {
        let lines = self.reader.get_ref();
        lines.ended && !matches!(lines.last_byte, b'\n' | b'\r')
    }

    pub(super) fn is_truncated(&self) -> bool {
        self.reader.get_ref().text.get_ref().truncated
    }

    /// The time of the current row, in femtoseconds.
    fn time(&self) -> Result<i128> {
        let field = match self.time_base.column() {
            Some(column) => Some(self.field(column)?),
            None => None,
        };
        let Some(time) = self.parse_time(field) else {
            return Err(TraceError::new(
                format!("{} is not a time", quoted(field.unwrap_or_default())),
                "times are plain numbers, with no unit and not dates; mend that \
                 cell, or export the capture again",
            ));
        };
        Ok(time)
    }

    /// With no `field`, the row's number stands for it.
    fn parse_time(&self, field: Option<&[u8]>) -> Option<i128> {
        match self.time_base {
            TimeBase::Time { timescale, .. } => {
                // A timescale that is a power of ten only moves the decimal point; any other is a
                // factor on top of that.
                let unit = timescale.as_fs();
                let exponent = (0..=15)
                    .rev()
                    .find(|&power| unit % 10u128.pow(power) == 0)
                    .unwrap_or(0);
                let factor = unit / 10u128.pow(exponent);
                decimal(field?, exponent.cast_signed())?.checked_mul(factor.cast_signed())
            }
            TimeBase::Samples { rate, step, .. } => {
                let number = match field {
                    Some(field) => decimal(field, 0)?,
                    None => i128::from(self.count - 1),
                };
                let per_second = u128::from(rate.as_hz()) * step;
                let scaled = number.checked_mul(Timescale::SECOND.as_fs().cast_signed())?;
                Some(scaled / per_second.cast_signed())
            }
        }
    }
}

/// Whether a row that starts with this field is a comment, or sigrok's mark of where a frame begins
/// or ends.
fn is_remark(first: &[u8]) -> bool {
    matches!(first, [b'#' | b';' | CTRL_Z, ..]) || first.starts_with(b"FRAME-")
}

/// Removes spaces, and the quotes that the `csv` crate leaves after a space.
fn trim_field(field: &[u8]) -> &[u8] {
    match field.trim_ascii() {
        [b'"', inside @ .., b'"'] => inside,
        field => field,
    }
}

/// Hands the `csv` crate one line at a time, from the first row on. That tells a row's line as
/// editors count it, and bounds its size.
struct LineReader {
    text: BufReader<TextStream>,
    /// How many lines come before the first row.
    above: u64,
    line: u64,
    last_byte: u8,
    row_size: u64,
    ended: bool,
}

impl Read for LineReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let available = self.text.fill_buf()?;
            let Some(&first) = available.first() else {
                self.ended = true;
                return Ok(0);
            };
            let line_length = match memchr::memchr2(b'\n', b'\r', available) {
                Some(end) => end + 1,
                None => available.len(),
            };
            let count = line_length.min(buffer.len());
            buffer[..count].copy_from_slice(&available[..count]);
            self.text.consume(count);
            let starts_line = self.last_byte == b'\n'
                || (self.last_byte == b'\r' && !matches!(first, b'\n' | b'\r'));
            self.line += u64::from(starts_line);
            self.last_byte = buffer[..count].last().copied().unwrap_or(self.last_byte);
            self.row_size += count as u64;
            limits::MAX_WORD
                .check("a row", self.row_size)
                .map_err(io::Error::other)?;
            if self.line > self.above {
                return Ok(count);
            }
        }
    }
}
