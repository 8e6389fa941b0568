//! From a route to an outcome: builds the design, runs it, and says what was assumed on the way.

use super::attempt::{Attempt, AttemptResult, AttemptSpec, reads_for};
use super::context::context_before_run;
use super::progress::Progress;
use super::recheck::{FOUR_STATE_SIMULATOR, FourStateRecheck};
use super::route::Route;
use super::setup::watched_nets;
use super::signals::TraceFlag;
use super::{resets, signals, unknowns};
use crate::check::{Context, Options, Outcome};
use crate::error::Error;
use crate::model::Time;
use crate::sim::{self, Built, Job, ProbeFlag, Probes, SimulatorName};
use crate::tools::Cancellation;

/// How far past a finding its second opinion runs.
const RECHECK_MARGIN: Time = Time::from_ms(1);

/// The flags that say how to simulate.
#[derive(Clone, Debug, Default)]
pub(crate) struct RunRequest {
    pub simulator: Option<SimulatorName>,
    /// How much time to simulate; by default, until the screen has settled.
    pub span: Option<Time>,
    pub probes: Vec<ProbeFlag>,
    pub no_skip: bool,
    pub trace: Option<TraceFlag>,
    pub show_progress: bool,
}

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
    route: &Route,
    options: &Options,
    request: &RunRequest,
    cancellation: &Cancellation,
) -> Result<RunResult, Error> {
    let plan = route.input.plan;
    let probes = Probes::find(plan, &route.input.design, &request.probes)?;
    let nets = watched_nets(plan, reads_for(&options.setup.profile, probes.as_ref()));
    let runner = DesignRunner {
        job: Job {
            probes: probes.as_ref(),
            // Without --for, the end of a run depends on what is proved and on what it costs.
            may_skip: !request.no_skip || request.span.is_none(),
            ..Job::new(&route.input, &nets, cancellation)
        },
        options,
        request,
        progress: Progress::new(request.show_progress),
    };

    runner.progress.compiling();
    let built = sim::build(&runner.job, request.simulator)?;
    let result = runner.simulate(&built, request.span)?;
    let (mut built, mut result) = runner.recheck(built, result)?;
    let other_builds = built.with_other_unknowns();
    let specs: Vec<_> = other_builds
        .iter()
        .map(|other| runner.spec(other, None))
        .collect();
    let mut hidden = unknowns::find_hidden(&specs, &mut result);
    if hidden.is_none() {
        hidden = unknowns::find_floating_read(runner.spec(&built, None), &mut result);
    }
    if request.no_skip && runner.job.may_skip {
        (built, result) = runner.repeat_without_skipping(built, result)?;
    }
    unknowns::report(plan, hidden, &mut result.outcome);

    let mut signals = None;
    if let Some(trace) = request.trace {
        let recording = signals::record(&runner.spec(&built, None), &result, trace);
        signals = recording.vcd;
        result.caveats.extend(recording.caveat);
    }
    let context = context_of(route, &built, &result);
    Ok(RunResult {
        output: plan.sources.restore_paths(&result.output),
        signals,
        outcome: result.outcome.with_context(context),
    })
}

struct DesignRunner<'a> {
    job: Job<'a>,
    options: &'a Options,
    request: &'a RunRequest,
    progress: Progress,
}

impl DesignRunner<'_> {
    fn spec<'a>(&'a self, built: &'a Built, span: Option<Time>) -> AttemptSpec<'a> {
        AttemptSpec::new(&self.job, built, self.options, span, &self.progress)
    }

    fn simulate(&self, built: &Built, span: Option<Time>) -> Result<AttemptResult, Error> {
        self.progress.compiled();
        resets::run(&self.spec(built, span))
    }

    /// Simulates every cycle up to the end that `first` found.
    fn repeat_without_skipping(
        &self,
        mut built: Built,
        first: AttemptResult,
    ) -> Result<(Built, AttemptResult), Error> {
        if first.ending.is_failure() {
            return Ok((built, first));
        }
        let caveats = std::mem::take(&mut built.program.caveats);
        built.program = built.simulator.build(&Job {
            may_skip: false,
            ..self.job
        })?;
        built.program.caveats = caveats;
        let mut result = Attempt::repeat(&self.spec(&built, None), &first)?.finish();
        result.caveats = first.caveats;
        result.found_reset = first.found_reset;
        Ok((built, result))
    }

    /// Returns the build and the result to report: these, unless a four-state simulator overrules
    /// them.
    fn recheck(
        &self,
        mut built: Built,
        result: AttemptResult,
    ) -> Result<(Built, AttemptResult), Error> {
        let Some(recheck) = FourStateRecheck::needed_for(&result, built.simulator) else {
            return Ok((built, result));
        };
        let Some(four_state) = self.build_for(recheck) else {
            let caveat = recheck.caveat_if_unchecked();
            built.program.caveats.extend(caveat.map(String::from));
            return Ok((built, result));
        };
        if let FourStateRecheck::Finding { rule, first } = recheck {
            let opinion = self.simulate(&four_state, Some(first + RECHECK_MARGIN))?;
            let findings = opinion.outcome.findings();
            let agrees = findings.iter().any(|finding| finding.rule == rule);
            // An opinion that was cut short leaves the first result standing.
            if agrees || opinion.ending.is_failure() {
                return Ok((built, result));
            }
        }
        let result = self.simulate(&four_state, self.request.span)?;
        Ok((four_state, result))
    }

    /// `None` if the user chose the simulator, the recheck would take too long, or the build fails.
    fn build_for(&self, recheck: FourStateRecheck) -> Option<Built> {
        let clock = self
            .job
            .plan()
            .wiring
            .clock
            .as_ref()
            .map(|clock| clock.rate);
        if self.request.simulator.is_some() || !recheck.is_within_reach(clock) {
            return None;
        }
        Built::new(
            FOUR_STATE_SIMULATOR,
            &self.job,
            Some(recheck.reason().into()),
        )
        .ok()
    }
}

fn context_of(route: &Route, built: &Built, result: &AttemptResult) -> Context {
    let mut context = context_before_run(route, built, result.found_reset.clone());
    context.skipped = result.skipped;
    context.caveats.extend_from_slice(&result.caveats);
    match result.ending.describe() {
        Ok(reason) => {
            context.ended = Some(reason);
            // Icarus goes on after $error, where Verilator stops.
            let mut lines = result.output.lines();
            if let Some(line) = lines.find(|line| line.starts_with("ERROR: ")) {
                let line = route.input.restore_paths(line);
                context
                    .caveats
                    .push(format!("the simulation printed {line:?}"));
            }
        }
        Err(error) => context.error = Some(error.to_string()),
    }
    let changes = &route.input.plan.wiring.changes;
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
