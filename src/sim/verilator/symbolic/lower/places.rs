//! Finds what a name, a member or an element stands for, and lays variables out as lists of cells.

use super::{Lowered, Lowering};
use crate::sim::verilator::symbolic::cpp::{CppDeclaration, CppExpression, CppType};
use crate::sim::verilator::symbolic::obstacles::Obstacle;
use crate::sim::verilator::symbolic::program::{
    MAX_FOLLOWED_CELLS, ModelVariable, Step, VariableKind, VariablePiece,
};
use crate::sim::verilator::symbolic::term::{Term, TermKind};

/// The class that holds an instance of each module that Verilator did not inline.
const SYMBOLS_CLASS: &str = "Vsocket__Syms";
/// The most cells of a local variable, or of one that is copied or compared as a whole.
const MAX_LISTED_CELLS: usize = 16 * MAX_FOLLOWED_CELLS;

#[derive(Clone)]
pub(super) enum Place<'a> {
    Symbols,
    Instance {
        name: &'a str,
        class: &'a str,
    },
    Data(Data<'a>),
    /// A local variable that the model cannot hold, such as a string. It does no harm until it is used.
    Opaque,
}

impl<'a> Place<'a> {
    pub(super) fn data(self) -> Lowered<Data<'a>> {
        match self {
            Self::Data(data) => Ok(data),
            _ => Err(Obstacle::UnknownCpp),
        }
    }
}

/// A variable, or a part of one.
#[derive(Clone)]
pub(super) struct Data<'a> {
    pub variable: usize,
    /// Of its first cell within the variable.
    pub position: Term,
    pub cpp_type: CppType<'a>,
}

impl<'a> Data<'a> {
    pub(super) fn whole(variable: usize, cpp_type: CppType<'a>) -> Self {
        Self {
            variable,
            position: Term::number(0),
            cpp_type,
        }
    }

    pub(super) fn position_of(&self, offset: usize) -> Term {
        self.position.plus(&Term::number(offset as u64), 64)
    }

    pub(super) fn cell(&self, offset: usize, width: u32) -> Term {
        let position = self.position_of(offset);
        Term::new(TermKind::Load(self.variable, position), width)
    }

    /// The step that writes `value` to the first cell.
    pub(super) fn storing(&self, value: Term) -> Step {
        Step::Store {
            variable: self.variable,
            position: self.position.clone(),
            value,
        }
    }

    /// The 32-bit words of a wide number, from the lowest.
    pub(super) fn words(&self) -> Lowered<Vec<Term>> {
        match &self.cpp_type {
            CppType::Array(word, count)
                if matches!(**word, CppType::Number { bytes: 4, .. })
                    && *count <= MAX_LISTED_CELLS =>
            {
                Ok((0..*count).map(|word| self.cell(word, 32)).collect())
            }
            _ => Err(Obstacle::UnknownCpp),
        }
    }
}

impl<'a> Lowering<'_, 'a> {
    pub(super) fn place(&mut self, expression: &CppExpression<'a>) -> Lowered<Place<'a>> {
        match expression {
            CppExpression::Name(name) => self.named_place(name),
            CppExpression::Unary("&" | "*", inner) => self.place(inner),
            CppExpression::Member(object, name) => {
                let object = self.place(object)?;
                self.member_of(object, name)
            }
            CppExpression::Scoped(class, name) => {
                let member = self.outline.member(class, name);
                let member = member.ok_or(Obstacle::UnknownCpp)?;
                self.state(format!("{class}::{name}"), member)
            }
            CppExpression::Index(array, index) => {
                let array = self.place(array)?.data()?;
                let CppType::Array(element, _) = array.cpp_type else {
                    return Err(Obstacle::UnknownCpp);
                };
                let size = Term::number(self.cell_count(&element)? as u64);
                let offset = self.integer(index)?.term.times(&size, 64);
                Ok(Place::Data(Data {
                    variable: array.variable,
                    position: array.position.plus(&offset, 64),
                    cpp_type: *element,
                }))
            }
            CppExpression::Call(function, arguments) => match (&**function, &arguments[..]) {
                (CppExpression::Member(object, "data" | "get"), []) => self.place(object),
                (CppExpression::Scoped("std", "ref"), [object]) => self.place(object),
                _ => Err(Obstacle::UnknownCpp),
            },
            _ => Err(Obstacle::UnknownCpp),
        }
    }

    fn named_place(&mut self, name: &'a str) -> Lowered<Place<'a>> {
        let names = self.frames.last().into_iter().flat_map(|it| &it.names);
        if let Some((_, place)) = names.rev().find(|(known, _)| *known == name) {
            return Ok(place.clone());
        }
        let constant = self.outline.constants.get(name);
        let declaration = CppDeclaration {
            name,
            cpp_type: constant.ok_or(Obstacle::UnknownCpp)?.clone(),
            is_alias: false,
            is_input: false,
        };
        self.state(name.into(), &declaration)
    }

    pub(super) fn member_of(&mut self, object: Place<'a>, name: &'a str) -> Lowered<Place<'a>> {
        let outline = self.outline;
        match object {
            Place::Symbols => match outline.member(SYMBOLS_CLASS, name) {
                Some(CppDeclaration {
                    cpp_type: CppType::Named(class),
                    is_alias: false,
                    ..
                }) => Ok(Place::Instance { name, class }),
                _ => Err(Obstacle::UnknownCpp),
            },
            Place::Opaque => Err(Obstacle::UnknownCpp),
            Place::Instance { .. } if name == "vlSymsp" => Ok(Place::Symbols),
            Place::Instance { name: owner, class } => {
                if let Some(target) = outline.pointers.get(&(owner, name)) {
                    return self.member_of(Place::Symbols, target);
                }
                let path = format!("symbols.{owner}.{name}");
                if let Some(data) = self.members.get(&path) {
                    return Ok(Place::Data(data.clone()));
                }
                match outline.member(class, name) {
                    Some(member) if !member.is_alias => self.state(path, member),
                    _ => Err(Obstacle::Variable(path)),
                }
            }
            Place::Data(data) => {
                let mut offset = 0;
                for field in self.fields(&data.cpp_type)? {
                    if field.name == name {
                        return Ok(Place::Data(Data {
                            variable: data.variable,
                            position: data.position_of(offset),
                            cpp_type: field.cpp_type.clone(),
                        }));
                    }
                    offset += self.cell_count(&field.cpp_type)?;
                }
                Err(Obstacle::UnknownCpp)
            }
        }
    }

    /// The variable at `path` in the Verilated model.
    fn state(&mut self, path: String, declaration: &CppDeclaration<'a>) -> Lowered<Place<'a>> {
        if let Some(data) = self.members.get(&path) {
            return Ok(Place::Data(data.clone()));
        }
        let CppDeclaration { name, cpp_type, .. } = declaration;
        let data = if is_of_region(name, "Triggered") {
            let data = self.declare(cpp_type)?;
            self.trigger_vectors.push(data.clone());
            data
        } else if is_of_region(name, "IterCount") || is_of_region(name, "Continue") {
            self.declare(cpp_type)?
        } else {
            let mut pieces = Vec::new();
            if self.add_pieces(&path, cpp_type, &mut pieces).is_err() {
                return Err(Obstacle::Variable(path));
            }
            let variable = self.add_variable(ModelVariable {
                kind: if declaration.is_input {
                    VariableKind::Input
                } else {
                    VariableKind::State
                },
                pieces,
                obstacle: Some(Obstacle::Variable(path.clone())),
            });
            Data::whole(variable, cpp_type.clone())
        };
        self.members.insert(path, data.clone());
        Ok(Place::Data(data))
    }

    /// A new local variable. Unlike the design's state, it may have junk above its width.
    pub(super) fn declare(&mut self, cpp_type: &CppType<'a>) -> Lowered<Data<'a>> {
        let count = self.listed_cell_count(cpp_type)?;
        let cpp_type = match *cpp_type {
            CppType::Number { bytes, .. } => CppType::Number {
                bytes,
                bits: 8 * bytes,
            },
            _ => cpp_type.clone(),
        };
        Ok(self.local(cpp_type, count))
    }

    fn add_pieces(
        &self,
        path: &str,
        cpp_type: &CppType<'a>,
        pieces: &mut Vec<VariablePiece>,
    ) -> Lowered<()> {
        let mut innermost = cpp_type;
        while let CppType::Array(element, _) = innermost {
            innermost = element;
        }
        let (bytes, bits) = match (innermost, cpp_type) {
            (CppType::Number { bytes, bits }, _) => (*bytes, *bits),
            (CppType::Bool, _) => (1, 1),
            (CppType::Real, _) => (8, 64),
            (_, CppType::Array(element, count)) => {
                self.listed_cell_count(cpp_type)?;
                for index in 0..*count {
                    self.add_pieces(&format!("{path}[{index}]"), element, pieces)?;
                }
                return Ok(());
            }
            _ => {
                for field in self.fields(cpp_type)? {
                    self.add_pieces(&format!("{path}.{}", field.name), &field.cpp_type, pieces)?;
                }
                return Ok(());
            }
        };
        pieces.push(VariablePiece {
            path: path.into(),
            count: self.cell_count(cpp_type)?,
            bytes,
            bits,
        });
        Ok(())
    }

    fn fields(&self, cpp_type: &CppType<'a>) -> Lowered<Vec<CppDeclaration<'a>>> {
        if let CppType::Named(name) = cpp_type
            && name.contains("__struct")
            && let Some(fields) = self.outline.classes.get(name)
        {
            return Ok(fields.clone());
        }
        Err(Obstacle::UnknownCpp)
    }

    fn cell_count(&self, cpp_type: &CppType<'a>) -> Lowered<usize> {
        match cpp_type {
            CppType::Number { .. } | CppType::Bool | CppType::Real => Ok(1),
            CppType::Triggers(bits) => Ok(bits.div_ceil(64)),
            CppType::Array(element, count) => Ok(self.cell_count(element)?.saturating_mul(*count)),
            CppType::Named(_) => {
                let fields = self.fields(cpp_type)?;
                fields.iter().map(|it| self.cell_count(&it.cpp_type)).sum()
            }
        }
    }

    /// The number of cells, if there are few enough to go through one by one.
    pub(super) fn listed_cell_count(&self, cpp_type: &CppType<'a>) -> Lowered<usize> {
        match self.cell_count(cpp_type)? {
            count @ ..=MAX_LISTED_CELLS => Ok(count),
            _ => Err(Obstacle::UnknownCpp),
        }
    }

    pub(super) fn fill(&mut self, data: &Data<'a>, value: &Term) -> Lowered<()> {
        for offset in 0..self.listed_cell_count(&data.cpp_type)? {
            self.store(data, offset, value.clone());
        }
        Ok(())
    }

    /// The cells of two variables of one shape, side by side.
    pub(super) fn cell_pairs(&self, one: &Data<'a>, other: &Data<'a>) -> Lowered<Vec<[Term; 2]>> {
        let count = self.listed_cell_count(&one.cpp_type)?;
        if count != self.cell_count(&other.cpp_type)? {
            return Err(Obstacle::UnknownCpp);
        }
        let pairs = (0..count).map(|offset| [one.cell(offset, 64), other.cell(offset, 64)]);
        Ok(pairs.collect())
    }

    pub(super) fn copy(&mut self, to: &Data<'a>, from: &Data<'a>) -> Lowered<()> {
        for (offset, [_, value]) in self.cell_pairs(to, from)?.into_iter().enumerate() {
            self.store(to, offset, value);
        }
        Ok(())
    }
}

/// Whether `name` is that of one of the scheduler's regions, followed by `end`.
fn is_of_region(name: &str, end: &str) -> bool {
    let Some(region) = name.strip_suffix(end) else {
        return false;
    };
    [
        "__Vico", "__Vact", "__Vinact", "__Vnba", "__Vobs", "__Vreact",
    ]
    .contains(&region)
}
