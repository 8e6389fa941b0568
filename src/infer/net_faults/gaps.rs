//! Finds the undriven parts of arrays and wide vectors, and names them as Verilog selects them.

use std::collections::HashSet;

use super::FaultSearch;
use crate::circuit::{Bit, Direction, Language, MAX_LOOP_ROUNDS, WriteKind};
use crate::frontend::verilog::ROM_PREFIX;
use crate::infer::graph::GraphNode;
use crate::text::verilog_lexer::Token;

/// A larger array is not searched for undriven words, nor a wider vector for undriven bits.
const MAX_ARRAY_WORDS: usize = 4096;

impl FaultSearch<'_> {
    /// The gaps in an array of wires or a combinational table, whose `bits` are those of one word. A
    /// RAM starts at 0, and the `tokens` of the copies start a ROM as X themselves.
    pub(super) fn undriven_words(&self, bits: &[GraphNode], tokens: &[Token]) -> Vec<Bit> {
        let net = self.graph.net(bits[0]);
        let mut driven = HashSet::new();
        for &node in bits {
            let Some(addresses) = self.written_words(node) else {
                return Vec::new();
            };
            driven.extend(addresses.into_iter().map(|it| (it, node.offset)));
        }
        let Some(words) = words(&net.type_name) else {
            return Vec::new();
        };
        let own_name = net.name.rsplit('.').next().unwrap_or_default();
        let marker = format!("{ROM_PREFIX}{own_name}");
        if self.graph.language(bits[0].scope) != Language::Verilog
            || !matches!(net.direction, None | Some(Direction::Output))
            || driven.is_empty() && tokens.iter().any(|it| it.is(&marker))
        {
            return Vec::new();
        }
        let mut undriven = Vec::new();
        for (address, selects) in words {
            let mut gaps = bits.to_vec();
            gaps.retain(|it| !driven.contains(&(address, it.offset)));
            undriven.extend(self.selected(&gaps, &selects));
        }
        undriven
    }

    /// The words in which the bit `node` is written, if they can all be told and none is a register.
    fn written_words(&self, node: GraphNode) -> Option<Vec<u64>> {
        let vertex = self.reach.vertex(node);
        if self.reach.is_register(vertex) {
            return None;
        }
        let all = &self.graph.scopes[node.scope].unit.writes;
        let mut addresses = Vec::new();
        let mut rounds = 0;
        for &(write, _) in self.writes.get(&vertex).into_iter().flatten() {
            match write.kind {
                WriteKind::Word(address) => addresses.push(address),
                WriteKind::LoopWord(address) if rounds + 1 < MAX_LOOP_ROUNDS => {
                    addresses.push(address);
                    rounds += 1;
                }
                // A block's write of the whole memory is followed by its words, if they are known.
                WriteKind::Shared => {
                    let next = all.get(all.element_offset(write)? + 1)?;
                    let is_word = matches!(next.kind, WriteKind::Word(_) | WriteKind::LoopWord(_));
                    if !is_word || next.writer != write.writer || next.to.name != write.to.name {
                        return None;
                    }
                }
                _ => return None,
            }
        }
        Some(addresses)
    }

    /// The gaps in the vector at `first`, which is too wide to be followed bit by bit.
    pub(super) fn undriven_of_wide(&self, first: GraphNode) -> Vec<Bit> {
        let net = self.graph.net(first);
        let Some(range) = net.range else {
            return Vec::new();
        };
        let writes = self.writes.get(&self.reach.vertex(first));
        if net.width() > MAX_ARRAY_WORDS || writes.is_none() && !self.is_undriven(first) {
            return Vec::new();
        }
        let mut gaps: Vec<usize> = (0..net.width()).collect();
        for (write, _) in writes.into_iter().flatten() {
            let Some(part) = write.to.part else {
                return Vec::new();
            };
            gaps.retain(|&offset| part.offset_of(range.index_at(offset)).is_none());
        }
        if !net.type_name.is_empty()
            || self.graph.language(first.scope) != Language::Verilog
            || !matches!(net.direction, None | Some(Direction::Output)) && writes.is_some()
        {
            return Vec::new();
        }
        let nodes = gaps.into_iter().map(|offset| GraphNode { offset, ..first });
        self.selected(&Vec::from_iter(nodes), "")
    }

    /// Names `gaps`, which are bits of one net, or of the `word` of it with those selects.
    pub(super) fn selected(&self, gaps: &[GraphNode], word: &str) -> Vec<Bit> {
        let mut bits = Vec::new();
        for &node in gaps {
            let (net, mut bit) = (self.graph.net(node), self.graph.bit(node));
            bit.net += word;
            let packed_arrays = &self.graph.scopes[node.scope].unit.packed_arrays;
            if gaps.len() == net.width() {
                return vec![Bit { index: None, ..bit }];
            }
            if let Some(dimensions) = packed_arrays.get(&net.name) {
                let (mut indices, mut rest) = (Vec::new(), node.offset);
                for range in dimensions.iter().rev() {
                    indices.push(range.index_at(rest % range.width()));
                    rest /= range.width();
                }
                bit.index = indices.first().copied();
                for index in indices.iter().skip(1).rev() {
                    bit.net += &format!("[{index}]");
                }
            }
            bits.push(bit);
        }
        bits
    }
}

/// The number and the selects of each word of an array with `dimensions`, such as `[0:1][3:0]`.
fn words(dimensions: &str) -> Option<Vec<(u64, String)>> {
    let mut words = vec![(0, String::new())];
    for dimension in dimensions
        .strip_prefix('[')?
        .strip_suffix(']')?
        .rsplit("][")
    {
        let (left, right) = dimension.split_once(':')?;
        let (left, right): (i64, i64) = (left.parse().ok()?, right.parse().ok()?);
        let mut longer = Vec::new();
        for (index, place) in (left.min(right)..=left.max(right)).zip(0..) {
            for (later, selects) in &words {
                longer.push((
                    WriteKind::address(*later, place),
                    format!("[{index}]{selects}"),
                ));
            }
            if longer.len() > MAX_ARRAY_WORDS {
                return None;
            }
        }
        words = longer;
    }
    Some(words)
}
