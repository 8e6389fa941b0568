//! `lcdsim explain`.

use std::process::ExitCode;

use super::conclude::answer;
use crate::check::Rule;
use crate::explain;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A rule's name, such as write-while-busy; leave it out to list them all
    rule: Option<Rule>,
}

pub(super) fn execute(args: &Args) -> ExitCode {
    answer(Ok(args
        .rule
        .map_or_else(explain::rule_list, explain::explanation)))
}
