//! The values that synthesis does not take literally: `'-'` and `'X'`. It makes each 0 or 1, as it
//! likes.
//!
//! | On its way to the LCD, the value is | `'-'` | `'X'` |
//! |---|---|---|
//! | only copied | Becomes `'L'`, which is 0 and can be told apart at the pins | Stays, and fails the run if the LCD takes it |
//! | looked at by logic | Becomes `'0'`, and is reported when it is assigned | Stays, and is reported when it is assigned |
//!
//! A `'Z'` that logic looks at is treated as such an `'X'`, unless it is on a pin or a bus (`wires`).

use std::collections::{BTreeSet, HashSet};

use vhdl_lang::ast::token_range::WithTokenSpan;
use vhdl_lang::ast::{Expression, Literal, Mode};

use super::adaptation::Adaptation;
use super::faults::{CheckKind, WRITE_LEVELS};
use super::flow::{self, ObjectFlow, Passage};
use super::taps::{self, ArchitectureTaps};
use super::unit::{GhdlJob, UnitAdapter};
use super::wires::ResolvedWires;
use crate::frontend::vhdl::facts::{Assignment, StatementContext};
use crate::frontend::vhdl::hierarchy::Hierarchy;
use crate::frontend::vhdl::scope::{ObjectId, ObjectKind};
use crate::frontend::vhdl::syntax;
use crate::frontend::vhdl::syntax::Expr;
use crate::frontend::vhdl::types::Type;

/// The package in `tb/ghdl/fpga.vhd`.
const FPGA: &str = "work.lcdsim_fpga";

/// The nets through which the design speaks to the LCD.
#[derive(Default)]
pub struct LcdNets {
    /// Their paths from the top.
    pub paths: Vec<String>,
    /// Whether the wrapper can watch them for a `'-'` that the LCD takes.
    pub can_be_watched: bool,
}

/// What may affect the LCD.
pub(super) struct LcdCone {
    members: HashSet<ObjectId>,
    /// The members whose levels get to an operator or a condition on their way.
    inspected: HashSet<ObjectId>,
    /// The inspected members whose `'Z'` would get there unchanged, by way of no pin or bus.
    cannot_float: HashSet<ObjectId>,
    can_be_watched: bool,
}

impl LcdCone {
    pub(super) fn holds(&self, id: ObjectId) -> bool {
        self.members.contains(&id)
    }

    pub(super) fn inspects(&self, id: ObjectId) -> bool {
        self.inspected.contains(&id)
    }

    /// The levels that synthesis does not take literally in a value of `owner`.
    fn undefined_levels(&self, owner: ObjectId) -> &'static [u8] {
        if self.cannot_float.contains(&owner) {
            b"-XUWZ"
        } else {
            b"-XUW"
        }
    }

    pub(super) fn new(
        flow: &ObjectFlow,
        wires: &ResolvedWires,
        hierarchy: &Hierarchy<'_>,
        taps: &[ArchitectureTaps],
        lcd: &LcdNets,
    ) -> Self {
        let nets = lcd
            .paths
            .iter()
            .filter_map(|path| taps::find_net(taps, path).ok());
        let members = flow.upstream(nets.map(|net| net.id), |_| true);
        let feeds = members.iter().flat_map(|&id| flow.feeds_of(id));
        let operands: Vec<_> = feeds
            .filter(|feed| feed.passage == Passage::Logic)
            .map(|feed| feed.from)
            .collect();
        let mut steps = hierarchy
            .nodes
            .iter()
            .flat_map(|node| &node.body.assignments);
        let has_own_weak_level =
            steps.any(|step| step.object.kind.is_logic() && has_any(step.value, b"L"));
        let inner_operands = operands.iter().copied().filter(|&id| !wires.can_float(id));
        Self {
            cannot_float: flow.upstream(inner_operands, |feed| {
                feed.passage != Passage::Logic && !wires.can_float(feed.from)
            }),
            inspected: flow.upstream(operands, |_| true),
            members,
            can_be_watched: lcd.can_be_watched && !has_own_weak_level,
        }
    }
}

/// A value with undefined levels in it.
struct UndefinedValue<'f, 'a> {
    value: Expr<'a>,
    /// What takes the value.
    owner: ObjectId,
    origin: ValueOrigin<'f, 'a>,
}

#[derive(Clone, Copy)]
enum ValueOrigin<'f, 'a> {
    Assigned(&'f Assignment<'a>),
    Returned(&'f StatementContext<'a>),
    Constant,
    /// The whole of a register's first value, which is 0 on an FPGA.
    PowerOn,
}

impl<'p, 'a> UnitAdapter<'p, 'a> {
    pub(super) fn settle_undefined_values(&mut self, cone: &LcdCone) {
        let mut dashed = Vec::new();
        for found in self.undefined_values(cone) {
            let undefined = cone.undefined_levels(found.owner);
            let is_inverted = syntax::search(found.value, syntax::only_joins)
                .any(|part| matches!(part.item, Expression::Unary(..)));
            let reaches_lcd = cone.members.contains(&found.owner);
            let is_inspected = cone.inspected.contains(&found.owner) || reaches_lcd && is_inverted;
            let mut is_reported = false;
            for literal in syntax::literals(found.value) {
                let letters = syntax::letters(literal.item);
                if !letters.iter().any(|letter| undefined.contains(letter)) {
                    continue;
                }
                let has_dash = letters.contains(&b'-');
                if reaches_lcd && !is_inspected && letters.iter().any(|it| b"XUW".contains(it)) {
                    self.synthesis.sent_unknown = Some(self.text.location(literal.span));
                }
                let spelled = self.text.spelling(literal.span);
                let mut text = spelled.replace('-', "0");
                if matches!(found.origin, ValueOrigin::PowerOn) {
                    if is_inspected && !matches!(literal.item, Literal::BitString(_)) {
                        text = text.replace(|it| undefined.contains(&(it as u8)), "0");
                    }
                } else if is_inspected || reaches_lcd && has_dash && !cone.can_be_watched {
                    if !std::mem::replace(&mut is_reported, true)
                        && let Some(call) = self.report_when_taken(&literal, found.origin)
                    {
                        text = call;
                    }
                } else if reaches_lcd && has_dash {
                    // A netlist has no weak levels, and follows the `'-'` itself.
                    text = match self.job {
                        GhdlJob::Simulation => spelled.replace('-', "L"),
                        GhdlJob::Synthesis => spelled.clone(),
                    };
                    self.add_site(
                        self.text.location(literal.span),
                        spelled.clone(),
                        CheckKind::DontCareSent,
                    );
                }
                if text != spelled {
                    self.edits.replace(self.text.range(literal.span), text);
                }
                if has_dash {
                    dashed.push(literal.span);
                }
            }
        }
        if let Some(&first) = dashed.iter().min_by_key(|span| span.start_token) {
            let message = format!(
                "`{}` leaves bits to synthesis, which may choose 0 or 1. Each `-` was run as 0",
                self.text.spelling(first)
            );
            self.warn(self.text.location(first), message, WRITE_LEVELS);
        }
    }

    fn undefined_values(&self, cone: &LcdCone) -> Vec<UndefinedValue<'p, 'a>> {
        let facts = self.facts;
        let mut values = Vec::new();
        let mut add = |kind: &Type, value, owner, origin| {
            if has_only_levels_as_letters(kind) && has_any(value, cone.undefined_levels(owner)) {
                values.push(UndefinedValue {
                    value,
                    owner,
                    origin,
                });
            }
        };
        for step in &facts.assignments {
            let kind = step.context.scope.type_of(step.target.item);
            add(
                &kind,
                step.value,
                step.object.id,
                ValueOrigin::Assigned(step),
            );
        }
        // A constant or a result may be a pattern for `std_match`, which needs its dashes.
        let has_patterns = self.text.mentions(&["std_match", "?=", "?"]);
        for declared in &facts.declarations {
            let (Some(initial), Some(object)) = (declared.initial, declared.objects.first()) else {
                continue;
            };
            let mut letters = syntax::literals(initial).flat_map(|it| syntax::letters(it.item));
            let is_all_undefined =
                letters.all(|letter| cone.undefined_levels(object.id).contains(&letter));
            let is_input = object.class == ObjectKind::Port(Mode::In);
            if is_input || object.varies() && is_all_undefined {
                add(&declared.kind, initial, object.id, ValueOrigin::PowerOn);
            } else if !(has_patterns && has_any(initial, b"-")) {
                add(&declared.kind, initial, object.id, ValueOrigin::Constant);
            }
        }
        for result in &facts.results {
            if let Some(function) = facts.subprogram_at(result.item.span)
                && let Some(kind) = &function.result
                && !(has_patterns && has_any(result.item, b"-"))
            {
                add(
                    kind,
                    result.item,
                    flow::result_of(facts, function),
                    ValueOrigin::Returned(&result.context),
                );
            }
        }
        values
    }

    /// The text that has a literal's value and logs its use. Where there is none, the warning is
    /// given at once.
    fn report_when_taken(
        &mut self,
        literal: &WithTokenSpan<&Literal>,
        origin: ValueOrigin<'p, 'a>,
    ) -> Option<String> {
        let (location, spelled) = (
            self.text.location(literal.span),
            self.text.spelling(literal.span),
        );
        let letters = syntax::letters(literal.item);
        let can_hold_call = match literal.item {
            Literal::String(_) => letters.len() > 1,
            other => matches!(other, Literal::Character(_)),
        };
        let (context, overriders) = match origin {
            ValueOrigin::Assigned(step) if can_hold_call => (&step.context, self.overriders(step)),
            ValueOrigin::Returned(context) if can_hold_call => (context, Vec::new()),
            _ => {
                self.adaptations.push(Adaptation {
                    location,
                    message: format!("`{spelled}` may decide what the LCD is sent, and synthesis is free to make it 0 or 1"),
                    help: WRITE_LEVELS.into(),
                    uncertain: true,
                });
                return None;
            }
        };
        let site = self.add_site(location, spelled, CheckKind::UndefinedTaken);
        let mut levels: Vec<_> = letters
            .iter()
            .map(|&letter| format!("'{}'", char::from(letter)).replace('-', "0"))
            .collect();
        if self.job == GhdlJob::Synthesis {
            // A netlist notes the value where it gets through, so nothing needs to override it.
            let live = self.varying_false(self.text.range(literal.span).start);
            for (position, level) in levels.iter_mut().enumerate() {
                if position == 0 || level.contains(['X', 'U', 'W']) {
                    *level = format!("{FPGA}.undefined({level}, {site}, {live})");
                }
            }
            return Some(format!("({})", levels.join(", ")));
        }
        for later in &overriders {
            self.edits
                .insert(later.statement.start, format!("{FPGA}.override({site}); "));
        }
        let is_default = !overriders.is_empty();
        if is_default && let Some(process) = context.process {
            self.edits.insert(
                self.facts.processes[process].end,
                format!(" {FPGA}.confirm({site}); "),
            );
        }
        let unsettled = any_is_unknown(overriders.iter().map(|it| &it.context).chain([context]));
        levels[0] = format!(
            "{FPGA}.undefined({}, {site}, {unsettled}, {is_default})",
            levels[0]
        );
        Some(format!("({})", levels.join(", ")))
    }

    /// The later statements of a process that replace what `step` assigns.
    fn overriders(&self, step: &Assignment<'a>) -> Vec<&'p Assignment<'a>> {
        let facts = self.facts;
        let Some(process) = step.context.process else {
            return Vec::new();
        };
        if step.context.in_subprogram || facts.processes[process].sensitivity.is_none() {
            return Vec::new();
        }
        let target = self.text.spelling(step.target.span);
        let mut later: Vec<_> = facts.assignments_to(step.object.id).collect();
        later.retain(|it| {
            it.context.process == Some(process)
                && it.statement.start > step.statement.start
                && it.complete
                && self
                    .text
                    .spelling(it.target.span)
                    .eq_ignore_ascii_case(&target)
        });
        later.dedup_by_key(|it| it.statement.start);
        later
    }
}

/// A VHDL condition: whether any signal that leads to these statements is not yet 0 or 1.
fn any_is_unknown<'c, 'a: 'c>(contexts: impl Iterator<Item = &'c StatementContext<'a>>) -> String {
    let mut tests = BTreeSet::from(["false".to_owned()]);
    for read in contexts
        .flat_map(|it| &it.guards)
        .flat_map(|guard| &guard.test.reads)
    {
        let name = &read.object.name;
        match &read.object.kind {
            _ if read.object.part.is_some() => {}
            Type::Logic { .. } => {
                tests.insert(format!("ieee.std_logic_1164.is_x({name})"));
            }
            Type::Array(array)
                if matches!(array.element, Type::Logic { .. }) && array.by_integer == [true] =>
            {
                tests.insert(format!(
                    "ieee.std_logic_1164.is_x(ieee.std_logic_1164.std_logic_vector({name}))"
                ));
            }
            _ => {}
        }
    }
    Vec::from_iter(tests).join(" or ")
}

/// Whether every letter in a value of the type is a level, and none is text.
pub(super) fn has_only_levels_as_letters(kind: &Type) -> bool {
    let may_be_text = |scalar: &Type| match scalar {
        Type::Enumeration { literals, .. } => {
            literals.is_empty() || literals.iter().any(String::is_empty)
        }
        other => matches!(other, Type::Other),
    };
    !kind.any_scalar(&may_be_text)
}

pub(super) fn has_any(value: Expr<'_>, levels: &[u8]) -> bool {
    syntax::literals(value).any(|it| {
        syntax::letters(it.item)
            .iter()
            .any(|letter| levels.contains(letter))
    })
}
