//! Procedures outside any process that assign a signal directly. FPGA tools inline them, but VHDL
//! requires the signal to be a parameter. So the parameter is added, to the procedure and to each
//! call.

use std::collections::BTreeMap;

use vhdl_lang::HasTokenSpan;
use vhdl_lang::ast::{AnyDesignUnit, AnyPrimaryUnit, AnySecondaryUnit, CallOrIndexed};

use super::adaptation::Adaptation;
use super::adapted::Adapted;
use crate::frontend::vhdl::facts::{Facts, Procedure};
use crate::frontend::vhdl::scope::{Object, ObjectId};
use crate::frontend::vhdl::syntax;

/// The signals that each procedure assigns, itself or through its calls.
type AssignedSignals<'f> = BTreeMap<ProcedureKey, BTreeMap<ObjectId, &'f Object>>;
/// A procedure's name, and that of its entity unless it is in a package.
type ProcedureKey = (String, Option<String>);

impl Adapted {
    pub(super) fn pass_signals_to_procedures(&mut self, units: &[Facts<'_>]) {
        let assigned = assigned_signals(units);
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
        let text = facts.text;
        let specification = procedure.specification;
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

    /// The declaration of the parameter through which a procedure assigns `signal`.
    fn parameter(&self, units: &[Facts<'_>], signal: &Object) -> Option<String> {
        for facts in units {
            for declaration in &facts.declarations {
                if declaration
                    .objects
                    .iter()
                    .any(|object| object.id == signal.id)
                {
                    let range = facts.text.range(syntax::subtype_span(declaration.subtype));
                    let subtype = self.subtype(facts.text.file.id, range).replace('\n', " ");
                    return Some(format!("signal {} : out {subtype}", formal(signal)));
                }
            }
        }
        None
    }

    fn complete_calls(&mut self, facts: &Facts<'_>, assigned: &AssignedSignals<'_>) {
        let Some(edits) = self.edits(facts.text.file.id) else {
            return;
        };
        for call in &facts.calls {
            let Some(signals) = assigned_by_call(facts, &call.item, assigned) else {
                continue;
            };
            let range = facts.text.range(call.span);
            let mut pairs = Vec::new();
            for signal in signals.values() {
                // A procedure that calls another passes its own parameter on.
                let actual = if is_in_procedure(facts, range.start) {
                    formal(signal)
                } else {
                    signal.name.clone()
                };
                pairs.push(format!("{} => {actual}", formal(signal)));
            }
            let pairs = pairs.join(", ");
            if call.item.parameters.items.is_empty() {
                edits.insert(
                    facts.text.range(call.item.name.span).end,
                    format!(" ({pairs})"),
                );
            } else {
                edits.insert(range.end - 1, format!(", {pairs}"));
            }
        }
    }
}

fn first_direct_assignment(facts: &Facts<'_>) -> Option<Adaptation> {
    let first = facts
        .assignments
        .iter()
        .find(|step| step.object.is_signal() && is_in_procedure(facts, step.statement.start))?;
    Some(Adaptation {
        location: facts.text.location(first.target.span),
        message: format!(
            "a procedure outside any process assigns `{}`, which VHDL allows only through a \
             parameter. It was run as FPGA \
             tools read it",
            first.object.name
        ),
        help: "add a `signal` parameter, or declare the procedure inside the process that calls it"
            .into(),
        uncertain: false,
    })
}

fn key(facts: &Facts<'_>, name: &str) -> ProcedureKey {
    let in_package = matches!(
        facts.text.unit,
        AnyDesignUnit::Primary(AnyPrimaryUnit::Package(_))
            | AnyDesignUnit::Secondary(AnySecondaryUnit::PackageBody(_))
    );
    let entity = if in_package {
        None
    } else {
        Some(facts.text.key())
    };
    (name.into(), entity)
}

fn is_in_procedure(facts: &Facts<'_>, offset: usize) -> bool {
    facts
        .procedures
        .iter()
        .any(|procedure| procedure.holds(offset))
}

/// The signals that the called procedure assigns.
fn assigned_by_call<'s, 'f>(
    facts: &Facts<'_>,
    call: &CallOrIndexed,
    assigned: &'s AssignedSignals<'f>,
) -> Option<&'s BTreeMap<ObjectId, &'f Object>> {
    let name = syntax::last_word(&call.name.item)?;
    let is_own = facts
        .procedures
        .iter()
        .any(|procedure| procedure.key == name);
    let callee = if is_own {
        key(facts, &name)
    } else {
        (name, None)
    };
    assigned.get(&callee)
}

/// The name of the parameter that is added for `signal`.
fn formal(signal: &Object) -> String {
    format!("lcdsim_to_{}", signal.name)
}

fn assigned_signals<'f>(units: &'f [Facts<'_>]) -> AssignedSignals<'f> {
    let procedure_count = units.iter().map(|facts| facts.procedures.len()).sum();
    let mut assigned = AssignedSignals::new();
    // Each round follows one more level of calls.
    for _ in 0..procedure_count {
        for facts in units {
            for procedure in &facts.procedures {
                add_assigned_signals(facts, procedure, &mut assigned);
            }
        }
    }
    assigned
}

/// Adds the signals that a procedure assigns itself, and those known so far for the procedures that
/// it calls.
fn add_assigned_signals<'f>(
    facts: &'f Facts<'_>,
    procedure: &Procedure<'_>,
    assigned: &mut AssignedSignals<'f>,
) {
    let mut signals: Vec<&Object> = Vec::new();
    for assignment in &facts.assignments {
        if procedure.holds(assignment.statement.start) && assignment.object.is_signal() {
            signals.push(&assignment.object);
        }
    }
    for call in &facts.calls {
        if procedure.holds(facts.text.range(call.span).start)
            && let Some(called) = assigned_by_call(facts, &call.item, assigned)
        {
            signals.extend(called.values());
        }
    }
    for signal in signals {
        assigned
            .entry(key(facts, &procedure.key))
            .or_default()
            .insert(signal.id, signal);
    }
}
