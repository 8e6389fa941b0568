//! `--pin`, which connects a pin of the LCD to the design.

use std::str::FromStr;

use crate::circuit::Selection;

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
    /// The leftmost first. Commas join several, as in `db=d7,d6,d5,d4`.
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
        let (pin, target_list) = text
            .split_once('=')
            .ok_or("write PIN=NAME, as in e=lcd_en or db=JA")?;
        let pin = parse_pin(&pin.trim().to_lowercase())?;
        let target_list = target_list
            .trim()
            .trim_start_matches('{')
            .trim_end_matches('}');
        let mut targets = Vec::new();
        for target in target_list.split(',') {
            targets.push(match target.trim() {
                "0" => PinTarget::Tied(false),
                "1" => PinTarget::Tied(true),
                name => PinTarget::Net(name.parse()?),
            });
        }
        Ok(Self {
            pin,
            targets,
            text: text.into(),
        })
    }
}

/// `name` is in lower case.
fn parse_pin(name: &str) -> Result<PinName, String> {
    if let Some(number) = name.strip_prefix("db")
        && let Ok(line @ 0..=7) = number.parse()
    {
        return Ok(PinName::Line(line));
    }
    match name {
        "e" | "en" => Ok(PinName::E),
        "rs" => Ok(PinName::Rs),
        "rw" | "r/w" => Ok(PinName::Rw),
        "db" | "db_out" => Ok(PinName::Db),
        "db_in" => Ok(PinName::DbIn),
        "db_oe" => Ok(PinName::DbEnable { active_high: true }),
        "db_oe_n" => Ok(PinName::DbEnable { active_high: false }),
        _ => Err(format!(
            "the LCD has no pin `{name}`: its pins, which go left of `=`, are \
             e, rs, rw, db, db0 to db7, db_in, db_out, db_oe and db_oe_n"
        )),
    }
}
