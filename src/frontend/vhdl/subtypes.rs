//! Works out types in a scope: of declarations, and of names that index, slice or select from an
//! object.

use std::rc::Rc;

use vhdl_lang::ast::token_range::WithTokenSpan;
use vhdl_lang::ast::{
    ArrayIndex, DiscreteRange, EnumerationLiteral, Expression, Literal, Name, Range as RangeSyntax,
    SubtypeConstraint, SubtypeIndication, TypeDeclaration, TypeDefinition,
};

use super::file::Text;
use super::scope::{Declared, Scope};
use super::syntax;
use super::syntax::Named;
use super::types::{Array, Integer, Type};
use crate::circuit::{Range, Selection};

impl Scope {
    /// The type of an object or of a part of one.
    pub fn type_of(&self, name: &Name) -> Type {
        if let Some(Declared::Object(object)) = self.meaning(name) {
            return object.kind.clone();
        }
        let Some(prefix) = syntax::prefix(name) else {
            return Type::Other;
        };
        match (name, self.type_of(prefix.item)) {
            (Name::CallOrIndexed(_), Type::Array(array)) => match self.slicing_subtype(name) {
                Some(subtype) => array.slice(subtype.range),
                None => array.element.clone(),
            },
            (Name::Slice(_, range), Type::Array(array)) => array.slice(self.discrete_range(range)),
            (Name::Selected(..), Type::Record(fields)) => {
                let wanted = syntax::last_word(name);
                match fields
                    .iter()
                    .find(|(field, _)| Some(field) == wanted.as_ref())
                {
                    Some((_, kind)) => kind.clone(),
                    None => Type::Other,
                }
            }
            _ => Type::Other,
        }
    }

    /// The subtype in `vector(subtype)`, which looks like an index and is a slice.
    fn slicing_subtype(&self, name: &Name) -> Option<&Integer> {
        let argument = syntax::as_name(*syntax::arguments(name).first()?)?;
        match self.meaning(argument.item)? {
            Declared::Type(Type::Integer(integer)) => Some(integer),
            _ => None,
        }
    }

    /// The bits that `name` means, if it is a signal or a fixed part of a plain vector signal.
    pub fn selection(&self, name: Named<'_>) -> Option<Selection> {
        let object = self.object(name)?;
        if !object.is_signal() {
            return None;
        }
        let part = if self.meaning(name.item).is_some() {
            object.part
        } else {
            let is_vector = object.kind.array()?.element.is_single_bit() && object.part.is_none();
            let prefix = syntax::prefix(name.item)?;
            if !is_vector || self.meaning(prefix.item).is_none() {
                return None;
            }
            Some(self.part(name.item)?)
        };
        Some(Selection {
            name: object.name.clone(),
            part,
        })
    }

    /// The fixed index or range in the last brackets of a name.
    pub fn part(&self, name: &Name) -> Option<Range> {
        match name {
            Name::Slice(_, range) => self.discrete_range(range),
            Name::CallOrIndexed(_) => {
                if let Some(subtype) = self.slicing_subtype(name) {
                    return subtype.range;
                }
                let index = self.integer(*syntax::arguments(name).first()?)?;
                Some(Range::single(index))
            }
            _ => None,
        }
    }

    pub fn type_named(&self, mark: &Name) -> Type {
        match self.meaning(mark) {
            Some(Declared::Type(kind)) => kind.clone(),
            Some(_) => Type::Other,
            None => match syntax::last_word(mark) {
                Some(word) => Type::standard(&word),
                None => Type::Other,
            },
        }
    }

    pub fn subtype(&self, indication: &SubtypeIndication) -> Type {
        self.constrain(
            self.type_named(&indication.type_mark.item),
            indication.constraint.as_ref(),
        )
    }

    fn constrain(&self, kind: Type, constraint: Option<&WithTokenSpan<SubtypeConstraint>>) -> Type {
        match (kind, constraint.map(|constraint| &constraint.item)) {
            (Type::Integer(_), Some(SubtypeConstraint::Range(range))) => Type::Integer(Integer {
                limited: true,
                range: self.range(range),
                declared_as: None,
            }),
            (Type::Array(array), Some(SubtypeConstraint::Array(ranges, element))) => {
                Type::Array(Rc::new(Array {
                    constrained: true,
                    range: if let [only] = &ranges[..] {
                        self.discrete_range(&only.item)
                    } else {
                        None
                    },
                    element: self.constrain(array.element.clone(), element.as_deref()),
                    ..(*array).clone()
                }))
            }
            (kind, _) => kind,
        }
    }

    /// The subtype of something that hardware stores: a signal, a variable, an element or a field.
    pub fn stored(&self, indication: &SubtypeIndication, text: Text<'_>) -> Type {
        match self.subtype(indication) {
            Type::Integer(integer) if integer.limited => {
                let start = text.range(indication.type_mark.span).start;
                let unit: String = text
                    .key()
                    .chars()
                    .filter(char::is_ascii_alphanumeric)
                    .collect();
                Type::Integer(Integer {
                    declared_as: Some(format!("lcdsim_range_{start}{unit}")),
                    ..integer
                })
            }
            other => other,
        }
    }

    pub fn declared_type(&self, declaration: &TypeDeclaration, text: Text<'_>) -> Type {
        let name = syntax::key(&declaration.ident.tree);
        match &declaration.def {
            TypeDefinition::Enumeration(literals) => Type::Enumeration {
                name,
                count: literals.len(),
                literals: literals
                    .iter()
                    .map(|each| literal_key(&each.tree.item))
                    .collect(),
            },
            TypeDefinition::Subtype(indication) => self.subtype(indication),
            TypeDefinition::Array(indices, _, element) => Type::Array(Rc::new(Array {
                base: name,
                by_integer: indices
                    .iter()
                    .map(|index| self.is_integer_index(index))
                    .collect(),
                constrained: matches!(indices[..], [ArrayIndex::Discrete(_), ..]),
                range: if let [ArrayIndex::Discrete(only)] = &indices[..] {
                    self.discrete_range(&only.item)
                } else {
                    None
                },
                element: self.stored(element, text),
            })),
            TypeDefinition::Record(fields) => {
                let mut typed_fields = Vec::new();
                for field in fields {
                    let kind = self.stored(&field.subtype, text);
                    for ident in &field.idents {
                        typed_fields.push((syntax::key(&ident.tree), kind.clone()));
                    }
                }
                Type::Record(typed_fields.into())
            }
            _ => Type::Other,
        }
    }

    fn is_integer_index(&self, index: &ArrayIndex) -> bool {
        let range = match index {
            ArrayIndex::Discrete(WithTokenSpan {
                item: DiscreteRange::Range(range),
                ..
            }) => range,
            ArrayIndex::IndexSubtypeDefintion(mark)
            | ArrayIndex::Discrete(WithTokenSpan {
                item: DiscreteRange::Discrete(mark, _),
                ..
            }) => {
                return matches!(self.type_named(&mark.item), Type::Integer(_));
            }
        };
        match range {
            RangeSyntax::Range(range) => match &range.left_expr.item {
                Expression::Literal(Literal::Character(_)) => false,
                Expression::Name(name) => {
                    !matches!(self.meaning(name), Some(Declared::EnumerationLiteral))
                }
                _ => true,
            },
            RangeSyntax::Attribute(_) => self.range(range).is_some(),
        }
    }
}

fn literal_key(literal: &EnumerationLiteral) -> String {
    match literal {
        EnumerationLiteral::Identifier(name) => name.name_utf8().to_lowercase(),
        EnumerationLiteral::Character(_) => String::new(),
    }
}
