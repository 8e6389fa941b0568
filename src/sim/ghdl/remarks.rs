//! Words what was adapted in a VHDL design, whether its source is run or its netlist.

use std::collections::HashSet;

use crate::circuit::Remark;
use crate::frontend::vhdl::{Adaptation, Adapted, BoundsFault, CheckSite};
use crate::project::Sources;

pub(crate) struct RemarkTable {
    adaptations: Vec<Adaptation>,
    sites: Vec<CheckSite>,
    /// The user's path for each file, by its number.
    paths: Vec<String>,
}

impl RemarkTable {
    pub(crate) fn new(sources: &Sources, adapted: &Adapted) -> Self {
        let files = sources.files().iter();
        Self {
            adaptations: adapted.adaptations.clone(),
            sites: adapted.sites.clone(),
            paths: files.map(|file| file.path.display().to_string()).collect(),
        }
    }

    /// The remarks that need no run.
    pub(crate) fn known_beforehand(&self) -> Vec<Remark> {
        self.remarks(self.adaptations.iter().map(|it| (it.clone(), None)))
    }

    /// The remarks for the faults up to `end` in the log's `lines`, each with its line break.
    pub(crate) fn of_notes<'l>(
        &self,
        lines: impl Iterator<Item = &'l str>,
        end: u64,
    ) -> Vec<Remark> {
        let mut adaptations = Vec::new();
        for line in lines {
            // The simulator may have run past the end, and been stopped in the middle of a line.
            if line.ends_with('\n')
                && let Some((time, fault)) = parse_note(line)
                && time <= end
                && let Some(site) = self.sites.get(fault.site)
            {
                adaptations.push((site.explain(fault), Some(time)));
            }
        }
        self.remarks(adaptations.into_iter())
    }

    fn remarks(&self, adaptations: impl Iterator<Item = (Adaptation, Option<u64>)>) -> Vec<Remark> {
        let mut seen = HashSet::new();
        let mut remarks = Vec::new();
        for (adaptation, time) in adaptations {
            if !seen.insert((adaptation.location, adaptation.message.clone())) {
                continue;
            }
            let path = &self.paths[adaptation.location.file.0];
            let location = format!("{path}:{}", adaptation.location.line);
            let mut caveat = None;
            if adaptation.uncertain {
                caveat = Some(format!("an FPGA may behave otherwise at {location}"));
            }
            remarks.push(Remark {
                location: Some(location),
                time,
                message: adaptation.message,
                help: adaptation.help,
                caveat,
            });
        }
        remarks
    }
}

/// Reads a line that `tb/ghdl/fpga.vhd` logs: `TIME SITE VALUE LOW HIGH TAKEN`.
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
