//! What the lines above a table's first row say about it.

use std::io::Read;
use std::path::Path;

use crate::model::Frequency;
use crate::text;
use crate::trace::error::{Error, Result};
use crate::trace::input::{BUFFER, Input};
use crate::trace::tick::{Tick, decimal};
use crate::trace::{Hints, tick};

/// A comma comes last, since it may be a decimal mark.
const DELIMITERS: [u8; 4] = *b"\t;|,";
const COMMENT_MARKS: [char; 3] = ['#', ';', '%'];
const TIME_NAMES: [&str; 5] = ["time", "timestamp", "t", "tiempo", "tempo"];
const SAMPLE_NAMES: [&str; 3] = ["sample", "samples", "muestra"];

/// How a row's time is told.
#[derive(Clone, Copy)]
pub(super) enum Clock {
    Time {
        column: usize,
        tick: Tick,
    },
    /// By a number that grows by `step` with each sample or, with no such column, by counting rows.
    Samples {
        column: Option<usize>,
        rate: Frequency,
        step: u128,
    },
}

impl Clock {
    pub(super) fn column(self) -> Option<usize> {
        match self {
            Self::Time { column, .. } => Some(column),
            Self::Samples { column, .. } => column,
        }
    }
}

pub(super) struct Layout {
    pub delimiter: u8,
    pub lines_above: usize,
    pub names: Vec<String>,
    /// From the row in which Vivado says how each column is written.
    pub radices: Vec<Option<u32>>,
    pub clock: Clock,
    pub rate: Option<Frequency>,
    pub stated_rows: Option<u64>,
    pub is_from_sigrok: bool,
    pub caveats: Vec<String>,
}

/// The start of a file, split at its first row of values.
struct Head<'a> {
    above: &'a [&'a str],
    rows: Vec<Vec<String>>,
    delimiter: u8,
}

impl Layout {
    pub(super) fn of(path: &Path, hints: Hints) -> Result<Self> {
        let mut bytes = Vec::new();
        // Damage further down is met again by the rows, which know their line.
        let _ = Input::open(path)?
            .text()
            .take(BUFFER as u64)
            .read_to_end(&mut bytes);
        if bytes.len() == BUFFER {
            bytes.truncate(
                bytes
                    .iter()
                    .rposition(|byte| b"\r\n".contains(byte))
                    .unwrap_or(0),
            );
        }
        let text = text::decode(&bytes);
        let lines: Vec<&str> = text.lines().collect();
        let head = Head::of(&lines)?;
        let (names, radices) = head.columns()?;
        let rate = hints
            .sample_rate
            .or_else(|| tick::rate(head.setting("samplerate")?));
        let is_from_sigrok = head.above.iter().any(|line| line.contains("sigrok"));
        let mut caveats = Vec::new();
        let clock = head.clock(&names, rate, hints.timescale, is_from_sigrok, &mut caveats)?;
        let stated_rows = head
            .setting("samples")
            .and_then(|count| count.parse().ok())
            .filter(|_| text.contains("WaveForms"));
        let (delimiter, lines_above) = (head.delimiter, head.above.len());
        Ok(Self {
            delimiter,
            lines_above,
            names,
            radices,
            clock,
            rate,
            stated_rows,
            is_from_sigrok,
            caveats,
        })
    }
}

impl<'a> Head<'a> {
    fn of(lines: &'a [&'a str]) -> Result<Self> {
        let starts_table = |index: usize, delimiter: u8| {
            let fields = split(lines[index], delimiter);
            let values: Vec<&String> = fields.iter().filter(|field| !field.is_empty()).collect();
            // Channels may be named 0, 1, 2.
            let is_list_of_channels =
                || channel_list(&lines[..index]).is_some_and(|names| names == fields);
            // A row whose time is wrong must not pass for the names.
            let is_row = match values[..] {
                [] | [_] => false,
                [first, ..] if is_value(first) => true,
                [first, ..] if is_time(first) || first.starts_with(COMMENT_MARKS) => false,
                [_, ref levels @ ..] => {
                    levels.len() > 2
                        && levels
                            .iter()
                            .all(|level| ["0", "1"].contains(&level.as_str()))
                }
            };
            is_row && !is_list_of_channels()
        };
        let found = (0..lines.len()).find_map(|index| {
            Some((
                index,
                DELIMITERS.into_iter().find(|&it| starts_table(index, it))?,
            ))
        });
        let (first, delimiter) = found.ok_or_else(|| {
            let help = "a CSV needs a row of names, then rows of numbers, with times in seconds and not as dates";
            Error::new("this is no waveform that lcdsim knows: no row of values follows its first lines", help)
                .at_line(1)
        })?;
        let rows = lines[first..]
            .iter()
            .take(100)
            .map(|line| split(line, delimiter))
            .collect();
        Ok(Self {
            above: &lines[..first],
            rows,
            delimiter,
        })
    }

    /// The value of a line such as `#Sample rate: 1e+06Hz`. `key` has only its letters.
    fn setting(&self, key: &str) -> Option<&str> {
        self.above.iter().find_map(|line| {
            let (name, value) = line.split_once([':', '='])?;
            let letters: String = name
                .to_lowercase()
                .chars()
                .filter(char::is_ascii_alphabetic)
                .collect();
            letters
                .ends_with(key)
                .then(|| value.trim_matches(|it: char| !it.is_alphanumeric()))
        })
    }

    fn columns(&self) -> Result<(Vec<String>, Vec<Option<u32>>)> {
        let width = self.rows[0]
            .iter()
            .rposition(|field| !field.is_empty())
            .map_or(0, |last| last + 1);
        let as_names = |line: &str| {
            Some(split(line, self.delimiter))
                .filter(|names| names.iter().filter(|name| !name.is_empty()).count() > 1)
        };
        let is_comment = |line: &&&str| {
            line.starts_with(COMMENT_MARKS)
                && (!line.starts_with(char::from(self.delimiter)) || line.starts_with("; "))
        };
        let mut plain = self
            .above
            .iter()
            .rev()
            .filter(|line| !is_comment(line))
            .filter_map(|line| as_names(line))
            .peekable();
        let radices = plain
            .next_if(|row| row[0].starts_with("Radix"))
            .unwrap_or_default();
        let is_unit = |field: &String| {
            !is_time(field) && matches!(&words(field)[..], [unit] if Tick::of_unit(unit).is_some())
        };
        let units = plain.next_if(|row| is_unit(&row[0]));
        let radix = |name: &String| match name.as_str() {
            "HEX" => Some(16),
            "OCTAL" => Some(8),
            "BINARY" => Some(2),
            "UNSIGNED" => Some(10),
            _ => None,
        };
        let names = match (plain.next(), channel_list(self.above)) {
            (Some(names), _) if !names.iter().any(|name| name == "logic") => Some(names),
            // sigrok heads its columns with their units, or not at all, and puts any time first.
            (units, Some(channels)) if width > channels.len() => Some(
                [
                    vec![units.map_or("Time".into(), |units| units[0].clone())],
                    channels,
                ]
                .concat(),
            ),
            (_, Some(channels)) => Some(channels),
            (Some(_), None) => None,
            (None, None) => self
                .above
                .last()
                .and_then(|line| as_names(line.trim_start_matches(COMMENT_MARKS))),
        };
        let line = self.above.len() as u64 + 1;
        let mut names = names.ok_or_else(|| {
            Error::new(
                "the columns have no names",
                "put a row such as `Time [s],RS,E,D4,D5,D6,D7` above this line",
            )
            .at_line(line)
        })?;
        if let (Some(time), Some(units)) = (names.first_mut(), units) {
            *time += &format!(" [{}]", units[0]);
        }
        if width > names.len() {
            let message = format!("this row has {width} values for {} names", names.len());
            return Err(Error::new(
                message,
                "with decimal commas, the columns must be split by semicolons or tabs",
            )
            .at_line(line));
        }
        Ok((names, radices.iter().map(radix).collect()))
    }

    fn clock(
        &self,
        names: &[String],
        rate: Option<Frequency>,
        timescale: Option<Tick>,
        is_from_sigrok: bool,
        caveats: &mut Vec<String>,
    ) -> Result<Clock> {
        let has_fractions = |column: usize| {
            let mut values = self
                .rows
                .iter()
                .filter_map(|row| decimal(row.get(column)?.as_bytes(), 15));
            values.any(|value| value % 10i128.pow(15) != 0)
        };
        let mut times = (0..names.len()).filter(|&column| is_time(&names[column]));
        let column = times
            .next()
            .or_else(|| (has_fractions(0) && !is_from_sigrok).then_some(0));
        if times.any(|other| Some(&names[other]) == column.map(|column| &names[column])) {
            return Err(Error::new(
                "each channel has its own column of times",
                "export with one time column for all channels",
            ));
        }
        let Some(column) = column else {
            let column = names.iter().position(|name| {
                words(name)
                    .first()
                    .is_some_and(|word| SAMPLE_NAMES.contains(&word.as_str()))
            });
            let rate = rate.ok_or_else(|| {
                Error::new(
                    "it has no column of times and gives no sample rate",
                    "give the rate, as in --sample-rate 24MHz",
                )
            })?;
            return Ok(Clock::Samples {
                column,
                rate,
                step: 1,
            });
        };
        let name = &names[column];
        let tick = match (
            timescale.or_else(|| words(name).iter().find_map(|word| Tick::of_unit(word))),
            rate,
        ) {
            (Some(tick), _) => tick,
            _ if has_fractions(column) => {
                caveats.push(format!(
                    "`{name}` has no unit, and is taken as seconds. If it is not, give --timescale."
                ));
                Tick::SECOND
            }
            // sigrok counts in the largest unit that is no longer than a sample.
            (None, Some(rate)) if is_from_sigrok => {
                let thousands = (0..4)
                    .find(|&power| 1000u64.pow(power) >= rate.as_hz())
                    .unwrap_or(4);
                Tick::of_exponent(-3 * thousands as i8).unwrap_or(Tick::SECOND)
            }
            _ => {
                return Err(Error::new(
                    format!("`{name}` has no unit"),
                    "say what one unit of it is, as in --timescale 1ns",
                ));
            }
        };
        Ok(Clock::Time { column, tick })
    }
}

fn split(line: &str, delimiter: u8) -> Vec<String> {
    let mut reader = super::rows::builder(delimiter)
        .buffer_capacity(line.len() + 1)
        .from_reader(line.as_bytes());
    let record = reader
        .records()
        .next()
        .and_then(|record| record.ok())
        .unwrap_or_default();
    record
        .iter()
        .map(|field| field.trim().trim_matches('"').to_owned())
        .collect()
}

/// From sigrok's `; Channels (3/8): D0, D1, D2`, also after a spreadsheet has split it into cells.
fn channel_list(lines: &[&str]) -> Option<Vec<String>> {
    let (_, list) = lines
        .iter()
        .find(|line| line.contains("Channels ("))?
        .split_once("):")?;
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
