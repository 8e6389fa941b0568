//! Values at power-on. VHDL starts at U or at `integer'left`, where an FPGA starts at 0.

use std::collections::HashSet;

use vhdl_lang::ast::Mode;

use super::bounds::{ends, span_of};
use super::{Pass, Target};
use crate::frontend::vhdl::evidence::reset_branches;
use crate::frontend::vhdl::facts::{Assignment, Declaration, Facts};
use crate::frontend::vhdl::hierarchy::Node;
use crate::frontend::vhdl::scope::{Class, Object, ObjectId};
use crate::frontend::vhdl::syntax;
use crate::frontend::vhdl::types::Type;

impl<'a> Pass<'_, 'a> {
    /// `node` is this unit's place in the design. A package has none.
    pub(super) fn start_values(&mut self, node: Option<&Node<'a>>, is_testbench: bool) {
        let body = node.map_or(self.facts, |node| &node.body);
        let usage = Usage {
            body,
            passed_on: body.passed_on(),
            reset: reset_objects(body),
            is_known: node.is_some(),
        };
        for declaration in self
            .facts
            .declarations
            .iter()
            .filter(|declaration| declaration.initial.is_none())
        {
            let objects: Vec<&Object> =
                declaration.objects.iter().map(|object| &**object).collect();
            let starts = |object: &&Object| {
                matches!(
                    object.class,
                    Class::Signal | Class::Variable | Class::Port(_)
                )
            };
            if !objects.iter().any(starts) || objects[0].class == Class::Port(Mode::In) {
                continue;
            }
            let level = |object: &Object| {
                if is_testbench {
                    'U'
                } else {
                    usage.first_level(object)
                }
            };
            let values: Vec<_> = objects
                .iter()
                .map(|object| self.start_value(declaration, level(object)))
                .collect();
            self.give(declaration, &values);
            for (object, _) in objects
                .iter()
                .zip(&values)
                .filter(|(_, value)| value.is_some() && !is_testbench)
            {
                self.tell_start(object, &usage);
            }
        }
    }

    fn start_value(&self, declaration: &Declaration<'_>, level: char) -> Option<String> {
        let changes = |scalar: &Type| {
            matches!(scalar, Type::Integer(_))
                || (level != 'U' && matches!(scalar, Type::Logic { .. }))
        };
        match &declaration.kind {
            Type::Integer(integer) if integer.limited => {
                ends(declaration.subtype, self.text).into_iter().next()
            }
            // Only the copies for simulation declare the subtypes that such a value would name.
            kind if self.target == Target::Synthesis
                && kind.any_scalar(&|scalar| scalar.declared_as().is_some()) =>
            {
                None
            }
            kind => first_value(kind, level).filter(|_| kind.any_scalar(&changes)),
        }
    }

    /// Adds the values. Objects that share a declaration and differ in value get one declaration each.
    fn give(&mut self, declaration: &Declaration<'_>, values: &[Option<String>]) {
        let span = span_of(declaration.subtype);
        let assigned = |value: &Option<String>| {
            value
                .as_ref()
                .map_or_else(String::new, |value| format!(" := {value}"))
        };
        if values.windows(2).any(|pair| pair[0] != pair[1]) {
            let (mode, keyword) = match declaration.objects[0].class {
                Class::Port(mode) => (mode.to_string(), ""),
                Class::Signal => (String::new(), "signal"),
                _ => (String::new(), "variable"),
            };
            for (pair, value) in declaration.objects.windows(2).zip(values) {
                let comma = pair[0].id.1 + pair[0].name.chars().count()..pair[1].id.1;
                self.edits.replace(
                    comma,
                    format!(
                        " : {mode} {}{}; {keyword} ",
                        self.text.spelling(span),
                        assigned(value)
                    ),
                );
            }
        }
        if let Some(last) = values.last().filter(|last| last.is_some()) {
            self.edits.insert(self.text.range(span).end, assigned(last));
        }
    }

    fn tell_start(&mut self, object: &Object, usage: &Usage<'_, '_>) {
        let name = &object.name;
        let unusable = |scalar: &Type| match scalar {
            Type::Integer(integer) => !integer.limited,
            other => matches!(other, Type::Logic { .. }),
        };
        if !usage.is_known || !object.kind.any_scalar(&unusable) {
            return;
        }
        let simulated = if matches!(object.kind, Type::Integer(_)) {
            "integer'left"
        } else {
            "U"
        };
        if usage.keeps_its_start(object) {
            let message = format!(
                "`{name}` has no initial value and no reset. A simulator would start it at {simulated}; it was started at 0, as on an FPGA"
            );
            let value = first_value(&object.kind, '0').unwrap_or_else(|| "0".into());
            self.tell(
                object.place,
                message,
                format!("declare it with `:= {value}`, or load it in the reset"),
            );
        } else if object.class == Class::Signal && !usage.is_driven(object) && usage.is_read(object)
        {
            let message = format!(
                "`{name}` is read and never assigned. It was run as 0, as FPGA tools tie it"
            );
            self.tell(object.place, message, "assign it, or make it a constant");
        }
    }
}

/// The value of a type with each `std_logic` at `level`, each plain integer at 0, and the rest as VHDL starts it.
fn first_value(kind: &Type, level: char) -> Option<String> {
    Some(match kind {
        Type::Logic { .. } => format!("'{level}'"),
        Type::Bit => "'0'".into(),
        Type::Boolean => "false".into(),
        Type::Enumeration { name, .. } => format!("{name}'left"),
        Type::Integer(_) => kind
            .declared_as()
            .map_or_else(|| "0".into(), |declared| format!("{declared}'left")),
        Type::Array(array) if array.constrained => {
            let element = first_value(&array.element, level)?;
            array
                .by_integer
                .iter()
                .fold(element, |inner, _| format!("(others => {inner})"))
        }
        Type::Record(fields) => {
            let values = fields
                .iter()
                .map(|(name, field)| Some(format!("{name} => {}", first_value(field, level)?)));
            format!("({})", values.collect::<Option<Vec<_>>>()?.join(", "))
        }
        _ => return None,
    })
}

/// The objects that a reset loads. A lone register that some inner signal clears is only being cleared.
fn reset_objects(body: &Facts<'_>) -> HashSet<ObjectId> {
    let resets = reset_branches(body).into_iter().filter(|branch| {
        let scope = &branch.loads[0].context.scope;
        let from_port = branch.causes.iter().any(|&(name, _)| {
            scope
                .object(name)
                .is_some_and(|cause| cause.class != Class::Signal)
        });
        branch.asynchronous || from_port || branch.loads.len() > 1
    });
    resets
        .flat_map(|branch| branch.loads)
        .map(|load| load.object.id)
        .collect()
}

/// How an architecture uses its objects.
struct Usage<'f, 'a> {
    body: &'f Facts<'a>,
    passed_on: Vec<ObjectId>,
    reset: HashSet<ObjectId>,
    /// False for a package, whose objects are used elsewhere.
    is_known: bool,
}

impl Usage<'_, '_> {
    fn first_level(&self, object: &Object) -> char {
        let assignments: Vec<_> = self.body.assignments_to(object.id).collect();
        let floats = |assignment: &&Assignment<'_>| {
            syntax::literals(assignment.value)
                .any(|literal| syntax::letters(literal.item).contains(&b'Z'))
        };
        let is_gate = |assignment: &&Assignment<'_>| {
            let feeds_back = assignment
                .influences()
                .any(|read| read.object.id == object.id);
            assignment.context.is_concurrent()
                && assignment.complete
                && !assignment.context.is_clocked()
                && !feeds_back
        };
        match object.class {
            _ if assignments.iter().any(floats) => 'Z',
            Class::Port(Mode::InOut) if assignments.is_empty() => 'Z',
            // Tools differ on an output that nothing drives, so it stays unknown.
            Class::Port(_) if !self.is_driven(object) => 'U',
            // A gate has its level at once. To start at 0 would give it an edge.
            _ if !assignments.is_empty() && assignments.iter().all(is_gate) => 'U',
            _ => '0',
        }
    }

    fn is_driven(&self, object: &Object) -> bool {
        self.body.assignments_to(object.id).next().is_some() || self.passed_on.contains(&object.id)
    }

    fn is_read(&self, object: &Object) -> bool {
        self.body
            .assignments
            .iter()
            .flat_map(Assignment::influences)
            .any(|read| read.object.id == object.id)
    }

    /// Whether it is a register whose next value depends on its last, so that its first may never wash out.
    fn keeps_its_start(&self, object: &Object) -> bool {
        let is_register = |id| {
            self.body
                .assignments_to(id)
                .any(|assignment| assignment.context.is_clocked())
        };
        if !is_register(object.id)
            || self.reset.contains(&object.id)
            || self.body.is_scratch(object)
        {
            return false;
        }
        let passes_on =
            |other: &Object| !is_register(other.id) && other.class != Class::Port(Mode::InOut);
        self.body.depends_on_itself(object.id, |assignment| {
            assignment.object.id == object.id || passes_on(&assignment.object)
        })
    }
}
