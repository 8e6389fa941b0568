//! What the reader of each format takes and gives.

use super::error::Result;
use super::hierarchy::SignalHierarchy;
use super::origin::TraceOrigin;
use super::sink::{PinSink, TraceEnd};
use super::timescale::Timescale;
use crate::model::Frequency;

/// What the user says about a file's times, in place of what the file says.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TimeOverrides {
    pub timescale: Option<Timescale>,
    pub sample_rate: Option<Frequency>,
}

/// Reads the part of a file that follows its declarations.
pub(super) trait ChangeReader {
    /// Gives `sink` the values of the signals that it asks for, in order of time.
    fn stream(&mut self, sink: &mut PinSink) -> Result<TraceEnd>;
}

/// A file's declarations, and the reader for the rest of the file.
pub(super) struct TraceReader {
    /// The format's name in the report.
    pub format: &'static str,
    pub origin: TraceOrigin,
    pub hierarchy: SignalHierarchy,
    pub changes: Box<dyn ChangeReader>,
    /// What the reader had to assume.
    pub caveats: Vec<String>,
}

impl TraceReader {
    pub(super) fn new(
        format: &'static str,
        origin: TraceOrigin,
        hierarchy: SignalHierarchy,
        changes: impl ChangeReader + 'static,
    ) -> Self {
        Self {
            format,
            origin,
            hierarchy,
            changes: Box::new(changes),
            caveats: Vec::new(),
        }
    }
}
