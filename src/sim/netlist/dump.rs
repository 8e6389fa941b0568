//! Reads what `ghdl --synth --out=dump` prints, and flattens its modules into one list of gates.
//!
//! GHDL's own Verilog output cannot be used: in 2.0 it leaves out `when others`.

use std::collections::HashMap;

use super::gates::{Gate, Netlist};
use super::kind::GateKind;

/// More than a course's design has, and about as many as a C++ compiler takes in a minute.
const MAX_GATES: usize = 400_000;

/// An instance of a gate or a module. The first instance in a module stands for the module's own
/// ports, seen from inside: its outputs are the module's inputs.
#[derive(Default)]
struct DumpInstance<'a> {
    name: &'a str,
    kind: &'a str,
    origin: &'a str,
    parameters: Vec<u32>,
    inputs: Vec<Option<Wire>>,
    outputs: Vec<Wire>,
}

/// A net's number and width.
type Wire = (u32, usize);
/// The instances in each module, by the module's name.
type Modules<'a> = HashMap<&'a str, Vec<DumpInstance<'a>>>;

/// `top` must have no ports.
pub(super) fn parse(dump: &str, top: &str) -> Result<Netlist, String> {
    let mut netlist = Netlist::default();
    flatten(&mut netlist, &modules(dump)?, &format!("\\{top}"), &[])?;
    Ok(netlist)
}

/// Adds the gates of one instance of a module, and returns those that drive its outputs.
fn flatten(
    netlist: &mut Netlist,
    modules: &Modules<'_>,
    name: &str,
    inputs: &[usize],
) -> Result<Vec<usize>, String> {
    let Some([own, instances @ ..]) = modules.get(name).map(Vec::as_slice) else {
        return Err(format!("`{name}` is an empty box"));
    };
    if netlist.gates.len() + instances.len() > MAX_GATES {
        return Err(format!("it has more than {MAX_GATES} gates"));
    }
    let mut gate_of_net = HashMap::new();
    for (&(net, width), &input) in own.outputs.iter().zip(inputs) {
        let port = Gate {
            inputs: vec![input],
            ..Gate::new(GateKind::Port, width)
        };
        gate_of_net.insert(net, netlist.add(port));
    }
    // A net may be read before its driver is listed, so every net gets its index first.
    for &(net, width) in instances.iter().flat_map(|instance| &instance.outputs) {
        gate_of_net.insert(net, netlist.add(Gate::new(GateKind::Open, width)));
    }
    for instance in instances {
        let inputs = input_gates(netlist, instance, &gate_of_net)?;
        let (kind, module_outputs) = match instance.kind.strip_prefix('$') {
            // GHDL puts a signal with no name between a component and its entity.
            Some("signal") if instance.name.is_empty() => (GateKind::Nop, None),
            Some(name) => (GateKind::from_name(name), None),
            None => (
                GateKind::Nop,
                Some(flatten(netlist, modules, instance.kind, &inputs)?),
            ),
        };
        let gate = Gate {
            parameters: instance.parameters.clone(),
            origin: instance.origin.into(),
            name: instance.name.into(),
            ..Gate::new(kind, 0)
        };
        if gate.kind == GateKind::Assert {
            netlist.add(Gate { inputs, ..gate });
            continue;
        }
        for (output, &(net, width)) in instance.outputs.iter().enumerate() {
            let inputs = match &module_outputs {
                Some(drivers) => drivers.get(output).into_iter().copied().collect(),
                None => inputs.clone(),
            };
            netlist.gates[gate_of_net[&net]] = Gate {
                output,
                width,
                inputs,
                ..gate.clone()
            };
        }
    }
    input_gates(netlist, own, &gate_of_net)
}

/// The gate that drives each input of an instance. An unconnected input gets a new `Open` gate.
fn input_gates(
    netlist: &mut Netlist,
    instance: &DumpInstance<'_>,
    gate_of_net: &HashMap<u32, usize>,
) -> Result<Vec<usize>, String> {
    let mut gates = Vec::new();
    for wire in &instance.inputs {
        gates.push(match wire {
            Some((net, _)) => *gate_of_net
                .get(net)
                .ok_or_else(|| format!("nothing drives its net {net}"))?,
            None => netlist.add(Gate {
                origin: instance.origin.into(),
                ..Gate::new(GateKind::Open, 0)
            }),
        });
    }
    Ok(gates)
}

fn modules(dump: &str) -> Result<Modules<'_>, String> {
    let mut modules: Vec<(&str, Vec<DumpInstance<'_>>)> = Vec::new();
    let mut origin = "";
    for line in dump.lines().map(str::trim) {
        let (word, rest) = line.split_once(' ').unwrap_or((line, ""));
        let unreadable = || format!("this line of it is unreadable: {line}");
        let instances = modules.last_mut().map(|(_, instances)| instances);
        match (word, instances) {
            ("module", _) => {
                modules.push((rest.split_once(' ').ok_or_else(unreadable)?.1, Vec::new()))
            }
            ("#", _) => origin = rest,
            ("instance", Some(instances)) if !rest.starts_with("$top") => {
                let (path, kind) = rest.split_once(": ").ok_or_else(unreadable)?;
                instances.push(DumpInstance {
                    name: own_name(path),
                    kind,
                    origin,
                    ..DumpInstance::default()
                });
            }
            ("input" | "outputs" | "parameters", Some(instances)) => {
                // Before the first instance, these declare the module's ports.
                if let Some(instance) = instances.last_mut() {
                    instance.add(word, rest).ok_or_else(unreadable)?;
                }
            }
            _ => {}
        }
    }
    Ok(modules.into_iter().collect())
}

impl DumpInstance<'_> {
    /// Takes in a line that starts with `word`. Returns `None` if the `rest` of it is unreadable.
    fn add(&mut self, word: &str, rest: &str) -> Option<()> {
        match word {
            "input" => self.inputs.push(match rest.split_once(" <- ") {
                Some((_, driver)) => wire(driver),
                None => None,
            }),
            "outputs" => {
                for output in rest.split(' ') {
                    self.outputs.push(wire(output)?);
                }
            }
            _ if self.kind.starts_with('$') => {
                for parameter in rest.split(' ') {
                    let value = parameter.rsplit('=').next()?;
                    self.parameters.push(value.parse().ok()?);
                }
            }
            _ => {}
        }
        Some(())
    }
}

/// The `count` of `%11.\count{i20}`. What GHDL has numbered, such as `\u.%6{i13}`, has no name.
fn own_name(path: &str) -> &str {
    let last = path.rsplit('.').next().unwrap_or(path);
    match last.strip_prefix('\\') {
        Some(name) => name.split('{').next().unwrap_or(name),
        None => "",
    }
}

/// Reads a net as the dump names it: `%82.$o{n40w1}` is net 40, of width 1.
fn wire(text: &str) -> Option<Wire> {
    let (net, width) = text
        .rsplit_once("{n")?
        .1
        .strip_suffix('}')?
        .split_once('w')?;
    Some((net.parse().ok()?, width.parse().ok()?))
}
