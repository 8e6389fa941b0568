//! Numbers of any width and strings, as `--set`, `--param` and stimulus files give them.

use std::str::FromStr;

/// The widest value, in bits.
pub const MAX_WIDTH: usize = 65_536;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Number {
        /// The bits, least significant first, without leading zeros.
        magnitude: Vec<bool>,
        negative: bool,
    },
    Text(Vec<u8>),
}

impl Value {
    /// The value as `width` bits, least significant first. Text starts at the most significant end
    /// and is padded with spaces.
    pub fn bits(&self, width: usize) -> Result<Vec<bool>, String> {
        match self {
            Self::Number {
                magnitude,
                negative,
            } => number_bits(magnitude, *negative, width),
            Self::Text(text) => text_bits(text, width),
        }
    }

    /// The value as a Verilog literal.
    pub fn verilog(&self) -> String {
        match self {
            Self::Number {
                magnitude,
                negative,
            } => verilog_number(magnitude, *negative),
            Self::Text(text) => verilog_string(text),
        }
    }
}

fn number_bits(magnitude: &[bool], negative: bool, width: usize) -> Result<Vec<bool>, String> {
    let mut bits = magnitude.to_vec();
    bits.resize(width, false);
    // Two's complement inverts the bits above the lowest 1.
    if negative && let Some(lowest_one) = bits.iter().position(|&bit| bit) {
        for bit in &mut bits[lowest_one + 1..] {
            *bit = !*bit;
        }
    }
    let sign_lost = negative && !magnitude.is_empty() && bits.last() != Some(&true);
    if magnitude.len() > width || sign_lost {
        // The negative of a power of two needs no further bit for its sign.
        let needs_sign_bit = negative && magnitude.iter().rev().skip(1).any(|&bit| bit);
        let needed = magnitude.len() + usize::from(needs_sign_bit);
        return Err(format!("the number needs {needed} bits"));
    }
    Ok(bits)
}

fn text_bits(text: &[u8], width: usize) -> Result<Vec<bool>, String> {
    if width == 1 {
        return match text.to_ascii_lowercase().as_slice() {
            b"high" | b"true" => Ok(vec![true]),
            b"low" | b"false" => Ok(vec![false]),
            _ => Err("a single bit is 0 or 1".into()),
        };
    }
    if text.len() > width / 8 {
        return Err(format!("the text needs {} bits", text.len() * 8));
    }
    let mut padded = text.to_vec();
    padded.resize(width / 8, b' ');
    let mut bits = Vec::with_capacity(width);
    for byte in padded.iter().rev() {
        bits.extend((0..8).map(|bit| byte >> bit & 1 == 1));
    }
    bits.resize(width, false);
    Ok(bits)
}

fn verilog_number(magnitude: &[bool], negative: bool) -> String {
    let width = magnitude.len();
    if width < 32 {
        let mut number = 0i64;
        for &bit in magnitude.iter().rev() {
            number = number * 2 + i64::from(bit);
        }
        if negative {
            number = -number;
        }
        return number.to_string();
    }
    let digits: String = magnitude
        .iter()
        .rev()
        .map(|&bit| if bit { '1' } else { '0' })
        .collect();
    if negative {
        format!("-{}'sb0{digits}", width + 1)
    } else {
        format!("{width}'b{digits}")
    }
}

fn verilog_string(text: &[u8]) -> String {
    let mut escaped = String::new();
    for &byte in text {
        match byte {
            b' '..=b'~' if byte != b'"' && byte != b'\\' => escaped.push(byte.into()),
            _ => escaped += &format!("\\{byte:03o}"),
        }
    }
    format!("\"{escaped}\"")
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
                "0" | "1" if trimmed.starts_with('\'') => parse_digits(inside, 2, false),
                _ => unescape(inside).map(Self::Text),
            };
        }
        let lower = trimmed.to_ascii_lowercase().replace('_', "");
        let negative = lower.starts_with('-');
        let unsigned = lower.strip_prefix('-').unwrap_or(&lower);
        let parsed = if let Some(digits) = digits_in_base(unsigned, 'x') {
            parse_digits(digits, 16, negative)
        } else if let Some(digits) = digits_in_base(unsigned, 'b') {
            parse_digits(digits, 2, negative)
        } else if let Some((size, rest)) = unsigned.split_once('\'')
            && size.bytes().all(|byte| byte.is_ascii_digit())
        {
            parse_verilog_literal(size, rest, negative)
        } else if unsigned.starts_with(|first: char| first.is_ascii_digit()) {
            parse_digits(unsigned, 10, negative)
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

/// The `41` of C's `0x41` or of VHDL's `x"41"`, where `base` is the `x`.
fn digits_in_base(text: &str, base: char) -> Option<&str> {
    match text.strip_prefix('0') {
        Some(rest) => rest.strip_prefix(base),
        None => unquote(text.strip_prefix(base)?),
    }
}

/// What stands between a pair of quotes, straight or as a word processor curls them.
pub(super) fn unquote(text: &str) -> Option<&str> {
    [('"', '"'), ('\'', '\''), ('“', '”')]
        .iter()
        .find_map(|&(open, close)| text.strip_prefix(open)?.strip_suffix(close))
}

/// `size` and `rest` are the two sides of the `'` in `8'h41`.
fn parse_verilog_literal(size: &str, rest: &str, negative: bool) -> Result<Value, String> {
    let mut rest = rest.trim_start_matches('s').chars();
    let radix = match rest.next() {
        Some('h') => 16,
        Some('d') => 10,
        Some('o') => 8,
        Some('b') => 2,
        _ => return Err("has no base".into()),
    };
    match parse_digits(rest.as_str().trim(), radix, negative)? {
        Value::Number { magnitude, .. }
            if size.parse().is_ok_and(|size: usize| size < magnitude.len()) =>
        {
            Err(format!("does not fit its own {size} bits"))
        }
        value => Ok(value),
    }
}

fn parse_digits(digits: &str, radix: u32, negative: bool) -> Result<Value, String> {
    if digits.is_empty() {
        return Err("has no digits".into());
    }
    // The number in base 2^32, least significant first.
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
    while magnitude.last() == Some(&false) {
        magnitude.pop();
    }
    Ok(Value::Number {
        magnitude,
        negative,
    })
}

fn unescape(text: &str) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    let mut rest = text.chars();
    while let Some(character) = rest.next() {
        if !character.is_ascii() {
            return Err(format!(
                "`{character}` is not ASCII, and its code depends on the ROM: write it as \\xNN"
            ));
        }
        if character != '\\' {
            bytes.push(character as u8);
            continue;
        }
        match rest.next() {
            Some('x') => {
                let digits: String = rest.by_ref().take(2).collect();
                let Ok(byte) = u8::from_str_radix(&digits, 16) else {
                    return Err("`\\x` takes two hexadecimal digits, as in \\xDF".into());
                };
                bytes.push(byte);
            }
            Some(escaped @ ('\\' | '"')) => bytes.push(escaped as u8),
            _ => return Err("a backslash starts \\xDF, \\\" or \\\\".into()),
        }
    }
    Ok(bytes)
}
