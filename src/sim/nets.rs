//! The nets of a design that the link watches, and that devices may drive.
//!
//! A net's number is its index in the job's list. In the wrappers' vectors it is the bit's index.

use crate::circuit::{Bit, Enable, Pin};

/// Verilator's harness keeps a level and a "floats" bit for each net in one 64-bit word.
pub(crate) const MAX_WATCHED_NETS: usize = 32;

/// One wire between the design and a device.
#[derive(Clone, Debug)]
pub(crate) struct WatchedNet {
    /// The design's end of the wire.
    pub pin: Pin,
    /// Set if the design leaves the tri-state buffer to the level above. The wrapper supplies it.
    pub enable: Option<OutputEnable>,
    /// Whether the device's drive goes onto `pin` itself, as a second driver.
    pub is_shared: bool,
    /// An input of the top that reads the wire: the design's level if it drives, else the device's.
    pub read_back: Option<Bit>,
}

impl WatchedNet {
    /// A net that only the design drives.
    pub(crate) fn output(pin: Pin) -> Self {
        Self {
            pin,
            enable: None,
            is_shared: false,
            read_back: None,
        }
    }
}

/// When a design without a tri-state buffer of its own drives a net.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum OutputEnable {
    /// While this signal is active.
    Signal(Enable),
    /// Unless this pin is high.
    UnlessHigh(Pin),
}
