//! Where the board holds an input that nothing drives.

use super::boards::{BoardEvidence, PossibleBoards};
use super::graph::Graph;
use crate::circuit::Bit;
use crate::project::{Pull, Sources};

pub struct RestingLevel {
    pub high: bool,
    pub cause: RestingCause,
    /// Such as `the pull-up at pins.xdc:4`.
    pub description: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RestingCause {
    /// A push button of a board that is known for certain.
    Button,
    /// A resistor that a switch may overrule, or a button of a board that is only likely.
    Pull,
    /// The port's default value.
    Default,
}

impl RestingLevel {
    /// The board and the constraints come before anything in the source, since only they are built.
    pub fn of(
        graph: &Graph,
        sources: &Sources,
        boards: &PossibleBoards,
        bit: &Bit,
    ) -> Option<Self> {
        let pull = sources.pull_of(&bit.net, bit.index);
        // A pull the other way suggests that the pin is not that button after all.
        if let Some((high, at)) = boards.button(bit)
            && pull.as_ref().is_none_or(|pull| pull.high == high)
        {
            return Some(Self {
                high,
                cause: match at.evidence {
                    BoardEvidence::Certain => RestingCause::Button,
                    BoardEvidence::Likely | BoardEvidence::ClockPin => RestingCause::Pull,
                },
                description: format!("the {} board's push button on pin {}", at.board, at.pin),
            });
        }
        if let Some(Pull { high, place }) = pull {
            return Some(Self::stated(high, true, &place));
        }
        if boards.is_key_by_name(graph.design.top(), bit) {
            return Some(Self {
                high: true,
                cause: RestingCause::Pull,
                description: "the push button of a Terasic board (going by the ports' names)"
                    .into(),
            });
        }
        for default in &graph.design.top().input_defaults {
            let position = match default.port.part {
                _ if default.port.name != bit.net => continue,
                Some(part) => part.offset_of(bit.index.unwrap_or(0)),
                None => Some(bit.offset),
            };
            if let Some(position) = position
                && let Some(&high) = default.bits.get(position)
            {
                let place = sources.describe(default.location);
                return Some(Self::stated(high, default.is_pull, &place));
            }
        }
        None
    }

    fn stated(high: bool, is_pull: bool, place: &str) -> Self {
        let (cause, word) = match (is_pull, high) {
            (true, true) => (RestingCause::Pull, "pull-up"),
            (true, false) => (RestingCause::Pull, "pull-down"),
            (false, _) => (RestingCause::Default, "default"),
        };
        let description = format!("the {word} at {place}");
        Self {
            high,
            cause,
            description,
        }
    }
}
