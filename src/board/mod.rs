//! The virtual board: runs a built design against the devices on its nets.
//!
//! `simulation.rs` is the one run loop. It reads the link, passes changes to the devices
//! (`devices/`), answers for them, and notices cancellation, hangs and exits. `setup.rs` puts
//! together what a simulation starts from: the devices, the inputs of `stimulus.rs`, and the map
//! between the simulator's time and the LCD's in `timeline.rs`.
//!
//! Three observers use that loop: `attempt/` judges a design, `trial.rs` records its pins, and
//! `conform` plays pin changes to an LCD.
//!
//! For `lcdsim run`, `route.rs` first chooses between the source and its netlist. `run.rs` then
//! builds it, has `resets/` make one attempt for each way of resetting it, has `recheck.rs` ask a
//! four-state simulator where needed, has `unknowns.rs` look for an X that two states hide,
//! and has `signals/` record `--trace`. `ending.rs` says why an
//! attempt stopped, and `context.rs` collects what the report says about the run. `bundled.rs` runs
//! the project's own HDL for `demo` and `doctor`.

mod attempt;
pub(crate) mod bundled;
mod context;
mod devices;
mod ending;
mod progress;
mod recheck;
mod resets;
mod route;
mod run;
mod setup;
mod signals;
mod simulation;
mod stimulus;
mod timeline;
mod trial;
mod unknowns;

pub(crate) use self::context::context_before_run;
pub(crate) use self::devices::{LcdPort, Reads};
pub(crate) use self::route::Route;
pub(crate) use self::run::{RunRequest, run};
pub(crate) use self::setup::{BoardSetup, watched_nets};
pub(crate) use self::signals::TraceFlag;
pub(crate) use self::simulation::{Observer, Simulation, Stop};
pub(crate) use self::stimulus::ResetPulse;
pub(crate) use self::timeline::TimeMap;
