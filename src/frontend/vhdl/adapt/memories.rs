//! Warns of an array signal that a loop steps through in one clocked process, and that is assigned
//! outside that process too. The loop's process drives every element, so their values clash as `X`.

use super::adaptation::Adaptation;
use super::unit::UnitAdapter;
use super::values::LcdCone;
use crate::frontend::vhdl::facts::Assignment;
use crate::frontend::vhdl::syntax;

impl UnitAdapter<'_, '_> {
    pub(super) fn warn_of_shared_arrays(&mut self, cone: &LcdCone) {
        let facts = self.facts;
        for step in facts.assignments.iter().filter(|it| is_driver(it)) {
            let id = step.object.id;
            if !(step.context.is_clocked() && cone.holds(id) && is_counted(step)) {
                continue;
            }
            let mut all = facts.assignments_to(id);
            if all.any(|it| is_driver(it) && it.context.process != step.context.process) {
                self.adaptations.push(Adaptation {
                    location: self.text.location(step.target.span),
                    message: format!(
                        "this loop drives all of `{}`, which is also assigned outside this process. FPGA \
                         tools may refuse that, or build something else. It was run as it is written",
                        step.object.name
                    ),
                    help: "assign the array in one process".into(),
                    uncertain: true,
                });
                return;
            }
        }
    }
}

/// Whether the assignment is surely built, and is no tri-state buffer.
fn is_driver(step: &Assignment<'_>) -> bool {
    let context = &step.context;
    let may_be_absent = context.not_generated || context.perhaps_generated || context.in_subprogram;
    step.object.is_signal() && !may_be_absent && !syntax::has_z(step.value)
}

/// Whether the target's first index reads the counter of a `for` loop.
fn is_counted(step: &Assignment<'_>) -> bool {
    let context = &step.context;
    let mut name = step.target;
    while let Some(prefix) = syntax::prefix(name.item) {
        if context.scope.meaning(prefix.item).is_some() {
            let indices = syntax::arguments(name.item).into_iter();
            let names = indices.flat_map(syntax::names);
            let mut objects = names.filter_map(|it| context.scope.object(it));
            return step.object.part.is_none()
                && objects.any(|it| context.counters.contains(&it.id));
        }
        name = prefix;
    }
    false
}
