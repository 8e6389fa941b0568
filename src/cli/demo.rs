//! `lcdsim demo`.

use std::process::ExitCode;

use super::conclude::{CommandOutput, conclude};
use super::failure::CommandError;
use super::flags::{CheckFlags, OutputFlags};
use super::run::TimeoutFlag;
use crate::board::{self, RunRequest, bundled};
use crate::report;
use crate::sim::SimulatorName;
use crate::tools::Cancellation;

#[derive(clap::Args)]
pub(super) struct DemoArgs {
    #[command(flatten)]
    timeout: TimeoutFlag,
    #[command(flatten)]
    checks: CheckFlags,
    #[command(flatten)]
    output: OutputFlags,
}

pub(super) fn execute(args: &DemoArgs) -> ExitCode {
    let cancellation = args.timeout.start();
    conclude(&args.output, args.checks.against.as_slice(), || {
        judge(args, &cancellation)
    })
}

fn judge(args: &DemoArgs, cancellation: &Cancellation) -> Result<CommandOutput, CommandError> {
    let plan = bundled::demo_plan(cancellation)?;
    let mut options = args.checks.options(crate::sim::setup_of_hdl_lcd(&plan)?)?;
    if options.expect.is_empty() {
        options.expect = bundled::DEMO_TEXT.map(String::from).into();
    }
    let request = RunRequest {
        simulator: Some(SimulatorName::Verilator),
        show_progress: true,
        ..RunRequest::default()
    };
    let run = board::run(&plan, &options, &request, cancellation)?;
    let outcome = run.outcome;
    Ok(CommandOutput {
        files: report::guide_figures(&outcome),
        ..outcome.into()
    })
}
