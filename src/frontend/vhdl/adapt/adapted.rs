//! The adapted copies of a design, and what the code that runs GHDL asks of them.

use std::ops::Range;

use super::adaptation::Adaptation;
use super::edits::{EditPurpose, FileEdits};
use super::faults::{CheckKind, CheckSite};
use super::markers::{self, SynthesisFacts};
use super::taps::{self, ArchitectureTaps, InnerNet};
use super::top::{TopInterface, TopPort};
use crate::circuit::{FileId, SourceLocation};
use crate::error::Error;
use crate::frontend::vhdl::file::latin1;

/// A design's source files, with the edits that make GHDL run them as an FPGA would.
pub struct Adapted {
    /// The files in analysis order.
    pub(super) files: Vec<(FileId, FileEdits)>,
    /// The adaptations that are known without running the design.
    pub adaptations: Vec<Adaptation>,
    /// Whether a source uses words as names that VHDL-2008 reserves.
    pub needs_93: bool,
    /// Whether anything but the clock may time the design.
    pub has_delays: bool,
    pub synthesis: SynthesisFacts,
    /// The run-time checks, indexed by the `site` of a fault.
    pub sites: Vec<CheckSite>,
    pub(super) top: TopInterface,
    /// One entry for each unit of the design.
    pub(super) taps: Vec<ArchitectureTaps>,
}

impl Adapted {
    /// Each file with its text, in analysis order.
    pub fn copies(&self) -> impl Iterator<Item = (FileId, Vec<u8>)> {
        self.files.iter().map(|(id, edits)| (*id, edits.whole()))
    }

    /// Withdraws one kind of edit that only saves time. Returns whether there was any.
    pub fn withdraw_speedup(&mut self) -> bool {
        self.withdraw_edits(EditPurpose::Recurrence, None)
            || self.withdraw_edits(EditPurpose::Speed, None)
    }

    /// Withdraws the edits that imitate an FPGA, on one line or everywhere. Returns whether there
    /// were any.
    pub fn withdraw(&mut self, location: Option<SourceLocation>) -> bool {
        self.withdraw_edits(EditPurpose::MatchFpga, location)
    }

    fn withdraw_edits(&mut self, purpose: EditPurpose, location: Option<SourceLocation>) -> bool {
        let line = location.map(|location| location.line);
        let mut changed = false;
        for (id, edits) in &mut self.files {
            if location.is_none_or(|location| location.file == *id) {
                changed |= edits.withdraw(purpose, line);
            }
        }
        changed
    }

    /// Makes the edits that answer a complaint of GHDL's synthesis. Returns whether there were any.
    pub fn apply_remedy(&mut self, location: SourceLocation) -> bool {
        let mut has_any = false;
        for (_, edits) in &mut self.files {
            has_any |= edits.apply_remedy(location);
        }
        has_any
    }

    /// Makes `net` show in the netlist, by a marker with this number.
    pub fn mark_for_netlist(&mut self, net: &InnerNet, number: usize) {
        let (marker, name) = (format!("{}{number}", markers::TAP), &net.name);
        let statement = format!(
            "{marker}_block : block signal {marker} : boolean; \
             begin {marker} <= {name} = {name}; end block;"
        );
        self.add_statement(net.unit, &statement);
    }

    /// The check to report when the LCD takes a `'-'`, if one can be copied to its pins.
    pub fn dont_care_site(&self) -> Option<usize> {
        self.sites
            .iter()
            .position(|site| matches!(site.kind, CheckKind::DontCareSent))
    }

    /// The top's library and use clauses.
    pub fn top_context(&self) -> String {
        self.top
            .context
            .iter()
            .map(|range| self.text(self.top.file, range.clone()) + "\n")
            .collect()
    }

    /// The name, subtype and value of each of the top's generics.
    pub fn top_generics(&self) -> &[(String, String, String)] {
        &self.top.generics
    }

    pub fn top_ports(&self) -> Vec<TopPort> {
        let mut ports = Vec::new();
        for (object, range) in &self.top.ports {
            ports.push(TopPort {
                name: object.name.clone(),
                kind: object.kind.clone(),
                subtype: self.subtype(self.top.file, range.clone()),
            });
        }
        ports
    }

    /// The net at `path`, whose scopes are joined with dots.
    pub fn net(&self, path: &str) -> Result<InnerNet, Error> {
        taps::find_net(&self.taps, path)
    }

    /// Adds a concurrent statement, which must be on one line, to a unit's architecture.
    pub fn add_statement(&mut self, unit: usize, statement: &str) {
        let ArchitectureTaps { file, end, .. } = self.taps[unit];
        if let Some(edits) = self.edits(file) {
            edits.purpose = EditPurpose::Required;
            edits.insert(end, format!("{statement} "));
        }
    }

    pub(super) fn edits(&mut self, file: FileId) -> Option<&mut FileEdits> {
        let (_, edits) = self.files.iter_mut().find(|(id, _)| *id == file)?;
        Some(edits)
    }

    /// A part of a file, as adapted.
    pub(super) fn text(&self, file: FileId, range: Range<usize>) -> String {
        match self.files.iter().find(|(id, _)| *id == file) {
            Some((_, edits)) => latin1(&edits.text(range)),
            None => String::new(),
        }
    }

    /// A subtype as adapted, without the initial value that the copy may have added right after it.
    pub(super) fn subtype(&self, file: FileId, range: Range<usize>) -> String {
        let mut text = self.text(file, range);
        if let Some(end) = text.find(" := ") {
            text.truncate(end);
        }
        text
    }
}
