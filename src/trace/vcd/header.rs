//! A VCD's declarations.

use super::body::Body;
use super::codes::Codes;
use super::words::Words;
use crate::check::DataBus;
use crate::model::{Frequency, Time};
use crate::text;
use crate::trace::catalogue::{Catalogue, admit_signals};
use crate::trace::error::{Error, Result, quoted};
use crate::trace::input::Text;
use crate::trace::origin::{Origin, Recorded, Sampling};
use crate::trace::tick::Tick;
use crate::trace::{Hints, Trace, limits, tick};

/// Types whose values are not levels, or that cannot be wired to anything.
const NEVER_PINS: [&str; 7] = [
    "real",
    "realtime",
    "shortreal",
    "real_parameter",
    "string",
    "event",
    "parameter",
];

#[derive(Default)]
struct Header {
    catalogue: Catalogue,
    codes: Codes,
    tick: Option<Tick>,
    recorded: Option<Recorded>,
    from_sigrok: bool,
    sample_rate: Option<Frequency>,
}

pub(in crate::trace) fn open(text: Text, hints: Hints) -> Result<Trace> {
    let (mut words, mut header) = (
        Words::new(text),
        Header {
            tick: hints.timescale,
            ..Header::default()
        },
    );
    header
        .read(&mut words, hints)
        .map_err(|error| error.at_line(words.line()))?;
    let Header {
        catalogue,
        codes,
        tick,
        recorded,
        from_sigrok,
        sample_rate,
    } = header;
    let tick = tick.ok_or_else(|| {
        Error::new(
            "it has no $timescale, so its times mean nothing",
            "say what one unit of time is, as in --timescale 1ns",
        )
    })?;
    let origin = match (recorded, sample_rate) {
        (Some(recorded), _) => Origin::Lcdsim(recorded),
        (None, Some(rate)) => Origin::Analyser(Sampling::stated(rate)),
        (None, None) if from_sigrok => Origin::Analyser(Sampling::seen(tick.times(1)?)),
        (None, None) => Origin::Simulator(tick),
    };
    Ok(Trace::new(
        "VCD",
        origin,
        catalogue,
        Body::new(words, codes, tick),
    ))
}

impl Header {
    fn read(&mut self, words: &mut Words, hints: Hints) -> Result<()> {
        let mut has_begun = false;
        loop {
            let keyword = words
                .next()?
                .ok_or_else(ends_in_header)?
                .to_ascii_lowercase();
            match (keyword[0], has_begun) {
                (b'$', _) => has_begun = true,
                // A banner, where the dump was taken from a program's output.
                (_, false) => continue,
                (_, true) if words.is_unfinished() => return Err(ends_in_header()),
                _ => {
                    return Err(Error::damaged(format!(
                        "{} stands where a declaration should",
                        quoted(&keyword)
                    )));
                }
            }
            let arguments = match &keyword[..] {
                b"$end" => continue,
                // Its `$end` is left to the body, where one alone does no harm.
                b"$enddefinitions" => return Ok(()),
                _ => arguments(words, &keyword)?,
            };
            match &keyword[..] {
                b"$var" => self.variable(&arguments)?,
                b"$scope" => {
                    let is_subprogram = arguments
                        .first()
                        .is_some_and(|kind| kind == b"task" || kind == b"function");
                    let name = joined(arguments.get(1..).unwrap_or_default());
                    self.catalogue
                        .enter(name.trim_start_matches('\\'), is_subprogram)?;
                }
                b"$upscope" => self.catalogue.leave(),
                b"$timescale" if hints.timescale.is_none() => {
                    let unit = joined(&arguments);
                    let refuse = |_| {
                        let message = format!("{} is not a timescale", quoted(unit.as_bytes()));
                        Error::new(
                            message,
                            "say what one unit of time is, as in --timescale 1ns",
                        )
                    };
                    self.tick = Some(unit.parse().map_err(refuse)?);
                }
                b"$version" => self.from_sigrok |= joined(&arguments).contains("sigrok"),
                b"$comment" => self.comment(&joined(&arguments))?,
                _ => {}
            }
        }
    }

    fn variable(&mut self, arguments: &[Vec<u8>]) -> Result<()> {
        let refuse = || {
            Error::damaged(format!(
                "$var {} lacks a type, width, code or name",
                quoted(&arguments.join(&b' '))
            ))
        };
        let [kind, width, code, reference @ ..] = arguments else {
            return Err(refuse());
        };
        let kind = String::from_utf8_lossy(kind).to_lowercase();
        if kind == "port" {
            let help = "write a plain one: $dumpvars and not $dumpports, or `vcd add` and not `vcd dumpports`";
            return Err(Error::new(
                "this is an extended VCD, which lcdsim does not read",
                help,
            ));
        }
        let width = str::from_utf8(width)
            .ok()
            .and_then(|width| width.parse::<u32>().ok());
        let width = width.filter(|_| !reference.is_empty()).ok_or_else(refuse)?;
        let channel = self.codes.declare(code);
        admit_signals(self.codes.count() as u64)?;
        if width > 0 && !NEVER_PINS.contains(&kind.as_str()) {
            self.catalogue
                .declare(&joined(reference), width as usize, channel)?;
        }
        Ok(())
    }

    fn comment(&mut self, comment: &str) -> Result<()> {
        if let Some(acquisition) = comment.strip_prefix("Acquisition with ") {
            self.from_sigrok = true;
            self.sample_rate = acquisition
                .rsplit_once(" at ")
                .and_then(|(_, rate)| tick::rate(rate));
        } else if let Some(settings) = comment
            .strip_prefix("lcdsim ")
            .filter(|rest| rest.contains("data_bus="))
        {
            let recorded = recorded(settings);
            self.recorded = Some(recorded.ok_or_else(|| {
                Error::damaged("lcdsim's own comment has a value that it never writes")
            })?);
        }
        Ok(())
    }
}

/// The settings in the comment of lcdsim's own waveform. Those of later versions are passed over.
fn recorded(settings: &str) -> Option<Recorded> {
    let mut recorded = Recorded::default();
    for (key, value) in settings
        .split(' ')
        .filter_map(|setting| setting.split_once('='))
    {
        let flag = || ["0", "1"].contains(&value).then_some(value == "1");
        match key {
            "data_bus" if value == "driver" => recorded.data_bus = DataBus::Driver,
            "data_bus" => recorded.data_bus = (value == "wire").then_some(DataBus::Wire)?,
            "powered_for_ps" => recorded.powered_for = Time::from_ps(value.parse().ok()?),
            "sample_period_ps" => recorded.sample_period = Time::from_ps(value.parse().ok()?),
            "follow_busy_flag" => recorded.follow_busy_flag = flag()?,
            "ends_for_good" => recorded.ends_for_good = flag()?,
            _ => {}
        }
    }
    Some(recorded)
}

/// The words up to the next `$end`.
fn arguments(words: &mut Words, keyword: &[u8]) -> Result<Vec<Vec<u8>>> {
    let (mut arguments, mut size) = (Vec::new(), 0);
    loop {
        let word = words.next()?.ok_or_else(ends_in_header)?;
        // A code may be anything, and a name may touch the `$end`.
        let is_code = keyword == b"$var" && arguments.len() == 2;
        if let Some(last) = word.strip_suffix(b"$end").filter(|_| !is_code) {
            arguments.extend((!last.is_empty()).then(|| last.to_vec()));
            return Ok(arguments);
        }
        let is_free_text = !matches!(keyword, b"$var" | b"$scope" | b"$upscope" | b"$timescale");
        if !is_free_text
            && !is_code
            && matches!(word, b"$var" | b"$scope" | b"$upscope" | b"$enddefinitions")
        {
            return Err(Error::damaged(format!(
                "the {} before this has no $end",
                quoted(keyword)
            )));
        }
        size += word.len() as u64 + 1;
        limits::WORD.admit("a declaration", size)?;
        arguments.push(word.to_vec());
    }
}

fn joined(words: &[Vec<u8>]) -> String {
    String::from_utf8(words.join(&b' ')).unwrap_or_else(|error| text::decode(error.as_bytes()))
}

fn ends_in_header() -> Error {
    Error::new(
        "the file ends in its header, before any value",
        "let the simulator close the file, by $finish or by quitting, then check it again",
    )
}
