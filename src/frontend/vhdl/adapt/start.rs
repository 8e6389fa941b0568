//! Values at power-on. VHDL starts at U or at `integer'left`, where an FPGA starts at 0.

use std::collections::HashSet;

use vhdl_lang::ast::Mode;

use super::unit::UnitAdapter;
use super::values::LcdCone;
use crate::frontend::vhdl::evidence::reset_branches;
use crate::frontend::vhdl::facts::{Assignment, Declaration, Facts, Subprogram};
use crate::frontend::vhdl::hierarchy::Node;
use crate::frontend::vhdl::scope::{Object, ObjectId, ObjectKind};
use crate::frontend::vhdl::syntax;
use crate::frontend::vhdl::types::Type;

impl<'a> UnitAdapter<'_, 'a> {
    /// Gives an initial value to each object that has none. `node` is the unit's node in the
    /// hierarchy; a package has none.
    pub(super) fn add_start_values(
        &mut self,
        node: Option<&Node<'a>>,
        is_testbench: bool,
        cone: &LcdCone,
    ) {
        let body = match node {
            Some(node) => &node.body,
            None => self.facts,
        };
        let usage = ObjectUsage {
            body,
            cone,
            passed_on: body.passed_on(),
            reset: reset_objects(body),
            is_known: node.is_some(),
        };
        for declaration in &self.facts.declarations {
            if !needs_start_value(declaration) {
                continue;
            }
            let subprogram = self.facts.subprogram_at(declaration.subtype.type_mark.span);
            let mut values = Vec::new();
            for object in &declaration.objects {
                let level = if is_testbench {
                    'U'
                } else if let Some(subprogram) = subprogram {
                    self.level_in_subprogram(subprogram, declaration, object, cone)
                } else {
                    usage.start_level(object)
                };
                let value = self.start_value(declaration, level);
                if value.is_some() && !is_testbench {
                    self.warn_of_start(object, &usage);
                }
                values.push(value);
            }
            self.insert_values(declaration, &values);
        }
    }

    /// The level at which each `std_logic` of a subprogram's variable starts. See `unassigned.rs`.
    fn level_in_subprogram(
        &mut self,
        subprogram: &Subprogram<'a>,
        declaration: &Declaration<'a>,
        object: &Object,
        cone: &LcdCone,
    ) -> char {
        if cone.inspects(object.id) {
            if let [Some(zeros), Some(ones)] =
                ['0', '1'].map(|it| first_value(&declaration.kind, it))
            {
                self.watch_unassigned_bits(subprogram, declaration, object, [zeros, ones]);
            }
        } else if cone.holds(object.id) {
            return 'U';
        }
        '0'
    }

    /// The initial value to add, or `None` to leave the declaration as it is.
    fn start_value(&self, declaration: &Declaration<'_>, level: char) -> Option<String> {
        let kind = &declaration.kind;
        if let Type::Integer(integer) = kind
            && integer.limited
        {
            let (left, _) = self.integer_bounds(declaration.subtype);
            return Some(left);
        }
        let differs_from_default = kind.any_scalar(&|scalar| match scalar {
            Type::Integer(_) => true,
            Type::Logic { .. } => level != 'U',
            _ => false,
        });
        if differs_from_default {
            first_value(kind, level)
        } else {
            None
        }
    }

    /// Adds the values. Objects that share a declaration and differ in value get one declaration
    /// each.
    fn insert_values(&mut self, declaration: &Declaration<'_>, values: &[Option<String>]) {
        let span = syntax::subtype_span(declaration.subtype);
        if values.windows(2).any(|pair| pair[0] != pair[1]) {
            let (mode, keyword) = match declaration.objects[0].class {
                ObjectKind::Port(mode) => (mode.to_string(), ""),
                ObjectKind::Signal => (String::new(), "signal"),
                _ => (String::new(), "variable"),
            };
            let subtype = self.text.spelling(span);
            for ([object, next], value) in declaration.objects.array_windows().zip(values) {
                let (_, start) = object.id;
                let (_, next_start) = next.id;
                let comma = start + object.name.chars().count()..next_start;
                let initial = match value {
                    Some(value) => format!(" := {value}"),
                    None => String::new(),
                };
                self.edits
                    .replace(comma, format!(" : {mode} {subtype}{initial}; {keyword} "));
            }
        }
        if let Some(Some(last)) = values.last() {
            self.edits
                .insert(self.text.range(span).end, format!(" := {last}"));
        }
    }

    /// Warns where the design depends on the added value.
    fn warn_of_start(&mut self, object: &Object, usage: &ObjectUsage<'_, '_>) {
        let name = &object.name;

        if !usage.is_known || !object.kind.any_scalar(&has_unusable_default) {
            return;
        }
        let simulated = if matches!(object.kind, Type::Integer(_)) {
            "integer'left"
        } else {
            "U"
        };
        if usage.depends_on_start(object) {
            let message = format!(
                "`{name}` has no initial value and no reset. A simulator would start it at \
                 {simulated}; it was started at 0, as on an FPGA"
            );
            let value = first_value(&object.kind, '0').unwrap_or("0".into());
            self.warn(
                object.location,
                message,
                format!("declare it with `:= {value}`, or load it in the reset"),
            );
        } else if usage.is_tied_output(object)
            || object.class == ObjectKind::Signal
                && !usage.is_driven(object)
                && usage.is_read(object)
        {
            let message = format!(
                "`{name}` is read and never assigned. It was run as 0, as FPGA tools tie it"
            );
            self.warn(object.location, message, "assign it, or make it a constant");
        }
    }
}

fn needs_start_value(declaration: &Declaration<'_>) -> bool {
    let Some(first) = declaration.objects.first() else {
        return false;
    };
    let stores_a_value = match first.class {
        ObjectKind::Port(mode) => mode != Mode::In,
        ObjectKind::Signal | ObjectKind::Variable => true,
        ObjectKind::Parameter | ObjectKind::Generic | ObjectKind::Constant => false,
    };
    stores_a_value && declaration.initial.is_none()
}

/// Whether VHDL starts a scalar at U or at the most negative integer.
fn has_unusable_default(scalar: &Type) -> bool {
    match scalar {
        Type::Integer(integer) => !integer.limited,
        Type::Logic { .. } => true,
        _ => false,
    }
}

/// The value of a type with each `std_logic` at `level`, each plain integer at 0, and the rest as
/// VHDL starts it.
fn first_value(kind: &Type, level: char) -> Option<String> {
    Some(match kind {
        Type::Logic { .. } => format!("'{level}'"),
        Type::Bit => "'0'".into(),
        Type::Boolean => "false".into(),
        Type::Enumeration { name, .. } => format!("{name}'left"),
        Type::Integer(_) => match kind.declared_as() {
            Some(declared) => format!("{declared}'left"),
            None => "0".into(),
        },
        Type::Array(array) if array.constrained => {
            let mut value = first_value(&array.element, level)?;
            for _dimension in &array.by_integer {
                value = format!("(others => {value})");
            }
            value
        }
        Type::Record(fields) => {
            let mut values = Vec::new();
            for (name, field) in fields.iter() {
                values.push(format!("{name} => {}", first_value(field, level)?));
            }
            format!("({})", values.join(", "))
        }
        _ => return None,
    })
}

/// The objects that a reset loads. A synchronous clear of a single register by an internal signal
/// does not count as a reset.
fn reset_objects(body: &Facts<'_>) -> HashSet<ObjectId> {
    let mut objects = HashSet::new();
    for branch in reset_branches(body) {
        let scope = &branch.loads[0].context.scope;
        let mut causes = branch
            .causes
            .iter()
            .filter_map(|&(name, _)| scope.object(name));
        let from_port = causes.any(|cause| cause.class != ObjectKind::Signal);
        if branch.asynchronous || from_port || branch.loads.len() > 1 {
            objects.extend(branch.loads.iter().map(|load| load.object.id));
        }
    }
    objects
}

/// Whether an assignment is plain combinational logic, with no feedback from its own target.
fn is_gate(assignment: &Assignment<'_>) -> bool {
    let feeds_back = assignment
        .influences()
        .any(|read| read.object.id == assignment.object.id);
    assignment.context.is_concurrent()
        && assignment.complete
        && !assignment.context.is_clocked()
        && !feeds_back
}

/// How an architecture uses its objects.
struct ObjectUsage<'f, 'a> {
    body: &'f Facts<'a>,
    cone: &'f LcdCone,
    passed_on: Vec<ObjectId>,
    reset: HashSet<ObjectId>,
    /// False for a package, whose objects are used elsewhere.
    is_known: bool,
}

impl ObjectUsage<'_, '_> {
    /// The level at which each `std_logic` in `object` starts.
    fn start_level(&self, object: &Object) -> char {
        let assignments: Vec<_> = self.body.assignments_to(object.id).collect();
        if assignments.iter().any(|step| syntax::has_z(step.value)) {
            return 'Z';
        }
        match object.class {
            ObjectKind::Port(Mode::InOut) if assignments.is_empty() => 'Z',
            _ if self.is_tied_output(object) => '0',
            // Tools differ on a pin that nothing drives, so it stays unknown.
            ObjectKind::Port(_) if !self.is_driven(object) => 'U',
            // A gate's output has its level at once. Starting it at 0 could add an edge.
            _ if !assignments.is_empty() && assignments.iter().all(|step| is_gate(step)) => 'U',
            _ => '0',
        }
    }

    /// Whether `object` is an output that nothing drives, and that logic looks at. Tools tie it to 0.
    fn is_tied_output(&self, object: &Object) -> bool {
        matches!(object.class, ObjectKind::Port(Mode::Out | Mode::Buffer))
            && !self.is_driven(object)
            && self.cone.inspects(object.id)
    }

    fn is_register(&self, object: &Object) -> bool {
        self.body
            .assignments_to(object.id)
            .any(|assignment| assignment.context.is_clocked())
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

    /// Whether `object` is a register with no reset whose next value depends on its last, so that
    /// its initial value may matter for ever.
    fn depends_on_start(&self, object: &Object) -> bool {
        if !self.is_register(object)
            || self.reset.contains(&object.id)
            || self.body.is_scratch(object)
        {
            return false;
        }
        self.body.depends_on_itself(object.id, |assignment| {
            let target = &assignment.object;
            let is_combinational =
                !self.is_register(target) && target.class != ObjectKind::Port(Mode::InOut);
            target.id == object.id || is_combinational
        })
    }
}
