//! Reads out of Verilator's tree who gives each net of a module a value.

use std::collections::{HashMap, HashSet};

use super::constants::may_float;
use super::pieces::{self, Piece};
use super::signals::{prefix_inside, visible_names};
use super::tree::{self, Ast, AstNode};
use crate::circuit::{DependencyKind, Net, NetWrite, Range, Selection, Unit, WriteKind};

/// `unit` holds the nets of `module`.
pub(super) fn writes(
    tree: &Ast,
    modules: &[&AstNode],
    module: &AstNode,
    unit: &Unit,
) -> Vec<NetWrite> {
    let folded = module
        .all()
        .filter(|node| node.is("var") && !node.children.is_empty());
    let mut walk = WriteWalk {
        tree,
        modules,
        unit,
        nets: unit.nets.iter().map(|net| (&*net.name, net)).collect(),
        folded: folded.map(|variable| variable.name.as_str()).collect(),
        prefix: String::new(),
        writer: 0,
        found: Vec::new(),
    };
    walk.items(module);
    walk.found
}

struct WriteWalk<'a> {
    tree: &'a Ast,
    modules: &'a [&'a AstNode],
    unit: &'a Unit,
    nets: HashMap<&'a str, &'a Net>,
    /// The variables that Verilator has given a constant value.
    folded: HashSet<&'a str>,
    /// The generate block that is being read.
    prefix: String,
    writer: usize,
    found: Vec<NetWrite>,
}

impl<'a> WriteWalk<'a> {
    fn items(&mut self, block: &'a AstNode) {
        for item in &block.children {
            self.writer += 1;
            match item.kind.as_str() {
                "begin" => {
                    let inner = prefix_inside(&self.prefix, item);
                    let outer = std::mem::replace(&mut self.prefix, inner);
                    self.items(item);
                    self.prefix = outer;
                }
                "instance" => self.instance(item),
                "always" | "contassign" => self.process(item, WriteKind::Sole),
                "initial" if self.is_folded_assignment(item) => self.process(item, WriteKind::Sole),
                "initial" | "initialstatic" | "task" | "func" => {
                    self.process(item, WriteKind::Shared)
                }
                "var" if !item.children.is_empty() => self.add_whole(item, item),
                // A pull-up, an alias or a table may drive whatever it names.
                _ => self.add_all_named(item),
            }
        }
    }

    /// Verilator turns `assign w = CONSTANT` into an `initial` block, and gives `w` that value.
    fn is_folded_assignment(&self, initial: &AstNode) -> bool {
        let [assignment] = &initial.children[..] else {
            return false;
        };
        let target = assignment.children.get(1);
        target.is_some_and(|target| self.folded.contains(target.name.as_str()))
    }

    fn process(&mut self, process: &'a AstNode, kind: WriteKind) {
        let variables = process.all().filter(|node| node.is("var"));
        let locals: HashSet<&str> = variables.map(|node| node.name.as_str()).collect();
        let scratch = scratch_variables(self.tree, process);
        for node in process.all() {
            if [
                "taskref",
                "readmem",
                "sscanf",
                "fscanf",
                "sformat",
                "valueplusargs",
            ]
            .contains(&&*node.kind)
            {
                self.add_all_named(node);
            }
            let (true, [value, target, ..]) = (node.is_assignment(), &node.children[..]) else {
                continue;
            };
            let is_continuous = node.is("contassign") || !process.is("always");
            let digits = if value.is("const") && is_continuous {
                tree::digits(&value.name)
            } else {
                None
            };
            for place in pieces::of_target(self.tree, target, &mut Vec::new()) {
                let name = place.source.name.as_str();
                if locals.contains(name) {
                    continue;
                }
                let kind = if is_tri_state(value) {
                    WriteKind::Shared
                } else if kind == WriteKind::Sole && scratch.contains(name) {
                    WriteKind::Scratch
                } else {
                    kind
                };
                let constant = digits.as_ref().map(|digits| {
                    let own = digits.iter().skip(place.offset).take(place.width);
                    own.map(|digit| *digit == b'1').collect()
                });
                self.add_place(place, kind, constant, node);
            }
        }
    }

    fn instance(&mut self, instance: &'a AstNode) {
        let module = self.module_of(instance);
        let is_array = instance.children.iter().any(|child| child.is("range"));
        for connection in instance.children.iter().filter(|child| child.is("port")) {
            self.writer += 1;
            let Some(outer) = connection.children.first() else {
                continue;
            };
            let (Some(module), false) = (module, is_array) else {
                self.add_all_named(outer);
                continue;
            };
            let Some(port) = module.connected_port(connection) else {
                continue;
            };
            if port.detail != "output" {
                let name = format!("{}{}.{}", self.prefix, instance.name, port.name);
                self.add(Selection::whole(name), WriteKind::Shared, None, connection);
            }
            if port.detail == "input" {
                continue;
            }
            let is_sole = port.detail == "output" && self.always_drives(module, &port.name);
            let kind = if is_sole {
                WriteKind::Sole
            } else {
                WriteKind::Shared
            };
            for place in pieces::of_target(self.tree, outer, &mut Vec::new()) {
                self.add_place(place, kind, None, connection);
            }
        }
    }

    fn module_of(&self, instance: &AstNode) -> Option<&'a AstNode> {
        let mut modules = self.modules.iter().copied();
        modules.find(|module| module.name == instance.detail)
    }

    /// Whether `module` surely drives its output `port` at all times.
    fn always_drives(&self, module: &'a AstNode, port: &str) -> bool {
        let names_port = module
            .all()
            .any(|node| node.is("varref") && node.name == port);
        let mut seen = HashSet::new();
        let mut pending = vec![module];
        while let Some(module) = pending.pop() {
            for node in module.all() {
                if node.is_assignment() && node.children.first().is_some_and(is_tri_state) {
                    return false;
                }
                if node.is("instance") && seen.insert(&node.detail) {
                    pending.extend(self.module_of(node));
                }
            }
        }
        names_port
    }

    fn add_all_named(&mut self, node: &'a AstNode) {
        for reference in node
            .all()
            .filter(|inner| inner.is("varref") || inner.is("varxref"))
        {
            self.add_whole(reference, node);
        }
    }

    fn add_whole(&mut self, variable: &AstNode, statement: &AstNode) {
        let name = match self.net(variable) {
            Some(net) => net.name.clone(),
            None if variable.is("varxref") => format!("{}.{}", variable.detail, variable.name),
            None => return,
        };
        self.add(Selection::whole(name), WriteKind::Shared, None, statement);
    }

    fn add_place(
        &mut self,
        place: Piece,
        kind: WriteKind,
        constant: Option<Vec<bool>>,
        statement: &AstNode,
    ) {
        let (Some(net), DependencyKind::Bitwise) = (self.net(place.source), place.kind) else {
            self.add_whole(place.source, statement);
            return;
        };
        let part = match (net.range, place.part) {
            (Some(range), Some((lowest, width))) => Some(Range {
                left: range.index_at(lowest + width - 1),
                right: range.index_at(lowest),
            }),
            _ => None,
        };
        let name = net.name.clone();
        self.add(Selection { name, part }, kind, constant, statement);
    }

    fn add(
        &mut self,
        to: Selection,
        kind: WriteKind,
        constant: Option<Vec<bool>>,
        statement: &AstNode,
    ) {
        self.found.push(NetWrite {
            to,
            writer: self.writer,
            kind,
            constant,
            location: statement.location.unwrap_or(self.unit.location),
        });
    }

    fn net(&self, variable: &AstNode) -> Option<&'a Net> {
        if variable.is("varxref") {
            return None;
        }
        let names = visible_names(&self.prefix, &variable.name);
        names
            .iter()
            .find_map(|name| self.nets.get(name.as_str()).copied())
    }
}

fn is_tri_state(value: &AstNode) -> bool {
    may_float(value) || value.kind.starts_with("bufif")
}

/// The variables that `process` assigns with `=` before it first names them otherwise, and then reads.
fn scratch_variables<'a>(tree: &Ast, process: &'a AstNode) -> HashSet<&'a str> {
    // The targets, by their address, and whether each is assigned with `=`.
    let mut targets = HashMap::new();
    for node in process.all().filter(|node| node.is_assignment()) {
        for target in node.children.iter().skip(1).take(1) {
            for place in pieces::of_target(tree, target, &mut Vec::new()) {
                targets.insert(std::ptr::from_ref(place.source), node.is("assign"));
            }
        }
    }
    let mut is_set_first = HashMap::new();
    let mut scratch = HashSet::new();
    for reference in process.all().filter(|node| node.is("varref")) {
        let target = targets.get(&std::ptr::from_ref(reference));
        let name = reference.name.as_str();
        if *is_set_first.entry(name).or_insert(target == Some(&true)) && target.is_none() {
            scratch.insert(name);
        }
    }
    scratch
}
