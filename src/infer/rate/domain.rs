//! Which units the input clock reaches, and which nets are clocks that the design makes.

use std::collections::{HashMap, HashSet};

use crate::circuit::{Direction, DriverKind};
use crate::infer::clock::ClockPath;
use crate::infer::graph::{Graph, GraphNode};
use crate::infer::names::{Name, REGISTER_SELECT};

/// One instance, as the input clock sees it. Names are in lower case.
#[derive(Default)]
pub(super) struct ClockedScope {
    /// The input port that the clock arrives on.
    pub port: Option<String>,
    /// The rate at that port over the rate at the top's input, which a PLL changes.
    pub ratio: f64,
    /// The nets that carry the same clock as that port.
    pub clock_nets: HashSet<String>,
    /// The nets that carry any other clock: a divided one, a PLL's, or a second input's.
    pub other_clocks: HashSet<String>,
    /// Whether it, or a unit in it, has logic on the same clock as the LCD's driver or its divider.
    pub is_clocked: bool,
    /// Whether a clock that logic makes passes through it.
    pub has_divided_clock: bool,
    /// Whether it is the top, a part of the LCD's driver, or a clock divider.
    pub is_central: bool,
}

/// One for each of the graph's scopes.
pub(super) fn clocked_scopes(graph: &Graph, path: &ClockPath) -> Vec<ClockedScope> {
    let mut scopes: Vec<ClockedScope> = Vec::new();
    scopes.resize_with(graph.scopes.len(), ClockedScope::default);
    let name = |node: GraphNode| graph.net(node).name.to_lowercase();
    let carriers = carriers(graph, path);
    for &(node, ratio) in &carriers {
        let scope = &mut scopes[node.scope];
        if scope.port.is_none() && graph.net(node).direction.is_some() {
            (scope.port, scope.ratio) = (Some(name(node)), ratio);
        }
        if ratio == scope.ratio {
            scope.clock_nets.insert(name(node));
        } else {
            scope.other_clocks.insert(name(node));
        }
    }
    let mut seen: HashSet<GraphNode> = carriers.iter().map(|&(node, _)| node).collect();
    for (clock, _) in graph.clock_uses() {
        if !seen.insert(clock) {
            continue;
        }
        let upstream = graph.upstream(clock, DriverKind::Wire);
        let is_divided = !upstream.iter().any(|&(node, _)| {
            graph.is_top_input(node) || !graph.scopes[node.scope].unit.clock_sources.is_empty()
        });
        for (node, _) in upstream {
            let scope = &mut scopes[node.scope];
            scope.other_clocks.insert(name(node));
            scope.has_divided_clock |= is_divided;
            scope.is_central |= is_divided && graph.net(node).direction == Some(Direction::Output);
        }
    }
    let drivers = lcd_scopes(graph);
    let clocked: HashSet<usize> = path.scopes.iter().copied().collect();
    for (index, scope) in scopes.iter_mut().enumerate() {
        scope.is_clocked = index == 0 || clocked.iter().any(|&inner| graph.contains(index, inner));
        scope.is_central |= index == 0 || drivers.iter().any(|&inner| graph.contains(index, inner));
    }
    scopes
}

/// The bits that are wired to the input clock, nearest first, each with its rate over the input's.
fn carriers(graph: &Graph, path: &ClockPath) -> Vec<(GraphNode, f64)> {
    let Some(input) = path.input else {
        return Vec::new();
    };
    let mut ratios: HashMap<GraphNode, f64> = HashMap::new();
    for (index, scope) in graph.scopes.iter().enumerate() {
        for source in &scope.unit.clock_sources {
            for output in graph.nodes(index, &source.output) {
                for (node, _) in graph.downstream(output, DriverKind::Wire) {
                    *ratios.entry(node).or_insert(1.0) *= source.ratio.unwrap_or(1.0);
                }
            }
        }
    }
    let wired = graph.downstream(input, DriverKind::Wire).into_iter();
    wired
        .map(|(node, _)| (node, ratios.get(&node).copied().unwrap_or(1.0)))
        .collect()
}

/// The scopes that are named after an LCD, or have an output named like its RS.
fn lcd_scopes(graph: &Graph) -> Vec<usize> {
    let mut indices = Vec::new();
    for (index, scope) in graph.scopes.iter().enumerate() {
        let mut outputs = scope
            .unit
            .ports()
            .filter(|port| port.direction != Some(Direction::Input));
        if scope.unit.name.to_lowercase().contains("lcd")
            || outputs.any(|port| Name::new(&port.name).best_match(REGISTER_SELECT).is_some())
        {
            indices.push(index);
        }
    }
    indices
}
