//! What GHDL has to tell besides the pins: how a run ended, and which values were out of bounds.

use std::path::PathBuf;
use std::process::ExitStatus;

use super::remarks::RemarkTable;
use crate::circuit::Remark;
use crate::error::Error;
use crate::frontend::vhdl::Adapted;
use crate::model::Time;
use crate::project::Sources;
use crate::sim::program::Watcher;
use crate::tools::last_lines;

/// Marks the lines of GHDL's output that say nothing about why it stopped.
const NOISE: [&str; 7] = [
    " note):",
    ":warning:",
    "in process .",
    "from: process ",
    "instance: .",
    ": assertion failed",
    ": simulation failed",
];

pub(crate) struct RunWatcher {
    remarks: RemarkTable,
    folder: PathBuf,
    /// The path of each adapted copy, and the path of the user's file that it was made from.
    paths: Vec<(String, String)>,
}

impl RunWatcher {
    pub(crate) fn new(sources: &Sources, adapted: &Adapted) -> Self {
        let mut paths = Vec::new();
        for file in sources.files() {
            paths.push((file.staged.clone(), file.path.display().to_string()));
        }
        Self {
            remarks: RemarkTable::new(sources, adapted),
            folder: sources.folder().into(),
            paths,
        }
    }

    /// The lines of `output` that say why GHDL stopped, with the user's paths.
    fn reason_for_stop(&self, output: &str) -> String {
        let lines: Vec<_> = output
            .lines()
            .filter(|line| !NOISE.iter().any(|noise| line.contains(noise)))
            .map(without_severity)
            .collect();
        let mut reason = lines.join("\n");
        for (staged, original) in &self.paths {
            reason = reason.replace(staged, original);
        }
        reason
    }
}

impl Watcher for RunWatcher {
    fn ended(&self, status: ExitStatus, output: &str) -> Result<Option<u64>, Error> {
        // Whatever the design prints, GHDL has the last line. It exits with 0 after `std.env.finish`
        // and `std.env.stop`, and also at its limit of delta cycles.
        let last_line = output.lines().next_back().unwrap_or_default();
        if status.success() && !reached_delta_limit(output) {
            return Ok(time_in(last_line));
        }
        let signal = match status.code() {
            Some(_) => String::new(),
            None => format!(" ({status})"),
        };
        let reason = last_lines(&self.reason_for_stop(output));
        Err(Error::new(
            format!("GHDL stopped the simulation{signal}:\n{reason}"),
            help_for_stop(output),
        ))
    }

    fn remarks(&self, stem: &str, end: u64) -> Vec<Remark> {
        let notes =
            std::fs::read_to_string(self.folder.join(format!("{stem}.notes"))).unwrap_or_default();
        let mut remarks = self.remarks.of_notes(notes.split_inclusive('\n'), end);
        remarks.extend(self.remarks.known_beforehand());
        remarks
    }
}

fn reached_delta_limit(output: &str) -> bool {
    let last_word = output.split_ascii_whitespace().next_back();
    last_word.is_some_and(|word| word.starts_with("--stop-delta="))
}

fn help_for_stop(output: &str) -> &'static str {
    if reached_delta_limit(output) {
        "look for a combinational loop: a signal that depends on itself with no clock edge between"
    } else if output.contains("failure):") {
        "a failed assertion is never a pass; end a testbench with `std.env.finish`, or an \
         `assert false` outside any `if`"
    } else if output.contains("overflow") {
        "an integer has only 32 bits; count in `unsigned`, or start the count again in time"
    } else if output.contains("bound check") || output.contains("out of bounds") {
        "on that line, a value is outside its range or two vectors differ in length"
    } else {
        "mend what GHDL names"
    }
}

/// The text after a line's severity label, or the whole line if it has none.
fn without_severity(line: &str) -> &str {
    for label in [":error: ", ":info: "] {
        if let Some((_, text)) = line.split_once(label) {
            return text;
        }
    }
    line
}

/// The time after the last `@`, such as `@1500us`.
fn time_in(text: &str) -> Option<u64> {
    let stamp = text.rsplit_once('@')?.1.split([':', ' ']).next()?;
    if let Some(femtoseconds) = stamp.strip_suffix("fs") {
        return Some(femtoseconds.parse::<u64>().ok()? / 1000);
    }
    let time: Time = stamp.replace("sec", "s").parse().ok()?;
    Some(time.as_ps())
}
