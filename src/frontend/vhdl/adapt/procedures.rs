//! Procedures outside any process that assign a signal by its own name. FPGA tools inline them, where VHDL wants the
//! signal to be a parameter. So it is made one, in the procedure and in each call.

use std::collections::BTreeMap;

use vhdl_lang::HasTokenSpan;
use vhdl_lang::ast::{AnyDesignUnit, AnyPrimaryUnit, AnySecondaryUnit, CallOrIndexed};

use super::bounds::span_of;
use super::{Adaptation, Adapted};
use crate::frontend::vhdl::facts::{Declaration, Facts, Procedure};
use crate::frontend::vhdl::scope::{Object, ObjectId};
use crate::frontend::vhdl::syntax;

/// The signals that each procedure assigns, itself or through its calls.
type Assigned<'f> = BTreeMap<Key, BTreeMap<ObjectId, &'f Object>>;
/// A procedure's name, and that of its entity unless it is in a package.
type Key = (String, Option<String>);

impl Adapted {
    pub(super) fn pass_signals_to_procedures(&mut self, units: &[Facts<'_>]) {
        let assigned = assigned(units);
        for facts in units {
            for procedure in &facts.procedures {
                if let Some(signals) = assigned.get(&key(facts, &procedure.key)) {
                    self.declare_parameters(
                        units,
                        facts,
                        procedure,
                        signals.values().copied().collect(),
                    );
                }
            }
            self.complete_calls(facts, &assigned);
            self.adaptations.extend(first_direct_assignment(facts));
        }
    }

    fn declare_parameters(
        &mut self,
        units: &[Facts<'_>],
        facts: &Facts<'_>,
        procedure: &Procedure<'_>,
        signals: Vec<&Object>,
    ) {
        let (text, specification) = (facts.text, procedure.specification);
        let parameters = signals
            .iter()
            .filter_map(|signal| self.parameter(units, signal))
            .collect::<Vec<_>>()
            .join("; ");
        let Some(edits) = self.edits(text.file.id) else {
            return;
        };
        let name = specification.designator.tree.token;
        match &specification.parameter_list {
            Some(list) => edits.insert(text.range(list.span()).end - 1, format!("; {parameters}")),
            None => edits.insert(text.range(name).end, format!(" ({parameters})")),
        }
        let mut own: Vec<_> = facts
            .assignments
            .iter()
            .filter(|step| procedure.holds(step.statement.start))
            .collect();
        own.dedup_by_key(|step| step.statement.start);
        for step in own.iter().filter(|step| step.object.is_signal()) {
            if text
                .spelling(step.target.span.start_token)
                .eq_ignore_ascii_case(&step.object.name)
            {
                edits.replace(
                    text.range(step.target.span.start_token),
                    formal(&step.object),
                );
            }
        }
    }

    fn parameter(&self, units: &[Facts<'_>], signal: &Object) -> Option<String> {
        units.iter().find_map(|facts| {
            let declares = |declared: &&Declaration<'_>| {
                declared.objects.iter().any(|object| object.id == signal.id)
            };
            let span = span_of(facts.declarations.iter().find(declares)?.subtype);
            let subtype = self
                .subtype(facts.text.file.id, facts.text.range(span))
                .replace('\n', " ");
            Some(format!("signal {} : out {subtype}", formal(signal)))
        })
    }

    fn complete_calls(&mut self, facts: &Facts<'_>, assigned: &Assigned<'_>) {
        let Some(edits) = self.edits(facts.text.file.id) else {
            return;
        };
        for call in &facts.calls {
            let Some(signals) = callee(facts, &call.item).and_then(|key| assigned.get(&key)) else {
                continue;
            };
            let range = facts.text.range(call.span);
            let is_inner = facts
                .procedures
                .iter()
                .any(|procedure| procedure.holds(range.start));
            let actual = |signal: &Object| {
                if is_inner {
                    formal(signal)
                } else {
                    signal.name.clone()
                }
            };
            let pairs = signals
                .values()
                .map(|signal| format!("{} => {}", formal(signal), actual(signal)));
            let pairs = pairs.collect::<Vec<_>>().join(", ");
            match call.item.parameters.items.is_empty() {
                true => edits.insert(
                    facts.text.range(call.item.name.span).end,
                    format!(" ({pairs})"),
                ),
                false => edits.insert(range.end - 1, format!(", {pairs}")),
            }
        }
    }
}

fn first_direct_assignment(facts: &Facts<'_>) -> Option<Adaptation> {
    let in_procedure = |offset| {
        facts
            .procedures
            .iter()
            .any(|procedure| procedure.holds(offset))
    };
    let first = facts
        .assignments
        .iter()
        .find(|step| step.object.is_signal() && in_procedure(step.statement.start))?;
    Some(Adaptation {
        place: facts.text.place(first.target.span),
        message: format!(
            "a procedure outside any process assigns `{}`, which VHDL allows only through a parameter. It was run as FPGA \
             tools read it",
            first.object.name
        ),
        help: "add a `signal` parameter, or declare the procedure inside the process that calls it"
            .into(),
        uncertain: false,
    })
}

fn key(facts: &Facts<'_>, name: &str) -> Key {
    let in_package = matches!(
        facts.text.unit,
        AnyDesignUnit::Primary(AnyPrimaryUnit::Package(_))
            | AnyDesignUnit::Secondary(AnySecondaryUnit::PackageBody(_))
    );
    (name.into(), (!in_package).then(|| facts.text.key()))
}

fn callee(facts: &Facts<'_>, call: &CallOrIndexed) -> Option<Key> {
    let name = syntax::last_word(&call.name.item)?;
    let is_own = facts
        .procedures
        .iter()
        .any(|procedure| procedure.key == name);
    Some(if is_own {
        key(facts, &name)
    } else {
        (name, None)
    })
}

fn formal(signal: &Object) -> String {
    format!("lcdsim_to_{}", signal.name)
}

fn assigned<'f>(units: &'f [Facts<'_>]) -> Assigned<'f> {
    let procedures = || {
        units.iter().flat_map(|facts| {
            facts
                .procedures
                .iter()
                .map(move |procedure| (facts, procedure))
        })
    };
    let mut assigned = Assigned::new();
    // Each round follows one more level of calls.
    for _ in procedures() {
        for (facts, procedure) in procedures() {
            let own = facts
                .assignments
                .iter()
                .filter(|step| procedure.holds(step.statement.start));
            let own = own
                .map(|step| &*step.object)
                .filter(|object| object.is_signal());
            let calls = facts
                .calls
                .iter()
                .filter(|call| procedure.holds(facts.text.range(call.span).start));
            let called = calls.filter_map(|call| assigned.get(&callee(facts, &call.item)?));
            let signals: Vec<&Object> = own
                .chain(called.flat_map(|signals| signals.values().copied()))
                .collect();
            for signal in signals {
                assigned
                    .entry(key(facts, &procedure.key))
                    .or_default()
                    .insert(signal.id, signal);
            }
        }
    }
    assigned
}
