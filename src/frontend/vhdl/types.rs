//! As much of a VHDL type as it takes to wire an object up and to know what hardware makes of it.

use std::rc::Rc;

use crate::circuit::Range;

#[derive(Clone, Debug, Default)]
pub enum Type {
    Logic {
        resolved: bool,
    },
    Bit,
    Boolean,
    Enumeration {
        name: String,
        count: usize,
    },
    Integer(Integer),
    Real,
    Time,
    Array(Rc<Array>),
    Record(Rc<[(String, Type)]>),
    #[default]
    Other,
}

/// A subtype of `integer`.
#[derive(Clone, Debug, Default)]
pub struct Integer {
    /// False for `integer` itself.
    pub limited: bool,
    pub range: Option<Range>,
    /// For an object, element or field whose range the adapted copy widens: the subtype that keeps the declared one.
    pub declared_as: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Array {
    /// The name of the base type, in lower case.
    pub base: String,
    /// For each dimension, whether integers index it.
    pub by_integer: Vec<bool>,
    pub constrained: bool,
    /// The bounds of a single dimension, where they could be worked out.
    pub range: Option<Range>,
    pub element: Type,
}

impl Type {
    /// The types of the `std` and `ieee` libraries.
    pub fn standard(name: &str) -> Self {
        let from = |left| {
            let range = Some(Range {
                left,
                right: i32::MAX.into(),
            });
            Self::Integer(Integer {
                limited: true,
                range,
                declared_as: None,
            })
        };
        let array_of = |element| {
            let element = Self::standard(element);
            Self::Array(Rc::new(Array {
                base: name.into(),
                by_integer: vec![true],
                constrained: false,
                range: None,
                element,
            }))
        };
        match name {
            "std_logic" => Self::Logic { resolved: true },
            "std_ulogic" => Self::Logic { resolved: false },
            "bit" => Self::Bit,
            "boolean" => Self::Boolean,
            "character" => Self::Enumeration {
                name: name.into(),
                count: 256,
            },
            "integer" => Self::Integer(Integer::default()),
            "natural" => from(0),
            "positive" => from(1),
            "real" => Self::Real,
            "time" | "delay_length" => Self::Time,
            "std_logic_vector" | "unsigned" | "signed" => array_of("std_logic"),
            "std_ulogic_vector" => array_of("std_ulogic"),
            "bit_vector" => array_of("bit"),
            "boolean_vector" => array_of("boolean"),
            "integer_vector" => array_of("integer"),
            "string" => array_of("character"),
            _ => Self::Other,
        }
    }

    pub fn array(&self) -> Option<&Array> {
        if let Self::Array(array) = self {
            Some(array)
        } else {
            None
        }
    }

    pub fn declared_as(&self) -> Option<&str> {
        if let Self::Integer(integer) = self {
            integer.declared_as.as_deref()
        } else {
            None
        }
    }

    /// Whether `test` holds for any scalar in it.
    pub fn any_scalar(&self, test: &impl Fn(&Self) -> bool) -> bool {
        match self {
            Self::Array(array) => array.element.any_scalar(test),
            Self::Record(fields) => fields.iter().any(|(_, field)| field.any_scalar(test)),
            scalar => test(scalar),
        }
    }

    /// Whether it is made of `std_logic` and nothing else.
    pub fn is_logic(&self) -> bool {
        !self.any_scalar(&|scalar| !matches!(scalar, Self::Logic { .. }))
    }

    pub fn is_single_bit(&self) -> bool {
        matches!(self, Self::Logic { .. } | Self::Bit | Self::Boolean)
    }

    /// How many bits hardware needs for it.
    pub fn width(&self) -> Option<usize> {
        let bits = |largest: i64| (i64::BITS - largest.leading_zeros()) as usize;
        match self {
            Self::Logic { .. } | Self::Bit | Self::Boolean => Some(1),
            Self::Enumeration { count, .. } => {
                Some(bits(i64::try_from(count.checked_sub(1)?).ok()?).max(1))
            }
            Self::Integer(Integer { limited: false, .. }) => Some(32),
            Self::Integer(Integer { range, .. }) => {
                let Range { left, right } = (*range)?;
                let magnitude = left.max(!left).max(right.max(!right));
                Some((bits(magnitude) + usize::from(left.min(right) < 0)).max(1))
            }
            Self::Array(array) => array.range?.width().checked_mul(array.element.width()?),
            Self::Record(fields) => fields
                .iter()
                .try_fold(0_usize, |sum, (_, field)| sum.checked_add(field.width()?)),
            Self::Real | Self::Time | Self::Other => None,
        }
    }

    /// Its range as a net: as declared for a plain vector, and none for a single bit.
    pub fn net_range(&self) -> Option<Range> {
        match self {
            Self::Array(array) if array.element.is_single_bit() => array.range,
            _ if self.is_single_bit() => None,
            _ => self.width().map(Range::of_width),
        }
    }
}

impl Integer {
    pub fn is_signed(&self) -> bool {
        self.range
            .is_none_or(|range| range.left.min(range.right) < 0)
    }
}
