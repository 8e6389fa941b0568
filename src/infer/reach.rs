//! What may affect a bit, in any way and across the whole hierarchy.
//!
//! [`Reach::cone`] answers from the units' dependencies. It errs towards "may reach": a bit outside
//! the cone cannot affect its ends, and one inside perhaps never does.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::ops::Range;

use super::graph::{Graph, GraphNode, MAX_TRACED_WIDTH};
use crate::circuit::{DependencyKind, Language, Pin, PinMap, Selection, SignalRef};

/// One bit of a net, a whole net that is too wide to follow by bits, or a variable.
pub type Vertex = usize;

/// Stands for all that units share outside their ports, and for units too deep to be looked at.
const SHARED: Vertex = 0;

/// The dependencies of every instance, joined into one graph.
pub struct Reach {
    /// That of each scope.
    languages: Vec<Language>,
    /// The vertices of each net of each scope, from the right.
    nets: Vec<Vec<Range<Vertex>>>,
    /// The nets of each scope, by [`Self::key`].
    names: Vec<HashMap<String, usize>>,
    children: Vec<HashMap<String, usize>>,
    variables: HashMap<(usize, String), Vertex>,
    /// What each vertex depends on directly.
    inputs: Vec<Vec<(Vertex, DependencyKind)>>,
}

/// All that may affect some bits, and those bits themselves.
pub struct Cone<'a> {
    reach: &'a Reach,
    members: Vec<bool>,
}

impl Reach {
    pub fn new(graph: &Graph) -> Self {
        let mut reach = Self {
            languages: (0..graph.scopes.len())
                .map(|it| graph.language(it))
                .collect(),
            nets: Vec::new(),
            names: Vec::new(),
            children: Vec::new(),
            variables: HashMap::new(),
            inputs: vec![Vec::new()],
        };
        for (own, scope) in graph.scopes.iter().enumerate() {
            let (mut nets, mut names) = (Vec::new(), HashMap::new());
            for (index, net) in scope.unit.nets.iter().enumerate() {
                let is_traced = net.width() <= MAX_TRACED_WIDTH;
                nets.push(reach.add_vertices(if is_traced { net.width() } else { 1 }));
                names.insert(reach.key(own, &net.name), index);
            }
            let children = scope.children.iter();
            let children = children
                .map(|&(name, child)| (reach.key(own, name), child))
                .collect();
            reach.children.push(children);
            reach.nets.push(nets);
            reach.names.push(names);
        }
        for scope in 0..graph.scopes.len() {
            reach.connect(graph, scope);
        }
        reach
    }

    fn key(&self, scope: usize, name: &str) -> String {
        match self.languages[scope] {
            Language::Verilog => name.into(),
            Language::Vhdl => name.to_lowercase(),
        }
    }

    fn add_vertices(&mut self, count: usize) -> Range<Vertex> {
        let first = self.inputs.len();
        self.inputs.resize(first + count, Vec::new());
        first..first + count
    }

    fn connect(&mut self, graph: &Graph, scope: usize) {
        let mut seen = HashSet::new();
        for dependency in &graph.scopes[scope].unit.dependencies {
            let kind = dependency.kind;
            if !seen.insert((&dependency.to, &dependency.from, kind)) {
                continue;
            }
            for signal in [&dependency.to, &dependency.from] {
                if let SignalRef::Variable(name) = signal
                    && !self.variables.contains_key(&(scope, name.clone()))
                {
                    let vertex = self.add_vertices(1).start;
                    self.variables.insert((scope, name.clone()), vertex);
                }
            }
            let targets = self.vertices(graph, scope, &dependency.to);
            let mut sources = self.vertices(graph, scope, &dependency.from);
            let is_known = !targets.contains(&SHARED) && !sources.contains(&SHARED);
            if kind == DependencyKind::Bitwise && targets.len() == sources.len() && is_known {
                for (to, from) in targets.into_iter().zip(sources) {
                    self.inputs[to].push((from, kind));
                }
                continue;
            }
            // A vertex in between keeps the edges to the sum of the widths, and not their product.
            if targets.len() > 1 && sources.len() > 1 {
                let between = self.add_vertices(1).start;
                self.inputs[between]
                    .extend(sources.iter().map(|&from| (from, DependencyKind::Data)));
                sources = vec![between];
            }
            for to in targets {
                self.inputs[to].extend(sources.iter().map(|&from| (from, kind)));
            }
        }
    }

    /// The vertices of a signal of `scope`, from the right.
    pub fn vertices(&self, graph: &Graph, scope: usize, signal: &SignalRef) -> Vec<Vertex> {
        match signal {
            SignalRef::Net(selection) => self.net_vertices(graph, scope, selection),
            SignalRef::Variable(name) => {
                Vec::from_iter(self.variables.get(&(scope, name.clone())).copied())
            }
        }
    }

    fn net_vertices(&self, graph: &Graph, scope: usize, selection: &Selection) -> Vec<Vertex> {
        let Some((scope, net)) = self.find_net(scope, &selection.name) else {
            let key = self.key(scope, &selection.name);
            // A path that leads upwards, or through an interface, may end at any net of its name.
            let last = key.rsplit('.').next().unwrap_or_default();
            let mut vertices = vec![SHARED];
            for (names, nets) in self.names.iter().zip(&self.nets) {
                if let Some(&net) = names.get(last) {
                    vertices.extend(nets[net].clone());
                }
            }
            return vertices;
        };
        let (declared, all) = (&graph.scopes[scope].unit.nets[net], &self.nets[scope][net]);
        if let (Some(range), Some(part)) = (declared.range, selection.part)
            && all.len() == range.width()
            && let Some(right) = range.offset_of(part.right)
            && let Some(left) = range.offset_of(part.left)
            && right <= left
        {
            return (all.start + right..=all.start + left).collect();
        }
        all.clone().collect()
    }

    /// The scope and the index of the net at a path below `scope`.
    fn find_net(&self, scope: usize, path: &str) -> Option<(usize, usize)> {
        if let Some(&net) = self.names[scope].get(&self.key(scope, path)) {
            return Some((scope, net));
        }
        // The name of an instance in a generate block holds dots itself.
        for (dot, _) in path.match_indices('.') {
            if let Some(&child) = self.children[scope].get(&self.key(scope, &path[..dot])) {
                return self.find_net(child, &path[dot + 1..]);
            }
        }
        None
    }

    pub fn vertex(&self, node: GraphNode) -> Vertex {
        let all = &self.nets[node.scope][node.net];
        all.start + node.offset.min(all.len() - 1)
    }

    /// All that may affect any of `ends`.
    pub fn cone(&self, ends: impl IntoIterator<Item = GraphNode>) -> Cone<'_> {
        let mut members = vec![false; self.inputs.len()];
        let mut pending: Vec<Vertex> = ends.into_iter().map(|end| self.vertex(end)).collect();
        while let Some(vertex) = pending.pop() {
            if !std::mem::replace(&mut members[vertex], true) {
                pending.extend(self.inputs[vertex].iter().map(|&(from, _)| from));
            }
        }
        Cone {
            reach: self,
            members,
        }
    }

    pub fn cone_of_pins<'p>(
        &self,
        graph: &Graph,
        pins: impl IntoIterator<Item = &'p Pin>,
    ) -> Cone<'_> {
        self.cone(pins.into_iter().filter_map(|pin| graph.node_of_pin(pin)))
    }

    /// All that may affect what the LCD is sent.
    pub fn cone_of_lcd(&self, graph: &Graph, pins: &PinMap) -> Cone<'_> {
        let enable = Pin::from(pins.db_enable.as_ref().map(|enable| enable.bit.clone()));
        let controls = [&pins.e, &pins.rs, &pins.rw, &enable];
        self.cone_of_pins(graph, controls.into_iter().chain(&pins.db))
    }

    /// What `vertex` depends on directly, in one way.
    pub fn inputs(&self, vertex: Vertex, kind: DependencyKind) -> impl Iterator<Item = Vertex> {
        let inputs = self.inputs[vertex].iter();
        inputs
            .filter(move |input| input.1 == kind)
            .map(|input| input.0)
    }

    pub fn is_register(&self, vertex: Vertex) -> bool {
        self.inputs(vertex, DependencyKind::Clock).next().is_some()
    }
}

impl Cone<'_> {
    pub fn holds(&self, node: GraphNode) -> bool {
        self.holds_vertex(self.reach.vertex(node))
    }

    pub fn holds_vertex(&self, vertex: Vertex) -> bool {
        self.members[vertex]
    }

    /// The registers in the cone. A vector counts once, as its rightmost bit.
    pub fn registers(&self) -> BTreeSet<Vertex> {
        let reach = self.reach;
        let variables = reach.variables.values().map(|&vertex| vertex..vertex + 1);
        let mut registers = BTreeSet::new();
        for signal in reach.nets.iter().flatten().cloned().chain(variables) {
            if signal
                .clone()
                .any(|vertex| self.members[vertex] && reach.is_register(vertex))
            {
                registers.insert(signal.start);
            }
        }
        registers
    }
}
