//! Verilator has only 0 and 1, so a value travels on several rails: one for its levels, and one for
//! each kind of bit that has none. Most gates can have no such bit, and need only the first.

use super::gates::{Gate, Netlist};
use super::kind::GateKind;

/// GHDL writes a user's `'X'` of up to this many bits as an ordinary constant.
const MAX_OWN_X_BITS: usize = 32;

/// At most one rail has a 1 for any bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Rail {
    Level,
    /// The bits that are X.
    Unknown,
    /// The bits that are Z.
    Floating,
    /// The bits that are `'-'`. Only those that are copied to the pins get into a netlist.
    DontCare,
}

pub(super) struct Rails {
    /// What a constant that is neither 0, 1 nor Z stands for. GHDL does not tell `'X'` from `'-'`.
    undefined_literals: Rail,
    /// For each gate, the rails that may have a 1, as bits by their order.
    used: Vec<u8>,
}

impl Rail {
    fn flag(self) -> u8 {
        1 << self as u8
    }
}

/// Whether the gate is GHDL's own filler for a path that is never taken, such as a `case` with no
/// choice left.
pub(super) fn is_filler(gate: &Gate) -> bool {
    gate.kind == GateKind::ConstX && gate.width <= MAX_OWN_X_BITS
}

impl Rails {
    pub(super) fn new(netlist: &Netlist, undefined_literals: Rail) -> Self {
        let mut rails = Self {
            undefined_literals,
            used: vec![0; netlist.gates.len()],
        };
        let mut readers = vec![Vec::new(); netlist.gates.len()];
        for (index, gate) in netlist.gates.iter().enumerate() {
            for &input in &gate.inputs {
                readers[input].push(index);
            }
        }
        let mut pending: Vec<usize> = (0..netlist.gates.len()).rev().collect();
        while let Some(index) = pending.pop() {
            let used = rails.used_by(&netlist.gates[index]);
            if used != rails.used[index] {
                rails.used[index] = used;
                pending.extend(&readers[index]);
            }
        }
        rails
    }

    pub(super) fn is_used(&self, gate: usize, rail: Rail) -> bool {
        rail == Rail::Level || self.used[gate] & rail.flag() != 0
    }

    /// One rail of a constant gate, from the right. `None` for any other gate.
    pub(super) fn constant(&self, gate: &Gate, rail: Rail) -> Option<Vec<bool>> {
        let mut bits = Vec::with_capacity(gate.width);
        for bit in 0..gate.width {
            let word = bit / 32;
            let (level, is_undefined) = match gate.kind {
                GateKind::ConstUnsigned32 | GateKind::ConstBits => {
                    (gate.parameter_bit(word, bit), false)
                }
                GateKind::ConstSigned32 => (gate.parameter_bit(0, bit.min(31)), false),
                // Each word of levels is followed by a word that marks the X and Z bits.
                GateKind::ConstLogic32 | GateKind::ConstLogic => (
                    gate.parameter_bit(2 * word, bit),
                    gate.parameter_bit(2 * word + 1, bit),
                ),
                GateKind::ConstX if is_filler(gate) => (false, false),
                GateKind::ConstX => (true, true),
                GateKind::ConstZ => (false, true),
                _ => return None,
            };
            bits.push(match (level, is_undefined) {
                (level, false) => level && rail == Rail::Level,
                (true, true) => rail == self.undefined_literals,
                (false, true) => rail == Rail::Floating,
            });
        }
        Some(bits)
    }

    fn used_by(&self, gate: &Gate) -> u8 {
        use GateKind::{
            Add, And, ConstLogic, ConstLogic32, ConstX, ConstZ, Extract, IndexedRead, IndexedWrite,
            MulSigned, MulUnsigned, Mux2, Mux4, Nand, Nor, Not, OneHotMux, Or, Resolver,
            SignExtend, Sub, Tristate, TruncateSigned, TruncateUnsigned, WordMux, Xnor, Xor,
            ZeroExtend,
        };
        let of = |skipped: usize, taken: usize| {
            let inputs = gate.inputs.iter().skip(skipped).take(taken);
            inputs.fold(0, |used, &input| used | self.used[input])
        };
        let all = of(0, usize::MAX);
        match &gate.kind {
            ConstLogic | ConstLogic32 | ConstX | ConstZ => {
                let mut used = 0;
                for rail in [Rail::Floating, self.undefined_literals] {
                    if self
                        .constant(gate, rail)
                        .is_some_and(|it| it.contains(&true))
                    {
                        used |= rail.flag();
                    }
                }
                used
            }
            Mux2 | Mux4 | OneHotMux => of(1, usize::MAX),
            Tristate => of(1, 1) | Rail::Floating.flag(),
            Resolver => all | Rail::Unknown.flag(),
            IndexedRead | WordMux => of(0, 1),
            IndexedWrite => of(0, 2),
            Extract | TruncateSigned | TruncateUnsigned | ZeroExtend | SignExtend => all,
            kind if kind.is_copy() || kind.is_concat() => all,
            And | Or | Xor | Nand | Nor | Xnor | Not | Add | Sub | MulSigned | MulUnsigned
                if all & (Rail::Unknown.flag() | Rail::Floating.flag()) != 0 =>
            {
                Rail::Unknown.flag()
            }
            _ => 0,
        }
    }
}
