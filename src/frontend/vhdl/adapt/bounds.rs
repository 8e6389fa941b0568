//! Integers that leave their range, and indices that leave their array.
//!
//! Hardware checks neither. So each ranged integer is declared with the range of its register, and each value and index
//! passes through a function that notes the first one out of bounds and carries on.

use vhdl_lang::TokenSpan;
use vhdl_lang::ast::{
    AttributeDesignator, Choice, Direction, DiscreteRange, Expression, Name, Operator, Range,
    SubtypeConstraint, SubtypeIndication,
};

use super::faults::Check;
use super::{FPGA, Pass};
use crate::frontend::vhdl::facts::{Assignment, Case, Declaration};
use crate::frontend::vhdl::file::Text;
use crate::frontend::vhdl::scope::Scope;
use crate::frontend::vhdl::syntax;
use crate::frontend::vhdl::syntax::{Expr, Named};
use crate::frontend::vhdl::types::Type;

pub fn span_of(subtype: &SubtypeIndication) -> TokenSpan {
    let end = subtype
        .constraint
        .as_ref()
        .map_or(subtype.type_mark.span, |constraint| constraint.span);
    let start = subtype.resolution.as_ref().map_or(
        subtype.type_mark.span.start_token,
        vhdl_lang::HasTokenSpan::get_start_token,
    );
    TokenSpan::new(start, end.end_token)
}

/// The left and right bounds of an integer subtype, as text.
pub fn ends(subtype: &SubtypeIndication, text: Text<'_>) -> [String; 2] {
    let attributes = |prefix: String| [format!("{prefix}'left"), format!("{prefix}'right")];
    match subtype
        .constraint
        .as_ref()
        .map(|constraint| &constraint.item)
    {
        Some(SubtypeConstraint::Range(Range::Range(range))) => [
            text.spelling(range.left_expr.span),
            text.spelling(range.right_expr.span),
        ],
        Some(SubtypeConstraint::Range(Range::Attribute(range))) => {
            attributes(text.spelling(range.name.span))
        }
        _ => attributes(text.spelling(subtype.type_mark.span)),
    }
}

/// An index or a slice that may be out of bounds.
struct Access<'a> {
    array: Named<'a>,
    /// The index, or a slice's low and high ends.
    ends: Vec<Expr<'a>>,
    /// `array'low, array'high`.
    bounds: String,
}

impl<'a> Pass<'_, 'a> {
    pub(super) fn bounds(&mut self) {
        let facts = self.facts;
        facts
            .declarations
            .iter()
            .for_each(|declaration| self.widen(declaration));
        facts.cases.iter().for_each(|case| self.cover(case));
        for (number, assignment) in facts.assignments.iter().enumerate() {
            if number == 0 || facts.assignments[number - 1].statement != assignment.statement {
                self.guard_write(assignment);
            }
            self.fit(assignment);
            self.guard_value(assignment);
        }
        let tests = facts
            .tests
            .iter()
            .map(|step| (step.item.expression, &step.context));
        for (value, context) in tests.chain(
            facts
                .other_values
                .iter()
                .map(|step| (step.item, &step.context)),
        ) {
            self.guard_reads(value, &context.scope, false);
        }
    }

    fn widen(&mut self, declaration: &Declaration<'_>) {
        let Some(declared_as) = declaration.kind.declared_as() else {
            return;
        };
        let span = span_of(declaration.subtype);
        if let Some(room) = declaration.room {
            self.edits.insert(
                room,
                format!("subtype {declared_as} is {}; ", self.text.spelling(span)),
            );
        }
        let [left, right] = ends(declaration.subtype, self.text);
        let kept = format!(
            "integer range {FPGA}.kept_low({left}, {right}) to {FPGA}.kept_high({left}, {right})"
        );
        self.edits.replace(self.text.range(span), kept);
    }

    /// A case that listed every value of a declared range no longer lists every value of the register.
    fn cover(&mut self, case: &Case<'_>) {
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
        let (kind, place) = (
            case.scope.type_of(selector.item),
            self.text.place(selector.span),
        );
        let subject = self.text.spelling(selector.span);
        if let Some(declared) = kind.declared_as() {
            let site = self.site(place, subject, Check::Selector);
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
                "the choices cover `{subject}` only while it is all 0s and 1s; `when others` was added"
            );
            self.tell(
                place,
                message,
                "add `when others`, since VHDL also counts U, X and Z",
            );
        } else {
            return;
        }
        self.edits.insert(
            case.end,
            if case.is_statement {
                "when others => null; "
            } else {
                ", unaffected when others"
            },
        );
    }

    fn fit(&mut self, assignment: &Assignment<'_>) {
        let kind = assignment.context.scope.type_of(assignment.target.item);
        let is_literal = matches!(assignment.value.item, Expression::Literal(_));
        let inside = |value| matches!(&kind, Type::Integer(integer) if integer.range.is_some_and(|range| range.offset_of(value).is_some()));
        let fits = is_literal
            && assignment
                .context
                .scope
                .integer(assignment.value)
                .is_some_and(inside);
        if let Some(declared) = kind.declared_as().filter(|_| !fits) {
            let subject = self.text.spelling(assignment.target.span);
            self.fit_to(assignment.value, declared, subject);
        }
    }

    fn fit_to(&mut self, value: Expr<'_>, subtype: &str, subject: String) {
        let site = self.site(self.text.place(value.span), subject, Check::Range);
        self.edits.wrap(
            self.text.range(value.span),
            format!("{FPGA}.fit("),
            format!(", {subtype}'low, {subtype}'high, {site})"),
        );
    }

    /// What comes of a read out of bounds is X, if the target can hold one.
    fn guard_value(&mut self, assignment: &Assignment<'a>) {
        let (scope, value) = (&assignment.context.scope, assignment.value);
        let blur = match scope.type_of(assignment.target.item) {
            _ if matches!(syntax::bare(value).item, Expression::Aggregate(_)) => None,
            Type::Logic { .. } => Some((format!("{FPGA}.blur_bit("), "", "")),
            Type::Array(array) => match &*array.base {
                "std_logic_vector" => Some((format!("{FPGA}.blur("), "", "")),
                base @ ("unsigned" | "signed") => Some((
                    format!("{base}({FPGA}.blur(std_logic_vector({base}'("),
                    "))",
                    ")",
                )),
                _ => None,
            },
            _ => None,
        };
        let first = self.sites.len();
        let count: usize = syntax::names(value)
            .map(|name| self.accesses(name, scope).len())
            .sum();
        if let Some((open, close_value, close)) = blur.as_ref().filter(|_| count > 0) {
            let close = format!("{close_value}, {first}, {}){close}", first + count - 1);
            self.edits.wrap(self.text.range(value.span), open, close);
        }
        self.guard_reads(value, scope, blur.is_some());
    }

    fn guard_reads(&mut self, value: Expr<'a>, scope: &Scope, blurred: bool) {
        let accesses: Vec<_> = syntax::names(value)
            .flat_map(|name| self.accesses(name, scope))
            .collect();
        for access in accesses {
            let site = self.access_site(&access, Check::Read { blurred });
            let shift = format!(") + {}", self.shift(&access, site));
            for end in &access.ends {
                match access.ends.len() {
                    1 => self.edits.wrap(
                        self.text.range(end.span),
                        format!("{FPGA}.index("),
                        format!(", {}, {site})", access.bounds),
                    ),
                    _ => self.edits.wrap(self.text.range(end.span), "(", &shift),
                }
            }
        }
        syntax::names(value).for_each(|name| self.mend_name(name, scope));
    }

    fn guard_write(&mut self, assignment: &Assignment<'a>) {
        if assignment.context.is_concurrent() {
            return;
        }
        for access in self.accesses(assignment.target, &assignment.context.scope) {
            let site = self.access_site(&access, Check::Write);
            self.edits.wrap(
                assignment.statement.clone(),
                format!("if {} = 0 then ", self.shift(&access, site)),
                " end if;",
            );
        }
    }

    fn access_site(&mut self, access: &Access<'_>, check: Check) -> usize {
        self.site(
            self.text.place(access.array.span),
            self.text.spelling(access.array.span),
            check,
        )
    }

    fn shift(&self, access: &Access<'_>, site: usize) -> String {
        let [low, high] =
            [0, access.ends.len() - 1].map(|end| self.text.spelling(access.ends[end].span));
        format!("{FPGA}.shift({low}, {high}, {}, {site})", access.bounds)
    }

    /// The indices and slices of a name that vary as the design runs. A fixed one must stay as it is, or the process would
    /// drive the whole array.
    fn accesses(&self, name: Named<'a>, scope: &Scope) -> Vec<Access<'a>> {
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
                    accesses.push(Access {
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

    fn mend_name(&mut self, name: Named<'_>, scope: &Scope) {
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
            // A difference below zero is only bits to hardware.
            Name::CallOrIndexed(call)
                if syntax::last_word(&call.name.item).is_some_and(|name| name == "to_unsigned") =>
            {
                let subtracts = |part: Expr<'_>| matches!(part.item, Expression::Binary(symbol, ..) if symbol.item.item == Operator::Minus);
                if let [value, _] = syntax::arguments(name.item)[..]
                    && syntax::search(value, |_| true).any(subtracts)
                    && !scope.reads(value).is_empty()
                {
                    self.fit_to(value, "natural", "to_unsigned".into());
                }
            }
            _ => {}
        }
    }
}
