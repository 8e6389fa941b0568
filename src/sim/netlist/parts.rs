//! The netlists of a mixed design's VHDL parts, as one text with one watcher.
//!
//! Nothing runs the source of such a design, so a part that has no netlist is an error.

use std::process::ExitStatus;
use std::sync::Arc;

use super::verilog_of;
use super::watcher::{NOTE_WORD, STOP_WORD};
use crate::circuit::Remark;
use crate::error::Error;
use crate::infer::MixedPlan;
use crate::sim::job::VerilogNetlist;
use crate::sim::program::Watcher;
use crate::tools::{Cancellation, last_lines};

const HELP: &str = "a mixed design runs only as netlists. Change that line, or judge the VHDL by \
    itself with --top and --sim ghdl";

/// Followed by a part's number and a space, starts each line that the part prints.
const PART_WORD: &str = "lcdsim_of_part_";

pub(crate) fn netlists_of_parts(
    mixed: &MixedPlan,
    cancellation: &Cancellation,
) -> Result<VerilogNetlist, Error> {
    let (mut text, mut files, mut ports, mut caveat) =
        (String::new(), Vec::new(), Vec::new(), None);
    let mut watchers = Vec::new();
    for (number, part) in mixed.parts.iter().enumerate() {
        let netlist = verilog_of(part, cancellation);
        cancellation.check()?;
        let mut netlist = netlist.map_err(with_own_help)?;
        for word in [NOTE_WORD, STOP_WORD] {
            let (plain, marked) = (
                format!("$display(\"{word}"),
                format!("$display(\"{PART_WORD}{number} {word}"),
            );
            netlist.text = netlist.text.replace(&plain, &marked);
        }
        for (name, contents) in netlist.files {
            let own = format!("part_{number}_{name}");
            netlist.text = netlist
                .text
                .replace(&format!("\"{name}\""), &format!("\"{own}\""));
            files.push((own, contents));
        }
        text += &netlist.text;
        if part.outputs_of_inner_part().is_none() {
            ports = netlist.ports;
        }
        caveat = caveat.or(netlist.caveat);
        watchers.push(netlist.watcher);
    }
    let mut paths = Vec::new();
    for file in mixed
        .parts
        .iter()
        .take(1)
        .flat_map(|part| part.sources.files())
    {
        paths.push((file.staged.clone(), file.path.display().to_string()));
    }
    Ok(VerilogNetlist {
        text,
        files,
        ports,
        watcher: Arc::new(PartsWatcher { watchers, paths }),
        caveat,
    })
}

/// The usual help is to let GHDL run the source.
fn with_own_help(mut error: Error) -> Error {
    if error.help.contains("--sim") {
        error.help = HELP.into();
    }
    error
}

struct PartsWatcher {
    watchers: Vec<Arc<dyn Watcher + Send + Sync>>,
    /// Each staged copy's name, with the user's path.
    paths: Vec<(String, String)>,
}

/// The lines of `output` that one part has printed, without their mark.
fn printed_by(part: usize, output: &str) -> String {
    let mark = format!("{PART_WORD}{part} ");
    let lines = output.split_inclusive('\n');
    lines
        .filter_map(|line| Some(line.split_once(&mark)?.1))
        .collect()
}

fn printed_by_verilog(output: &str) -> String {
    let lines = output.split_inclusive('\n');
    lines
        .map(|line| line.split(PART_WORD).next().unwrap_or(line))
        .collect()
}

impl Watcher for PartsWatcher {
    fn ended(&self, status: ExitStatus, output: &str) -> Result<Option<u64>, Error> {
        for (part, watcher) in self.watchers.iter().enumerate() {
            if let Err(mut stop) = watcher.ended(ExitStatus::default(), &printed_by(part, output)) {
                stop.message = format!("the netlist of this VHDL cannot go on: {}", stop.message);
                return Err(with_own_help(stop));
            }
        }
        if status.success() {
            return Ok(None);
        }
        let mut printed = last_lines(&printed_by_verilog(output));
        for (staged, path) in &self.paths {
            // Verilator gives some places without their folder.
            let name = staged.trim_start_matches("src/");
            printed = printed.replace(staged, name).replace(name, path);
        }
        Err(Error::new(
            format!("the simulation stopped with an error; it last printed:\n{printed}"),
            "$fatal, $stop, a failed assertion and a loop of logic that does not settle are never a pass",
        ))
    }

    fn take_printed_remarks(&self, output: &mut String, end: u64) -> Vec<Remark> {
        let mut remarks = Vec::new();
        for (part, watcher) in self.watchers.iter().enumerate() {
            remarks.extend(watcher.take_printed_remarks(&mut printed_by(part, output), end));
        }
        *output = printed_by_verilog(output);
        without_repeats(remarks)
    }

    fn remarks(&self, stem: &str, end: u64) -> Vec<Remark> {
        let all = self.watchers.iter().flat_map(|it| it.remarks(stem, end));
        without_repeats(all.collect())
    }
}

/// Two parts may hold the same entity.
fn without_repeats(mut remarks: Vec<Remark>) -> Vec<Remark> {
    let mut seen = std::collections::HashSet::new();
    remarks.retain(|it| seen.insert((it.location.clone(), it.message.clone())));
    remarks
}
