//! The Verilog modules below a VHDL part. GHDL has synthesised a stub for each instance, and the
//! stub's markers show what it is connected to.
//!
//! The netlist treats each wire to such an instance as one more of its ports. An `inout` is joined
//! with the wire of the signal that it is connected to, so that Verilator resolves all the drivers.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::gates::{Gate, Netlist};
use super::kind::GateKind;
use super::logic::Translator;
use super::ports::ModulePort;
use super::wires::split_off_driver;
use crate::circuit::{Direction, ParameterValue};
use crate::frontend::vhdl::{GenericForm, ModuleStub, StubMarker, StubPort};
use crate::project::Sources;
use crate::sim::verilog::escaped;

/// An instance of a Verilog module.
pub(super) struct ChildInstance<'a> {
    stub: &'a ModuleStub,
    /// The stub's marker gates, by their names.
    markers: HashMap<String, usize>,
    /// For each of the stub's ports, its bits from the right, as a port of the netlist and an offset.
    bits: Vec<Vec<(usize, usize)>>,
}

/// Finds the instances, before any marker is copied or connected.
pub(super) fn find<'a>(netlist: &Netlist, stubs: &'a [ModuleStub]) -> Vec<ChildInstance<'a>> {
    let mut children = Vec::new();
    for stub in stubs {
        let own = stub.marker(StubMarker::Instance);
        let prefix = own.trim_end_matches(char::is_alphabetic);
        let first = children.len();
        // The gates of one instance all come before those of the next.
        let mut counts: HashMap<&str, usize> = HashMap::new();
        for (index, gate) in netlist.gates.iter().enumerate() {
            if !gate.kind.is_signal() || !gate.name.starts_with(prefix) {
                continue;
            }
            let count = counts.entry(&gate.name).or_default();
            if first + *count == children.len() {
                children.push(ChildInstance {
                    stub,
                    markers: HashMap::new(),
                    bits: vec![Vec::new(); stub.ports.len()],
                });
            }
            children[first + *count]
                .markers
                .insert(gate.name.clone(), index);
            *count += 1;
        }
    }
    children
}

/// Adds the wires of `children` to `ports`, and keeps the children that the driven ports depend on.
pub(super) fn connect(
    netlist: &mut Netlist,
    ports: &mut Vec<ModulePort>,
    children: &mut Vec<ChildInstance>,
) -> Result<(), String> {
    // What is to drive each wire, if it turns out to be needed.
    let mut drivers = HashMap::new();
    let mut buses = BTreeMap::new();
    for child in children.iter_mut() {
        for (position, port) in child
            .stub
            .ports
            .iter()
            .enumerate()
            .filter(|(_, it)| it.port.is_some())
        {
            let marker = child.gate(match port.direction {
                Direction::Output => StubMarker::Drives(position),
                _ => StubMarker::Reads(position),
            })?;
            let width = netlist.gates[marker].width;
            if port.direction == Direction::Inout {
                let released = netlist.add(Gate::new(GateKind::ConstZ, width));
                netlist.connect(child.gate(StubMarker::Drives(position))?, released);
                for offset in 0..width {
                    child.bits[position].push(bus_bit(netlist, marker, offset, ports, &mut buses)?);
                }
                continue;
            }
            let wire = ports.len();
            child.bits[position] = (0..width).map(|offset| (wire, offset)).collect();
            let may_float =
                port.direction == Direction::Output && port.is_logic && child.stub.may_float;
            if port.direction == Direction::Input {
                drivers.insert(wire, marker);
            } else {
                let value = read_wire(netlist, wire, width, may_float);
                netlist.connect(marker, value);
            }
            ports.push(ModulePort::wire(wire, width));
            if may_float {
                ports.push(ModulePort::driven_mask(wire, width));
            }
        }
    }
    for (signal, wire) in buses {
        drivers.insert(wire, split_off_driver(netlist, signal));
        let value = read_wire(netlist, wire, netlist.gates[signal].width, true);
        netlist.connect(signal, value);
    }
    keep_needed(netlist, ports, children, &drivers);
    Ok(())
}

/// The value of the port `wire`. If it `may_float`, the next port is its mask.
fn read_wire(netlist: &mut Netlist, wire: usize, width: usize, may_float: bool) -> usize {
    let mut input = |output| {
        netlist.add(Gate {
            output,
            ..Gate::new(GateKind::Input, width)
        })
    };
    let level = input(wire);
    if !may_float {
        return level;
    }
    let mask = input(wire + 1);
    let mut bits = Vec::new();
    for offset in (0..width).rev() {
        let inputs = vec![
            netlist.add_slice(mask, offset, 1),
            netlist.add_slice(level, offset, 1),
        ];
        bits.push(netlist.add(Gate {
            inputs,
            ..Gate::new(GateKind::Tristate, 1)
        }));
    }
    netlist.add_concat(bits)
}

/// The port and the offset of the wire that one bit of an inout's `marker` reads. A signal that has
/// no wire yet gets one, and is added to `buses`.
fn bus_bit(
    netlist: &Netlist,
    marker: usize,
    mut offset: usize,
    ports: &mut Vec<ModulePort>,
    buses: &mut BTreeMap<usize, usize>,
) -> Result<(usize, usize), String> {
    let mut index = netlist.gates[marker].inputs[0];
    for _ in 0..netlist.gates.len() {
        let gate = &netlist.gates[index];
        if gate.kind == GateKind::Input {
            return Ok((gate.output, offset));
        } else if gate.kind.is_signal() {
            let wire = *buses.entry(index).or_insert(ports.len());
            if wire == ports.len() {
                ports.push(ModulePort::wire(wire, gate.width));
                ports.push(ModulePort::driven_mask(wire, gate.width));
            }
            return Ok((wire, offset));
        }
        let mut inputs = netlist
            .passed_on(index)
            .into_iter()
            .filter_map(|(position, start)| {
                let (input, inner) = (gate.inputs[position], offset.checked_add_signed(-start)?);
                (inner < netlist.gates[input].width).then_some((input, inner))
            });
        match (inputs.next(), inputs.next()) {
            (Some(only), None) => (index, offset) = only,
            _ => break,
        }
    }
    Err("an `inout` of a Verilog module is connected to more than a plain signal".into())
}

fn keep_needed(
    netlist: &Netlist,
    ports: &mut [ModulePort],
    children: &mut Vec<ChildInstance>,
    drivers: &HashMap<usize, usize>,
) {
    let mut waiting = std::mem::take(children);
    let mut wires = Vec::from_iter((0..ports.len()).filter(|&it| ports[it].driver.is_some()));
    let (mut seen_wires, mut seen_gates) = (HashSet::new(), HashSet::new());
    while let Some(wire) = wires.pop() {
        if !seen_wires.insert(wire) {
            continue;
        }
        for child in waiting.extract_if(.., |child| child.drives(wire)) {
            wires.extend(child.bits.iter().flatten().map(|&(wire, _)| wire));
            children.push(child);
        }
        ports[wire].driver = ports[wire].driver.or(drivers.get(&wire).copied());
        let mut gates = Vec::from_iter(ports[wire].driver);
        while let Some(index) = gates.pop() {
            let gate = &netlist.gates[index];
            if gate.kind == GateKind::Input {
                wires.push(gate.output);
            } else if seen_gates.insert(index) {
                gates.extend(&gate.inputs);
            }
        }
    }
}

impl ChildInstance<'_> {
    fn gate(&self, marker: StubMarker) -> Result<usize, String> {
        match self.markers.get(&self.stub.marker(marker)) {
            Some(&gate) => Ok(gate),
            None => Err(format!(
                "GHDL leaves out a port or a generic of `{}`",
                self.stub.module
            )),
        }
    }

    fn drives(&self, wire: usize) -> bool {
        let mut ports = self.stub.ports.iter().zip(&self.bits);
        ports.any(|(port, bits)| {
            port.direction != Direction::Input && bits.iter().any(|it| it.0 == wire)
        })
    }

    /// The instance as Verilog. `number` tells it from the module's others.
    pub(super) fn text(
        &self,
        number: usize,
        translator: &mut Translator<'_>,
        ports: &[ModulePort],
        sources: &Sources,
    ) -> Result<String, String> {
        let stub = self.stub;
        let mut parameters = Vec::new();
        for (position, generic) in stub.generics.iter().enumerate() {
            let value = self.value(position, translator)?.verilog();
            parameters.push(format!(".{}({value})", escaped(&generic.parameter)));
        }
        let name = format!("lcdsim_child_{number}");
        let (mut connections, mut checks) = (Vec::new(), String::new());
        for (port, bits) in stub.ports.iter().zip(&self.bits) {
            let Some(own) = &port.port else { continue };
            connections.push(format!(".{}({})", escaped(own), actual(port, bits, ports)));
            // The front end has compared the widths only where it knew every parameter.
            if !port.is_number {
                checks += &format!(
                    " initial if ($bits({name}.{}) != {width}) $fatal(1, \"the port {} of {} does not have a width of {width}\");",
                    escaped(own),
                    port.name,
                    stub.module.escape_default(),
                    width = bits.len(),
                );
            }
        }
        let mut head = escaped(&stub.module);
        if !parameters.is_empty() {
            head += &format!("#({})", parameters.join(", "));
        }
        let (line, staged) = (stub.location.line, &sources.file(stub.location.file).staged);
        Ok(format!(
            "`line {line} \"{staged}\" 0\n{head} {name}({});{checks}\n",
            connections.join(", ")
        ))
    }

    fn value(
        &self,
        position: usize,
        translator: &mut Translator<'_>,
    ) -> Result<ParameterValue, String> {
        let generic = &self.stub.generics[position];
        let mut field = |field, is_signed| {
            let node = translator.level(self.gate(StubMarker::Value(position, field))?);
            match translator.graph.bits(node).map(|bits| bits.to_vec()) {
                Some(bits) => Ok(ParameterValue::Bits { bits, is_signed }),
                None => Err(format!(
                    "GHDL gives the generic `{}` no constant value",
                    generic.name
                )),
            }
        };
        match &generic.form {
            GenericForm::Integer => field(0, true),
            GenericForm::Scalar => field(0, false),
            GenericForm::Vector(base) => field(0, base == "signed"),
            GenericForm::Text => {
                let mut text = field(0, false)?.as_text().unwrap_or_default();
                text.pop();
                Ok(ParameterValue::Text(text))
            }
            GenericForm::Real => {
                let [power, whole, fraction] = [field(0, true)?, field(1, true)?, field(2, true)?]
                    .map(|it| it.as_integer().unwrap_or(0) as f64);
                Ok(ParameterValue::Real(
                    (whole + fraction / 30f64.exp2()) * power.exp2(),
                ))
            }
        }
    }
}

/// The expression for `bits`.
fn actual(port: &StubPort, bits: &[(usize, usize)], ports: &[ModulePort]) -> String {
    let mut runs = Vec::new();
    for run in bits.chunk_by(|one, next| (one.0, one.1 + 1) == *next).rev() {
        let (net, offset) = (&ports[run[0].0].net, run[0].1);
        let mut text = escaped(&net.name);
        if run.len() < net.width() {
            text += &format!("[{}:{offset}]", offset + run.len() - 1);
        }
        runs.push(text);
    }
    match &runs[..] {
        [only] if port.is_signed && port.direction == Direction::Input => {
            format!("$signed({only})")
        }
        [only] => only.clone(),
        _ => format!("{{{}}}", runs.join(", ")),
    }
}
