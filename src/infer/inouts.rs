//! The bits of the top's `inout` ports that serve as inputs, such as a button on a connector.

use std::collections::HashSet;

use super::graph::{Graph, GraphNode, MAX_TRACED_WIDTH};
use super::reach::Cone;
use super::side::{BusSide, TopRole};
use crate::circuit::{Bit, Change, Direction, DriverKind, Language, Net, PinMap, WriteKind};

/// The `inout` bits that are no pins of the LCD, and that the design may leave to the board.
pub fn free_bits(graph: &Graph, pins: &PinMap) -> Vec<Bit> {
    if !matches!(graph.top_role, TopRole::On(BusSide::Driver)) {
        return Vec::new();
    }
    let of_lcd = lcd_nodes(graph, pins);
    let driven = always_driven(graph);
    let ports = graph.design.top().ports();
    let inouts = ports.filter(|port| {
        port.direction == Some(Direction::Inout) && !port.type_name.starts_with('[')
    });
    let mut free = Vec::new();
    for bit in inouts.flat_map(Net::bits) {
        let Some(node) = graph.node(&bit) else {
            continue;
        };
        let sources = graph.upstream(node, DriverKind::Wire);
        if !of_lcd.contains(&node) && sources.iter().all(|(it, _)| !driven.contains(it)) {
            free.push(bit);
        }
    }
    free
}

/// Those of `free` that may affect the LCD. Only they get a driver, since one more driver changes
/// how Verilator treats the whole port.
pub fn held_bits(graph: &Graph, free: &[Bit], lcd: &Cone) -> Vec<Bit> {
    let reaches = |bit: &&Bit| graph.node(bit).is_some_and(|node| lcd.holds(node));
    free.iter().filter(reaches).cloned().collect()
}

/// What Verilator needs to know of the held bits. It takes a plain assignment to one bit of a port
/// as driving all the others with 0, which a weak driver cannot overrule.
#[derive(Default)]
pub struct VerilatorInouts {
    /// The held bits that the design never drives, and so may get a strong driver.
    pub read_only: Vec<Bit>,
    /// Set if another held bit may be pulled up in vain.
    pub refusal: Option<String>,
}

impl VerilatorInouts {
    pub fn of(graph: &Graph, held: &[Bit], changes: &[Change]) -> Self {
        let mut found = Self::default();
        let has_verilog = graph.design.language == Language::Verilog || graph.design.is_mixed();
        if held.is_empty() || !has_verilog {
            return found;
        }
        let written = written_nodes(graph);
        // A netlist drives each bit by itself.
        let mut by_verilog = written.clone();
        by_verilog.retain(|node| graph.language(node.scope) == Language::Verilog);
        let is_driven = |bit: &Bit, written: &HashSet<GraphNode>| {
            let Some(node) = graph.node(bit) else {
                return true;
            };
            let sources = graph.upstream(node, DriverKind::Wire);
            graph.net(node).width() > MAX_TRACED_WIDTH
                || sources.iter().any(|(source, _)| written.contains(source))
        };
        for bit in held {
            if !is_driven(bit, &written) {
                found.read_only.push(bit.clone());
                continue;
            }
            let port = graph.design.top().ports().filter(|it| it.name == bit.net);
            let mut others = port.flat_map(Net::bits).filter(|other| other != bit);
            if changes.iter().any(|it| it.level_of(bit) == Some(true))
                && others.any(|other| is_driven(&other, &by_verilog))
            {
                found.refusal = Some(format!(
                    "Verilator cannot pull `{bit}` up beside the port's other driven bits"
                ));
            }
        }
        found
    }
}

/// The bits that a statement may drive. An instance's connection counts only where it cannot be
/// followed to the statements inside.
fn written_nodes(graph: &Graph) -> HashSet<GraphNode> {
    let mut nodes = HashSet::new();
    for (index, scope) in graph.scopes.iter().enumerate() {
        let mut instances = HashSet::new();
        let mut own = Vec::new();
        for write in &scope.unit.writes {
            for node in graph.nodes(index, &write.to) {
                if node.scope == index {
                    own.push((write, node));
                } else {
                    instances.insert(write.writer);
                }
            }
        }
        for (write, node) in own {
            let is_followed = write.kind == WriteKind::Shared
                && instances.contains(&write.writer)
                && graph
                    .upstream(node, DriverKind::Wire)
                    .iter()
                    .any(|(source, _)| graph.scopes[source.scope].depth > scope.depth);
            if !is_followed {
                nodes.insert(node);
            }
        }
    }
    nodes
}

/// The LCD's pins, under each name that `inout` ports give them.
fn lcd_nodes(graph: &Graph, pins: &PinMap) -> HashSet<GraphNode> {
    let mut nodes = HashSet::new();
    for pin in [&pins.e, &pins.rs, &pins.rw].into_iter().chain(&pins.db) {
        if let Some(node) = graph.node_of_pin(pin) {
            let loads = graph.downstream(node, DriverKind::Wire);
            nodes.extend(loads.into_iter().map(|(load, _)| load));
        }
    }
    nodes
}

/// In Verilog only a constant is certain, since even a plain `assign` passes a `z` on.
fn always_driven(graph: &Graph) -> HashSet<GraphNode> {
    let mut nodes = HashSet::new();
    for (index, scope) in graph.scopes.iter().enumerate() {
        let is_vhdl = graph.language(index) == Language::Vhdl;
        for write in &scope.unit.writes {
            if write.kind == WriteKind::Sole && (is_vhdl || write.constant.is_some()) {
                nodes.extend(graph.nodes(index, &write.to));
            }
        }
    }
    nodes
}
