//! Works out a table's layout from the lines above its first row.

use std::io::Read;
use std::path::Path;

use super::layout::{CsvLayout, TimeBase};
use crate::model::Frequency;
use crate::text;
use crate::trace::error::{Result, TraceError};
use crate::trace::input::{BUFFER_SIZE, TraceInput};
use crate::trace::reader::TimeOverrides;
use crate::trace::timescale::{self, Timescale, decimal};

/// A comma comes last, since it may be a decimal mark.
const DELIMITERS: [u8; 4] = *b"\t;|,";
const COMMENT_MARKS: [char; 3] = ['#', ';', '%'];
const TIME_NAMES: [&str; 5] = ["time", "timestamp", "t", "tiempo", "tempo"];
const SAMPLE_NAMES: [&str; 3] = ["sample", "samples", "muestra"];

/// The start of a file, split at its first row of values.
struct CsvHead<'a> {
    above: &'a [&'a str],
    rows: Vec<Vec<String>>,
    delimiter: u8,
}

pub(super) fn read_layout(path: &Path, overrides: TimeOverrides) -> Result<CsvLayout> {
    let text = first_lines(path)?;
    let lines: Vec<&str> = text.lines().collect();
    let head = CsvHead::find(&lines)?;
    let (names, radices) = head.columns()?;
    let stated_rate = timescale::parse_rate(head.setting("samplerate").unwrap_or_default());
    let rate = overrides.sample_rate.or(stated_rate);
    let mut caveats = Vec::new();
    let time_base = head.time_base(&names, rate, overrides.timescale, &mut caveats)?;
    let stated_rows = match head.setting("samples") {
        Some(count) if text.contains("WaveForms") => count.parse().ok(),
        _ => None,
    };
    Ok(CsvLayout {
        delimiter: head.delimiter,
        lines_above: head.above.len(),
        names,
        radices,
        time_base,
        rate,
        stated_rows,
        is_from_sigrok: head.is_from_sigrok(),
        caveats,
    })
}

/// The whole lines in the first block of the file.
fn first_lines(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    // An error is ignored here. Reading the rows meets the damage again, and can give its line.
    let _ = TraceInput::open(path)?
        .text()
        .take(BUFFER_SIZE as u64)
        .read_to_end(&mut bytes);
    if bytes.len() == BUFFER_SIZE {
        let last_break = bytes.iter().rposition(|byte| b"\r\n".contains(byte));
        bytes.truncate(last_break.unwrap_or(0));
    }
    Ok(text::decode(&bytes))
}

impl<'a> CsvHead<'a> {
    fn find(lines: &'a [&'a str]) -> Result<Self> {
        for index in 0..lines.len() {
            let (above, rest) = lines.split_at(index);
            for delimiter in DELIMITERS {
                if is_first_row(rest[0], above, delimiter) {
                    let rows = rest.iter().take(100).map(|line| split(line, delimiter));
                    return Ok(Self {
                        above,
                        rows: rows.collect(),
                        delimiter,
                    });
                }
            }
        }
        let message = "this is no waveform that lcdsim knows: no row of \
                       values follows its first lines";
        let help = "a CSV needs a row of names, then rows of numbers, with \
                    times in seconds and not as dates";
        Err(TraceError::new(message, help).at_line(1))
    }

    fn is_from_sigrok(&self) -> bool {
        self.above.iter().any(|line| line.contains("sigrok"))
    }

    /// The value of a line such as `#Sample rate: 1e+06Hz`. `key` has only its letters.
    fn setting(&self, key: &str) -> Option<&str> {
        for line in self.above {
            let Some((name, value)) = line.split_once([':', '=']) else {
                continue;
            };
            let mut letters = name.to_lowercase();
            letters.retain(|letter| letter.is_ascii_alphabetic());
            if letters.ends_with(key) {
                return Some(value.trim_matches(|it: char| !it.is_alphanumeric()));
            }
        }
        None
    }

    /// Returns the name of each column, and its radix where the file states one.
    fn columns(&self) -> Result<(Vec<String>, Vec<Option<u32>>)> {
        let width = match self.rows[0].iter().rposition(|field| !field.is_empty()) {
            Some(last) => last + 1,
            None => 0,
        };
        // From the first row upwards there may be radices, then units, then names.
        let uncommented = self
            .above
            .iter()
            .rev()
            .filter(|line| !self.is_comment(line));
        let mut headings = uncommented
            .filter_map(|line| self.headings(line))
            .peekable();
        let radices = headings
            .next_if(|row| row[0].starts_with("Radix"))
            .unwrap_or_default();
        let units = headings.next_if(|row| is_unit(&row[0]));

        let line = self.above.len() as u64 + 1;
        let Some(mut names) = self.names(headings.next(), width) else {
            let help = "put a row such as `Time [s],RS,E,D4,D5,D6,D7` above this line";
            return Err(TraceError::new("the columns have no names", help).at_line(line));
        };
        if let (Some(time), Some(units)) = (names.first_mut(), units) {
            *time += &format!(" [{}]", units[0]);
        }
        if width > names.len() {
            let message = format!("this row has {width} values for {} names", names.len());
            let help = "with decimal commas, the columns must be split by semicolons or tabs";
            return Err(TraceError::new(message, help).at_line(line));
        }
        Ok((
            names,
            radices.iter().map(|name| radix_named(name)).collect(),
        ))
    }

    /// Takes the names from the row of `headings`, from sigrok's list of channels, or from a
    /// comment just above the first row.
    fn names(&self, headings: Option<Vec<String>>, width: usize) -> Option<Vec<String>> {
        match (headings, channel_list(self.above)) {
            (Some(names), _) if !names.iter().any(|name| name == "logic") => Some(names),
            // sigrok heads its columns with their units, or not at all, and puts any time first.
            (units, Some(mut names)) => {
                if width > names.len() {
                    let time = match &units {
                        Some(units) => units[0].as_str(),
                        None => "Time",
                    };
                    names.insert(0, time.into());
                }
                Some(names)
            }
            (Some(_), None) => None,
            (None, None) => self.headings(self.above.last()?.trim_start_matches(COMMENT_MARKS)),
        }
    }

    /// The fields of `line`, if at least two are filled.
    fn headings(&self, line: &str) -> Option<Vec<String>> {
        let fields = split(line, self.delimiter);
        let filled = fields.iter().filter(|field| !field.is_empty()).count();
        if filled > 1 { Some(fields) } else { None }
    }

    fn is_comment(&self, line: &str) -> bool {
        line.starts_with(COMMENT_MARKS)
            && (!line.starts_with(char::from(self.delimiter)) || line.starts_with("; "))
    }

    fn time_base(
        &self,
        names: &[String],
        rate: Option<Frequency>,
        timescale: Option<Timescale>,
        caveats: &mut Vec<String>,
    ) -> Result<TimeBase> {
        let Some(column) = self.time_column(names)? else {
            let Some(rate) = rate else {
                return Err(TraceError::new(
                    "it has no column of times and gives no sample rate",
                    "give the rate, as in --sample-rate 24MHz",
                ));
            };
            let column = names.iter().position(|name| is_sample_number(name));
            return Ok(TimeBase::Samples {
                column,
                rate,
                step: 1,
            });
        };
        let name = &names[column];
        let unit_in_name = words(name)
            .iter()
            .find_map(|word| Timescale::from_unit(word));
        let timescale = if let Some(stated) = timescale.or(unit_in_name) {
            stated
        } else if self.has_fractions(column) {
            caveats.push(format!(
                "`{name}` has no unit, and is taken as seconds. If it is not, give --timescale."
            ));
            Timescale::SECOND
        } else if let Some(rate) = rate
            && self.is_from_sigrok()
        {
            sigrok_timescale(rate)
        } else {
            return Err(TraceError::new(
                format!("`{name}` has no unit"),
                "say what one unit of it is, as in --timescale 1ns",
            ));
        };
        Ok(TimeBase::Time { column, timescale })
    }

    /// The first column that is named as a time, or else column 0 if it holds fractions.
    fn time_column(&self, names: &[String]) -> Result<Option<usize>> {
        match names.iter().position(|name| is_time(name)) {
            Some(column) if names[column + 1..].contains(&names[column]) => Err(TraceError::new(
                "each channel has its own column of times",
                "export with one time column for all channels",
            )),
            Some(column) => Ok(Some(column)),
            None if self.has_fractions(0) && !self.is_from_sigrok() => Ok(Some(0)),
            None => Ok(None),
        }
    }

    fn has_fractions(&self, column: usize) -> bool {
        let mut values = self
            .rows
            .iter()
            .filter_map(|row| decimal(row.get(column)?.as_bytes(), 15));
        values.any(|value| value % 10i128.pow(15) != 0)
    }
}

/// Whether `line` holds values, and not names or a comment.
fn is_first_row(line: &str, above: &[&str], delimiter: u8) -> bool {
    let fields = split(line, delimiter);
    let values: Vec<&String> = fields.iter().filter(|field| !field.is_empty()).collect();
    let is_row = match values[..] {
        [] | [_] => false,
        [first, ..] if is_value(first) => true,
        [first, ..] if is_time(first) || first.starts_with(COMMENT_MARKS) => false,
        // A row whose time is wrong must not pass for the names.
        [_, ref levels @ ..] => {
            levels.len() > 2
                && levels
                    .iter()
                    .all(|level| matches!(level.as_str(), "0" | "1"))
        }
    };
    // Channels may be named 0, 1, 2.
    is_row && channel_list(above).as_ref() != Some(&fields)
}

/// sigrok counts in the largest unit that is no longer than a sample.
fn sigrok_timescale(rate: Frequency) -> Timescale {
    let thousands = (0..4)
        .find(|&power| 1000u64.pow(power) >= rate.as_hz())
        .unwrap_or(4);
    Timescale::from_exponent(-3 * thousands as i8).unwrap_or(Timescale::SECOND)
}

fn split(line: &str, delimiter: u8) -> Vec<String> {
    let mut reader = super::rows::builder(delimiter)
        .buffer_capacity(line.len() + 1)
        .from_reader(line.as_bytes());
    let Some(Ok(record)) = reader.records().next() else {
        return Vec::new();
    };
    record
        .iter()
        .map(|field| field.trim().trim_matches('"').to_owned())
        .collect()
}

/// The names in sigrok's `; Channels (3/8): D0, D1, D2`, also after a spreadsheet has split the
/// line into cells.
fn channel_list(lines: &[&str]) -> Option<Vec<String>> {
    let line = lines.iter().find(|line| line.contains("Channels ("))?;
    let (_, list) = line.split_once("):")?;
    let names = list
        .split([',', ';', '\t'])
        .map(|name| name.trim_matches([' ', '"']));
    Some(
        names
            .filter(|name| !name.is_empty())
            .map(str::to_owned)
            .collect(),
    )
}

/// Reads Vivado's name for a radix.
fn radix_named(name: &str) -> Option<u32> {
    match name {
        "HEX" => Some(16),
        "OCTAL" => Some(8),
        "BINARY" => Some(2),
        "UNSIGNED" => Some(10),
        _ => None,
    }
}

fn is_unit(field: &str) -> bool {
    !is_time(field) && matches!(&words(field)[..], [unit] if Timescale::from_unit(unit).is_some())
}

fn is_sample_number(name: &str) -> bool {
    words(name)
        .first()
        .is_some_and(|word| SAMPLE_NAMES.contains(&word.as_str()))
}

fn is_value(field: &str) -> bool {
    decimal(field.as_bytes(), 0).is_some()
        || field.starts_with("0x")
        || field.eq_ignore_ascii_case("x")
}

fn is_time(name: &str) -> bool {
    words(name)
        .first()
        .is_some_and(|word| TIME_NAMES.contains(&word.as_str()) || word.ends_with("seconds"))
}

fn words(name: &str) -> Vec<String> {
    name.split(|it: char| !it.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect()
}
