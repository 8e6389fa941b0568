//! Workarounds for constructs that GHDL's synthesis loses and FPGA tools keep.

use vhdl_lang::ast::Mode;

use super::unit::UnitAdapter;
use crate::frontend::vhdl::hierarchy::{Hierarchy, Node};
use crate::frontend::vhdl::scope::{Declared, Object, ObjectKind};
use crate::frontend::vhdl::syntax;

impl UnitAdapter<'_, '_> {
    /// Assigns its default to each output that has one and no driver. GHDL would let such an output
    /// float.
    pub(super) fn drive_defaults(&mut self, node: &Node<'_>) {
        let passed_on = node.body.passed_on();
        for declaration in &node.entity.declarations {
            let Some(initial) = declaration.initial else {
                continue;
            };
            let default = node.entity.text.spelling(initial.span);
            for port in &declaration.objects {
                let is_output = matches!(
                    port.class,
                    ObjectKind::Port(Mode::Out | Mode::Buffer | Mode::InOut)
                );
                if is_output
                    && node.body.assignments_to(port.id).next().is_none()
                    && !passed_on.contains(&port.id)
                {
                    self.edits.insert(
                        self.text.architecture_end(),
                        format!("{} <= {default}; ", port.name),
                    );
                }
            }
        }
    }

    /// Makes each possible latch a loop through a second signal, which GHDL keeps. It refuses a
    /// plain latch on a signal, or with `--latches` makes it X.
    pub(super) fn make_latches_explicit(&mut self) {
        let facts = self.facts;
        let passed_on = facts.passed_on();
        for declaration in facts
            .declarations
            .iter()
            .filter(|declared| declared.outermost)
        {
            let Some(room) = declaration.room else {
                continue;
            };
            for signal in &declaration.objects {
                if signal.class != ObjectKind::Signal || passed_on.contains(&signal.id) {
                    continue;
                }
                let Some(process) = self.only_unclocked_driver(signal) else {
                    continue;
                };
                let name = &signal.name;
                let kept = format!("lcdsim_kept_{name}");
                let subtype = self
                    .text
                    .spelling(syntax::subtype_span(declaration.subtype));
                let process_start = facts.processes[process].begin.end;
                self.edits
                    .insert(room, format!("signal {kept} : {subtype}; "));
                self.edits
                    .insert(process_start, format!(" {name} <= {kept};"));
                self.edits
                    .insert(self.text.architecture_end(), format!("{kept} <= {name}; "));
            }
        }
    }

    /// GHDL leaves the inouts of a component unconnected, so the entity is instantiated where that
    /// means the same.
    pub(super) fn bypass_components(&mut self, hierarchy: &Hierarchy<'_>) {
        if !self.facts.bindings.is_empty() {
            return;
        }
        for instance in &self.facts.instances {
            let Some(Declared::Component(component)) =
                instance.context.scope.meaning(&instance.name.item)
            else {
                continue;
            };
            let key = self.facts.entity_key(instance);
            let Some(child) = hierarchy.first_node_of(&key) else {
                continue;
            };
            let ports: Vec<_> = child
                .entity
                .objects()
                .filter(|port| port.is_signal())
                .collect();
            let has_inout = ports
                .iter()
                .any(|port| port.class == ObjectKind::Port(Mode::InOut));
            let has_same_ports = ports
                .iter()
                .map(|port| port.name.to_lowercase())
                .eq(component.ports.iter().cloned());
            if has_inout && has_same_ports && component.generics.is_empty() {
                self.edits.replace(
                    instance.range.start..self.text.range(instance.name.span).end,
                    format!("entity work.{key}"),
                );
            }
        }
    }

    /// The process that drives `signal`, if it is the only driver, has a sensitivity list, and
    /// tests no clock edge.
    fn only_unclocked_driver(&self, signal: &Object) -> Option<usize> {
        let facts = self.facts;
        let mut contexts = facts
            .assignments_to(signal.id)
            .map(|step| &step.context)
            .peekable();
        let process = contexts.peek()?.process?;
        let has_edge = facts
            .tests
            .iter()
            .any(|step| step.context.process == Some(process) && step.item.edge.is_some());
        let is_alone =
            contexts.all(|context| context.process == Some(process) && !context.repeated);
        let has_list = facts.processes[process].sensitivity.is_some();
        if is_alone && has_list && !has_edge {
            Some(process)
        } else {
            None
        }
    }
}
