//! From a plan to an outcome: builds the design, runs it, and says what was assumed on the way.

use super::attempt::{AttemptResult, reads_for};
use super::progress::Progress;
use super::runner::{DesignRunner, FinishedRun, RunRequest};
use super::setup::watched_nets;
use super::{mixed, route};
use crate::check::{Context, Options, Outcome};
use crate::error::Error;
use crate::infer::Plan;
use crate::sim::{self, BuildInput, Job, Probes};
use crate::tools::Cancellation;

pub(crate) struct RunResult {
    pub outcome: Outcome,
    /// What the design printed, with the user's paths.
    pub output: String,
    /// The design's own signals as a VCD, if they were asked for.
    pub signals: Option<String>,
}

/// A failure after the simulation has started is no error here. It is in the context, beside what
/// ran.
pub(crate) fn run(
    plan: &Plan,
    options: &Options,
    request: &RunRequest,
    cancellation: &Cancellation,
) -> Result<RunResult, Error> {
    let source = BuildInput::source(plan);
    let probes = Probes::find(plan, &source.design, &request.probes)?;
    let nets = watched_nets(plan, reads_for(&options.setup.profile, probes.as_ref()));
    let runner = DesignRunner {
        job: Job {
            probes: probes.as_ref(),
            // Without --for, the end of a run depends on what is proved and on what it costs.
            may_skip: !request.no_skip || request.span.is_none(),
            ..Job::new(&source, &nets, cancellation)
        },
        options,
        request,
        progress: &Progress::new(request.show_progress),
    };

    runner.progress.compiling();
    let FinishedRun {
        context,
        result,
        signals,
    } = if let Some(design) = &plan.mixed {
        mixed::run(&runner, design)?
    } else if route::is_open(plan, request.simulator) {
        route::run(&runner)?
    } else {
        let built = sim::build(&runner.job, request.simulator)?;
        let result = runner.simulate(&built, request.span)?;
        runner.finish(built, result)?
    };
    let context = with_ending(context, plan, &result);
    Ok(RunResult {
        output: plan.sources.restore_paths(&result.output),
        signals,
        outcome: result.outcome.with_context(context),
    })
}

fn with_ending(mut context: Context, plan: &Plan, result: &AttemptResult) -> Context {
    context.skipped = result.skipped;
    context.speed_note.clone_from(&result.speed_note);
    context.caveats.extend_from_slice(&result.caveats);
    match result.ending.describe() {
        Ok(reason) => {
            context.ended = Some(reason);
            // Icarus goes on after $error, where Verilator stops.
            let mut lines = result.output.lines();
            if let Some(line) = lines.find(|line| line.starts_with("ERROR: ")) {
                let line = plan.sources.restore_paths(line);
                context
                    .caveats
                    .push(format!("the simulation printed {line:?}"));
            }
        }
        Err(error) => context.error = Some(error.to_string()),
    }
    let changes = &plan.wiring.changes;
    if let Some(late) = changes
        .iter()
        .find(|change| change.time > result.outcome.end)
        && !result.ending.is_failure()
    {
        context.caveats.push(format!(
            "the run ended before {} was set, at {}",
            late.port, late.time
        ));
    }
    context
        .caveats
        .extend(result.ending.caveat().map(String::from));
    context
}
