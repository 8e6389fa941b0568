//! `lcdsim conform`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::conclude::{CommandOutput, conclude};
use super::failure::CommandError;
use super::flags::{LcdFlags, OutputFlags};
use super::run::TimeoutFlag;
use crate::conform;
use crate::conform::fixture::{FoundDut, ViewFlag};
use crate::conform::{ConformReport, ConformRequest, TestedFeature};
use crate::report::OutputFolder;
use crate::sim::SimulatorName;
use crate::tools::Cancellation;

const MAX_TRANSFERS: u64 = 100_000_000;
const AFTER_HELP: &str = "\
The core is observed by reading it back over the bus, and through any --probe:

  lcdsim conform my_lcd.v
  lcdsim conform ldc.vhd --profile ldc2x16 --probe ac=ac_o --probe ddram=ram_o
  lcdsim conform my_lcd.v --replay lcdsim-out/failure-line-wrap.lcd

If DB is two ports, --pin db=NAME is the input, db_out=NAME the output and db_oe=NAME its enable.";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub(super) struct ConformArgs {
    /// The LCD core: Verilog, SystemVerilog or VHDL files, or folders of them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    comparison: ComparisonFlags,
    #[command(flatten)]
    design: crate::flags::Flags,
    #[command(flatten)]
    lcd: LcdFlags,
    #[command(flatten)]
    output: OutputFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Comparison")]
struct ComparisonFlags {
    /// A port or inner signal that shows ac, ddram, cgram, line1 or line2; repeatable [default: the bundled LCD's]
    #[arg(long = "probe", value_name = "WHAT=PATH")]
    probes: Vec<ViewFlag>,
    /// The seed of the random traffic
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// How many random transfers follow the directed suite
    #[arg(long, value_name = "N", default_value_t = 1_500, value_parser = clap::value_parser!(u64).range(..=MAX_TRANSFERS))]
    transfers: u64,
    /// Try only these features of the coverage table; repeatable
    #[arg(long, value_name = "FEATURE", value_delimiter = ',')]
    only: Vec<TestedFeature>,
    /// Play only this reference script, such as one that a failure saved
    #[arg(long, value_name = "SCRIPT", conflicts_with_all = ["seed", "transfers", "only"])]
    replay: Option<PathBuf>,
    /// The simulator [default: the fastest that runs the core rightly]
    #[arg(long, value_name = "NAME", ignore_case = true)]
    sim: Option<SimulatorName>,
    #[command(flatten)]
    timeout: TimeoutFlag,
}

pub(super) fn execute(args: &ConformArgs) -> ExitCode {
    let cancellation = args.comparison.timeout.start();
    let inputs: Vec<_> = args
        .paths
        .iter()
        .chain(&args.design.stimulus)
        .chain(&args.comparison.replay)
        .cloned()
        .collect();
    conclude(&args.output, &inputs, || {
        judge(args, &inputs, &cancellation)
    })
}

fn judge(
    args: &ConformArgs,
    inputs: &[PathBuf],
    cancellation: &Cancellation,
) -> Result<CommandOutput, CommandError> {
    let ComparisonFlags {
        probes,
        seed,
        transfers,
        only,
        replay,
        sim,
        ..
    } = &args.comparison;
    // A replay plays one of the earlier failure files, and the user still needs the others.
    if replay.is_none() {
        OutputFolder::remove_earlier(&args.output.out, inputs, conform::is_failure_file)?;
    }
    let found = FoundDut::in_sources(
        &args.paths,
        &args.design,
        probes,
        sim.map(SimulatorName::language),
        cancellation,
    )?;
    let setup = args.lcd.setup(found.setup()?)?;
    let dut = found.build(&setup, *sim, cancellation)?;
    let ConformReport {
        outcome,
        files,
        json,
        text,
    } = match replay {
        Some(script) => conform::replay(&dut, setup, script)?,
        None => conform::grade(
            &dut,
            setup,
            &ConformRequest {
                seed: *seed,
                transfers: *transfers,
                only: only.clone(),
            },
        )?,
    };
    Ok(CommandOutput {
        outcome,
        files,
        json,
        text,
    })
}
