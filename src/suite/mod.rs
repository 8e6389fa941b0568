//! Suites: the cases of an `lcdsim.toml`, run in parallel, over one design or over a folder of submissions.
//!
//! Each case runs as an `lcdsim` process of its own, so that nothing it does can cost another its result.

mod file;
mod flags;
mod jobs;
mod results;
mod runner;
mod scratch;
mod starter;

pub(crate) use file::Suite;
pub(crate) use flags::keys_given;
pub(crate) use jobs::{Job, Shard, jobs};
pub(crate) use results::Results;
pub(crate) use runner::{Runner, Sandbox};
pub(crate) use starter::{FILE_NAME, Service, starter};

/// A suite that cannot be run: the cause, and what to do.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Error(String);
