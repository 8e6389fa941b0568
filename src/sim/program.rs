//! What a simulator makes of a design: a program that speaks the [protocol](super::protocol).

use std::path::{Path, PathBuf};
use std::process::ExitStatus;
use std::sync::Arc;

use super::cache::Entry;
use crate::circuit::Remark;
use crate::error::Error;
use crate::tools::Tool;

/// A built design, which may be started several times at once.
pub(crate) struct Program {
    pub tool: Tool,
    /// In `tool`, a two-state simulator takes each X as 0. If the design has any, these take them as
    /// other values, the first as all ones.
    pub tools_with_other_unknowns: Vec<Tool>,
    /// The program's last argument is this flag followed by the link's stem.
    pub link_flag: &'static str,
    /// The working directory, which also holds the link's files.
    pub folder: PathBuf,
    /// Whether what a device drives can reach the design.
    pub can_answer: bool,
    /// The simulator's release, such as `5.006`.
    pub version: Option<String>,
    /// Whether delays move the pins too, and not the clock alone.
    pub has_delays: bool,
    /// Assumptions that the verdict rests on.
    pub caveats: Vec<String>,
    pub watcher: Option<Arc<dyn Watcher + Send + Sync>>,
    /// Keeps `tool` from being dropped from the cache.
    pub cached: Option<Entry>,
}

impl Program {
    pub(crate) fn new(tool: Tool, link_flag: &'static str, folder: &Path) -> Self {
        let folder = folder.to_owned();
        Self {
            tool,
            tools_with_other_unknowns: Vec::new(),
            link_flag,
            folder,
            can_answer: true,
            version: None,
            has_delays: false,
            caveats: Vec::new(),
            watcher: None,
            cached: None,
        }
    }
}

/// Reads the output of a simulator that has more to tell than the link carries. Times are the
/// simulator's own, in picoseconds.
pub(crate) trait Watcher {
    /// Judges a simulator that has exited with no `F` message. A normal end gives its time, if that
    /// was printed.
    fn ended(&self, status: ExitStatus, output: &str) -> Result<Option<u64>, Error>;

    /// Takes the lines that tell of an adaptation out of `output`, and returns those up to `end`.
    /// They come before the other [`Self::remarks`].
    fn take_printed_remarks(&self, _output: &mut String, _end: u64) -> Vec<Remark> {
        Vec::new()
    }

    /// What was adapted in the run on the link `stem`, up to `end`.
    fn remarks(&self, stem: &str, end: u64) -> Vec<Remark>;
}
