//! A netlist as one flat list of gates, and the questions that follow its connections.

use super::kind::GateKind;

/// How many slices and concatenations a constant is followed through. They may form a loop.
const MAX_CONSTANT_DEPTH: usize = 8;

/// One output of a gate. A gate with two outputs has two entries, side by side.
#[derive(Clone, Debug)]
pub(super) struct Gate {
    pub kind: GateKind,
    /// Which output of the gate, or which input of the top, this is.
    pub output: usize,
    pub width: usize,
    pub parameters: Vec<u32>,
    /// Indices in [`Netlist::gates`].
    pub inputs: Vec<usize>,
    /// `FILE:LINE:COLUMN`, or empty.
    pub origin: String,
}

#[derive(Default)]
pub(super) struct Netlist {
    pub gates: Vec<Gate>,
    /// The gate for each input of the top, in port order.
    pub inputs: Vec<usize>,
    /// The gate that drives each output and inout of the top, in port order.
    pub outputs: Vec<usize>,
}

impl Gate {
    /// A gate with no inputs, parameters or origin.
    pub(super) fn new(kind: GateKind, width: usize) -> Self {
        Self {
            kind,
            output: 0,
            width,
            parameters: Vec::new(),
            inputs: Vec::new(),
            origin: String::new(),
        }
    }

    /// One bit of the parameter at `word`. Parameters have 32 bits, so `bit` counts modulo 32.
    fn parameter_bit(&self, word: usize, bit: usize) -> bool {
        self.parameters
            .get(word)
            .is_some_and(|word| word >> (bit % 32) & 1 == 1)
    }
}

impl Netlist {
    /// Adds a gate and returns its index.
    pub(super) fn add(&mut self, gate: Gate) -> usize {
        self.gates.push(gate);
        self.gates.len() - 1
    }

    /// The gate that computes the value of `gate`, skipping those that only copy it.
    pub(super) fn source(&self, mut gate: usize) -> usize {
        // Copies may form a loop, so the steps are counted.
        for _ in 1..self.gates.len() {
            match self.gates[gate].inputs.first() {
                Some(&input) if self.gates[gate].kind.is_copy() => gate = input,
                _ => break,
            }
        }
        gate
    }

    /// A memory's ports form a chain that passes its contents on. This is the chain from `port`
    /// back to the memory.
    pub(super) fn memory_chain(&self, mut port: usize) -> Vec<usize> {
        let mut chain = vec![port];
        while chain.len() < self.gates.len() {
            let gate = &self.gates[port];
            let is_memory = matches!(gate.kind, GateKind::Memory | GateKind::MemoryInit);
            match gate.inputs.first() {
                Some(&previous) if !is_memory => port = previous,
                _ => break,
            }
            chain.push(port);
        }
        chain
    }

    /// Whether `outer` is the gate `inner`, or is driven by it through nothing but inouts.
    pub(super) fn is_driven_through_inouts(&self, outer: usize, inner: usize) -> bool {
        let mut current = self.source(outer);
        while current != inner {
            let gate = &self.gates[current];
            match (&gate.kind, gate.output, gate.inputs.first()) {
                (GateKind::Inout | GateKind::InoutInit, 1, Some(&value)) => {
                    current = self.source(value)
                }
                _ => return false,
            }
        }
        true
    }

    /// The bits of a constant from the right, with `None` for X and Z.
    pub(super) fn constant(&self, gate: usize) -> Option<Vec<Option<bool>>> {
        self.constant_within(gate, MAX_CONSTANT_DEPTH)
    }

    fn constant_within(&self, gate: usize, depth: usize) -> Option<Vec<Option<bool>>> {
        let gate = &self.gates[self.source(gate)];
        let mut bits = Vec::new();
        if gate.kind == GateKind::Extract || gate.kind.is_concat() {
            for &piece in gate.inputs.iter().rev() {
                bits.extend(self.constant_within(piece, depth.checked_sub(1)?)?);
            }
            let offset = match gate.kind {
                GateKind::Extract => *gate.parameters.first()? as usize,
                _ => 0,
            };
            return Some(bits.get(offset..offset + gate.width)?.to_vec());
        }
        for bit in 0..gate.width {
            let word = bit / 32;
            bits.push(match gate.kind {
                GateKind::ConstUnsigned32 | GateKind::ConstBits => {
                    Some(gate.parameter_bit(word, bit))
                }
                GateKind::ConstSigned32 => Some(gate.parameter_bit(0, bit.min(31))),
                // Each word of levels is followed by a word that marks the X and Z bits.
                GateKind::ConstLogic32 | GateKind::ConstLogic => {
                    if gate.parameter_bit(2 * word + 1, bit) {
                        None
                    } else {
                        Some(gate.parameter_bit(2 * word, bit))
                    }
                }
                GateKind::ConstX | GateKind::ConstZ => None,
                _ => return None,
            });
        }
        Some(bits)
    }
}
