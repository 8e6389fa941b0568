//! Tells [`Liveness`](crate::frontend::liveness::Liveness) how an instance is connected.

use vhdl_lang::HasTokenSpan;
use vhdl_lang::ast::{
    ActualPart, AssociationElement, InstantiatedUnit, InstantiationStatement, Mode,
};

use super::reader::EntityReader;
use crate::frontend::liveness::{PortActual, StatementId};

impl EntityReader<'_, '_, '_> {
    pub(super) fn instance(&mut self, id: StatementId, instance: &InstantiationStatement) {
        let (InstantiatedUnit::Component(name)
        | InstantiatedUnit::Entity(name, _)
        | InstantiatedUnit::Configuration(name)) = &instance.unit;
        let key = self.words.last(name.span);
        let outline = self.outline;
        if let Some(map) = &instance.generic_map {
            self.reads(id, map.span());
        }
        let mut elements: &[AssociationElement] = &[];
        if let Some(map) = &instance.port_map {
            elements = &map.list.items;
            if outline
                .subprograms
                .any_has_effect(self.words.in_span(map.span()))
            {
                self.keep(id, map.span());
            }
        }

        let bound = outline.bindings.get(&key).into_iter().flatten();
        let children: Vec<_> = bound
            .chain([&key])
            .filter_map(|entity| outline.entity_number(entity))
            .collect();
        if children.is_empty() {
            return self.instance_without_entity(id, &key, elements);
        }
        for &child in &children {
            self.liveness.instantiates(id, child);
        }
        let holder = match instance.unit {
            InstantiatedUnit::Component(_) => Some(outline.entities[self.unit].key.as_str()),
            _ => None,
        };
        for (position, element) in elements.iter().enumerate() {
            if matches!(element.actual.item, ActualPart::Open) {
                continue;
            }
            let actual = self.actual(element);
            // A formal may be converted, as in `unsigned(q) => n`, so any of its words may be the port.
            let mut ports = Vec::new();
            match &element.formal {
                Some(formal) => ports.extend(self.words.in_span(formal.span)),
                None => ports = outline.ports_at(&key, holder, position),
            }
            ports.retain(|port| {
                children
                    .iter()
                    .any(|&it| outline.entities[it].mode_of(port).is_some())
            });
            if ports.is_empty() {
                self.keep(id, element.actual.span);
            }
            for &child in &children {
                for port in &ports {
                    self.liveness.connect(id, child, port, &actual);
                }
            }
        }
    }

    /// A vendor's buffer, or an instance in a `generate` branch that is not taken.
    fn instance_without_entity(
        &mut self,
        id: StatementId,
        key: &str,
        elements: &[AssociationElement],
    ) {
        for element in elements {
            self.reads(id, element.actual.span);
            let formal = element.formal.as_ref().map(|it| self.words.first(it.span));
            let is_buffer_input = key.contains("buf") && formal.as_deref() == Some("i");
            if is_buffer_input || matches!(element.actual.item, ActualPart::Open) {
                continue;
            }
            let actual = self.actual(element);
            let globals = &self.outline.global_names;
            if actual.reads.iter().any(|word| globals.contains(word)) {
                self.liveness.keep(id);
            }
            let entity = &self.outline.entities[self.unit];
            for name in actual.writes.iter().flatten() {
                if entity.mode_of(name) != Some(Mode::In) {
                    self.liveness.writes(id, name);
                }
            }
        }
    }

    /// An output's indices are static, so each signal in its actual is one that it drives.
    fn actual(&self, element: &AssociationElement) -> PortActual {
        let reads = self.words.in_span(element.actual.span).to_vec();
        let mut own = reads.clone();
        own.retain(|word| self.is_own_object(word));
        let is_shared = reads
            .iter()
            .any(|it| self.outline.global_names.contains(it));
        let writes = if is_shared || own.is_empty() {
            None
        } else {
            Some(own)
        };
        PortActual { reads, writes }
    }
}
