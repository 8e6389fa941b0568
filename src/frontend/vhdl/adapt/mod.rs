//! Copies of a design that a simulator runs as an FPGA would. Every line keeps its number.

mod bounds;
mod edits;
mod faults;
mod libraries;
mod open_ports;
mod operators;
mod procedures;
mod recurrence;
mod sensitivity;
mod start;
mod synthesis;
mod taps;
mod values;

use std::collections::HashMap;
use std::ops::Range;

use self::edits::{Edits, Purpose};
pub use self::faults::Fault;
use self::faults::Site;
use self::taps::{Holder, Interface};
use super::declare::Generics;
use super::facts::Facts;
use super::file::{File, Text, latin1};
use super::hierarchy::Hierarchy;
use super::library;
use super::library::Library;
use crate::circuit::{BUNDLED_LCD, Design, FileId, SourceLocation};
use crate::error::Error;
use crate::flags::ParamFlag;
use crate::project::Sources;

/// The package in `tb/ghdl/fpga.vhd`.
const FPGA: &str = "work.lcdsim_fpga";

/// Something that was run otherwise than it is written.
#[derive(Clone, Debug)]
pub struct Adaptation {
    pub place: SourceLocation,
    pub message: String,
    pub help: String,
    /// Whether the pins of a real FPGA may differ from the simulated ones because of it.
    pub uncertain: bool,
}

pub struct Adapted {
    /// In the order to analyse them in.
    files: Vec<(FileId, Edits)>,
    /// What is known without running the design.
    pub adaptations: Vec<Adaptation>,
    /// Whether a source uses words as names that VHDL-2008 reserves.
    pub needs_93: bool,
    /// Whether anything but the clock may time the design.
    pub has_delays: bool,
    /// A unit that declares an impure function.
    pub impure: Option<SourceLocation>,
    /// The statements by which a testbench may end its run with a failure that is none.
    pub stops: Vec<SourceLocation>,
    target: Target,
    is_provable: bool,
    sites: Vec<Site>,
    interface: Interface,
    /// One for each unit of the design.
    holders: Vec<Holder>,
}

/// Which of GHDL's jobs the copies are for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Target {
    Simulation,
    /// Synthesis wraps integers and ignores sensitivity lists by itself.
    Synthesis,
}

/// The work on one unit.
struct Pass<'p, 'a> {
    facts: &'p Facts<'a>,
    text: Text<'a>,
    target: Target,
    edits: &'p mut Edits,
    adaptations: &'p mut Vec<Adaptation>,
    sites: &'p mut Vec<Site>,
}

impl Pass<'_, '_> {
    fn tell(&mut self, place: SourceLocation, message: impl Into<String>, help: impl Into<String>) {
        self.adaptations.push(Adaptation {
            place,
            message: message.into(),
            help: help.into(),
            uncertain: false,
        });
    }
}

impl Adapted {
    pub fn new(sources: &Sources, design: &Design, params: &[ParamFlag]) -> Result<Self, Error> {
        Self::for_target(Target::Simulation, sources, design, params)
    }

    /// Copies for `ghdl --synth`, which need none of the harness.
    pub fn for_synthesis(
        sources: &Sources,
        design: &Design,
        params: &[ParamFlag],
    ) -> Result<Self, Error> {
        Self::for_target(Target::Synthesis, sources, design, params)
    }

    fn for_target(
        target: Target,
        sources: &Sources,
        design: &Design,
        params: &[ParamFlag],
    ) -> Result<Self, Error> {
        let parsed = library::parse_all(sources);
        let library = Library::new(sources, &parsed, Some(design.top().place.file));
        let hierarchy = Hierarchy::new(&library, &design.top().name, params)?;
        let units = || hierarchy.files.iter().flat_map(|file| file.units());
        let others = units().filter(|text| library.entity(&text.key()).is_none());
        let packages: Vec<_> = others
            .map(|text| library.read(text, None, &Generics::new()))
            .collect();
        let mut adapted = Self {
            target,
            is_provable: recurrence::is_provable(&hierarchy, &packages),
            files: Vec::new(),
            adaptations: Vec::new(),
            needs_93: hierarchy.files.iter().any(|file| file.needs_93),
            has_delays: hierarchy
                .nodes
                .iter()
                .any(|node| node.body.text.mentions(&["after", "wait"])),
            impure: units()
                .find(|text| text.mentions(&["impure"]))
                .map(|text| text.place(text.name_token())),
            stops: hierarchy
                .nodes
                .iter()
                .filter(|node| node.unit.ports().next().is_none())
                .flat_map(|node| node.body.stops.clone())
                .collect(),
            sites: Vec::new(),
            interface: Interface::new(&hierarchy),
            holders: Holder::all(&hierarchy),
        };
        let mut read = Vec::new();
        for file in &hierarchy.files {
            let mut edits = Edits::new(file.bytes.clone());
            adapted.adaptations.extend(joined_words(file));
            // The bundled LCD is a model, and no part of the FPGA.
            for text in file.units().filter(|text| text.key() != BUNDLED_LCD) {
                let facts = facts_of(text, &library);
                adapted.adapt(&facts, &library, &hierarchy, &mut edits);
                read.push(facts);
            }
            adapted.files.push((file.id, edits));
        }
        adapted.pass_signals_to_procedures(&read);
        if target == Target::Simulation {
            adapted.keep_open_ports(&hierarchy);
        }
        let order: HashMap<_, _> = hierarchy
            .files
            .iter()
            .enumerate()
            .map(|(rank, file)| (file.id, rank))
            .collect();
        adapted.adaptations.sort_by_key(|adaptation| {
            (
                order.get(&adaptation.place.file).copied(),
                adaptation.place.line,
            )
        });
        Ok(adapted)
    }

    fn adapt<'a>(
        &mut self,
        facts: &Facts<'a>,
        library: &Library<'a>,
        hierarchy: &Hierarchy<'a>,
        edits: &mut Edits,
    ) {
        let text = facts.text;
        let node = hierarchy
            .nodes
            .iter()
            .find(|node| node.entity.text.is(&text) || node.body.text.is(&text));
        // A unit that merely shares a file with the design has to compile, and nothing is told about it.
        let mut untold = Vec::new();
        let is_spare = node.is_none() && library.entity(&text.key()).is_some();
        let adaptations = if is_spare {
            &mut untold
        } else {
            &mut self.adaptations
        };
        let mut pass = Pass {
            facts,
            text,
            target: self.target,
            edits,
            adaptations,
            sites: &mut self.sites,
        };

        pass.edits.purpose = Purpose::Needed;
        pass.libraries(library);
        pass.instances(library);
        pass.edits.purpose = Purpose::Faithful;
        if self.target == Target::Synthesis {
            pass.start_values(node, false);
            pass.dont_cares();
            if let Some(node) = node.filter(|_| !text.is_primary()) {
                pass.drive_defaults(node);
                pass.spell_out_latches();
                pass.bypass_components(hierarchy);
            }
            return;
        }
        pass.bounds();
        let is_testbench = node.is_some_and(|node| node.unit.ports().next().is_none());
        pass.start_values(node, is_testbench);
        if !is_testbench {
            pass.dont_cares();
            pass.sensitivity_lists();
        }
        // Under a testbench, a delay may belong to a model of something outside the FPGA.
        if hierarchy.nodes[0].unit.ports().next().is_some() {
            pass.delays();
        }
        if let Some(node) = node.filter(|_| !text.is_primary()) {
            pass.edits.purpose = Purpose::Speed;
            pass.quick_operators(node);
            if self.is_provable {
                pass.edits.purpose = Purpose::Proof;
                pass.witness(node);
            }
        }
        pass.edits.purpose = Purpose::Faithful;
    }

    /// Each file with its text, in the order to analyse them in.
    pub fn copies(&self) -> impl Iterator<Item = (FileId, Vec<u8>)> {
        self.files.iter().map(|(id, edits)| (*id, edits.whole()))
    }

    fn edits(&mut self, file: FileId) -> Option<&mut Edits> {
        self.files
            .iter_mut()
            .find(|(id, _)| *id == file)
            .map(|(_, edits)| edits)
    }

    /// A part of a file, as adapted.
    fn text(&self, file: FileId, range: Range<usize>) -> String {
        let found = self.files.iter().find(|(id, _)| *id == file);
        found
            .map(|(_, edits)| latin1(&edits.text(range)))
            .unwrap_or_default()
    }

    /// A subtype as adapted, less the default that the copy may have added right after it.
    fn subtype(&self, file: FileId, range: Range<usize>) -> String {
        let text = self.text(file, range);
        text.split_once(" := ")
            .map_or(&*text, |(subtype, _)| subtype)
            .to_owned()
    }

    /// Takes out one kind of edit that only saves time. Returns whether there was any.
    pub fn give_up_a_shortcut(&mut self) -> bool {
        [Purpose::Proof, Purpose::Speed].into_iter().any(|purpose| {
            self.files
                .iter_mut()
                .map(|(_, edits)| edits.withdraw(purpose, None))
                .filter(|&changed| changed)
                .count()
                > 0
        })
    }

    /// Goes back to the source's own text on a line, or everywhere. Returns whether that changed anything.
    pub fn withdraw(&mut self, place: Option<SourceLocation>) -> bool {
        let files = self
            .files
            .iter_mut()
            .filter(|(id, _)| place.is_none_or(|place| place.file == *id));
        files
            .map(|(_, edits)| edits.withdraw(Purpose::Faithful, place.map(|place| place.line)))
            .filter(|&changed| changed)
            .count()
            > 0
    }
}

/// An edit serves every instance of a unit, so it must not depend on the generics' values.
fn facts_of<'a>(text: Text<'a>, library: &Library<'a>) -> Facts<'a> {
    let defaults = Generics::new();
    let own_primary = || {
        text.file
            .units()
            .find(|unit| unit.is_primary() && unit.key() == text.key())
    };
    let primary = own_primary()
        .or_else(|| library.primary(&text.key()))
        .filter(|_| !text.is_primary());
    let primary = primary.map(|primary| library.read(primary, None, &defaults));
    library.read(
        text,
        primary.as_ref().map(|primary| &primary.scope),
        &defaults,
    )
}

fn joined_words(file: &File) -> Option<Adaptation> {
    let ((line, spelled), others) = file.joined_words.split_first()?;
    let others = if others.is_empty() {
        String::new()
    } else {
        format!(", here and in {} more places", others.len())
    };
    Some(Adaptation {
        place: SourceLocation {
            file: file.id,
            line: *line,
        },
        message: format!("`{spelled}` has no space after its number{others}; one was added"),
        help: "VHDL needs the space, as in `1 us`, although some FPGA tools do without".into(),
        uncertain: false,
    })
}
