//! Where each signal goes within one clock cycle: through assignments, combinational blocks and
//! ports, up to the blocks that wait for an edge.
//!
//! A module has one set of nodes for all its instances, so two signals may seem joined that are not.
//! That can only lead to a change that was not needed.

use std::collections::BTreeSet;

use super::effects::Effects;
use super::facts::{DesignFacts, ModuleFacts};
use crate::circuit::Direction;
use crate::frontend::verilog::parse::{Connection, ProcessKind, Span, bracket_end};
use crate::text::verilog_lexer::Token;

/// A variable of a module, or a piece of logic between variables.
pub(super) type Node = usize;

/// A module's index, and that of one of its processes.
pub(super) type ProcessId = (usize, usize);

#[derive(Default)]
pub(super) struct SignalFlow {
    /// The node of each module's first variable.
    first_nodes: Vec<Node>,
    nodes: Vec<NodeFacts>,
    /// The nodes that can change after time 0.
    changing: BTreeSet<Node>,
}

#[derive(Default)]
pub(super) struct NodeFacts {
    sinks: Vec<Node>,
    sources: Vec<Node>,
    /// Whether this is logic, and no variable.
    is_logic: bool,
    is_top_input: bool,
    /// Whether something that is not followed here drives it, such as the bundled LCD.
    is_driven_unseen: bool,
    /// The blocks that are not combinational and that write it, read its old value, or wait for its
    /// edge.
    pub writers: Vec<ProcessId>,
    pub readers: Vec<ProcessId>,
    pub triggered: Vec<ProcessId>,
}

impl SignalFlow {
    pub(super) fn of(design: &DesignFacts, top: &str) -> Self {
        let mut flow = Self::default();
        for facts in &design.modules {
            flow.first_nodes.push(flow.nodes.len());
            for variable in &facts.module.variables {
                let comes_in = matches!(
                    variable.direction,
                    Some(Direction::Input | Direction::Inout)
                );
                flow.nodes.push(NodeFacts {
                    is_top_input: facts.module.name == top && comes_in && !variable.is_local,
                    ..NodeFacts::default()
                });
            }
        }
        for index in 0..design.modules.len() {
            flow.add_blocks(design, index);
            flow.add_instances(design, index);
        }
        let sources = (0..flow.nodes.len()).filter(|&node| {
            let facts = &flow.nodes[node];
            facts.is_top_input || facts.is_driven_unseen || !facts.writers.is_empty()
        });
        flow.changing = flow.downstream(sources);
        flow
    }

    pub(super) fn node(&self, module: usize, variable: usize) -> Node {
        self.first_nodes[module] + variable
    }

    pub(super) fn facts(&self, node: Node) -> &NodeFacts {
        &self.nodes[node]
    }

    /// The nodes of the variables in an expression of a module.
    pub(super) fn nodes_in(&self, design: &DesignFacts, module: usize, span: &Span) -> Vec<Node> {
        let parsed = &design.modules[module].module;
        let variables = span
            .clone()
            .filter_map(|token| parsed.variable_at(&design.code.tokens, token));
        variables.map(|it| self.node(module, it)).collect()
    }

    /// `nodes`, and all that follow from them.
    pub(super) fn downstream(&self, nodes: impl IntoIterator<Item = Node>) -> BTreeSet<Node> {
        self.closure(nodes, |facts| &facts.sinks)
    }

    /// `nodes`, and all that they follow from.
    pub(super) fn upstream(&self, nodes: impl IntoIterator<Item = Node>) -> BTreeSet<Node> {
        self.closure(nodes, |facts| &facts.sources)
    }

    pub(super) fn can_change(&self, node: Node) -> bool {
        self.changing.contains(&node)
    }

    pub(super) fn has_sources(&self, node: Node) -> bool {
        !self.nodes[node].sources.is_empty()
    }

    /// How many assignments, blocks and ports give `node` a value.
    pub(super) fn driver_count(&self, node: Node) -> usize {
        self.nodes[node].sources.len() + self.nodes[node].writers.len()
    }

    /// The logic that takes `node`, and the variables that are wired to it.
    pub(super) fn sinks(&self, node: Node) -> &[Node] {
        &self.nodes[node].sinks
    }

    /// Whether anything takes the value of `node`, other than the block `writer`.
    pub(super) fn is_used_outside(&self, node: Node, writer: ProcessId) -> bool {
        let facts = &self.nodes[node];
        let mut users = facts.readers.iter().chain(&facts.triggered);
        !facts.sinks.is_empty() || users.any(|&user| user != writer)
    }

    pub(super) fn has_logic(&self, nodes: &BTreeSet<Node>) -> bool {
        nodes.iter().any(|&node| self.nodes[node].is_logic)
    }

    /// Whether the `upstream` of a signal starts at the top's inputs, and nowhere else.
    pub(super) fn is_from_the_board(&self, upstream: &BTreeSet<Node>) -> bool {
        !upstream.is_empty()
            && upstream.iter().all(|&node| {
                let facts = &self.nodes[node];
                facts.is_top_input || !facts.sources.is_empty() && facts.writers.is_empty()
            })
    }

    fn closure(
        &self,
        nodes: impl IntoIterator<Item = Node>,
        neighbours: impl Fn(&NodeFacts) -> &Vec<Node>,
    ) -> BTreeSet<Node> {
        let mut pending: Vec<Node> = nodes.into_iter().collect();
        let mut reached = BTreeSet::new();
        while let Some(node) = pending.pop() {
            if reached.insert(node) {
                pending.extend(neighbours(&self.nodes[node]));
            }
        }
        reached
    }

    /// Joins every one of `sources` to every one of `sinks`, by a wire or through logic.
    fn join(&mut self, sources: &[Node], sinks: &[Node], is_wire: bool) {
        if !is_wire {
            let logic = self.nodes.len();
            self.nodes.push(NodeFacts {
                is_logic: true,
                ..NodeFacts::default()
            });
            self.join(sources, &[logic], true);
            return self.join(&[logic], sinks, true);
        }
        for &source in sources {
            for &sink in sinks {
                self.nodes[source].sinks.push(sink);
                self.nodes[sink].sources.push(source);
            }
        }
    }

    fn join_effects(&mut self, module: usize, effects: &Effects, is_wire: bool) {
        let nodes = |variables: BTreeSet<usize>| -> Vec<Node> {
            variables.iter().map(|&it| self.node(module, it)).collect()
        };
        let (sources, sinks) = (nodes(effects.old_reads()), nodes(effects.written()));
        self.join(&sources, &sinks, is_wire);
    }

    fn add_blocks(&mut self, design: &DesignFacts, module: usize) {
        let facts = &design.modules[module];
        let first = self.first_nodes[module];
        for (assignment, effects) in facts.module.assignments.iter().zip(&facts.assignments) {
            let is_wire = is_plain_name(&design.code.tokens, &assignment.value);
            self.join_effects(module, effects, is_wire);
        }
        for (index, (process, analysis)) in facts.each_process().enumerate() {
            let effects = &analysis.effects;
            if analysis.is_combinational(process) {
                self.join_effects(module, effects, false);
                continue;
            }
            let is_untimed = effects.waits.is_empty()
                && effects.pauses.is_empty()
                && effects.assignment_delays.is_empty();
            if process.kind == ProcessKind::Initial && is_untimed {
                continue;
            }
            for variable in effects.written() {
                self.nodes[first + variable].writers.push((module, index));
            }
            for variable in effects.old_reads() {
                self.nodes[first + variable].readers.push((module, index));
            }
            for event in process.trigger.iter().flat_map(|trigger| &trigger.events) {
                for node in self.nodes_in(design, module, &event.signal) {
                    self.nodes[node].triggered.push((module, index));
                }
            }
        }
    }

    fn add_instances(&mut self, design: &DesignFacts, module: usize) {
        let parent = &design.modules[module].module;
        for instance in &parent.instances {
            let child = design.index_of(&instance.module);
            let mut unconnected: Vec<&String> = Vec::new();
            if let Some(child) = child {
                unconnected.extend(&design.modules[child].module.ports);
            }
            let ports = unconnected.clone();
            let mut same_names = Vec::new();
            for (position, connection) in instance.connections.iter().enumerate() {
                let (port, actual) = match connection {
                    Connection::ByPosition(actual) => (ports.get(position).copied(), actual),
                    Connection::ByName(port, actual) => (Some(port), actual),
                    Connection::SameName(port) => {
                        same_names.push(port);
                        continue;
                    }
                    Connection::Wildcard => continue,
                };
                unconnected.retain(|&other| Some(other) != port);
                let nodes = self.nodes_in(design, module, actual);
                let is_wire = is_plain_name(&design.code.tokens, actual);
                self.connect(design, child.zip(port), &nodes, is_wire);
            }
            let mut connections = instance.connections.iter();
            if connections.any(|it| matches!(it, Connection::Wildcard)) {
                same_names.extend(unconnected);
            }
            for port in same_names {
                if let Some(variable) = parent.variable_named(port, instance.span.start) {
                    let actual = [self.node(module, variable)];
                    self.connect(design, child.zip(Some(port)), &actual, true);
                }
            }
        }
    }

    /// Joins `actual` to a port of a module, if both of those are known.
    fn connect(
        &mut self,
        design: &DesignFacts,
        port: Option<(usize, &String)>,
        actual: &[Node],
        is_wire: bool,
    ) {
        if let Some((child, name)) = port
            && let ModuleFacts { module, .. } = &design.modules[child]
            && let Some(variable) = module.variable_named(name, module.span.start)
        {
            let formal = [self.node(child, variable)];
            let direction = module.variables[variable].direction;
            if direction != Some(Direction::Output) {
                self.join(actual, &formal, is_wire);
            }
            if direction != Some(Direction::Input) {
                self.join(&formal, actual, true);
            }
            return;
        }
        for &node in actual {
            self.nodes[node].is_driven_unseen = true;
        }
    }
}

/// Whether `span` is `name` or `name[...]`.
pub(super) fn is_plain_name(tokens: &[Token], span: &Span) -> bool {
    span.len() == 1
        || span.len() > 3
            && tokens[span.start + 1].is("[")
            && bracket_end(tokens, span.start + 1) == Some(span.end)
}
