//! What the names mean at one place in the source.

use std::collections::HashMap;
use std::rc::Rc;

use vhdl_lang::TokenSpan;
use vhdl_lang::ast::token_range::WithTokenSpan;
use vhdl_lang::ast::{
    ArrayIndex, AttributeDesignator, DiscreteRange, Expression, Literal, Mode, Name,
    Range as RangeSyntax, SubtypeConstraint, SubtypeIndication, TypeDeclaration, TypeDefinition,
};

use super::evaluate::Value;
use super::file::Text;
use super::syntax;
use super::syntax::{Expr, Named};
use super::types::{Array, Integer, Type};
use crate::circuit::{FileId, Range, Selection, SourceLocation};

/// Where an object's name stands in its declaration.
pub type ObjectId = (FileId, usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Signal,
    Port(Mode),
    Variable,
    /// Of a function or a procedure.
    Parameter,
    Generic,
    /// Also the index of a loop, which synthesis unrolls.
    Constant,
}

#[derive(Clone, Debug)]
pub struct Object {
    pub id: ObjectId,
    /// As it is spelled.
    pub name: String,
    pub class: Class,
    pub kind: Type,
    pub value: Option<Value>,
    pub place: SourceLocation,
    /// For an alias, the part of `name` that it stands for.
    pub part: Option<Range>,
}

impl Object {
    pub fn is_signal(&self) -> bool {
        matches!(self.class, Class::Signal | Class::Port(_))
    }

    pub fn varies(&self) -> bool {
        !matches!(self.class, Class::Generic | Class::Constant)
    }
}

/// The generics and ports of a component, in order.
#[derive(Debug, Default)]
pub struct Component {
    pub generics: Vec<(String, Option<Value>)>,
    pub ports: Vec<String>,
}

#[derive(Clone, Debug)]
pub enum Meaning {
    Object(Rc<Object>),
    Type(Type),
    Component(Rc<Component>),
    EnumerationLiteral,
    Attribute,
}

/// A use of the value of a signal, a variable or a parameter.
#[derive(Clone, Debug)]
pub struct Read {
    pub object: Rc<Object>,
    pub span: TokenSpan,
}

#[derive(Clone, Debug, Default)]
pub struct Scope {
    /// By lower-case name. What the package `p` declares is also there as `p.name`.
    pub names: HashMap<String, Meaning>,
    pub outer: Option<Rc<Scope>>,
}

impl Scope {
    pub fn within(outer: &Rc<Self>) -> Self {
        Self {
            names: HashMap::new(),
            outer: Some(outer.clone()),
        }
    }

    pub fn get(&self, key: &str) -> Option<&Meaning> {
        self.names
            .get(key)
            .or_else(|| self.outer.as_ref()?.get(key))
    }

    /// The meaning of `name` or `library.package.name`.
    pub fn meaning(&self, name: &Name) -> Option<&Meaning> {
        let word = syntax::last_word(name)?;
        match name {
            Name::Selected(package, _) => {
                self.get(&format!("{}.{word}", syntax::last_word(&package.item)?))
            }
            _ => self.get(&word),
        }
    }

    /// The object that a name is, or is a part of.
    pub fn object(&self, name: Named<'_>) -> Option<&Rc<Object>> {
        syntax::prefixes(name).find_map(|name| match self.meaning(name.item)? {
            Meaning::Object(object) => Some(object),
            _ => None,
        })
    }

    pub fn reads(&self, expression: Expr<'_>) -> Vec<Read> {
        // `v'length` does not depend on the value of `v`.
        let asks_value = |name: &Named<'_>| match name.item {
            Name::Attribute(attribute) => {
                matches!(attribute.attr.item, AttributeDesignator::Signal(_))
            }
            _ => true,
        };
        let read = |name| {
            Some(Read {
                object: self.object(name).filter(|object| object.varies())?.clone(),
                span: name.span,
            })
        };
        syntax::names(expression)
            .filter(asks_value)
            .filter_map(read)
            .collect()
    }

    /// The type of an object or of a part of one.
    pub fn type_of(&self, name: &Name) -> Type {
        if let Some(Meaning::Object(object)) = self.meaning(name) {
            return object.kind.clone();
        }
        match (
            name,
            syntax::prefix(name).map_or(Type::Other, |prefix| self.type_of(prefix.item)),
        ) {
            (Name::CallOrIndexed(_), Type::Array(array)) => match self.slice_by_subtype(name) {
                Some(range) => Type::Array(Rc::new(Array {
                    range,
                    ..(*array).clone()
                })),
                None => array.element.clone(),
            },
            (Name::Slice(_, range), Type::Array(array)) => Type::Array(Rc::new(Array {
                range: self.discrete_range(range),
                ..(*array).clone()
            })),
            (Name::Selected(..), Type::Record(fields)) => {
                let field = fields
                    .iter()
                    .find(|(field, _)| Some(field) == syntax::last_word(name).as_ref());
                field.map_or(Type::Other, |(_, kind)| kind.clone())
            }
            _ => Type::Other,
        }
    }

    /// The range of `vector(subtype)`, which looks like an index and is a slice.
    fn slice_by_subtype(&self, name: &Name) -> Option<Option<Range>> {
        match self.meaning(syntax::as_name(*syntax::arguments(name).first()?)?.item)? {
            Meaning::Type(Type::Integer(integer)) => Some(integer.range),
            _ => None,
        }
    }

    /// A signal, or a fixed part of a plain vector.
    pub fn selection(&self, name: Named<'_>) -> Option<Selection> {
        let object = self.object(name).filter(|object| object.is_signal())?;
        let whole = |name: &Name| self.meaning(name).is_some();
        let part = if whole(name.item) {
            object.part
        } else {
            let is_vector = object.kind.array()?.element.is_single_bit() && object.part.is_none();
            syntax::prefix(name.item).filter(|prefix| is_vector && whole(prefix.item))?;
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
            Name::CallOrIndexed(_) => self.slice_by_subtype(name).unwrap_or_else(|| {
                self.integer(*syntax::arguments(name).first()?)
                    .map(Range::single)
            }),
            _ => None,
        }
    }

    pub fn type_named(&self, mark: &Name) -> Type {
        match self.meaning(mark) {
            Some(Meaning::Type(kind)) => kind.clone(),
            Some(_) => Type::Other,
            None => syntax::last_word(mark).map_or(Type::Other, |word| Type::standard(&word)),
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
                let each = fields
                    .iter()
                    .flat_map(|field| field.idents.iter().map(move |ident| (ident, field)));
                Type::Record(
                    each.map(|(ident, field)| {
                        (syntax::key(&ident.tree), self.stored(&field.subtype, text))
                    })
                    .collect(),
                )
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
                    !matches!(self.meaning(name), Some(Meaning::EnumerationLiteral))
                }
                _ => true,
            },
            RangeSyntax::Attribute(_) => self.range(range).is_some(),
        }
    }
}
