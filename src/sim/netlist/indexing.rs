//! Builds the reads and writes of a [`Graph`] at an index that varies, and its `case` statements.
//! They are kept from working on a whole wide vector, since a simulator would copy it in each cycle.

use super::graph::{Expression, Graph, Node, Operation, WORD_BITS};
use super::kind::GateKind;

/// A read of separate signals becomes a tree of multiplexers, up to this many.
const MAX_CHOICES: usize = 512;
/// From this many constants on, a `case` is a table.
const MIN_TABLE_CASES: usize = 48;
/// A table may have this many entries for each of its cases.
const MAX_ENTRIES_PER_CASE: u64 = 16;

impl Graph {
    /// The `width` bits of `whole` at `stride` times `index`, plus `offset`.
    pub(super) fn read(
        &mut self,
        whole: Node,
        index: Node,
        [stride, offset]: [usize; 2],
        width: usize,
    ) -> Node {
        if let Some(index) = self.number(index) {
            let start = (index as usize)
                .saturating_mul(stride)
                .saturating_add(offset);
            return self.slice(whole, start, width);
        } else if self.is_zero(whole) {
            return self.zeros(width);
        }
        let key = Expression::new(Operation::Read { stride, offset }, width, &[whole, index]);
        if let Some(&known) = self.simplified.get(&key) {
            return known;
        }
        let inner = self.get(whole).clone();
        let count = inner.width.saturating_sub(offset + width) / stride + 1;
        let node = match (inner.operation, &inner.operands[..]) {
            _ if inner.width <= WORD_BITS => None,
            (Operation::Mux, &[select, low, high]) => {
                let [low, high] =
                    [low, high].map(|it| self.read(it, index, [stride, offset], width));
                Some(self.mux(select, low, high))
            }
            (
                Operation::Write {
                    stride: step,
                    offset: start,
                },
                &[before, at, data],
            ) if step == stride
                && self.width(data) <= stride
                && start <= offset
                && offset + width <= start + self.width(data) =>
            {
                let old = self.read(before, index, [stride, offset], width);
                let new = self.slice(data, offset - start, width);
                let widest = self.width(index).max(self.width(at));
                let indices = [index, at].map(|it| self.resize(it, widest));
                let is_same = self.operator(GateKind::Eq, 1, &indices);
                Some(self.mux(is_same, old, new))
            }
            (Operation::Concat, _) if count <= MAX_CHOICES => {
                let starts = (0..count).map(|choice| choice * stride + offset);
                let choices = starts
                    .map(|start| self.slice(whole, start, width))
                    .collect();
                Some(self.choose(index, choices))
            }
            _ => None,
        };
        let node = match node {
            Some(node) => node,
            None => self.add(key.operation.clone(), width, &key.operands),
        };
        self.simplified.insert(key, node);
        node
    }

    /// The one of `choices` at `index`, of which there is at least one.
    pub(super) fn choose(&mut self, index: Node, mut choices: Vec<Node>) -> Node {
        let mut bit = 0;
        while choices.len() > 1 {
            let select = self.slice(index, bit, 1);
            let pairs = choices.chunks(2);
            choices = pairs
                .map(|it| self.mux(select, it[0], it[it.len() - 1]))
                .collect();
            bit += 1;
        }
        choices[0]
    }

    /// A fixed slice of `write`, unless that takes many of its elements.
    pub(super) fn slice_of_write(
        &mut self,
        write: Node,
        start: usize,
        width: usize,
    ) -> Option<Node> {
        let expression = self.get(write);
        let (&Operation::Write { stride, offset }, &[before, index, data]) =
            (&expression.operation, &expression.operands[..])
        else {
            return None;
        };
        let data_width = self.width(data);
        if expression.width <= WORD_BITS || data_width > stride || width > MAX_CHOICES {
            return None;
        }
        let (mut parts, mut next) = (Vec::new(), start);
        for element in start.saturating_sub(offset) / stride.. {
            let first = element * stride + offset;
            let (low, high) = (first.max(start), (first + data_width).min(start + width));
            if low >= start + width {
                break;
            } else if low < high {
                parts.push(self.slice(before, next, low - next));
                let is_written = self.compare(GateKind::Eq, index, element as u64);
                let old = self.slice(before, low, high - low);
                let new = self.slice(data, low - first, high - low);
                parts.push(self.mux(is_written, old, new));
                next = high;
            }
        }
        parts.push(self.slice(before, next, start + width - next));
        Some(self.concat(&parts))
    }

    /// The value of whichever of `cases` has its select high, or else `otherwise`. At most one has.
    pub(super) fn one_hot(&mut self, mut cases: Vec<(Node, Node)>, otherwise: Node) -> Node {
        cases.retain(|&(_, value)| value != otherwise);
        let mut result = self.take_table(&mut cases, otherwise);
        cases.sort_by_key(|&(_, value)| value);
        for alike in cases.chunk_by(|one, other| one.1 == other.1).rev() {
            let selects: Vec<_> = alike.iter().map(|&(select, _)| select).collect();
            let select = self.any_of(&selects);
            result = self.mux(select, result, alike[0].1);
        }
        result
    }

    /// Takes the constants out of `cases`, if they make a table. Returns the value where none of the
    /// other cases applies.
    fn take_table(&mut self, cases: &mut Vec<(Node, Node)>, otherwise: Node) -> Node {
        let entry = |&(select, value): &(Node, Node)| {
            let test = self.get(select);
            self.bits(value)?;
            match (&test.operation, &test.operands[..]) {
                (Operation::Operator(GateKind::Eq), &[selector, choice]) => {
                    Some((selector, self.number(choice)?, value))
                }
                _ => None,
            }
        };
        let entries: Vec<_> = cases.iter().filter_map(entry).collect();
        let last = entries
            .iter()
            .map(|&(_, choice, _)| choice)
            .max()
            .unwrap_or(0);
        if entries.len() < MIN_TABLE_CASES
            || last / MAX_ENTRIES_PER_CASE >= entries.len() as u64
            || entries.iter().any(|it| it.0 != entries[0].0)
        {
            return otherwise;
        }
        cases.retain(|case| entry(case).is_none());

        let (selector, width) = (entries[0].0, self.width(otherwise));
        let mut values = vec![self.zeros(width); last as usize + 1];
        let mut is_listed = vec![false; values.len()];
        for (_, choice, value) in entries {
            values[choice as usize] = value;
            is_listed[choice as usize] = true;
        }
        let (values, is_listed) = (self.concat(&values), self.constant(is_listed.into()));
        let value = self.read(values, selector, [width, 0], width);
        let mut applies = self.compare(GateKind::LeUnsigned, selector, last);
        if !self.is_ones(is_listed) {
            let is_listed = self.read(is_listed, selector, [1, 0], 1);
            applies = self.and(applies, is_listed);
        }
        self.mux(applies, otherwise, value)
    }
}
