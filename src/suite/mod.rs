//! Suites: the cases of an `lcdsim.toml`, run in parallel, over one design or over a folder of
//! submissions.
//!
//! `file` reads the suite. `case` expands each `[[case]]` with its defaults and its matrix, and
//! `flags` turns its keys into command-line arguments. `jobs` pairs the cases with the submissions.
//! `runner` runs the jobs, a submission's in a `scratch` copy, and `results` reports on them all.
//! `submitted_design` keeps a submission from arranging its own pass. `starter` writes a project's first suite.
//!
//! Each case runs as an `lcdsim` process of its own, so that nothing it does can cost another case
//! its result.

mod case;
mod error;
mod file;
mod flags;
mod jobs;
mod results;
mod runner;
mod scratch;
mod starter;
mod submitted_design;

pub(crate) use file::{FILE_NAME, Suite};
pub(crate) use flags::keys_given;
pub(crate) use jobs::{Shard, SuiteJob, jobs};
pub(crate) use results::{SheetFolder, SuiteResults};
pub(crate) use runner::{ResourceLimits, SuiteRunner};
pub(crate) use starter::{CiService, starter};
pub(crate) use submitted_design::SubmittedDesign;
