//! Opens a trace with the reader for its format, and judges it.

use std::path::Path;

use super::error::Result;
use super::format::TraceFormat;
use super::input::TraceInput;
use super::origin::{Sampling, TraceOrigin};
use super::reader::{TimeOverrides, TraceReader};
use super::sink::PinSink;
use super::{csv, fst, ghw, sigrok, vcd};
use crate::check::{Context, Judge, Options, Outcome};
use crate::flags::PinFlag;
use crate::model::Setup;

/// A waveform file whose declarations have been read.
pub(crate) struct TraceFile {
    name: String,
    reader: TraceReader,
}

impl TraceFile {
    pub(crate) fn open(path: &Path, overrides: TimeOverrides) -> Result<Self> {
        let name = path.display().to_string();
        let mut reader = open_reader(path, overrides).map_err(|error| error.in_file(&name))?;
        if let Some(rate) = overrides.sample_rate {
            reader.origin = TraceOrigin::Analyser(Sampling::from_flag(rate));
        }
        Ok(Self { name, reader })
    }

    /// The LCD that this kind of file stands for, before the user's flags.
    pub(crate) fn setup(&self) -> Setup {
        self.reader.origin.setup()
    }

    /// Returns the judge's outcome, and what reading the file adds to the report.
    pub(crate) fn judge(self, pins: &[PinFlag], options: Options) -> Result<(Outcome, Context)> {
        let Self { name, reader } = self;
        let TraceReader {
            format,
            origin,
            hierarchy,
            mut changes,
            caveats: reader_caveats,
        } = reader;
        let (pin_sources, mut inferred) = hierarchy
            .find_pins(pins)
            .map_err(|error| error.in_file(&name))?;
        // The names can be large, and streaming does not need them.
        drop(hierarchy);

        let mut sink = PinSink::new(Judge::new(origin.options(options)), pin_sources);
        let trace_end = changes
            .stream(&mut sink)
            .map_err(|error| error.in_file(&name))?;
        let from_power_on = matches!(origin, TraceOrigin::Simulator(_));
        let (outcome, incomplete_caveat) = sink.finish(trace_end, from_power_on);

        inferred.extend(origin.inferences(outcome.setup()));
        let mut caveats = Vec::new();
        caveats.extend(incomplete_caveat);
        caveats.extend(reader_caveats);
        caveats.extend(origin.caveat());
        let context = Context {
            subject: format!("{name} ({format})"),
            inferred,
            caveats,
            ..Context::default()
        };
        Ok((outcome, context))
    }
}

fn open_reader(path: &Path, overrides: TimeOverrides) -> Result<TraceReader> {
    let input = TraceInput::open(path)?;
    match TraceFormat::detect(&input, path)? {
        TraceFormat::Vcd => vcd::open(input.text(), overrides),
        TraceFormat::Fst => fst::open(path, overrides),
        TraceFormat::Ghw => ghw::open(input, overrides),
        TraceFormat::Sigrok => sigrok::open(path, overrides),
        TraceFormat::Csv => csv::open(path, overrides),
    }
}
