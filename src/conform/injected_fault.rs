//! Deliberate faults of timing in a test case, and how a saved script spells them.

use std::fmt;

use crate::model::Time;
use crate::script::Width;

/// Traffic for the bundled LCD is at the limits, so this much less breaks a rule.
pub(super) const ONE_PS: Time = Time::from_ps(1);
/// A wait before a transfer, which keeps a fault on the bus from also making the transfer early.
pub(super) const FAULT_SLACK: Time = Time::from_us(2);

/// A fault of timing in one transfer. Its pin changes count from 0, after the last fall of E before
/// it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum InjectedFault {
    /// The wait before the transfer is this much shorter.
    Sooner(Time),
    /// One change comes this much sooner, or together with the one before.
    Cut { change: usize, by: Time },
    /// RS is inverted from midway before one change until that change.
    FlipRs { change: usize },
}

/// The most pin changes that one transfer has.
pub(super) fn max_changes(bus: Width) -> usize {
    if bus == Width::Four { 10 } else { 6 }
}

impl InjectedFault {
    /// Reads what `Display` writes.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let (word, rest) = text.split_once(' ')?;
        match word {
            "sooner" => Some(Self::Sooner(rest.parse().ok()?)),
            "flip-rs" => Some(Self::FlipRs {
                change: rest.trim().parse().ok()?,
            }),
            "cut" => {
                let (change, by) = rest.trim().split_once(' ')?;
                Some(Self::Cut {
                    change: change.parse().ok()?,
                    by: by.parse().ok()?,
                })
            }
            _ => None,
        }
    }
}

impl fmt::Display for InjectedFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sooner(by) => write!(f, "sooner {by}"),
            Self::Cut { change, by } => write!(f, "cut {change} {by}"),
            Self::FlipRs { change } => write!(f, "flip-rs {change}"),
        }
    }
}
