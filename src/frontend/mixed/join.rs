//! Makes one circuit of the Verilog and the VHDL parts: each instance of a stub becomes an instance
//! of the unit that the stub stands for.

use std::collections::HashMap;

use super::entity_stub::StubUse;
use super::front_end::MixedFrontEnd;
use super::part::{VerilogChild, VhdlPart};
use crate::circuit::{
    ConstantValue, Dependency, DependencyKind, Design, Direction, Language, Net, Range, Selection,
    SignalRef, SourceLocation, Unit,
};
use crate::error::Error;
use crate::project::Sources;

pub(super) struct JoinedDesign {
    pub circuit: Design,
    /// For each part, the index of its top in the circuit.
    pub part_units: Vec<Option<usize>>,
}

/// A unit of the Verilog design, or of a part's design.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct UnitOrigin {
    part: Option<usize>,
    unit: usize,
}

struct Joiner<'a> {
    front_end: &'a MixedFrontEnd<'a>,
    sources: &'a Sources,
    language: Language,
    verilog: &'a Design,
    parts: &'a [VhdlPart],
    is_cut: bool,
    units: Vec<Unit>,
    indices: HashMap<UnitOrigin, usize>,
}

/// `language` is that of the top. If `verilog` `is_cut`, a skeleton may lack instances.
pub(super) fn join(
    front_end: &MixedFrontEnd,
    sources: &Sources,
    language: Language,
    verilog: &Design,
    parts: &[VhdlPart],
    is_cut: bool,
) -> Result<JoinedDesign, Error> {
    let mut joiner = Joiner {
        front_end,
        sources,
        language,
        verilog,
        parts,
        is_cut,
        units: Vec::new(),
        indices: HashMap::new(),
    };
    let part = (language == Language::Vhdl).then_some(0);
    joiner.add(UnitOrigin { part, unit: 0 })?;

    let mut files = Vec::new();
    let designs = parts.iter().map(|part| &part.design).chain([verilog]);
    for &file in designs.flat_map(|design| &design.files) {
        if !sources.file(file).is_stub && !files.contains(&file) {
            files.push(file);
        }
    }
    let mut part_units = Vec::new();
    for part in (0..parts.len()).map(Some) {
        part_units.push(joiner.indices.get(&UnitOrigin { part, unit: 0 }).copied());
    }
    let circuit = Design {
        language,
        units: joiner.units,
        files,
        needs: verilog.needs.clone(),
        remarks: verilog.remarks.clone(),
    };
    Ok(JoinedDesign {
        circuit,
        part_units,
    })
}

impl Joiner<'_> {
    /// Adds a unit and all below it, and returns its index.
    fn add(&mut self, origin: UnitOrigin) -> Result<usize, Error> {
        if let Some(&known) = self.indices.get(&origin) {
            return Ok(known);
        }
        let design = match origin.part {
            Some(part) => &self.parts[part].design,
            None => self.verilog,
        };
        let original = &design.units[origin.unit];
        let index = self.units.len();
        self.indices.insert(origin, index);
        let mut unit = original.clone();
        unit.is_foreign = design.language != self.language;
        unit.instances.clear();
        self.units.push(unit);

        for mut instance in original.instances.iter().cloned() {
            let below = UnitOrigin {
                unit: instance.unit,
                ..origin
            };
            let is_stub = self
                .sources
                .file(design.units[below.unit].location.file)
                .is_stub;
            let child = match origin.part {
                _ if !is_stub => Some(self.add(below)?),
                Some(part) => self.add_module(index, &instance.name, part, below.unit)?,
                None => {
                    let (parent, name) = (original, instance.name.as_str());
                    self.add_entity(index, StubUse { parent, name }, below.unit)?
                }
            };
            if let Some(child) = child {
                instance.unit = child;
                self.units[index].instances.push(instance);
            } else if !self.is_cut {
                let error = Error::new(
                    format!(
                        "the instance `{}` cannot be followed into the other language",
                        instance.name
                    ),
                    "write the LCD's side of the design in one language",
                );
                return Err(self.sources.error_at(original.location, error));
            }
        }
        Ok(index)
    }

    /// Adds the part for an instance, in the unit `parent`, of the entity stub `stub_unit`.
    fn add_entity(
        &mut self,
        parent: usize,
        used: StubUse,
        stub_unit: usize,
    ) -> Result<Option<usize>, Error> {
        let stub_unit = &self.verilog.units[stub_unit];
        let Some(index) = self.front_end.entity_stub_of(stub_unit) else {
            return Ok(None);
        };
        let stub = &self.front_end.entity_stubs[index];
        let values = stub.values(stub_unit);
        let Some(part) = self
            .parts
            .iter()
            .position(|it| it.stub == Some(index) && it.values == values)
        else {
            return Ok(None);
        };
        // The stub has not known its parameters again, so their values were misread.
        if stub_unit.instances.is_empty()
            && self.verilog.needs.verilator_refusal.is_none()
            && !self.is_cut
        {
            let error = Error::new(
                format!(
                    "a parameter of `{}` has a value that cannot be passed to VHDL",
                    used.name
                ),
                "give it no `x` or `z`, and a `string` only printable ASCII",
            );
            return Err(self.sources.error_at(stub.location_of(used), error));
        }
        let entity = self.parts[part].design.top();
        for (position, (net, port)) in entity.ports().zip(&stub.header.ports).enumerate() {
            if let Some((width, location)) = stub.actual_width(used, position)
                && width != net.width()
                && !port.is_number()
            {
                return Err(self.width_mismatch(entity, net, width, location));
            }
        }
        let pairs: Vec<_> = stub_unit.ports().zip(entity.ports()).collect();
        reconnect(&mut self.units[parent], used.name, &pairs);
        let part = Some(part);
        self.add(UnitOrigin { part, unit: 0 }).map(Some)
    }

    /// Adds the module for an instance, in the unit `parent`, of the module stub `stub_unit` of a part.
    fn add_module(
        &mut self,
        parent: usize,
        instance: &str,
        part: usize,
        stub_unit: usize,
    ) -> Result<Option<usize>, Error> {
        let part = &self.parts[part];
        let mut children = part.children(&self.front_end.module_stubs).into_iter();
        let Some(child) = children.find(|it| it.index == stub_unit) else {
            return Ok(None);
        };
        let Some(unit) = part.module_of(&child, self.verilog) else {
            return Ok(None);
        };
        let module = &self.verilog.units[unit];
        let mut pairs = Vec::new();
        for (port, declared) in child.stub.ports.iter().zip(child.unit.ports()) {
            let Some(net) = module
                .ports()
                .find(|it| Some(&it.name) == port.port.as_ref())
            else {
                continue;
            };
            let has_width = !port.is_number && (declared.range.is_some() || !port.is_vector);
            if child.is_exact() && has_width && declared.width() != net.width() {
                return Err(self.width_mismatch(
                    module,
                    net,
                    declared.width(),
                    child.stub.location,
                ));
            }
            pairs.push((declared, net));
        }
        reconnect(&mut self.units[parent], instance, &pairs);
        let index = self.add(UnitOrigin { part: None, unit })?;
        if !child.is_exact() {
            assume_the_most(&mut self.units[index], &child);
        }
        Ok(Some(index))
    }

    fn width_mismatch(
        &self,
        child: &Unit,
        port: &Net,
        width: usize,
        location: SourceLocation,
    ) -> Error {
        let error = Error::new(
            format!(
                "the port `{}` of `{}` has a width of {}, and here it has {width}",
                port.name,
                child.name,
                port.width()
            ),
            format!(
                "make it as wide as at {}",
                self.sources.describe(child.location)
            ),
        );
        self.sources.error_at(location, error)
    }
}

/// Makes what `parent` says of a stub's ports hold for the real ones. `pairs` has both, in that order.
fn reconnect(parent: &mut Unit, instance: &str, pairs: &[(&Net, &Net)]) {
    let prefix = format!("{instance}.");
    let mut selections: Vec<&mut Selection> = Vec::new();
    selections.extend(
        parent
            .drivers
            .iter_mut()
            .flat_map(|it| [&mut it.to, &mut it.from]),
    );
    selections.extend(parent.constant_drivers.iter_mut().map(|it| &mut it.to));
    selections.extend(parent.writes.iter_mut().map(|it| &mut it.to));
    for signal in parent
        .dependencies
        .iter_mut()
        .flat_map(|it| [&mut it.to, &mut it.from])
    {
        if let SignalRef::Net(selection) = signal {
            selections.push(selection);
        }
    }
    for selection in selections {
        let port = selection.name.strip_prefix(&prefix);
        if let Some((stub, real)) = pairs.iter().find(|(stub, _)| Some(&*stub.name) == port) {
            selection.name = format!("{prefix}{}", real.name);
            selection.part = same_bits(selection.part, stub, real);
        }
    }
}

/// The part of `real` that is as far from its right end as `part` is from that of `stub`.
fn same_bits(part: Option<Range>, stub: &Net, real: &Net) -> Option<Range> {
    let (part, from, to) = (part?, stub.range?, real.range?);
    let (left, right) = (from.offset_of(part.left)?, from.offset_of(part.right)?);
    if left.max(right) >= to.width() {
        return None;
    }
    Some(Range {
        left: to.index_at(left),
        right: to.index_at(right),
    })
}

/// `module` was elaborated with the default of each parameter whose value is not known. With the true
/// one, any port may affect any other.
fn assume_the_most(module: &mut Unit, child: &VerilogChild) {
    for (name, _) in child
        .parameters()
        .iter()
        .filter(|(_, value)| value.is_none())
    {
        for constant in module.constants.iter_mut().filter(|it| it.name == *name) {
            constant.value = ConstantValue::Unknown;
        }
    }
    let between = SignalRef::Variable("unknown parameters".into());
    let mut pairs = Vec::new();
    for port in module.ports() {
        let net = SignalRef::whole_net(&port.name);
        if port.direction != Some(Direction::Output) {
            pairs.push((between.clone(), net.clone()));
        }
        if port.direction != Some(Direction::Input) {
            pairs.push((net, between.clone()));
        }
    }
    for (to, from) in pairs {
        module.dependencies.push(Dependency {
            to,
            from,
            kind: DependencyKind::Condition,
            location: module.location,
        });
    }
}
