//! Tcl's `expr`, once its variables are substituted. As in Tcl, `1000 / 27` is 37.

use std::cmp::Ordering;
use std::fmt;

use super::list::closing_brace;

const MAX_NESTING: usize = 32;
/// Each operator and how tightly it binds. An operator comes before any that it starts with.
const OPERATORS: [(&str, u8); 18] = [
    ("**", 8),
    ("*", 7),
    ("/", 7),
    ("%", 7),
    ("+", 6),
    ("-", 6),
    ("<<", 5),
    (">>", 5),
    ("<=", 4),
    (">=", 4),
    ("<", 4),
    (">", 4),
    ("==", 3),
    ("!=", 3),
    ("eq", 3),
    ("ne", 3),
    ("&&", 2),
    ("||", 1),
];

pub(super) fn evaluate(text: &str) -> Option<String> {
    let mut parser = ExprParser {
        rest: text,
        nesting: 0,
    };
    let value = parser.conditional()?;
    if !parser.rest.trim().is_empty() {
        return None;
    }
    Some(value.to_string())
}

pub(super) fn truth(text: &str) -> Option<bool> {
    match text.trim().to_ascii_lowercase().as_str() {
        "true" | "yes" | "on" => Some(true),
        "false" | "no" | "off" => Some(false),
        other => Some(ExprValue::from(other).real()? != 0.0),
    }
}

enum ExprValue {
    Integer(i64),
    Real(f64),
    Text(String),
}

impl ExprValue {
    fn real(&self) -> Option<f64> {
        match *self {
            Self::Integer(number) => Some(number as f64),
            Self::Real(number) => Some(number),
            Self::Text(_) => None,
        }
    }

    fn finite(number: f64) -> Option<Self> {
        number.is_finite().then_some(Self::Real(number))
    }

    fn is_true(&self) -> Option<bool> {
        truth(&self.to_string())
    }
}

impl From<&str> for ExprValue {
    fn from(text: &str) -> Self {
        let number = text.trim();
        if let Ok(integer) = number.parse() {
            Self::Integer(integer)
        } else if let Some(digits) = number.strip_prefix("0x")
            && let Ok(integer) = i64::from_str_radix(digits, 16)
        {
            Self::Integer(integer)
        } else if let Ok(real) = number.parse()
            && let Some(value) = Self::finite(real)
        {
            value
        } else {
            Self::Text(text.into())
        }
    }
}

impl From<bool> for ExprValue {
    fn from(holds: bool) -> Self {
        Self::Integer(holds.into())
    }
}

impl fmt::Display for ExprValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(number) => write!(f, "{number}"),
            // The debug form keeps the `.0` that makes later divisions real.
            Self::Real(number) => write!(f, "{number:?}"),
            Self::Text(text) => f.write_str(text),
        }
    }
}

struct ExprParser<'a> {
    rest: &'a str,
    nesting: usize,
}

impl ExprParser<'_> {
    fn eat(&mut self, token: &str) -> bool {
        let Some(rest) = self.rest.trim_start().strip_prefix(token) else {
            return false;
        };
        self.rest = rest;
        true
    }

    fn conditional(&mut self) -> Option<ExprValue> {
        let condition = self.binary(1)?;
        if !self.eat("?") {
            return Some(condition);
        }
        let if_true = self.nested(Self::conditional)?;
        if !self.eat(":") {
            return None;
        }
        let if_false = self.nested(Self::conditional)?;
        Some(if condition.is_true()? {
            if_true
        } else {
            if_false
        })
    }

    fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Option<ExprValue>) -> Option<ExprValue> {
        if self.nesting >= MAX_NESTING {
            return None;
        }
        self.nesting += 1;
        let value = parse(self);
        self.nesting -= 1;
        value
    }

    /// An expression whose operators bind at least as tightly as `loosest`.
    fn binary(&mut self, loosest: u8) -> Option<ExprValue> {
        let mut left = self.operand()?;
        loop {
            let rest = self.rest.trim_start();
            let next = OPERATORS.iter().find(|(token, _)| rest.starts_with(token));
            let Some(&(operator, binding)) = next.filter(|(_, binding)| *binding >= loosest) else {
                return Some(left);
            };
            self.eat(operator);
            let right_binding = binding + u8::from(operator != "**");
            let right = self.nested(|parser| parser.binary(right_binding))?;
            left = apply(operator, &left, &right)?;
        }
    }

    fn operand(&mut self) -> Option<ExprValue> {
        for sign in ["-", "+"] {
            if self.eat(sign) {
                return apply(sign, &ExprValue::Integer(0), &self.nested(Self::operand)?);
            }
        }
        if self.eat("!") {
            return Some((!self.nested(Self::operand)?.is_true()?).into());
        }
        if self.eat("(") {
            let value = self.nested(Self::conditional)?;
            return self.eat(")").then_some(value);
        }
        let text = self.rest.trim_start();
        if text.starts_with(['{', '"']) {
            let end = match text.strip_prefix('"') {
                Some(quoted) => quoted.find('"')? + 1,
                None => closing_brace(text)?,
            };
            self.rest = &text[end + 1..];
            return Some(text[1..end].into());
        }
        let (word, rest) = text.split_at(word_length(text));
        self.rest = rest;
        if word.is_empty() {
            return None;
        }
        if !self.eat("(") {
            return match word.into() {
                ExprValue::Text(text) if truth(&text).is_none() => None,
                value => Some(value),
            };
        }
        let mut arguments = vec![self.nested(Self::conditional)?];
        while self.eat(",") {
            arguments.push(self.nested(Self::conditional)?);
        }
        if !self.eat(")") {
            return None;
        }
        call(word, arguments)
    }
}

/// The length of the name or number that `text` starts with, such as `1.5e-3`.
fn word_length(text: &str) -> usize {
    let is_decimal = text.starts_with(|c: char| c.is_ascii_digit()) && !text.starts_with("0x");
    for (index, character) in text.char_indices() {
        let is_exponent_sign =
            is_decimal && "+-".contains(character) && text[..index].ends_with(['e', 'E']);
        if !character.is_ascii_alphanumeric() && character != '.' && !is_exponent_sign {
            return index;
        }
    }
    text.len()
}

fn apply(operator: &str, left: &ExprValue, right: &ExprValue) -> Option<ExprValue> {
    let order = match (left.real(), right.real()) {
        (Some(left), Some(right)) => left.partial_cmp(&right)?,
        _ => left.to_string().cmp(&right.to_string()),
    };
    let holds = match operator {
        "&&" => left.is_true()? && right.is_true()?,
        "||" => left.is_true()? || right.is_true()?,
        "==" | "eq" => order == Ordering::Equal,
        "!=" | "ne" => order != Ordering::Equal,
        "<" => order.is_lt(),
        "<=" => order.is_le(),
        ">" => order.is_gt(),
        ">=" => order.is_ge(),
        _ => return arithmetic(operator, left, right),
    };
    Some(holds.into())
}

fn arithmetic(operator: &str, left: &ExprValue, right: &ExprValue) -> Option<ExprValue> {
    if let (&ExprValue::Integer(left), &ExprValue::Integer(right)) = (left, right) {
        // Division rounds down, and the remainder has the divisor's sign.
        let remainder = || {
            left.checked_rem(right)?
                .checked_add(right)?
                .checked_rem(right)
        };
        let result = match operator {
            "+" => left.checked_add(right),
            "-" => left.checked_sub(right),
            "*" => left.checked_mul(right),
            "/" => left.checked_sub(remainder()?)?.checked_div(right),
            "%" => remainder(),
            "<<" => left.checked_mul(2_i64.checked_pow(right.try_into().ok()?)?),
            ">>" => left.checked_shr(right.try_into().ok()?),
            _ => left.checked_pow(right.try_into().ok()?),
        };
        return result.map(ExprValue::Integer);
    }
    let (left, right) = (left.real()?, right.real()?);
    ExprValue::finite(match operator {
        "+" => left + right,
        "-" => left - right,
        "*" => left * right,
        "/" => left / right,
        "**" => left.powf(right),
        _ => return None,
    })
}

fn call(function: &str, arguments: Vec<ExprValue>) -> Option<ExprValue> {
    let numbers: Vec<f64> = arguments
        .iter()
        .map(ExprValue::real)
        .collect::<Option<_>>()?;
    let by_size = |one: &(ExprValue, &f64), other: &(ExprValue, &f64)| one.1.total_cmp(other.1);
    match (function, &numbers[..]) {
        ("double", &[x]) => ExprValue::finite(x),
        ("int" | "wide" | "entier", &[x]) => Some(ExprValue::Integer(x as i64)),
        ("round", &[x]) => Some(ExprValue::Integer(x.round() as i64)),
        ("floor", &[x]) => ExprValue::finite(x.floor()),
        ("ceil", &[x]) => ExprValue::finite(x.ceil()),
        ("sqrt", &[x]) => ExprValue::finite(x.sqrt()),
        ("pow", &[x, y]) => ExprValue::finite(x.powf(y)),
        ("fmod", &[x, y]) => ExprValue::finite(x % y),
        ("abs", &[x]) => {
            let sign = if x < 0.0 { "-" } else { "+" };
            arithmetic(sign, &ExprValue::Integer(0), &arguments[0])
        }
        ("min", _) => Some(arguments.into_iter().zip(&numbers).min_by(by_size)?.0),
        ("max", _) => Some(arguments.into_iter().zip(&numbers).max_by(by_size)?.0),
        _ => None,
    }
}
