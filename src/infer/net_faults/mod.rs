//! Finds the nets on the way to the LCD that nothing drives, and those that have two drivers.
//!
//! Verilator would quietly give the first a 0, and the second the value of one of its drivers.
//! `gaps.rs` looks into arrays and wide vectors, and `compared.rs` finds
//! the values that are worth trying in place of an X.

mod compared;
mod gaps;
#[cfg(test)]
mod tests;

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fs;

use super::graph::{Graph, GraphNode, InstanceScope, MAX_TRACED_WIDTH};
use super::reach::{Cone, Reach, Vertex};
use crate::circuit::{
    BUNDLED_LCD, Bit, ConstantValue, DependencyKind, Direction, DriverKind, Language, NetWrite,
    PinMap, SignalRef, SourceLocation, WriteKind,
};
use crate::frontend::verilog::LOST_Z_COMMENT;
use crate::project::Sources;
use crate::text::verilog_lexer::{Token, code_tokens};

/// With one of these words a design says how its drivers combine, which the circuit does not hold.
const RESOLVING_WORDS: [&str; 10] = [
    "wand", "wor", "triand", "trior", "tri0", "tri1", "weak0", "weak1", "pull0", "pull1",
];

const TRI_STATE_GATES: [&str; 9] = [
    "bufif0", "bufif1", "notif0", "notif1", "tran", "tranif0", "tranif1", "pullup", "pulldown",
];

/// How many undriven nets a message names.
const MAX_NAMES: usize = 8;

#[derive(Debug, Default)]
pub struct NetFaults {
    /// Bits that nothing drives, and whose value is passed on towards a pin of the LCD. A word of an
    /// array is a net of its own here, as in `rom[3]`. A net has no index if all of it is undriven.
    pub undriven: Vec<Bit>,
    /// The same in a Verilog module below VHDL. A netlist has no path by which to give them an X.
    pub undriven_below_vhdl: Vec<Bit>,
    /// The first net with two drivers that may affect the LCD, or else the first of any.
    pub conflict: Option<DriverConflict>,
    /// The constants that an X may be compared with.
    pub compared_values: Vec<u64>,
    /// Whether Verilator surely sees which of the pins float.
    pub are_floats_plain: bool,
}

#[derive(Debug)]
pub struct DriverConflict {
    /// The net's path from the top.
    pub net: String,
    pub locations: [SourceLocation; 2],
    pub may_affect_lcd: bool,
}

/// A write of one bit, with that bit's level if it is a constant.
type BitWrite<'a> = (&'a NetWrite, Option<bool>);

struct FaultSearch<'a> {
    graph: &'a Graph<'a>,
    reach: &'a Reach,
    writes: HashMap<Vertex, Vec<BitWrite<'a>>>,
}

impl NetFaults {
    /// `driver` is the scope that E comes from.
    pub fn find(
        graph: &Graph,
        reach: &Reach,
        sources: &Sources,
        pins: &PinMap,
        driver: usize,
    ) -> Self {
        // A design that Icarus elaborated has no writes. Icarus has X and Z itself.
        let has_writes = graph
            .design
            .units
            .iter()
            .any(|unit| !unit.writes.is_empty());
        if !has_writes {
            return Self::default();
        }
        let search = FaultSearch::new(graph, reach);
        let mut bits = fpga_bits(graph, driver);
        let cone = reach.cone_of_lcd(graph, pins);
        // GHDL shows an undriven signal as `U`, and a VHDL unit lists only the writes that may conflict.
        let (mut undriven, mut compared_values) = (Vec::new(), Vec::new());
        let mut are_floats_plain = false;
        let mut undriven_below_vhdl = Vec::new();
        if graph.design.language == Language::Verilog || graph.design.is_mixed() {
            let copies = adapted_copies(graph, sources);
            let tokens: Vec<_> = copies.iter().flat_map(|text| code_tokens(text)).collect();
            are_floats_plain = !may_lose_z(&copies, &tokens) && search.are_driven_whole(pins);
            drop_resolved(graph, sources, &mut bits);
            (undriven_below_vhdl, undriven) = search
                .undriven(&bits, pins, &tokens)
                .into_iter()
                .partition(|bit| is_below_vhdl(graph, bit));
            compared_values = values_to_try(graph, &tokens, &undriven);
        }
        bits.retain(|&node| graph.net(node).width() <= MAX_TRACED_WIDTH);
        let conflicts = bits.iter().filter_map(|&node| search.conflict(node, &cone));
        Self {
            undriven,
            undriven_below_vhdl,
            compared_values,
            are_floats_plain,
            conflict: conflicts.min_by_key(|conflict| !conflict.may_affect_lcd),
        }
    }

    /// The undriven nets by name, with the bit where a net has only one.
    pub fn undriven_names(&self) -> Vec<String> {
        let mut names = Vec::new();
        for bits in self.undriven.chunk_by(|one, other| one.net == other.net) {
            names.push(match bits {
                [only] => format!("`{only}`"),
                _ => format!("`{}`", bits[0].net),
            });
        }
        names.truncate(MAX_NAMES);
        names
    }
}

impl<'a> FaultSearch<'a> {
    fn new(graph: &'a Graph<'a>, reach: &'a Reach) -> Self {
        let mut writes: HashMap<Vertex, Vec<BitWrite>> = HashMap::new();
        for (index, scope) in graph.scopes.iter().enumerate() {
            for write in &scope.unit.writes {
                let vertices = reach.vertices(graph, index, &SignalRef::Net(write.to.clone()));
                for (offset, vertex) in vertices.into_iter().enumerate() {
                    let level = write.constant.iter().flatten().nth(offset).copied();
                    writes.entry(vertex).or_default().push((write, level));
                }
            }
        }
        Self {
            graph,
            reach,
            writes,
        }
    }

    /// Whether the pins are ports, and no wire on the way to them is driven in parts.
    fn are_driven_whole(&self, pins: &PinMap) -> bool {
        let all = pins.db.iter().chain([&pins.e, &pins.rs, &pins.rw]);
        for pin in all.filter_map(|pin| self.graph.node_of_pin(pin)) {
            if pin.scope != 0 || self.graph.net(pin).direction.is_none() {
                return false;
            }
            let wires = self.graph.upstream(pin, DriverKind::Wire).into_iter();
            for node in wires.map(|(node, _)| node).chain([pin]) {
                let (vertex, range) = (self.reach.vertex(node), self.graph.net(node).range);
                let is_whole =
                    |(write, _): &BitWrite| write.to.part.is_none() || write.to.part == range;
                let writes = self.writes.get(&vertex);
                if !self.reach.is_register(vertex)
                    && !writes.is_some_and(|it| it.iter().all(is_whole))
                {
                    return false;
                }
            }
        }
        true
    }

    fn is_undriven(&self, node: GraphNode) -> bool {
        let is_from_outside = match self.graph.net(node).direction {
            Some(Direction::Inout) => true,
            Some(Direction::Input) => node.scope == 0,
            _ => false,
        };
        let is_memory = !self.graph.net(node).type_name.is_empty();
        // An input is driven from the unit above, unless it has a default.
        let (net, scopes) = (self.graph.net(node), &self.graph.scopes);
        let mut writer = node.scope;
        if net.direction == Some(Direction::Input) && self.graph.design.is_mixed() {
            let is_parent = |it: &InstanceScope| it.children.iter().any(|it| it.1 == node.scope);
            let mut defaults = scopes[node.scope].unit.input_defaults.iter();
            if !defaults.any(|it| it.port.name == net.name) {
                writer = scopes.iter().position(is_parent).unwrap_or(writer);
            }
        }
        self.graph.language(writer) == Language::Verilog
            && !is_from_outside
            && !is_memory
            && !self.writes.contains_key(&self.reach.vertex(node))
    }

    /// FPGA tools tie an undriven condition to 0, as Verilator does, and students rely on that for
    /// an unused reset. So only data is followed.
    fn undriven(&self, bits: &[GraphNode], pins: &PinMap, tokens: &[Token]) -> Vec<Bit> {
        let node_of = |pin| self.graph.node_of_pin(pin);
        let mut ends: Vec<GraphNode> = pins.db.iter().filter_map(node_of).collect();
        // With 4-bit wiring, the low half of an 8-bit port leads nowhere.
        let low_half: Vec<GraphNode> = pins.db[..4].iter().filter_map(node_of).collect();
        if low_half
            .iter()
            .all(|&node| self.comes_from_nothing(node, bits))
        {
            ends.retain(|node| !low_half.contains(node));
        }
        ends.extend(
            [&pins.e, &pins.rs, &pins.rw]
                .into_iter()
                .filter_map(node_of),
        );

        let data = self.data_behind(&ends);
        let mut undriven = Vec::new();
        for net in bits.chunk_by(|one, other| (one.scope, one.net) == (other.scope, other.net)) {
            let mut passed_on = net.to_vec();
            passed_on.retain(|&it| data.contains(&self.reach.vertex(it)));
            if passed_on.is_empty() {
                continue;
            }
            if self.graph.net(net[0]).width() > MAX_TRACED_WIDTH {
                undriven.extend(self.undriven_of_wide(net[0]));
                continue;
            }
            passed_on.retain(|&it| self.is_undriven(it));
            undriven.extend(self.selected(&passed_on, ""));
            undriven.extend(self.undriven_words(net, tokens));
        }
        undriven
    }

    /// Whether all the data of `end` comes from one undriven bit.
    fn comes_from_nothing(&self, end: GraphNode, bits: &[GraphNode]) -> bool {
        let data = self.data_behind(&[end]);
        let is_copy = |&vertex: &Vertex| {
            !self.reach.is_register(vertex) && self.data_inputs(vertex).count() <= 1
        };
        let is_source =
            |&node: &GraphNode| data.contains(&self.reach.vertex(node)) && self.is_undriven(node);
        data.iter().all(is_copy) && bits.iter().any(is_source)
    }

    fn data_inputs(&self, vertex: Vertex) -> impl Iterator<Item = Vertex> {
        let bitwise = self.reach.inputs(vertex, DependencyKind::Bitwise);
        bitwise.chain(self.reach.inputs(vertex, DependencyKind::Data))
    }

    fn data_behind(&self, ends: &[GraphNode]) -> BTreeSet<Vertex> {
        let mut found = BTreeSet::new();
        let mut pending: Vec<Vertex> = ends.iter().map(|&end| self.reach.vertex(end)).collect();
        while let Some(vertex) = pending.pop() {
            if found.insert(vertex) {
                pending.extend(self.data_inputs(vertex));
            }
        }
        found
    }

    fn conflict(&self, node: GraphNode, cone: &Cone) -> Option<DriverConflict> {
        let mut writes = Vec::new();
        let mut ports = Vec::new();
        for &(write, _) in self.writes.get(&self.reach.vertex(node))? {
            match write.kind {
                WriteKind::Shared => {}
                WriteKind::RamPort => ports.push(write),
                _ => writes.push(write),
            }
        }
        let mut first_writes = HashMap::new();
        let (first, second) = writes.iter().find_map(|&write| {
            let word = match write.kind {
                WriteKind::Word(address) | WriteKind::LoopWord(address) => Some(address),
                _ => None,
            };
            if let WriteKind::LoopWord(_) = write.kind
                && let Some(&port) = ports.iter().find(|port| port.writer != write.writer)
            {
                return Some((port, write));
            }
            let first = *first_writes.entry(word).or_insert(write);
            Some((first, write)).filter(|_| first.writer != write.writer)
        })?;
        let is_scratch = writes.iter().all(|write| write.kind == WriteKind::Scratch);
        // Verilator puts an inner net's constant in place of each read, which hides where it leads.
        let is_folded = self.graph.language(node.scope) == Language::Verilog
            && self.graph.net(node).direction.is_none()
            && writes.iter().any(|write| write.constant.is_some());
        if is_scratch || self.is_one_constant(node) {
            return None;
        }
        let mut locations = [first.location, second.location];
        locations.sort_by_key(|location| location.line);
        Some(DriverConflict {
            net: self.graph.bit(node).net,
            locations,
            may_affect_lcd: cone.holds(node) || is_folded,
        })
    }

    /// Whether every driver gives the same constant, as when a top and its driver both tie R/W low.
    fn is_one_constant(&self, node: GraphNode) -> bool {
        let mut levels = BTreeSet::new();
        for vertex in self.data_behind(&[node]) {
            let mut conditions = self.reach.inputs(vertex, DependencyKind::Condition);
            if self.reach.is_register(vertex) || conditions.next().is_some() {
                return false;
            }
            let writes = self
                .writes
                .get(&vertex)
                .map(Vec::as_slice)
                .unwrap_or_default();
            let constants: Vec<bool> = writes.iter().filter_map(|(_, level)| *level).collect();
            if constants.is_empty() && self.data_inputs(vertex).next().is_none() {
                return false;
            }
            levels.extend(constants);
        }
        levels.len() == 1
    }
}

/// Whether a VHDL unit lies on the path to the Verilog module that has `bit`.
fn is_below_vhdl(graph: &Graph, bit: &Bit) -> bool {
    let mut path =
        (0..graph.scopes.len()).filter(|&it| bit.net.starts_with(&graph.scopes[it].prefix));
    path.next_back();
    path.any(|scope| graph.language(scope) == Language::Vhdl)
}

/// These have an `x` for each value that synthesis may choose.
fn adapted_copies(graph: &Graph, sources: &Sources) -> Vec<Vec<u8>> {
    let mut texts = Vec::new();
    for file in sources.with_includes(graph.design.files.iter().copied()) {
        let file = sources.file(file);
        if file.language == Language::Verilog {
            texts.extend(fs::read(sources.folder().join(&file.staged)));
        }
    }
    texts
}

/// Whether a `z` may go where Verilator cannot follow it, or meet a gate or a strength.
fn may_lose_z(copies: &[Vec<u8>], tokens: &[Token]) -> bool {
    let is_marked = |copy: &Vec<u8>| copy.ends_with(LOST_Z_COMMENT.as_bytes());
    let is_primitive = |token: &Token| {
        let mut words = RESOLVING_WORDS.iter().chain(&TRI_STATE_GATES);
        words.any(|word| token.is(word))
    };
    copies.iter().any(is_marked) || tokens.iter().any(is_primitive)
}

fn values_to_try(graph: &Graph, tokens: &[Token], undriven: &[Bit]) -> Vec<u64> {
    let mut constants = HashMap::new();
    for constant in graph.design.units.iter().flat_map(|unit| &unit.constants) {
        if let ConstantValue::Number(number) = constant.value {
            constants.insert(last_name(&constant.name), number as u64);
        }
    }
    let undriven: Vec<_> = undriven.iter().map(|bit| last_name(&bit.net)).collect();
    compared::compared_values(tokens, constants, &undriven)
}

/// `b` of `a.b[1]`.
fn last_name(path: &str) -> &[u8] {
    let name = path.rsplit('.').next().unwrap_or_default();
    name.split('[').next().unwrap_or_default().as_bytes()
}

/// The bits of the nets that go into the FPGA. A memory has those of one word, and a wide
/// vector only its first.
fn fpga_bits(graph: &Graph, driver: usize) -> Vec<GraphNode> {
    let is_testbench = graph.design.is_testbench();
    let mut scopes = 0..graph.scopes.len();
    let Some(outermost) =
        scopes.find(|&scope| !(is_testbench && scope == 0) && graph.contains(scope, driver))
    else {
        return Vec::new();
    };
    let mut bits = Vec::new();
    for (index, scope) in graph.scopes.iter().enumerate() {
        if !graph.contains(outermost, index) || scope.unit.name == BUNDLED_LCD {
            continue;
        }
        for (net, declared) in scope.unit.nets.iter().enumerate() {
            let is_traced = declared.width() <= MAX_TRACED_WIDTH;
            let width = if is_traced { declared.width() } else { 1 };
            bits.extend((0..width).map(|offset| GraphNode {
                scope: index,
                net,
                offset,
            }));
        }
    }
    bits
}

/// Takes out the nets whose drivers the source says how to combine, and those wired to them.
fn drop_resolved(graph: &Graph, sources: &Sources, bits: &mut Vec<GraphNode>) {
    let mut names = BTreeSet::new();
    for file in sources.with_includes(graph.design.files.iter().copied()) {
        names.extend(resolved_names(&sources.file(file).text));
    }
    let mut resolved = HashSet::new();
    for &node in bits.iter() {
        let name = graph.net(node).name.rsplit('.').next().unwrap_or_default();
        if names.contains(name) {
            let wired = graph.downstream(node, DriverKind::Wire);
            resolved.extend(wired.into_iter().map(|(node, _)| node));
        }
    }
    bits.retain(|node| !resolved.contains(node));
}

/// The names that are declared or assigned after one of [`RESOLVING_WORDS`].
fn resolved_names(source: &str) -> Vec<String> {
    let mut names = Vec::new();
    let (mut is_resolved, mut in_value, mut depth) = (false, false, 0);
    for token in code_tokens(source.as_bytes()) {
        match token.text {
            b";" | b"input" | b"output" | b"inout" => (is_resolved, in_value) = (false, false),
            b"[" | b"{" => depth += 1,
            b"]" | b"}" => depth -= 1,
            b"=" => in_value = true,
            b"," if depth == 0 => in_value = false,
            _ if RESOLVING_WORDS.iter().any(|word| token.is(word)) => is_resolved = true,
            _ if is_resolved && !in_value => names.push(token.name()),
            _ => {}
        }
    }
    names
}
