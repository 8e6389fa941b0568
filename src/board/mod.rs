//! The virtual board: runs a built design against the devices on its nets.
//!
//! `simulation.rs` is the one run loop. It reads the link, passes changes to the devices
//! (`devices/`), answers for them, and notices cancellation, hangs and exits. `setup.rs` puts
//! together what a simulation starts from: the devices, the inputs of `stimulus.rs`, and the map
//! between the simulator's time and the LCD's in `timeline.rs`.
//!
//! Two observers use that loop: `attempt/` judges a design, and `conform` plays pin changes to an
//! LCD.
//!
//! `run.rs` is `lcdsim run`. Its `runner.rs` has `resets/` make one attempt for each way of resetting
//! the design, has `recheck.rs` ask a four-state simulator where needed, has `unknowns.rs` look for
//! an X that two states hide, and has `signals/` record `--trace`. For VHDL, `route.rs` moves from
//! the source to its netlist when `source_check.rs` says so, if the two give the same
//! `pin_record.rs`. `mixed.rs` runs a design in both languages. `ending.rs` says why an attempt
//! stopped, and `context.rs` collects what the report says about the run.
//! `bundled.rs` runs the project's own HDL for `demo` and `doctor`.

mod attempt;
pub(crate) mod bundled;
mod context;
mod devices;
mod ending;
mod mixed;
mod pin_record;
mod progress;
mod recheck;
mod resets;
mod route;
mod run;
mod runner;
mod setup;
mod signals;
mod simulation;
mod source_check;
mod stimulus;
mod timeline;
mod unknowns;

pub(crate) use self::context::context_before_run;
pub(crate) use self::devices::{LcdPort, Reads};
pub(crate) use self::run::run;
pub(crate) use self::runner::RunRequest;
pub(crate) use self::setup::{BoardSetup, watched_nets};
pub(crate) use self::signals::TraceFlag;
pub(crate) use self::simulation::{Observer, Simulation, Stop};
pub(crate) use self::stimulus::ResetPulse;
pub(crate) use self::timeline::TimeMap;
