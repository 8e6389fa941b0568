//! Turns `--param` into values for the top's generics.

use super::declare::Generics;
use super::facts::Facts;
use super::scope::{Declared, ObjectKind};
use super::types::Type;
use super::value::StaticValue;
use crate::error::Error;
use crate::flags::ParamFlag;
use crate::model::Time;

/// The most bits or characters that `--param` fills in.
const MAX_WIDTH: usize = u16::MAX as usize;

/// A generic that `--param` sets.
pub struct GenericSetting {
    /// The generic's name in lower case.
    pub key: String,
    /// The value as VHDL source text.
    pub literal: String,
    pub value: Option<StaticValue>,
}

/// The values that `params` give to the integer generics of `entity`.
pub fn integers(entity: &Facts<'_>, params: &[ParamFlag]) -> Generics {
    let mut values = Generics::new();
    for param in params {
        let key = param.name.to_lowercase();
        if let Some(Declared::Object(generic)) = entity.scope.get(&key)
            && let (Type::Integer(_), Some(number)) =
                (&generic.kind, parse_integer(param.value.trim()))
        {
            values.insert(key, Some(StaticValue::Integer(number)));
        }
    }
    values
}

/// The generics of `entity` that `params` set. Flags that name no generic are left to the caller,
/// which may be trying several tops.
pub fn settings(entity: &Facts<'_>, params: &[ParamFlag]) -> Result<Vec<GenericSetting>, Error> {
    let mut settings = Vec::new();
    for declaration in &entity.declarations {
        for generic in &declaration.objects {
            if generic.class != ObjectKind::Generic {
                continue;
            }
            let name = &generic.name;
            let param = params
                .iter()
                .rfind(|param| param.name.eq_ignore_ascii_case(name));
            let Some(param) = param else {
                if declaration.initial.is_some() {
                    continue;
                }
                let top = entity.text.spelling(entity.text.name_token());
                let message = format!("the generic `{name}` of `{top}` has no default");
                let help = format!("give it a value with --param {name}=VALUE");
                return Err(Error::new(message, help));
            };
            match literal(&param.value, &generic.kind) {
                Ok((literal, value)) => settings.push(GenericSetting {
                    key: name.to_lowercase(),
                    literal,
                    value,
                }),
                Err(help) => {
                    let kind = entity.text.spelling(declaration.subtype.type_mark.span);
                    let message = format!(
                        "--param {name}={}: the generic's type is {kind}",
                        param.value
                    );
                    return Err(Error::new(message, help));
                }
            }
        }
    }
    Ok(settings)
}

/// What the user typed, as a VHDL literal of the type `kind` and as a value. The error is a line of
/// help.
fn literal(typed: &str, kind: &Type) -> Result<(String, Option<StaticValue>), String> {
    let text = typed.trim();
    let is_identifier = text
        .chars()
        .all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
    match kind {
        Type::Integer(_) => {
            let number = parse_integer(text).ok_or("give a whole number below 2^31")?;
            Ok((number.to_string(), Some(StaticValue::Integer(number))))
        }
        Type::Real => {
            let real = parse_real(text).ok_or("give a number, such as 50.0e6")?;
            Ok((format!("{real:.16e}"), Some(StaticValue::Real(real))))
        }
        Type::Time => {
            let time: Time = text.parse().map_err(|_| "give a time, such as 20ns")?;
            let ps = time.as_ps();
            Ok((
                format!("{ps} ps"),
                Some(StaticValue::Picoseconds(ps as f64)),
            ))
        }
        Type::Boolean => {
            let high = parse_bits(text, 1)? == "1";
            Ok((high.to_string(), Some(StaticValue::Level(high))))
        }
        Type::Logic { .. } | Type::Bit => {
            let digit = parse_bits(text, 1)?;
            Ok((format!("'{digit}'"), Some(StaticValue::Level(digit == "1"))))
        }
        Type::Array(array) if array.base == "string" => {
            let width = match array.range {
                Some(range) => range.width().min(MAX_WIDTH),
                None => 0,
            };
            let padded = format!("{:width$}", unquote(typed));
            if !padded
                .chars()
                .all(|letter| matches!(letter, ' '..='~' | '\u{a0}'..='\u{ff}'))
            {
                return Err("a VHDL string holds only the printable characters of Latin-1".into());
            }
            let literal = format!("\"{}\"", padded.replace('"', "\"\""));
            Ok((literal, Some(StaticValue::Text(padded))))
        }
        Type::Array(array) if array.element.is_single_bit() => {
            match kind.width().or(stated_width(text)) {
                Some(width) if width <= MAX_WIDTH => {
                    let digits = parse_bits(text, width)?;
                    let bits = digits.chars().map(|digit| digit == '1').collect();
                    Ok((format!("\"{digits}\""), Some(StaticValue::Bits(bits))))
                }
                _ => Err("its width must be fixed".into()),
            }
        }
        Type::Enumeration { .. } if is_identifier => Ok((text.into(), None)),
        _ => Err("give it a default in the source instead".into()),
    }
}

/// The 8 of `8'h38`.
fn stated_width(text: &str) -> Option<usize> {
    text.split_once('\'')?.0.parse().ok()
}

fn parse_real(text: &str) -> Option<f64> {
    let real: f64 = text.replace('_', "").parse().ok()?;
    if real.is_finite() { Some(real) } else { None }
}

/// Takes a decimal number such as `50e6`, or any spelling that [`parse_bits`] takes.
fn parse_integer(text: &str) -> Option<i64> {
    if let Some(real) = parse_real(text)
        && real.fract() == 0.0
        && real.abs() <= f64::from(i32::MAX)
    {
        return Some(real as i64);
    }
    let digits = parse_bits(text, 31).ok()?;
    i64::from_str_radix(&digits, 2).ok()
}

/// `width` binary digits, the most significant first.
fn parse_bits(text: &str, width: usize) -> Result<String, String> {
    let value: crate::flags::value::Value = text.trim_matches('\'').parse()?;
    let bits = value.bits(width)?;
    Ok(bits
        .iter()
        .rev()
        .map(|&bit| if bit { '1' } else { '0' })
        .collect())
}

fn unquote(text: &str) -> &str {
    match text.strip_prefix('"') {
        Some(rest) => rest.strip_suffix('"').unwrap_or(text),
        None => text,
    }
}
