//! Name lookup: what each name means at one point in the source.

use std::collections::HashMap;
use std::rc::Rc;

use vhdl_lang::TokenSpan;
use vhdl_lang::ast::{AttributeDesignator, Mode, Name};

use super::syntax;
use super::syntax::{Expr, Named};
use super::types::Type;
use super::value::StaticValue;
use crate::circuit::{FileId, Range, SignalRef, SourceLocation};

/// Identifies an object by the file and byte offset of its name in its declaration.
pub type ObjectId = (FileId, usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ObjectKind {
    Signal,
    Port(Mode),
    Variable,
    /// A parameter of a function or a procedure.
    Parameter,
    Generic,
    /// A constant, or the index of a loop, which synthesis unrolls.
    Constant,
}

/// A signal, port, variable, parameter, generic or constant.
#[derive(Clone, Debug)]
pub struct Object {
    pub id: ObjectId,
    /// The name as its declaration spells it.
    pub name: String,
    pub class: ObjectKind,
    pub kind: Type,
    pub value: Option<StaticValue>,
    pub location: SourceLocation,
    /// For an alias, the part of `name` that it stands for.
    pub part: Option<Range>,
}

impl Object {
    pub fn is_signal(&self) -> bool {
        matches!(self.class, ObjectKind::Signal | ObjectKind::Port(_))
    }

    /// How dependencies name the object, if it is none of its unit's nets.
    pub fn as_variable(&self) -> SignalRef {
        SignalRef::Variable(format!("{} at {}", self.name, self.id.1))
    }

    /// Whether the object's value can change while the design runs.
    pub fn varies(&self) -> bool {
        !matches!(self.class, ObjectKind::Generic | ObjectKind::Constant)
    }
}

/// The generics and ports of a component, in order.
#[derive(Debug, Default)]
pub struct Component {
    pub generics: Vec<(String, Option<StaticValue>)>,
    /// The default of each generic that has one, as it is spelled.
    pub defaults: Vec<(String, String)>,
    pub ports: Vec<String>,
}

/// What a name is declared as.
#[derive(Clone, Debug)]
pub enum Declared {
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
    /// The declarations by lower-case name. Those of a package `p` are also listed as `p.name`.
    pub names: HashMap<String, Declared>,
    pub outer: Option<Rc<Scope>>,
}

impl Scope {
    pub fn within(outer: &Rc<Self>) -> Self {
        Self {
            names: HashMap::new(),
            outer: Some(outer.clone()),
        }
    }

    pub fn get(&self, key: &str) -> Option<&Declared> {
        match self.names.get(key) {
            Some(meaning) => Some(meaning),
            None => self.outer.as_ref()?.get(key),
        }
    }

    /// The meaning of `name` or `library.package.name`.
    pub fn meaning(&self, name: &Name) -> Option<&Declared> {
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
            Declared::Object(object) => Some(object),
            _ => None,
        })
    }

    /// The lower-case name of the function that `name` calls, if the scope has no other meaning
    /// for it.
    pub fn callee(&self, name: Named<'_>) -> Option<String> {
        if syntax::prefixes(name).any(|part| self.meaning(part.item).is_some()) {
            return None;
        }
        syntax::prefixes(name).find_map(|part| syntax::last_word(part.item))
    }

    /// The signals, variables and parameters whose values `expression` depends on.
    pub fn reads(&self, expression: Expr<'_>) -> Vec<Read> {
        let mut reads = Vec::new();
        for name in syntax::names(expression) {
            // `v'length` does not depend on the value of `v`.
            if let Name::Attribute(attribute) = name.item
                && !matches!(attribute.attr.item, AttributeDesignator::Signal(_))
            {
                continue;
            }
            if let Some(object) = self.object(name)
                && object.varies()
            {
                reads.push(Read {
                    object: object.clone(),
                    span: name.span,
                });
            }
        }
        reads
    }
}
