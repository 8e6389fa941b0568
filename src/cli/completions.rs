//! `lcdsim completions`.

use std::process::ExitCode;

use super::conclude::answer;

#[derive(clap::Args)]
pub(super) struct CompletionsArgs {
    /// The shell to complete for
    shell: clap_complete::Shell,
}

pub(super) fn execute(args: &CompletionsArgs) -> ExitCode {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut super::command(), "lcdsim", &mut script);
    answer(Ok(String::from_utf8_lossy(&script).into_owned()))
}
