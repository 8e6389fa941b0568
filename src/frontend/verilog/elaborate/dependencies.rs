//! Reads what each assignment of a module depends on out of Verilator's tree.
//!
//! Releases of Verilator differ in their kinds of node, so few kinds are known by name here. Any
//! other expression depends on all its operands, and any other statement makes the statements
//! inside it depend on the expressions beside them.

use std::collections::{HashMap, HashSet};

use super::pieces::{self, Piece};
use super::signals::{prefix_inside, visible_names};
use super::tree::{Ast, AstNode};
use crate::circuit::{
    Dependency, DependencyKind, Net, Range, Selection, SignalRef, SourceLocation, Unit,
};

/// Statements that decide when, or whether, the rest of their process runs.
const JUMPS: [&str; 4] = ["jumpgo", "eventcontrol", "wait", "disable"];
/// Statements that are for a simulator's log.
const PRINTS: [&str; 3] = ["display", "finish", "stop"];

/// `unit` holds the nets of `module`.
pub(super) fn dependencies(
    tree: &Ast,
    modules: &[&AstNode],
    module: &AstNode,
    unit: &Unit,
) -> Vec<Dependency> {
    let mut walk = DependencyWalk {
        tree,
        modules,
        nets: unit.nets.iter().map(|net| (&*net.name, net)).collect(),
        declared: HashSet::new(),
        subprograms: HashMap::new(),
        prefix: String::new(),
        locals: Vec::new(),
        guards: Vec::new(),
        flow: SignalRef::Variable(String::new()),
        processes: 0,
        location: unit.location,
        seen: HashSet::new(),
        found: Vec::new(),
    };
    for node in module.all() {
        if node.is("var") {
            walk.declared.insert(&node.name);
        } else if node.is("func") || node.is("task") {
            walk.subprograms.insert(&node.name, node);
        }
    }
    walk.items(module);
    walk.found
}

struct DependencyWalk<'a> {
    tree: &'a Ast,
    modules: &'a [&'a AstNode],
    nets: HashMap<&'a str, &'a Net>,
    /// The names of all the module's variables, in any scope. Any other name is a package's.
    declared: HashSet<&'a str>,
    subprograms: HashMap<&'a str, &'a AstNode>,
    /// The generate block that is being read.
    prefix: String,
    /// The variables of the enclosing blocks and subprogram, which hide the module's.
    locals: Vec<&'a str>,
    /// What decides whether the current statement runs.
    guards: Vec<(SignalRef, DependencyKind)>,
    /// Stands for the [`JUMPS`] of the current process.
    flow: SignalRef,
    /// How many processes have been begun. It tells their variables apart.
    processes: usize,
    location: SourceLocation,
    seen: HashSet<Dependency>,
    found: Vec<Dependency>,
}

impl<'a> DependencyWalk<'a> {
    fn items(&mut self, block: &'a AstNode) {
        for item in &block.children {
            self.location = item.location.unwrap_or(self.location);
            match item.kind.as_str() {
                "begin" => {
                    let inner = prefix_inside(&self.prefix, item);
                    let outer = std::mem::replace(&mut self.prefix, inner);
                    self.items(item);
                    self.prefix = outer;
                }
                "instance" => self.instance(item),
                "alias" | "assignalias" => self.join(item.children.iter().collect(), None),
                _ if has_effect(item) => self.process(item),
                _ => {}
            }
        }
    }

    fn process(&mut self, node: &'a AstNode) {
        self.processes += 1;
        self.flow = SignalRef::Variable(format!("process {}", self.processes));
        if node.all().any(|inner| JUMPS.contains(&inner.kind.as_str())) {
            self.guard(self.flow.clone(), DependencyKind::Condition);
        }
        match node.kind.as_str() {
            "func" | "task" => self.subprogram(node),
            "always" => {
                // Synthesis ignores a list of levels, so only edges count.
                for list in node.children.iter().filter(|child| child.is("sentree")) {
                    for event in &list.children {
                        if ["POS", "NEG", "BOTH"].contains(&event.detail.as_str()) {
                            self.guard_by(event, DependencyKind::Clock);
                        }
                    }
                }
                self.block(node);
            }
            _ => self.statement(node),
        }
        self.guards.clear();
    }

    /// What a subprogram writes depends on all its calls. What it returns to one call depends only
    /// on that call's arguments, and on the signals that the subprogram reads directly.
    fn subprogram(&mut self, node: &'a AstNode) {
        self.guard(calls_of(node), DependencyKind::Data);
        let own = node.children.iter().filter(|child| child.is("var"));
        self.locals.extend(own.map(|var| var.name.as_str()));
        for inner in node.all() {
            let is_read = ["varref", "varxref", "funcref", "taskref"].contains(&&*inner.kind);
            if is_read && !(inner.is("varref") && self.locals.contains(&inner.name.as_str())) {
                let from = self.signal(inner, None);
                self.add(result_of(node), from, DependencyKind::Data);
            }
        }
        self.block(node);
        self.locals.clear();
    }

    fn block(&mut self, node: &'a AstNode) {
        let depth = self.locals.len();
        let own = node.children.iter().filter(|child| child.is("var"));
        self.locals.extend(own.map(|var| var.name.as_str()));
        for child in node.children.iter().filter(|child| has_effect(child)) {
            self.statement(child);
        }
        self.locals.truncate(depth);
    }

    fn statement(&mut self, node: &'a AstNode) {
        self.location = node.location.unwrap_or(self.location);
        let depth = self.guards.len();
        match (node.kind.as_str(), &node.children[..]) {
            (_, [value, target, timing @ ..]) if node.is_assignment() => {
                for control in timing {
                    self.guard_by(control, DependencyKind::Condition);
                }
                let mut values = pieces::of_value(self.tree, value);
                // Bits line up only where the tree gives both sides the same width.
                let width = self.tree.width(target);
                if width.is_none() || width != self.tree.width(value) {
                    for piece in &mut values {
                        *piece = pieces::spread(*piece, usize::MAX, DependencyKind::Data);
                    }
                }
                self.assign(target, &values);
                self.calls_in(node);
            }
            ("stmtexpr" | "taskref", _) => self.calls_in(node),
            ("begin", _) => self.block(node),
            (kind, children) => {
                for child in children {
                    // An item of a `case` is taken only if no other is, so all their choices count.
                    let parts = match child.kind.as_str() {
                        "caseitem" => &child.children[..],
                        _ => std::slice::from_ref(child),
                    };
                    for part in parts.iter().filter(|part| !is_statement(part)) {
                        self.guard_by(part, DependencyKind::Condition);
                    }
                }
                if JUMPS.contains(&kind) {
                    self.add_guards(&self.flow.clone());
                }
                if is_statement(node) {
                    self.block(node);
                } else {
                    self.calls_in(node);
                }
            }
        }
        self.guards.truncate(depth);
    }

    /// Adds the dependencies of `target` on `values`, on its own indices and on the guards.
    fn assign(&mut self, target: &'a AstNode, values: &[Piece<'a>]) {
        let depth = self.guards.len();
        let mut indices = Vec::new();
        let places = pieces::of_target(self.tree, target, &mut indices);
        for index in indices {
            self.guard_by(index, DependencyKind::Condition);
        }
        for place in places {
            for value in values {
                let Some(value) = value.clipped(place.offset, place.width) else {
                    continue;
                };
                let stored = place.clipped(value.offset, value.width).unwrap_or(place);
                let kind = match (value.kind, place.kind) {
                    (DependencyKind::Bitwise, DependencyKind::Data) => DependencyKind::Data,
                    (kind, _) => kind,
                };
                self.add(self.signal_of(stored), self.signal_of(value), kind);
            }
            self.add_guards(&self.signal_of(place));
        }
        self.guards.truncate(depth);
    }

    /// Passes the arguments of each call in a statement to its subprogram, and takes its outputs.
    fn calls_in(&mut self, statement: &'a AstNode) {
        for call in statement.all() {
            if !call.is("taskref") && !call.is("funcref") {
                continue;
            }
            let depth = self.guards.len();
            self.guard_by(call, DependencyKind::Data);
            self.guard(self.signal(call, None), DependencyKind::Data);
            self.add_guards(&calls_of(call));
            let arguments = call.children.iter().filter(|child| child.is("arg"));
            for (position, argument) in arguments.enumerate() {
                if self.may_write(
                    call,
                    position,
                    call.is("taskref") || statement.is("stmtexpr"),
                ) {
                    self.assign(argument, &[]);
                }
            }
            self.guards.truncate(depth);
        }
    }

    /// Whether a call may write its argument at `position`. A package's subprograms are not in the
    /// tree, so one that is called as a statement may write any.
    fn may_write(&self, call: &AstNode, position: usize, is_statement: bool) -> bool {
        let Some(callee) = self.subprograms.get(call.name.as_str()) else {
            return is_statement;
        };
        let mut ports = callee.children.iter().filter(|child| {
            child.is("var")
                && child.name != callee.name
                && ["input", "output", "inout", "ref"].contains(&child.detail.as_str())
        });
        ports
            .nth(position)
            .is_none_or(|port| port.detail != "input")
    }

    fn instance(&mut self, node: &'a AstNode) {
        let mut modules = self.modules.iter();
        let module = modules.find(|module| module.name == node.detail);
        let is_array = node.children.iter().any(|child| child.is("range"));
        for connection in node.children.iter().filter(|child| child.is("port")) {
            let Some(outer) = connection.children.first() else {
                continue;
            };
            self.location = connection.location.unwrap_or(self.location);
            // An interface or a user-defined primitive is no unit of the circuit.
            if let Some(module) = module
                && let Some(port) = module.connected_port(connection)
            {
                let name = format!("{}{}.{}", self.prefix, node.name, port.name);
                self.connect(name, port, outer, is_array);
            } else {
                self.join(vec![outer], Some(SignalRef::shared()));
            }
        }
    }

    /// Connects the expression `outer` to an instance's `port`, whose path is `name`.
    fn connect(&mut self, name: String, port: &AstNode, outer: &'a AstNode, is_array: bool) {
        let width = self.tree.width(port);
        let range = match self.tree.shape(&port.data_type) {
            Some((range, _)) if !is_array && width.is_some() && width == self.tree.width(outer) => {
                range
            }
            _ => None,
        };
        let inner = |piece: Piece| {
            let part = range.map(|range| slice(range, piece.offset, piece.width));
            let name = name.clone();
            let kind = match piece.kind {
                DependencyKind::Bitwise if range.is_none() => DependencyKind::Data,
                kind => kind,
            };
            (SignalRef::Net(Selection { name, part }), kind)
        };
        if port.detail != "output" {
            for piece in pieces::of_value(self.tree, outer) {
                let (inner, kind) = inner(piece);
                self.add(inner, self.signal_of(piece), kind);
            }
            self.calls_in(outer);
        }
        if port.detail != "input" {
            for piece in pieces::of_target(self.tree, outer, &mut Vec::new()) {
                let (inner, kind) = inner(piece);
                self.add(self.signal_of(piece), inner, kind);
            }
        }
    }

    /// Makes all the signals in `nodes`, and `other`, depend on each other.
    fn join(&mut self, nodes: Vec<&'a AstNode>, other: Option<SignalRef>) {
        let mut signals = Vec::from_iter(other);
        for node in nodes {
            let pieces = pieces::of_value(self.tree, node);
            signals.extend(pieces.into_iter().map(|piece| self.signal_of(piece)));
        }
        for pair in signals.windows(2) {
            self.add(pair[0].clone(), pair[1].clone(), DependencyKind::Data);
            self.add(pair[1].clone(), pair[0].clone(), DependencyKind::Data);
        }
    }

    fn guard_by(&mut self, expression: &'a AstNode, kind: DependencyKind) {
        if !expression.all().any(|node| PRINTS.contains(&&*node.kind)) {
            for piece in pieces::of_value(self.tree, expression) {
                self.guard(self.signal_of(piece), kind);
            }
        }
    }

    fn guard(&mut self, signal: SignalRef, kind: DependencyKind) {
        let guard = (signal, kind);
        if !self.guards.contains(&guard) {
            self.guards.push(guard);
        }
    }

    fn add_guards(&mut self, to: &SignalRef) {
        for (from, kind) in self.guards.clone() {
            self.add(to.clone(), from, kind);
        }
    }

    fn add(&mut self, to: SignalRef, from: SignalRef, kind: DependencyKind) {
        let dependency = Dependency {
            to,
            from,
            kind,
            location: self.location,
        };
        if self.seen.insert(dependency.clone()) {
            self.found.push(dependency);
        }
    }

    fn signal_of(&self, piece: Piece) -> SignalRef {
        self.signal(piece.source, piece.part)
    }

    /// What a reference or a call stands for, seen from the current statement.
    fn signal(&self, node: &AstNode, part: Option<(usize, usize)>) -> SignalRef {
        let name = node.name.as_str();
        if node.is("funcref") || node.is("taskref") {
            if self.subprograms.contains_key(name) {
                return result_of(node);
            }
            return SignalRef::shared();
        }
        if node.is("varxref") {
            let scopes = node.detail.replace("__BRA__", "[").replace("__KET__", "]");
            let path = format!("{scopes}.{name}");
            return match self.net(&path) {
                Some(net) => SignalRef::whole_net(&net.name),
                None => SignalRef::whole_net(format!("{}{path}", self.prefix)),
            };
        }
        if self.locals.contains(&name) {
            return SignalRef::Variable(format!("{name} of process {}", self.processes));
        }
        let Some(net) = self.net(name) else {
            if self.declared.contains(name) {
                return SignalRef::Variable(name.into());
            }
            return SignalRef::shared();
        };
        let part = match (net.range, part) {
            (Some(range), Some((lowest, width))) if width < range.width() => {
                Some(slice(range, lowest, width))
            }
            _ => None,
        };
        let name = net.name.clone();
        SignalRef::Net(Selection { name, part })
    }

    /// The net of this name in the innermost generate block that has one.
    fn net(&self, name: &str) -> Option<&'a Net> {
        let names = visible_names(&self.prefix, name);
        names
            .iter()
            .find_map(|name| self.nets.get(name.as_str()).copied())
    }
}

fn slice(range: Range, lowest: usize, width: usize) -> Range {
    Range {
        left: range.index_at(lowest + width - 1),
        right: range.index_at(lowest),
    }
}

/// Stands for the arguments and the guards of all calls of a subprogram.
fn calls_of(subprogram: &AstNode) -> SignalRef {
    SignalRef::Variable(format!("calls of {}", subprogram.name))
}

/// Stands for what a subprogram reads besides its arguments.
fn result_of(subprogram: &AstNode) -> SignalRef {
    SignalRef::Variable(format!("result of {}", subprogram.name))
}

/// Whether a node may change a variable, or the course of its process.
fn has_effect(node: &AstNode) -> bool {
    node.all().any(|inner| acts(inner) || inner.is("funcref"))
}

/// Whether a node holds statements, and so is no expression, even one that calls a function.
fn is_statement(node: &AstNode) -> bool {
    node.all().any(|inner| acts(inner) || inner.is("stmtexpr"))
}

fn acts(node: &AstNode) -> bool {
    node.is_assignment() || node.is("taskref") || JUMPS.contains(&node.kind.as_str())
}
