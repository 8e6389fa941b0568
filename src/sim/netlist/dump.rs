//! Reads what `ghdl --synth --out=dump` prints, as one flat list of gates.
//!
//! GHDL's own Verilog is of no use: 2.0 leaves out `when others`.

use std::collections::HashMap;

/// More than a course's design has, and about as many as a C++ compiler takes in a minute.
const MAX_GATES: usize = 200_000;

/// How many slices and concatenations a constant is followed through. They may form a ring.
const DEEPEST_CONSTANT: usize = 8;

/// One output of a gate. A gate with two outputs is here twice, side by side.
#[derive(Clone, Debug, Default)]
pub(crate) struct Gate {
    /// GHDL's name for it, less the `$`; or `input` for an input of the top.
    pub kind: String,
    /// Which output of the gate, or which input of the top, this is.
    pub output: usize,
    pub width: usize,
    pub parameters: Vec<u32>,
    /// Indices in [`Netlist::gates`].
    pub inputs: Vec<usize>,
    /// `FILE:LINE:COLUMN`, or nothing.
    pub origin: String,
}

pub(crate) struct Netlist {
    pub gates: Vec<Gate>,
    /// The gate behind each input of the top, in their order.
    pub inputs: Vec<usize>,
    /// The same for its outputs and inouts.
    pub outputs: Vec<usize>,
}

/// The first instance in a module is the module itself, seen from inside.
#[derive(Default)]
struct Instance<'a> {
    kind: &'a str,
    origin: &'a str,
    parameters: Vec<u32>,
    inputs: Vec<Option<Wire>>,
    outputs: Vec<Wire>,
}

/// A net's number and width.
type Wire = (u32, usize);
type Modules<'a> = HashMap<&'a str, Vec<Instance<'a>>>;

impl Netlist {
    pub(crate) fn parse(dump: &str, top: &str) -> Result<Self, String> {
        let modules = modules(dump)?;
        let top = modules
            .keys()
            .find(|name| name.strip_prefix('\\') == Some(top))
            .ok_or("it has no top")?;
        let mut netlist = Self {
            gates: Vec::new(),
            inputs: Vec::new(),
            outputs: Vec::new(),
        };
        for (output, &(_, width)) in modules[top]
            .iter()
            .take(1)
            .flat_map(|own| &own.outputs)
            .enumerate()
        {
            netlist.inputs.push(netlist.gates.len());
            netlist.gates.push(Gate {
                kind: "input".into(),
                output,
                width,
                ..Gate::default()
            });
        }
        netlist.outputs = netlist.flatten(&modules, top, &netlist.inputs.clone())?;
        (0..netlist.gates.len()).for_each(|gate| netlist.keep_first_value(gate));
        Ok(netlist)
    }

    /// GHDL makes Z of the parts of a signal that nothing drives, where they keep their first value.
    fn keep_first_value(&mut self, signal: usize) {
        let ("isignal", &[value, first]) =
            (&*self.gates[signal].kind, &self.gates[signal].inputs[..])
        else {
            return;
        };
        if !self.gates[value].kind.starts_with("concat") {
            return;
        }
        let mut offset = 0;
        for piece in self.gates[value].inputs.clone().into_iter().rev() {
            let piece = &mut self.gates[piece];
            if piece.kind == "const_Z" {
                (piece.kind, piece.parameters, piece.inputs) =
                    ("extract".into(), vec![offset as u32], vec![first]);
            }
            offset += piece.width;
        }
    }

    /// Adds the gates of one instance of a module, and returns those behind its outputs.
    fn flatten(
        &mut self,
        modules: &Modules<'_>,
        name: &str,
        inputs: &[usize],
    ) -> Result<Vec<usize>, String> {
        let (own, instances) = modules
            .get(name)
            .and_then(|all| all.split_first())
            .ok_or(format!("`{name}` is an empty box"))?;
        if self.gates.len() > MAX_GATES {
            return Err(format!("it has more than {MAX_GATES} gates"));
        }
        let mut gate_of: HashMap<u32, usize> = own
            .outputs
            .iter()
            .map(|&(net, _)| net)
            .zip(inputs.iter().copied())
            .collect();
        for &(net, width) in instances.iter().flat_map(|instance| &instance.outputs) {
            gate_of.insert(net, self.gates.len());
            self.gates.push(Gate {
                width,
                ..Gate::default()
            });
        }
        for instance in instances {
            let inputs = self.connect(instance, &gate_of)?;
            let (kind, inner) = match instance.kind.strip_prefix('$') {
                Some(kind) => (kind, None),
                None => ("nop", Some(self.flatten(modules, instance.kind, &inputs)?)),
            };
            for (output, &(net, width)) in instance.outputs.iter().enumerate() {
                let inputs = inner.as_ref().map_or(inputs.clone(), |all| {
                    all.get(output).into_iter().copied().collect()
                });
                let (parameters, origin) = (instance.parameters.clone(), instance.origin.into());
                self.gates[gate_of[&net]] = Gate {
                    kind: kind.into(),
                    output,
                    width,
                    parameters,
                    inputs,
                    origin,
                };
            }
        }
        self.connect(own, &gate_of)
    }

    fn connect(
        &mut self,
        instance: &Instance<'_>,
        gate_of: &HashMap<u32, usize>,
    ) -> Result<Vec<usize>, String> {
        let driver = |wire: &Option<Wire>| match wire {
            Some((net, _)) => gate_of
                .get(net)
                .copied()
                .ok_or(format!("nothing drives its net {net}")),
            None => {
                self.gates.push(Gate {
                    kind: "open".into(),
                    origin: instance.origin.into(),
                    ..Gate::default()
                });
                Ok(self.gates.len() - 1)
            }
        };
        instance.inputs.iter().map(driver).collect()
    }

    /// The gate that makes the value which this one only hands on.
    pub(crate) fn source(&self, gate: usize) -> usize {
        let handed_on = |&gate: &usize| {
            Some(&self.gates[gate])
                .filter(|gate| gate.is_copy())?
                .inputs
                .first()
                .copied()
        };
        // Copies may form a ring.
        std::iter::successors(Some(gate), handed_on)
            .take(self.gates.len())
            .last()
            .unwrap_or(gate)
    }

    /// A constant's bits from the right, with `None` for X and Z.
    pub(crate) fn constant(&self, gate: usize) -> Option<Vec<Option<bool>>> {
        self.constant_within(gate, DEEPEST_CONSTANT)
    }

    fn constant_within(&self, gate: usize, depth: usize) -> Option<Vec<Option<bool>>> {
        let Gate {
            kind,
            width,
            parameters,
            inputs,
            ..
        } = &self.gates[self.source(gate)];
        if kind == "extract" || kind.starts_with("concat") {
            let pieces = inputs
                .iter()
                .rev()
                .map(|&piece| self.constant_within(piece, depth.checked_sub(1)?));
            let bits = pieces.collect::<Option<Vec<_>>>()?.concat();
            let offset = if kind == "extract" {
                *parameters.first()? as usize
            } else {
                0
            };
            return Some(bits.get(offset..offset + width)?.to_vec());
        }
        let is_set = |word: usize, bit: usize| {
            parameters
                .get(word)
                .is_some_and(|word| word >> (bit % 32) & 1 == 1)
        };
        let level = |bit: usize| match kind.as_str() {
            "const_UB32" | "const_bit" => Some(Some(is_set(bit / 32, bit))),
            "const_SB32" => Some(Some(is_set(0, bit.min(31)))),
            "const_UL32" | "const_log" => {
                Some((!is_set(bit / 32 * 2 + 1, bit)).then(|| is_set(bit / 32 * 2, bit)))
            }
            "const_X" | "const_Z" => Some(None),
            _ => None,
        };
        (0..*width).map(level).collect()
    }
}

impl Gate {
    pub(crate) fn is_copy(&self) -> bool {
        matches!(
            self.kind.as_str(),
            "nop" | "port" | "signal" | "isignal" | "output" | "ioutput"
        )
    }
}

fn modules(dump: &str) -> Result<Modules<'_>, String> {
    let mut modules: Vec<(&str, Vec<Instance<'_>>)> = Vec::new();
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
                let kind = rest.split_once(": ").ok_or_else(unreadable)?.1;
                instances.push(Instance {
                    kind,
                    origin,
                    ..Instance::default()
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

impl Instance<'_> {
    fn add(&mut self, word: &str, rest: &str) -> Option<()> {
        match word {
            "input" => self
                .inputs
                .push(rest.split_once(" <- ").and_then(|(_, driver)| wire(driver))),
            "outputs" => self
                .outputs
                .extend(rest.split(' ').map(wire).collect::<Option<Vec<_>>>()?),
            _ if self.kind.starts_with('$') => {
                let numbers = rest
                    .split(' ')
                    .map(|parameter| parameter.rsplit('=').next()?.parse().ok());
                self.parameters
                    .extend(numbers.collect::<Option<Vec<u32>>>()?);
            }
            _ => {}
        }
        Some(())
    }
}

/// `%82.$o{n40w1}`.
fn wire(text: &str) -> Option<Wire> {
    let (net, width) = text
        .rsplit_once("{n")?
        .1
        .strip_suffix('}')?
        .split_once('w')?;
    Some((net.parse().ok()?, width.parse().ok()?))
}
