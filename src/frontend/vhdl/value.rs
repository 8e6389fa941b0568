//! The value of a constant expression, and VHDL's operators on such values.

use vhdl_lang::ast::Operator;

use super::types::Type;
use crate::circuit::{ConstantValue, ParameterValue};
use crate::model::Time;

#[derive(Clone, Debug, PartialEq)]
pub enum StaticValue {
    Integer(i64),
    Real(f64),
    Picoseconds(f64),
    /// A boolean, `'0'` or `'1'`.
    Level(bool),
    Text(String),
    /// Any other value, as hardware holds it, from the left. No operator works on it.
    Bits(Vec<bool>),
}

impl StaticValue {
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Integer(number) => Some(number as f64),
            Self::Real(number) | Self::Picoseconds(number) => Some(number),
            Self::Level(_) | Self::Text(_) | Self::Bits(_) => None,
        }
    }

    /// What Verilog gets for a generic of the type `kind` with this value.
    pub fn exact(&self, kind: &Type) -> Option<ParameterValue> {
        let is_string = kind.array().is_some_and(|array| array.base == "string");
        let is_signed = kind.array().is_some_and(|array| array.base == "signed");
        let bits = match self {
            Self::Integer(number) => return Some(ParameterValue::integer(*number)),
            Self::Real(number) => return Some(ParameterValue::Real(*number)),
            Self::Picoseconds(_) => return None,
            Self::Text(text) if is_string => {
                return Some(ParameterValue::Text(
                    text.chars().map(|it| it as u8).collect(),
                ));
            }
            Self::Level(high) if is_string => {
                return Some(ParameterValue::Text(vec![b'0' + u8::from(*high)]));
            }
            Self::Text(digits) => digits.chars().rev().map(|digit| digit == '1').collect(),
            Self::Level(high) => vec![*high],
            Self::Bits(bits) if bits.is_empty() => return None,
            Self::Bits(bits) => bits.iter().rev().copied().collect(),
        };
        Some(ParameterValue::Bits { bits, is_signed })
    }
}

impl From<StaticValue> for ConstantValue {
    fn from(value: StaticValue) -> Self {
        match value {
            StaticValue::Picoseconds(ps) => Self::Time(Time::from_ps(ps.round() as u64)),
            StaticValue::Text(text) => Self::Text(text),
            StaticValue::Level(high) => Self::Number(u8::from(high).into()),
            StaticValue::Integer(number) => Self::Number(number as f64),
            StaticValue::Real(number) => Self::Number(number),
            StaticValue::Bits(_) => Self::Unknown,
        }
    }
}

/// The result of a binary operator, or `None` if it overflows or is not supported.
pub fn binary(operator: Operator, left: &StaticValue, right: &StaticValue) -> Option<StaticValue> {
    use StaticValue::{Bits, Integer, Level, Picoseconds, Real};

    match (operator, left, right) {
        (_, Bits(_), _) | (_, _, Bits(_)) => None,
        (Operator::EQ, ..) => Some(Level(left == right)),
        (Operator::NE, ..) => Some(Level(left != right)),
        (Operator::LT, ..) => Some(Level(left.number()? < right.number()?)),
        (Operator::LTE, ..) => Some(Level(left.number()? <= right.number()?)),
        (Operator::GT, ..) => Some(Level(left.number()? > right.number()?)),
        (Operator::GTE, ..) => Some(Level(left.number()? >= right.number()?)),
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
            if !result.is_finite() {
                return None;
            }
            Some(match (left, right) {
                (Picoseconds(_), Picoseconds(_)) if operator == Operator::Div => {
                    Integer(result as i64)
                }
                (Picoseconds(_), _) | (_, Picoseconds(_)) => Picoseconds(result),
                _ => Real(result),
            })
        }
    }
}
