//! A VCD's declarations.

use super::body::VcdBody;
use super::codes::IdCodes;
use super::parser::{VcdDeclaration, VcdParser};
use crate::check::DataBus;
use crate::model::{Frequency, Time};
use crate::text;
use crate::trace::error::{Result, TraceError, quoted};
use crate::trace::hierarchy::SignalHierarchy;
use crate::trace::input::TextStream;
use crate::trace::origin::{RecordingSettings, Sampling, TraceOrigin};
use crate::trace::reader::{TimeOverrides, TraceReader};
use crate::trace::timescale::Timescale;
use crate::trace::{limits, timescale};

const TIMESCALE_HELP: &str = "say what one unit of time is, as in --timescale 1ns";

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
struct VcdHeader {
    hierarchy: SignalHierarchy,
    codes: IdCodes,
    timescale: Option<Timescale>,
    recorded: Option<RecordingSettings>,
    from_sigrok: bool,
    sample_rate: Option<Frequency>,
}

pub(in crate::trace) fn open(text: TextStream, overrides: TimeOverrides) -> Result<TraceReader> {
    let mut parser = VcdParser::new(text);
    let mut header = VcdHeader {
        timescale: overrides.timescale,
        ..VcdHeader::default()
    };
    header
        .read(&mut parser, overrides)
        .map_err(|error| error.at_line(parser.line()))?;
    let VcdHeader {
        hierarchy,
        codes,
        timescale,
        recorded,
        from_sigrok,
        sample_rate,
    } = header;
    let Some(timescale) = timescale else {
        return Err(TraceError::new(
            "it has no $timescale, so its times mean nothing",
            TIMESCALE_HELP,
        ));
    };
    let origin = match (recorded, sample_rate) {
        (Some(recorded), _) => TraceOrigin::Lcdsim(recorded),
        (None, Some(rate)) => TraceOrigin::Analyser(Sampling::stated(rate)),
        (None, None) if from_sigrok => {
            TraceOrigin::Analyser(Sampling::measured(timescale.to_time(1)?))
        }
        (None, None) => TraceOrigin::Simulator(timescale),
    };
    Ok(TraceReader::new(
        "VCD",
        origin,
        hierarchy,
        VcdBody {
            parser,
            codes,
            timescale,
        },
    ))
}

impl VcdHeader {
    fn read(&mut self, parser: &mut VcdParser, overrides: TimeOverrides) -> Result<()> {
        while let Some(VcdDeclaration { keyword, arguments }) = parser.next_declaration()? {
            match &keyword[..] {
                b"$var" => self.variable(&arguments)?,
                b"$scope" => {
                    let is_subprogram = arguments
                        .first()
                        .is_some_and(|kind| kind == b"task" || kind == b"function");
                    let name = join_words(arguments.get(1..).unwrap_or_default());
                    self.hierarchy
                        .enter(name.trim_start_matches('\\'), is_subprogram)?;
                }
                b"$upscope" => self.hierarchy.leave(),
                b"$timescale" if overrides.timescale.is_none() => {
                    let unit = join_words(&arguments);
                    let Ok(timescale) = unit.parse() else {
                        let message = format!("{} is not a timescale", quoted(unit.as_bytes()));
                        return Err(TraceError::new(message, TIMESCALE_HELP));
                    };
                    self.timescale = Some(timescale);
                }
                b"$version" => self.from_sigrok |= join_words(&arguments).contains("sigrok"),
                b"$comment" => self.comment(&join_words(&arguments))?,
                _ => {}
            }
        }
        Ok(())
    }

    fn variable(&mut self, arguments: &[Vec<u8>]) -> Result<()> {
        let [kind, width, code, reference @ ..] = arguments else {
            return Err(malformed_variable(arguments));
        };
        let kind = String::from_utf8_lossy(kind).to_lowercase();
        if kind == "port" {
            let help = "write a plain one: $dumpvars and not $dumpports, or \
                        `vcd add` and not `vcd dumpports`";
            return Err(TraceError::new(
                "this is an extended VCD, which lcdsim does not read",
                help,
            ));
        }
        let width = match String::from_utf8_lossy(width).parse::<u32>() {
            Ok(width) if !reference.is_empty() => width,
            _ => return Err(malformed_variable(arguments)),
        };
        let signal = self.codes.declare(code);
        limits::check_signal_count(self.codes.count() as u64)?;
        if width > 0 && !NEVER_PINS.contains(&kind.as_str()) {
            self.hierarchy
                .declare(&join_words(reference), width as usize, signal)?;
        }
        Ok(())
    }

    fn comment(&mut self, comment: &str) -> Result<()> {
        if let Some(acquisition) = comment.strip_prefix("Acquisition with ") {
            self.from_sigrok = true;
            self.sample_rate = match acquisition.rsplit_once(" at ") {
                Some((_, rate)) => timescale::parse_rate(rate),
                None => None,
            };
        } else if let Some(settings) = comment.strip_prefix("lcdsim ")
            && settings.contains("data_bus=")
        {
            let Some(recorded) = parse_settings(settings) else {
                return Err(TraceError::damaged(
                    "lcdsim's own comment has a value that it never writes",
                ));
            };
            self.recorded = Some(recorded);
        }
        Ok(())
    }
}

fn malformed_variable(arguments: &[Vec<u8>]) -> TraceError {
    let declaration = quoted(&arguments.join(&b' '));
    TraceError::damaged(format!(
        "$var {declaration} lacks a type, width, code or name"
    ))
}

fn parse_flag(value: &str) -> Option<bool> {
    match value {
        "0" => Some(false),
        "1" => Some(true),
        _ => None,
    }
}

/// Reads the settings in the comment of lcdsim's own waveform. Settings that later versions add are
/// ignored.
fn parse_settings(settings: &str) -> Option<RecordingSettings> {
    let mut recorded = RecordingSettings::default();
    for setting in settings.split(' ') {
        let Some((key, value)) = setting.split_once('=') else {
            continue;
        };
        match key {
            "data_bus" if value == "driver" => recorded.data_bus = DataBus::Driver,
            "data_bus" if value == "wire" => recorded.data_bus = DataBus::Wire,
            "data_bus" => return None,
            "powered_for_ps" => recorded.powered_for = Time::from_ps(value.parse().ok()?),
            "sample_period_ps" => recorded.sample_period = Time::from_ps(value.parse().ok()?),
            "follow_busy_flag" => recorded.follow_busy_flag = parse_flag(value)?,
            "screen_at_ps" => recorded.screen_at = Some(Time::from_ps(value.parse().ok()?)),
            "ends_for_good" => recorded.ends_for_good = parse_flag(value)?,
            _ => {}
        }
    }
    Some(recorded)
}

fn join_words(words: &[Vec<u8>]) -> String {
    match String::from_utf8(words.join(&b' ')) {
        Ok(text) => text,
        Err(error) => text::decode(error.as_bytes()),
    }
}
