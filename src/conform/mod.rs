//! Drives an HDL model of the LCD itself, and compares it with the reference.
//!
//! [`suite`] and [`random`] write [`case`]s through [`traffic`]. Each becomes a [`stimulus`], which is played to the core from power-on
//! and does not depend on its answers. [`compare`] holds what came back against all that [`certainty`] says is specified. [`grade`]
//! takes these steps for each feature, has [`shrink`] cut every failure down, and [`present`] makes a report of it.

mod case;
mod certainty;
mod compare;
mod exact;
mod features;
pub(crate) mod fixture;
mod grade;
mod present;
mod random;
mod shrink;
mod states;
mod stimulus;
mod suite;
mod traffic;
mod twists;

pub(crate) use features::Key;
pub(crate) use grade::{Request, grade, replay};
pub(crate) use present::{Report, is_failure_file};

use crate::conform::fixture::{Dut, View};
use crate::model::{Frequency, Setup, Time};
use crate::script::Width;

/// A clocked core gets this many periods to synchronise a pin and act on it.
const LATENCY_PERIODS: u64 = 4;

/// What the stimulus and the comparison have to know of the LCD and the core.
#[derive(Clone, Debug)]
struct Bench {
    setup: Setup,
    /// The core is the bundled LCD, which must do all that the model does, to the picosecond.
    exact: bool,
    /// The simulator reads a floating line as 0.
    two_state: bool,
    clock: Option<Frequency>,
    /// How many data lines the core has.
    bus: Width,
    probed: Vec<View>,
    /// Whether each kind of read has been found to work, and so can show the core's state.
    reads_status: bool,
    reads_data: bool,
    /// The features that have failed so far. Later cases do without them.
    failed: Vec<Key>,
}

impl Bench {
    fn new(core: &Dut, setup: Setup) -> Self {
        Self {
            setup,
            exact: core.is_bundled(),
            two_state: core.is_two_state(),
            clock: core.clock(),
            bus: if core.has_eight_lines() {
                Width::Eight
            } else {
                Width::Four
            },
            probed: core.views(),
            reads_status: false,
            reads_data: false,
            failed: Vec::new(),
        }
    }

    fn probes(&self, view: View) -> bool {
        self.probed.contains(&view)
    }

    fn latency(&self) -> Time {
        self.clock
            .map_or(Time::ZERO, |clock| clock.edge_time(2 * LATENCY_PERIODS))
    }

    /// How long a core may take over what takes the model `time`. The datasheet's own figures are rounded.
    fn allowed(&self, time: Time) -> Time {
        if self.exact {
            time
        } else {
            time + Time::from_ps(time.as_ps() / 50) + self.latency()
        }
    }

    /// tADD.
    fn address_update(&self) -> Time {
        self.setup
            .oscillator
            .scale(self.setup.profile.address_update)
    }
}

#[cfg(test)]
impl Bench {
    /// Someone's own core, with no clock and no probes.
    fn of_profile(name: &str) -> Self {
        let setup = Setup {
            profile: crate::model::Profile::builtin(name).unwrap(),
            ..Setup::default()
        };
        let reads = setup.profile.has(crate::model::Feature::Reads);
        Self {
            setup,
            exact: false,
            two_state: false,
            clock: None,
            bus: Width::Eight,
            probed: Vec::new(),
            reads_status: reads,
            reads_data: reads,
            failed: Vec::new(),
        }
    }
}
