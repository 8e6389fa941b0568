//! GHDL's synthesis leaves the inouts of a component unconnected. So the entity is instantiated in
//! its place, with what the component would have given it.

use vhdl_lang::HasTokenSpan;
use vhdl_lang::ast::{MapAspect, Mode};

use crate::frontend::vhdl::adapt::unit::UnitAdapter;
use crate::frontend::vhdl::hierarchy::{Hierarchy, associations};
use crate::frontend::vhdl::scope::{Declared, ObjectKind};

impl UnitAdapter<'_, '_> {
    pub(super) fn bypass_components(&mut self, hierarchy: &Hierarchy<'_>) {
        let facts = self.facts;
        for instance in &facts.instances {
            let key = facts.entity_key(instance);
            let (Some(Declared::Component(component)), Some(child)) = (
                instance.context.scope.meaning(&instance.name.item),
                hierarchy.first_node_of(&key),
            ) else {
                continue;
            };
            let mut objects = child.entity.objects();
            if !objects.any(|port| port.class == ObjectKind::Port(Mode::InOut)) {
                continue;
            }
            if facts.bindings.values().any(|entity| *entity == key) {
                let why = "a configuration binds a component that has an inout";
                self.synthesis
                    .refuse(self.text.location(instance.name.span), why);
            }

            let generic_map = instance.statement.generic_map.as_ref();
            let generics: Vec<_> = component
                .generics
                .iter()
                .map(|(it, _)| it.clone())
                .collect();
            let given: Vec<_> = associations(generic_map, &generics).collect();
            let mut defaults = Vec::new();
            for (name, default) in &component.defaults {
                if given.iter().all(|(formal, ..)| formal != name) {
                    defaults.push(format!("{name} => {default}"));
                }
            }
            let mut entity = format!("entity work.{key}");
            match generic_map {
                _ if defaults.is_empty() => {}
                Some(map) => {
                    let bracket = self.text.start(map.get_end_token());
                    self.edits
                        .insert(bracket, format!(", {}", defaults.join(", ")));
                }
                None => entity += &format!(" generic map ({})", defaults.join(", ")),
            }
            let name_end = self.text.range(instance.name.span).end;
            self.edits.replace(instance.range.start..name_end, entity);
            self.name_formals(generic_map, &generics);
            self.name_formals(instance.statement.port_map.as_ref(), &component.ports);
        }
    }

    /// The entity may list its generics and ports in another order than the component.
    fn name_formals(&mut self, map: Option<&MapAspect>, formals: &[String]) {
        let elements = map.into_iter().flat_map(|map| &map.list.items);
        for (element, formal) in elements.zip(formals) {
            if element.formal.is_none() {
                let start = self.text.range(element.actual.span).start;
                self.edits.insert(start, format!("{formal} => "));
            }
        }
    }
}
