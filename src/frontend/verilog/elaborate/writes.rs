//! Reads out of Verilator's tree who gives each net of a module a value.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::constants::may_float;
use super::loops::{self, LoopRounds};
use super::pieces::{self, Piece};
use super::signals::{prefix_inside, visible_names};
use super::tree::{self, Ast, AstNode};
use crate::circuit::{DependencyKind, Net, NetWrite, Range, Selection, Unit, WriteKind};

/// The calls that may write any variable that they name.
const WRITING_CALLS: [&str; 6] = [
    "taskref",
    "readmem",
    "sscanf",
    "fscanf",
    "sformat",
    "valueplusargs",
];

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
    let tasks = module.all().filter(|node| node.is("task"));
    let mut walk = WriteWalk {
        tree,
        modules,
        unit,
        nets: unit.nets.iter().map(|net| (&*net.name, net)).collect(),
        folded: folded.map(|variable| variable.name.as_str()).collect(),
        tasks: tasks.map(|task| (task.name.as_str(), task)).collect(),
        rounds: loops::rounds_in(tree, module),
        prefix: String::new(),
        writer: 0,
        found: Vec::new(),
    };
    walk.items(module);
    walk.found
}

/// A node of a block, or of a task that the block calls.
struct WalkStep<'a> {
    node: &'a AstNode,
    /// The block's call that leads to the task.
    call: Option<&'a AstNode>,
    /// The names that the block or the task declares.
    locals: Rc<HashSet<&'a str>>,
}

struct WriteWalk<'a> {
    tree: &'a Ast,
    modules: &'a [&'a AstNode],
    unit: &'a Unit,
    nets: HashMap<&'a str, &'a Net>,
    /// The variables that Verilator has given a constant value.
    folded: HashSet<&'a str>,
    tasks: HashMap<&'a str, &'a AstNode>,
    rounds: LoopRounds<'a>,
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
        let mut steps = Vec::new();
        self.add_steps(process, None, &mut HashSet::new(), &mut steps);
        let scratch = self.scratch_variables(&steps);
        for step in &steps {
            let node = step.node;
            if WRITING_CALLS.contains(&&*node.kind) {
                self.add_all_named(node);
            }
            let value = node.children.first().filter(|_| node.is_assignment());
            let is_continuous = node.is("contassign") || !process.is("always");
            let digits = match value {
                Some(value) if value.is("const") && is_continuous => tree::digits(&value.name),
                _ => None,
            };
            let statement = step.call.unwrap_or(node);
            for target in self.targets(node) {
                if node.is("contassign")
                    && !value.is_some_and(is_tri_state)
                    && self.add_word(target, statement)
                {
                    continue;
                }
                for place in pieces::of_target(self.tree, target, &mut Vec::new()) {
                    let name = place.source.name.as_str();
                    if step.locals.contains(name) {
                        continue;
                    }
                    let kind = if value.is_some_and(is_tri_state) {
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
                    self.add_place(place, kind, constant, statement);
                    if kind == WriteKind::Sole
                        && !self.add_word(target, statement)
                        && process.is("always")
                    {
                        self.add_varying_words(node, target, statement);
                    }
                }
            }
        }
    }

    /// Adds the nodes of `body` in order, with those of each task after its first call.
    fn add_steps(
        &self,
        body: &'a AstNode,
        call: Option<&'a AstNode>,
        called: &mut HashSet<&'a str>,
        steps: &mut Vec<WalkStep<'a>>,
    ) {
        let variables = body.all().filter(|node| node.is("var"));
        let locals: Rc<HashSet<&str>> = Rc::new(variables.map(|it| it.name.as_str()).collect());
        for node in body.all() {
            let locals = Rc::clone(&locals);
            steps.push(WalkStep { node, call, locals });
            if node.is("taskref")
                && let Some(task) = self.tasks.get(node.name.as_str())
                && called.insert(&task.name)
            {
                self.add_steps(task, call.or(Some(node)), called, steps);
            }
        }
    }

    /// The target of an assignment, or the arguments that a task gives a value.
    fn targets(&self, node: &'a AstNode) -> Vec<&'a AstNode> {
        if node.is_assignment() {
            return Vec::from_iter(node.children.get(1));
        }
        let (true, Some(task)) = (node.is("taskref"), self.tasks.get(node.name.as_str())) else {
            return Vec::new();
        };
        let ports = task.children.iter().filter(|child| {
            child.is("var") && ["input", "output", "inout", "ref"].contains(&&*child.detail)
        });
        let arguments = node.children.iter().filter(|child| child.is("arg"));
        let mut targets = Vec::new();
        for (port, argument) in ports.zip(arguments) {
            let is_in_place = argument.name.is_empty() || argument.name == port.name;
            if is_in_place && port.detail == "output" {
                targets.extend(argument.children.first());
            }
        }
        targets
    }

    /// The variables that `steps` assign with `=` before they first name them otherwise, and then read.
    fn scratch_variables(&self, steps: &[WalkStep<'a>]) -> HashSet<&'a str> {
        // The targets, by their address, and whether each is assigned with `=`.
        let mut targets = HashMap::new();
        for WalkStep { node, .. } in steps {
            let is_blocking = node.is("assign") || node.is("taskref");
            for target in self.targets(node) {
                for place in pieces::of_target(self.tree, target, &mut Vec::new()) {
                    targets.insert(std::ptr::from_ref(place.source), is_blocking);
                }
            }
        }
        let mut is_set_first = HashMap::new();
        let mut scratch = HashSet::new();
        for step in steps.iter().filter(|step| step.node.is("varref")) {
            let target = targets.get(&std::ptr::from_ref(step.node));
            let name = step.node.name.as_str();
            if !step.locals.contains(name)
                && *is_set_first.entry(name).or_insert(target == Some(&true))
                && target.is_none()
            {
                scratch.insert(name);
            }
        }
        scratch
    }

    /// Adds the write of `target`, if that is a word of a memory at a constant address, or a fixed
    /// slice of one. Returns whether it was such a word.
    fn add_word(&mut self, target: &'a AstNode, statement: &AstNode) -> bool {
        let Some((place, Some(address))) = self.word(target, &[]) else {
            return false;
        };
        self.add_place(place, WriteKind::Word(address), None, statement);
        true
    }

    /// Adds the words that `assignment` writes as its loops count, or else the port of a RAM.
    fn add_varying_words(
        &mut self,
        assignment: &AstNode,
        target: &'a AstNode,
        statement: &AstNode,
    ) {
        let Some(rounds) = self.rounds.get(&std::ptr::from_ref(assignment)) else {
            if let (Some((place, None)), true) =
                (self.word(target, &[]), assignment.is_assignment())
            {
                self.add_place(place, WriteKind::RamPort, None, statement);
            }
            return;
        };
        let words: Vec<_> = rounds
            .iter()
            .filter_map(|it| self.word(target, it))
            .collect();
        for (place, address) in words {
            if let Some(address) = address {
                self.add_place(place, WriteKind::LoopWord(address), None, statement);
            }
        }
    }

    /// The bits of a memory's word that `target` is in `round`, with its address if that is fixed.
    fn word(&self, target: &'a AstNode, round: &[(&str, i64)]) -> Option<(Piece<'a>, Option<u64>)> {
        let constant = |node: &AstNode| {
            let value = if node.is("const") {
                tree::integer(&node.name.replace("'s", "'"))
            } else {
                loops::value(self.tree, node, round)
            };
            usize::try_from(value?).ok()
        };
        let mut memory = target;
        let mut part = None;
        if let (true, [word, lowest, ..]) = (target.is("sel"), &target.children[..]) {
            (memory, part) = (word, Some((constant(lowest)?, self.tree.width(target)?)));
        }
        if !memory.is("arraysel") {
            return None;
        }
        let mut address = Some(0);
        while let (true, [array, index, ..]) = (memory.is("arraysel"), &memory.children[..]) {
            address = match (address, constant(index)) {
                (Some(later), Some(index)) => Some(WriteKind::address(later, index as u64)),
                _ => None,
            };
            memory = array;
        }
        if !memory.is("varref") {
            return None;
        }
        let place = Piece {
            offset: 0,
            width: self.tree.width(target).unwrap_or(1),
            source: memory,
            part,
            kind: DependencyKind::Bitwise,
        };
        Some((place, address))
    }

    fn instance(&mut self, instance: &'a AstNode) {
        let module = self.module_of(instance);
        let is_array = instance.children.iter().any(|child| child.is("range"));
        for connection in instance.children.iter().filter(|child| child.is("port")) {
            self.writer += 1;
            let Some(outer) = connection.children.first() else {
                continue;
            };
            let Some(module) = module else {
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
            if is_array {
                self.add_all_named(outer);
                continue;
            } else if port.detail == "input" {
                continue;
            }
            let is_sole = port.detail == "output" && self.always_drives(module, &port.name);
            if is_sole && self.add_word(outer, connection) {
                continue;
            }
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

/// Verilator folds the one-bit `on ? 1'b0 : 1'bz` into a gate, so a `z` anywhere in the value counts.
fn is_tri_state(value: &AstNode) -> bool {
    value.all().any(may_float) || value.kind.starts_with("bufif")
}
