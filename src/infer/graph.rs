//! The design's hierarchy, and which bits follow which across it.

use std::collections::{HashMap, HashSet, VecDeque};

use crate::circuit::{Bit, Design, Direction, LinkKind, Net, Role, Selection, Unit, Use};

/// Inference looks at no more instances than this, from the top down.
const MAX_SCOPES: usize = 2_000;
/// No wider net is a clock, a reset or a connector.
const MAX_LINK_WIDTH: usize = 128;

/// One instance of a unit.
pub struct Scope<'a> {
    /// Empty for the top, and otherwise ending in `.`.
    pub prefix: String,
    pub unit: &'a Unit,
    pub unit_index: usize,
    pub depth: usize,
    children: Vec<(&'a str, usize)>,
}

/// One bit of one net in one scope.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Node {
    pub scope: usize,
    pub net: usize,
    pub offset: usize,
}

#[derive(Clone, Copy)]
struct Edge {
    node: Node,
    inverted: bool,
    kind: LinkKind,
}

pub struct Graph<'a> {
    pub design: &'a Design,
    /// Outer ones first. The top is scope 0.
    pub scopes: Vec<Scope<'a>>,
    drivers: HashMap<Node, Vec<Edge>>,
    loads: HashMap<Node, Vec<Edge>>,
    ties: HashMap<Node, bool>,
}

impl<'a> Graph<'a> {
    pub fn new(design: &'a Design) -> Self {
        let mut scopes = vec![Scope {
            prefix: String::new(),
            unit: design.top(),
            unit_index: 0,
            depth: 0,
            children: Vec::new(),
        }];
        let mut next = 0;
        while next < scopes.len() {
            for instance in scopes[next]
                .unit
                .instances
                .iter()
                .take(MAX_SCOPES.saturating_sub(scopes.len()))
            {
                let (prefix, depth) = (
                    format!("{}{}.", scopes[next].prefix, instance.name),
                    scopes[next].depth + 1,
                );
                let child = scopes.len();
                scopes[next].children.push((&instance.name, child));
                scopes.push(Scope {
                    prefix,
                    unit: &design.units[instance.unit],
                    unit_index: instance.unit,
                    depth,
                    children: Vec::new(),
                });
            }
            next += 1;
        }
        let mut graph = Self {
            design,
            scopes,
            drivers: HashMap::new(),
            loads: HashMap::new(),
            ties: HashMap::new(),
        };
        for scope in 0..graph.scopes.len() {
            graph.connect(scope);
        }
        graph
    }

    fn connect(&mut self, scope: usize) {
        let unit = self.scopes[scope].unit;
        for link in &unit.links {
            for (to, from) in self
                .nodes(scope, &link.to)
                .into_iter()
                .zip(self.nodes(scope, &link.from))
            {
                let is_inout = |node: Node| {
                    node.scope != scope && self.net(node).direction == Some(Direction::Inout)
                };
                let back = (is_inout(to) || is_inout(from)).then_some((from, to));
                for (to, from) in [(to, from)].into_iter().chain(back) {
                    let edge = |node| Edge {
                        node,
                        inverted: link.inverted,
                        kind: link.kind,
                    };
                    self.drivers.entry(to).or_default().push(edge(from));
                    self.loads.entry(from).or_default().push(edge(to));
                }
            }
        }
        for usage in &unit.uses {
            if let Role::Tied { high } = usage.role {
                self.ties.extend(
                    self.nodes(scope, &usage.net)
                        .into_iter()
                        .map(|node| (node, high)),
                );
            }
        }
    }

    /// The bits that `selection` names in a scope, from the right. There are none if it names nothing known.
    pub fn nodes(&self, scope: usize, selection: &Selection) -> Vec<Node> {
        let language = self.design.language;
        let find = |scope: usize, name: &str| {
            Some((
                scope,
                self.scopes[scope]
                    .unit
                    .nets
                    .iter()
                    .position(|net| language.same_name(&net.name, name))?,
            ))
        };
        let in_child = || {
            let (instance, port) = selection.name.rsplit_once('.')?;
            find(
                self.scopes[scope]
                    .children
                    .iter()
                    .find(|(name, _)| language.same_name(name, instance))?
                    .1,
                port,
            )
        };
        let Some((scope, net)) = find(scope, &selection.name).or_else(in_child) else {
            return Vec::new();
        };
        let declared = &self.scopes[scope].unit.nets[net];
        if selection.part.map_or(declared.width(), |part| part.width()) > MAX_LINK_WIDTH {
            return Vec::new();
        }
        let bits = selection.bits_of(declared).unwrap_or_default();
        bits.iter()
            .map(|bit| Node {
                scope,
                net,
                offset: bit.offset,
            })
            .collect()
    }

    pub fn net(&self, node: Node) -> &'a Net {
        &self.scopes[node.scope].unit.nets[node.net]
    }

    /// The bit, named from the top.
    pub fn bit(&self, node: Node) -> Bit {
        let bit = self.net(node).bit(node.offset);
        Bit {
            net: format!("{}{}", self.scopes[node.scope].prefix, bit.net),
            ..bit
        }
    }

    pub fn node(&self, bit: &Bit) -> Option<Node> {
        self.scopes.iter().enumerate().find_map(|(index, scope)| {
            let name = bit.net.strip_prefix(&scope.prefix)?;
            Some(Node {
                scope: index,
                net: scope.unit.nets.iter().position(|net| net.name == name)?,
                offset: bit.offset,
            })
        })
    }

    /// Every use in every scope, with each bit that it is about.
    pub fn uses(&self) -> impl Iterator<Item = (Node, &'a Use)> {
        let all = self
            .scopes
            .iter()
            .enumerate()
            .flat_map(|(index, scope)| scope.unit.uses.iter().map(move |usage| (index, usage)));
        all.flat_map(|(scope, usage)| {
            self.nodes(scope, &usage.net)
                .into_iter()
                .map(move |node| (node, usage))
        })
    }

    /// `node` and all that it follows through links no looser than `through`, nearest first, and whether inverted.
    pub fn upstream(&self, node: Node, through: LinkKind) -> Vec<(Node, bool)> {
        reach(&self.drivers, node, through)
    }

    pub fn downstream(&self, node: Node, through: LinkKind) -> Vec<(Node, bool)> {
        reach(&self.loads, node, through)
    }

    pub fn is_top_input(&self, node: Node) -> bool {
        node.scope == 0 && self.net(node).direction == Some(Direction::Input)
    }

    pub fn is_top_output(&self, node: Node) -> bool {
        node.scope == 0
            && matches!(
                self.net(node).direction,
                Some(Direction::Output | Direction::Inout)
            )
    }

    /// The level that `node` always has, if it has one.
    pub fn tie(&self, node: Node) -> Option<bool> {
        self.upstream(node, LinkKind::Wire)
            .iter()
            .find_map(|(source, inverted)| Some(self.ties.get(source)? ^ inverted))
    }

    /// Whether `inner` is `outer` or inside it.
    pub fn contains(&self, outer: usize, inner: usize) -> bool {
        self.scopes[inner]
            .prefix
            .starts_with(&self.scopes[outer].prefix)
    }
}

fn reach(edges: &HashMap<Node, Vec<Edge>>, start: Node, through: LinkKind) -> Vec<(Node, bool)> {
    let mut seen = HashSet::from([start]);
    let mut pending = VecDeque::from([(start, false)]);
    let mut reached = Vec::new();
    while let Some((node, inverted)) = pending.pop_front() {
        reached.push((node, inverted));
        let next = edges
            .get(&node)
            .into_iter()
            .flatten()
            .filter(|edge| edge.kind <= through && seen.insert(edge.node));
        pending.extend(next.map(|edge| (edge.node, inverted ^ edge.inverted)));
    }
    reached
}
