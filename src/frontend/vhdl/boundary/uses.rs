//! Gives a stub to each component that a Verilog module implements, and to each instance of such a
//! module that has no component.
//!
//! Two components of one module may differ, and an instance with none has only its actuals to tell
//! the types by. So each gets an entity of its own, and the copy of its file is made to name that.

use std::ops;

use vhdl_lang::{HasTokenSpan, TokenSpan};

use super::entity::{has_record, is_signed};
use super::stub::{GenericForm, ModuleStub, StubGeneric, StubPort};
use crate::circuit::{Direction, Range};
use crate::error::Error;
use crate::frontend::verilog::{HeaderPort, ModuleHeader, ParameterForm};
use crate::frontend::vhdl::declare::Generics;
use crate::frontend::vhdl::facts::Facts;
use crate::frontend::vhdl::file::{Text, latin1};
use crate::frontend::vhdl::library::{self, Library};
use crate::frontend::vhdl::types::{Integer, Type};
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
                    facts: &read_for_any_generics(text, &library),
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

/// A stub serves every instance of the unit, so no value or range in it may depend on a generic.
fn read_for_any_generics<'a>(text: Text<'a>, library: &Library<'a>) -> Facts<'a> {
    let mut unknown = Generics::new();
    let Some(primary) = library.primary(&text.key()).filter(|_| !text.is_primary()) else {
        return library.read(text, None, &unknown);
    };
    for object in library.read(primary, None, &Generics::new()).objects() {
        unknown.insert(object.name.to_lowercase(), None);
    }
    library.read(
        text,
        Some(&library.read(primary, None, &unknown).scope),
        &unknown,
    )
}

/// Finds the uses of one module in one design unit.
pub(super) struct UseReader<'r, 'a> {
    pub library: &'r Library<'a>,
    pub facts: &'r Facts<'a>,
    pub module: &'r ModuleHeader,
    pub stubs: &'r mut Vec<ModuleStub>,
    edits: &'r mut Vec<Edit>,
}

impl UseReader<'_, '_> {
    pub(super) fn is_module(&self, key: &str) -> bool {
        self.module.name.eq_ignore_ascii_case(key)
    }

    pub(super) fn new_stub(&self, place: TokenSpan) -> ModuleStub {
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

    pub(super) fn replace(&mut self, range: ops::Range<usize>, text: &str) {
        let old = &self.facts.text.file.bytes[range.clone()];
        let breaks = "\n".repeat(memchr::memchr_iter(b'\n', old).count());
        self.edits
            .push(Edit::replace(range, format!("{text}{breaks}")));
    }

    pub(super) fn parameter_named(
        &self,
        name: &str,
        place: TokenSpan,
    ) -> Result<(&str, ParameterForm), Error> {
        let all = &self.module.parameters;
        let names = all.iter().map(|(name, _)| name.as_str());
        let (name, form) = &all[self.find(name, names.collect(), "parameter", place)?];
        Ok((name, *form))
    }

    pub(super) fn port_named(&self, name: &str, place: TokenSpan) -> Result<&HeaderPort, Error> {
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

    pub(super) fn generic(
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
    pub(super) fn port(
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
        let mut subtype = self.type_name(&name, kind, place)?;
        // GHDL 5 wants an output to have the very range of its signal.
        if let Type::Integer(Integer {
            range: Some(Range { left, right }),
            ..
        }) = kind
            && own.direction != Direction::Input
        {
            let direction = if left > right { "downto" } else { "to" };
            subtype += &format!(" range {left} {direction} {right}");
        }
        Ok(StubPort {
            subtype,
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

    pub(super) fn mismatch(&self, place: TokenSpan, error: Error) -> Error {
        self.library
            .sources
            .error_at(self.facts.text.location(place), error)
    }
}
