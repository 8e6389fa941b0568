//! Completes sensitivity lists, which a simulator obeys and synthesis ignores.

use vhdl_lang::ast::token_range::WithTokenSpan;
use vhdl_lang::ast::{Mode, Name, SensitivityList};

use super::adaptation::Adaptation;
use super::unit::UnitAdapter;
use crate::error::list;
use crate::frontend::vhdl::facts::{Facts, ProcessFacts, StatementContext};
use crate::frontend::vhdl::scope::{Object, ObjectKind, Read};

impl UnitAdapter<'_, '_> {
    pub(super) fn complete_sensitivity_lists(&mut self) {
        for (number, process) in self.facts.processes.iter().enumerate() {
            self.complete_list(number, process);
        }
    }

    fn complete_list(&mut self, number: usize, process: &ProcessFacts<'_>) {
        let facts = self.facts;
        let Some(sensitivity) = process.sensitivity else {
            return;
        };
        let SensitivityList::Names(listed) = &sensitivity.item else {
            return;
        };
        let Some(last) = listed.last() else { return };
        let location = self.text.location(sensitivity.span);

        let mut missing = Vec::new();
        for read in unclocked_reads(facts, number) {
            if !listed.iter().any(|name| self.covers(name, &read, process)) {
                missing.push(read.object);
            }
        }
        missing.sort_by_key(|object| object.id);
        missing.dedup_by_key(|object| object.id);

        // A combinational loop would never settle once the process woke for it.
        if let Some(object) = missing
            .iter()
            .find(|object| is_in_loop(facts, object, number))
        {
            let message = format!(
                "`{}` depends on itself in this process with no clock edge between. It was run by \
                 its sensitivity list, which an FPGA ignores",
                object.name
            );
            self.adaptations.push(Adaptation {
                location,
                message,
                help: "put the statements under `if rising_edge(clk)`".into(),
                uncertain: true,
            });
            return;
        }

        let passed_on = facts.passed_on();
        let mut names = Vec::new();
        for signal in missing.iter().filter(|object| object.is_signal()) {
            let is_own = facts.objects().any(|own| own.id == signal.id);
            let is_assigned = facts.assignments_to(signal.id).next().is_some();
            let can_change = !is_own || is_assigned || passed_on.contains(&signal.id);
            if can_change {
                names.push(signal.name.as_str());
            }
        }
        if names.is_empty() {
            return;
        }
        self.edits.insert(
            self.text.range(last.span).end,
            format!(", {}", names.join(", ")),
        );
        let quoted = list(names.iter().map(|name| format!("`{name}`")));
        let message = format!(
            "the sensitivity list lacks {quoted}. An FPGA ignores the list, so it was completed"
        );
        self.warn(
            location,
            message,
            "list every signal that the process reads outside a clock edge",
        );
    }

    /// Whether a name in a sensitivity list is the whole object that `read` reads, or exactly the
    /// same part.
    fn covers(&self, name: &WithTokenSpan<Name>, read: &Read, process: &ProcessFacts<'_>) -> bool {
        if process.scope.meaning(&name.item).is_some()
            && let Some(object) = process.scope.object(name.as_ref())
            && object.id == read.object.id
        {
            return true;
        }
        self.text
            .spelling(name.span)
            .eq_ignore_ascii_case(&self.text.spelling(read.span))
    }
}

/// Whether `context` is in the given process and under no clock edge.
fn is_unclocked(context: &StatementContext<'_>, process: usize) -> bool {
    context.process == Some(process) && !context.is_clocked() && !context.in_subprogram
}

/// What a process reads outside its clock edges.
fn unclocked_reads(facts: &Facts<'_>, process: usize) -> Vec<Read> {
    let mut reads = Vec::new();
    for assignment in &facts.assignments {
        if is_unclocked(&assignment.context, process) && !assignment.only_holds() {
            reads.extend_from_slice(&assignment.reads);
        }
    }
    for test in &facts.tests {
        if is_unclocked(&test.context, process) && test.item.edge.is_none() {
            reads.extend_from_slice(&test.item.reads);
        }
    }
    for value in &facts.other_values {
        if is_unclocked(&value.context, process) {
            let passed = value.context.scope.reads(value.item).into_iter();
            reads.extend(passed.filter(|read| read.object.class != ObjectKind::Port(Mode::Out)));
        }
    }
    reads
}

/// Whether `object` depends on itself in a process with no clock edge between.
fn is_in_loop(facts: &Facts<'_>, object: &Object, process: usize) -> bool {
    (object.is_signal() || is_computed_from_itself(facts, object, process))
        && !facts.is_scratch(object)
        && facts.depends_on_itself(object.id, |step| is_unclocked(&step.context, process))
}

/// Whether the process computes a variable from its own value, rather than only branching on it.
fn is_computed_from_itself(facts: &Facts<'_>, variable: &Object, process: usize) -> bool {
    facts.assignments_to(variable.id).any(|step| {
        step.context.process == Some(process)
            && step.reads.iter().any(|read| read.object.id == variable.id)
    })
}
