//! Tells calls apart, and spells out the methods of Verilator's arrays and trigger vectors.

use super::places::{Data, Place};
use super::values::{CppValue, all_equal};
use super::{Lowered, Lowering};
use crate::sim::verilator::symbolic::cpp::{CppExpression, CppType};
use crate::sim::verilator::symbolic::obstacles::Obstacle;
use crate::sim::verilator::symbolic::term::{Term, TermKind};

impl<'a> Lowering<'_, 'a> {
    pub(super) fn call(
        &mut self,
        function: &CppExpression<'a>,
        arguments: &[CppExpression<'a>],
    ) -> Lowered<CppValue<'a>> {
        let outline = self.outline;
        match function {
            CppExpression::Name(name) => match outline.function("", name) {
                Some(function) => self.call_function(function, Place::Opaque, arguments),
                None => self.call_runtime(name, arguments),
            },
            CppExpression::Scoped("std", name) => self.call_runtime(name, arguments),
            // Whether assertions are switched on is kept outside the design's variables.
            CppExpression::Member(_, "assertOn" | "assertOnGet" | "assertCtlGet") => {
                Ok(CppValue::truth(Term::new(TermKind::Unknown, 1)))
            }
            CppExpression::Member(object, name) => match self.place(object)? {
                this @ Place::Instance { class, .. } => {
                    let method = outline.function(class, name);
                    self.call_function(method.ok_or(Obstacle::UnknownCpp)?, this, arguments)
                }
                Place::Data(data) if matches!(data.cpp_type, CppType::Triggers(_)) => {
                    self.call_on_triggers(&data, name, arguments)
                }
                Place::Data(data) => self.call_on_array(data, name, arguments),
                Place::Symbols | Place::Opaque => Err(Obstacle::UnknownCpp),
            },
            _ => Err(Obstacle::UnknownCpp),
        }
    }

    fn call_on_array(
        &mut self,
        array: Data<'a>,
        method: &str,
        arguments: &[CppExpression<'a>],
    ) -> Lowered<CppValue<'a>> {
        match (method, arguments) {
            ("data", []) => Ok(CppValue::Whole(array)),
            ("neq", [other]) => {
                let other = self.place(other)?.data()?;
                let is_equal = all_equal(&self.cell_pairs(&array, &other)?);
                Ok(CppValue::truth(is_equal.is_zero()))
            }
            ("assign", [other]) => {
                let other = self.place(other)?.data()?;
                self.copy(&array, &other)?;
                Ok(CppValue::Void)
            }
            _ => Err(Obstacle::UnknownCpp),
        }
    }

    /// The model keeps 64 triggers in each cell, however the release of Verilator keeps them.
    fn call_on_triggers(
        &mut self,
        triggers: &Data<'a>,
        method: &str,
        arguments: &[CppExpression<'a>],
    ) -> Lowered<CppValue<'a>> {
        let count = self.listed_cell_count(&triggers.cpp_type)?;
        match (method, arguments) {
            ("any", []) => {
                let mut any = Term::number(0);
                for word in 0..count {
                    any = any.or(&triggers.cell(word, 64));
                }
                return Ok(CppValue::truth(any.truth()));
            }
            ("word", [word]) => {
                let word = self.constant(word)?;
                return Ok(CppValue::unsigned(triggers.cell(word, 64), 64));
            }
            ("at", [position]) => {
                let position = self.constant(position)?;
                let bit = Term::number(1 << (position % 64));
                let is_set = triggers.cell(position / 64, 64).and(&bit).truth();
                return Ok(CppValue::truth(is_set));
            }
            ("clear", []) => self.fill(triggers, &Term::number(0))?,
            ("set" | "setBit", [position, value]) => self.set_trigger(triggers, position, value)?,
            ("setWord", [word, value]) => {
                let (word, value) = (self.constant(word)?, self.integer(value)?);
                self.store(triggers, word, value.converted(64));
            }
            ("set" | "thisOr", [other]) => {
                let other = self.place(other)?.data()?;
                for (word, [own, other]) in self.cell_pairs(triggers, &other)?.iter().enumerate() {
                    self.store(triggers, word, own.or(other));
                }
            }
            ("andNot", [a, b]) => {
                let (a, b) = (self.place(a)?.data()?, self.place(b)?.data()?);
                for (word, [a, b]) in self.cell_pairs(&a, &b)?.iter().enumerate() {
                    self.store(triggers, word, a.and(&b.inverted(64)));
                }
            }
            _ => return Err(Obstacle::UnknownCpp),
        }
        Ok(CppValue::Void)
    }

    pub(super) fn set_trigger(
        &mut self,
        triggers: &Data<'a>,
        position: &CppExpression<'a>,
        value: &CppExpression<'a>,
    ) -> Lowered<()> {
        let CppType::Triggers(count) = triggers.cpp_type else {
            return Err(Obstacle::UnknownCpp);
        };
        let position = self.constant(position)?;
        let (word, bit) = (position / 64, position as u64 % 64);
        let is_set = self.integer(value)?.term.truth();
        let mut others = Term::number(0);
        if count > 1 {
            others = triggers.cell(word, 64).and(&Term::number(!(1 << bit)));
        }
        let own = is_set.shifted_left(&Term::number(bit));
        self.store(triggers, word, others.or(&own));
        Ok(())
    }

    fn constant(&mut self, expression: &CppExpression<'a>) -> Lowered<usize> {
        match self.integer(expression)?.term.as_number() {
            Some(number) => Ok(number as usize),
            None => Err(Obstacle::UnknownCpp),
        }
    }
}
