//! A script as typed values. It prints as text that reads back the same.

use std::fmt;
use std::str::FromStr;

use super::instructions;
use crate::model::{Glass, Time};

/// The most steps in a script, and the most transfers that they may make.
pub(super) const MAX_TRANSFERS: usize = 250_000;

/// How many data lines are wired.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Width {
    /// DB7-4 alone.
    Four,
    #[default]
    Eight,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    /// The profile's flow, ending with two lines and the display on.
    Init,
    /// An instruction. The named ones, such as `clear`, are read as their byte.
    Command(u8),
    Data(u8),
    Text(String),
    /// A position on the glass, counted from 1.
    Goto {
        row: u8,
        column: u8,
    },
    /// Loads the dot rows of character `code`, which later text may give as `character`.
    Glyph {
        code: u8,
        character: Option<char>,
        rows: Vec<u8>,
    },
    ReadStatus,
    ReadData,
    /// Reads the status until the LCD is ready, starting a read this often at most.
    Poll(Time),
    /// Whether to poll before each later write and data read, and how often to read.
    Polling(Option<Time>),
    /// Time on top of the least that is legal.
    Wait(Time),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Script {
    pub bus: Width,
    pub steps: Vec<Step>,
}

/// Why a script cannot be driven onto an LCD.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}; {help}")]
pub(crate) struct Refusal {
    pub part: ScriptPart,
    pub message: String,
    pub help: String,
}

/// The part of a script that an error is about. Steps and characters are indexed from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ScriptPart {
    Bus,
    Step(usize),
    Character { step: usize, index: usize },
}

impl Script {
    /// Initialises the LCD and writes `rows` from the top.
    pub(crate) fn showing(rows: &[String], glass: Glass) -> Self {
        // The two halves of a split glass are different lines of DDRAM.
        let run = if "16x1-split".parse() == Ok(glass) {
            glass.columns() / 2
        } else {
            glass.columns()
        };
        let mut steps = vec![Step::Init];
        for (row, text) in (1..).zip(rows) {
            let characters: Vec<char> = text.chars().take(glass.columns()).collect();
            for (column, piece) in (1..=u8::MAX).step_by(run).zip(characters.chunks(run)) {
                if (row, column) != (1, 1) {
                    steps.push(Step::Goto { row, column });
                }
                steps.push(Step::Text(piece.iter().collect()));
            }
        }
        Self {
            bus: Width::default(),
            steps,
        }
    }
}

impl FromStr for Width {
    type Err = &'static str;
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.trim() {
            "4" => Ok(Self::Four),
            "8" => Ok(Self::Eight),
            _ => Err("give 4 or 8"),
        }
    }
}

impl fmt::Display for Width {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Four { "4" } else { "8" })
    }
}

impl fmt::Display for Script {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "bus {}", self.bus)?;
        for step in &self.steps {
            writeln!(f, "{step}")?;
        }
        Ok(())
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Init => f.write_str("init"),
            Self::Command(byte) => match instructions::step_text(*byte) {
                Some(text) => f.write_str(&text),
                None => write!(f, "cmd 0x{byte:02X}"),
            },
            Self::Data(byte) => write!(f, "data 0x{byte:02X}"),
            Self::Text(text) => write!(f, "text {}", quoted(text)),
            Self::Goto { row, column } => write!(f, "goto {row} {column}"),
            Self::Glyph {
                code,
                character,
                rows,
            } => {
                write!(f, "glyph {code}")?;
                if let Some(character) = character {
                    write!(f, " {}", quoted(&character.to_string()))?;
                }
                for row in rows {
                    write!(f, " 0x{row:02X}")?;
                }
                Ok(())
            }
            Self::ReadStatus => f.write_str("read status"),
            Self::ReadData => f.write_str("read data"),
            Self::Poll(period) => write!(f, "poll{}", every(*period)),
            Self::Polling(Some(period)) => write!(f, "polling on{}", every(*period)),
            Self::Polling(None) => f.write_str("polling off"),
            Self::Wait(time) => write!(f, "wait {time}"),
        }
    }
}

pub(super) fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

/// The words that give a polling period, if there is one.
fn every(period: Time) -> String {
    if period == Time::ZERO {
        String::new()
    } else {
        format!(" every {period}")
    }
}
