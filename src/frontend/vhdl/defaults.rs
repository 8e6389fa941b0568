//! Works out the bits of a constant expression of a known type, for the default of an input.

use vhdl_lang::ast::token_range::WithTokenSpan;
use vhdl_lang::ast::{
    BaseSpecifier, BitString, Choice, ElementAssociation, Expression, Literal, Mode, Operator,
};

use super::facts::Facts;
use super::scope::{ObjectKind, Scope};
use super::syntax::Expr;
use super::types::{Array, Type};
use super::value::StaticValue;
use super::{evidence, syntax};
use crate::circuit::{InputDefault, Range, Selection};
use crate::flags::MAX_WIDTH;

type Elements = [WithTokenSpan<ElementAssociation>];

pub fn input_defaults(entity: &Facts<'_>) -> Vec<InputDefault> {
    let mut defaults = Vec::new();
    for declaration in &entity.declarations {
        let Some(initial) = declaration.initial else {
            continue;
        };
        for port in &declaration.objects {
            if port.class != ObjectKind::Port(Mode::In) {
                continue;
            }
            let mut bits = entity.scope.bits(initial, &port.kind).unwrap_or_default();
            bits.reverse();
            defaults.push(InputDefault {
                port: Selection::whole(&port.name),
                bits,
                is_pull: false,
                location: port.location,
            });
        }
    }
    defaults
}

impl Scope {
    /// The value of a constant or a generic: a number, a level or a text, or else its bits.
    pub fn constant(&self, value: Expr<'_>, kind: &Type) -> Option<StaticValue> {
        match self.value(value) {
            Some(value) => Some(value),
            None => self.bits(value, kind).map(StaticValue::Bits),
        }
    }

    /// The bits that hardware holds for `value`, from the left. Any level but `1` and `H` is 0.
    pub fn bits(&self, value: Expr<'_>, kind: &Type) -> Option<Vec<bool>> {
        if kind.width().is_some_and(|width| width > MAX_WIDTH) {
            return None;
        }
        let bits = self.bits_of_any_width(syntax::bare(value), kind)?;
        if kind.width().is_some_and(|width| width != bits.len()) {
            return None;
        }
        Some(bits)
    }

    fn bits_of_any_width(&self, value: Expr<'_>, kind: &Type) -> Option<Vec<bool>> {
        match (value.item, kind) {
            (Expression::Qualified(qualified), _) => self.bits(qualified.expr.as_ref(), kind),
            (Expression::Unary(symbol, operand), _) if symbol.item.item == Operator::Not => {
                let bits = self.bits((**operand).as_ref(), kind)?;
                Some(bits.iter().map(|bit| !bit).collect())
            }
            (Expression::Literal(Literal::Character(letter)), _) => letter_bits(*letter, kind),
            (Expression::Literal(Literal::String(text)), Type::Array(array)) => {
                text_bits(text.chars().copied(), array)
            }
            (Expression::Literal(Literal::BitString(text)), Type::Array(_)) => bit_string(text),
            (Expression::Aggregate(elements), Type::Array(array)) => {
                self.array_bits(elements, array)
            }
            (Expression::Aggregate(elements), Type::Record(fields)) => {
                self.record_bits(elements, fields)
            }
            (Expression::Binary(symbol, ..), Type::Array(array))
                if symbol.item.item == Operator::Concat =>
            {
                let mut bits = Vec::new();
                for term in syntax::terms(value, Operator::Concat) {
                    let as_element = self.bits(term, &array.element);
                    bits.extend(as_element.or(self.bits(term, &array.slice(None)))?);
                }
                Some(bits)
            }
            (Expression::Name(name), Type::Enumeration { literals, .. }) => {
                let word = syntax::last_word(name)?;
                match literals.iter().position(|each| *each == word) {
                    Some(position) => number_bits(position.try_into().ok()?, kind.width()?),
                    None => self.named_bits(value, kind),
                }
            }
            _ => self.named_bits(value, kind),
        }
    }

    /// The bits of a constant, of arithmetic on constants, or of a standard conversion.
    fn named_bits(&self, value: Expr<'_>, kind: &Type) -> Option<Vec<bool>> {
        match (self.value(value), kind) {
            (Some(StaticValue::Bits(bits)), _) => return Some(bits),
            (Some(StaticValue::Level(high)), _) => return Some(vec![high]),
            (Some(StaticValue::Integer(number)), Type::Integer(_)) => {
                return number_bits(number, kind.width()?);
            }
            (Some(StaticValue::Text(text)), Type::Array(array)) => {
                return text_bits(text.chars().map(|letter| letter as u8), array);
            }
            _ => {}
        }
        if let Some(inner) = evidence::converted(value, self) {
            return self.bits(inner, kind);
        }
        let call = syntax::as_name(value)?.item;
        let function = syntax::last_word(syntax::prefix(call)?.item)?;
        match (function.as_str(), &syntax::arguments(call)[..]) {
            (
                "to_unsigned"
                | "to_signed"
                | "conv_unsigned"
                | "conv_signed"
                | "conv_std_logic_vector",
                &[number, width],
            ) => number_bits(self.integer(number)?, self.integer(width)?.try_into().ok()?),
            _ => None,
        }
    }

    fn array_bits(&self, elements: &Elements, array: &Array) -> Option<Vec<bool>> {
        let range = array.range.unwrap_or(Range::of_width(elements.len()));
        if range.width() > MAX_WIDTH {
            return None;
        }
        let mut words = vec![None; range.width()];
        for (position, element) in elements.iter().enumerate() {
            let bits = self.bits(syntax::element_value(element), &array.element)?;
            let ElementAssociation::Named(choices, _) = &element.item else {
                *words.get_mut(position)? = Some(bits);
                continue;
            };
            for choice in choices {
                let chosen = match &choice.item {
                    Choice::Expression(item) => Range::single(self.integer(Expr {
                        item,
                        span: choice.span,
                    })?),
                    Choice::DiscreteRange(chosen) => self.discrete_range(chosen)?,
                    Choice::Others => array.range?,
                };
                for step in 0..chosen.width() {
                    let from_right = array.range?.offset_of(chosen.index_at(step))?;
                    words[range.width() - 1 - from_right].get_or_insert(bits.clone());
                }
            }
        }
        Some(words.into_iter().collect::<Option<Vec<_>>>()?.concat())
    }

    fn record_bits(&self, elements: &Elements, fields: &[(String, Type)]) -> Option<Vec<bool>> {
        let mut bits = Vec::new();
        for (position, (field, kind)) in fields.iter().enumerate() {
            let names_field = |choice: &WithTokenSpan<Choice>| match &choice.item {
                Choice::Expression(Expression::Name(name)) => {
                    syntax::last_word(name).as_ref() == Some(field)
                }
                other => matches!(other, Choice::Others),
            };
            let mut numbered = elements.iter().enumerate();
            let (_, element) = numbered.find(|(index, element)| match &element.item {
                ElementAssociation::Positional(_) => *index == position,
                ElementAssociation::Named(choices, _) => choices.iter().any(names_field),
            })?;
            bits.extend(self.bits(syntax::element_value(element), kind)?);
        }
        Some(bits)
    }
}

fn number_bits(number: i64, width: usize) -> Option<Vec<bool>> {
    if width > MAX_WIDTH {
        return None;
    }
    let bits = (0..width).rev().map(|bit| number >> bit.min(63) & 1 == 1);
    Some(bits.collect())
}

fn letter_bits(letter: u8, kind: &Type) -> Option<Vec<bool>> {
    match kind {
        Type::Logic { .. } | Type::Bit => Some(vec![letter == b'1' || letter == b'H']),
        Type::Enumeration { name, .. } if name == "character" => number_bits(letter.into(), 8),
        _ => None,
    }
}

fn text_bits(letters: impl Iterator<Item = u8>, array: &Array) -> Option<Vec<bool>> {
    let mut bits = Vec::new();
    for letter in letters {
        bits.extend(letter_bits(letter, &array.element)?);
    }
    Some(bits)
}

/// `x"4F"`, `b"01_10"`, and VHDL-2008's `6x"2A"` and `8d"65"`.
fn bit_string(text: &BitString) -> Option<Vec<bool>> {
    use BaseSpecifier::{B, D, O, SB, SO, SX, UB, UO, UX, X};
    let digits = text.value.to_string().replace('_', "");
    let mut bits = Vec::new();
    let digit_width = match text.base {
        B | UB | SB => 1,
        O | UO | SO => 3,
        X | UX | SX => 4,
        D => return number_bits(digits.parse().ok()?, text.length?.try_into().ok()?),
    };
    for digit in digits.chars() {
        bits.extend(number_bits(digit.to_digit(16)?.into(), digit_width)?);
    }
    let Some(length) = text.length else {
        return Some(bits);
    };
    let fill = matches!(text.base, SB | SO | SX) && bits.first() == Some(&true);
    bits.reverse();
    bits.resize(usize::try_from(length).ok()?.min(MAX_WIDTH), fill);
    bits.reverse();
    Some(bits)
}
