//! A reduced model of VHDL types: enough to connect an object and to know its bits in hardware.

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
        /// The literals in lower case. Those that are characters are empty.
        literals: Rc<[String]>,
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
    /// The name of a generated subtype that holds the declared range. It is set for an object,
    /// element or field whose range the adapted copy widens.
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
        match name {
            "std_logic" => Self::Logic { resolved: true },
            "std_ulogic" => Self::Logic { resolved: false },
            "bit" => Self::Bit,
            "boolean" => Self::Boolean,
            "character" => Self::Enumeration {
                name: name.into(),
                count: 256,
                literals: Rc::default(),
            },
            "integer" => Self::Integer(Integer::default()),
            "natural" => Self::integers_from(0),
            "positive" => Self::integers_from(1),
            "real" => Self::Real,
            "time" | "delay_length" => Self::Time,
            "std_logic_vector" | "unsigned" | "signed" => Self::standard_array(name, "std_logic"),
            "std_ulogic_vector" => Self::standard_array(name, "std_ulogic"),
            "bit_vector" => Self::standard_array(name, "bit"),
            "boolean_vector" => Self::standard_array(name, "boolean"),
            "integer_vector" => Self::standard_array(name, "integer"),
            "string" => Self::standard_array(name, "character"),
            _ => Self::Other,
        }
    }

    fn integers_from(left: i64) -> Self {
        let right = i32::MAX.into();
        Self::Integer(Integer {
            limited: true,
            range: Some(Range { left, right }),
            declared_as: None,
        })
    }

    fn standard_array(name: &str, element: &str) -> Self {
        Self::Array(Rc::new(Array {
            base: name.into(),
            by_integer: vec![true],
            constrained: false,
            range: None,
            element: Self::standard(element),
        }))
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

    /// Whether `test` holds for any scalar in the type.
    pub fn any_scalar(&self, test: &impl Fn(&Self) -> bool) -> bool {
        match self {
            Self::Array(array) => array.element.any_scalar(test),
            Self::Record(fields) => fields.iter().any(|(_, field)| field.any_scalar(test)),
            scalar => test(scalar),
        }
    }

    /// Whether the type is made of `std_logic` and nothing else.
    pub fn is_logic(&self) -> bool {
        !self.any_scalar(&|scalar| !matches!(scalar, Self::Logic { .. }))
    }

    pub fn is_single_bit(&self) -> bool {
        matches!(self, Self::Logic { .. } | Self::Bit | Self::Boolean)
    }

    /// How many bits hardware needs for a value of the type.
    pub fn width(&self) -> Option<usize> {
        match self {
            Self::Logic { .. } | Self::Bit | Self::Boolean => Some(1),
            Self::Enumeration { count, .. } => {
                Some(bits_for(i64::try_from(count.checked_sub(1)?).ok()?).max(1))
            }
            Self::Integer(Integer { limited: false, .. }) => Some(32),
            Self::Integer(Integer { range, .. }) => {
                let Range { left, right } = (*range)?;
                let magnitude = left.max(!left).max(right.max(!right));
                Some((bits_for(magnitude) + usize::from(left.min(right) < 0)).max(1))
            }
            Self::Array(array) => array.range?.width().checked_mul(array.element.width()?),
            Self::Record(fields) => {
                let mut total = 0_usize;
                for (_, field) in fields.iter() {
                    total = total.checked_add(field.width()?)?;
                }
                Some(total)
            }
            Self::Real | Self::Time | Self::Other => None,
        }
    }

    /// The range of a net of this type: as declared for a plain vector, and `None` for a single
    /// bit.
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

impl Array {
    /// The type of a slice of this array.
    pub fn slice(&self, range: Option<Range>) -> Type {
        Type::Array(Rc::new(Self {
            range,
            ..self.clone()
        }))
    }
}

/// How many bits hold the numbers from 0 to `largest`.
fn bits_for(largest: i64) -> usize {
    (i64::BITS - largest.leading_zeros()) as usize
}
