//! Makes `'H'` and `'L'` the 1 and 0 that they are on an FPGA. Beside other drivers they model a
//! resistor, which no tool builds, so there they stay and get a warning.

use std::collections::{BTreeMap, HashSet};

use vhdl_lang::TokenSpan;

use super::adaptation::Adaptation;
use super::flow::{self, Feed, ObjectFlow, Passage};
use super::metavalues;
use super::values::{LcdCone, has_any, has_only_levels_as_letters};
use super::wires::ResolvedWires;
use crate::frontend::vhdl::facts::Facts;
use crate::frontend::vhdl::hierarchy::Hierarchy;
use crate::frontend::vhdl::scope::ObjectId;
use crate::frontend::vhdl::syntax;
use crate::frontend::vhdl::syntax::Expr;
use crate::frontend::vhdl::types::Type;

const WEAK: &[u8] = b"HL";

#[derive(Default)]
pub(super) struct WeakLevels {
    /// From the file and the start of a literal, to its end and its new text.
    pub replacements: BTreeMap<ObjectId, (usize, String)>,
    pub warning: Option<Adaptation>,
}

impl WeakLevels {
    /// `units` are those in the FPGA, and the packages.
    pub(super) fn find(
        units: &[&Facts<'_>],
        hierarchy: &Hierarchy<'_>,
        flow: &ObjectFlow,
        wires: &ResolvedWires,
        cone: &LcdCone,
    ) -> Self {
        let on_bus = flow.upstream(wires.buses.iter().copied(), keeps_level);
        // A package's constant may be a testbench's pull-up.
        let outside = wires.outside.iter().copied();
        let used_outside = flow.upstream(outside, |feed| feed.passage == Passage::Copy);
        let mut found = Self::default();
        for &facts in units {
            for (owner, value) in weak_values(facts, hierarchy) {
                if !on_bus.contains(&owner) {
                    if !used_outside.contains(&owner) {
                        found.strengthen(facts, value);
                    }
                } else if cone.inspects(owner) && found.warning.is_none() {
                    found.warning = Some(pull_warning(facts, value.span));
                }
            }
            found.strengthen_patterns(facts, flow, wires);
        }
        found
    }

    /// Changes what a value is compared with, unless that value may still be weak.
    fn strengthen_patterns(&mut self, facts: &Facts<'_>, flow: &ObjectFlow, wires: &ResolvedWires) {
        for (value, context) in facts.expressions() {
            let pairs = metavalues::compared_pairs(facts, value);
            for &(tested, pattern) in &pairs {
                if !has_any(pattern, WEAK) || !metavalues::is_varying_logic(tested, &context.scope)
                {
                    continue;
                }
                let reads = context.scope.reads(tested);
                let sources: HashSet<_> =
                    flow.upstream(reads.iter().map(|it| it.object.id), keeps_level);
                // `when '1' | 'H'` must not get one choice twice.
                let strong = strong_spelling(facts, pattern.span);
                let is_listed = pairs.iter().any(|(other, choice)| {
                    other.span == tested.span
                        && choice.span != pattern.span
                        && strong_spelling(facts, choice.span) == strong
                });
                if !is_listed
                    && sources.is_disjoint(&wires.buses)
                    && sources.is_disjoint(&wires.outside)
                {
                    self.strengthen(facts, pattern);
                }
            }
        }
    }

    fn strengthen(&mut self, facts: &Facts<'_>, value: Expr<'_>) {
        for literal in syntax::literals(value) {
            if syntax::letters(literal.item)
                .iter()
                .any(|it| WEAK.contains(it))
            {
                let end = facts.text.range(literal.span).end;
                let text = strong_spelling(facts, literal.span);
                self.replacements
                    .insert(flow::vertex_at(facts, literal.span), (end, text));
            }
        }
    }
}

fn keeps_level(feed: &Feed) -> bool {
    feed.passage != Passage::Logic
}

fn strong_spelling(facts: &Facts<'_>, span: TokenSpan) -> String {
    facts
        .text
        .spelling(span)
        .replace('H', "1")
        .replace('L', "0")
}

/// Each value that has a weak level in it, with what takes it.
fn weak_values<'a>(facts: &Facts<'a>, hierarchy: &Hierarchy<'_>) -> Vec<(ObjectId, Expr<'a>)> {
    let mut values = Vec::new();
    let mut add = |kind: &Type, owner, value| {
        if has_any(value, WEAK) && has_only_levels_as_letters(kind) {
            values.push((owner, value));
        }
    };
    for step in facts
        .assignments
        .iter()
        .filter(|it| !it.context.not_generated)
    {
        let kind = step.context.scope.type_of(step.target.item);
        add(&kind, step.object.id, step.value);
    }
    for declared in &facts.declarations {
        if let (Some(initial), Some(object)) = (declared.initial, declared.objects.first()) {
            add(&declared.kind, object.id, initial);
        }
    }
    for result in &facts.results {
        if let Some(function) = facts.subprogram_at(result.item.span)
            && let Some(kind) = &function.result
        {
            add(kind, flow::result_of(facts, function), result.item);
        }
    }
    for instance in &facts.instances {
        for (port, actual) in flow::connections(facts, instance, hierarchy) {
            add(&port.kind, port.id, actual);
        }
    }
    values
}

fn pull_warning(facts: &Facts<'_>, span: TokenSpan) -> Adaptation {
    Adaptation {
        location: facts.text.location(span),
        message: format!(
            "`{}` is a weak level beside other drivers, and logic reads that signal. It was run as it is \
             written; synthesis builds no resistor from it, and may take it as a second driver",
            facts.text.spelling(span)
        ),
        help: "choose the idle level with `when ... else`, or give a pin its pull-up in the constraints".into(),
        uncertain: true,
    }
}
