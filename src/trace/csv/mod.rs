//! Tables that logic analysers export: a row for each sample or each change, and a column for each
//! channel or bus.
//!
//! The file is read twice. The first pass finds what most exports do not say: how finely they were
//! sampled, and how buses are written.
//!
//! `header` reads the lines above the first row into a `layout`, and `rows` then gives each row
//! with its time. In the first pass `column` works out how each column is written, and `grid` the
//! sample period. The second pass, in this file, streams the pins' columns.

mod column;
mod grid;
mod header;
mod layout;
mod rows;

use std::path::Path;

use self::column::{ColumnFormat, ColumnStatistics};
use self::grid::SampleGrid;
use self::layout::CsvLayout;
use self::rows::RowReader;
use super::error::{Result, TraceError, quoted};
use super::hierarchy::SignalHierarchy;
use super::origin::{Sampling, TraceOrigin};
use super::reader::{ChangeReader, TimeOverrides, TraceReader};
use super::sink::{PinSink, TraceEnd};
use super::timescale::time_from_fs;
use crate::model::Time;

/// A first time later than this is a date, not a time since the capture began.
const DAY_IN_FS: i128 = 86_400 * 10i128.pow(15);

struct CsvBody {
    rows: RowReader,
    names: Vec<String>,
    /// `None` where a column holds no logic levels.
    columns: Vec<Option<ColumnFormat>>,
    stated_rows: Option<u64>,
}

/// A column that carries pins, with a reused buffer for its value in the current row.
struct PinColumn {
    index: usize,
    column: ColumnFormat,
    levels: Vec<u8>,
}

pub(super) fn open(path: &Path, overrides: TimeOverrides) -> Result<TraceReader> {
    let mut layout = header::read_layout(path, overrides)?;
    let (statistics, grid) = first_pass(path, &layout)?;
    let mut hierarchy = SignalHierarchy::default();
    let mut columns = vec![None; layout.names.len()];
    for (index, name) in layout.names.iter().enumerate() {
        if name.is_empty() || layout.time_base.column() == Some(index) {
            continue;
        }
        let stated_radix = layout.radices.get(index).copied().flatten();
        if let Some(column) = statistics[index].column(name, stated_radix) {
            hierarchy.declare(name, column.width, index)?;
            columns[index] = Some(column);
        }
    }
    if columns.iter().all(Option::is_none) {
        let help = "export the digital channels themselves, not analog values or a decoder's table";
        return Err(TraceError::new("no column holds logic levels", help));
    }
    let sampling = match layout.rate {
        Some(rate) => Sampling::stated(rate),
        None => Sampling::measured(grid.period()),
    };
    layout.undo_truncated_period(grid.step());
    let table = CsvBody {
        rows: RowReader::open(path, &layout)?,
        names: layout.names,
        columns,
        stated_rows: layout.stated_rows,
    };
    Ok(TraceReader {
        caveats: layout.caveats,
        ..TraceReader::new("CSV", TraceOrigin::Analyser(sampling), hierarchy, table)
    })
}

/// Gathers what the values of each column look like, and the steps between the rows' times.
fn first_pass(path: &Path, layout: &CsvLayout) -> Result<(Vec<ColumnStatistics>, SampleGrid)> {
    let mut statistics = vec![ColumnStatistics::default(); layout.names.len()];
    let mut grid = SampleGrid::default();
    let mut rows = RowReader::open(path, layout)?;
    loop {
        match rows.next() {
            Ok(Some(time)) => grid.add(time),
            Err(error) if !rows.is_unfinished() => return Err(error.at_line(rows.line())),
            Ok(None) | Err(_) => return Ok((statistics, grid)),
        }
        for (column, field) in statistics.iter_mut().zip(rows.fields()) {
            column.add(field);
        }
    }
}

impl ChangeReader for CsvBody {
    fn stream(&mut self, sink: &mut PinSink) -> Result<TraceEnd> {
        let mut end = Time::ZERO;
        let is_whole = match self.stream_rows(sink, &mut end) {
            Ok(()) => {
                !self.rows.is_truncated()
                    && self
                        .stated_rows
                        .is_none_or(|stated| self.rows.count() >= stated)
            }
            Err(_) if self.rows.is_unfinished() => false,
            Err(error) => return Err(error.at_line(self.rows.line())),
        };
        let cut_off = if is_whole {
            None
        } else {
            Some(format!("in line {}", self.rows.line()))
        };
        Ok(TraceEnd { time: end, cut_off })
    }
}

impl CsvBody {
    /// Keeps `end` at the time of the last whole row, also when a later row fails.
    fn stream_rows(&mut self, sink: &mut PinSink, end: &mut Time) -> Result<()> {
        let mut pins = Vec::new();
        for index in sink.signals() {
            if let Some(column) = self.columns[index] {
                pins.push(PinColumn {
                    index,
                    column,
                    levels: Vec::new(),
                });
            }
        }
        let mut zero = None;
        let mut previous = None;
        while let Some(time) = self.rows.next()? {
            // Samples from before the trigger have negative times.
            let counts_from_start = (0..DAY_IN_FS).contains(&time);
            let zero = *zero.get_or_insert(if counts_from_start { 0 } else { time });
            let now = time_from_fs(time.saturating_sub(zero).max(0).unsigned_abs())?;
            if previous.is_some_and(|previous| time < previous) {
                return Err(TraceError::time_runs_backwards(*end, now));
            }
            previous = Some(time);
            // A row is taken whole or not at all.
            for pin in &mut pins {
                let field = self.rows.field(pin.index)?;
                if !pin.column.read(field, &mut pin.levels) {
                    let name = &self.names[pin.index];
                    return Err(TraceError::new(
                        format!("{} is not a value of `{name}`", quoted(field)),
                        "a pin's column holds 0 and 1; mend that cell, or export the capture again",
                    ));
                }
            }
            for pin in &pins {
                sink.set(now, pin.index, &pin.levels)?;
            }
            *end = now;
        }
        Ok(())
    }
}
