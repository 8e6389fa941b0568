//! `lcdsim run`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use super::conclude::{CommandOutput, amended, conclude};
use super::failure::CommandError;
use super::flags::{CheckFlags, LcdFlags, OutputFlags};
use crate::board::{self, RunRequest, TraceFlag};
use crate::flags::{Flags, SubmissionFlag};
use crate::model::Time;
use crate::report::{File, MARK};
use crate::sim::{ProbeFlag, SimulatorName};
use crate::suite::SubmittedDesign;
use crate::tools::Cancellation;

#[derive(clap::Args)]
pub(super) struct RunArgs {
    /// Verilog, SystemVerilog or VHDL files, folders of them, or a Quartus .qsf or Vivado .xpr
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    design: Flags,
    /// Judge as grading does: this folder or file is a student's, and its own testbench does not count
    #[arg(long, value_name = "PATH", help_heading = "Design")]
    submission: Option<PathBuf>,
    #[command(flatten)]
    simulation: SimulationFlags,
    #[command(flatten)]
    lcd: LcdFlags,
    #[command(flatten)]
    checks: CheckFlags,
    #[command(flatten)]
    output: OutputFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Simulation")]
struct SimulationFlags {
    /// The simulator; on VHDL, ghdl runs only the source, and verilator runs its netlist even for a short run [default: the fastest that runs the design rightly]
    #[arg(long, value_name = "NAME", ignore_case = true)]
    sim: Option<SimulatorName>,
    /// How much time to simulate, as in 200ms [default: until the screen has settled]
    #[arg(long = "for", value_name = "TIME")]
    span: Option<Time>,
    /// Compare an HDL LCD's state with the model's: ac=PATH or ddram=PATH, from the top [default: the bundled LCD's]
    #[arg(long = "probe", value_name = "ac|ddram=PATH")]
    probes: Vec<ProbeFlag>,
    /// Write the design's own signals between two times to signals.vcd, as in 20ms..21ms
    #[arg(long, value_name = "FROM..TO")]
    trace: Option<TraceFlag>,
    /// Simulate every cycle, also where it is proved that no pin can change
    #[arg(long)]
    no_skip: bool,
    #[command(flatten)]
    timeout: TimeoutFlag,
}

#[derive(clap::Args)]
pub(super) struct TimeoutFlag {
    /// Give up after this much real time, as in 60s, and report what ran
    #[arg(long, value_name = "TIME")]
    timeout: Option<Time>,
}

impl TimeoutFlag {
    pub(super) fn start(&self) -> Cancellation {
        let timeout = self.timeout.map(|time| Duration::from_nanos(time.as_ns()));
        Cancellation::start(timeout)
    }
}

pub(super) fn execute(args: &RunArgs) -> ExitCode {
    let inputs: Vec<_> = args
        .paths
        .iter()
        .chain(&args.design.stimulus)
        .chain(&args.checks.against)
        .cloned()
        .collect();
    conclude(&args.output, &inputs, || judge(args))
}

fn design_flags(args: &RunArgs) -> Result<Flags, CommandError> {
    let mut design = args.design.clone();
    if let Some(path) = &args.submission {
        let is_probed = !args.simulation.probes.is_empty();
        let submission = SubmissionFlag::new(path, is_probed).map_err(|error| {
            CommandError::new(format!("--submission {}: {error}", path.display()))
        })?;
        design.submission = Some(submission);
    }
    Ok(design)
}

pub(super) fn judge(args: &RunArgs) -> Result<CommandOutput, CommandError> {
    let flags = &args.simulation;
    let cancellation = &flags.timeout.start();
    let language = flags.sim.map(SimulatorName::language);
    let design = design_flags(args)?;
    let mut plan = crate::plan::plan(&args.paths, &design, language, cancellation)?;
    // A probed LCD only listens to the pins, and so would be cut.
    if !flags.probes.is_empty() {
        plan = plan.into_whole();
    }
    let submitted = SubmittedDesign::of(plan.whole(), &design);
    if let Some(submitted) = &submitted {
        submitted.check_before_run()?;
    }
    let setup = args.lcd.setup(crate::sim::setup_of_hdl_lcd(&plan)?)?;
    let options = args.checks.options(setup)?;
    let request = RunRequest {
        simulator: flags.sim,
        span: flags.span,
        no_skip: flags.no_skip,
        trace: flags.trace,
        probes: flags.probes.clone(),
        show_progress: true,
    };
    let mut run = board::run(&plan, &options, &request, cancellation)?;
    if let Some(submitted) = &submitted {
        let notes = submitted.review(&run.outcome)?;
        run.outcome = amended(run.outcome, notes.caveats, notes.error);
    }

    let mut judged = CommandOutput::from(run.outcome);
    if !run.output.trim().is_empty() {
        let log = format!(
            "# {MARK}: what the simulation printed, which may go past the end of the run\n{}",
            run.output
        );
        let log = crate::text::printable(&log);
        judged.files.push(File::new("simulation.log", log));
    }
    if let Some(vcd) = run.signals {
        let vcd = format!("$comment {MARK} $end\n{vcd}");
        judged.files.push(File::new("signals.vcd", vcd));
    }
    Ok(judged)
}
