//! The exact value of a parameter or generic, as it passes from one language to the other.

/// Unlike a [`ConstantValue`](super::ConstantValue), it keeps every bit.
#[derive(Clone, Debug, PartialEq)]
pub enum ParameterValue {
    /// The bits are from the right.
    Bits {
        bits: Vec<bool>,
        is_signed: bool,
    },
    Real(f64),
    Text(Vec<u8>),
}

impl ParameterValue {
    /// An integer of 32 bits, as both languages have it.
    pub fn integer(number: i64) -> Self {
        Self::Bits {
            bits: (0..32).map(|bit| number >> bit & 1 == 1).collect(),
            is_signed: true,
        }
    }

    /// The value as a whole number, if it is one and fits.
    pub fn as_integer(&self) -> Option<i64> {
        let Self::Bits { bits, is_signed } = self else {
            return None;
        };
        let mut number = -i64::from(*is_signed && bits.last() == Some(&true));
        for &bit in bits.iter().rev() {
            number = number.checked_mul(2)?.checked_add(bit.into())?;
        }
        Some(number)
    }

    /// The value as characters. Verilog keeps a string as a number, with zeros before it.
    pub fn as_text(&self) -> Option<Vec<u8>> {
        match self {
            Self::Text(text) => Some(text.clone()),
            Self::Bits { bits, .. } => {
                let byte =
                    |bits: &[bool]| bits.iter().rfold(0, |sum, &bit| 2 * sum + u8::from(bit));
                let bytes = bits.chunks(8).rev().map(byte);
                Some(bytes.skip_while(|&byte| byte == 0).collect())
            }
            Self::Real(_) => None,
        }
    }

    /// The value as a Verilog literal.
    pub fn verilog(&self) -> String {
        match self {
            Self::Bits { bits, is_signed } => {
                let sign = if *is_signed { "s" } else { "" };
                let digits = bits.iter().rev().map(|&bit| if bit { '1' } else { '0' });
                format!("{}'{sign}b{}", bits.len(), digits.collect::<String>())
            }
            Self::Real(real) => format!("{real:.16e}"),
            Self::Text(text) => {
                let mut literal = String::from('"');
                for &byte in text {
                    match byte {
                        b' '..=b'~' if !b"\"\\".contains(&byte) => literal.push(byte.into()),
                        _ => literal += &format!("\\{byte:03o}"),
                    }
                }
                literal + "\""
            }
        }
    }
}
