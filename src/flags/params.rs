//! `--param` and `-D`, which set the top's parameters and Verilog's macros.

use std::str::FromStr;

use super::value::Value;

/// `--param NAME=VALUE`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParamFlag {
    pub name: String,
    /// The value as typed, since its meaning depends on the language and the parameter's type.
    pub value: String,
}

impl ParamFlag {
    /// The value as a Verilog literal.
    pub fn verilog(&self) -> Result<String, String> {
        let text = self.value.trim();
        if let Ok(real) = text.parse::<f64>()
            && real.is_finite()
            && text.contains(['.', 'e', 'E'])
        {
            // `50e6` is meant as a whole number, and `50.0` as a real.
            if real.fract() == 0.0 && !text.contains('.') {
                return Ok(real.to_string().parse::<Value>()?.verilog());
            }
            return Ok(format!("{real:?}"));
        }
        match text {
            "true" => return Ok("1".into()),
            "false" => return Ok("0".into()),
            _ => {}
        }
        let value: Value = self.value.parse()?;
        let is_sized =
            text.starts_with(|first: char| first.is_ascii_digit()) && text.contains('\'');
        if is_sized {
            Ok(text.into())
        } else {
            Ok(value.verilog())
        }
    }
}

impl FromStr for ParamFlag {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        match text.split_once('=') {
            Some((name, value)) if is_identifier(name.trim()) && !value.is_empty() => Ok(Self {
                name: name.trim().into(),
                value: value.into(),
            }),
            _ => Err("write NAME=VALUE, as in CLK_HZ=1000000".into()),
        }
    }
}

/// `-D NAME[=VALUE]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DefineFlag {
    pub name: String,
    pub value: String,
}

impl FromStr for DefineFlag {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let (name, value) = text.split_once('=').unwrap_or((text, "1"));
        if !is_identifier(name.trim()) || value.contains(['\n', '\r']) {
            return Err("write NAME or NAME=VALUE on one line, as in -D SIMULATION".into());
        }
        Ok(Self {
            name: name.trim().into(),
            value: value.into(),
        })
    }
}

fn is_identifier(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && name
            .chars()
            .all(|other| other.is_ascii_alphanumeric() || other == '_' || other == '$')
}
