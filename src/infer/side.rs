//! Which side of the LCD's bus a unit is on, and what that makes of its ports.

use crate::circuit::{Direction, Net, Pin, PinMap};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BusSide {
    /// E, RS and R/W are the unit's outputs.
    Driver,
    /// E, RS and R/W are the unit's inputs.
    Lcd,
}

/// What a port can be connected to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PortRole {
    /// The port may be one of the pins that go from the driver to the LCD.
    ToLcd,
    /// The port is no such pin. It may be a clock, a reset, a button, or data read from the LCD.
    Other,
    Bidirectional,
}

impl BusSide {
    /// `None` for a net that is no port.
    pub(super) fn role_of(self, net: &Net) -> Option<PortRole> {
        Some(match (self, net.direction?) {
            (_, Direction::Inout) => PortRole::Bidirectional,
            (Self::Driver, Direction::Output) | (Self::Lcd, Direction::Input) => PortRole::ToLcd,
            (Self::Driver, Direction::Input) | (Self::Lcd, Direction::Output) => PortRole::Other,
        })
    }
}

/// What is known of the top's ports.
#[derive(Clone, Copy, Debug)]
pub enum TopRole<'a> {
    /// Only the side is known, so the ports' directions decide.
    On(BusSide),
    /// The top is an LCD with these pins. The board drives its other inputs, and ignores its
    /// outputs.
    LcdWithPins(&'a PinMap),
}

impl TopRole<'_> {
    /// `None` for a net that nothing outside the top is connected to.
    pub(super) fn role_of(self, net: &Net) -> Option<PortRole> {
        let pins = match self {
            Self::On(side) => return side.role_of(net),
            Self::LcdWithPins(pins) => pins,
        };
        let mut bits = [&pins.e, &pins.rs, &pins.rw]
            .into_iter()
            .chain(&pins.db)
            .filter_map(Pin::bit);
        match net.direction? {
            Direction::Input if bits.any(|bit| bit.net == net.name) => Some(PortRole::ToLcd),
            Direction::Input => Some(PortRole::Other),
            Direction::Inout => Some(PortRole::Bidirectional),
            Direction::Output => None,
        }
    }
}
