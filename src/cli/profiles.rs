//! `lcdsim profiles`.

use std::process::ExitCode;

use super::conclude::answer;
use super::flags::load_profile;
use crate::report::terminal;

#[derive(clap::Args)]
pub(super) struct ProfilesArgs {
    /// Print this profile as TOML, to start your own from
    #[arg(value_name = "NAME|FILE")]
    profile: Option<String>,
}

pub(super) fn execute(args: &ProfilesArgs) -> ExitCode {
    answer(match &args.profile {
        Some(profile) => load_profile(profile).map(|profile| profile.to_toml()),
        None => Ok(terminal::profiles()),
    })
}
