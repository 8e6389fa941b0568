//! Numbers of any width and strings, as `--set`, `--param` and stimulus files give them.

use std::str::FromStr;

/// The widest value, in bits.
pub const MAX_WIDTH: usize = 65_536;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Number {
        /// From the right, without leading zeros.
        magnitude: Vec<bool>,
        negative: bool,
    },
    Text(Vec<u8>),
}

impl Value {
    /// The value as `width` bits, from the right. Text starts at the left end and is padded with spaces.
    pub fn bits(&self, width: usize) -> Result<Vec<bool>, String> {
        match self {
            Self::Number {
                magnitude,
                negative,
            } => {
                let mut bits = magnitude.clone();
                bits.resize(width, false);
                if let Some(lowest) = bits.iter().position(|&bit| bit).filter(|_| *negative) {
                    bits[lowest + 1..].iter_mut().for_each(|bit| *bit = !*bit);
                }
                let sign_lost = *negative && !magnitude.is_empty() && bits.last() != Some(&true);
                if magnitude.len() > width || sign_lost {
                    let needed = magnitude.len()
                        + usize::from(*negative && magnitude.iter().rev().skip(1).any(|&b| b));
                    return Err(format!("the number needs {needed} bits"));
                }
                Ok(bits)
            }
            Self::Text(text) if width == 1 => match &text.to_ascii_lowercase()[..] {
                b"high" | b"true" => Ok(vec![true]),
                b"low" | b"false" => Ok(vec![false]),
                _ => Err("a single bit is 0 or 1".into()),
            },
            Self::Text(text) if text.len() > width / 8 => {
                Err(format!("the text needs {} bits", text.len() * 8))
            }
            Self::Text(text) => {
                let padded: Vec<u8> = text
                    .iter()
                    .copied()
                    .chain(std::iter::repeat(b' '))
                    .take(width / 8)
                    .collect();
                let mut bits: Vec<bool> = padded
                    .iter()
                    .rev()
                    .flat_map(|byte| (0..8).map(move |bit| byte >> bit & 1 == 1))
                    .collect();
                bits.resize(width, false);
                Ok(bits)
            }
        }
    }

    /// The value as a Verilog literal.
    pub fn verilog(&self) -> String {
        match self {
            Self::Number {
                magnitude,
                negative,
            } if magnitude.len() < 32 => {
                let number = magnitude
                    .iter()
                    .rev()
                    .fold(0i64, |sum, &bit| sum * 2 + i64::from(bit));
                (if *negative { -number } else { number }).to_string()
            }
            Self::Number {
                magnitude,
                negative,
            } => {
                let digits: String = magnitude
                    .iter()
                    .rev()
                    .map(|&bit| if bit { '1' } else { '0' })
                    .collect();
                let width = digits.len();
                if *negative {
                    format!("-{}'sb0{digits}", width + 1)
                } else {
                    format!("{width}'b{digits}")
                }
            }
            Self::Text(text) => {
                let escaped = text.iter().fold(String::new(), |mut out, &byte| {
                    match byte {
                        b' '..=b'~' if byte != b'"' && byte != b'\\' => out.push(byte.into()),
                        _ => out += &format!("\\{byte:03o}"),
                    }
                    out
                });
                format!("\"{escaped}\"")
            }
        }
    }
}

impl FromStr for Value {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let trimmed = text.trim();
        if text.len() > MAX_WIDTH {
            return Err(format!("the value is wider than {MAX_WIDTH} bits"));
        }
        if let Some(inside) = unquote(trimmed) {
            return match inside {
                "0" | "1" if trimmed.starts_with('\'') => number(inside, 2, false),
                _ => unescape(inside).map(Self::Text),
            };
        }
        let lower = trimmed.to_ascii_lowercase().replace('_', "");
        let (negative, unsigned) = lower
            .strip_prefix('-')
            .map_or((false, lower.as_str()), |rest| (true, rest));
        let vhdl = |base: char| unquote(unsigned.strip_prefix(base)?);
        let parsed = if let Some(digits) = unsigned.strip_prefix("0x").or_else(|| vhdl('x')) {
            number(digits, 16, negative)
        } else if let Some(digits) = unsigned.strip_prefix("0b").or_else(|| vhdl('b')) {
            number(digits, 2, negative)
        } else if let Some((size, rest)) = unsigned
            .split_once('\'')
            .filter(|(size, _)| size.bytes().all(|byte| byte.is_ascii_digit()))
        {
            verilog_literal(size, rest, negative)
        } else if unsigned.starts_with(|first: char| first.is_ascii_digit()) {
            number(unsigned, 10, negative)
        } else if trimmed.is_empty() {
            return Err("the value is missing".into());
        } else if trimmed.starts_with('"') {
            return Err("the closing quote is missing".into());
        } else {
            return unescape(text).map(Self::Text);
        };
        parsed.map_err(|why| {
            format!("`{trimmed}` {why}: write 65, 0x41, 0b1000001 or 8'h41, or put text in quotes")
        })
    }
}

/// What stands between a pair of quotes, straight or as a word processor curls them.
pub fn unquote(text: &str) -> Option<&str> {
    [('"', '"'), ('\'', '\''), ('“', '”')]
        .iter()
        .find_map(|&(open, close)| text.strip_prefix(open)?.strip_suffix(close))
}

fn verilog_literal(size: &str, rest: &str, negative: bool) -> Result<Value, String> {
    let mut rest = rest.trim_start_matches('s').chars();
    let radix = match rest.next() {
        Some('h') => 16,
        Some('d') => 10,
        Some('o') => 8,
        Some('b') => 2,
        _ => return Err("has no base".into()),
    };
    match number(rest.as_str().trim(), radix, negative)? {
        Value::Number { magnitude, .. }
            if size.parse().is_ok_and(|size: usize| size < magnitude.len()) =>
        {
            Err(format!("does not fit its own {size} bits"))
        }
        value => Ok(value),
    }
}

fn number(digits: &str, radix: u32, negative: bool) -> Result<Value, String> {
    if digits.is_empty() {
        return Err("has no digits".into());
    }
    let mut limbs: Vec<u32> = Vec::new();
    for digit in digits.chars() {
        let mut carry = u64::from(digit.to_digit(radix).ok_or("is not a whole number")?);
        for limb in &mut limbs {
            carry += u64::from(*limb) * u64::from(radix);
            *limb = carry as u32;
            carry >>= 32;
        }
        if carry != 0 {
            limbs.push(carry as u32);
        }
    }
    let mut magnitude: Vec<bool> = limbs
        .iter()
        .flat_map(|limb| (0..32).map(move |bit| limb >> bit & 1 == 1))
        .collect();
    magnitude.truncate(
        magnitude
            .iter()
            .rposition(|&bit| bit)
            .map_or(0, |highest| highest + 1),
    );
    Ok(Value::Number {
        magnitude,
        negative,
    })
}

fn unescape(text: &str) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    let mut rest = text.chars();
    while let Some(character) = rest.next() {
        bytes.push(match character {
            '\\' => match rest.next() {
                Some('x') => u8::from_str_radix(&rest.by_ref().take(2).collect::<String>(), 16)
                    .map_err(|_| "`\\x` takes two hexadecimal digits, as in \\xDF")?,
                Some(plain @ ('\\' | '"')) => plain as u8,
                _ => return Err("a backslash starts \\xDF, \\\" or \\\\".into()),
            },
            _ if character.is_ascii() => character as u8,
            _ => {
                return Err(format!(
                    "`{character}` is not ASCII, and its code depends on the ROM: write it as \\xNN"
                ));
            }
        });
    }
    Ok(bytes)
}
