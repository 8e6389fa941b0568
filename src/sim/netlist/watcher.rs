//! Reads what a netlist prints: the faults that it notes, and why it stops.

use std::process::ExitStatus;

use crate::circuit::Remark;
use crate::error::Error;
use crate::sim::ghdl::RemarkTable;
use crate::sim::program::Watcher;

/// Starts a line that goes on as those which `tb/ghdl/fpga.vhd` logs.
pub(super) const NOTE_WORD: &str = "lcdsim_note";
/// Starts a line that goes on with the number of a stop.
pub(super) const STOP_WORD: &str = "lcdsim_stop";

pub(super) struct NetlistWatcher {
    pub remarks: RemarkTable,
    /// The error for each stop, by its number.
    pub stops: Vec<Error>,
}

impl Watcher for NetlistWatcher {
    fn ended(&self, status: ExitStatus, output: &str) -> Result<Option<u64>, Error> {
        for line in output.lines() {
            if let Some(number) = line.strip_prefix(STOP_WORD)
                && let Ok(number) = number.trim().parse::<usize>()
                && let Some(stop) = self.stops.get(number)
            {
                return Err(stop.clone());
            }
        }
        if status.success() {
            return Ok(None);
        } else if output.contains("converge") {
            return Err(stop_error("a loop of logic does not settle"));
        }
        Err(stop_error(&format!("its simulation failed ({status})")))
    }

    fn take_printed_remarks(&self, output: &mut String, end: u64) -> Vec<Remark> {
        let printed = std::mem::take(output);
        let lines = printed.split_inclusive('\n');
        let notes = lines.filter_map(|line| line.strip_prefix(NOTE_WORD));
        self.remarks.of_notes(notes, end)
    }

    fn remarks(&self, _stem: &str, _end: u64) -> Vec<Remark> {
        self.remarks.known_beforehand()
    }
}

pub(super) fn stop_error(why: &str) -> Error {
    Error::new(why, "--sim ghdl runs the source itself")
}
