//! The nets that are looked at as possible pins.

use crate::circuit::{Net, Pin, Range};
use crate::infer::names::{self, Name, NameMatch};
use crate::infer::side::PortRole;

/// Nothing wider can be a pin or the bus, and a memory may be very wide.
pub const MAX_SIGNAL_WIDTH: usize = 64;

/// A net that may be a pin.
#[derive(Clone, Debug)]
pub struct PinSignal {
    pub name: String,
    /// `None` unless the net is a port.
    pub role: Option<PortRole>,
    pub range: Option<Range>,
    /// Where each of the net's bits is to be watched, from the right.
    pub pins: Vec<Pin>,
    /// The level that the net always has, if it has one.
    pub tie: Option<bool>,
}

impl PinSignal {
    pub fn new(net: &Net, role: Option<PortRole>) -> Self {
        let pins = if net.width() <= MAX_SIGNAL_WIDTH {
            net.bits().map(Pin::Bit).collect()
        } else {
            Vec::new()
        };
        Self {
            name: net.name.clone(),
            role,
            range: net.range,
            pins,
            tie: None,
        }
    }

    pub fn may_reach_lcd(&self) -> bool {
        self.role != Some(PortRole::Other)
    }

    pub fn is_named_like_a_pin(&self) -> bool {
        let name = Name::new(&self.name);
        let vocabularies = [
            names::ENABLE,
            names::REGISTER_SELECT,
            names::READ_WRITE,
            names::DATA,
        ];
        name.marked
            || vocabularies
                .iter()
                .any(|vocabulary| name.best_match(vocabulary).is_some())
    }
}

/// A way to connect one pin or the bus.
#[derive(Clone, Debug)]
pub struct PinCandidate {
    pub name: String,
    pub pins: Vec<Pin>,
    pub name_match: NameMatch,
    pub tie: Option<bool>,
}
