//! Reads what each assignment of an architecture depends on out of its facts.
//!
//! Calls are not matched with their subprograms. Any call may read all that the unit's subprograms
//! read beyond their parameters, and what they write may depend on any call of a procedure.

use std::collections::{HashMap, HashSet};

use vhdl_lang::ast::{AttributeDesignator, Expression, Mode, Name, Operator};

use super::facts::{Assignment, Facts, InstanceStatement, StatementContext};
use super::scope::{Declared, Object, ObjectId, ObjectKind, Scope};
use super::syntax::{Expr, Named};
use super::{evidence, syntax};
use crate::circuit::{Dependency, DependencyKind, Range, Selection, SignalRef, SourceLocation};

type Influence = (SignalRef, DependencyKind);

pub struct DependencyReader<'f, 'a> {
    body: &'f Facts<'a>,
    /// The objects that are the unit's nets, with their ranges.
    nets: HashMap<ObjectId, Option<Range>>,
    /// The unit's other objects that keep a value. Those of subprograms keep none.
    variables: HashSet<ObjectId>,
    /// All that the unit declares. Any other object is a package's.
    own: HashSet<ObjectId>,
    /// The processes that hold a jump, or a call that may wait.
    interrupted: HashSet<Option<usize>>,
    location: SourceLocation,
    seen: HashSet<Dependency>,
    found: Vec<Dependency>,
}

impl<'f, 'a> DependencyReader<'f, 'a> {
    pub fn new(entity: &Facts<'_>, body: &'f Facts<'a>) -> Self {
        let mut reader = Self {
            body,
            nets: HashMap::new(),
            variables: HashSet::new(),
            own: HashSet::new(),
            interrupted: HashSet::new(),
            location: body.text.location(body.text.name_token()),
            seen: HashSet::new(),
            found: Vec::new(),
        };
        let jumps = body.jumps.iter().map(|jump| &jump.context);
        for context in jumps.chain(body.exchanges.iter().map(|call| &call.context)) {
            if context.process.is_some() && !context.in_subprogram {
                reader.interrupted.insert(context.process);
            }
        }
        reader.declare(entity);
        reader.declare(body);
        reader
    }

    fn declare(&mut self, facts: &Facts<'_>) {
        for declaration in &facts.declarations {
            for object in &declaration.objects {
                self.own.insert(object.id);
                if declaration.outermost && object.is_signal() {
                    self.nets.insert(object.id, object.kind.net_range());
                } else if declaration.outermost
                    || declaration.process.is_some()
                    || object.is_signal()
                {
                    self.variables.insert(object.id);
                }
            }
        }
    }

    pub fn finish(self) -> Vec<Dependency> {
        self.found
    }

    /// Reads every statement but the instances.
    pub fn statements(&mut self) {
        let body = self.body;
        self.add(
            &subprogram_reads(),
            SignalRef::shared(),
            DependencyKind::Data,
        );
        for assignment in &body.assignments {
            if !assignment.context.not_generated {
                self.assignment(assignment);
            }
        }
        for exchange in body
            .exchanges
            .iter()
            .filter(|step| !step.context.not_generated)
        {
            self.location = body.text.location(exchange.item.span);
            self.exchange(&exchange.item.operands, &exchange.context);
        }
        for jump in body.jumps.iter().filter(|step| !step.context.not_generated) {
            let mut influences = self.guards(&jump.context);
            for object in &jump.item {
                influences.extend(
                    self.object(object)
                        .map(|it| (it, DependencyKind::Condition)),
                );
            }
            self.add_all(&flow(&jump.context), &influences);
        }
    }

    fn assignment(&mut self, assignment: &Assignment<'a>) {
        let context = &assignment.context;
        self.location = self.body.text.location(assignment.target.span);
        let mut guards = self.guards(context);
        for index in syntax::all_arguments(assignment.target) {
            guards.extend(self.reads(index, &context.scope, DependencyKind::Condition));
        }
        if context.in_subprogram {
            let mut reads = self.reads(assignment.value, &context.scope, DependencyKind::Data);
            reads.extend(guards.clone());
            self.add_all(&subprogram_reads(), &reads);
            guards.push((procedure_calls(), DependencyKind::Data));
        }
        if let Some(target) = self.signal(assignment.target, &context.scope) {
            self.add_all(&target, &guards);
            let range = self.nets.get(&assignment.object.id).copied().flatten();
            self.value(&target, range, assignment.value, &context.scope);
        }
    }

    /// Makes `target` depend on `value`. `declared` is the range of the target's whole net.
    fn value(
        &mut self,
        target: &SignalRef,
        declared: Option<Range>,
        value: Expr<'_>,
        scope: &Scope,
    ) {
        let terms = syntax::terms(value, Operator::Concat);
        let widths: Option<Vec<usize>> = terms
            .iter()
            .map(|&term| evidence::width(term, scope))
            .collect();
        if let SignalRef::Net(net) = target
            && let Some(range) = net.part.or(declared)
            && let Some(widths) = widths
            && widths.iter().sum::<usize>() == range.width()
            && !widths.contains(&0)
        {
            let mut offset = 0;
            for (&term, width) in terms.iter().zip(widths).rev() {
                let part = Some(Range {
                    left: range.index_at(offset + width - 1),
                    right: range.index_at(offset),
                });
                offset += width;
                let name = net.name.clone();
                let reads = self.reads(term, scope, kind_of_copy(term, scope));
                self.add_all(&SignalRef::Net(Selection { name, part }), &reads);
            }
            return;
        }
        let reads = self.reads(value, scope, DependencyKind::Data);
        self.add_all(target, &reads);
    }

    fn exchange(&mut self, operands: &[Expr<'a>], context: &StatementContext<'a>) {
        let mut influences = self.guards(context);
        influences.push((subprogram_reads(), DependencyKind::Data));
        for &operand in operands {
            influences.extend(self.reads(operand, &context.scope, DependencyKind::Data));
        }
        self.add_all(&procedure_calls(), &influences);
        if context.in_subprogram {
            self.add_all(&subprogram_reads(), &influences);
            influences.push((procedure_calls(), DependencyKind::Data));
        } else if context.process.is_some()
            && self
                .body
                .jumps
                .iter()
                .any(|jump| jump.context.in_subprogram)
        {
            // The procedure may wait.
            self.add_all(&flow(context), &influences);
        }
        for &operand in operands {
            for target in self.targets(operand, &context.scope) {
                self.add_all(&target, &influences);
            }
        }
    }

    /// Connects an instance's ports. `formals` are their names in order, and `entity` declares them.
    pub fn instance(
        &mut self,
        path: &str,
        instance: &InstanceStatement<'_>,
        formals: &[String],
        entity: &Facts<'_>,
    ) {
        let scope = &instance.context.scope;
        let elements = instance
            .statement
            .port_map
            .iter()
            .flat_map(|map| &map.list.items);
        for (position, element) in elements.enumerate() {
            let Some(actual) = syntax::actual(element) else {
                continue;
            };
            self.location = self.body.text.location(actual.span);
            let (port, is_whole) = match &element.formal {
                Some(formal) => (
                    formal_port(formal.as_ref(), entity),
                    syntax::prefix(&formal.item).is_none(),
                ),
                None => match formals.get(position) {
                    Some(key) => (port_named(key, entity), true),
                    None => continue,
                },
            };
            let Some(port) = port else { continue };
            let inner = SignalRef::whole_net(format!("{path}.{}", port.name));
            if matches!(port.class, ObjectKind::Port(Mode::In | Mode::InOut)) {
                let range = if is_whole {
                    port.kind.net_range()
                } else {
                    None
                };
                self.value(&inner, range, actual, scope);
            }
            if port.class != ObjectKind::Port(Mode::In) {
                let kind = if is_whole {
                    kind_of_copy(actual, scope)
                } else {
                    DependencyKind::Data
                };
                for target in self.targets(actual, scope) {
                    self.add(&target, inner.clone(), kind);
                }
            }
        }
    }

    /// Connects a vendor's buffer.
    pub fn buffer(&mut self, instance: &InstanceStatement<'_>, output: Named<'_>) {
        let scope = &instance.context.scope;
        self.location = self.body.text.location(instance.name.span);
        if let Some(target) = self.signal(output, scope) {
            for actual in instance.actuals() {
                self.value(&target, None, actual, scope);
            }
        }
    }

    /// Connects an instance that is not followed, and so may pass anything on.
    pub fn opaque_instance(&mut self, instance: &InstanceStatement<'a>) {
        self.location = self.body.text.location(instance.name.span);
        let actuals: Vec<_> = instance.actuals().collect();
        self.exchange(&actuals, &instance.context);
    }

    /// What decides whether a statement runs.
    fn guards(&self, context: &StatementContext<'a>) -> Vec<Influence> {
        let mut influences = Vec::new();
        if context.in_subprogram || self.interrupted.contains(&context.process) {
            influences.push((flow(context), DependencyKind::Condition));
        }
        for guard in &context.guards {
            let clock = match guard.test.edge {
                Some(clock) => self.signal(clock, &context.scope),
                None => None,
            };
            let expression = guard.test.expression;
            let mut reads = self.reads(expression, &context.scope, DependencyKind::Condition);
            // A name means here what it meant in the test, unless an inner declaration hides it.
            for read in &guard.test.reads {
                let key = read.object.name.to_lowercase();
                let is_visible = matches!(context.scope.get(&key), Some(Declared::Object(it)) if it.id == read.object.id);
                if !is_visible {
                    reads.extend(
                        self.object(&read.object)
                            .map(|it| (it, DependencyKind::Condition)),
                    );
                }
            }
            for (signal, mut kind) in reads {
                if Some(&signal) == clock.as_ref() {
                    kind = DependencyKind::Clock;
                }
                if !influences.contains(&(signal.clone(), kind)) {
                    influences.push((signal, kind));
                }
            }
        }
        influences
    }

    fn reads(&self, expression: Expr<'_>, scope: &Scope, kind: DependencyKind) -> Vec<Influence> {
        let mut influences = Vec::new();
        for mut name in syntax::names(expression) {
            if let Name::Attribute(attribute) = name.item {
                // `v'length` does not depend on the value of `v`.
                if !matches!(attribute.attr.item, AttributeDesignator::Signal(_)) {
                    continue;
                }
                name = attribute.name.as_ref();
            }
            if let Some(signal) = self.signal(name, scope) {
                influences.push((signal, kind));
            } else if scope.object(name).is_none() && scope.meaning(name.item).is_none() {
                influences.push((subprogram_reads(), DependencyKind::Data));
            }
        }
        influences
    }

    /// What an actual would be stored in, if its formal were an output.
    fn targets(&self, actual: Expr<'_>, scope: &Scope) -> Vec<SignalRef> {
        let Some(name) = syntax::as_name(actual) else {
            return Vec::new();
        };
        let Some(object) = scope.object(name) else {
            // A conversion may stand around the signal.
            let arguments = syntax::arguments(name.item).into_iter();
            return arguments
                .flat_map(|inner| self.targets(inner, scope))
                .collect();
        };
        if object.class == ObjectKind::Port(Mode::In) {
            return Vec::new();
        }
        Vec::from_iter(self.signal(name, scope))
    }

    /// The bits that a name means, or all of its object if they are not fixed.
    fn signal(&self, name: Named<'_>, scope: &Scope) -> Option<SignalRef> {
        let object = scope.object(name)?;
        // An alias may number the bits in its own way.
        if let Some(&declared) = self.nets.get(&object.id)
            && (object.part.is_some() || object.kind.net_range() == declared)
            && let Some(selection) = scope.selection(name)
        {
            return Some(SignalRef::Net(selection));
        }
        self.object(object)
    }

    /// `None` for what holds no value of its own: a constant, or a subprogram's parameter or
    /// variable.
    fn object(&self, object: &Object) -> Option<SignalRef> {
        if !object.varies() || object.class == ObjectKind::Parameter {
            None
        } else if self.nets.contains_key(&object.id) {
            Some(SignalRef::whole_net(&object.name))
        } else if self.variables.contains(&object.id) {
            Some(object.as_variable())
        } else if self.own.contains(&object.id) {
            None
        } else {
            Some(SignalRef::shared())
        }
    }

    fn add_all(&mut self, to: &SignalRef, influences: &[Influence]) {
        for (from, kind) in influences {
            self.add(to, from.clone(), *kind);
        }
    }

    fn add(&mut self, to: &SignalRef, from: SignalRef, kind: DependencyKind) {
        let dependency = Dependency {
            to: to.clone(),
            from,
            kind,
            location: self.location,
        };
        if self.seen.insert(dependency.clone()) {
            self.found.push(dependency);
        }
    }
}

/// Stands for all that the unit's subprograms read beyond their parameters.
fn subprogram_reads() -> SignalRef {
    SignalRef::Variable("reads of subprograms".into())
}

/// Stands for the arguments and the guards of all calls of procedures.
fn procedure_calls() -> SignalRef {
    SignalRef::Variable("calls of procedures".into())
}

/// Stands for the `wait`, `exit`, `next` and `return` statements around a statement.
fn flow(context: &StatementContext<'_>) -> SignalRef {
    match context.process {
        Some(process) if !context.in_subprogram => {
            SignalRef::Variable(format!("process {process}"))
        }
        _ => subprogram_reads(),
    }
}

/// `Bitwise` if a value is fixed bits of one signal, perhaps inverted or converted.
fn kind_of_copy(value: Expr<'_>, scope: &Scope) -> DependencyKind {
    let value = syntax::bare(value);
    if let Expression::Unary(symbol, operand) = value.item
        && symbol.item.item == Operator::Not
    {
        return kind_of_copy((**operand).as_ref(), scope);
    }
    if let Some(inner) = evidence::converted(value, scope) {
        return kind_of_copy(inner, scope);
    }
    match syntax::as_name(value) {
        Some(name) if scope.selection(name).is_some() => DependencyKind::Bitwise,
        _ => DependencyKind::Data,
    }
}

/// The port that a formal names: whole, in part, or inside a conversion.
fn formal_port<'e>(formal: Named<'_>, entity: &'e Facts<'_>) -> Option<&'e Object> {
    let outermost = syntax::last_word(syntax::prefixes(formal).last()?.item)?;
    if let Some(port) = port_named(&outermost, entity) {
        return Some(port);
    }
    let converted = syntax::as_name(*syntax::arguments(formal.item).first()?)?;
    formal_port(converted, entity)
}

fn port_named<'e>(key: &str, entity: &'e Facts<'_>) -> Option<&'e Object> {
    match entity.scope.get(key)? {
        Declared::Object(port) => Some(port),
        _ => None,
    }
}
