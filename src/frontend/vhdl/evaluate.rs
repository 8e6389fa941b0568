//! Works out constant expressions: ranges, generics and clock rates. What it cannot, it leaves unknown.

use vhdl_lang::ast::{
    AbstractLiteral, AttributeDesignator, Direction, DiscreteRange, Expression, Literal, Name,
    Operator, Range as RangeSyntax, RangeAttribute,
};

use super::scope::{Meaning, Scope};
use super::syntax;
use super::syntax::Expr;
use super::types::Type;
use crate::circuit::{ConstantValue, Range};
use crate::model::Time;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Integer(i64),
    Real(f64),
    Picoseconds(f64),
    /// A boolean, `'0'` or `'1'`.
    Level(bool),
    Text(String),
}

impl Value {
    fn number(&self) -> Option<f64> {
        match *self {
            Self::Integer(number) => Some(number as f64),
            Self::Real(number) | Self::Picoseconds(number) => Some(number),
            Self::Level(_) | Self::Text(_) => None,
        }
    }
}

impl From<Value> for ConstantValue {
    fn from(value: Value) -> Self {
        match value {
            Value::Picoseconds(ps) => Self::Time(Time::from_ps(ps.round() as u64)),
            Value::Text(text) => Self::Text(text),
            Value::Level(high) => Self::Number(u8::from(high).into()),
            number => number.number().map_or(Self::Unknown, Self::Number),
        }
    }
}

/// Longer expressions are tables, never rates or bounds, and would only deepen the stack.
const MAX_PARTS: usize = 200;

impl Scope {
    pub fn value(&self, expression: Expr<'_>) -> Option<Value> {
        syntax::search(expression, |_| true)
            .nth(MAX_PARTS)
            .is_none()
            .then(|| self.evaluate(expression))?
    }

    pub fn integer(&self, expression: Expr<'_>) -> Option<i64> {
        if let Value::Integer(number) = self.value(expression)? {
            Some(number)
        } else {
            None
        }
    }

    /// `None` also for a null range.
    pub fn range(&self, range: &RangeSyntax) -> Option<Range> {
        match range {
            RangeSyntax::Range(range) => {
                let (left, right) = (
                    self.integer((*range.left_expr).as_ref())?,
                    self.integer((*range.right_expr).as_ref())?,
                );
                let null = if range.direction == Direction::Ascending {
                    left > right
                } else {
                    left < right
                };
                (!null).then_some(Range { left, right })
            }
            RangeSyntax::Attribute(attribute) => {
                let Range { left, right } = self.range_of(&attribute.name.item)?;
                let reversed =
                    attribute.attr.item == AttributeDesignator::Range(RangeAttribute::ReverseRange);
                Some(if reversed {
                    Range {
                        left: right,
                        right: left,
                    }
                } else {
                    Range { left, right }
                })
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

    fn evaluate(&self, expression: Expr<'_>) -> Option<Value> {
        if let Some(high) = syntax::level(expression) {
            return Some(Value::Level(high));
        }
        let operands = || {
            syntax::operands(expression)
                .into_iter()
                .map(|operand| self.evaluate(operand))
        };
        match expression.item {
            Expression::Literal(literal) => literal_value(literal),
            Expression::Name(name) => self.name_value(name),
            Expression::Parenthesized(_) | Expression::Qualified(_) => operands().next()?,
            Expression::Unary(symbol, _) => match (symbol.item.item, operands().next()??) {
                (Operator::Not, Value::Level(high)) => Some(Value::Level(!high)),
                (Operator::Plus, value) => Some(value),
                (Operator::Minus, value) => binary(Operator::Times, &value, &Value::Integer(-1)),
                _ => None,
            },
            Expression::Binary(symbol, ..) => {
                let mut operands = operands();
                binary(symbol.item.item, &operands.next()??, &operands.next()??)
            }
            Expression::Aggregate(_) | Expression::New(_) => None,
        }
    }

    fn name_value(&self, name: &Name) -> Option<Value> {
        match (name, self.meaning(name)) {
            (_, Some(Meaning::Object(object))) => object.value.clone(),
            (Name::Attribute(attribute), _) => {
                let range @ Range { left, right } = self.range_of(&attribute.name.item)?;
                Some(Value::Integer(match attribute.attr.item {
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
                    (Type::Integer(_), _) => Some(Value::Integer(number.round() as i64)),
                    (Type::Real, _) => Some(Value::Real(number)),
                    // A `log2` of an integer is the user's own, and may round either way.
                    _ if !matches!(self.evaluate(argument)?, Value::Real(_)) => None,
                    (_, "ceil") => Some(Value::Real(number.ceil())),
                    (_, "floor") => Some(Value::Real(number.floor())),
                    (_, "round") => Some(Value::Real(number.round())),
                    (_, "log2") => Some(Value::Real(number.log2())),
                    _ => None,
                }
            }
            _ => picoseconds(&syntax::last_word(name)?).map(Value::Picoseconds),
        }
    }
}

pub fn picoseconds(unit: &str) -> Option<f64> {
    let units = [
        ("fs", 1e-3),
        ("ps", 1.0),
        ("ns", 1e3),
        ("us", 1e6),
        ("ms", 1e9),
        ("sec", 1e12),
        ("min", 60e12),
    ];
    units
        .into_iter()
        .find_map(|(name, scale)| (name == unit).then_some(scale))
}

fn literal_value(literal: &Literal) -> Option<Value> {
    let number = |literal: &AbstractLiteral| match *literal {
        AbstractLiteral::Integer(number) => number.try_into().ok().map(Value::Integer),
        AbstractLiteral::Real(number) => Some(Value::Real(number)),
    };
    match literal {
        Literal::AbstractLiteral(literal) => number(literal),
        Literal::Physical(time) => Some(Value::Picoseconds(
            number(&time.value)?.number()? * picoseconds(&syntax::key(&time.unit.item))?,
        )),
        Literal::String(text) => Some(Value::Text(text.to_string())),
        _ => None,
    }
}

fn binary(operator: Operator, left: &Value, right: &Value) -> Option<Value> {
    use Value::{Integer, Level, Picoseconds, Real};
    let order = || left.number()?.partial_cmp(&right.number()?);
    match (operator, left, right) {
        (Operator::EQ, ..) => Some(Level(left == right)),
        (Operator::NE, ..) => Some(Level(left != right)),
        (Operator::LT, ..) => Some(Level(order()?.is_lt())),
        (Operator::LTE, ..) => Some(Level(order()?.is_le())),
        (Operator::GT, ..) => Some(Level(order()?.is_gt())),
        (Operator::GTE, ..) => Some(Level(order()?.is_ge())),
        (Operator::And, Level(left), Level(right)) => Some(Level(*left && *right)),
        (Operator::Or, Level(left), Level(right)) => Some(Level(*left || *right)),
        (_, &Integer(left), &Integer(right)) => Some(Integer(match operator {
            Operator::Plus => left.checked_add(right)?,
            Operator::Minus => left.checked_sub(right)?,
            Operator::Times => left.checked_mul(right)?,
            Operator::Div => left.checked_div(right)?,
            Operator::Rem => left.checked_rem(right)?,
            Operator::Mod => left
                .checked_rem(right)?
                .checked_add(right)?
                .checked_rem(right)?,
            Operator::Pow => left.checked_pow(right.try_into().ok()?)?,
            _ => return None,
        })),
        _ => {
            let (one, other) = (left.number()?, right.number()?);
            let result = match operator {
                Operator::Plus => one + other,
                Operator::Minus => one - other,
                Operator::Times => one * other,
                Operator::Div => one / other,
                Operator::Pow => one.powf(other),
                _ => return None,
            };
            result.is_finite().then_some(match (left, right) {
                (Picoseconds(_), Picoseconds(_)) if operator == Operator::Div => {
                    Integer(result as i64)
                }
                (Picoseconds(_), _) | (_, Picoseconds(_)) => Picoseconds(result),
                _ => Real(result),
            })
        }
    }
}
