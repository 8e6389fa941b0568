//! Runs a design in lockstep with the model.

pub(crate) mod attempt;
pub(crate) mod bundled;
pub(crate) mod ending;
pub(crate) mod progress;
pub(crate) mod resets;
pub(crate) mod route;
pub(crate) mod run;
pub(crate) mod signals;
pub(crate) mod stimulus;
pub(crate) mod timeline;
pub(crate) mod trial;

pub(crate) use self::bundled::Working;
pub(crate) use self::ending::HANG;
pub(crate) use self::route::choose_route;
pub(crate) use self::run::{Request, describe, run};
pub(crate) use self::signals::{DUMP_FILE, TraceFlag, Window};
pub(crate) use self::stimulus::ResetPulse;
pub(crate) use self::timeline::Timeline;
