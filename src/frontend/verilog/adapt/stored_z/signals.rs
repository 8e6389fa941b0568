//! Follows each `z` through assignments and ports, to the signals that may float.

use std::collections::{BTreeMap, BTreeSet};

use super::parameters::{self, FloatingParameter};
use super::value::CopiedValue;
use crate::circuit::{Direction, Unit};
use crate::frontend::verilog::adapt::facts::DesignFacts;
use crate::frontend::verilog::parse::{
    Connection, Module, ModuleInstance, Operator, Span, Statement, StatementKind, is_net_type,
};
use crate::text::verilog_lexer::Token;

/// A module's index, and that of one of its variables.
pub(super) type SignalId = (usize, usize);

/// How a signal floats. A later kind overrules an earlier one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum FloatKind {
    /// An `inout` port, or a wire that leads to one. Something outside drives it when it is read.
    Bus,
    Wire,
    Register,
}

/// An assignment of any kind.
pub(super) struct SignalCopy {
    pub module: usize,
    pub place: CopyPlace,
    pub target: Span,
    pub value_span: Span,
    pub value: CopiedValue,
}

#[derive(PartialEq, Eq)]
pub(super) enum CopyPlace {
    Continuous,
    /// In a declaration.
    InitialValue,
    Statement(Span, Operator),
}

/// A signal on a port of an instance.
pub(super) struct PortLink {
    pub port: SignalId,
    pub actual: SignalId,
    /// The token that names `actual`, unless the port's own name does.
    pub token: Option<usize>,
}

pub(super) struct FloatingSignals<'p, 'a> {
    pub facts: &'p DesignFacts<'p, 'a>,
    pub tokens: &'p [Token<'a>],
    pub units: &'p [Unit],
    pub parameters: Vec<FloatingParameter>,
    pub copies: Vec<SignalCopy>,
    pub links: Vec<PortLink>,
    pub kinds: BTreeMap<SignalId, FloatKind>,
    /// The signals that are of the kind `Bus` if they float.
    buses: BTreeSet<SignalId>,
}

impl<'p, 'a> FloatingSignals<'p, 'a> {
    /// `unused` has the modules that are not in the design.
    pub(super) fn find(
        facts: &'p DesignFacts<'p, 'a>,
        units: &'p [Unit],
        unused: &[Span],
    ) -> Option<Self> {
        let mut signals = Self {
            facts,
            tokens: &facts.code.tokens,
            units,
            parameters: parameters::find(facts, units, unused)?,
            copies: Vec::new(),
            links: Vec::new(),
            kinds: BTreeMap::new(),
            buses: BTreeSet::new(),
        };
        for (index, module) in facts.modules.iter().map(|it| &it.module).enumerate() {
            signals.add_copies(index, module);
            for instance in &module.instances {
                signals.add_links(index, instance);
            }
        }
        for link in &signals.links {
            if signals.direction(link.port) == Some(Direction::Inout) {
                signals.buses.insert(link.actual);
            }
        }
        while signals.spread()? {}
        Some(signals)
    }

    pub(super) fn module(&self, index: usize) -> &'p Module {
        &self.facts.modules[index].module
    }

    pub(super) fn direction(&self, (module, variable): SignalId) -> Option<Direction> {
        self.module(module).variables[variable].direction
    }

    pub(super) fn signal_at(&self, module: usize, token: usize) -> Option<SignalId> {
        Some((module, self.module(module).variable_at(self.tokens, token)?))
    }

    pub(super) fn kind_at(&self, module: usize, token: usize) -> Option<FloatKind> {
        self.kinds.get(&self.signal_at(module, token)?).copied()
    }

    pub(super) fn is_parameter(&self, token: usize) -> bool {
        parameters::named_at(&self.parameters, self.tokens, token).is_some()
    }

    /// The tokens that name the parts of `target`. `None` if one is no plain name.
    pub(super) fn target_names(&self, target: &Span) -> Option<Vec<usize>> {
        let mut names = Vec::new();
        for leaf in CopiedValue::of(self.tokens, target).leaves() {
            let CopiedValue::Name { name, .. } = leaf else {
                return None;
            };
            names.push(*name);
        }
        Some(names)
    }

    fn add_copies(&mut self, index: usize, module: &Module) {
        let tokens = self.tokens;
        let mut add = |place, target: &Span, value: &Span| {
            self.copies.push(SignalCopy {
                module: index,
                place,
                target: target.clone(),
                value_span: value.clone(),
                value: CopiedValue::of(tokens, value),
            });
        };
        for assignment in &module.assignments {
            add(CopyPlace::Continuous, &assignment.target, &assignment.value);
        }
        for statement in statements(module) {
            if let StatementKind::Assignment(assignment) = &statement.kind {
                let place = CopyPlace::Statement(statement.span.clone(), assignment.operator);
                add(place, &assignment.target, &assignment.value);
            }
        }
        for declaration in module.variables.iter().map(|it| &it.declaration) {
            let Span { start, end } = declaration.declarator;
            if !is_net_type(tokens[declaration.data_type.start].text)
                && let Some(equals) = (start..end).find(|&it| tokens[it].is("="))
            {
                add(
                    CopyPlace::InitialValue,
                    &(start..start + 1),
                    &(equals + 1..end),
                );
            }
        }
    }

    fn add_links(&mut self, parent: usize, instance: &ModuleInstance) {
        let Some(child) = self.facts.index_of(&instance.module) else {
            return;
        };
        let (outer, inner) = (self.module(parent), self.module(child));
        let mut unconnected: Vec<&String> = inner.ports.iter().collect();
        // Each port, with a variable on it and the token of that.
        let mut joined = Vec::new();
        let by_name = |port: &String| outer.variable_named(port, instance.span.start);
        for (position, connection) in instance.connections.iter().enumerate() {
            let (port, actual) = match connection {
                Connection::ByPosition(actual) => (inner.ports.get(position), Some(actual)),
                Connection::ByName(port, actual) => (Some(port), Some(actual)),
                Connection::SameName(port) => (Some(port), None),
                Connection::Wildcard => (None, None),
            };
            let Some(port) = port else { continue };
            unconnected.retain(|&other| other != port);
            let Some(actual) = actual else {
                joined.push((port, by_name(port), None));
                continue;
            };
            for name in self.target_names(actual).unwrap_or_default() {
                joined.push((port, outer.variable_at(self.tokens, name), Some(name)));
            }
        }
        let mut connections = instance.connections.iter();
        if connections.any(|it| matches!(it, Connection::Wildcard)) {
            joined.extend(unconnected.iter().map(|&port| (port, by_name(port), None)));
        }
        for (port, actual, token) in joined {
            if let (Some(port), Some(actual)) =
                (inner.variable_named(port, inner.span.start), actual)
            {
                self.links.push(PortLink {
                    port: (child, port),
                    actual: (parent, actual),
                    token,
                });
            }
        }
    }

    /// Takes each `z` one step further, and returns whether any got somewhere new.
    fn spread(&mut self) -> Option<bool> {
        let mut reached = Vec::new();
        for copy in &self.copies {
            let Some(kind) = self.kind_given_by(copy) else {
                continue;
            };
            for name in self.target_names(&copy.target)? {
                reached.push((self.signal_at(copy.module, name)?, kind));
            }
        }
        for link in &self.links {
            if let Some(&kind) = self.kinds.get(&link.port) {
                reached.push((link.actual, kind.min(FloatKind::Wire)));
            }
        }
        let mut has_spread = false;
        for (signal, mut kind) in reached {
            if self.direction(signal) == Some(Direction::Inout) || self.buses.contains(&signal) {
                if kind == FloatKind::Register {
                    return None;
                }
                kind = FloatKind::Bus;
            }
            if self.kinds.get(&signal) < Some(&kind) {
                self.kinds.insert(signal, kind);
                has_spread = true;
            }
        }
        Some(has_spread)
    }

    /// How `copy` makes its target float, if it does.
    pub(super) fn kind_given_by(&self, copy: &SignalCopy) -> Option<FloatKind> {
        let leaves = copy.value.leaves().into_iter();
        let source = leaves
            .filter_map(|it| self.kind_of(copy.module, it))
            .max()?;
        match (&copy.place, source) {
            (CopyPlace::Continuous, _) => Some(source.min(FloatKind::Wire)),
            (_, FloatKind::Bus) => None,
            _ => Some(FloatKind::Register),
        }
    }

    /// A constant counts as a wire. What is read from a pin comes from outside, and does not float.
    pub(super) fn kind_of(&self, module: usize, leaf: &CopiedValue) -> Option<FloatKind> {
        match *leaf {
            CopiedValue::Literal(_) => Some(FloatKind::Wire),
            CopiedValue::Name { name, .. } if self.is_parameter(name) => Some(FloatKind::Wire),
            CopiedValue::Name { name, .. } => {
                let signal = self.signal_at(module, name)?;
                if self.direction(signal) == Some(Direction::Inout) {
                    return None;
                }
                self.kinds.get(&signal).copied()
            }
            _ => None,
        }
    }
}

/// Every statement of the blocks, tasks and functions of `module`.
pub(super) fn statements(module: &Module) -> impl Iterator<Item = &Statement> {
    let blocks = module.processes.iter().map(|it| &it.body);
    let bodies = blocks.chain(module.subroutines.iter().flat_map(|it| &it.body));
    bodies.flat_map(Statement::all)
}
