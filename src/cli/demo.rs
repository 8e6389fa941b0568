//! `lcdsim demo`.

use std::process::ExitCode;

use super::conclude::{Failure, Judged, conclude};
use super::flags::{CheckFlags, OutputFlags};
use super::run::TimeoutFlag;
use crate::board::{Request, bundled};
use crate::report;
use crate::sim::Simulator;
use crate::tools::Cancellation;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    timeout: TimeoutFlag,
    #[command(flatten)]
    checks: CheckFlags,
    #[command(flatten)]
    output: OutputFlags,
}

pub(super) fn execute(args: &Args) -> ExitCode {
    let cancellation = args.timeout.start();
    conclude(&args.output, args.checks.against.as_slice(), || {
        judge(args, &cancellation)
    })
}

fn judge(args: &Args, cancellation: &Cancellation) -> Result<Judged, Failure> {
    let plan = bundled::demo_plan(cancellation)?;
    let mut options = args.checks.options(crate::sim::setup_of_hdl_lcd(&plan)?)?;
    if options.expect.is_empty() {
        options.expect = bundled::DEMO_TEXT.map(String::from).into();
    }
    let request = Request {
        simulator: Some(Simulator::Verilator),
        show_progress: true,
        ..Request::default()
    };
    let outcome = crate::board::run(&plan, options, &request, cancellation)?.outcome;
    Ok(Judged {
        files: report::guide_figures(&outcome),
        ..outcome.into()
    })
}
