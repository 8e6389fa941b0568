//! Gives a stub to each component that a Verilog module implements, and to each instance of such a
//! module that has no component.
//!
//! Two components of one module may differ, and an instance with none has only its actuals to tell
//! the types by. So each gets an entity of its own, and the copy of its file is made to name that.

use std::collections::HashSet;
use std::ops::Range;

use vhdl_lang::ast::{
    AnyDesignUnit, AnyPrimaryUnit, AssociationElement, ComponentDeclaration, Declaration,
    Expression, InstantiatedUnit, Literal, MapAspect, Mode, SimpleModeIndication,
};
use vhdl_lang::{HasTokenSpan, TokenSpan};

use super::entity::{direction, has_record, is_signed};
use super::stub::{GenericForm, ModuleStub, StubGeneric, StubPort};
use crate::circuit::Direction;
use crate::error::Error;
use crate::frontend::verilog::{HeaderPort, ModuleHeader, ParameterForm};
use crate::frontend::vhdl::adapt::read_with_defaults;
use crate::frontend::vhdl::facts::{Facts, InstanceStatement};
use crate::frontend::vhdl::file::latin1;
use crate::frontend::vhdl::library::{self, Library};
use crate::frontend::vhdl::scope::Scope;
use crate::frontend::vhdl::syntax::{self, Expr};
use crate::frontend::vhdl::types::Type;
use crate::frontend::vhdl::value::StaticValue;
use crate::project::Sources;
use crate::text::edit::{self, Edit};

/// Adds to `stubs` those for every use of `modules` in the VHDL files.
pub(crate) fn stub_modules(
    sources: &mut Sources,
    modules: &[ModuleHeader],
    stubs: &mut Vec<ModuleStub>,
) {
    let files = library::parse_all(sources);
    let library = Library::new(sources, &files, None);
    let mut copies = Vec::new();
    for file in &files {
        let mut edits = Vec::new();
        for text in file.units() {
            for module in modules.iter().filter(|it| text.mentions(&[&it.name])) {
                let mut reader = UseReader {
                    library: &library,
                    facts: &read_with_defaults(text, &library),
                    module,
                    stubs,
                    edits: &mut edits,
                };
                reader.components();
                reader.instances_without_component();
            }
        }
        if !edits.is_empty() {
            copies.push((file.id, edit::apply(&file.bytes, edits)));
        }
    }
    for (id, bytes) in copies {
        sources.replace_copy(id, bytes);
    }
}

/// Finds the uses of one module in one design unit.
struct UseReader<'r, 'a> {
    library: &'r Library<'a>,
    facts: &'r Facts<'a>,
    module: &'r ModuleHeader,
    stubs: &'r mut Vec<ModuleStub>,
    edits: &'r mut Vec<Edit>,
}

impl<'a> UseReader<'_, 'a> {
    fn components(&mut self) {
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

    fn is_module(&self, key: &str) -> bool {
        self.module.name.eq_ignore_ascii_case(key)
    }

    fn new_stub(&self, place: TokenSpan) -> ModuleStub {
        let text = self.facts.text;
        let mut context = String::new();
        for unit in self.library.primary(&text.key()).into_iter().chain([text]) {
            for item in unit.context() {
                context +=
                    &latin1(&unit.file.bytes[unit.statement(item.span())]).replace('\n', " ");
            }
        }
        let number = self.stubs.len();
        ModuleStub {
            number,
            entity: format!("{}_stub{number}", self.module.name.trim_matches('_')),
            module: self.module.name.clone(),
            location: text.location(place),
            file: None,
            context,
            generics: Vec::new(),
            ports: Vec::new(),
            may_float: self.module.may_float,
            mismatch: None,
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
        let words = text.words_in(&text.extent());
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

    fn replace(&mut self, range: Range<usize>, text: &str) {
        let old = &self.facts.text.file.bytes[range.clone()];
        let breaks = "\n".repeat(memchr::memchr_iter(b'\n', old).count());
        self.edits
            .push(Edit::replace(range, format!("{text}{breaks}")));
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

    fn instances_without_component(&mut self) {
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

    fn parameter_named(
        &self,
        name: &str,
        place: TokenSpan,
    ) -> Result<(&str, ParameterForm), Error> {
        let all = &self.module.parameters;
        let names = all.iter().map(|(name, _)| name.as_str());
        let (name, form) = &all[self.find(name, names.collect(), "parameter", place)?];
        Ok((name, *form))
    }

    fn port_named(&self, name: &str, place: TokenSpan) -> Result<&HeaderPort, Error> {
        let all = &self.module.ports;
        let names = all.iter().map(|port| port.name.as_str());
        Ok(&all[self.find(name, names.collect(), "port", place)?])
    }

    /// The position of `name` among the module's `names`. Letter case only settles between two.
    fn find(
        &self,
        name: &str,
        names: Vec<&str>,
        noun: &str,
        place: TokenSpan,
    ) -> Result<usize, Error> {
        let exact = names.iter().position(|&it| it == name);
        match exact.or(names.iter().position(|it| it.eq_ignore_ascii_case(name))) {
            Some(position) => Ok(position),
            None => {
                let kind = format!("a {noun} of the Verilog module `{}`", self.module.name);
                Err(self.mismatch(place, Error::unknown_name(name, &kind, &names)))
            }
        }
    }

    fn generic(
        &self,
        name: String,
        parameter: &str,
        kind: &Type,
        place: TokenSpan,
    ) -> Result<StubGeneric, Error> {
        let subtype = self.type_name(&name, kind, place)?;
        let form = match kind {
            Type::Integer(_) => GenericForm::Integer,
            Type::Real => GenericForm::Real,
            Type::Array(array) if array.base == "string" => GenericForm::Text,
            Type::Array(_) => GenericForm::Vector(subtype.clone()),
            _ => GenericForm::Scalar,
        };
        Ok(StubGeneric {
            name,
            parameter: parameter.into(),
            form,
            subtype,
            default: String::new(),
        })
    }

    /// A port of the type `kind`, with no bounds.
    fn port(
        &self,
        name: String,
        own: &HeaderPort,
        kind: &Type,
        place: TokenSpan,
    ) -> Result<StubPort, Error> {
        let mode = match own.direction {
            Direction::Input => "in",
            Direction::Output => "out",
            Direction::Inout => "inout",
        };
        Ok(StubPort {
            subtype: self.type_name(&name, kind, place)?,
            name,
            port: Some(own.name.clone()),
            direction: own.direction,
            is_number: matches!(kind, Type::Integer(_) | Type::Enumeration { .. }),
            is_signed: is_signed(kind),
            mode: mode.into(),
            default: String::new(),
            is_logic: kind.is_logic() && kind.array().is_none_or(|it| it.element.is_single_bit()),
            is_vector: kind.array().is_some(),
            lacks_range: kind.array().is_some(),
            range: None,
        })
    }

    fn type_name(&self, owner: &str, kind: &Type, place: TokenSpan) -> Result<String, Error> {
        Ok(match kind {
            Type::Logic { .. } => "std_logic".into(),
            Type::Bit => "bit".into(),
            Type::Boolean => "boolean".into(),
            Type::Integer(_) => "integer".into(),
            Type::Real => "real".into(),
            Type::Enumeration { name, .. } => name.clone(),
            Type::Array(array) if !has_record(kind) => array.base.clone(),
            _ => {
                let error = Error::new(
                    format!("the type of `{owner}` cannot be passed to Verilog"),
                    "use a bit, a vector, a boolean, a number or a string",
                );
                return Err(self.mismatch(place, error));
            }
        })
    }

    fn mismatch(&self, place: TokenSpan, error: Error) -> Error {
        self.library
            .sources
            .error_at(self.facts.text.location(place), error)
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
