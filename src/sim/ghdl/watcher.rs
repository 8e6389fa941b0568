//! What GHDL has to tell besides the pins: how a run ended, and which values were out of bounds.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::process::ExitStatus;

use super::messages::Message;
use crate::circuit::{FileId, SourceLocation};
use crate::error::Error;
use crate::frontend::vhdl::{Adaptation, Adapted, BoundsFault};
use crate::model::Time;
use crate::project::Sources;
use crate::sim::program::{Remark, Watcher};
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
    adapted: Adapted,
    folder: PathBuf,
    /// The copy's path and the user's.
    paths: HashMap<FileId, (String, String)>,
}

impl RunWatcher {
    pub(crate) fn new(sources: &Sources, adapted: Adapted) -> Self {
        let paths = |(id, _)| {
            (
                id,
                (
                    sources.file(id).staged.clone(),
                    sources.file(id).path.display().to_string(),
                ),
            )
        };
        Self {
            paths: adapted.copies().map(paths).collect(),
            folder: sources.folder().into(),
            adapted,
        }
    }

    fn remark(&self, adaptation: Adaptation, time: Option<u64>) -> Remark {
        let Adaptation {
            location,
            message,
            help,
            uncertain,
        } = adaptation;
        let location = self
            .paths
            .get(&location.file)
            .map(|(_, path)| format!("{path}:{}", location.line));
        let caveat = location
            .as_ref()
            .filter(|_| uncertain)
            .map(|location| format!("an FPGA may behave otherwise at {location}"));
        Remark {
            location: location,
            time,
            message,
            help,
            caveat,
        }
    }

    /// The time of an `assert false` by which a testbench ends its run.
    fn planned_stop(&self, line: &str) -> Option<u64> {
        let Message {
            origin: Some((file, line)),
            text,
        } = Message::parse(line)
        else {
            return None;
        };
        let (&file, _) = self
            .paths
            .iter()
            .find(|(_, (staged, _))| file.ends_with(staged))?;
        let is_stop = text.contains(" failure):")
            && self.adapted.stops.contains(&SourceLocation { file, line });
        time_in(&text).filter(|_| is_stop)
    }
}

impl Watcher for RunWatcher {
    fn ended(&self, status: ExitStatus, output: &str) -> Result<Option<u64>, Error> {
        let last = |start: &str| output.lines().rfind(|line| line.starts_with(start));
        if let Some(time) = output.lines().find_map(|line| self.planned_stop(line)) {
            return Ok(Some(time));
        }
        let is_loop = output.contains("--stop-delta");
        // `std.env.stop` and `std.env.finish`, unless they were given a status of failure.
        let finished = last("simulation finished")
            .or(last("simulation stopped"))
            .filter(|_| !is_loop);
        if let Some(line) =
            finished.filter(|line| !line.contains("with status") || line.ends_with("with status 0"))
        {
            return Ok(time_in(line));
        }
        let help = match output {
            _ if is_loop => {
                "look for a combinational loop: a signal that depends on itself with no clock edge between"
            }
            _ if output.contains("failure):") => {
                "a failed assertion is never a pass; end a testbench with `std.env.finish`, or an `assert false` outside any `if`"
            }
            _ if output.contains("overflow") => {
                "an integer has only 32 bits; count in `unsigned`, or start the count again in time"
            }
            _ if output.contains("bound check") || output.contains("out of bounds") => {
                "on that line, a value is outside its range or two vectors differ in length"
            }
            _ => "mend what GHDL names",
        };
        let said = output
            .lines()
            .filter(|line| !NOISE.iter().any(|noise| line.contains(noise)));
        let said = said.map(|line| {
            line.split_once(":error: ")
                .or(line.split_once(":info: "))
                .map_or(line, |(_, text)| text)
        });
        let said = said.collect::<Vec<_>>().join("\n");
        let said = self
            .paths
            .values()
            .fold(said, |said, (staged, path)| said.replace(staged, path));
        let how = if status.code().is_some() {
            String::new()
        } else {
            format!(" ({status})")
        };
        Err(Error::new(
            format!("GHDL stopped the simulation{how}:\n{}", last_lines(&said)),
            help,
        ))
    }

    fn remarks(&self, stem: &str, end: u64) -> Vec<Remark> {
        let notes =
            std::fs::read_to_string(self.folder.join(format!("{stem}.notes"))).unwrap_or_default();
        // The simulator may have run past the end, and been stopped in the middle of a line.
        let lines = notes
            .split_inclusive('\n')
            .filter(|line| line.ends_with('\n'));
        let faults = lines
            .filter_map(parse_note)
            .filter(|&(time, _)| time <= end);
        let found =
            faults.filter_map(|(time, fault)| Some((self.adapted.explain(fault)?, Some(time))));
        let known = self
            .adapted
            .adaptations
            .iter()
            .map(|adaptation| (adaptation.clone(), None));
        let mut told = HashSet::new();
        let distinct = found.chain(known).filter(|(adaptation, _)| {
            told.insert((adaptation.location, adaptation.message.clone()))
        });
        distinct
            .map(|(adaptation, time)| self.remark(adaptation, time))
            .collect()
    }
}

/// `TIME SITE VALUE LOW HIGH TAKEN`.
fn parse_note(line: &str) -> Option<(u64, BoundsFault)> {
    let numbers = line
        .split_whitespace()
        .map(|word| word.parse().ok())
        .collect::<Option<Vec<i64>>>()?;
    let [time, site, value, low, high, taken] = numbers.try_into().ok()?;
    Some((
        time.try_into().ok()?,
        BoundsFault {
            site: site.try_into().ok()?,
            value,
            low,
            high,
            taken,
        },
    ))
}

/// The time after the first `@`, such as `@1500us`.
fn time_in(text: &str) -> Option<u64> {
    let stamp = text.split_once('@')?.1.split([':', ' ']).next()?;
    match stamp.strip_suffix("fs") {
        Some(femtoseconds) => femtoseconds.parse::<u64>().ok().map(|fs| fs / 1000),
        None => stamp
            .replace("sec", "s")
            .parse::<Time>()
            .ok()
            .map(Time::as_ps),
    }
}
