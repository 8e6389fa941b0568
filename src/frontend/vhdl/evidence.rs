//! What a unit's statements say about its signals: which follow which, and which are clocks and resets.

use std::collections::{BTreeMap, HashSet};

use vhdl_lang::ast::{Expression, Literal, Mode, Operator};

use super::facts::{Assignment, Facts, Guard};
use super::scope::{Class, Scope};
use super::syntax;
use super::syntax::{Expr, Named};
use crate::circuit::{Link, LinkKind, Range, Role, Selection, Use};

/// A branch at the top of a clocked process that loads constants while a signal is at one level.
pub struct ResetBranch<'f, 'a> {
    /// Each signal that takes the branch, with its level.
    pub causes: Vec<(Named<'a>, bool)>,
    pub asynchronous: bool,
    pub loads: Vec<&'f Assignment<'a>>,
}

pub fn reset_branches<'f, 'a>(facts: &'f Facts<'a>) -> Vec<ResetBranch<'f, 'a>> {
    let edges = facts.tests.iter().filter(|step| step.item.edge.is_some());
    let clocked: HashSet<_> = edges.map(|step| step.context.process).collect();
    let first_level = |assignment: &Assignment<'a>| {
        assignment
            .context
            .guards
            .iter()
            .position(|guard| !guard.is_edge())
    };
    let mut branches: BTreeMap<_, Vec<&Assignment<'a>>> = BTreeMap::new();
    for assignment in &facts.assignments {
        let context = &assignment.context;
        if let Some(depth) = first_level(assignment).filter(|_| {
            context.process.is_some()
                && !context.in_subprogram
                && clocked.contains(&context.process)
        }) {
            let guard = &context.guards[depth];
            branches
                .entry((guard.test.expression.span.start_token, guard.holds, depth))
                .or_default()
                .push(assignment);
        }
    }
    let branch = |((.., depth), all): ((_, _, usize), Vec<&'f Assignment<'a>>)| {
        let guard = &all[0].context.guards[depth];
        let is_flat = all
            .iter()
            .all(|assignment| assignment.context.guards.len() == depth + 1);
        let loads: Vec<_> = all
            .iter()
            .copied()
            .filter(|assignment| assignment.reads.is_empty())
            .collect();
        let causes = causes(guard);
        let is_reset = is_flat && 2 * loads.len() > all.len() && !causes.is_empty();
        is_reset.then_some(ResetBranch {
            causes,
            asynchronous: depth == 0,
            loads,
        })
    };
    branches.into_iter().filter_map(branch).collect()
}

fn causes<'a>(guard: &Guard<'a>) -> Vec<(Named<'a>, bool)> {
    if !guard.test.is_condition || guard.test.edge.is_some() {
        return Vec::new();
    }
    // Any one term of an `or` makes it true, and any one of an `and` makes it false.
    let terms = syntax::terms(
        guard.test.expression,
        if guard.holds {
            Operator::Or
        } else {
            Operator::And
        },
    );
    terms
        .into_iter()
        .filter_map(syntax::level_test)
        .map(|(name, high)| (name, high == guard.holds))
        .collect()
}

pub fn uses(entity: &Facts<'_>, facts: &Facts<'_>) -> Vec<Use> {
    let mut uses = Vec::new();
    let mut add = |scope: &Scope, name: Named<'_>, role| {
        uses.extend(scope.selection(name).map(|net| Use {
            net,
            role,
            place: facts.text.place(name.span),
        }));
    };
    for step in facts.tests.iter().filter(|step| !step.context.dormant) {
        if let Some(clock) = step.item.edge {
            add(&step.context.scope, clock, Role::Clock);
        }
    }
    for ResetBranch {
        causes,
        asynchronous,
        loads,
    } in reset_branches(facts)
    {
        let registers = loads
            .iter()
            .map(|load| load.object.id)
            .collect::<HashSet<_>>()
            .len();
        for (name, active_high) in causes.into_iter().filter(|_| !loads[0].context.dormant) {
            add(
                &loads[0].context.scope,
                name,
                Role::Reset {
                    active_high,
                    asynchronous,
                    registers,
                },
            );
        }
    }
    for assignment in facts
        .assignments
        .iter()
        .filter(|assignment| !assignment.context.dormant)
    {
        let level = |assignment: &Assignment<'_>| syntax::level(assignment.value);
        let same_part = |other: &&Assignment<'_>| {
            other.context.scope.selection(other.target)
                == assignment.context.scope.selection(assignment.target)
        };
        if let Some(high) =
            level(assignment).filter(|_| assignment.context.is_concurrent() && assignment.complete)
            && facts
                .assignments_to(assignment.object.id)
                .filter(same_part)
                .all(|other| level(other) == Some(high))
        {
            add(
                &assignment.context.scope,
                assignment.target,
                Role::Tied { high },
            );
        }
    }
    let in_values = facts
        .assignments
        .iter()
        .flat_map(|assignment| &assignment.reads);
    let in_tests = facts.tests.iter().flat_map(|step| &step.item.reads);
    let read: HashSet<_> = in_values
        .chain(in_tests)
        .map(|read| read.object.id)
        .chain(facts.passed_on())
        .collect();
    let unused = entity
        .objects()
        .filter(|port| port.class == Class::Port(Mode::In) && !read.contains(&port.id));
    uses.extend(unused.map(|port| Use {
        net: Selection::whole(&port.name),
        role: Role::Unused,
        place: port.place,
    }));
    uses
}

pub fn links(facts: &Facts<'_>) -> Vec<Link> {
    let mut links = Vec::new();
    for assignment in facts
        .assignments
        .iter()
        .filter(|assignment| !assignment.context.dormant)
    {
        let (context, scope) = (&assignment.context, &assignment.context.scope);
        let Some(to) = scope
            .selection(assignment.target)
            .filter(|_| !assignment.only_holds())
        else {
            continue;
        };
        let is_wire = context.guards.is_empty() && !context.in_subprogram;
        let range = to.part.or(assignment.object.kind.net_range());
        links.extend(follow(
            &to,
            range,
            assignment.value,
            scope,
            if is_wire {
                LinkKind::Wire
            } else {
                LinkKind::Logic
            },
        ));
        // `a <= '1' when b = '0' else '0'` is an inverter.
        if let ([Guard { test, holds: true }], Some(high)) =
            (&context.guards[..], syntax::level(assignment.value))
            && let Some((name, when_high)) = syntax::level_test(test.expression)
            && let Some(from) = scope
                .selection(name)
                .filter(|_| context.is_concurrent() && test.is_condition)
        {
            links.push(Link {
                to,
                from,
                inverted: high != when_high,
                kind: LinkKind::Logic,
            });
        }
    }
    links
}

/// The links by which `to`, whose bits are `range`, follows the signals in `value`.
pub fn follow(
    to: &Selection,
    range: Option<Range>,
    value: Expr<'_>,
    scope: &Scope,
    kind: LinkKind,
) -> Vec<Link> {
    let pieces = syntax::terms(value, Operator::Concat);
    let (mut links, mut offset) = (Vec::new(), 0);
    for &piece in pieces.iter().rev() {
        let width = width(piece, scope).filter(|&width| width > 0);
        let part = match (range, width) {
            _ if pieces.len() == 1 => to.part,
            (Some(range), Some(width)) => Some(Range {
                left: range.index_at(offset + width - 1),
                right: range.index_at(offset),
            }),
            _ => break,
        };
        offset += width.unwrap_or(0);
        for (from, inverted, gated) in sources(piece, scope) {
            let kind = if gated { LinkKind::Logic } else { kind };
            links.push(Link {
                to: Selection {
                    name: to.name.clone(),
                    part,
                },
                from,
                inverted,
                kind,
            });
        }
    }
    links
}

/// The signals that a value copies: each with whether it is inverted, and whether it passes a gate.
fn sources(value: Expr<'_>, scope: &Scope) -> Vec<(Selection, bool, bool)> {
    let value = syntax::bare(value);
    match value.item {
        Expression::Unary(symbol, operand) if symbol.item.item == Operator::Not => {
            sources((**operand).as_ref(), scope)
                .into_iter()
                .map(|(from, inverted, gated)| (from, !inverted, gated))
                .collect()
        }
        Expression::Binary(symbol, ..)
            if matches!(symbol.item.item, Operator::And | Operator::Or) =>
        {
            let terms = syntax::terms(value, symbol.item.item)
                .into_iter()
                .flat_map(|term| sources(term, scope));
            terms
                .map(|(from, inverted, _)| (from, inverted, true))
                .collect()
        }
        _ => match converted(value, scope) {
            Some(inner) => sources(inner, scope),
            None => {
                let copied = syntax::level_test(value)
                    .and_then(|(name, high)| Some((scope.selection(name)?, !high, false)));
                copied.into_iter().collect()
            }
        },
    }
}

/// The operand of a conversion that keeps every bit.
fn converted<'a>(value: Expr<'a>, scope: &Scope) -> Option<Expr<'a>> {
    let name = syntax::as_name(value).filter(|&name| scope.object(name).is_none())?;
    let function = syntax::last_word(syntax::prefix(name.item)?.item)?;
    let keeps_bits = matches!(
        &*function,
        "std_logic_vector"
            | "std_ulogic_vector"
            | "std_logic"
            | "unsigned"
            | "signed"
            | "to_stdlogicvector"
            | "to_bitvector"
            | "to_stdulogic"
            | "to_bit"
            | "to_x01"
    );
    syntax::arguments(name.item)
        .first()
        .copied()
        .filter(|_| keeps_bits)
}

fn width(value: Expr<'_>, scope: &Scope) -> Option<usize> {
    match syntax::bare(value).item {
        Expression::Literal(Literal::BitString(bits)) => {
            use vhdl_lang::ast::BaseSpecifier::{B, X};
            let digits = bits.value.chars().filter(|&&digit| digit != b'_').count();
            [(B, digits), (X, 4 * digits)]
                .into_iter()
                .find_map(|(base, width)| {
                    (base == bits.base && bits.length.is_none()).then_some(width)
                })
        }
        Expression::Literal(literal) => Some(syntax::letters(literal).len()),
        Expression::Unary(_, operand) => width((**operand).as_ref(), scope),
        Expression::Name(name) => converted(value, scope)
            .map_or_else(|| scope.type_of(name).width(), |inner| width(inner, scope)),
        _ => None,
    }
}
