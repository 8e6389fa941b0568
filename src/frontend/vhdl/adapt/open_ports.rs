//! Keeps the initial value of a register on an open output port.
//!
//! GHDL drops the default of an output that an instance of an entity leaves open, so the register
//! would start at U. It keeps the default in an instance of a component, so such an instance is
//! given a component.

use std::collections::HashSet;

use vhdl_lang::HasTokenSpan;
use vhdl_lang::ast::{AnyDesignUnit, AnyPrimaryUnit, ContextItem, InstantiatedUnit, Mode};

use super::adapted::Adapted;
use crate::frontend::vhdl::facts::InstanceStatement;
use crate::frontend::vhdl::file::Text;
use crate::frontend::vhdl::hierarchy::{Hierarchy, Node, associations};
use crate::frontend::vhdl::scope::ObjectKind;

impl Adapted {
    pub(super) fn keep_open_ports(&mut self, hierarchy: &Hierarchy<'_>) {
        let mut done = HashSet::new();
        for parent in &hierarchy.nodes {
            let text = parent.body.text;
            for instance in &parent.body.instances {
                let InstantiatedUnit::Entity(name, architecture) = &instance.statement.unit else {
                    continue;
                };
                let key = parent.body.entity_key(instance);
                let Some(child) = hierarchy.first_node_of(&key) else {
                    continue;
                };
                if !leaves_a_register_open(instance, child)
                    || !done.insert((text.file.id, instance.range.start))
                {
                    continue;
                }
                let last_token = match architecture {
                    // The closing bracket follows the architecture's name.
                    Some(architecture) => architecture.item.token + 1,
                    None => name.span.end_token,
                };
                let aspect_range = instance.range.start..text.range(last_token).end;
                let aspect = self
                    .text(text.file.id, aspect_range.clone())
                    .replace('\n', " ");
                let component = self.component(child.entity.text);
                let block = format!(
                    "block {component} for all : lcdsim_part use {aspect}; \
                     begin lcdsim_inner : lcdsim_part"
                );
                if let Some(edits) = self.edits(text.file.id) {
                    edits.wrap(instance.range.clone(), "", " end block;");
                    edits.replace(aspect_range, block);
                }
            }
        }
    }

    /// A component like `entity`, with the use clauses that it needs, on one line.
    fn component(&self, entity: Text<'_>) -> String {
        let AnyDesignUnit::Primary(AnyPrimaryUnit::Entity(declared)) = entity.unit else {
            return String::new();
        };
        let mut uses = String::new();
        for item in entity.context() {
            if let ContextItem::Use(_) = item {
                uses += &self.text(entity.file.id, entity.statement(item.span()));
            }
        }
        let mut lists = String::new();
        for list in declared.generic_clause.iter().chain(&declared.port_clause) {
            lists += &self.text(entity.file.id, entity.statement(list.span()));
        }
        format!("{uses} component lcdsim_part {lists} end component;").replace('\n', " ")
    }
}

fn leaves_a_register_open(instance: &InstanceStatement<'_>, child: &Node<'_>) -> bool {
    let ports: Vec<_> = child
        .entity
        .objects()
        .filter(|object| object.is_signal())
        .collect();
    let keys: Vec<_> = ports.iter().map(|port| port.name.to_lowercase()).collect();
    let connected: Vec<_> = associations(instance.statement.port_map.as_ref(), &keys)
        .map(|(key, ..)| key)
        .collect();
    for (port, key) in ports.iter().zip(&keys) {
        let is_open = port.class != ObjectKind::Port(Mode::In) && !connected.contains(key);
        let mut assignments = child.body.assignments_to(port.id);
        if is_open && assignments.any(|step| !step.context.is_concurrent() || !step.complete) {
            return true;
        }
    }
    false
}
