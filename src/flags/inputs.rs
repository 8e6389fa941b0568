//! `--clock`, `--reset` and `--set`, which say how to drive the design's inputs.

use std::str::FromStr;

use super::value::Value;
use crate::circuit::Selection;
use crate::error::ErrorLocation;
use crate::model::{Frequency, Time};

/// `--clock [PORT=]RATE`, or `--clock PORT`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ClockFlag {
    pub port: Option<Selection>,
    pub rate: Option<Frequency>,
}

impl FromStr for ClockFlag {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        if let Some((port, rate)) = text.split_once('=') {
            return Ok(Self {
                rate: Some(parse_rate(rate)?),
                port: Some(port.parse()?),
            });
        }
        let is_port = text
            .trim()
            .starts_with(|first: char| first.is_alphabetic() || first == '_');
        if is_port {
            Ok(Self {
                port: Some(text.parse()?),
                rate: None,
            })
        } else {
            Ok(Self {
                port: None,
                rate: Some(parse_rate(text)?),
            })
        }
    }
}

fn parse_rate(text: &str) -> Result<Frequency, String> {
    Frequency::from_str(text).map_err(|error| error.to_string())
}

/// `--reset PORT:low`, `PORT:high`, `PORT`, `PORT:none` or `none`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ResetFlag {
    None,
    Port {
        port: Selection,
        active_high: Option<bool>,
    },
}

impl FromStr for ResetFlag {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let (port, level) = match text.rsplit_once([':', '=']) {
            // The colon in `KEY[0:0]` starts no level.
            Some((port, level)) if !level.contains(']') => (port, level),
            _ => (text, ""),
        };
        let active_high = match level.trim().to_lowercase().as_str() {
            "" if port.trim().eq_ignore_ascii_case("none") => return Ok(Self::None),
            "none" => return Ok(Self::None),
            "" => None,
            "low" | "0" => Some(false),
            "high" | "1" => Some(true),
            other => {
                return Err(format!(
                    "`{other}` is not a level: write {port}:low or {port}:high"
                ));
            }
        };
        Ok(Self::Port {
            port: port.parse()?,
            active_high,
        })
    }
}

/// `--set PORT=VALUE[@TIME]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SetFlag {
    pub port: Selection,
    pub value: Value,
    pub time: Time,
    /// The flag, or the position in a stimulus file, that it came from, for messages.
    pub origin: ErrorLocation,
}

impl FromStr for SetFlag {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let (port, rest) = text
            .split_once('=')
            .ok_or("write PORT=VALUE or PORT=VALUE@TIME, as in go=1@2ms")?;
        let (value, time) = match rest.rsplit_once('@') {
            // An `@` inside quotes starts no time.
            Some((value, time)) if !time.contains(['"', '\'']) => (
                value,
                Time::from_str(time).map_err(|error| error.to_string())?,
            ),
            _ => (rest, Time::ZERO),
        };
        Ok(Self {
            port: port.parse()?,
            value: value.parse()?,
            time,
            origin: ErrorLocation::Flag(format!("--set {text}")),
        })
    }
}
