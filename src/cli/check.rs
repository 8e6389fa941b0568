//! `lcdsim check`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::conclude::{Failure, Judged, conclude};
use super::flags::{CheckFlags, LcdFlags, OutputFlags};
use crate::check::{Context, Options, Outcome};
use crate::flags::PinFlag;
use crate::model::Frequency;
use crate::trace::{TimeOverrides, Timescale, TraceFile};

#[derive(clap::Args)]
pub(super) struct Args {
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
    output: OutputFlags,
}

pub(super) fn execute(args: &Args) -> ExitCode {
    conclude(&args.output, std::slice::from_ref(&args.trace), || {
        check(args)
    })
}

fn check(args: &Args) -> Result<Judged, Failure> {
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
    let outcome = with_context(outcome, context);
    Ok(outcome.into())
}

/// Joins what a command has to say about a run to the judge's outcome. The judge's own caveats come
/// first, and its error is kept.
pub(super) fn with_context(mut outcome: Outcome, mut context: Context) -> Outcome {
    context.caveats = [outcome.context.caveats, context.caveats].concat();
    context.error = outcome.context.error.or(context.error);
    outcome.context = context;
    outcome
}
