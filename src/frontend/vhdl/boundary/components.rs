//! The stub for a component, which has the component's own generics and ports.

use std::collections::HashSet;

use vhdl_lang::ast::{
    AnyDesignUnit, AnyPrimaryUnit, ComponentDeclaration, Declaration, InstantiatedUnit, Mode,
    SimpleModeIndication,
};

use super::entity::direction;
use super::stub::ModuleStub;
use super::uses::UseReader;
use crate::circuit::Direction;
use crate::error::Error;
use crate::frontend::vhdl::adapt::read_with_defaults;
use crate::frontend::vhdl::syntax;

impl UseReader<'_, '_> {
    pub(super) fn components(&mut self) {
        let (facts, text) = (self.facts, self.facts.text);
        let declarations = match (text.unit, text.architecture()) {
            (AnyDesignUnit::Primary(AnyPrimaryUnit::Package(package)), _) => &package.decl,
            (_, Some(architecture)) => &architecture.decl,
            _ => return,
        };
        for declaration in declarations {
            let Declaration::Component(component) = &declaration.item else {
                continue;
            };
            let key = syntax::key(&component.ident.tree);
            if !self.is_module(facts.bindings.get(&key).unwrap_or(&key)) {
                continue;
            }
            let mut stub = self.new_stub(component.ident.tree.token.into());
            if text.is_primary() {
                // The instances of a package's component are in other units, and keep its name.
                stub.entity = key;
                stub.context += &format!(" use work.{}.all;", text.key());
            } else {
                self.rename_component(&stub.entity);
            }
            stub.mismatch = self.read_component(component, &mut stub).err();
            self.stubs.push(stub);
        }
    }

    /// Renames the component in its declaration, its instances and its binding.
    fn rename_component(&mut self, entity: &str) {
        let text = self.facts.text;
        for instance in &self.facts.instances {
            if let InstantiatedUnit::Component(name) = &instance.statement.unit
                && self.is_module(&text.spelling(name.span))
            {
                self.replace(text.range(name.span), entity);
            }
        }
        let words = text.words_in(&text.extent_with_context());
        for index in 4..words.len() - 1 {
            let (offset, word) = &words[index];
            let [fourth, third, _, first] = [4, 3, 2, 1].map(|back| &*words[index - back].1);
            let is_declared = first == "component" && words[index - 2].1 != ":";
            let is_bound = first == ":" && words[index + 1].1 == "use"
                || (fourth, third, first) == ("use", "entity", ".");
            if self.is_module(word) && (is_declared || is_bound) {
                self.replace(*offset..offset + word.len(), entity);
            }
        }
    }

    fn read_component(
        &self,
        component: &ComponentDeclaration,
        stub: &mut ModuleStub,
    ) -> Result<(), Error> {
        let text = self.facts.text;
        let mut hidden = self.local_names();
        for (generic, mode) in syntax::interface(component.generic_list.as_ref()) {
            for ident in &generic.idents {
                let place = ident.tree.token.into();
                let name = text.spelling(place);
                let kind = self.facts.scope.subtype(&mode.subtype_indication);
                let (subtype, default) = self.subtype_and_default(mode, &hidden);
                hidden.remove(&name.to_lowercase());
                let (parameter, _) = self.parameter_named(&name, place)?;
                let mut generic = self.generic(name, parameter, &kind, place)?;
                generic.subtype = subtype.unwrap_or(generic.subtype);
                generic.default = default;
                stub.generics.push(generic);
            }
        }
        for (port, mode) in syntax::interface(component.port_list.as_ref()) {
            for ident in &port.idents {
                let place = ident.tree.token.into();
                let name = text.spelling(place);
                let own = self.port_named(&name, place)?;
                let mut port = self.port(
                    name,
                    own,
                    &self.facts.scope.subtype(&mode.subtype_indication),
                    place,
                )?;
                let declared = mode.mode.as_ref().map_or(Mode::In, |it| it.item);
                (port.mode, port.direction) = (declared.to_string(), direction(declared));
                if port.direction != own.direction
                    && ![port.direction, own.direction].contains(&Direction::Inout)
                {
                    let message = format!(
                        "`{}` has the other direction in the module `{}`",
                        port.name, self.module.name
                    );
                    return Err(self.mismatch(
                        place,
                        Error::new(message, "declare the port as the module does"),
                    ));
                }
                let (subtype, default) = self.subtype_and_default(mode, &hidden);
                if let Some(subtype) = subtype {
                    let kind = self.facts.scope.subtype(&mode.subtype_indication);
                    port.lacks_range = kind.array().is_some_and(|array| !array.constrained);
                    (port.subtype, port.default) = (subtype, default);
                }
                stub.ports.push(port);
            }
        }
        Ok(())
    }

    /// The names that an architecture and its entity declare, which a stub cannot see.
    fn local_names(&self) -> HashSet<String> {
        let text = self.facts.text;
        let mut names = HashSet::new();
        if !text.is_primary() {
            names.extend(self.facts.scope.names.keys().cloned());
            if let Some(entity) = self.library.primary(&text.key()) {
                names.extend(
                    read_with_defaults(entity, self.library)
                        .scope
                        .names
                        .keys()
                        .cloned(),
                );
            }
        }
        names
    }

    /// The text of each, unless it has a `hidden` name.
    fn subtype_and_default(
        &self,
        mode: &SimpleModeIndication,
        hidden: &HashSet<String>,
    ) -> (Option<String>, String) {
        let text = self.facts.text;
        let is_visible = |span| {
            let words = text.words_in(&text.range(span));
            words.iter().all(|(_, word)| !hidden.contains(word))
        };
        let subtype = syntax::subtype_span(&mode.subtype_indication);
        if !is_visible(subtype) {
            return (None, String::new());
        }
        let default = match syntax::initial_value(&mode.expression) {
            Some(value) if is_visible(value.span) => format!(" := {}", text.spelling(value.span)),
            _ => String::new(),
        };
        (Some(text.spelling(subtype)), default)
    }
}
