//! GHDL drops the default of an output that an instance of an entity leaves open, so that a register there would start
//! at U. Through a component it keeps the default, so such an instance is given one.

use std::collections::HashSet;

use vhdl_lang::HasTokenSpan;
use vhdl_lang::ast::{AnyDesignUnit, AnyPrimaryUnit, ContextItem, InstantiatedUnit, Mode};

use super::Adapted;
use crate::frontend::vhdl::facts::Instance;
use crate::frontend::vhdl::file::Text;
use crate::frontend::vhdl::hierarchy::{Hierarchy, Node, associations};
use crate::frontend::vhdl::scope::Class;

impl Adapted {
    pub(super) fn keep_open_ports(&mut self, hierarchy: &Hierarchy<'_>) {
        let mut done = HashSet::new();
        for parent in &hierarchy.nodes {
            let text = parent.body.text;
            for instance in &parent.body.instances {
                let child = hierarchy
                    .nodes
                    .iter()
                    .find(|node| node.entity.text.key() == parent.body.entity_key(instance));
                if let Some(child) = child.filter(|child| leaves_a_register_open(instance, child))
                    && let InstantiatedUnit::Entity(name, architecture) = &instance.statement.unit
                    && done.insert((text.file.id, instance.range.start))
                {
                    // The closing bracket follows the architecture's name.
                    let end = text
                        .range(
                            architecture
                                .as_ref()
                                .map_or(name.span.end_token, |name| name.item.token + 1),
                        )
                        .end;
                    let aspect = self
                        .text(text.file.id, instance.range.start..end)
                        .replace('\n', " ");
                    let component = self.component(child.entity.text);
                    let block = format!(
                        "block {component} for all : lcdsim_part use {aspect}; begin lcdsim_inner : lcdsim_part"
                    );
                    if let Some(edits) = self.edits(text.file.id) {
                        edits.wrap(instance.range.clone(), "", " end block;");
                        edits.replace(instance.range.start..end, block);
                    }
                }
            }
        }
    }

    /// A component like `entity`, with the use clauses that it needs, on one line.
    fn component(&self, entity: Text<'_>) -> String {
        let AnyDesignUnit::Primary(AnyPrimaryUnit::Entity(declared)) = entity.unit else {
            return String::new();
        };
        let adapted = |span| {
            self.text(entity.file.id, entity.statement(span))
                .replace('\n', " ")
        };
        let uses: String = entity
            .context()
            .iter()
            .filter(|item| matches!(item, ContextItem::Use(_)))
            .map(|item| adapted(item.span()))
            .collect();
        let lists: String = [&declared.generic_clause, &declared.port_clause]
            .into_iter()
            .flatten()
            .map(|list| adapted(list.span()))
            .collect();
        format!("{uses} component lcdsim_part {lists} end component;")
    }
}

fn leaves_a_register_open(instance: &Instance<'_>, child: &Node<'_>) -> bool {
    let ports: Vec<_> = child
        .entity
        .objects()
        .filter(|object| object.is_signal())
        .collect();
    let keys: Vec<_> = ports.iter().map(|port| port.name.to_lowercase()).collect();
    let connected: Vec<_> = associations(instance.statement.port_map.as_ref(), &keys)
        .map(|(key, ..)| key)
        .collect();
    let mut open = ports
        .iter()
        .zip(&keys)
        .filter(|(port, key)| port.class != Class::Port(Mode::In) && !connected.contains(key));
    open.any(|(port, _)| {
        child
            .body
            .assignments_to(port.id)
            .any(|step| !step.context.is_concurrent() || !step.complete)
    })
}
