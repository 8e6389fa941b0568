//! `lcdsim export_hdl`.

use std::process::ExitCode;

use super::conclude::{Failure, answer};

#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn execute(_: &Args) -> ExitCode {
    answer(Err(Failure::new("`lcdsim export_hdl` is not built yet")))
}
