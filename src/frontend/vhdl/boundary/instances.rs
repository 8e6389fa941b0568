//! The stub for an instance with no component. It has what the instance connects, in the types of
//! the actuals.

use vhdl_lang::ast::{AssociationElement, Expression, InstantiatedUnit, Literal, MapAspect};

use super::stub::ModuleStub;
use super::uses::UseReader;
use crate::error::Error;
use crate::frontend::verilog::ParameterForm;
use crate::frontend::vhdl::facts::InstanceStatement;
use crate::frontend::vhdl::scope::Scope;
use crate::frontend::vhdl::syntax::{self, Expr};
use crate::frontend::vhdl::types::Type;
use crate::frontend::vhdl::value::StaticValue;

impl<'a> UseReader<'_, 'a> {
    pub(super) fn instances_without_component(&mut self) {
        let text = self.facts.text;
        for instance in &self.facts.instances {
            let key = syntax::last_word(&instance.name.item).unwrap_or_default();
            let mut last = instance.name.span.end_token;
            match &instance.statement.unit {
                _ if !self.is_module(&key) => continue,
                InstantiatedUnit::Component(name)
                    if instance.context.scope.meaning(&name.item).is_some() =>
                {
                    continue;
                }
                // The closing bracket follows the architecture's name.
                InstantiatedUnit::Entity(_, Some(architecture)) => {
                    last = architecture.item.token + 1
                }
                _ => {}
            }
            let mut stub = self.new_stub(instance.name.span);
            let entity = format!("entity work.{}", stub.entity);
            self.replace(instance.range.start..text.range(last).end, &entity);
            stub.mismatch = self.read_instance(instance, &mut stub).err();
            self.stubs.push(stub);
        }
    }

    fn read_instance(
        &self,
        instance: &InstanceStatement<'a>,
        stub: &mut ModuleStub,
    ) -> Result<(), Error> {
        let (module, scope) = (self.module, &*instance.context.scope);
        for (position, element) in elements(&instance.statement.generic_map) {
            let place = element.actual.span;
            let names = module.parameters.iter().map(|(name, _)| name);
            let (name, own) = self.formal(element, position, names.collect());
            let (parameter, form) = self.parameter_named(&own, place)?;
            let kind = match syntax::actual(element) {
                Some(actual) => type_of_value(scope, actual, form),
                None => Type::Other,
            };
            stub.generics
                .push(self.generic(name, parameter, &kind, place)?);
        }
        for (position, element) in elements(&instance.statement.port_map) {
            let place = element.actual.span;
            let names = module.ports.iter().map(|port| &port.name);
            let (name, own) = self.formal(element, position, names.collect());
            let own = self.port_named(&own, place)?;
            if stub
                .ports
                .iter()
                .any(|it| it.port.as_ref() == Some(&own.name))
            {
                continue;
            }
            let is_whole = element
                .formal
                .as_ref()
                .is_none_or(|it| syntax::prefix(&it.item).is_none());
            let actual = syntax::actual(element);
            let kind = match actual.map(|it| type_of(scope, it)) {
                Some(kind) if is_whole && !matches!(kind, Type::Other) => kind,
                Some(_) if own.is_vector => Type::standard("std_logic_vector"),
                _ => Type::standard("std_logic"),
            };
            let mut port = self.port(name, own, &kind, place)?;
            if actual.is_none() {
                (port.port, port.default) = (None, " := '0'".into());
            }
            stub.ports.push(port);
        }
        Ok(())
    }

    /// What the stub is to call an element's formal, and what the module seems to call it.
    fn formal(
        &self,
        element: &AssociationElement,
        position: usize,
        names: Vec<&String>,
    ) -> (String, String) {
        let text = self.facts.text;
        let Some(formal) = &element.formal else {
            let own = match names.get(position) {
                Some(&name) => name.clone(),
                None => format!("number {}", position + 1),
            };
            return (
                format!("lcdsim_{}", text.range(element.actual.span).start),
                own,
            );
        };
        // A formal may be converted, as in `unsigned(q) => n`.
        let words: Vec<_> = text
            .words_in(&text.range(formal.span))
            .into_iter()
            .map(|(_, word)| word)
            .collect();
        let is_known = |word: &&String| names.iter().any(|name| name.eq_ignore_ascii_case(word));
        let name = match words.iter().find(is_known) {
            Some(word) if words.len() > 1 => word.clone(),
            _ => text.spelling(formal.span),
        };
        (name.clone(), name)
    }
}

fn elements(map: &Option<MapAspect>) -> impl Iterator<Item = (usize, &AssociationElement)> {
    map.iter().flat_map(|map| &map.list.items).enumerate()
}

/// The type of an expression, as far as its own form shows it.
fn type_of(scope: &Scope, value: Expr<'_>) -> Type {
    let value = syntax::bare(value);
    let mut kind = Type::Other;
    if let Some(name) = syntax::as_name(value) {
        kind = scope.type_of(name.item);
        if let (Type::Other, Some(callee)) = (&kind, syntax::prefix(name.item)) {
            let function = syntax::last_word(callee.item).unwrap_or_default();
            let result = function
                .trim_start_matches("to_")
                .trim_start_matches("conv_");
            kind = match scope.type_named(callee.item) {
                Type::Other => Type::standard(result),
                converted => converted,
            };
        }
    }
    match (kind, value.item, scope.value(value)) {
        (Type::Other, Expression::Literal(Literal::Character(_)), _) => Type::standard("std_logic"),
        (Type::Other, Expression::Literal(Literal::BitString(_) | Literal::String(_)), _) => {
            Type::standard("std_logic_vector")
        }
        (Type::Other, _, Some(StaticValue::Integer(_))) => Type::standard("integer"),
        (Type::Other, _, Some(StaticValue::Real(_))) => Type::Real,
        (Type::Other, Expression::Binary(symbol, left, _), _) => {
            match symbol.item.item.to_string().as_str() {
                "=" | "/=" | "<" | "<=" | ">" | ">=" => Type::Boolean,
                "&" => match type_of(scope, (**left).as_ref()) {
                    vector @ Type::Array(_) => vector,
                    _ => Type::Other,
                },
                _ => type_of(scope, (**left).as_ref()),
            }
        }
        (Type::Other, Expression::Unary(_, operand), _) => type_of(scope, (**operand).as_ref()),
        (Type::Other, _, Some(StaticValue::Level(_))) => Type::Boolean,
        (kind, ..) => kind,
    }
}

/// The type of a generic's value. Where that is open, the `form` of the parameter decides.
fn type_of_value(scope: &Scope, value: Expr<'_>, form: ParameterForm) -> Type {
    let is_text = syntax::literals(value).any(|literal| match literal.item {
        Literal::String(text) => {
            let is_bits = text.chars().all(|letter| b"01".contains(letter));
            form == ParameterForm::Text || !is_bits || text.is_empty()
        }
        _ => false,
    });
    match (type_of(scope, value), form) {
        (Type::Array(_), _) if is_text => Type::standard("string"),
        (Type::Other, ParameterForm::Text) => Type::standard("string"),
        (Type::Other, ParameterForm::Real) => Type::Real,
        (Type::Other, _) => Type::standard("integer"),
        (kind, _) => kind,
    }
}
