//! Tables that logic analysers export: a row for each sample or each change, and a column for each channel or bus.
//!
//! The file is read twice. The first pass finds what most exports do not say: how finely they were sampled, and how buses are written.

mod column;
mod grid;
mod layout;
mod rows;

use std::path::Path;

use self::column::{Column, Survey};
use self::grid::Grid;
use self::layout::{Clock, Layout};
use self::rows::Rows;
use super::catalogue::Catalogue;
use super::error::{Error, Result, quoted};
use super::feed::{Ending, Feed, backwards};
use super::origin::{Origin, Sampling};
use super::tick::{self, Tick, time_of};
use super::{Changes, Hints, Trace};
use crate::model::Time;

/// A first time later than this is a date, not a time since the capture began.
const DAY_IN_FS: i128 = 86_400 * 10i128.pow(15);

struct Table {
    rows: Rows,
    names: Vec<String>,
    /// `None` where a column holds no logic levels.
    columns: Vec<Option<Column>>,
    stated_rows: Option<u64>,
}

pub(super) fn open(path: &Path, hints: Hints) -> Result<Trace> {
    let mut layout = Layout::of(path, hints)?;
    let (mut surveys, mut grid) = (vec![Survey::default(); layout.names.len()], Grid::default());
    let mut rows = Rows::open(path, &layout)?;
    loop {
        match rows.next() {
            Ok(Some(time)) => grid.add(time),
            Err(error) if !rows.is_unfinished() => return Err(error.at_line(rows.line())),
            Ok(None) | Err(_) => break,
        }
        surveys
            .iter_mut()
            .zip(rows.fields())
            .for_each(|(survey, field)| survey.add(field));
    }
    let mut catalogue = Catalogue::default();
    let mut columns = Vec::new();
    for (index, (name, survey)) in layout.names.iter().zip(&surveys).enumerate() {
        let column = survey.column(name, layout.radices.get(index).copied().flatten());
        let column = column.filter(|_| !name.is_empty() && layout.clock.column() != Some(index));
        column.map_or(Ok(()), |column| {
            catalogue.declare(name, column.width, index)
        })?;
        columns.push(column);
    }
    if columns.iter().all(Option::is_none) {
        let help = "export the digital channels themselves, not analog values or a decoder's table";
        return Err(Error::new("no column holds logic levels", help));
    }
    let sampling = layout
        .rate
        .map_or_else(|| Sampling::seen(grid.period()), Sampling::stated);
    layout.undo_truncated_period(grid.step());
    let Layout {
        names, stated_rows, ..
    } = &layout;
    let table = Table {
        rows: Rows::open(path, &layout)?,
        names: names.clone(),
        columns,
        stated_rows: *stated_rows,
    };
    Ok(Trace {
        caveats: layout.caveats,
        ..Trace::new("CSV", Origin::Analyser(sampling), catalogue, table)
    })
}

impl Layout {
    /// sigrok 0.5 counts time in whole units a sample, so at 24 MHz its rows are 41 ns apart.
    fn undo_truncated_period(&mut self, step: Time) {
        if let (Clock::Time { column, tick }, Some(rate), true) =
            (self.clock, self.rate, self.is_from_sigrok)
        {
            let ticks = Tick::SECOND.as_fs() / u128::from(rate.as_hz()) / tick.as_fs();
            if ticks > 1
                && step < tick::sample_period(rate)
                && time_of(ticks * tick.as_fs()).is_ok_and(|whole| whole == step)
            {
                self.clock = Clock::Samples {
                    column: Some(column),
                    rate,
                    step: ticks,
                };
            }
        }
    }
}

impl Changes for Table {
    fn stream(&mut self, feed: &mut Feed) -> Result<Ending> {
        let mut end = Time::ZERO;
        let is_whole = match self.feed_rows(feed, &mut end) {
            Ok(()) => {
                !self.rows.is_broken_off()
                    && self
                        .stated_rows
                        .is_none_or(|stated| self.rows.count() >= stated)
            }
            Err(_) if self.rows.is_unfinished() => false,
            Err(error) => return Err(error.at_line(self.rows.line())),
        };
        Ok(Ending {
            time: end,
            cut_off: (!is_whole).then(|| format!("in line {}", self.rows.line())),
        })
    }
}

impl Table {
    fn feed_rows(&mut self, feed: &mut Feed, end: &mut Time) -> Result<()> {
        let pins = feed
            .channels()
            .into_iter()
            .filter_map(|index| Some((index, self.columns[index]?, Vec::new())));
        let (mut pins, mut zero): (Vec<(usize, Column, Vec<u8>)>, _) = (pins.collect(), None);
        let mut before = None;
        while let Some(time) = self.rows.next()? {
            // Samples from before the trigger have negative times.
            let zero = *zero.get_or_insert(if (0..DAY_IN_FS).contains(&time) {
                0
            } else {
                time
            });
            let now = time_of(time.saturating_sub(zero).max(0).unsigned_abs())?;
            if before.replace(time).is_some_and(|before| time < before) {
                return Err(backwards(*end, now));
            }
            // A row is taken whole or not at all.
            for (index, column, levels) in &mut pins {
                let field = self.rows.field(*index)?;
                column.read(field, levels).ok_or_else(|| {
                    let message = format!(
                        "{} is not a value of `{}`",
                        quoted(field),
                        self.names[*index]
                    );
                    Error::new(
                        message,
                        "a pin's column holds 0 and 1; mend that cell, or export the capture again",
                    )
                })?;
            }
            pins.iter()
                .try_for_each(|(index, _, levels)| feed.set(now, *index, levels))?;
            *end = now;
        }
        Ok(())
    }
}
