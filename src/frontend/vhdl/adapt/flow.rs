//! Which objects feed which, across the whole design.
//!
//! An object counts as a whole, and all instances of a unit count as one, so the answers err towards
//! "may feed". Conditions, calls, processes and subprograms are vertices too, each under an offset
//! in its own text.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use vhdl_lang::TokenSpan;
use vhdl_lang::ast::{AttributeDesignator, Expression, Mode, Name};

use crate::frontend::vhdl::facts::{Facts, InstanceStatement, StatementContext, Subprogram};
use crate::frontend::vhdl::hierarchy::{Hierarchy, associations};
use crate::frontend::vhdl::scope::{Declared, Object, ObjectId, ObjectKind, Scope};
use crate::frontend::vhdl::syntax;
use crate::frontend::vhdl::syntax::{Expr, Named};

/// The conversions that keep even a weak level.
const CASTS: [&str; 6] = [
    "std_logic_vector",
    "std_ulogic_vector",
    "std_logic",
    "unsigned",
    "signed",
    "to_stdlogicvector",
];

/// What happens to a value on its way.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Passage {
    /// A port map joins the two, and takes no delta.
    Port,
    Copy,
    /// An operator, a condition or a subprogram looks at the value.
    Logic,
}

/// When a value is passed on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum FeedTime {
    AtOnce,
    AtAnEdge,
    BeforeTheRun,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Feed {
    pub from: ObjectId,
    pub passage: Passage,
    pub time: FeedTime,
}

#[derive(Default)]
pub struct ObjectFlow {
    feeds: HashMap<ObjectId, HashSet<Feed>>,
    /// The vertex of each body, by its lower-case name.
    subprograms: HashMap<String, Vec<ObjectId>>,
    /// The assigned objects that have more than one bit.
    vectors: HashSet<ObjectId>,
}

/// The vertex of the condition or the call at `span`.
pub fn vertex_at(facts: &Facts<'_>, span: TokenSpan) -> ObjectId {
    (facts.text.file.id, facts.text.range(span).start)
}

/// The vertex of what a subprogram gives back.
pub fn result_of(facts: &Facts<'_>, subprogram: &Subprogram<'_>) -> ObjectId {
    (facts.text.file.id, subprogram.range.start)
}

/// The vertex of what decides whether a subprogram's statements run, from that of its result.
fn control_of((file, start): ObjectId) -> ObjectId {
    (file, start + 1)
}

impl ObjectFlow {
    pub fn new<'a>(hierarchy: &Hierarchy<'a>, packages: &[Facts<'a>]) -> Self {
        let mut flow = Self::default();
        let mut units: Vec<&Facts<'a>> = packages.iter().collect();
        for node in &hierarchy.nodes {
            units.extend([&*node.entity, &*node.body]);
        }
        for facts in &units {
            for subprogram in &facts.subprograms {
                let bodies = flow.subprograms.entry(subprogram.key.clone()).or_default();
                bodies.push(result_of(facts, subprogram));
            }
        }
        for facts in units {
            flow.add_values(facts);
            flow.add_control(facts);
            for instance in facts
                .instances
                .iter()
                .filter(|it| !it.context.not_generated)
            {
                flow.add_instance(facts, instance, hierarchy);
            }
        }
        flow
    }

    pub fn feeds_of(&self, id: ObjectId) -> impl Iterator<Item = &Feed> {
        self.feeds.get(&id).into_iter().flatten()
    }

    /// `ends`, and all that feeds them through the feeds that `follows` accepts.
    pub fn upstream(
        &self,
        ends: impl IntoIterator<Item = ObjectId>,
        follows: impl Fn(&Feed) -> bool,
    ) -> HashSet<ObjectId> {
        let mut found = HashSet::new();
        let mut pending = Vec::from_iter(ends);
        while let Some(id) = pending.pop() {
            if found.insert(id) {
                pending.extend(
                    self.feeds_of(id)
                        .filter(|feed| follows(feed))
                        .map(|feed| feed.from),
                );
            }
        }
        found
    }

    pub fn is_vector(&self, id: ObjectId) -> bool {
        self.vectors.contains(&id)
    }

    pub fn has_subprogram(&self, key: &str) -> bool {
        self.subprograms.contains_key(key)
    }

    fn add_values(&mut self, facts: &Facts<'_>) {
        for declaration in &facts.declarations {
            let Some(initial) = declaration.initial else {
                continue;
            };
            for object in &declaration.objects {
                let scope = scope_at(facts, initial.span);
                self.add_value(
                    object.id,
                    initial,
                    scope,
                    Passage::Copy,
                    FeedTime::BeforeTheRun,
                );
            }
        }
        let clocked: HashSet<_> = facts
            .clocks()
            .iter()
            .filter_map(|(_, it)| it.process)
            .collect();
        for step in facts
            .assignments
            .iter()
            .filter(|it| !it.context.not_generated)
        {
            let (id, context) = (step.object.id, &step.context);
            // An asynchronous reset belongs to the register.
            let in_register = context.process.is_some_and(|it| {
                clocked.contains(&it)
                    && (!context.guards.is_empty() || facts.processes[it].sensitivity.is_none())
            });
            let time = if in_register {
                FeedTime::AtAnEdge
            } else {
                time_of(context)
            };
            self.add_value(id, step.value, &context.scope, Passage::Copy, time);
            for index in syntax::all_arguments(step.target) {
                self.add_value(id, index, &context.scope, Passage::Logic, time);
            }
            self.add_guards(id, facts, context, step.target.span, time);
            if !step.object.kind.is_single_bit() {
                self.vectors.insert(id);
            }
            if step.object.class == ObjectKind::Parameter
                && let Some(procedure) = facts.subprogram_at(step.target.span)
            {
                self.add(result_of(facts, procedure), id, Passage::Logic, time);
            }
        }
        for result in &facts.results {
            if let Some(function) = facts.subprogram_at(result.item.span) {
                let (id, context) = (result_of(facts, function), &result.context);
                self.add_value(
                    id,
                    result.item,
                    &context.scope,
                    Passage::Copy,
                    FeedTime::AtOnce,
                );
                self.add_guards(id, facts, context, result.item.span, FeedTime::AtOnce);
            }
        }
    }

    /// Adds the conditions, the jumps and the calls of procedures.
    fn add_control(&mut self, facts: &Facts<'_>) {
        for test in &facts.tests {
            let condition = test.item.expression;
            let id = vertex_at(facts, condition.span);
            self.add_value(
                id,
                condition,
                &test.context.scope,
                Passage::Logic,
                FeedTime::AtOnce,
            );
        }
        for jump in facts.jumps.iter().filter(|it| !it.context.in_subprogram) {
            let Some(process) = jump.context.process else {
                continue;
            };
            let id = (facts.text.file.id, facts.processes[process].begin.start);
            let guards = jump
                .context
                .guards
                .iter()
                .map(|it| vertex_at(facts, it.test.expression.span));
            for from in jump.item.iter().map(|object| object.id).chain(guards) {
                self.add(id, from, Passage::Logic, FeedTime::AtOnce);
            }
        }
        for call in facts
            .exchanges
            .iter()
            .filter(|it| !it.context.not_generated)
        {
            let (id, context) = (vertex_at(facts, call.item.span), &call.context);
            let time = time_of(context);
            self.add_guards(id, facts, context, call.item.span, time);
            for body in self.bodies(call.item.callee.as_deref()) {
                self.add(control_of(body), id, Passage::Logic, time);
                self.add(id, body, Passage::Logic, time);
            }
            for &operand in &call.item.operands {
                self.add_value(id, operand, &context.scope, Passage::Logic, time);
                if let Some(name) = syntax::as_name(operand)
                    && let Some(object) = context.scope.object(name)
                    && object.varies()
                    && object.class != ObjectKind::Port(Mode::In)
                {
                    self.add(object.id, id, Passage::Logic, time);
                    if object.class == ObjectKind::Parameter
                        && let Some(caller) = facts.subprogram_at(call.item.span)
                    {
                        self.add(result_of(facts, caller), id, Passage::Logic, time);
                    }
                }
            }
        }
    }

    /// Makes `to` depend on whatever decides that the statement at `span` runs.
    fn add_guards(
        &mut self,
        to: ObjectId,
        facts: &Facts<'_>,
        context: &StatementContext<'_>,
        span: TokenSpan,
        time: FeedTime,
    ) {
        for guard in &context.guards {
            self.add(
                to,
                vertex_at(facts, guard.test.expression.span),
                Passage::Logic,
                time,
            );
        }
        if let Some(subprogram) = facts.subprogram_at(span) {
            self.add(
                to,
                control_of(result_of(facts, subprogram)),
                Passage::Logic,
                time,
            );
        } else if let Some(process) = context.process {
            let jumps = (facts.text.file.id, facts.processes[process].begin.start);
            self.add(to, jumps, Passage::Logic, time);
        }
    }

    fn add_instance(
        &mut self,
        facts: &Facts<'_>,
        instance: &InstanceStatement<'_>,
        hierarchy: &Hierarchy<'_>,
    ) {
        let scope = &instance.context.scope;
        if hierarchy
            .first_node_of(&facts.entity_key(instance))
            .is_none()
            && let Some((output, input)) = instance.as_buffer()
            && let Some(output) = scope.object(output)
        {
            self.add_value(output.id, input, scope, Passage::Copy, FeedTime::AtOnce);
        }
        for (port, actual) in connections(facts, instance, hierarchy) {
            if matches!(port.class, ObjectKind::Port(Mode::In | Mode::InOut)) {
                self.add_value(port.id, actual, scope, Passage::Port, FeedTime::AtOnce);
            }
            if port.class != ObjectKind::Port(Mode::In)
                && let Some(outer) = syntax::names(actual).find_map(|name| scope.object(name))
            {
                self.add(outer.id, port.id, Passage::Port, FeedTime::AtOnce);
            }
        }
    }

    /// Makes `to` depend on all in `value`. `passage` is that of a value which is a plain name.
    fn add_value(
        &mut self,
        to: ObjectId,
        value: Expr<'_>,
        scope: &Scope,
        passage: Passage,
        time: FeedTime,
    ) {
        let mut pending = vec![(value, passage)];
        while let Some((part, passage)) = pending.pop() {
            let inner = match part.item {
                Expression::Name(item) => self.add_name(
                    to,
                    Named {
                        item,
                        span: part.span,
                    },
                    scope,
                    passage,
                    time,
                ),
                _ if syntax::only_joins(part) => passage.max(Passage::Copy),
                _ => Passage::Logic,
            };
            pending.extend(syntax::operands(part).into_iter().map(|it| (it, inner)));
        }
    }

    /// Returns the passage of the name's arguments.
    fn add_name(
        &mut self,
        to: ObjectId,
        name: Named<'_>,
        scope: &Scope,
        passage: Passage,
        time: FeedTime,
    ) -> Passage {
        // `v'length` does not depend on the value of `v`.
        if let Name::Attribute(attribute) = name.item
            && !matches!(attribute.attr.item, AttributeDesignator::Signal(_))
        {
            return Passage::Logic;
        }
        if let Some(object) = scope.object(name) {
            let time = if object.varies() {
                time
            } else {
                FeedTime::BeforeTheRun
            };
            self.add(to, object.id, passage, time);
        }
        let callee = scope.callee(name);
        for body in self.bodies(callee.as_deref()) {
            self.add(to, body, passage.max(Passage::Copy), time);
        }
        if callee.is_some_and(|callee| CASTS.contains(&&*callee)) {
            return passage.max(Passage::Copy);
        }
        Passage::Logic
    }

    fn bodies(&self, callee: Option<&str>) -> Vec<ObjectId> {
        let bodies = self.subprograms.get(callee.unwrap_or_default());
        bodies.cloned().unwrap_or_default()
    }

    fn add(&mut self, to: ObjectId, from: ObjectId, passage: Passage, time: FeedTime) {
        self.feeds.entry(to).or_default().insert(Feed {
            from,
            passage,
            time,
        });
    }
}

/// Each port of an instance's entity that is connected, with what it is connected to.
pub fn connections<'a>(
    facts: &Facts<'_>,
    instance: &InstanceStatement<'a>,
    hierarchy: &Hierarchy<'_>,
) -> Vec<(Rc<Object>, Expr<'a>)> {
    let mut connected = Vec::new();
    let Some(child) = hierarchy.first_node_of(&facts.entity_key(instance)) else {
        return connected;
    };
    let formals = match instance.context.scope.meaning(&instance.name.item) {
        Some(Declared::Component(component)) => component.ports.clone(),
        _ => child
            .unit
            .ports()
            .map(|port| port.name.to_lowercase())
            .collect(),
    };
    for (formal, _, actual) in associations(instance.statement.port_map.as_ref(), &formals) {
        if let Some(Declared::Object(port)) = child.entity.scope.get(&formal) {
            connected.push((port.clone(), actual));
        }
    }
    connected
}

fn time_of(context: &StatementContext<'_>) -> FeedTime {
    if context.is_clocked() {
        FeedTime::AtAnEdge
    } else {
        FeedTime::AtOnce
    }
}

/// The scope of the subprogram around a declaration, or else that of the unit.
fn scope_at<'f>(facts: &'f Facts<'_>, span: TokenSpan) -> &'f Scope {
    match facts.subprogram_at(span) {
        Some(subprogram) => &subprogram.context.scope,
        None => &facts.scope,
    }
}
