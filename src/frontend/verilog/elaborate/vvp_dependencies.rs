//! Reads dependencies out of the program that Icarus compiles.
//!
//! Every net, gate and variable of the program has a label, and depends on the labels that its line
//! names. A process is a thread of stack code, so all that it writes is taken to depend on all that
//! it reads. The program has no lines for statements, so a location is that of the module.

use std::collections::{HashMap, HashSet};

use crate::circuit::{
    Dependency, DependencyKind, Net, Range, Selection, SignalRef, SourceLocation,
};

/// How the instructions start that write their first label.
const WRITES: [&str; 7] = [
    "%store",
    "%assign",
    "%force",
    "%cassign",
    "%release",
    "%deassign",
    "%event",
];

/// A label that is one of the circuit's nets.
pub(super) struct NamedLabel<'a> {
    pub label: &'a str,
    /// The net's name from the top.
    pub path: String,
    pub net: &'a Net,
    pub is_top_input: bool,
}

/// `locations` has the module of each scope's label.
pub(super) fn dependencies(
    program: &str,
    named: &[NamedLabel],
    locations: &HashMap<&str, SourceLocation>,
    top: SourceLocation,
) -> Vec<Dependency> {
    let statements: Vec<(bool, Vec<&str>)> = program
        .lines()
        .map(|line| (!line.starts_with([' ', '\t']), words(line)))
        .collect();
    let mut reader = LabelReader {
        labels: HashSet::new(),
        named: named.iter().map(|each| (each.label, each)).collect(),
        clocks: HashSet::new(),
        thread: "",
        location: top,
        found: Vec::new(),
    };
    for (has_label, words) in &statements {
        match words[..] {
            [_, ".scope", ..] => {}
            [label, kind, ref operands @ ..] if *has_label && kind.starts_with('.') => {
                reader.declare(label, kind, operands)
            }
            _ => {}
        }
    }
    for (has_label, words) in &statements {
        match words[..] {
            [scope, ".scope", ..] | [".scope", scope] => {
                reader.location = *locations.get(scope).unwrap_or(&reader.location)
            }
            // Labels inside a thread are `T_4.0` and `t_1`.
            [label] if label.starts_with("TD_") => reader.thread = label,
            [label] if label.starts_with("T_") && !label.contains('.') => reader.thread = label,
            [label, kind, ref operands @ ..] if *has_label && kind.starts_with('.') => {
                reader.gate(label, kind, operands)
            }
            [code, ref operands @ ..] if code.starts_with('%') => {
                reader.instruction(code, operands)
            }
            // A switch, such as `.tran`, has no label.
            [kind, island, ref operands @ ..] if kind.contains("tran") => {
                reader.join(island, operands)
            }
            _ => {}
        }
    }
    reader.found
}

struct LabelReader<'a> {
    labels: HashSet<&'a str>,
    named: HashMap<&'a str, &'a NamedLabel<'a>>,
    /// The events that wait for an edge.
    clocks: HashSet<&'a str>,
    thread: &'a str,
    location: SourceLocation,
    found: Vec<Dependency>,
}

impl<'a> LabelReader<'a> {
    fn declare(&mut self, label: &'a str, kind: &str, operands: &[&'a str]) {
        self.labels.insert(label);
        if kind == ".event" && matches!(operands.first(), Some(&"posedge" | &"negedge")) {
            self.clocks.extend(label.split('/').next());
        }
        // Gates read the label that an input's net follows, and not the net's own.
        if let Some(&input) = self.named.get(label)
            && input.is_top_input
            && let Some(source) = operands.get(2)
        {
            self.named.insert(source, input);
        }
    }

    fn gate(&mut self, label: &'a str, kind: &str, operands: &[&'a str]) {
        if kind == ".part"
            && let Some(part) = self.part_of_net(operands)
        {
            return self.add(self.signal(label), part, DependencyKind::Data);
        }
        if [".port", ".import", ".export", ".array"].contains(&kind) {
            return self.join(label, operands);
        }
        let inputs = self.labels_among(operands);
        let is_copy = kind.starts_with(".net");
        let kind_of_input = if is_copy {
            DependencyKind::Bitwise
        } else {
            DependencyKind::Data
        };
        for &input in &inputs {
            self.add(self.signal(label), self.signal(input), kind_of_input);
        }
        match inputs[..] {
            // A word of an array of nets names its array first.
            [array, _] if is_copy => self.link(array, label),
            // The function reads its arguments from variables of its own.
            [function, ref arguments @ ..] if kind.starts_with(".ufunc") => {
                for argument in arguments {
                    self.link(function, argument);
                }
            }
            _ => {}
        }
    }

    /// `operands` are a label, the lowest bit and the width.
    fn part_of_net(&self, operands: &[&str]) -> Option<SignalRef> {
        let [of, lowest, width] = operands else {
            return None;
        };
        let named = self.named.get(of)?;
        let (lowest, width): (usize, usize) = (lowest.parse().ok()?, width.parse().ok()?);
        let range = named.net.range?;
        Some(SignalRef::Net(Selection {
            name: named.path.clone(),
            part: Some(Range {
                left: range.index_at((lowest + width).checked_sub(1)?),
                right: range.index_at(lowest),
            }),
        }))
    }

    fn instruction(&mut self, code: &str, operands: &[&'a str]) {
        if code.starts_with("%vpi_call") {
            return;
        }
        let is_write = WRITES.iter().any(|start| code.starts_with(start));
        for (position, label) in self.labels_among(operands).into_iter().enumerate() {
            if is_write && position == 0 {
                self.link(label, self.thread);
            } else if self.clocks.contains(label) {
                self.add(
                    self.signal(self.thread),
                    self.signal(label),
                    DependencyKind::Clock,
                );
            } else {
                self.link(self.thread, label);
            }
            // A call's conditions decide whether the callee's assignments happen.
            if label.starts_with("TD_") {
                self.link(label, self.thread);
            }
        }
    }

    fn join(&mut self, label: &'a str, operands: &[&'a str]) {
        for other in self.labels_among(operands) {
            self.link(label, other);
            self.link(other, label);
        }
    }

    fn labels_among(&self, operands: &[&'a str]) -> Vec<&'a str> {
        let mut labels = operands.to_vec();
        labels.retain(|word| self.labels.contains(word) || word.starts_with("TD_"));
        labels
    }

    fn signal(&self, label: &str) -> SignalRef {
        match self.named.get(label) {
            Some(named) => SignalRef::whole_net(&named.path),
            None => SignalRef::Variable(label.into()),
        }
    }

    fn link(&mut self, to: &str, from: &str) {
        self.add(self.signal(to), self.signal(from), DependencyKind::Data);
    }

    fn add(&mut self, to: SignalRef, from: SignalRef, kind: DependencyKind) {
        if to != from {
            self.found.push(Dependency {
                to,
                from,
                kind,
                location: self.location,
            });
        }
    }
}

/// The words of a statement, without its quoted names and its comment.
fn words(line: &str) -> Vec<&str> {
    let mut words = Vec::new();
    for unquoted in line.split('"').step_by(2) {
        let (code, comment) = match unquoted.split_once(';') {
            Some((code, comment)) => (code, Some(comment)),
            None => (unquoted, None),
        };
        let parts = code.split([' ', '\t', ',', '(', ')', '<', '>', '*']);
        words.extend(parts.filter(|word| !word.is_empty()));
        if comment.is_some() {
            break;
        }
    }
    words
}
