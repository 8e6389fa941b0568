//! `lcdsim explain`.

use std::process::ExitCode;

use super::conclude::answer;
use crate::check::Rule;
use crate::explain;

#[derive(clap::Args)]
pub(super) struct ExplainArgs {
    /// A rule's name, such as write-while-busy; leave it out to list them all
    rule: Option<Rule>,
}

pub(super) fn execute(args: &ExplainArgs) -> ExitCode {
    let text = match args.rule {
        Some(rule) => explain::explanation(rule),
        None => explain::rule_list(),
    };
    answer(Ok(text))
}
