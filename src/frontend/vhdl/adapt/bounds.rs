//! Integers that leave their range, and indices that leave their array.
//!
//! Hardware checks neither. So each ranged integer is redeclared with the range of its register,
//! and each value and index passes through a function that logs the first one out of bounds and
//! carries on.

use vhdl_lang::ast::{
    AttributeDesignator, Choice, Direction, DiscreteRange, Expression, Mode, Name, Operator, Range,
};

use super::edits::EditPurpose;
use super::faults::CheckKind;
use super::markers::SEEN;
use super::unit::{GhdlJob, UnitAdapter};
use crate::frontend::vhdl::facts::{Assignment, Case, Declaration, Facts};
use crate::frontend::vhdl::scope::{ObjectKind, Scope};
use crate::frontend::vhdl::syntax;
use crate::frontend::vhdl::syntax::{Expr, Named};
use crate::frontend::vhdl::types::Type;

/// The package in `tb/ghdl/fpga.vhd`, or in `tb/ghdl/synthesis.vhd`.
const FPGA: &str = "work.lcdsim_fpga";

/// An index or a slice that may be out of bounds.
struct ArrayAccess<'a> {
    array: Named<'a>,
    /// The index, or a slice's low and high ends.
    ends: Vec<Expr<'a>>,
    /// The array's bounds as VHDL text: `array'low, array'high`.
    bounds: String,
}

impl<'a> UnitAdapter<'_, 'a> {
    pub(super) fn check_bounds(&mut self) {
        let facts = self.facts;
        for declaration in &facts.declarations {
            self.widen(declaration);
        }
        // With no check, a netlist would read or write some other element and show no sign of it.
        let (own_purpose, mut index_purpose) = (self.edits.purpose, self.edits.purpose);
        if self.job == GhdlJob::Synthesis {
            index_purpose = EditPurpose::Required;
        }
        self.edits.purpose = index_purpose;
        for case in &facts.cases {
            self.add_others_choice(case);
        }
        for (number, assignment) in facts.assignments.iter().enumerate() {
            // A statement with several values is in the list once for each of them.
            if number == 0 || facts.assignments[number - 1].statement != assignment.statement {
                self.guard_write(assignment);
            }
            self.edits.purpose = own_purpose;
            self.wrap_assigned_integer(assignment);
            self.edits.purpose = index_purpose;
            self.guard_value(assignment);
        }
        for test in &facts.tests {
            self.guard_reads(test.item.expression, &test.context.scope, false);
        }
        for value in &facts.other_values {
            self.guard_reads(value.item, &value.context.scope, false);
        }
        self.edits.purpose = own_purpose;
    }

    /// A netlist has no logic for a value that a later statement replaces, and so would not note its
    /// faults. Each such check is made once more, for a variable that keeps them all.
    pub(super) fn repeat_replaced_checks(&mut self) {
        let facts = self.facts;
        let has_side_effects = self.text.mentions(&["impure"]);
        for step in &facts.assignments {
            let (context, scope) = (&step.context, &step.context.scope);
            let own = facts.assignments_to(step.object.id);
            let value_count = own.filter(|it| it.statement == step.statement).count();
            let is_alone = step.complete && value_count == 1;
            let is_last = facts
                .assignments_to(step.object.id)
                .all(|other| other.statement.start <= step.statement.start);
            let kind = scope.type_of(step.target.item);
            let is_own_call = |name: Named<'_>| {
                let callee = scope.callee(name);
                let mut bodies = facts.subprograms.iter();
                bodies.any(|body| Some(&body.key) == callee.as_ref())
            };
            // The right side of a boolean `and` is not always worked out.
            if context.process.is_none()
                || context.in_subprogram
                || !is_alone
                || is_last && step.object.is_signal() && context.counters.is_empty()
                || matches!(kind, Type::Boolean)
                || has_side_effects && syntax::names(step.value).any(is_own_call)
            {
                continue;
            }
            let mut checked = vec![step.value];
            if !matches!(kind, Type::Integer(_)) {
                checked = syntax::names(step.value)
                    .flat_map(|name| self.integer_arguments(name, scope))
                    .collect();
            }
            for value in checked {
                let adapted = self.edits.spelling(self.text.range(value.span));
                if adapted.contains(FPGA) {
                    let statement = format!("{SEEN} := {SEEN} + ({adapted}); ");
                    self.edits.wrap(step.statement.clone(), statement, "");
                }
            }
        }
    }

    /// The indices of `name` that are checked, or its value if it is a call of `to_unsigned`.
    fn integer_arguments(&self, name: Named<'a>, scope: &Scope) -> Vec<Expr<'a>> {
        let mut arguments = Vec::new();
        if scope.callee(name).is_some_and(|it| it == "to_unsigned") {
            arguments.extend(syntax::arguments(name.item).first());
        }
        for access in self.accesses(name, scope) {
            if let [index] = access.ends[..] {
                arguments.push(index);
            }
        }
        arguments
    }

    /// Gives a ranged integer the range of its register, and keeps the declared range in a subtype.
    fn widen(&mut self, declaration: &Declaration<'_>) {
        let Some(declared_as) = declaration.kind.declared_as() else {
            return;
        };
        let span = syntax::subtype_span(declaration.subtype);
        if let Some(room) = declaration.room {
            // For synthesis, the checks that are never withdrawn name the subtype.
            let purpose = self.edits.purpose;
            if self.job == GhdlJob::Synthesis {
                self.edits.purpose = EditPurpose::Required;
            }
            self.edits.insert(
                room,
                format!("subtype {declared_as} is {}; ", self.text.spelling(span)),
            );
            self.edits.purpose = purpose;
        }
        let (left, right) = self.integer_bounds(declaration.subtype);
        let kept = format!(
            "integer range {FPGA}.kept_low({left}, {right}) to {FPGA}.kept_high({left}, {right})"
        );
        self.edits.replace(self.text.range(span), kept);
    }

    /// Adds `when others` to a case that lists every value of a declared range, which is not every
    /// value of the widened register, or every value of 0s and 1s, which leaves out U, X and Z.
    fn add_others_choice(&mut self, case: &Case<'_>) {
        let Some(selector) = syntax::as_name(case.selector) else {
            return;
        };
        if case
            .choices
            .iter()
            .any(|choice| choice.item == Choice::Others)
        {
            return;
        }
        let kind = case.scope.type_of(selector.item);
        let location = self.text.location(selector.span);
        let subject = self.text.spelling(selector.span);
        if let Some(declared) = kind.declared_as() {
            let site = self.add_site(location, subject, CheckKind::Selector);
            let bounds = format!(", {declared}'low, {declared}'high, {site})");
            self.edits.wrap(
                self.text.range(case.selector.span),
                format!("{FPGA}.index("),
                bounds,
            );
        } else if kind.is_logic()
            && kind
                .width()
                .is_some_and(|width| width < 32 && case.choices.len() == 1 << width)
        {
            let message = format!(
                "the choices cover `{subject}` only while it is all 0s and 1s; \
                 `when others` was added"
            );
            self.warn(
                location,
                message,
                "add `when others`, since VHDL also counts U, X and Z",
            );
        } else {
            return;
        }
        let choice = if case.is_statement {
            "when others => null; ".into()
        } else {
            format!(", {} when others", self.unaffected(case.end, false))
        };
        self.edits.insert(case.end, choice);
    }

    /// What stands for `unaffected` in the statement that holds `offset`. GHDL's synthesis lacks that
    /// word, and GHDL 2.0 crashes on it in a selected assignment.
    pub(super) fn unaffected(&self, offset: usize, can_read_outputs: bool) -> String {
        let mut steps = self.facts.assignments.iter();
        match steps.rfind(|step| step.statement.contains(&offset)) {
            Some(step) if step.object.class == ObjectKind::Port(Mode::Out) && !can_read_outputs => {
                self.text.spelling(step.value.span)
            }
            Some(step) => self.text.spelling(step.target.span),
            None => "unaffected".into(),
        }
    }

    /// Makes a value wrap around as it does in the target's register, unless it is a literal within
    /// the range.
    fn wrap_assigned_integer(&mut self, assignment: &Assignment<'_>) {
        let scope = &assignment.context.scope;
        let Type::Integer(integer) = scope.type_of(assignment.target.item) else {
            return;
        };
        let Some(declared) = &integer.declared_as else {
            return;
        };
        if let Expression::Literal(_) = assignment.value.item
            && let Some(value) = scope.integer(assignment.value)
            && let Some(range) = integer.range
            && range.offset_of(value).is_some()
        {
            return;
        }
        let subject = self.text.spelling(assignment.target.span);
        // A variable keeps a constant as one, since a loop or a slice may need that.
        let mut live = String::new();
        if self.job == GhdlJob::Synthesis && assignment.object.is_signal() {
            live = format!(", {}", self.varying_false(assignment.statement.start));
        }
        self.wrap_into(assignment.value, declared, subject, &live);
    }

    /// Gives a procedure a plain integer in place of a ranged variable that it may assign, and
    /// wraps what comes back.
    pub(super) fn wrap_procedure_outputs(&mut self, packages: &[Facts<'a>]) {
        let facts = self.facts;
        for (call, context) in facts.procedure_calls() {
            let bodies = packages
                .iter()
                .chain([facts])
                .flat_map(|it| &it.subprograms);
            let mut outputs: Vec<_> = bodies
                .filter(|body| body.is_called_by(&call.item))
                .flat_map(|body| body.bind(&call.item))
                .filter(|(_, mode, _)| *mode != Mode::In)
                .filter_map(|(_, _, actual)| syntax::as_name(actual))
                .collect();
            outputs.sort_by_key(|name| name.span.start_token);
            outputs.dedup_by_key(|name| name.span);
            for name in outputs {
                let kind = context.scope.type_of(name.item);
                if let Some(declared) = kind.declared_as()
                    && let Some(object) = context.scope.object(name)
                    && object.class == ObjectKind::Variable
                    && let Some(declaration) = facts.declaration_of(object)
                    && !facts.is_shared(object)
                    && let Some(room) = declaration.room
                {
                    let (range, actual) =
                        (self.text.range(name.span), self.text.spelling(name.span));
                    let plain = format!("lcdsim_argument_{}", range.start);
                    let site = self.add_site(
                        self.text.location(name.span),
                        actual.clone(),
                        CheckKind::Range,
                    );
                    self.edits
                        .insert(room, format!("variable {plain} : integer; "));
                    self.edits.replace(range, &plain);
                    self.edits.wrap(
                        self.text.statement(call.span),
                        format!("{plain} := {actual}; "),
                        format!(" {actual} := {FPGA}.fit({plain}, {declared}'low, {declared}'high, {site});"),
                    );
                }
            }
        }
    }

    fn wrap_into(&mut self, value: Expr<'_>, subtype: &str, subject: String, last: &str) {
        let site = self.add_site(self.text.location(value.span), subject, CheckKind::Range);
        self.edits.wrap(
            self.text.range(value.span),
            format!("{FPGA}.fit("),
            format!(", {subtype}'low, {subtype}'high, {site}{last})"),
        );
    }

    /// Checks the reads in an assigned value. A read out of bounds gives X, if the target can hold
    /// one.
    fn guard_value(&mut self, assignment: &Assignment<'a>) {
        let scope = &assignment.context.scope;
        let value = assignment.value;
        let first_site = self.sites.len();
        let accesses = syntax::names(value).flat_map(|name| self.accesses(name, scope));
        let tests: Vec<_> = accesses
            .zip(first_site..)
            .map(|(access, site)| self.is_outside(&access, site))
            .collect();
        let mut becomes_x = false;
        if !tests.is_empty() && !matches!(syntax::bare(value).item, Expression::Aggregate(_)) {
            let kind = scope.type_of(assignment.target.item);
            let faults = match self.job {
                GhdlJob::Simulation => format!("{first_site}, {}", first_site + tests.len() - 1),
                GhdlJob::Synthesis => tests.join(" or "),
            };
            if let Some((open, close)) = x_on_fault(&kind, &faults) {
                self.edits.wrap(self.text.range(value.span), open, close);
                becomes_x = true;
            }
        }
        self.guard_reads(value, scope, becomes_x);
    }

    /// Moves each index or slice that `value` reads into its array's bounds.
    fn guard_reads(&mut self, value: Expr<'a>, scope: &Scope, becomes_x: bool) {
        let accesses: Vec<_> = syntax::names(value)
            .flat_map(|name| self.accesses(name, scope))
            .collect();
        for access in accesses {
            let site = self.access_site(&access, CheckKind::Read { becomes_x });
            let (open, close) = if access.ends.len() == 1 {
                (
                    format!("{FPGA}.index("),
                    format!(", {}, {site})", access.bounds),
                )
            } else if self.job == GhdlJob::Synthesis {
                // GHDL needs to see that both ends move together. A netlist stops past the bounds.
                continue;
            } else {
                ("(".to_owned(), format!(") + {}", self.shift(&access, site)))
            };
            for end in &access.ends {
                self.edits.wrap(self.text.range(end.span), &open, &close);
            }
        }
        for name in syntax::names(value) {
            self.adapt_name(name, scope);
        }
    }

    /// Skips a sequential assignment while an index of its target is out of bounds.
    fn guard_write(&mut self, assignment: &Assignment<'a>) {
        if assignment.context.is_concurrent() {
            return;
        }
        for access in self.accesses(assignment.target, &assignment.context.scope) {
            let site = self.access_site(&access, CheckKind::Write);
            self.edits.wrap(
                assignment.statement.clone(),
                format!("if not ({}) then ", self.is_outside(&access, site)),
                " end if;",
            );
        }
    }

    fn access_site(&mut self, access: &ArrayAccess<'_>, check: CheckKind) -> usize {
        self.add_site(
            self.text.location(access.array.span),
            self.text.spelling(access.array.span),
            check,
        )
    }

    /// A VHDL condition: whether an access is out of bounds.
    fn is_outside(&self, access: &ArrayAccess<'_>, site: usize) -> String {
        match self.job {
            GhdlJob::Simulation => self.shift(access, site) + " /= 0",
            GhdlJob::Synthesis => format!(
                "{FPGA}.is_outside({}, {site})",
                self.ends_and_bounds(access)
            ),
        }
    }

    /// A VHDL call that gives how far an access must move to be within bounds.
    fn shift(&self, access: &ArrayAccess<'_>, site: usize) -> String {
        format!("{FPGA}.shift({}, {site})", self.ends_and_bounds(access))
    }

    fn ends_and_bounds(&self, access: &ArrayAccess<'_>) -> String {
        let low = self.text.spelling(access.ends[0].span);
        let high = self.text.spelling(access.ends[access.ends.len() - 1].span);
        format!("{low}, {high}, {}", access.bounds)
    }

    /// The indices and slices of a name that vary as the design runs. A fixed one must stay as it
    /// is, or the process would drive the whole array.
    fn accesses(&self, name: Named<'a>, scope: &Scope) -> Vec<ArrayAccess<'a>> {
        let mut accesses = Vec::new();
        for part in syntax::prefixes(name) {
            let Some(array) = syntax::prefix(part.item) else {
                continue;
            };
            let (Type::Array(kind), Some(any)) =
                (scope.type_of(array.item), self.any_element(array, scope))
            else {
                continue;
            };
            let arguments = syntax::arguments(part.item);
            let groups = match part.item {
                Name::CallOrIndexed(_) => arguments.into_iter().map(|index| vec![index]).collect(),
                Name::Slice(_, range) => match &**range {
                    DiscreteRange::Range(Range::Range(range))
                        if range.direction == Direction::Ascending =>
                    {
                        vec![arguments]
                    }
                    _ => vec![arguments.into_iter().rev().collect()],
                },
                _ => Vec::new(),
            };
            for ((dimension, ends), &by_integer) in (1..).zip(groups).zip(&kind.by_integer) {
                if by_integer
                    && ends
                        .iter()
                        .any(|&end: &Expr<'_>| !scope.reads(end).is_empty())
                {
                    accesses.push(ArrayAccess {
                        array,
                        ends,
                        bounds: format!("{any}'low({dimension}), {any}'high({dimension})"),
                    });
                }
            }
        }
        accesses
    }

    /// A name with the same bounds as `name`, and no index that can be out of bounds.
    fn any_element(&self, name: Named<'_>, scope: &Scope) -> Option<String> {
        if scope.meaning(name.item).is_some() {
            return Some(self.text.spelling(name.span));
        }
        let prefix = self.any_element(syntax::prefix(name.item)?, scope)?;
        match name.item {
            Name::Selected(_, field) => {
                Some(format!("{prefix}.{}", self.text.spelling(field.token)))
            }
            Name::CallOrIndexed(call) => {
                let indices: Vec<_> = (1..=call.parameters.items.len())
                    .map(|dimension| format!("{prefix}'left({dimension})"))
                    .collect();
                Some(format!("{prefix}({})", indices.join(", ")))
            }
            _ => None,
        }
    }

    /// Adapts the attributes and calls whose meaning depends on an integer's range.
    fn adapt_name(&mut self, name: Named<'_>, scope: &Scope) {
        use AttributeDesignator::{High, Left, Low, Right};
        match name.item {
            // `count'high` means the declared range.
            Name::Attribute(attribute)
                if matches!(attribute.attr.item, High | Low | Left | Right) =>
            {
                if let Some(declared) = scope.type_of(&attribute.name.item).declared_as() {
                    self.edits
                        .replace(self.text.range(attribute.name.span), declared);
                }
            }
            // Hardware keeps the low bits of a negative difference, where `to_unsigned` would fail.
            Name::CallOrIndexed(call)
                if syntax::last_word(&call.name.item).is_some_and(|name| name == "to_unsigned") =>
            {
                if let [value, _] = syntax::arguments(name.item)[..]
                    && syntax::search(value, |_| true).any(is_subtraction)
                    && !scope.reads(value).is_empty()
                {
                    self.wrap_into(value, "natural", "to_unsigned".into(), "");
                }
            }
            _ => {}
        }
    }
}

/// The text before and after a value of type `kind` that turns it to X when a check has failed.
/// `faults` is the arguments that tell. `None` if the type cannot hold X.
fn x_on_fault(kind: &Type, faults: &str) -> Option<(String, String)> {
    let sites = format!(", {faults})");
    match kind {
        Type::Logic { .. } => Some((format!("{FPGA}.x_bit_if_out_of_bounds("), sites)),
        Type::Array(array) => match array.base.as_str() {
            "std_logic_vector" => Some((format!("{FPGA}.x_if_out_of_bounds("), sites)),
            base @ ("unsigned" | "signed") => Some((
                format!("{base}({FPGA}.x_if_out_of_bounds(std_logic_vector({base}'("),
                format!(")){sites})"),
            )),
            _ => None,
        },
        _ => None,
    }
}

fn is_subtraction(expression: Expr<'_>) -> bool {
    matches!(expression.item, Expression::Binary(symbol, ..) if symbol.item.item == Operator::Minus)
}
