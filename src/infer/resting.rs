//! Where the board holds an input that nothing drives.

use super::graph::Graph;
use crate::circuit::Bit;
use crate::project::{Pull, Sources};

pub struct RestingLevel {
    pub high: bool,
    /// Whether a resistor sets the level. Otherwise it is the port's default value.
    pub is_pull: bool,
    /// The `file:line` that says so.
    pub place: String,
}

impl RestingLevel {
    /// A pull in the constraints comes before anything in the source, since only it is built.
    pub fn of(graph: &Graph, sources: &Sources, bit: &Bit) -> Option<Self> {
        if let Some(Pull { high, place }) = sources.pull_of(&bit.net, bit.index) {
            return Some(Self {
                high,
                is_pull: true,
                place,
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
                return Some(Self {
                    high,
                    is_pull: default.is_pull,
                    place: sources.describe(default.location),
                });
            }
        }
        None
    }

    /// Such as `the pull-up at pins.xdc:4`.
    pub fn describe(&self) -> String {
        let cause = match (self.is_pull, self.high) {
            (true, true) => "pull-up",
            (true, false) => "pull-down",
            (false, _) => "default",
        };
        format!("the {cause} at {}", self.place)
    }
}
