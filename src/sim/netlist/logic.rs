//! Translates gates into the nodes of a [`Graph`], rail by rail. Only the gates that are asked for
//! are visited.
//!
//! A signal that is plain logic leaves no trace: its readers get its driver's node. One that waits for
//! an event, or that depends on itself, becomes a [`StoredPiece`].

use std::collections::HashMap;
use std::rc::Rc;

use super::gates::{Gate, Netlist};
use super::graph::{Graph, Node, Operation};
use super::kind::GateKind;
use super::pieces::{self, EventOwners, Piece};
use super::rails::{self, Rail, Rails};
use super::refusal::UnsupportedGate;

/// One rail of one piece of a signal that keeps a value.
#[derive(Clone, Copy)]
pub(super) struct StoredPiece {
    pub signal: usize,
    pub piece: Piece,
    pub rail: Rail,
    /// Whether it waits for an event. Otherwise it is a latch, or part of a loop.
    pub is_clocked: bool,
}

/// The index of an indexed read or write.
pub(super) struct Index {
    pub node: Node,
    pub stride: usize,
    /// Whether any of its dimensions is past its end.
    pub is_outside: Node,
}

/// A signal, the offset of one of its pieces, and a rail.
type PieceKey = (usize, usize, Rail);

pub(super) struct Translator<'a> {
    pub netlist: &'a Netlist,
    pub graph: Graph,
    pub stored: Vec<StoredPiece>,
    /// The first gate that was asked for and has no translation. It was taken as 0.
    pub refusal: Option<UnsupportedGate>,
    rails: Rails,
    owners: EventOwners,
    values: HashMap<(usize, Rail), Node>,
    pieces: HashMap<usize, Rc<[Piece]>>,
    /// `None` while the piece's driver is being translated.
    piece_values: HashMap<PieceKey, Option<Node>>,
    /// Each node as it is between events.
    at_rest: HashMap<Node, Node>,
}

impl<'a> Translator<'a> {
    /// `undefined_literals` is the rail of the constants that are neither 0, 1 nor Z.
    pub(super) fn new(netlist: &'a Netlist, undefined_literals: Rail) -> Self {
        Self {
            netlist,
            graph: Graph::default(),
            stored: Vec::new(),
            refusal: None,
            rails: Rails::new(netlist, undefined_literals),
            owners: EventOwners::new(netlist),
            values: HashMap::new(),
            pieces: HashMap::new(),
            piece_values: HashMap::new(),
            at_rest: HashMap::new(),
        }
    }

    pub(super) fn level(&mut self, gate: usize) -> Node {
        self.value(gate, Rail::Level)
    }

    /// The bits of a gate that are X or Z.
    pub(super) fn undefined(&mut self, gate: usize) -> Node {
        let [unknown, floating] = [Rail::Unknown, Rail::Floating].map(|it| self.value(gate, it));
        self.graph.or(unknown, floating)
    }

    pub(super) fn may_be_undefined(&self, gate: usize) -> bool {
        self.rails.is_used(gate, Rail::Unknown) || self.rails.is_used(gate, Rail::Floating)
    }

    /// Whether any bit of these gates is X or Z.
    pub(super) fn any_undefined(&mut self, gates: &[usize]) -> Node {
        let mut conditions = Vec::new();
        for &gate in gates {
            if self.may_be_undefined(gate) {
                let bits = self.undefined(gate);
                conditions.push(self.graph.any_bit(bits));
            }
        }
        self.graph.any_of(&conditions)
    }

    pub(super) fn value(&mut self, index: usize, rail: Rail) -> Node {
        if let Some(&known) = self.values.get(&(index, rail)) {
            return known;
        }
        let gate = &self.netlist.gates[index];
        let outer_location = self.graph.location;
        self.graph.location = gate.location.or(outer_location);
        let node = if gate.width == 0 || !self.rails.is_used(index, rail) {
            self.graph.zeros(gate.width)
        } else if let Some(node) = self.translate(index, rail) {
            self.graph.resize(node, gate.width)
        } else {
            self.refuse(index, &format!("a gate of the kind `{}`", gate.kind.name()));
            self.graph.zeros(gate.width)
        };
        self.graph.location = outer_location;
        self.values.insert((index, rail), node);
        node
    }

    pub(super) fn refuse(&mut self, gate: usize, what: &str) {
        self.refusal.get_or_insert_with(|| UnsupportedGate {
            origin: self.netlist.gates[gate].origin.clone(),
            what: what.into(),
        });
    }

    /// `node` as it is between events.
    pub(super) fn at_rest(&mut self, node: Node) -> Node {
        if !self.graph.has_event(node) {
            return node;
        }
        self.graph.replace(node, &mut self.at_rest, true)
    }

    /// The value of a stored piece at power-on.
    pub(super) fn start_of(&mut self, stored: StoredPiece) -> Node {
        let gates = &self.netlist.gates;
        let width = gates[stored.piece.driver].width;
        match gates[stored.signal].inputs.get(1) {
            Some(&initial) => {
                let whole = self.value(initial, stored.rail);
                self.graph.slice(whole, stored.piece.offset, width)
            }
            None => self.graph.zeros(width),
        }
    }

    /// Sums the dimensions of an index, in units of their greatest common step.
    pub(super) fn index(&mut self, gate: usize) -> Option<Index> {
        let (mut dimensions, mut pending) = (Vec::new(), vec![gate]);
        while let Some(next) = pending.pop() {
            let gate = &self.netlist.gates[next];
            match (&gate.kind, &gate.inputs[..], &gate.parameters[..]) {
                (GateKind::IndexSum, terms, _) => pending.extend(terms),
                (GateKind::ScaledIndex, &[value], &[step, last]) => {
                    dimensions.push((self.level(value), u64::from(step), u64::from(last)));
                }
                _ => return None,
            }
        }
        let steps = dimensions.iter().map(|&(_, step, _)| step);
        let stride = steps.fold(0, greatest_common_divisor).max(1);
        let graph = &mut self.graph;
        let (mut node, mut is_outside) = (graph.zeros(32), graph.zeros(1));
        for (value, step, last) in dimensions {
            let is_past = graph.compare(GateKind::GtUnsigned, value, last);
            is_outside = graph.or(is_outside, is_past);
            let (value, factor) = (graph.resize(value, 32), graph.literal(step / stride, 32));
            let term = graph.binary(GateKind::MulUnsigned, value, factor);
            node = graph.binary(GateKind::Add, node, term);
        }
        Some(Index {
            node,
            stride: stride as usize,
            is_outside,
        })
    }

    /// The result may be wider or narrower than the gate, and is then cut or extended with zeros.
    fn translate(&mut self, index: usize, rail: Rail) -> Option<Node> {
        use GateKind::{Nop, Note, Port, TruncateSigned, TruncateUnsigned, ZeroExtend};
        let gate = &self.netlist.gates[index];
        let width = gate.width;
        Some(match (&gate.kind, &gate.inputs[..]) {
            (kind, _) if kind.is_signal() => self.signal_bits(index, 0, width, rail),
            (GateKind::Input, _) => self.graph.add(Operation::Port(gate.output), width, &[]),
            (Nop | Port | Note | TruncateSigned | TruncateUnsigned | ZeroExtend, &[value, ..]) => {
                self.value(value, rail)
            }
            (GateKind::SignExtend, &[value]) => {
                let value = self.value(value, rail);
                self.graph.operator(GateKind::SignExtend, width, &[value])
            }
            (GateKind::Extract, &[whole]) => {
                let source = self.netlist.past_connections(whole);
                if self.netlist.gates[source].kind.is_signal() {
                    return Some(self.signal_bits(source, gate.offset(), width, rail));
                }
                let whole = self.value(whole, rail);
                self.graph.slice(whole, gate.offset(), width)
            }
            (kind, parts) if kind.is_concat() => {
                let parts: Vec<_> = parts.iter().rev().map(|&it| self.value(it, rail)).collect();
                self.graph.concat(&parts)
            }
            (GateKind::Mux2 | GateKind::Mux4 | GateKind::OneHotMux, &[select, ref arms @ ..]) => {
                self.mux(&gate.kind, select, arms, rail)?
            }
            (GateKind::Tristate, &[enable, value]) => {
                let released = self
                    .graph
                    .constant(vec![rail == Rail::Floating; width].into());
                let (enable, value) = (self.level(enable), self.value(value, rail));
                self.graph.mux(enable, released, value)
            }
            (GateKind::WordMux, &[words, index]) => {
                let (words, index) = (self.value(words, rail), self.level(index));
                self.graph.read(words, index, [width, 0], width)
            }
            (GateKind::IndexedRead, &[whole, index]) => {
                let (whole, index) = (self.value(whole, rail), self.index(index)?);
                self.graph
                    .read(whole, index.node, [index.stride, gate.offset()], width)
            }
            (GateKind::IndexedWrite, &[whole, data, index]) => {
                let Index { node, stride, .. } = self.index(index)?;
                let operands = [self.value(whole, rail), node, self.value(data, rail)];
                let offset = gate.offset();
                self.graph
                    .add(Operation::Write { stride, offset }, width, &operands)
            }
            (GateKind::PosEdge | GateKind::NegEdge, &[clock]) => {
                let clock = self.level(clock);
                self.graph.edge(clock, gate.kind == GateKind::PosEdge)
            }
            (GateKind::Change, &[value]) => {
                let value = self.level(value);
                self.graph.change(value)
            }
            (GateKind::PowerOn, _) => {
                let started = self.graph.add(Operation::Started, 1, &[]);
                self.graph.edge(started, true)
            }
            // GHDL loses the way to an assertion in a subprogram, so it counts as always reached.
            (GateKind::Enable, _) => self.graph.ones(1),
            (GateKind::Resolver, &[one, other]) => self.resolve(one, other, rail),
            (kind, _) if kind.formula().is_some() => self.operator(gate, rail),
            _ => {
                let bits = self.rails.constant(gate, rail)?;
                self.graph.constant(bits.into())
            }
        })
    }

    fn signal_bits(&mut self, signal: usize, offset: usize, width: usize, rail: Rail) -> Node {
        let netlist = self.netlist;
        let entry = self.pieces.entry(signal);
        let pieces = entry
            .or_insert_with(|| pieces::of_signal(netlist, signal).into())
            .clone();
        let first = pieces
            .partition_point(|piece| piece.offset <= offset)
            .saturating_sub(1);
        let Some(start) = pieces.get(first).map(|piece| piece.offset) else {
            return self.graph.zeros(width);
        };
        let mut parts = Vec::new();
        for &piece in pieces[first..]
            .iter()
            .take_while(|it| it.offset < offset + width)
        {
            parts.push(self.piece_value(signal, piece, rail));
        }
        let joined = self.graph.concat(&parts);
        self.graph.slice(joined, offset - start, width)
    }

    fn piece_value(&mut self, signal: usize, piece: Piece, rail: Rail) -> Node {
        let key = (signal, piece.offset, rail);
        let is_clocked = match self.piece_values.get(&key) {
            Some(&Some(known)) => return known,
            // The piece's own driver has asked for it.
            Some(None) => false,
            None if self.owners.is_clocked(self.netlist, signal, piece.driver) => true,
            None => {
                self.piece_values.insert(key, None);
                let value = self.value(piece.driver, rail);
                let value = self.at_rest(value);
                return *self
                    .piece_values
                    .entry(key)
                    .or_default()
                    .get_or_insert(value);
            }
        };
        let width = self.netlist.gates[piece.driver].width;
        let node = self
            .graph
            .add(Operation::Stored(self.stored.len()), width, &[]);
        self.stored.push(StoredPiece {
            signal,
            piece,
            rail,
            is_clocked,
        });
        self.piece_values.insert(key, Some(node));
        node
    }

    fn mux(&mut self, kind: &GateKind, select: usize, arms: &[usize], rail: Rail) -> Option<Node> {
        let select = self.level(select);
        let gates = &self.netlist.gates;
        let is_real = |arm: &&usize| !rails::is_filler(&gates[**arm]);
        let stand_in = *arms.iter().rfind(is_real).or(arms.first())?;
        let mut values = Vec::new();
        for arm in arms {
            values.push(self.value(if is_real(&arm) { *arm } else { stand_in }, rail));
        }
        if *kind != GateKind::OneHotMux {
            return Some(self.graph.choose(select, values));
        }
        let mut cases = Vec::new();
        for (bit, &value) in values[1..].iter().enumerate() {
            cases.push((self.graph.slice(select, bit, 1), value));
        }
        Some(self.graph.one_hot(cases, values[0]))
    }

    /// Two drivers of one wire.
    fn resolve(&mut self, one: usize, other: usize, rail: Rail) -> Node {
        let mut both = |rail| [self.value(one, rail), self.value(other, rail)];
        let [levels, unknown, floating, own] =
            [Rail::Level, Rail::Unknown, Rail::Floating, rail].map(&mut both);
        let graph = &mut self.graph;
        let differ = graph.binary(GateKind::Xor, levels[0], levels[1]);
        let either_floats = graph.or(floating[0], floating[1]);
        let clash = graph.and_not(differ, either_floats);
        let unknown = graph.or(unknown[0], unknown[1]);
        let unknown = graph.or(unknown, clash);
        match rail {
            Rail::Unknown => unknown,
            Rail::Floating => graph.and(own[0], own[1]),
            Rail::Level | Rail::DontCare => {
                let either = graph.or(own[0], own[1]);
                graph.and_not(either, unknown)
            }
        }
    }

    /// Treats an X or a Z as the IEEE packages do, for the operators that `checks` lets have one.
    fn operator(&mut self, gate: &Gate, rail: Rail) -> Node {
        use GateKind::{
            Add, And, Eq, MulSigned, MulUnsigned, Nand, Ne, Nor, Not, Or, Sub, Xnor, Xor,
        };
        let levels: Vec<_> = gate.inputs.iter().map(|&it| self.level(it)).collect();
        let plain = self.graph.operator(gate.kind.clone(), gate.width, &levels);
        let is_defined = gate.inputs.iter().all(|&it| !self.may_be_undefined(it));
        let unknown = match (&gate.kind, &gate.inputs[..]) {
            _ if is_defined => return plain,
            // lcdsim's own `p /= p`, which is false whatever `p` is.
            (Ne, [one, other]) if one == other => return plain,
            (Eq | Ne, inputs) => {
                let is_undefined = self.any_undefined(inputs);
                let result = self.graph.literal((gate.kind == Ne).into(), 1);
                return self.graph.mux(is_undefined, plain, result);
            }
            (Not, &[value]) => self.undefined(value),
            (And | Nand | Or | Nor | Xor | Xnor, &[one, other]) => {
                let undefined = [self.undefined(one), self.undefined(other)];
                let graph = &mut self.graph;
                let either = graph.or(undefined[0], undefined[1]);
                let decided = match gate.kind {
                    Or | Nor => graph.or(levels[0], levels[1]),
                    And | Nand => {
                        let not_low = [0, 1].map(|it| graph.or(levels[it], undefined[it]));
                        let neither_low = graph.and(not_low[0], not_low[1]);
                        graph.not(neither_low)
                    }
                    _ => graph.zeros(gate.width),
                };
                graph.and_not(either, decided)
            }
            (Add | Sub | MulSigned | MulUnsigned, inputs) => {
                let is_undefined = self.any_undefined(inputs);
                let (none, all) = (self.graph.zeros(gate.width), self.graph.ones(gate.width));
                self.graph.mux(is_undefined, none, all)
            }
            _ => return plain,
        };
        match rail {
            Rail::Level => self.graph.and_not(plain, unknown),
            _ => unknown,
        }
    }
}

fn greatest_common_divisor(one: u64, other: u64) -> u64 {
    match other {
        0 => one,
        _ => greatest_common_divisor(other, one % other),
    }
}
