//! Elaborates a design in both languages.

use std::collections::HashMap;

use super::entity_stub::{EntityStub, StubUse};
use super::join;
use super::part::VhdlPart;
use crate::circuit::{
    Annotations, Design, Direction, FileId, Language, Range, Remark, SourceLocation, Unit,
    UnitOutline,
};
use crate::error::Error;
use crate::flags::ParamFlag;
use crate::frontend::front_end::{DesignPurpose, FrontEnd};
use crate::frontend::verilog::Verilog;
use crate::frontend::vhdl::{self, ModuleStub, Vhdl};
use crate::project::Sources;
use crate::tools::Cancellation;

/// Each part is synthesised by itself. This also ends a recursion through both languages.
const MAX_PARTS: usize = 64;

/// The stubs are kept from one top to the next, since the copies that name them are.
pub(crate) struct MixedFrontEnd<'a> {
    pub(super) verilog: Verilog<'a>,
    pub(super) entity_stubs: Vec<EntityStub>,
    pub(super) module_stubs: Vec<ModuleStub>,
    /// The modules whose uses have their stubs.
    pub(super) stubbed_modules: Vec<String>,
    /// The tops that have been elaborated.
    tops: Vec<(SourceLocation, String)>,
    pub(super) skeleton_files: Vec<FileId>,
}

pub(crate) struct MixedDesign {
    /// The one circuit.
    pub circuit: Design,
    pub caveats: Vec<String>,
    pub annotations: Annotations,
    /// All the Verilog, with the stubs and the skeletons.
    pub(super) verilog: Design,
    pub(super) verilog_top: UnitOutline,
    pub(super) parts: Vec<VhdlPart>,
    /// For each part, the index of its top in the circuit.
    pub(super) part_units: Vec<Option<usize>>,
}

/// Why a design cannot be elaborated.
enum Failure {
    /// Another top might run.
    Design(Error),
    /// None will.
    Tool(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Design(error)
    }
}

impl<'a> MixedFrontEnd<'a> {
    pub(crate) fn new(cancellation: &'a Cancellation) -> Self {
        Self {
            verilog: Verilog::new(cancellation),
            entity_stubs: Vec::new(),
            module_stubs: Vec::new(),
            stubbed_modules: Vec::new(),
            tops: Vec::new(),
            skeleton_files: Vec::new(),
        }
    }

    /// As [`FrontEnd::elaborate`]. `boundaries` has each unit at or below `top` that instantiates one
    /// in the other language, with that child.
    pub(crate) fn elaborate(
        &mut self,
        sources: &mut Sources,
        top: &UnitOutline,
        params: &[ParamFlag],
        boundaries: &[[&UnitOutline; 2]],
    ) -> Result<Result<Design, Error>, Error> {
        self.tops.push((top.location, top.name.clone()));
        let mut elaborate = || {
            self.add_stubs(sources, boundaries)?;
            self.elaborate_all(sources, top, params, None)
        };
        match elaborate() {
            Ok(design) => Ok(Ok(design.circuit)),
            Err(Failure::Design(error)) => Ok(Err(error)),
            Err(Failure::Tool(error)) => Err(error),
        }
    }

    pub(crate) fn has_elaborated(&self, top: &UnitOutline) -> bool {
        self.tops.contains(&(top.location, top.name.clone()))
    }

    /// Elaborates the chosen top once more, and leaves its Verilog adapted.
    pub(crate) fn adapt(
        &mut self,
        sources: &mut Sources,
        top: &UnitOutline,
        params: &[ParamFlag],
    ) -> Result<MixedDesign, Error> {
        match self.elaborate_all(sources, top, params, Some(DesignPurpose::Driver)) {
            Ok(design) => Ok(design),
            Err(Failure::Design(error) | Failure::Tool(error)) => Err(error),
        }
    }

    /// With a `purpose`, the Verilog is adapted too.
    fn elaborate_all(
        &mut self,
        sources: &mut Sources,
        top: &UnitOutline,
        params: &[ParamFlag],
        purpose: Option<DesignPurpose>,
    ) -> Result<MixedDesign, Failure> {
        self.write_module_stubs(sources, &HashMap::new())?;
        let mut parts = Vec::new();
        let (mut verilog_top, mut verilog_params) = (top.clone(), params);
        if top.language == Language::Vhdl {
            parts.push(self.new_part(sources, top, top.name.clone(), params.into())?);
            (verilog_top.language, verilog_params) = (Language::Verilog, &[]);
        }
        let mut caveats = Vec::new();
        // Verilator refuses an `inout` of the wrong width. So the stubs get theirs only in a last
        // round, when this has an elaboration in which every part is known.
        let mut earlier = None;
        let mut verilog = loop {
            self.write_verilog_stubs(sources, &mut parts, earlier.as_ref())?;
            if let (Language::Vhdl, Some(file)) =
                (top.language, parts.first().and_then(|it| it.file))
            {
                verilog_top.location.file = file;
            }
            let elaborated = self
                .verilog
                .elaborate(sources, &verilog_top, verilog_params);
            let mut design = elaborated.map_err(Failure::Tool)??;
            if self.add_parts(sources, &design, &mut parts)? {
                earlier = None;
                continue;
            } else if earlier.is_none() && self.needs_widths(&parts, purpose) {
                earlier = Some(design);
                continue;
            }
            // The code that synthesis reads may give other parameters.
            if let Some(purpose) = purpose {
                caveats = self.verilog.stage(sources, &verilog_top)?;
                self.verilog
                    .adapt(sources, &verilog_top, verilog_params, purpose, &mut design)?;
                if self.add_parts(sources, &design, &mut parts)? {
                    earlier = None;
                    continue;
                }
            }
            break design;
        };
        self.give_stubs_their_ranges(sources, &verilog, &mut parts)?;
        for part in &parts {
            hide_skeleton(&mut verilog.remarks, part, sources);
        }

        let joined = join::join(self, sources, top.language, &verilog, &parts, false)?;
        Ok(MixedDesign {
            annotations: self.annotations(sources, &joined.circuit),
            circuit: joined.circuit,
            caveats,
            verilog,
            verilog_top,
            parts,
            part_units: joined.part_units,
        })
    }

    /// Whether the last round would make a difference. Only adaptation follows a skeleton's wires.
    fn needs_widths(&self, parts: &[VhdlPart], purpose: Option<DesignPurpose>) -> bool {
        let mut ports = self.entity_stubs.iter().flat_map(|it| &it.header.ports);
        let has_children = |part: &VhdlPart| !part.children(&self.module_stubs).is_empty();
        ports.any(|port| port.direction == Direction::Inout)
            || purpose.is_some() && parts.iter().any(has_children)
    }

    fn new_part(
        &self,
        sources: &mut Sources,
        entity: &UnitOutline,
        module: String,
        params: Vec<ParamFlag>,
    ) -> Result<VhdlPart, Error> {
        let part = VhdlPart {
            design: vhdl::elaborate(sources, entity, &params)?,
            entity: entity.clone(),
            module,
            stub: None,
            values: Vec::new(),
            params,
            file: None,
        };
        for child in part.children(&self.module_stubs) {
            if let Some(mismatch) = &child.stub.mismatch {
                return Err(mismatch.clone());
            }
        }
        Ok(part)
    }

    /// The index of the entity stub that `unit` is an elaboration of.
    pub(super) fn entity_stub_of(&self, unit: &Unit) -> Option<usize> {
        let mut stubs = self.entity_stubs.iter();
        stubs.position(|stub| stub.file == Some(unit.location.file))
    }

    /// Adds a part for each stub in `verilog` that has none. Returns whether there was any.
    fn add_parts(
        &self,
        sources: &mut Sources,
        verilog: &Design,
        parts: &mut Vec<VhdlPart>,
    ) -> Result<bool, Error> {
        let count_before = parts.len();
        for parent in &verilog.units {
            for instance in &parent.instances {
                let unit = &verilog.units[instance.unit];
                let Some(index) = self.entity_stub_of(unit) else {
                    continue;
                };
                let stub = &self.entity_stubs[index];
                let values = stub.values(unit);
                if parts
                    .iter()
                    .any(|it| it.stub == Some(index) && it.values == values)
                {
                    continue;
                }
                let name = &instance.name;
                let used = StubUse { parent, name };
                let location = stub.location_of(used);
                if parts.len() >= MAX_PARTS {
                    let error = Error::new(
                        format!(
                            "Verilog instantiates VHDL with more than {MAX_PARTS} different entities or sets of generics"
                        ),
                        "choose the LCD's part with --top",
                    );
                    return Err(sources.error_at(location, error));
                }
                let params = stub
                    .settings(&values)
                    .map_err(|it| sources.error_at(location, it))?;
                let module = format!("lcdsim_part_{}", parts.len());
                let part = self.new_part(sources, &stub.entity, module, params);
                let mut part = part.map_err(|it| at_instance(sources, location, it))?;
                (part.stub, part.values) = (Some(index), values);
                take_widths_of_actuals(&mut part, stub, used)
                    .map_err(|it| sources.error_at(location, it))?;
                parts.push(part);
            }
        }
        Ok(parts.len() > count_before)
    }

    /// Whether the value is known of every parameter that a part sets.
    pub(super) fn is_exact(&self, parts: &[VhdlPart]) -> bool {
        let mut children = parts.iter().flat_map(|it| it.children(&self.module_stubs));
        children.all(|child| child.is_exact())
    }

    fn annotations(&self, sources: &Sources, circuit: &Design) -> Annotations {
        let mut all = Annotations::default();
        for front_end in [&self.verilog as &dyn FrontEnd, &Vhdl] {
            let is_own = |file| sources.file(file).language == front_end.language();
            let mut side = circuit.clone();
            side.files.retain(|&file| is_own(file));
            let found = front_end.annotations(sources, &side);
            all.comments.extend(
                found
                    .comments
                    .into_iter()
                    .filter(|it| is_own(it.location.file)),
            );
            all.constants.extend(found.constants);
        }
        all
    }
}

/// Drops the remarks on a part's skeleton, and makes the others name its entity.
fn hide_skeleton(remarks: &mut Vec<Remark>, part: &VhdlPart, sources: &Sources) {
    let location = Some(sources.describe(part.entity.location));
    remarks.retain(|remark| remark.location != location);
    let [module, entity] = [&part.module, &part.entity.name].map(|name| format!("`{name}`"));
    for remark in remarks {
        remark.message = remark.message.replace(&module, &entity);
    }
}

/// An error with no place of its own is about the generics that the instance at `location` sets.
fn at_instance(sources: &Sources, location: SourceLocation, mut error: Error) -> Error {
    if !error.locations.is_empty() {
        return error;
    }
    error.message = error.message.replace("--param ", "");
    sources.error_at(location, error)
}

/// A port whose width the front end cannot work out gets that of the net on it. The netlist is
/// refused unless GHDL agrees.
fn take_widths_of_actuals(
    part: &mut VhdlPart,
    stub: &EntityStub,
    used: StubUse,
) -> Result<(), Error> {
    let nets = part.design.units[0].nets.iter_mut();
    for (position, (net, port)) in nets.zip(&stub.header.ports).enumerate() {
        if net.range.is_some() || port.kind.is_single_bit() {
            continue;
        }
        let Some((width, _)) = stub.actual_width(used, position) else {
            return Err(Error::new(
                format!(
                    "the width of the port `{}` of `{}` cannot be worked out",
                    port.name, stub.entity.name
                ),
                "connect a whole wire of that width to it",
            ));
        };
        net.range = Some(Range::of_width(width));
    }
    Ok(())
}
