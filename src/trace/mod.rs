//! Recorded waveforms as a source of pin changes.
//!
//! Each format's reader first fills a catalogue of signals. Once the pins are found there, it streams their changes into a feed, which
//! passes them to the judge. No reader keeps more than a block of the file.

mod binary;
mod catalogue;
mod csv;
mod error;
mod feed;
mod format;
mod fst;
mod ghw;
mod input;
mod limits;
mod origin;
mod sigrok;
mod tick;
mod vcd;

use std::path::Path;

use self::catalogue::Catalogue;
use self::error::Result;
use self::feed::{Ending, Feed};
use self::format::Format;
use self::input::Input;
use self::origin::{Origin, Sampling};
pub(crate) use self::tick::Tick;
use crate::check::{Judge, Options, Outcome};
use crate::flags::PinFlag;
use crate::model::{Frequency, Setup};

/// What the user says about a file's times, in place of what the file says.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hints {
    pub timescale: Option<Tick>,
    pub sample_rate: Option<Frequency>,
}

/// The part of a file after its declarations.
trait Changes {
    /// Gives `feed` the values of its channels, in order of time.
    fn stream(&mut self, feed: &mut Feed) -> Result<Ending>;
}

/// A file whose declarations have been read.
pub(crate) struct Trace {
    name: String,
    format: &'static str,
    origin: Origin,
    catalogue: Catalogue,
    changes: Box<dyn Changes>,
    /// What the reader had to assume.
    caveats: Vec<String>,
}

impl Trace {
    fn new(
        format: &'static str,
        origin: Origin,
        catalogue: Catalogue,
        changes: impl Changes + 'static,
    ) -> Self {
        Self {
            name: String::new(),
            format,
            origin,
            catalogue,
            changes: Box::new(changes),
            caveats: Vec::new(),
        }
    }

    pub(crate) fn open(path: &Path, hints: Hints) -> Result<Self> {
        let name = path.display().to_string();
        let opened = Input::open(path).and_then(|input| match Format::of(&input, path)? {
            Format::Vcd => vcd::open(input.text(), hints),
            Format::Fst => fst::open(path, hints),
            Format::Ghw => ghw::open(input, hints),
            Format::Sigrok => sigrok::open(path, hints),
            Format::Csv => csv::open(path, hints),
        });
        let trace = opened.map_err(|error| error.in_file(&name))?;
        let origin = hints
            .sample_rate
            .map_or(trace.origin, |rate| Origin::Analyser(Sampling::given(rate)));
        Ok(Self {
            name,
            origin,
            ..trace
        })
    }

    /// The LCD that this kind of file stands for, before the user's flags.
    pub(crate) fn setup(&self) -> Setup {
        self.origin.setup()
    }

    pub(crate) fn judge(self, pins: &[PinFlag], options: Options) -> Result<Outcome> {
        let Self {
            name,
            format,
            origin,
            catalogue,
            mut changes,
            caveats,
        } = self;
        let (taps, inferences) = catalogue
            .find_pins(pins)
            .map_err(|error| error.in_file(&name))?;
        drop(catalogue);
        let mut feed = Feed::new(Judge::new(origin.options(options)), taps);
        let ending = changes
            .stream(&mut feed)
            .map_err(|error| error.in_file(&name))?;
        let mut outcome = feed.finish(ending, matches!(origin, Origin::Simulator(_)));
        outcome.context.subject = format!("{name} ({format})");
        outcome.context.inferred.extend(inferences);
        outcome.context.caveats.extend(caveats);
        origin.explain(&outcome.options.setup, &mut outcome.context);
        Ok(outcome)
    }
}
