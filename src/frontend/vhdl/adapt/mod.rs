//! Makes copies of a design that GHDL runs as an FPGA would. Every line keeps its number, so GHDL's
//! messages point at the user's own lines.
//!
//! [`Adapted::new`] reads the facts of each design unit and gives them to a `UnitAdapter` (`unit`).
//! Each of these files adds one kind of change to that adapter:
//!
//! | File | Change |
//! |---|---|
//! | `libraries` | Vendor libraries, clashing packages, and instances that have no component |
//! | `start` | Power-on values |
//! | `bounds` | Integers that wrap, and indices out of bounds. `faults` words the warnings |
//! | `values` | `'-'`, `'X'` and an inner `'Z'` |
//! | `clocks` | Edges at power-on, and copies of a clock |
//! | `delays` | `after` and `wait for`, and the calls that end a simulation |
//! | `sensitivity` | Incomplete sensitivity lists, with `calls` and `variables` |
//! | `shared` | Shared variables, which are registers |
//! | `memories` | Warns of an array that a loop and another process both drive |
//! | `operators` | Faster arithmetic on vectors |
//! | `recurrence` | Lets a run end once the design's state repeats |
//! | `synthesis` | What only `ghdl --synth` needs. `markers` names what it adds for the netlist's reader |
//!
//! Before all that, `pragmas` takes out the code that synthesis does not read, and `flow` works out
//! what feeds what in the whole design. `unsynthesisable` only warns, with `metavalues` and
//! `run_time`. `weak_levels` finds each `'H'` and `'L'` to replace, and `wires` the pins and buses.
//!
//! `procedures` and `open_ports` span several units, and so run afterwards. A change is recorded in
//! `edits`, and is reported to the user as an `adaptation`. The result is in `adapted`; with `top`
//! and `taps`, it also tells the wrapper how to instantiate the top and how to reach signals below
//! it.

mod adaptation;
mod adapted;
mod bounds;
mod calls;
mod clocks;
mod delays;
mod edits;
mod faults;
mod flow;
mod libraries;
pub mod markers;
mod memories;
mod metavalues;
mod open_ports;
mod operators;
mod pragmas;
mod procedures;
mod recurrence;
mod run_time;
mod sensitivity;
mod shared;
mod start;
mod synthesis;
mod taps;
mod top;
mod unassigned;
mod unit;
mod unsynthesisable;
mod values;
mod variables;
mod weak_levels;
mod wires;

use std::collections::{BTreeSet, HashSet};

pub use self::adaptation::Adaptation;
pub use self::adapted::Adapted;
use self::edits::{EditPurpose, FileEdits};
pub use self::faults::{BoundsFault, CheckSite};
use self::flow::ObjectFlow;
use self::markers::SynthesisFacts;
pub(super) use self::pragmas::leave_out_simulation_code;
use self::taps::ArchitectureTaps;
use self::top::TopInterface;
use self::unit::{GhdlJob, UnitAdapter};
use self::values::LcdCone;
pub use self::values::LcdNets;
use self::weak_levels::WeakLevels;
use self::wires::ResolvedWires;
use super::declare::Generics;
use super::facts::Facts;
use super::file::{Text, VhdlFile};
use super::hierarchy::{Hierarchy, Node};
use super::library;
use super::library::Library;
use super::scope::ObjectId;
use crate::circuit::{BUNDLED_LCD, Design, SourceLocation};
use crate::error::Error;
use crate::flags::ParamFlag;
use crate::project::Sources;

/// What the adaptation of each unit needs to know about the whole design.
struct DesignContext<'d, 'a> {
    job: GhdlJob,
    library: &'d Library<'a>,
    hierarchy: &'d Hierarchy<'a>,
    /// Whether a run may end once the design's state repeats.
    can_prove_recurrence: bool,
    /// The entities that are synthesised, in lower case.
    fpga_units: BTreeSet<String>,
    /// The packages and their bodies.
    packages: &'d [Facts<'a>],
    /// The clocks whose edges a simulator spreads over several deltas.
    skewed_clocks: HashSet<ObjectId>,
    lcd_cone: LcdCone,
}

impl Adapted {
    /// Copies for simulation.
    pub fn new(
        sources: &Sources,
        design: &Design,
        params: &[ParamFlag],
        lcd: &LcdNets,
    ) -> Result<Self, Error> {
        Self::for_job(GhdlJob::Simulation, sources, design, params, lcd)
    }

    /// Copies that compile by themselves, for a caller that needs no line numbers. They are those for
    /// a netlist, and the first starts with its package.
    pub fn for_synthesis(
        sources: &Sources,
        design: &Design,
        params: &[ParamFlag],
    ) -> Result<Self, Error> {
        let mut adapted = Self::for_netlist(sources, design, params, &LcdNets::default())?;
        if let Some((_, edits)) = adapted.files.first_mut() {
            edits.purpose = EditPurpose::Required;
            edits.insert(0, markers::PACKAGE);
        }
        Ok(adapted)
    }

    /// Copies for `ghdl --synth`, which need [`markers::PACKAGE`].
    pub fn for_netlist(
        sources: &Sources,
        design: &Design,
        params: &[ParamFlag],
        lcd: &LcdNets,
    ) -> Result<Self, Error> {
        Self::for_job(GhdlJob::Synthesis, sources, design, params, lcd)
    }

    fn for_job(
        job: GhdlJob,
        sources: &Sources,
        design: &Design,
        params: &[ParamFlag],
        lcd: &LcdNets,
    ) -> Result<Self, Error> {
        let top = design.top();
        let mut parsed = library::parse_all(sources);
        let left_out =
            leave_out_simulation_code(sources, &mut parsed, top.location.file, &top.name, params);
        let library = Library::new(sources, &parsed, Some(top.location.file));
        let hierarchy = Hierarchy::new(&library, &top.name, params)?;
        let mut packages = Vec::new();
        for text in hierarchy.files.iter().flat_map(|file| file.units()) {
            if library.entity(&text.key()).is_none() {
                packages.push(read_with_defaults(text, &library));
            }
        }
        let mut adapted = Self::without_files(&hierarchy);
        let fpga_units = delays::fpga_units(design, &hierarchy);
        let mut in_fpga: Vec<&Node<'_>> = hierarchy.nodes.iter().collect();
        in_fpga.retain(|node| fpga_units.contains(&node.entity.text.key()));
        let flow = ObjectFlow::new(&hierarchy, &packages);
        adapted.adaptations = left_out;
        adapted
            .adaptations
            .retain(|it| design.files.contains(&it.location.file));
        adapted
            .adaptations
            .extend(unsynthesisable::find(&flow, &in_fpga, &packages));
        let wires = ResolvedWires::new(&flow, &hierarchy, &in_fpga);
        let lcd_cone = LcdCone::new(&flow, &wires, &hierarchy, &adapted.taps, lcd);
        let built = in_fpga.iter().flat_map(|node| [&*node.entity, &*node.body]);
        let built: Vec<_> = built.chain(&packages).collect();
        let weak = WeakLevels::find(&built, &hierarchy, &flow, &wires, &lcd_cone);
        adapted.adaptations.extend(weak.warning);
        let context = DesignContext {
            job,
            library: &library,
            hierarchy: &hierarchy,
            can_prove_recurrence: recurrence::is_provable(&hierarchy, &packages),
            packages: &packages,
            skewed_clocks: clocks::skewed_clocks(&flow, &in_fpga),
            lcd_cone,
            fpga_units,
        };

        let mut units = Vec::new();
        for file in &hierarchy.files {
            let mut edits = FileEdits::new(file.bytes.clone());
            adapted.adaptations.extend(joined_words(file));
            // The bundled LCD is a model, and no part of the FPGA.
            for text in file.units().filter(|text| text.key() != BUNDLED_LCD) {
                let facts = read_with_defaults(text, &library);
                adapted.adapt_unit(&facts, &context, &mut edits);
                units.push(facts);
            }
            for (&(id, start), (end, text)) in &weak.replacements {
                if id == file.id {
                    edits.replace(start..*end, text);
                }
            }
            adapted.files.push((file.id, edits));
        }
        adapted.pass_signals_to_procedures(&units);
        match job {
            GhdlJob::Simulation => adapted.keep_open_ports(&hierarchy),
            GhdlJob::Synthesis => adapted.join_signals(&units),
        }
        let is_users = |it: &Adaptation| !sources.file(it.location.file).is_stub;
        adapted.adaptations.retain(is_users);
        adapted.adaptations.sort_by_cached_key(|adaptation| {
            let location = adaptation.location;
            let rank = hierarchy
                .files
                .iter()
                .position(|file| file.id == location.file);
            (rank, location.line)
        });
        Ok(adapted)
    }

    /// Everything that the hierarchy alone decides.
    fn without_files(hierarchy: &Hierarchy<'_>) -> Self {
        Self {
            files: Vec::new(),
            adaptations: Vec::new(),
            needs_93: hierarchy.files.iter().any(|file| file.needs_93),
            has_delays: hierarchy
                .nodes
                .iter()
                .any(|node| node.body.text.mentions(&["after", "wait"])),
            synthesis: SynthesisFacts::default(),
            sites: Vec::new(),
            top: TopInterface::new(hierarchy),
            taps: ArchitectureTaps::all(hierarchy),
        }
    }

    fn adapt_unit<'a>(
        &mut self,
        facts: &Facts<'a>,
        design: &DesignContext<'_, 'a>,
        edits: &mut FileEdits,
    ) {
        let text = facts.text;
        let node = design
            .hierarchy
            .nodes
            .iter()
            .find(|node| node.entity.text.is(&text) || node.body.text.is(&text));
        // An entity that only shares a file with the design must still compile, but its adaptations
        // are not reported.
        let is_unused = node.is_none() && design.library.entity(&text.key()).is_some();
        let mut unreported = (Vec::new(), SynthesisFacts::default());
        let (adaptations, synthesis) = if is_unused {
            let (adaptations, synthesis) = &mut unreported;
            (adaptations, synthesis)
        } else {
            (&mut self.adaptations, &mut self.synthesis)
        };
        let mut adapter = UnitAdapter {
            facts,
            text,
            job: design.job,
            edits,
            adaptations,
            sites: &mut self.sites,
            synthesis,
            obeyed_lists: BTreeSet::new(),
        };

        adapter.edits.purpose = EditPurpose::Required;
        adapter.replace_libraries(design.library);
        adapter.replace_undeclared_instances(design.library);
        adapter.edits.purpose = EditPurpose::MatchFpga;
        match_fpga(&mut adapter, node, design);
        match design.job {
            GhdlJob::Simulation => add_speedups(&mut adapter, node, design),
            GhdlJob::Synthesis => adapter.prepare_for_synthesis(node, design.hierarchy),
        }
        // The changes that span several units are recorded under this purpose too.
        adapter.edits.purpose = EditPurpose::MatchFpga;
    }
}

/// Both jobs get all of these changes, so that both give the same warnings.
fn match_fpga<'a>(
    adapter: &mut UnitAdapter<'_, 'a>,
    node: Option<&Node<'a>>,
    design: &DesignContext<'_, 'a>,
) {
    let in_testbench = node.is_some_and(is_testbench);
    adapter.check_bounds();
    adapter.wrap_procedure_outputs(design.packages);
    adapter.add_start_values(node, in_testbench, &design.lcd_cone);
    // A package may serve a testbench too, so it goes with the top.
    let entity = &node.unwrap_or(&design.hierarchy.nodes[0]).entity;
    let is_in_fpga = design.fpga_units.contains(&entity.text.key());
    if in_testbench {
        adapter.announce_planned_stops();
    } else {
        adapter.settle_undefined_values(&design.lcd_cone);
        adapter.for_simulation(|it| it.complete_sensitivity_lists(design.packages, is_in_fpga));
    }
    if !is_in_fpga {
        let location = adapter.text.location(adapter.text.name_token());
        let why = "it has a testbench or a model";
        return adapter.synthesis.refuse(location, why);
    }
    adapter.for_simulation(|it| {
        it.ignore_edges_at_power_on();
        it.delay_registers(&design.skewed_clocks);
        it.register_shared_variables(&design.skewed_clocks, &design.lcd_cone);
    });
    adapter.warn_of_shared_arrays(&design.lcd_cone);
    adapter.remove_delays();
    adapter.remove_endings(design.hierarchy);
    adapter.warn_of_timing(node.is_some(), design.hierarchy);
}

fn add_speedups<'a>(
    adapter: &mut UnitAdapter<'_, 'a>,
    node: Option<&Node<'a>>,
    design: &DesignContext<'_, 'a>,
) {
    if let Some(node) = node
        && !adapter.text.is_primary()
    {
        adapter.edits.purpose = EditPurpose::Speed;
        adapter.add_fast_operators(node);
        if design.can_prove_recurrence {
            adapter.edits.purpose = EditPurpose::Recurrence;
            adapter.add_witnesses(node);
        }
    }
}

fn is_testbench(node: &Node<'_>) -> bool {
    node.unit.ports().next().is_none()
}

/// Reads a unit with the default generics. An edit serves every instance of a unit, so it must not
/// depend on the generics' values.
pub(super) fn read_with_defaults<'a>(text: Text<'a>, library: &Library<'a>) -> Facts<'a> {
    let defaults = Generics::new();
    if text.is_primary() {
        return library.read(text, None, &defaults);
    }
    let key = text.key();
    let in_same_file = text
        .file
        .units()
        .find(|unit| unit.is_primary() && unit.key() == key);
    let primary = in_same_file.or(library.primary(&key));
    let outer = primary.map(|primary| library.read(primary, None, &defaults).scope);
    library.read(text, outer.as_ref(), &defaults)
}

/// The warning for numbers such as `1us`, which the lexical repair has split.
fn joined_words(file: &VhdlFile) -> Option<Adaptation> {
    let ((line, spelled), others) = file.joined_words.split_first()?;
    let others = if others.is_empty() {
        String::new()
    } else {
        format!(", here and in {} more places", others.len())
    };
    Some(Adaptation {
        location: SourceLocation {
            file: file.id,
            line: *line,
        },
        message: format!("`{spelled}` has no space after its number{others}; one was added"),
        help: "VHDL needs the space, as in `1 us`, although some FPGA tools do without".into(),
        uncertain: false,
    })
}
