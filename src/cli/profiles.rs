//! `lcdsim profiles`.

use std::process::ExitCode;

use super::conclude::{answer, refuse};
use super::console::print_data;
use super::flags::load_profile;
use crate::report::terminal;

#[derive(clap::Args)]
pub(super) struct ProfilesArgs {
    /// Print this profile as TOML, to start your own from
    #[arg(value_name = "NAME|FILE")]
    profile: Option<String>,
}

pub(super) fn execute(args: &ProfilesArgs) -> ExitCode {
    let Some(name_or_file) = &args.profile else {
        return answer(Ok(terminal::profiles()));
    };
    match load_profile(name_or_file) {
        Ok(profile) => {
            print_data(&profile.to_toml());
            ExitCode::SUCCESS
        }
        Err(failure) => refuse(failure.message(), false),
    }
}
