//! Sensitivity lists, which a simulator obeys and synthesis ignores.

use vhdl_lang::ast::SensitivityList;

use super::{Adaptation, Pass};
use crate::error::list;
use crate::frontend::vhdl::facts::{Assignment, Context, Process};
use crate::frontend::vhdl::scope::{Class, Object, Read};

impl Pass<'_, '_> {
    pub(super) fn sensitivity_lists(&mut self) {
        for (number, process) in self.facts.processes.iter().enumerate() {
            self.complete(number, process);
        }
    }

    fn complete(&mut self, number: usize, process: &Process<'_>) {
        let facts = self.facts;
        let Some(sensitivity) = process.sensitivity else {
            return;
        };
        let SensitivityList::Names(listed) = &sensitivity.item else {
            return;
        };
        let Some(last) = listed.last() else { return };
        let unclocked = |context: &Context<'_>| {
            context.process == Some(number) && !context.is_clocked() && !context.in_subprogram
        };
        let in_values = facts
            .assignments
            .iter()
            .filter(|step| unclocked(&step.context) && !step.only_holds())
            .flat_map(|step| &step.reads);
        let in_tests = facts
            .tests
            .iter()
            .filter(|step| unclocked(&step.context) && step.item.edge.is_none())
            .flat_map(|step| &step.item.reads);
        let in_calls = facts
            .other_values
            .iter()
            .filter(|step| unclocked(&step.context))
            .flat_map(|step| step.context.scope.reads(step.item));
        let reads: Vec<Read> = in_values
            .chain(in_tests)
            .cloned()
            .chain(in_calls.filter(|read| !is_output(&read.object)))
            .collect();

        let is_listed = |read: &Read| {
            listed.iter().any(|name| {
                let whole = process
                    .scope
                    .meaning(&name.item)
                    .and(process.scope.object(name.as_ref()));
                whole.is_some_and(|object| object.id == read.object.id)
                    || self
                        .text
                        .spelling(name.span)
                        .eq_ignore_ascii_case(&self.text.spelling(read.span))
            })
        };
        let passed_on = facts.passed_on();
        let changes = |object: &Object| {
            let is_own = facts.objects().any(|own| own.id == object.id);
            !is_own
                || passed_on.contains(&object.id)
                || facts.assignments_to(object.id).next().is_some()
        };
        let mut missing: Vec<&Object> = reads
            .iter()
            .filter(|read| !is_listed(read))
            .map(|read| &*read.object)
            .collect();
        missing.sort_by_key(|object| object.id);
        missing.dedup_by_key(|object| object.id);
        // A loop through gates alone would never settle once the process woke for it.
        let loops = |object: &&&Object| {
            !facts.is_scratch(object)
                && facts
                    .depends_on_itself(object.id, |step: &Assignment<'_>| unclocked(&step.context))
        };
        let place = self.text.place(sensitivity.span);
        if let Some(object) = missing
            .iter()
            .filter(|object| object.is_signal() || counts_up(self, object, number))
            .find(loops)
        {
            let message = format!(
                "`{}` depends on itself in this process with no clock edge between. It was run by its sensitivity list, \
                 which an FPGA ignores",
                object.name
            );
            let help = "put the statements under `if rising_edge(clk)`".into();
            return self.adaptations.push(Adaptation {
                place,
                message,
                help,
                uncertain: true,
            });
        }
        let names: Vec<&str> = missing
            .iter()
            .filter(|object| object.is_signal() && changes(object))
            .map(|object| &*object.name)
            .collect();
        if !names.is_empty() {
            self.edits.insert(
                self.text.range(last.span).end,
                format!(", {}", names.join(", ")),
            );
            let quoted = list(names.iter().map(|name| format!("`{name}`")));
            let message = format!(
                "the sensitivity list lacks {quoted}. An FPGA ignores the list, so it was completed"
            );
            self.tell(
                place,
                message,
                "list every signal that the process reads outside a clock edge",
            );
        }
    }
}

/// Whether the process computes a variable from its own value, as against merely choosing by it.
fn counts_up(pass: &Pass<'_, '_>, variable: &Object, process: usize) -> bool {
    let mut assignments = pass
        .facts
        .assignments_to(variable.id)
        .filter(|step| step.context.process == Some(process));
    assignments.any(|step| step.reads.iter().any(|read| read.object.id == variable.id))
}

fn is_output(object: &Object) -> bool {
    object.class == Class::Port(vhdl_lang::ast::Mode::Out)
}
