//! `lcdsim check`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::conclude::{CommandOutput, conclude};
use super::failure::CommandError;
use super::flags::{CheckFlags, LcdFlags, OutputFlags};
use crate::check::Options;
use crate::flags::PinFlag;
use crate::model::Frequency;
use crate::trace::{TimeOverrides, Timescale, TraceFile};

#[derive(clap::Args)]
pub(super) struct CheckArgs {
    /// A VCD (also gzipped), FST or GHW dump, a sigrok session, or a logic analyser's CSV
    #[arg(value_name = "TRACE")]
    trace: PathBuf,
    /// Connect an LCD pin (e, rs, rw, db, db0..db7), as in e=tb.en, db=JA[7:4] or rw=0 [default: inferred]
    #[arg(
        long = "pin",
        value_name = "PIN=NAME",
        help_heading = "Trace",
        verbatim_doc_comment
    )]
    pins: Vec<PinFlag>,
    /// The driver's clock, to have fixes given in cycles
    #[arg(long, value_name = "RATE", help_heading = "Trace")]
    clock: Option<Frequency>,
    /// Judge the file as a capture that was sampled at this rate [default: from the file]
    #[arg(long, value_name = "RATE", help_heading = "Trace")]
    sample_rate: Option<Frequency>,
    /// What one unit of the file's times stands for [default: from the file]
    #[arg(long, value_name = "TIME", help_heading = "Trace")]
    timescale: Option<Timescale>,
    #[command(flatten)]
    lcd: LcdFlags,
    #[command(flatten)]
    checks: CheckFlags,
    #[command(flatten)]
    pub output: OutputFlags,
}

pub(super) fn execute(args: &CheckArgs) -> ExitCode {
    conclude(&args.output, std::slice::from_ref(&args.trace), || {
        check(args)
    })
}

fn check(args: &CheckArgs) -> Result<CommandOutput, CommandError> {
    let overrides = TimeOverrides {
        timescale: args.timescale,
        sample_rate: args.sample_rate,
    };
    let trace = TraceFile::open(&args.trace, overrides)?;
    let setup = args.lcd.setup(trace.setup())?;
    let options = Options {
        clock: args.clock,
        ..args.checks.options(setup)?
    };
    let (outcome, context) = trace.judge(&args.pins, options)?;
    let outcome = outcome.with_context(context);
    Ok(outcome.into())
}
