//! Finds out what each stored piece is: a register, a latch, or something that only a simulator has.
//!
//! A piece's driver says what it is next, given its own value and the events of the moment. With no
//! event, the driver of a plain register gives that value back, and any other case is an asynchronous
//! load. With one event, it gives what the register takes at that edge.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::graph::{Graph, Node, Operation};
use super::logic::Translator;

/// When a stored piece changes, and to what.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Update {
    /// It follows `value` while `enable` is high.
    Latch { enable: Node, value: Node },
    /// It takes `next` at `edge`, and when `reset` rises.
    Register {
        edge: Node,
        reset: Option<Node>,
        next: Node,
    },
    /// It follows `next` one delta late, as a VHDL signal does. This is right for any driver, and
    /// slower than the others.
    Delayed { next: Node },
}

pub(super) struct Storage<'t, 'a> {
    pub translator: &'t mut Translator<'a>,
    /// The rising edge of the design's clock.
    clock_edge: Node,
    /// For each event, each node as it is at that event.
    at_event: HashMap<Node, HashMap<Node, Node>>,
}

impl Update {
    pub(super) fn nodes(&self) -> Vec<Node> {
        match *self {
            Self::Latch { enable, value } => vec![enable, value],
            Self::Register { edge, reset, next } => [edge, next].into_iter().chain(reset).collect(),
            Self::Delayed { next } => vec![next],
        }
    }
}

impl<'t, 'a> Storage<'t, 'a> {
    pub(super) fn new(translator: &'t mut Translator<'a>, clock: Node) -> Self {
        Self {
            clock_edge: translator.graph.edge(clock, true),
            translator,
            at_event: HashMap::new(),
        }
    }

    /// The updates of all the stored pieces that `roots` depend on, by their numbers.
    pub(super) fn updates(&mut self, roots: &[Node]) -> BTreeMap<usize, Update> {
        let mut updates = BTreeMap::new();
        let (mut seen, mut pending) = (BTreeSet::new(), roots.to_vec());
        while let Some(node) = pending.pop() {
            if !seen.insert(node) {
                continue;
            }
            let expression = self.translator.graph.get(node);
            pending.extend(&expression.operands);
            if let Operation::Stored(number) = expression.operation {
                let update = self.update_of(number, node);
                pending.extend(update.nodes());
                updates.insert(number, update);
            }
        }
        let mut is_open = HashMap::new();
        for node in seen {
            break_loops(&mut self.translator.graph, node, &mut updates, &mut is_open);
        }
        updates
    }

    /// The edge at which `condition` may hold and what it is then, if it holds at no other time.
    pub(super) fn only_edge(&mut self, condition: Node) -> Option<(Node, Node)> {
        let at_rest = self.translator.at_rest(condition);
        let (true, &[(edge, then)]) = (
            self.translator.graph.is_zero(at_rest),
            &self.changes(condition, at_rest)[..],
        ) else {
            return None;
        };
        Some((edge, self.after_power_on(edge, at_rest, then)?))
    }

    /// `node` as it is at `event`.
    pub(super) fn at(&mut self, event: Node, node: Node) -> Node {
        let graph = &mut self.translator.graph;
        let done = self.at_event.entry(event).or_insert_with(|| {
            let mut known = HashMap::from([(event, graph.ones(1))]);
            if let Operation::Edge(level) = graph.get(event).operation {
                known.insert(graph.get(event).operands[0], graph.literal(level.into(), 1));
            }
            known
        });
        graph.replace(node, done, true)
    }

    fn update_of(&mut self, number: usize, own: Node) -> Update {
        let stored = self.translator.stored[number];
        let driver = self.translator.value(stored.piece.driver, stored.rail);
        let at_rest = self.translator.at_rest(driver);
        let changes = match stored.is_clocked {
            true => self.changes(driver, at_rest),
            false => Vec::new(),
        };
        let graph = &mut self.translator.graph;
        graph.location = self.translator.netlist.gates[stored.signal].location;
        let (enable, value) = loads(graph, own, at_rest);
        if changes.is_empty() {
            return Update::Latch { enable, value };
        }
        for &(event, then) in &changes {
            let around = self.at(event, at_rest);
            if !outlasts(&mut self.translator.graph, own, around, then) {
                let what = "a signal whose value from a clock edge lasts only until its process runs again";
                self.translator.refuse(stored.signal, what);
            }
        }
        if let [(edge, then)] = changes[..]
            && (at_rest == own || self.translator.graph.bits(value).is_some())
        {
            let graph = &mut self.translator.graph;
            let mut reset = None;
            let mut next = then;
            if at_rest != own {
                // A reset that is active from the start needs an edge too.
                let started = graph.add(Operation::Started, 1, &[]);
                reset = Some(graph.and(enable, started));
            }
            // `then` takes the clock's level for granted, which it must not when the reset rises.
            if self.at(edge, at_rest) != at_rest {
                next = self.translator.graph.mux(enable, then, value);
            }
            if let Some(next) = self.after_power_on(edge, at_rest, next) {
                return Update::Register { edge, reset, next };
            }
        }
        Update::Delayed { next: driver }
    }

    /// Each event that makes a difference to `node`, with what `node` is then.
    fn changes(&mut self, node: Node, at_rest: Node) -> Vec<(Node, Node)> {
        let graph = &self.translator.graph;
        let (mut events, mut seen, mut pending) = (Vec::new(), HashSet::new(), vec![node]);
        while let Some(next) = pending.pop() {
            if !graph.has_event(next) || !seen.insert(next) {
                continue;
            } else if graph.get(next).operation.is_event() {
                events.push(next);
            } else {
                pending.extend(&graph.get(next).operands);
            }
        }
        let mut changes = Vec::new();
        for event in events {
            let then = self.at(event, node);
            if then != self.at(event, at_rest) {
                changes.push((event, then));
            }
        }
        changes
    }

    /// `then`, but `at_rest` where `edge` is only a clock getting its first level. `None` if the
    /// event is no edge.
    fn after_power_on(&mut self, edge: Node, at_rest: Node, then: Node) -> Option<Node> {
        let graph = &mut self.translator.graph;
        let Operation::Edge(_) = graph.get(edge).operation else {
            return None;
        };
        let clock = graph.get(edge).operands[0];
        if clock == graph.get(self.clock_edge).operands[0]
            || graph.get(clock).operation == Operation::Started
        {
            return Some(then);
        }
        let running = graph.add(Operation::Running, 1, &[]);
        Some(graph.mux(running, at_rest, then))
    }
}

/// When `next` is anything but `own`, and what it is then.
pub(super) fn loads(graph: &mut Graph, own: Node, next: Node) -> (Node, Node) {
    let (enable, value) = loads_within(graph, own, next, &mut HashMap::new());
    (enable, value.unwrap_or(own))
}

fn loads_within(
    graph: &mut Graph,
    own: Node,
    next: Node,
    known: &mut HashMap<Node, (Node, Option<Node>)>,
) -> (Node, Option<Node>) {
    if next == own {
        return (graph.zeros(1), None);
    } else if let Some(&known) = known.get(&next) {
        return known;
    }
    let mut result = (graph.ones(1), Some(next));
    if let Some([select, low, high]) = as_mux(graph, next) {
        let [low, high] = [low, high].map(|arm| loads_within(graph, own, arm, known));
        let enable = graph.mux(select, low.0, high.0);
        result = match (low.1, high.1) {
            (Some(low), Some(high)) => (enable, Some(graph.mux(select, low, high))),
            (low, high) => (enable, low.or(high)),
        };
    }
    known.insert(next, result);
    result
}

/// The select and the arms of a multiplexer, also where it is sliced or joined with others.
fn as_mux(graph: &mut Graph, node: Node) -> Option<[Node; 3]> {
    let expression = graph.get(node).clone();
    match (expression.operation, &expression.operands[..]) {
        (Operation::Mux, &[select, low, high]) => Some([select, low, high]),
        (Operation::Slice(offset), &[whole]) => {
            let [select, low, high] = as_mux(graph, whole)?;
            let [low, high] = [low, high].map(|arm| graph.slice(arm, offset, expression.width));
            Some([select, low, high])
        }
        (Operation::Concat, parts) => {
            let muxes: Option<Vec<_>> = parts.iter().map(|&part| as_mux(graph, part)).collect();
            let muxes = muxes.filter(|all| all.iter().all(|mux| mux[0] == all[0][0]))?;
            let [low, high] = [1, 2].map(|arm| {
                let parts: Vec<_> = muxes.iter().map(|mux| mux[arm]).collect();
                graph.concat(&parts)
            });
            Some([muxes[0][0], low, high])
        }
        _ => None,
    }
}

/// Whether each asynchronous load in `at_rest` also holds at the event that gives `then`. If not, a
/// simulator shows the event's value for a while, and an FPGA tool refuses the design.
fn outlasts(graph: &mut Graph, own: Node, at_rest: Node, then: Node) -> bool {
    if at_rest == own || at_rest == then {
        return true;
    }
    let Some([select, low, high]) = as_mux(graph, at_rest) else {
        return false;
    };
    [(0, low), (1, high)].into_iter().all(|(level, arm)| {
        if arm == own {
            return true;
        }
        let mut given = HashMap::from([(select, graph.literal(level, 1))]);
        let [arm, then] = [arm, then].map(|it| graph.replace(it, &mut given, false));
        outlasts(graph, own, arm, then)
    })
}

/// Delays one latch in each loop that `node` leads to. `is_open` is true for the nodes on the way
/// here, and false for those that are done.
fn break_loops(
    graph: &mut Graph,
    node: Node,
    updates: &mut BTreeMap<usize, Update>,
    is_open: &mut HashMap<Node, bool>,
) {
    let mut latch = None;
    if let Operation::Stored(number) = graph.get(node).operation
        && let Some(&Update::Latch { enable, value }) = updates.get(&number)
    {
        latch = Some((number, enable, value));
    }
    match (is_open.get(&node), latch) {
        (Some(true), Some((number, enable, value))) => {
            let next = graph.mux(enable, node, value);
            updates.insert(number, Update::Delayed { next });
        }
        (Some(false), _) => {}
        // Every loop has a latch, so the search goes on until it meets that.
        _ => {
            let mut inputs = graph.get(node).operands.clone();
            if let Some((_, enable, value)) = latch {
                inputs = vec![enable, value];
            }
            is_open.insert(node, true);
            for input in inputs {
                break_loops(graph, input, updates, is_open);
            }
            is_open.insert(node, false);
        }
    }
}
