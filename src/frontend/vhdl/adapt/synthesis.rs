//! What GHDL's synthesis loses and FPGA tools keep.

use vhdl_lang::ast::Mode;

use super::bounds::span_of;
use super::{Pass, taps};
use crate::frontend::vhdl::hierarchy::{Hierarchy, Node};
use crate::frontend::vhdl::scope::{Class, Meaning, Object};

impl Pass<'_, '_> {
    /// GHDL lets an output float that has a default and no driver.
    pub(super) fn drive_defaults(&mut self, node: &Node<'_>) {
        let passed_on = node.body.passed_on();
        let is_idle = |port: &Object| {
            matches!(
                port.class,
                Class::Port(Mode::Out | Mode::Buffer | Mode::InOut)
            ) && node.body.assignments_to(port.id).next().is_none()
                && !passed_on.contains(&port.id)
        };
        for declaration in &node.entity.declarations {
            let Some(default) = declaration
                .initial
                .map(|value| node.entity.text.spelling(value.span))
            else {
                continue;
            };
            for port in declaration.objects.iter().filter(|port| is_idle(port)) {
                self.edits.insert(
                    taps::end_of(self.text),
                    format!("{} <= {default}; ", port.name),
                );
            }
        }
    }

    /// GHDL refuses a latch on a signal, or with `--latches` makes it X. It keeps one that loops through a second signal.
    pub(super) fn spell_out_latches(&mut self) {
        let (facts, passed_on) = (self.facts, self.facts.passed_on());
        for declaration in facts
            .declarations
            .iter()
            .filter(|declared| declared.outermost)
        {
            for signal in declaration
                .objects
                .iter()
                .filter(|object| object.class == Class::Signal)
            {
                let process = self
                    .only_unclocked_driver(signal)
                    .filter(|_| !passed_on.contains(&signal.id));
                let Some((process, room)) = process.zip(declaration.room) else {
                    continue;
                };
                let (name, subtype) = (
                    &signal.name,
                    self.text.spelling(span_of(declaration.subtype)),
                );
                self.edits
                    .insert(room, format!("signal lcdsim_kept_{name} : {subtype}; "));
                self.edits.insert(
                    facts.processes[process].begin.end,
                    format!(" {name} <= lcdsim_kept_{name};"),
                );
                self.edits.insert(
                    taps::end_of(self.text),
                    format!("lcdsim_kept_{name} <= {name}; "),
                );
            }
        }
    }

    /// GHDL leaves the inouts of a component unconnected, so the entity is instantiated where that means the same.
    pub(super) fn bypass_components(&mut self, hierarchy: &Hierarchy<'_>) {
        for instance in self
            .facts
            .instances
            .iter()
            .filter(|_| self.facts.bindings.is_empty())
        {
            let Some(Meaning::Component(component)) =
                instance.context.scope.meaning(&instance.name.item)
            else {
                continue;
            };
            let key = self.facts.entity_key(instance);
            let child = hierarchy
                .nodes
                .iter()
                .find(|node| node.entity.text.key() == key);
            let ports: Vec<_> = child
                .iter()
                .flat_map(|child| child.entity.objects())
                .filter(|port| port.is_signal())
                .collect();
            let has_inout = ports
                .iter()
                .any(|port| port.class == Class::Port(Mode::InOut));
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
        (is_alone && !has_edge && facts.processes[process].sensitivity.is_some()).then_some(process)
    }
}
