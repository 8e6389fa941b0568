//! Evaluates constant expressions: ranges, generics and clock rates. An expression that it cannot
//! evaluate gives `None`.

use vhdl_lang::ast::{
    AbstractLiteral, AttributeDesignator, Direction, DiscreteRange, Expression, Literal, Name,
    Operator, Range as RangeSyntax, RangeAttribute,
};

use super::scope::{Declared, Scope};
use super::syntax;
use super::syntax::Expr;
use super::types::Type;
use super::value::{StaticValue, binary};
use crate::circuit::Range;

/// Longer expressions are tables, never rates or bounds, and would only deepen the stack.
const MAX_PARTS: usize = 200;

impl Scope {
    pub fn value(&self, expression: Expr<'_>) -> Option<StaticValue> {
        if syntax::search(expression, |_| true)
            .nth(MAX_PARTS)
            .is_some()
        {
            return None;
        }
        self.evaluate(expression)
    }

    pub fn integer(&self, expression: Expr<'_>) -> Option<i64> {
        if let StaticValue::Integer(number) = self.value(expression)? {
            Some(number)
        } else {
            None
        }
    }

    /// The bounds of a range, or `None` if they are unknown or the range is null.
    pub fn range(&self, range: &RangeSyntax) -> Option<Range> {
        match range {
            RangeSyntax::Range(range) => {
                let left = self.integer((*range.left_expr).as_ref())?;
                let right = self.integer((*range.right_expr).as_ref())?;
                let is_null = match range.direction {
                    Direction::Ascending => left > right,
                    Direction::Descending => left < right,
                };
                if is_null {
                    None
                } else {
                    Some(Range { left, right })
                }
            }
            RangeSyntax::Attribute(attribute) => {
                let mut range = self.range_of(&attribute.name.item)?;
                if attribute.attr.item == AttributeDesignator::Range(RangeAttribute::ReverseRange) {
                    std::mem::swap(&mut range.left, &mut range.right);
                }
                Some(range)
            }
        }
    }

    pub fn discrete_range(&self, range: &DiscreteRange) -> Option<Range> {
        match range {
            DiscreteRange::Range(range) | DiscreteRange::Discrete(_, Some(range)) => {
                self.range(range)
            }
            DiscreteRange::Discrete(mark, None) => self.range_of(&mark.item),
        }
    }

    fn range_of(&self, name: &Name) -> Option<Range> {
        [self.type_of(name), self.type_named(name)]
            .into_iter()
            .find_map(|kind| match kind {
                Type::Array(array) => array.range,
                Type::Integer(integer) if !integer.limited => Some(Range {
                    left: i32::MIN.into(),
                    right: i32::MAX.into(),
                }),
                Type::Integer(integer) => integer.range,
                _ => None,
            })
    }

    fn evaluate(&self, expression: Expr<'_>) -> Option<StaticValue> {
        if let Some(high) = syntax::level(expression) {
            return Some(StaticValue::Level(high));
        }
        match expression.item {
            Expression::Literal(literal) => literal_value(literal),
            Expression::Name(name) => self.name_value(name),
            Expression::Parenthesized(inner) => self.evaluate(syntax::plain(inner)?),
            Expression::Qualified(qualified) => self.evaluate(qualified.expr.as_ref()),
            Expression::Unary(symbol, operand) => {
                match (symbol.item.item, self.evaluate((**operand).as_ref())?) {
                    (Operator::Not, StaticValue::Level(high)) => Some(StaticValue::Level(!high)),
                    (Operator::Plus, value) => Some(value),
                    (Operator::Minus, value) => {
                        binary(Operator::Times, &value, &StaticValue::Integer(-1))
                    }
                    _ => None,
                }
            }
            Expression::Binary(symbol, left, right) => {
                let left = self.evaluate((**left).as_ref())?;
                let right = self.evaluate((**right).as_ref())?;
                binary(symbol.item.item, &left, &right)
            }
            Expression::Aggregate(_) | Expression::New(_) => None,
        }
    }

    fn name_value(&self, name: &Name) -> Option<StaticValue> {
        match (name, self.meaning(name)) {
            (_, Some(Declared::Object(object))) => object.value.clone(),
            (Name::Attribute(attribute), _) => {
                let range @ Range { left, right } = self.range_of(&attribute.name.item)?;
                Some(StaticValue::Integer(match attribute.attr.item {
                    AttributeDesignator::Left => left,
                    AttributeDesignator::Right => right,
                    AttributeDesignator::Low => left.min(right),
                    AttributeDesignator::High => left.max(right),
                    AttributeDesignator::Length => range.width().try_into().ok()?,
                    _ => return None,
                }))
            }
            (Name::CallOrIndexed(call), _) => {
                let [argument] = syntax::arguments(name)[..] else {
                    return None;
                };
                let number = self.evaluate(argument)?.number()?;
                match (
                    self.type_named(&call.name.item),
                    &*syntax::last_word(&call.name.item)?,
                ) {
                    (Type::Integer(_), _) => Some(StaticValue::Integer(number.round() as i64)),
                    (Type::Real, _) => Some(StaticValue::Real(number)),
                    // A `log2` of an integer is the user's own, and may round either way.
                    _ if !matches!(self.evaluate(argument)?, StaticValue::Real(_)) => None,
                    (_, "ceil") => Some(StaticValue::Real(number.ceil())),
                    (_, "floor") => Some(StaticValue::Real(number.floor())),
                    (_, "round") => Some(StaticValue::Real(number.round())),
                    (_, "log2") => Some(StaticValue::Real(number.log2())),
                    _ => None,
                }
            }
            _ => picoseconds(&syntax::last_word(name)?).map(StaticValue::Picoseconds),
        }
    }
}

/// The length of a VHDL unit of time.
fn picoseconds(unit: &str) -> Option<f64> {
    match unit {
        "fs" => Some(1e-3),
        "ps" => Some(1.0),
        "ns" => Some(1e3),
        "us" => Some(1e6),
        "ms" => Some(1e9),
        "sec" => Some(1e12),
        "min" => Some(60e12),
        _ => None,
    }
}

fn literal_value(literal: &Literal) -> Option<StaticValue> {
    match literal {
        Literal::AbstractLiteral(literal) => number_value(literal),
        Literal::Physical(time) => {
            let count = number_value(&time.value)?.number()?;
            let unit = picoseconds(&syntax::key(&time.unit.item))?;
            Some(StaticValue::Picoseconds(count * unit))
        }
        Literal::String(text) => Some(StaticValue::Text(text.to_string())),
        _ => None,
    }
}

fn number_value(literal: &AbstractLiteral) -> Option<StaticValue> {
    match *literal {
        AbstractLiteral::Integer(number) => Some(StaticValue::Integer(number.try_into().ok()?)),
        AbstractLiteral::Real(number) => Some(StaticValue::Real(number)),
    }
}
