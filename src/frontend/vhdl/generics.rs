//! Turns `--param` into values for the top's generics.

use super::evaluate::Value;
use super::facts::Facts;
use super::scope::Class;
use super::types::Type;
use crate::error::Error;
use crate::flags::ParamFlag;
use crate::model::Time;

/// A generic that `--param` sets.
pub struct Setting {
    pub key: String,
    /// As VHDL spells it.
    pub literal: String,
    pub value: Option<Value>,
}

/// Flags that name no generic of `entity` are left to the caller, which may be trying several tops.
pub fn settings(entity: &Facts<'_>, params: &[ParamFlag]) -> Result<Vec<Setting>, Error> {
    let mut settings = Vec::new();
    for declaration in &entity.declarations {
        for generic in declaration
            .objects
            .iter()
            .filter(|object| object.class == Class::Generic)
        {
            let name = &generic.name;
            match params
                .iter()
                .rfind(|param| param.name.eq_ignore_ascii_case(name))
            {
                Some(param) => {
                    let (literal, value) =
                        literal(&param.value, &generic.kind).map_err(|help| {
                            let kind = entity.text.spelling(declaration.subtype.type_mark.span);
                            Error::new(
                                format!(
                                    "--param {name}={}: the generic's type is {kind}",
                                    param.value
                                ),
                                help,
                            )
                        })?;
                    settings.push(Setting {
                        key: name.to_lowercase(),
                        literal,
                        value,
                    });
                }
                None if declaration.initial.is_none() => {
                    let top = entity.text.spelling(entity.text.name_token());
                    let message = format!("the generic `{name}` of `{top}` has no default");
                    return Err(Error::new(
                        message,
                        format!("give it a value with --param {name}=VALUE"),
                    ));
                }
                None => {}
            }
        }
    }
    Ok(settings)
}

fn literal(typed: &str, kind: &Type) -> Result<(String, Option<Value>), String> {
    let text = typed.trim();
    let real = text
        .replace('_', "")
        .parse::<f64>()
        .ok()
        .filter(|real| real.is_finite());
    let bits = |width| {
        text.trim_matches('\'')
            .parse::<crate::flags::value::Value>()?
            .bits(width)
    };
    let digits = |bits: Vec<bool>| {
        bits.iter()
            .rev()
            .map(|&bit| if bit { '1' } else { '0' })
            .collect::<String>()
    };
    Ok(match kind {
        Type::Integer(_) => {
            let from_bits = || i64::from_str_radix(&digits(bits(31).ok()?), 2).ok();
            let whole =
                real.filter(|real| real.fract() == 0.0 && real.abs() <= f64::from(i32::MAX));
            let number = whole
                .map(|real| real as i64)
                .or_else(from_bits)
                .ok_or("give a whole number below 2^31")?;
            (number.to_string(), Some(Value::Integer(number)))
        }
        Type::Real => {
            let real = real.ok_or("give a number, such as 50.0e6")?;
            (format!("{real:.16e}"), Some(Value::Real(real)))
        }
        Type::Time => {
            let ps = text
                .parse::<Time>()
                .map_err(|_| "give a time, such as 20ns")?
                .as_ps();
            (format!("{ps} ps"), Some(Value::Picoseconds(ps as f64)))
        }
        Type::Boolean | Type::Logic { .. } | Type::Bit => {
            let high = bits(1)?[0];
            let literal = if matches!(kind, Type::Boolean) {
                high.to_string()
            } else {
                format!("'{}'", u8::from(high))
            };
            (literal, Some(Value::Level(high)))
        }
        Type::Array(array) if array.base == "string" => {
            let inner = typed
                .strip_prefix('"')
                .and_then(|rest| rest.strip_suffix('"'))
                .unwrap_or(typed);
            let width = array
                .range
                .map_or(0, |range| range.width().min(u16::MAX.into()));
            let padded = format!("{inner:width$}");
            if !padded
                .chars()
                .all(|letter| matches!(letter, ' '..='~' | '\u{a0}'..='\u{ff}'))
            {
                return Err("a VHDL string holds only the printable characters of Latin-1".into());
            }
            (
                format!("\"{}\"", padded.replace('"', "\"\"")),
                Some(Value::Text(padded)),
            )
        }
        Type::Array(array) if array.element.is_single_bit() => {
            let width = kind
                .width()
                .filter(|&width| width <= u16::MAX.into())
                .ok_or("its width must be fixed")?;
            (format!("\"{}\"", digits(bits(width)?)), None)
        }
        Type::Enumeration { .. }
            if text
                .chars()
                .all(|letter| letter.is_ascii_alphanumeric() || letter == '_') =>
        {
            (text.into(), None)
        }
        _ => return Err("give it a default in the source instead".into()),
    })
}
