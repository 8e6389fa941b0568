//! A netlist as one flat list of gates, and the questions that follow its connections.

use super::kind::GateKind;
use crate::circuit::SourceLocation;

/// One output of a gate. A gate with two outputs has two entries, side by side.
#[derive(Clone, Debug)]
pub(super) struct Gate {
    pub kind: GateKind,
    /// Which output of the gate, or which port of the Verilog module, this is.
    pub output: usize,
    pub width: usize,
    pub parameters: Vec<u32>,
    /// Indices in [`Netlist::gates`].
    pub inputs: Vec<usize>,
    /// `FILE:LINE:COLUMN`, or empty.
    pub origin: String,
    /// The origin, if it is in one of the user's files.
    pub location: Option<SourceLocation>,
    /// A signal's own name in lower case, or empty.
    pub name: String,
}

#[derive(Default)]
pub(super) struct Netlist {
    pub gates: Vec<Gate>,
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
            location: None,
            name: String::new(),
        }
    }

    /// The first parameter, which for a slice or an indexed access is its offset in bits.
    pub(super) fn offset(&self) -> usize {
        self.parameters.first().copied().unwrap_or(0) as usize
    }

    /// One bit of the parameter at `word`. Parameters have 32 bits, so `bit` counts modulo 32.
    pub(super) fn parameter_bit(&self, word: usize, bit: usize) -> bool {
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

    /// The first gate from `gate` on that is no plain connection. A signal is not skipped.
    pub(super) fn past_connections(&self, mut gate: usize) -> usize {
        for _ in 1..self.gates.len() {
            match (&self.gates[gate].kind, self.gates[gate].inputs.first()) {
                (GateKind::Nop | GateKind::Port, Some(&input)) => gate = input,
                _ => break,
            }
        }
        gate
    }

    /// Makes `gate` a plain connection from `driver`, for all who read it.
    pub(super) fn connect(&mut self, gate: usize, driver: usize) {
        self.gates[gate].kind = GateKind::Nop;
        self.gates[gate].inputs = vec![driver];
    }

    pub(super) fn add_slice(&mut self, whole: usize, offset: usize, width: usize) -> usize {
        self.add(Gate {
            parameters: vec![offset as u32],
            inputs: vec![whole],
            ..Gate::new(GateKind::Extract, width)
        })
    }

    /// The concatenation of `parts`, which come from the left.
    pub(super) fn add_concat(&mut self, parts: Vec<usize>) -> usize {
        let width = parts.iter().map(|&part| self.gates[part].width).sum();
        self.add(Gate {
            inputs: parts,
            ..Gate::new(GateKind::ConcatN, width)
        })
    }

    /// The inputs whose bits `gate` passes on unchanged, each with its position among the inputs and
    /// the offset in the output at which its own bit 0 lands. A signal passes nothing on.
    pub(super) fn passed_on(&self, gate: usize) -> Vec<(usize, isize)> {
        let gate = &self.gates[gate];
        let count = gate.inputs.len();
        let positions = match gate.kind {
            GateKind::Nop | GateKind::Port | GateKind::IndexedWrite => 0..count.min(1),
            GateKind::Resolver => 0..count,
            GateKind::Mux2 | GateKind::Mux4 | GateKind::OneHotMux | GateKind::Tristate => 1..count,
            GateKind::Extract => return vec![(0, -(gate.offset() as isize))],
            _ if gate.kind.is_concat() => {
                let (mut parts, mut offset) = (Vec::new(), 0);
                for (position, &part) in gate.inputs.iter().enumerate().rev() {
                    parts.push((position, offset));
                    offset += self.gates[part].width as isize;
                }
                return parts;
            }
            _ => 0..0,
        };
        positions.map(|position| (position, 0)).collect()
    }
}
