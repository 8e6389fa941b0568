//! An entity as a Verilog module sees it.

use vhdl_lang::ast::Mode;

use crate::circuit::{Direction, ParameterValue, UnitOutline};
use crate::error::Error;
use crate::flags::ParamFlag;
use crate::frontend::vhdl::declare::Generics;
use crate::frontend::vhdl::file::latin1;
use crate::frontend::vhdl::hierarchy::missing_entity;
use crate::frontend::vhdl::library::{self, Library};
use crate::frontend::vhdl::scope::ObjectKind;
use crate::frontend::vhdl::types::{Integer, Type};
use crate::project::Sources;

/// An entity's generics and ports, in their order.
pub(crate) struct EntityHeader {
    pub generics: Vec<EntityGeneric>,
    pub ports: Vec<EntityPort>,
}

pub(crate) struct EntityGeneric {
    pub name: String,
    kind: Type,
    pub has_default: bool,
}

pub(crate) struct EntityPort {
    pub name: String,
    pub direction: Direction,
    /// Its range is for the generics' defaults.
    pub kind: Type,
    pub has_default: bool,
}

impl EntityHeader {
    pub(crate) fn read(sources: &Sources, entity: &UnitOutline) -> Result<Self, Error> {
        let files = library::parse_all(sources);
        let library = Library::new(sources, &files, Some(entity.location.file));
        let Some(text) = library.entity(&entity.name.to_lowercase()) else {
            return Err(missing_entity(&library, &entity.name));
        };
        let (mut generics, mut ports) = (Vec::new(), Vec::new());
        for declaration in &library.read(text, None, &Generics::new()).declarations {
            let has_default = declaration.initial.is_some();
            for object in &declaration.objects {
                let (name, kind) = (object.name.clone(), object.kind.clone());
                match object.class {
                    ObjectKind::Generic => generics.push(EntityGeneric {
                        name,
                        kind,
                        has_default,
                    }),
                    ObjectKind::Port(_) if has_record(&kind) => {
                        let error = Error::new(
                            format!(
                                "Verilog cannot connect the port `{name}`, which holds a record"
                            ),
                            "give each field a port of its own",
                        );
                        return Err(sources.error_at(object.location, error));
                    }
                    ObjectKind::Port(mode) => ports.push(EntityPort {
                        name,
                        direction: direction(mode),
                        kind,
                        has_default,
                    }),
                    _ => {}
                }
            }
        }
        Ok(Self { generics, ports })
    }
}

pub(super) fn direction(mode: Mode) -> Direction {
    match mode {
        Mode::In => Direction::Input,
        Mode::InOut => Direction::Inout,
        _ => Direction::Output,
    }
}

pub(super) fn has_record(kind: &Type) -> bool {
    match kind {
        Type::Record(_) => true,
        Type::Array(array) => has_record(&array.element),
        _ => false,
    }
}

pub(super) fn is_signed(kind: &Type) -> bool {
    match kind {
        Type::Integer(integer) => {
            integer.is_signed() && (!integer.limited || integer.range.is_some())
        }
        Type::Array(array) => array.base == "signed",
        _ => false,
    }
}

impl EntityPort {
    pub(crate) fn is_signed(&self) -> bool {
        is_signed(&self.kind)
    }

    /// Whether it is a number, which may be connected to a vector of any width.
    pub(crate) fn is_number(&self) -> bool {
        matches!(self.kind, Type::Integer(_) | Type::Enumeration { .. })
    }
}

impl EntityGeneric {
    pub(crate) fn is_string(&self) -> bool {
        self.kind
            .array()
            .is_some_and(|array| array.base == "string")
    }

    /// The setting that gives this generic a Verilog parameter's value. `None` if its type has no
    /// such value.
    pub(crate) fn setting(&self, value: &ParameterValue) -> Option<ParamFlag> {
        let mut number = value.as_integer();
        if let ParameterValue::Real(real) = *value
            && real.fract() == 0.0
        {
            number = Some(real as i64);
        }
        let text = value.as_text().map(|text| latin1(&text));
        let typed = match (&self.kind, value) {
            (Type::Real, ParameterValue::Real(real)) => real.to_string(),
            (
                Type::Integer(Integer {
                    range: Some(range), ..
                }),
                _,
            ) => {
                range.offset_of(number?)?;
                number?.to_string()
            }
            (Type::Integer(_) | Type::Real, _) => number?.to_string(),
            _ if self.is_string() => format!("\"{}\"", text?),
            (Type::Array(_), ParameterValue::Bits { bits, .. }) => match number {
                Some(negative @ ..0) if self.kind.array()?.constrained => negative.to_string(),
                _ => unsigned(bits.clone()),
            },
            (Type::Array(_), ParameterValue::Text(text)) => {
                let bits = |byte: &u8| [0, 1, 2, 3, 4, 5, 6, 7].map(|bit| byte >> bit & 1 == 1);
                unsigned(text.iter().rev().flat_map(bits).collect())
            }
            (Type::Enumeration { literals, .. }, _) => {
                let by_position =
                    literals.get(usize::try_from(number.unwrap_or(-1)).unwrap_or(usize::MAX));
                by_position.cloned().or(text)?
            }
            (kind, _) if kind.is_single_bit() && matches!(number, Some(0 | 1)) => {
                number?.to_string()
            }
            _ => text?,
        };
        Some(ParamFlag {
            name: self.name.clone(),
            value: typed,
        })
    }
}

fn unsigned(bits: Vec<bool>) -> String {
    let is_signed = false;
    ParameterValue::Bits { bits, is_signed }.verilog()
}
