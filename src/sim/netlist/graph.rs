//! Expressions over bits that are only 0 or 1. Equal expressions are the same [`Node`], so asking
//! whether a register holds its value is comparing two numbers.
//!
//! The constructors here and in `operators.rs` and `indexing.rs` simplify as they build.

use std::collections::HashMap;
use std::rc::Rc;

use super::kind::GateKind;
use crate::circuit::SourceLocation;

/// Values up to this width fit in a machine word. A wider one is slow to compute as a whole.
pub(super) const WORD_BITS: usize = 64;

/// An expression's number. Its operands have lower ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Node(pub usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    /// The bits, from the right.
    Constant(Rc<[bool]>),
    /// The module's port with this number.
    Port(usize),
    /// The value that the register or latch with this number has now.
    Stored(usize),
    /// Rises at time 0, once the logic has its first values.
    Started,
    /// High from the first edge of the clock on.
    Running,
    /// The operand's bits from this offset on.
    Slice(usize),
    /// The operands, from the right.
    Concat,
    /// The operands are the select, the value when it is low, and the value when it is high.
    Mux,
    Operator(GateKind),
    /// An event: high for a moment, when the operand has changed to this level.
    Edge(bool),
    /// An event: high for a moment, when the operand has changed.
    Change,
    /// The bits of the first operand at `stride` times the second, plus `offset`.
    Read {
        stride: usize,
        offset: usize,
    },
    /// The first operand, with the third in place of such bits.
    Write {
        stride: usize,
        offset: usize,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Expression {
    pub operation: Operation,
    pub width: usize,
    pub operands: Vec<Node>,
}

struct Entry {
    expression: Expression,
    location: Option<SourceLocation>,
    /// No value of the expression is larger.
    largest: u64,
    has_event: bool,
}

#[derive(Default)]
pub(super) struct Graph {
    entries: Vec<Entry>,
    nodes: HashMap<Expression, Node>,
    /// What an expression has been simplified to, where that took a search.
    pub simplified: HashMap<Expression, Node>,
    /// The place in the source that new nodes come from.
    pub location: Option<SourceLocation>,
}

impl Expression {
    pub(super) fn new(operation: Operation, width: usize, operands: &[Node]) -> Self {
        Self {
            operation,
            width,
            operands: operands.into(),
        }
    }
}

impl Operation {
    pub(super) fn is_event(&self) -> bool {
        matches!(self, Self::Edge(_) | Self::Change)
    }
}

impl Graph {
    pub(super) fn get(&self, node: Node) -> &Expression {
        &self.entries[node.0].expression
    }

    pub(super) fn width(&self, node: Node) -> usize {
        self.get(node).width
    }

    pub(super) fn location_of(&self, node: Node) -> Option<SourceLocation> {
        self.entries[node.0].location
    }

    /// A bound on the node's values. It is `u64::MAX` if they may be larger still.
    pub(super) fn largest(&self, node: Node) -> u64 {
        self.entries[node.0].largest
    }

    pub(super) fn has_event(&self, node: Node) -> bool {
        self.entries[node.0].has_event
    }

    pub(super) fn bits(&self, node: Node) -> Option<&Rc<[bool]>> {
        match &self.get(node).operation {
            Operation::Constant(bits) => Some(bits),
            _ => None,
        }
    }

    /// The value of a constant that fits in a word.
    pub(super) fn number(&self, node: Node) -> Option<u64> {
        let fits = self.width(node) <= WORD_BITS || self.largest(node) < u64::MAX;
        match self.bits(node) {
            Some(_) if fits => Some(self.largest(node)),
            _ => None,
        }
    }

    pub(super) fn is_zero(&self, node: Node) -> bool {
        self.largest(node) == 0
    }

    pub(super) fn is_ones(&self, node: Node) -> bool {
        self.bits(node).is_some_and(|bits| !bits.contains(&false))
    }

    /// The node for an expression, as it stands.
    pub(super) fn add(&mut self, operation: Operation, width: usize, operands: &[Node]) -> Node {
        let expression = Expression::new(operation, width, operands);
        if let Some(&node) = self.nodes.get(&expression) {
            return node;
        }
        let largest = self.bound(&expression);
        if largest == 0 && !matches!(expression.operation, Operation::Constant(_)) {
            return self.zeros(width);
        }
        let has_event = operands.iter().any(|&operand| self.has_event(operand));
        let node = Node(self.entries.len());
        self.nodes.insert(expression.clone(), node);
        self.entries.push(Entry {
            location: self.location,
            largest,
            has_event: has_event || expression.operation.is_event(),
            expression,
        });
        node
    }

    fn bound(&self, expression: &Expression) -> u64 {
        let of = |position: usize| u128::from(self.largest(expression.operands[position]));
        let bound = match &expression.operation {
            Operation::Constant(bits) => bits.iter().rev().fold(0_u128, |sum, &bit| {
                sum.saturating_mul(2).saturating_add(bit.into())
            }),
            _ if expression
                .operands
                .iter()
                .any(|&it| self.width(it) > WORD_BITS) =>
            {
                u128::MAX
            }
            Operation::Concat => expression.operands.iter().rev().fold(0_u128, |sum, &part| {
                let shifted = sum.saturating_mul(1 << self.width(part));
                shifted.saturating_add(self.largest(part).into())
            }),
            Operation::Slice(offset) => of(0) >> offset,
            Operation::Mux => of(1).max(of(2)),
            Operation::Operator(GateKind::Add) => of(0) + of(1),
            Operation::Operator(GateKind::MulUnsigned) => of(0) * of(1),
            Operation::Operator(GateKind::And) => of(0).min(of(1)),
            Operation::Operator(GateKind::DivUnsigned) => of(0),
            Operation::Operator(GateKind::ModUnsigned) => of(0).min(of(1)),
            _ => u128::MAX,
        };
        bound.min((1 << expression.width.min(WORD_BITS)) - 1) as u64
    }

    pub(super) fn constant(&mut self, bits: Rc<[bool]>) -> Node {
        let width = bits.len();
        self.add(Operation::Constant(bits), width, &[])
    }

    /// The low `width` bits of `value`.
    pub(super) fn literal(&mut self, value: u64, width: usize) -> Node {
        let bits = (0..width).map(|bit| bit < WORD_BITS && value >> bit & 1 == 1);
        self.constant(bits.collect())
    }

    pub(super) fn zeros(&mut self, width: usize) -> Node {
        self.constant(vec![false; width].into())
    }

    pub(super) fn ones(&mut self, width: usize) -> Node {
        self.constant(vec![true; width].into())
    }

    /// `value` cut to `width`, or extended with zeros.
    pub(super) fn resize(&mut self, value: Node, width: usize) -> Node {
        match width.checked_sub(self.width(value)) {
            Some(missing) => {
                let zeros = self.zeros(missing);
                self.concat(&[value, zeros])
            }
            None => self.slice(value, 0, width),
        }
    }

    /// Bits past the end of `whole` are 0.
    pub(super) fn slice(&mut self, whole: Node, offset: usize, width: usize) -> Node {
        let whole_width = self.width(whole);
        if width == 0 || offset >= whole_width {
            return self.zeros(width);
        } else if offset + width > whole_width {
            let rest = self.slice(whole, offset, whole_width - offset);
            return self.resize(rest, width);
        } else if width == whole_width {
            return whole;
        }
        let key = Expression::new(Operation::Slice(offset), width, &[whole]);
        if let Some(&known) = self.simplified.get(&key) {
            return known;
        }
        let node = match self.slice_inside(whole, offset, width) {
            Some(node) => node,
            None => self.add(Operation::Slice(offset), width, &[whole]),
        };
        self.simplified.insert(key, node);
        node
    }

    /// The slice in terms of the operands of `whole`, where that is simpler.
    fn slice_inside(&mut self, whole: Node, offset: usize, width: usize) -> Option<Node> {
        let Expression {
            operation,
            operands,
            ..
        } = self.get(whole).clone();
        Some(match (operation, &operands[..]) {
            (Operation::Constant(bits), _) => self.constant(bits[offset..offset + width].into()),
            (Operation::Slice(start), &[inner]) => self.slice(inner, start + offset, width),
            (Operation::Operator(GateKind::SignExtend), &[inner])
                if offset + width <= self.width(inner) =>
            {
                self.slice(inner, offset, width)
            }
            (Operation::Concat, parts) => {
                let (mut kept, mut start) = (Vec::new(), 0);
                for &part in parts {
                    let end = start + self.width(part);
                    let (low, high) = (start.max(offset), end.min(offset + width));
                    if low < high {
                        kept.push(self.slice(part, low - start, high - low));
                    }
                    start = end;
                }
                self.concat(&kept)
            }
            (Operation::Mux, &[select, low, high]) => {
                let is_wide = self.width(whole) > WORD_BITS;
                let is_chain = [low, high].map(|it| self.get(it).operation == Operation::Mux);
                if !is_wide && is_chain != [false; 2] {
                    return None;
                }
                let [low, high] = [low, high].map(|arm| self.slice(arm, offset, width));
                if !is_wide && low != high {
                    return None;
                }
                self.mux(select, low, high)
            }
            (Operation::Write { .. }, _) => return self.slice_of_write(whole, offset, width),
            _ => return None,
        })
    }

    /// `parts` come from the right.
    pub(super) fn concat(&mut self, parts: &[Node]) -> Node {
        let mut flat = Vec::new();
        for &part in parts {
            match self.get(part) {
                Expression { width: 0, .. } => {}
                it if it.operation == Operation::Concat => flat.extend(&it.operands),
                _ => flat.push(part),
            }
        }
        let mut joined = Vec::new();
        let runs: Vec<_> = flat
            .chunk_by(|&low, &high| self.adjoin(low, high))
            .collect();
        for run in runs {
            let width = run.iter().map(|&part| self.width(part)).sum();
            let first = self.get(run[0]);
            joined.push(match first.operation {
                _ if run.len() == 1 => run[0],
                Operation::Slice(offset) => self.slice(first.operands[0], offset, width),
                _ => {
                    let all = run.iter().filter_map(|&part| self.bits(part));
                    self.constant(all.flat_map(|bits| bits.iter().copied()).collect())
                }
            });
        }
        match joined[..] {
            [only] => only,
            _ => {
                let width = joined.iter().map(|&part| self.width(part)).sum();
                self.add(Operation::Concat, width, &joined)
            }
        }
    }

    /// Whether two parts side by side are one constant or one slice.
    fn adjoin(&self, low: Node, high: Node) -> bool {
        let (low, high) = (self.get(low), self.get(high));
        match (&low.operation, &high.operation) {
            (Operation::Constant(_), Operation::Constant(_)) => true,
            (Operation::Slice(start), Operation::Slice(next)) => {
                low.operands == high.operands && start + low.width == *next
            }
            _ => false,
        }
    }

    pub(super) fn mux(&mut self, select: Node, low: Node, high: Node) -> Node {
        if let Some(level) = self.number(select) {
            return if level == 0 { low } else { high };
        } else if let Some(opposite) = self.negated(select) {
            return self.mux(opposite, high, low);
        }
        let arm = |value: Node, position: usize| match self.get(value) {
            it if it.operation == Operation::Mux && it.operands[0] == select => {
                it.operands[position]
            }
            _ => value,
        };
        let (low, high) = (arm(low, 1), arm(high, 2));
        let width = self.width(low);
        match (width, self.number(low), self.number(high)) {
            _ if low == high => low,
            (1, Some(0), Some(1)) => select,
            (1, Some(1), Some(0)) => self.not(select),
            _ => self.add(Operation::Mux, width, &[select, low, high]),
        }
    }

    /// The event of `value` changing.
    pub(super) fn change(&mut self, value: Node) -> Node {
        if self.bits(value).is_some() {
            return self.zeros(1);
        } else if self.width(value) > 1 {
            return self.add(Operation::Change, 1, &[value]);
        }
        let [falls, rises] = [false, true].map(|level| self.edge(value, level));
        self.or(falls, rises)
    }

    /// The event of `clock` changing to `level`.
    pub(super) fn edge(&mut self, clock: Node, level: bool) -> Node {
        match self.negated(clock) {
            Some(opposite) => self.edge(opposite, !level),
            None if self.bits(clock).is_some() => self.zeros(1),
            None => self.add(Operation::Edge(level), 1, &[clock]),
        }
    }

    /// `node`, with some of its parts replaced as `done` says. With `ends_events`, every other event
    /// is taken as low. `done` also remembers the results.
    pub(super) fn replace(
        &mut self,
        node: Node,
        done: &mut HashMap<Node, Node>,
        ends_events: bool,
    ) -> Node {
        if let Some(&known) = done.get(&node) {
            return known;
        } else if ends_events && self.get(node).operation.is_event() {
            return self.zeros(1);
        }
        let mut expression = self.get(node).clone();
        for operand in &mut expression.operands {
            *operand = self.replace(*operand, done, ends_events);
        }
        let mut result = node;
        if expression.operands != self.get(node).operands {
            self.location = self.location_of(node);
            result = self.rebuild(expression);
        }
        done.insert(node, result);
        result
    }

    fn rebuild(&mut self, expression: Expression) -> Node {
        let width = expression.width;
        match (expression.operation, &expression.operands[..]) {
            (Operation::Slice(offset), &[whole]) => self.slice(whole, offset, width),
            (Operation::Concat, parts) => self.concat(parts),
            (Operation::Mux, &[select, low, high]) => self.mux(select, low, high),
            (Operation::Operator(kind), operands) => self.operator(kind, width, operands),
            (Operation::Read { stride, offset }, &[whole, index]) => {
                self.read(whole, index, [stride, offset], width)
            }
            (operation, operands) => self.add(operation, width, operands),
        }
    }
}
