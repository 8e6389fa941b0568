//! The design's hierarchy, and which bits follow which across it.

use std::collections::{HashMap, HashSet, VecDeque};

use super::controls::{ClockUse, Controls, ResetUse};
use super::side::{BusSide, PortRole, TopRole};
use crate::circuit::{
    Bit, Design, Direction, Driver, DriverKind, Language, Net, Pin, Selection, Unit,
};
use crate::error::Error;

/// Inference looks at no more instances than this, from the top down.
pub(super) const MAX_SCOPES: usize = 2_000;
/// No wider net is a clock, a reset or a connector.
pub const MAX_TRACED_WIDTH: usize = 128;

/// One instance of a unit.
pub struct InstanceScope<'a> {
    /// The instance's path: empty for the top, and otherwise ending in `.`.
    pub prefix: String,
    pub unit: &'a Unit,
    pub unit_index: usize,
    pub depth: usize,
    /// The name and the scope of each instance in this one.
    pub children: Vec<(&'a str, usize)>,
}

/// One bit of one net in one scope.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct GraphNode {
    pub scope: usize,
    pub net: usize,
    pub offset: usize,
}

#[derive(Clone, Copy)]
struct Neighbour {
    node: GraphNode,
    inverted: bool,
    kind: DriverKind,
}

pub struct Graph<'a> {
    pub design: &'a Design,
    pub top_role: TopRole<'a>,
    /// Outer scopes come first. The top is scope 0.
    pub scopes: Vec<InstanceScope<'a>>,
    /// One for each of the design's units.
    controls: Vec<Controls<'a>>,
    drivers: HashMap<GraphNode, Vec<Neighbour>>,
    loads: HashMap<GraphNode, Vec<Neighbour>>,
    ties: HashMap<GraphNode, bool>,
}

impl<'a> Graph<'a> {
    pub fn new(design: &'a Design, top_role: TopRole<'a>) -> Self {
        let mut graph = Self {
            design,
            top_role,
            scopes: instance_scopes(design),
            controls: design.units.iter().map(Controls::of).collect(),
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
        for driver in &unit.drivers {
            let targets = self.nodes(scope, &driver.to);
            for (to, from) in targets.into_iter().zip(self.nodes(scope, &driver.from)) {
                self.add_edge(to, from, driver);
                // An instance's `inout` carries values both ways.
                let is_inout = |node: GraphNode| {
                    node.scope != scope && self.net(node).direction == Some(Direction::Inout)
                };
                if is_inout(to) || is_inout(from) {
                    self.add_edge(from, to, driver);
                }
            }
        }
        for constant in &unit.constant_drivers {
            for node in self.nodes(scope, &constant.to) {
                self.ties.insert(node, constant.high);
            }
        }
    }

    fn add_edge(&mut self, to: GraphNode, from: GraphNode, driver: &Driver) {
        let neighbour = |node| Neighbour {
            node,
            inverted: driver.inverted,
            kind: driver.kind,
        };
        self.drivers.entry(to).or_default().push(neighbour(from));
        self.loads.entry(from).or_default().push(neighbour(to));
    }

    /// The bits that `selection` names in a scope, from the right. There are none if it names
    /// nothing known.
    pub fn nodes(&self, scope: usize, selection: &Selection) -> Vec<GraphNode> {
        let Some((scope, net)) = self.find_net(scope, &selection.name) else {
            return Vec::new();
        };
        let declared = &self.scopes[scope].unit.nets[net];
        let width = match selection.part {
            Some(part) => part.width(),
            None => declared.width(),
        };
        if width > MAX_TRACED_WIDTH {
            return Vec::new();
        }
        let bits = selection.bits_of(declared).unwrap_or_default();
        bits.iter()
            .map(|bit| GraphNode {
                scope,
                net,
                offset: bit.offset,
            })
            .collect()
    }

    /// The scope and the index of a net of `scope`, or of a port that is named `instance.port`.
    fn find_net(&self, scope: usize, name: &str) -> Option<(usize, usize)> {
        if let Some(net) = self.net_index(scope, name) {
            return Some((scope, net));
        }
        let (instance, port) = name.rsplit_once('.')?;
        let mut children = self.scopes[scope].children.iter();
        let &(_, child) =
            children.find(|(name, _)| self.language(scope).same_name(name, instance))?;
        Some((child, self.net_index(child, port)?))
    }

    fn net_index(&self, scope: usize, name: &str) -> Option<usize> {
        let nets = &self.scopes[scope].unit.nets;
        nets.iter()
            .position(|net| self.language(scope).same_name(&net.name, name))
    }

    pub fn language(&self, scope: usize) -> Language {
        self.design.language_of(self.scopes[scope].unit)
    }

    pub fn net(&self, node: GraphNode) -> &'a Net {
        &self.scopes[node.scope].unit.nets[node.net]
    }

    /// The bit, named from the top.
    pub fn bit(&self, node: GraphNode) -> Bit {
        let bit = self.net(node).bit(node.offset);
        Bit {
            net: format!("{}{}", self.scopes[node.scope].prefix, bit.net),
            ..bit
        }
    }

    pub fn node(&self, bit: &Bit) -> Option<GraphNode> {
        for (index, scope) in self.scopes.iter().enumerate() {
            if let Some(name) = bit.net.strip_prefix(&scope.prefix)
                && let Some(net) = scope.unit.nets.iter().position(|net| net.name == name)
            {
                return Some(GraphNode {
                    scope: index,
                    net,
                    offset: bit.offset,
                });
            }
        }
        None
    }

    pub fn node_of_pin(&self, pin: &Pin) -> Option<GraphNode> {
        self.node(pin.bit()?)
    }

    /// Every use of a bit as a clock, in every scope.
    pub fn clock_uses(&self) -> Vec<(GraphNode, &ClockUse<'a>)> {
        let mut uses = Vec::new();
        for (index, scope) in self.scopes.iter().enumerate() {
            for clock in &self.controls[scope.unit_index].clocks {
                uses.extend(
                    self.nodes(index, clock.net)
                        .into_iter()
                        .map(|node| (node, clock)),
                );
            }
        }
        uses
    }

    /// Every use of a bit as a reset, in every scope.
    pub fn reset_uses(&self) -> Vec<(GraphNode, &ResetUse<'a>)> {
        self.uses(|controls| &controls.resets)
    }

    /// Every use of a bit to force constants in logic without a clock.
    pub fn override_uses(&self) -> Vec<(GraphNode, &ResetUse<'a>)> {
        self.uses(|controls| &controls.overrides)
    }

    fn uses<'s>(
        &'s self,
        list: impl Fn(&'s Controls<'a>) -> &'s [ResetUse<'a>],
    ) -> Vec<(GraphNode, &'s ResetUse<'a>)> {
        let mut uses = Vec::new();
        for (index, scope) in self.scopes.iter().enumerate() {
            for reset in list(&self.controls[scope.unit_index]) {
                uses.extend(
                    self.nodes(index, reset.net)
                        .into_iter()
                        .map(|node| (node, reset)),
                );
            }
        }
        uses
    }

    /// The bits of the top's inputs that nothing reads.
    pub fn unread_inputs(&self) -> Vec<GraphNode> {
        let names = self.design.top().unread_inputs.iter();
        names
            .flat_map(|name| self.nodes(0, &Selection::whole(name)))
            .collect()
    }

    /// `node` and all that it follows, nearest first, each with whether it is inverted. With
    /// `DriverKind::Wire`, only wires are followed.
    pub fn upstream(&self, node: GraphNode, through: DriverKind) -> Vec<(GraphNode, bool)> {
        reachable(&self.drivers, node, through)
    }

    pub fn downstream(&self, node: GraphNode, through: DriverKind) -> Vec<(GraphNode, bool)> {
        reachable(&self.loads, node, through)
    }

    /// What a net of a scope can be connected to. Units below the top count as parts of a driver.
    pub fn role(&self, scope: usize, net: &Net) -> Option<PortRole> {
        if scope == 0 {
            self.top_role.role_of(net)
        } else {
            BusSide::Driver.role_of(net)
        }
    }

    /// The top's ports that the board drives.
    pub fn inputs(&self) -> impl Iterator<Item = &'a Net> {
        self.design
            .top()
            .ports()
            .filter(|net| self.role(0, net) == Some(PortRole::Other))
    }

    /// The bits of [`Self::inputs`]. Of a port that is too wide to follow, only the first.
    pub fn input_bits(&self) -> Vec<GraphNode> {
        let mut bits = Vec::new();
        for (net, port) in self.design.top().nets.iter().enumerate() {
            if self.role(0, port) == Some(PortRole::Other) {
                let width = if port.width() > MAX_TRACED_WIDTH {
                    1
                } else {
                    port.width()
                };
                bits.extend((0..width).map(|offset| GraphNode {
                    scope: 0,
                    net,
                    offset,
                }));
            }
        }
        bits
    }

    /// Those of [`Self::inputs`] that are one bit wide.
    pub fn one_bit_inputs(&self) -> impl Iterator<Item = GraphNode> {
        (0..self.design.top().nets.len())
            .map(|net| GraphNode {
                scope: 0,
                net,
                offset: 0,
            })
            .filter(|&node| self.is_top_input(node) && self.net(node).width() == 1)
    }

    /// The one input bit that a flag names.
    pub fn input_named(&self, selection: &Selection) -> Result<GraphNode, Error> {
        let inputs: Vec<&Net> = self.inputs().collect();
        let kind = format!("an input of `{}`", self.design.top().name);
        let (net, bits) = selection.resolve(&inputs, &kind)?;
        if let [bit] = &bits[..]
            && let Some(node) = self.node(bit)
        {
            return Ok(node);
        }
        Err(Error::new(
            format!("`{selection}` is {} bits", bits.len()),
            format!("choose one, as in {}", net.bit(0)),
        ))
    }

    pub fn is_top_input(&self, node: GraphNode) -> bool {
        node.scope == 0 && self.role(0, self.net(node)) == Some(PortRole::Other)
    }

    /// Whether `node` is a port of the top that may be one of the LCD's pins.
    pub fn may_be_lcd_pin(&self, node: GraphNode) -> bool {
        node.scope == 0
            && matches!(
                self.role(0, self.net(node)),
                Some(PortRole::ToLcd | PortRole::Bidirectional)
            )
    }

    /// The level that `node` always has, if it has one.
    pub fn tie(&self, node: GraphNode) -> Option<bool> {
        self.upstream(node, DriverKind::Wire)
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

/// The instances of the design, breadth first.
fn instance_scopes(design: &Design) -> Vec<InstanceScope<'_>> {
    let mut scopes = vec![InstanceScope {
        prefix: String::new(),
        unit: design.top(),
        unit_index: 0,
        depth: 0,
        children: Vec::new(),
    }];
    let mut parent = 0;
    while parent < scopes.len() {
        let room = MAX_SCOPES.saturating_sub(scopes.len());
        for instance in scopes[parent].unit.instances.iter().take(room) {
            let child = scopes.len();
            scopes[parent].children.push((&instance.name, child));
            scopes.push(InstanceScope {
                prefix: format!("{}{}.", scopes[parent].prefix, instance.name),
                unit: &design.units[instance.unit],
                unit_index: instance.unit,
                depth: scopes[parent].depth + 1,
                children: Vec::new(),
            });
        }
        parent += 1;
    }
    scopes
}

fn reachable(
    edges: &HashMap<GraphNode, Vec<Neighbour>>,
    start: GraphNode,
    through: DriverKind,
) -> Vec<(GraphNode, bool)> {
    let mut seen = HashSet::from([start]);
    let mut pending = VecDeque::from([(start, false)]);
    let mut reached = Vec::new();
    while let Some((node, inverted)) = pending.pop_front() {
        reached.push((node, inverted));
        let Some(neighbours) = edges.get(&node) else {
            continue;
        };
        for next in neighbours {
            if next.kind <= through && seen.insert(next.node) {
                pending.push_back((next.node, inverted ^ next.inverted));
            }
        }
    }
    reached
}
