//! The flags that override what is inferred about a design.

pub(crate) mod stimulus;
#[cfg(test)]
mod tests;
pub(crate) mod value;

use std::path::PathBuf;
use std::str::FromStr;

pub(crate) use self::stimulus::{ExpectedScreen, Stimulus};
pub(crate) use self::value::MAX_WIDTH;
use crate::circuit::Selection;
use crate::flags::value::Value;
use crate::model::{Frequency, Time};

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Design")]
#[group(id = "design")]
pub struct Flags {
    /// The top module or entity [default: inferred]
    #[arg(long, value_name = "NAME")]
    pub top: Option<String>,

    /// Connect an LCD pin (e, rs, rw, db, db0..db7), as in e=JB[6], db=sf_d[11:8] or rw=0 [default: inferred]
    #[arg(long = "pin", value_name = "PIN=NAME", verbatim_doc_comment)]
    pub pins: Vec<PinFlag>,

    /// The clock's rate, its port or both, as in 50MHz or clk=12MHz [default: inferred]
    #[arg(long, value_name = "[PORT=]RATE")]
    pub clock: Option<ClockFlag>,

    /// The reset and its active level, as in rst:low or KEY[0]:high, or none [default: inferred]
    #[arg(long, value_name = "PORT:low|high|none")]
    pub reset: Option<ResetFlag>,

    /// Drive another input from time 0 or from TIME, as in go=1@2ms, sw=0x41 or text=Hola
    #[arg(long = "set", value_name = "PORT=VALUE[@TIME]")]
    pub sets: Vec<SetFlag>,

    /// Read timed inputs and expected screens from a file
    #[arg(long, value_name = "FILE")]
    pub stimulus: Option<PathBuf>,

    /// Set a parameter or generic of the top
    #[arg(long = "param", value_name = "NAME=VALUE")]
    pub params: Vec<ParamFlag>,

    /// Define a Verilog macro
    #[arg(short = 'D', value_name = "NAME[=VALUE]")]
    pub defines: Vec<DefineFlag>,

    /// Also look in this folder for included files and memory files
    #[arg(short = 'I', value_name = "DIR")]
    pub include_folders: Vec<PathBuf>,
}

/// What `--pin` can connect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PinName {
    E,
    Rs,
    Rw,
    /// The whole bus: eight bits, or four for DB7-4.
    Db,
    /// One line of the bus.
    Line(u8),
    /// The input that carries the bus back to the design.
    DbIn,
    /// The output that says when the design drives the bus.
    DbEnable {
        active_high: bool,
    },
}

/// `--pin PIN=NAME`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PinFlag {
    pub pin: PinName,
    /// From the left. Commas join several, as in `db=d7,d6,d5,d4`.
    pub targets: Vec<PinTarget>,
    /// The flag's value as it was typed.
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PinTarget {
    Net(Selection),
    Tied(bool),
}

impl FromStr for PinFlag {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let (pin, targets) = text
            .split_once('=')
            .ok_or("write PIN=NAME, as in e=lcd_en or db=JA")?;
        let pin = match pin.trim().to_lowercase().as_str() {
            "e" | "en" => PinName::E,
            "rs" => PinName::Rs,
            "rw" | "r/w" => PinName::Rw,
            "db" | "db_out" => PinName::Db,
            "db_in" => PinName::DbIn,
            "db_oe" => PinName::DbEnable { active_high: true },
            "db_oe_n" => PinName::DbEnable { active_high: false },
            other => match other.strip_prefix("db").and_then(|line| line.parse().ok()) {
                Some(line @ 0..=7) => PinName::Line(line),
                _ => {
                    let pins = "e, rs, rw, db, db0 to db7, db_in, db_out, db_oe and db_oe_n";
                    return Err(format!(
                        "the LCD has no pin `{other}`: its pins, which go left of `=`, are {pins}"
                    ));
                }
            },
        };
        let target = |target: &str| match target.trim() {
            "0" => Ok(PinTarget::Tied(false)),
            "1" => Ok(PinTarget::Tied(true)),
            name => name.parse().map(PinTarget::Net),
        };
        let targets = targets
            .trim()
            .trim_start_matches('{')
            .trim_end_matches('}')
            .split(',')
            .map(target);
        Ok(Self {
            pin,
            targets: targets.collect::<Result<_, _>>()?,
            text: text.into(),
        })
    }
}

/// `--clock [PORT=]RATE`, or `--clock PORT`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ClockFlag {
    pub port: Option<Selection>,
    pub rate: Option<Frequency>,
}

impl FromStr for ClockFlag {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let (port, rate) = match text.split_once('=') {
            Some((port, rate)) => (Some(port), Some(rate)),
            None if text
                .trim()
                .starts_with(|first: char| first.is_alphabetic() || first == '_') =>
            {
                (Some(text), None)
            }
            None => (None, Some(text)),
        };
        let rate = rate
            .map(Frequency::from_str)
            .transpose()
            .map_err(|error| error.to_string())?;
        Ok(Self {
            port: port.map(str::parse).transpose()?,
            rate,
        })
    }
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
        let split = text
            .rsplit_once([':', '='])
            .filter(|(_, level)| !level.contains(']'));
        let (port, level) = split.unwrap_or((text, ""));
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
    /// Where it came from, for messages.
    pub origin: String,
}

impl FromStr for SetFlag {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let (port, rest) = text
            .split_once('=')
            .ok_or("write PORT=VALUE or PORT=VALUE@TIME, as in go=1@2ms")?;
        let (value, time) = match rest
            .rsplit_once('@')
            .filter(|(_, time)| !time.contains(['"', '\'']))
        {
            Some((value, time)) => (
                value,
                time.parse::<Time>().map_err(|error| error.to_string())?,
            ),
            None => (rest, Time::ZERO),
        };
        Ok(Self {
            port: port.parse()?,
            value: value.parse()?,
            time,
            origin: format!("--set {text}"),
        })
    }
}

/// `--param NAME=VALUE`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParamFlag {
    pub name: String,
    /// As it was typed, since what it means depends on the language and the parameter's type.
    pub value: String,
}

impl ParamFlag {
    /// The value as a Verilog literal.
    pub fn verilog(&self) -> Result<String, String> {
        let text = self.value.trim();
        let real = text
            .parse::<f64>()
            .ok()
            .filter(|real| real.is_finite() && text.contains(['.', 'e', 'E']));
        let sized = text.starts_with(|first: char| first.is_ascii_digit()) && text.contains('\'');
        match real {
            Some(real) if real.fract() == 0.0 && !text.contains('.') => {
                Ok(format!("{real}").parse::<Value>()?.verilog())
            }
            Some(real) => Ok(format!("{real:?}")),
            None if text == "true" || text == "false" => Ok(u8::from(text == "true").to_string()),
            None => self
                .value
                .parse::<Value>()
                .map(|value| if sized { text.into() } else { value.verilog() }),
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
