//! Fills a unit's drivers and clocked processes from its statements.

use std::collections::{BTreeMap, HashSet};

use vhdl_lang::ast::{BaseSpecifier, Expression, Literal, Mode, Operator};

use super::facts::{Assignment, Facts, Guard};
use super::scope::{Object, ObjectKind, Scope};
use super::syntax;
use super::syntax::{Expr, Named};
use crate::circuit::{
    Branch, ClockEdge, ClockedProcess, Condition, ConstantDriver, Driver, DriverKind,
    LoadedRegister, Loads, ProcessStyle, Range, Selection, SignalRef, SourceLocation,
};

/// A branch at the top of a clocked process that loads constants while a signal is at one level.
pub struct ConstantBranch<'f, 'a> {
    /// Each signal that takes the branch, with its level.
    pub causes: Vec<(Named<'a>, bool)>,
    /// Whether the branch stands outside the test of the clock's edge.
    pub asynchronous: bool,
    /// The assignments of constants. There is at least one.
    pub loads: Vec<&'f Assignment<'a>>,
    counts: Loads,
}

/// The branches whose constants may serve as the registers' values at power-on.
pub fn reset_branches<'f, 'a>(facts: &'f Facts<'a>) -> Vec<ConstantBranch<'f, 'a>> {
    let mut branches = constant_branches(facts, true);
    branches.retain(|branch| branch.counts.is_mostly_constant());
    branches
}

/// The branches in clocked processes, or else those in all other statements.
fn constant_branches<'f, 'a>(
    facts: &'f Facts<'a>,
    in_clocked: bool,
) -> Vec<ConstantBranch<'f, 'a>> {
    let edges = facts.tests.iter().filter(|step| step.item.edge.is_some());
    let clocked: HashSet<_> = edges.map(|step| step.context.process).collect();
    let mut by_guard: BTreeMap<_, Vec<&Assignment<'a>>> = BTreeMap::new();
    for assignment in &facts.assignments {
        let context = &assignment.context;
        let is_clocked = context.process.is_some() && clocked.contains(&context.process);
        if context.in_subprogram || is_clocked != in_clocked {
            continue;
        }
        if let Some(depth) = context.guards.iter().position(|guard| !guard.is_edge()) {
            let guard = &context.guards[depth];
            let key = (guard.test.expression.span.start_token, guard.holds, depth);
            by_guard.entry(key).or_default().push(assignment);
        }
    }
    let mut branches = Vec::new();
    for ((.., depth), all) in by_guard {
        let causes = causes(&all[0].context.guards[depth]);
        let mut loads = all.clone();
        loads.retain(|assignment| assignment.reads.is_empty());
        if loads.is_empty() || causes.is_empty() {
            continue;
        }
        let counts = Loads {
            constants: loads.len(),
            total: all.len(),
            has_conditions: all
                .iter()
                .any(|assignment| assignment.context.guards.len() > depth + 1),
        };
        branches.push(ConstantBranch {
            causes,
            asynchronous: depth == 0,
            loads,
            counts,
        });
    }
    branches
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

/// Each process that tests an edge. A test outside any process counts as a process of its own.
pub fn clocked_processes(entity: &Facts<'_>, facts: &Facts<'_>) -> Vec<ClockedProcess> {
    let mut processes: Vec<(Option<usize>, ClockedProcess)> = Vec::new();
    for step in facts
        .tests
        .iter()
        .filter(|step| !step.context.not_generated)
    {
        let Some(clock) = step.item.edge else {
            continue;
        };
        let edge = ClockEdge {
            net: step.context.scope.selection(clock),
            rising: None,
            is_tested: false,
            location: facts.text.location(clock.span),
        };
        match processes.last_mut() {
            Some((index, process)) if index.is_some() && *index == step.context.process => {
                process.edges.push(edge)
            }
            _ => {
                let process = ClockedProcess {
                    style: ProcessStyle::EdgeTest,
                    edges: vec![edge],
                    branches: Vec::new(),
                };
                processes.push((step.context.process, process));
            }
        }
    }
    for branch in constant_branches(facts, true) {
        let context = &branch.loads[0].context;
        // A process that is not generated has no entry.
        let Some((_, process)) = processes
            .iter_mut()
            .find(|(index, _)| *index == context.process)
        else {
            continue;
        };
        process
            .branches
            .push(describe_branch(&branch, entity, facts));
    }
    processes.into_iter().map(|(_, process)| process).collect()
}

pub fn unclocked_branches(entity: &Facts<'_>, facts: &Facts<'_>) -> Vec<Branch> {
    let mut branches = constant_branches(facts, false);
    branches.retain(|branch| !branch.loads[0].context.not_generated);
    branches
        .iter()
        .map(|branch| describe_branch(branch, entity, facts))
        .collect()
}

fn describe_branch(
    branch: &ConstantBranch<'_, '_>,
    entity: &Facts<'_>,
    facts: &Facts<'_>,
) -> Branch {
    let context = &branch.loads[0].context;
    let conditions = branch.causes.iter().map(|&(name, high)| Condition {
        net: context.scope.selection(name),
        high,
        location: facts.text.location(name.span),
    });
    let mut registers = Vec::new();
    for load in &branch.loads {
        let register = loaded_register(&load.object, entity, facts);
        if !registers.contains(&register) {
            registers.push(register);
        }
    }
    // `rising_edge(clk) and tick = '1'` reads a second signal.
    let edges = context.guards.iter().filter(|guard| guard.is_edge());
    let read: HashSet<_> = edges
        .flat_map(|guard| &guard.test.reads)
        .map(|read| read.object.id)
        .collect();
    Branch {
        conditions: conditions.collect(),
        is_outermost: branch.asynchronous,
        is_gated: read.len() > 1,
        loads: branch.counts,
        opposite_loads: Loads::default(),
        registers,
    }
}

fn loaded_register(object: &Object, entity: &Facts<'_>, body: &Facts<'_>) -> LoadedRegister {
    let declaration = entity
        .declaration_of(object)
        .or(body.declaration_of(object));
    let signal = match declaration {
        Some(declared) if declared.outermost && object.is_signal() => {
            SignalRef::whole_net(&object.name)
        }
        Some(_) => object.as_variable(),
        None => SignalRef::shared(),
    };
    LoadedRegister {
        signal,
        has_initial_value: declaration.is_some_and(|declared| declared.initial.is_some()),
    }
}

pub fn constant_drivers(facts: &Facts<'_>) -> Vec<ConstantDriver> {
    let mut drivers = Vec::new();
    for assignment in &facts.assignments {
        let context = &assignment.context;
        if context.not_generated || !context.is_concurrent() || !assignment.complete {
            continue;
        }
        let (Some(high), Some(to)) = (
            syntax::level(assignment.value),
            context.scope.selection(assignment.target),
        ) else {
            continue;
        };
        let is_only_value = facts
            .assignments_to(assignment.object.id)
            .filter(|other| other.context.scope.selection(other.target).as_ref() == Some(&to))
            .all(|other| syntax::level(other.value) == Some(high));
        if is_only_value {
            let location = facts.text.location(assignment.target.span);
            drivers.push(ConstantDriver { to, high, location });
        }
    }
    drivers
}

pub fn unread_inputs(entity: &Facts<'_>, facts: &Facts<'_>) -> Vec<String> {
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
    entity
        .objects()
        .filter(|port| port.class == ObjectKind::Port(Mode::In) && !read.contains(&port.id))
        .map(|port| port.name.clone())
        .collect()
}

pub fn drivers(facts: &Facts<'_>) -> Vec<Driver> {
    let mut drivers = Vec::new();
    for assignment in &facts.assignments {
        let (context, scope) = (&assignment.context, &assignment.context.scope);
        if context.not_generated || assignment.only_holds() {
            continue;
        }
        let Some(to) = scope.selection(assignment.target) else {
            continue;
        };
        let location = facts.text.location(assignment.target.span);
        let is_wire = context.guards.is_empty() && !context.in_subprogram;
        let kind = if is_wire {
            DriverKind::Wire
        } else {
            DriverKind::Logic
        };
        let range = to.part.or(assignment.object.kind.net_range());
        drivers.extend(drivers_of(
            &to,
            range,
            assignment.value,
            scope,
            kind,
            location,
        ));
        // `a <= '1' when b = '0' else '0'` is an inverter.
        if let [Guard { test, holds: true }] = &context.guards[..]
            && context.is_concurrent()
            && test.is_condition
            && let Some(high) = syntax::level(assignment.value)
            && let Some((name, when_high)) = syntax::level_test(test.expression)
            && let Some(from) = scope.selection(name)
        {
            drivers.push(Driver {
                to,
                from,
                inverted: high != when_high,
                kind: DriverKind::Logic,
                location,
            });
        }
    }
    drivers
}

/// The drivers by which `to`, whose bits are `range`, follows the signals in `value`.
pub fn drivers_of(
    to: &Selection,
    range: Option<Range>,
    value: Expr<'_>,
    scope: &Scope,
    kind: DriverKind,
    location: SourceLocation,
) -> Vec<Driver> {
    let pieces = syntax::terms(value, Operator::Concat);
    let (mut drivers, mut offset) = (Vec::new(), 0);
    for &piece in pieces.iter().rev() {
        let width = width(piece, scope).unwrap_or(0);
        let part = match range {
            _ if pieces.len() == 1 => to.part,
            Some(range) if width > 0 => Some(Range {
                left: range.index_at(offset + width - 1),
                right: range.index_at(offset),
            }),
            _ => break,
        };
        offset += width;
        for copied in copied_signals(piece, scope) {
            drivers.push(Driver {
                to: Selection {
                    name: to.name.clone(),
                    part,
                },
                from: copied.signal,
                inverted: copied.inverted,
                kind: if copied.gated {
                    DriverKind::Logic
                } else {
                    kind
                },
                location,
            });
        }
    }
    drivers
}

/// A signal that a value follows.
struct CopiedSignal {
    signal: Selection,
    inverted: bool,
    /// Whether it passes an `and` or an `or` on the way.
    gated: bool,
}

fn copied_signals(value: Expr<'_>, scope: &Scope) -> Vec<CopiedSignal> {
    let value = syntax::bare(value);
    match value.item {
        Expression::Unary(symbol, operand) if symbol.item.item == Operator::Not => {
            copied_signals((**operand).as_ref(), scope)
                .into_iter()
                .map(|copied| CopiedSignal {
                    inverted: !copied.inverted,
                    ..copied
                })
                .collect()
        }
        Expression::Binary(symbol, ..)
            if matches!(symbol.item.item, Operator::And | Operator::Or) =>
        {
            syntax::terms(value, symbol.item.item)
                .into_iter()
                .flat_map(|term| copied_signals(term, scope))
                .map(|copied| CopiedSignal {
                    gated: true,
                    ..copied
                })
                .collect()
        }
        _ => {
            if let Some(inner) = converted(value, scope) {
                return copied_signals(inner, scope);
            }
            if let Some((name, high)) = syntax::level_test(value)
                && let Some(signal) = scope.selection(name)
            {
                return vec![CopiedSignal {
                    signal,
                    inverted: !high,
                    gated: false,
                }];
            }
            Vec::new()
        }
    }
}

/// The operand of a conversion that keeps every bit.
pub fn converted<'a>(value: Expr<'a>, scope: &Scope) -> Option<Expr<'a>> {
    let name = syntax::as_name(value)?;
    if scope.object(name).is_some() {
        return None;
    }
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
    if !keeps_bits {
        return None;
    }
    syntax::arguments(name.item).first().copied()
}

/// How many bits a value has, where its form shows that.
pub fn width(value: Expr<'_>, scope: &Scope) -> Option<usize> {
    match syntax::bare(value).item {
        Expression::Literal(Literal::BitString(bits)) => {
            let digits = bits.value.chars().filter(|&&digit| digit != b'_').count();
            match (bits.base, bits.length) {
                (BaseSpecifier::B, None) => Some(digits),
                (BaseSpecifier::X, None) => Some(4 * digits),
                _ => None,
            }
        }
        Expression::Literal(literal) => Some(syntax::letters(literal).len()),
        Expression::Unary(_, operand) => width((**operand).as_ref(), scope),
        Expression::Name(name) => match converted(value, scope) {
            Some(inner) => width(inner, scope),
            None => scope.type_of(name).width(),
        },
        _ => None,
    }
}
