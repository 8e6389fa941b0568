//! Finds the wide registers that are written at an index, and lists their writes. As an array, such a
//! register costs a simulator only the words that change.

use std::collections::{HashMap, HashSet};

use super::graph::{Graph, Node, Operation, WORD_BITS};
use super::kind::GateKind;

pub(super) struct Memory {
    pub word_bits: usize,
    /// In the order of the source, so that a later one wins.
    pub writes: Vec<MemoryWrite>,
}

pub(super) struct MemoryWrite {
    pub enable: Node,
    pub address: Node,
    /// Where `data` goes within the word.
    pub offset: usize,
    pub data: Node,
}

/// A node on the way to the register, and what becomes of its bits.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Source {
    node: Node,
    /// Where its bit 0 would land.
    shift: isize,
    /// The register's bits that it gives.
    low: usize,
    high: usize,
}

impl Memory {
    /// `next` is what the register `own` takes at its edge.
    pub(super) fn of(graph: &mut Graph, own: Node, next: Node) -> Option<Self> {
        let width = graph.width(own);
        if width <= WORD_BITS {
            return None;
        }
        let whole = Source {
            node: next,
            shift: 0,
            low: 0,
            high: width,
        };
        let mut order = Vec::new();
        visit(graph, whole, &mut HashSet::new(), &mut order);
        let strides = order
            .iter()
            .filter_map(|it| match graph.get(it.node).operation {
                Operation::Write { stride, .. } => Some(stride),
                _ => None,
            });
        let word_bits = strides
            .min()
            .filter(|&stride| width.is_multiple_of(stride))?;

        let mut enables = HashMap::from([(whole, graph.ones(1))]);
        let mut writes = Vec::new();
        for &source in order.iter().rev() {
            let enable = enables[&source];
            let inputs = inputs_of(graph, source);
            if let Operation::Write { .. } = graph.get(source.node).operation {
                writes.extend(indexed_writes(graph, source, enable, word_bits)?);
            } else if inputs.is_empty() && (source.node, source.shift) != (own, 0) {
                writes.extend(fixed_writes(graph, source, enable, word_bits));
            }
            for (input, condition) in inputs {
                let mut way = graph.and(enable, condition);
                if let Some(&other) = enables.get(&input) {
                    way = graph.or(other, way);
                }
                enables.insert(input, way);
            }
        }
        writes.reverse();
        Some(Self { word_bits, writes })
    }
}

/// Adds `source` to `order`, after all that it passes on.
fn visit(graph: &mut Graph, source: Source, seen: &mut HashSet<Source>, order: &mut Vec<Source>) {
    if seen.insert(source) {
        for (input, _) in inputs_of(graph, source) {
            visit(graph, input, seen, order);
        }
        order.push(source);
    }
}

/// What `source` passes on, each with the condition for that.
fn inputs_of(graph: &mut Graph, source: Source) -> Vec<(Source, Node)> {
    let expression = graph.get(source.node).clone();
    let always = graph.ones(1);
    let from = |node| Source { node, ..source };
    match (expression.operation, &expression.operands[..]) {
        _ if expression.width <= WORD_BITS && expression.operands.len() > 1 => Vec::new(),
        (Operation::Mux, &[select, low, high]) => {
            vec![(from(low), graph.not(select)), (from(high), select)]
        }
        (Operation::Write { .. }, &[before, ..]) => vec![(from(before), always)],
        (Operation::Slice(offset), &[node]) if graph.width(node) > WORD_BITS => {
            let shift = source.shift - offset as isize;
            vec![(
                Source {
                    shift,
                    ..from(node)
                },
                always,
            )]
        }
        (Operation::Concat, parts) => {
            let (mut inputs, mut shift) = (Vec::new(), source.shift);
            for &node in parts {
                let end = shift + graph.width(node) as isize;
                let (low, high) = (
                    shift.max(source.low as isize),
                    end.min(source.high as isize),
                );
                if low < high {
                    let (low, high) = (low as usize, high as usize);
                    inputs.push((
                        Source {
                            node,
                            shift,
                            low,
                            high,
                        },
                        always,
                    ));
                }
                shift = end;
            }
            inputs
        }
        _ => Vec::new(),
    }
}

/// `None` if the write does not keep to whole words, or to one.
fn indexed_writes(
    graph: &mut Graph,
    source: Source,
    enable: Node,
    word_bits: usize,
) -> Option<Vec<MemoryWrite>> {
    let expression = graph.get(source.node);
    let (&Operation::Write { stride, offset }, &[_, index, data]) =
        (&expression.operation, &expression.operands[..])
    else {
        return None;
    };
    let start = usize::try_from(source.shift + offset as isize).ok()?;
    let ends = [stride, source.low, source.high];
    if expression.width <= WORD_BITS || ends.iter().any(|end| end % word_bits != 0) {
        return None;
    }
    let is_whole = source.high - source.low == expression.width;
    let index = graph.resize(index, 32);
    let factor = graph.literal((stride / word_bits) as u64, 32);
    let scaled = graph.binary(GateKind::MulUnsigned, index, factor);
    let mut writes = Vec::new();
    for (word, offset, bits) in words_of(start, start + graph.width(data), word_bits) {
        let first = graph.literal(word as u64, 32);
        let address = graph.binary(GateKind::Add, scaled, first);
        let mut enable = enable;
        for (kind, end) in [
            (GateKind::GeUnsigned, source.low),
            (GateKind::LtUnsigned, source.high),
        ] {
            if !is_whole {
                let is_within = graph.compare(kind, address, (end / word_bits) as u64);
                enable = graph.and(enable, is_within);
            }
        }
        writes.push(MemoryWrite {
            enable,
            address,
            offset,
            data: graph.slice(data, word * word_bits + offset - start, bits),
        });
    }
    Some(writes)
}

fn fixed_writes(
    graph: &mut Graph,
    source: Source,
    enable: Node,
    word_bits: usize,
) -> Vec<MemoryWrite> {
    let mut writes = Vec::new();
    for (word, offset, bits) in words_of(source.low, source.high, word_bits) {
        let start = (word * word_bits + offset) as isize - source.shift;
        writes.push(MemoryWrite {
            enable,
            address: graph.literal(word as u64, 32),
            offset,
            data: graph.slice(source.node, start as usize, bits),
        });
    }
    writes
}

/// The bits from `low` up to `high`, word by word: each word's number, and the offset and the count
/// of those bits in it.
pub(super) fn words_of(low: usize, high: usize, word_bits: usize) -> Vec<(usize, usize, usize)> {
    let mut words = Vec::new();
    for word in low / word_bits..high.div_ceil(word_bits) {
        let (start, end) = (low.max(word * word_bits), high.min((word + 1) * word_bits));
        words.push((word, start % word_bits, end - start));
    }
    words
}
