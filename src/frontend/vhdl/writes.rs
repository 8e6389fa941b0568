//! Lists the statements that must be the only drivers of their bits, so that a second one shows.
//!
//! Whatever may release its bits, may not be generated, or writes bits that are not fixed, is
//! `Shared`.

use std::collections::HashSet;

use vhdl_lang::ast::{AssociationElement, CallOrIndexed, Mode, Name};

use super::facts::{Assignment, Facts, InstanceStatement, StatementContext};
use super::library::Library;
use super::scope::{Object, ObjectId, ObjectKind, Scope};
use super::syntax::{Expr, Named};
use super::types::Type;
use super::{evidence, syntax};
use crate::circuit::{Direction, NetWrite, Range, Selection, Unit, WriteKind};

/// Functions of the standard packages that give only 0s and 1s.
const NUMBER_FUNCTIONS: [&str; 5] = [
    "to_unsigned",
    "to_signed",
    "to_integer",
    "conv_std_logic_vector",
    "resize",
];

pub fn of_statements(entity: &Facts<'_>, body: &Facts<'_>, library: &Library<'_>) -> Vec<NetWrite> {
    let writer_of = |step: &Assignment<'_>| match step.context.process {
        Some(process) => body.processes[process].begin.start,
        None => step.statement.start,
    };
    let mut releasing = HashSet::new();
    for step in &body.assignments {
        if step.object.is_signal() && may_release(step, body, library, &mut HashSet::new()) {
            releasing.insert((writer_of(step), step.object.id));
        }
    }
    let mut writes = Vec::new();
    for step in body
        .assignments
        .iter()
        .filter(|it| !it.context.not_generated)
    {
        let (context, writer) = (&step.context, writer_of(step));
        let Some((to, is_exact)) = written_bits([entity, body], step.target, &context.scope) else {
            continue;
        };
        let is_sole =
            is_exact && is_surely_built(context) && !releasing.contains(&(writer, step.object.id));
        let mut constant = None;
        if context.guards.is_empty() && step.reads.is_empty() {
            constant = context
                .scope
                .bits(step.value, &context.scope.type_of(step.target.item));
        }
        let write = NetWrite {
            to,
            writer,
            kind: if is_sole {
                WriteKind::Sole
            } else {
                WriteKind::Shared
            },
            constant: constant.map(|bits| bits.into_iter().rev().collect()),
            location: body.text.location(step.target.span),
        };
        add_copies(&mut writes, write, context);
    }
    for (call, context) in body.procedure_calls() {
        let writer = match context.process {
            Some(process) => body.processes[process].begin.start,
            None => body.text.range(call.span).start,
        };
        for (name, scope) in driven_by_call(&call.item, context, body, library) {
            if let Some((to, true)) = written_bits([entity, body], name, scope)
                && scope
                    .object(name)
                    .is_some_and(|it| !releasing.contains(&(writer, it.id)))
            {
                let write = NetWrite {
                    to,
                    writer,
                    kind: WriteKind::Sole,
                    constant: None,
                    location: body.text.location(call.span),
                };
                add_copies(&mut writes, write, context);
            }
        }
    }
    writes
}

/// Adds a write. One to fixed bits in a `for ... generate` is its own second driver.
fn add_copies(writes: &mut Vec<NetWrite>, write: NetWrite, context: &StatementContext<'_>) {
    if context.copies > 1 && write.kind == WriteKind::Sole {
        writes.push(NetWrite {
            writer: write.writer + 1,
            ..write.clone()
        });
    }
    writes.push(write);
}

/// The names that a call of one of the unit's own procedures surely drives, and never releases.
fn driven_by_call<'f, 'a>(
    call: &'a CallOrIndexed,
    context: &'f StatementContext<'a>,
    body: &'f Facts<'a>,
    library: &Library<'_>,
) -> Vec<(Named<'a>, &'f Scope)> {
    let mut driven = Vec::new();
    let mut procedures = body.subprograms.iter().filter(|it| it.is_called_by(call));
    let (Some(procedure), None) = (procedures.next(), procedures.next()) else {
        return driven;
    };
    if context.not_generated || !is_surely_built(context) {
        return driven;
    }
    let arguments = procedure.bind(call);
    let mut steps: Vec<_> = body.assignments.iter().collect();
    steps.retain(|step| procedure.range.contains(&step.statement.start));
    // A parameter may bring a `Z` in, or be a constant that turns a branch off.
    let may_bring_z = body.other_values.iter().any(|it| {
        syntax::has_z(it.item)
            || syntax::names(it.item)
                .filter_map(|name| it.context.scope.object(name))
                .any(|object| !object.varies() && is_declared_with_z(object, library))
    });
    if may_bring_z
        || steps
            .iter()
            .any(|step| may_release(step, body, library, &mut HashSet::new()))
    {
        return driven;
    }
    for step in steps {
        let scope = &*step.context.scope;
        let mut guards = step.context.guards.iter();
        if !guards.all(|guard| guard.test.reads.iter().any(|read| read.object.is_signal())) {
            continue;
        }
        if step.object.is_signal() {
            driven.push((step.target, scope));
        } else if scope.meaning(step.target.item).is_some()
            && let Some((_, _, actual)) = arguments.iter().find(|it| it.0.id == step.object.id)
            && let Some(name) = syntax::as_name(*actual)
        {
            driven.push((name, &*context.scope));
        }
    }
    driven
}

/// The writes of an instance's outputs. `outer` is the entity and the architecture around it.
pub fn of_instance<'a>(
    outer: [&Facts<'_>; 2],
    instance: &InstanceStatement<'_>,
    ports: impl Iterator<Item = (String, &'a AssociationElement, Expr<'a>)>,
    child: &Unit,
) -> Vec<NetWrite> {
    let mut writes = Vec::new();
    for (formal, _, actual) in ports {
        if let Some(name) = syntax::as_name(actual)
            && let Some((to, true)) = written_bits(outer, name, &instance.context.scope)
            && is_surely_built(&instance.context)
            && always_drives(child, &formal)
        {
            let write = NetWrite {
                to,
                writer: instance.range.start,
                kind: WriteKind::Sole,
                constant: None,
                location: outer[1].text.location(actual.span),
            };
            add_copies(&mut writes, write, &instance.context);
        }
    }
    writes
}

/// Whether `port` is an output, all of whose bits the unit drives at all times.
fn always_drives(unit: &Unit, port: &str) -> bool {
    let mut outputs = unit
        .ports()
        .filter(|net| net.direction == Some(Direction::Output));
    let Some(net) = outputs.find(|net| net.name.eq_ignore_ascii_case(port)) else {
        return false;
    };
    let mut driven = HashSet::new();
    for write in &unit.writes {
        if write.to.name == net.name && write.kind == WriteKind::Sole {
            let Some(part) = write.to.part else {
                return true;
            };
            driven.extend((0..part.width()).map(|offset| part.index_at(offset)));
        }
    }
    driven.len() == net.width()
}

/// A condition that reads only constants may let synthesis drop the statement.
fn is_surely_built(context: &StatementContext<'_>) -> bool {
    let has_fixed_guard = context.guards.iter().any(|it| it.test.reads.is_empty());
    !(context.in_subprogram || context.copies == 0 || context.perhaps_generated || has_fixed_guard)
}

/// The bits of the unit's net that `name` means and true, or else the whole net and false.
fn written_bits(
    unit: [&Facts<'_>; 2],
    name: Named<'_>,
    scope: &Scope,
) -> Option<(Selection, bool)> {
    let object = scope.object(name)?;
    let declaration = unit.iter().find_map(|facts| facts.declaration_of(object))?;
    if !declaration.outermost || !object.is_signal() {
        return None;
    }
    let whole = Selection::whole(&object.name);
    let range = declaration.kind.net_range();
    // An alias may number the bits in its own way.
    let is_itself = object.part.is_none() && object.kind.net_range() == range;
    if let Some(selection) = scope.selection(name) {
        let is_exact = match (selection.part, range) {
            (Some(part), Some(range)) => {
                (is_itself || object.part.is_some()) && is_within(part, range)
            }
            (Some(_), None) => false,
            (None, _) => is_itself,
        };
        return Some(if is_exact {
            (selection, true)
        } else {
            (whole, false)
        });
    }
    if is_itself
        && let Some(range) = range
        && let Some((offset, width)) = position(name, scope)
        && width > 0
    {
        let part = Some(Range {
            left: range.index_at(offset + width - 1),
            right: range.index_at(offset),
        });
        return Some((Selection { part, ..whole }, true));
    }
    Some((whole, false))
}

fn is_within(part: Range, range: Range) -> bool {
    matches!((range.offset_of(part.right), range.offset_of(part.left)), (Some(right), Some(left)) if right <= left)
}

/// The offset from the right and the width of a fixed field or element, in its whole object.
fn position(name: Named<'_>, scope: &Scope) -> Option<(usize, usize)> {
    let width = scope.type_of(name.item).width()?;
    if scope.meaning(name.item).is_some() {
        return Some((0, width));
    }
    let prefix = syntax::prefix(name.item)?;
    let (mut offset, _) = position(prefix, scope)?;
    match (name.item, scope.type_of(prefix.item)) {
        (Name::Selected(..), Type::Record(fields)) => {
            let wanted = syntax::last_word(name.item)?;
            for (_, kind) in fields
                .iter()
                .rev()
                .take_while(|(field, _)| *field != wanted)
            {
                offset += kind.width()?;
            }
        }
        (_, Type::Array(array)) => {
            let (part, range) = (scope.part(name.item)?, array.range?);
            if !is_within(part, range) {
                return None;
            }
            offset += range.offset_of(part.right)? * array.element.width()?;
        }
        _ => return None,
    }
    Some((offset, width))
}

/// Whether an assignment may give a `Z` or a weak level. `seen` has the objects that have been
/// followed.
fn may_release(
    step: &Assignment<'_>,
    body: &Facts<'_>,
    library: &Library<'_>,
    seen: &mut HashSet<ObjectId>,
) -> bool {
    let scope = &step.context.scope;
    if !step
        .object
        .kind
        .any_scalar(&|scalar| matches!(scalar, Type::Logic { .. } | Type::Other))
    {
        return false;
    }
    if syntax::literals(step.value).any(|it| {
        syntax::letters(it.item)
            .iter()
            .any(|level| b"ZHL".contains(level))
    }) {
        return true;
    }
    for name in copied_names(step.value, scope) {
        let Some(object) = scope.object(name) else {
            if scope
                .callee(name)
                .is_some_and(|callee| !NUMBER_FUNCTIONS.contains(&&*callee))
            {
                return true;
            }
            continue;
        };
        if !seen.insert(object.id) {
            continue;
        }
        if !object.varies() {
            if is_declared_with_z(object, library) {
                return true;
            }
        } else if !(object.is_signal() && step.context.is_clocked()) {
            let is_wire =
                object.class == ObjectKind::Port(Mode::InOut) || is_left_to_others(object, body);
            if is_wire
                || body
                    .assignments_to(object.id)
                    .any(|it| may_release(it, body, library, seen))
            {
                return true;
            }
        }
    }
    false
}

/// The names whose levels become part of a value unchanged.
fn copied_names<'a>(value: Expr<'a>, scope: &Scope) -> Vec<Named<'a>> {
    let mut names = Vec::new();
    for part in syntax::search(value, syntax::only_joins) {
        if let Some(inner) = evidence::converted(part, scope) {
            names.extend(copied_names(inner, scope));
        } else {
            names.extend(syntax::as_name(part));
        }
    }
    names
}

/// Whether a signal of the architecture has no assignment, so that at most an instance drives it.
fn is_left_to_others(object: &Object, body: &Facts<'_>) -> bool {
    object.class == ObjectKind::Signal && body.assignments_to(object.id).next().is_none()
}

/// The constant may be in a package, whose facts are not at hand. So its text is searched.
fn is_declared_with_z(constant: &Object, library: &Library<'_>) -> bool {
    let (id, start) = constant.id;
    let Some(file) = library.files.iter().find(|file| file.id == id) else {
        return true;
    };
    let mut statements = file.bytes[start..].split(|&byte| byte == b';');
    let declaration = statements.next().unwrap_or_default();
    declaration
        .windows(2)
        .any(|pair| matches!(pair, b"Z'" | b"Z\"" | b"\"Z"))
}
