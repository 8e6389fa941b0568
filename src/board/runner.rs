//! Runs one build of a design, and then whatever must confirm its result.

use super::attempt::{Attempt, AttemptResult, AttemptSpec};
use super::context::context_before_run;
use super::progress::Progress;
use super::recheck::{FOUR_STATE_SIMULATOR, FourStateRecheck};
use super::signals::TraceFlag;
use super::{resets, signals, unknowns};
use crate::check::{Context, Options};
use crate::error::Error;
use crate::model::Time;
use crate::sim::{Built, Job, ProbeFlag, SimulatorName};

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

/// The run that is reported.
pub(super) struct FinishedRun {
    /// What was run, and on what assumptions.
    pub context: Context,
    pub result: AttemptResult,
    /// The design's own signals as a VCD, if they were asked for.
    pub signals: Option<String>,
}

impl FinishedRun {
    pub(super) fn new(runner: &DesignRunner, built: &Built, result: AttemptResult) -> Self {
        Self {
            context: context_before_run(runner.job.plan(), built, result.found_reset.clone()),
            result,
            signals: None,
        }
    }
}

pub(super) struct DesignRunner<'a> {
    pub job: Job<'a>,
    pub options: &'a Options,
    pub request: &'a RunRequest,
    pub progress: &'a Progress,
}

impl DesignRunner<'_> {
    pub(super) fn spec<'s>(&'s self, built: &'s Built, span: Option<Time>) -> AttemptSpec<'s> {
        let mut spec = AttemptSpec::new(&self.job, built, self.options, span, self.progress);
        // A screen that keeps changing is taken at the usual end, so a netlist that the user did not
        // ask for must not move that.
        if self.is_netlist() && self.request.simulator.is_none() {
            spec.usual_speed = SimulatorName::Ghdl.simulator().cycles_per_second();
        }
        spec
    }

    pub(super) fn simulate(
        &self,
        built: &Built,
        span: Option<Time>,
    ) -> Result<AttemptResult, Error> {
        self.progress.compiled();
        resets::run(&self.spec(built, span))
    }

    /// Does all that follows the first simulation.
    pub(super) fn finish(&self, built: Built, result: AttemptResult) -> Result<FinishedRun, Error> {
        let (built, result) = self.recheck(built, result)?;
        let (built, result) = self.confirm(built, result)?;
        let mut run = FinishedRun::new(self, &built, result);
        run.signals = self.trace(&built, &mut run.result);
        Ok(run)
    }

    /// Looks for what the simulator may have hidden, and obeys `--no-skip`.
    pub(super) fn confirm(
        &self,
        mut built: Built,
        mut result: AttemptResult,
    ) -> Result<(Built, AttemptResult), Error> {
        let other_builds = built.with_other_unknowns();
        let specs: Vec<_> = other_builds
            .iter()
            .map(|other| self.spec(other, None))
            .collect();
        let mut hidden = unknowns::find_hidden(&specs, &mut result);
        if hidden.is_none() {
            hidden = unknowns::find_floating_read(self.spec(&built, None), &mut result);
        }
        if self.request.no_skip && self.job.may_skip {
            (built, result) = self.repeat_without_skipping(built, result)?;
        }
        unknowns::report(self.job.plan(), hidden, &mut result);
        Ok((built, result))
    }

    /// The signals that `--trace` asks for, from repeating `result` under the simulator of `built`.
    pub(super) fn trace(&self, built: &Built, result: &mut AttemptResult) -> Option<String> {
        let recording = signals::record(&self.spec(built, None), result, self.request.trace?);
        result.caveats.extend(recording.caveat);
        recording.vcd
    }

    /// Whether a netlist runs in place of a source that GHDL could run.
    fn is_netlist(&self) -> bool {
        self.job.input.netlist.is_some() && self.job.plan().mixed.is_none()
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
        let Some(recheck) = FourStateRecheck::needed_for(&result, built.simulator, self.job.plan())
        else {
            return Ok((built, result));
        };
        let Some(four_state) = self.build_for(recheck) else {
            // Its advice is to ask Icarus, which cannot run a mixed design.
            let caveat = recheck
                .caveat_if_unchecked()
                .filter(|_| self.job.plan().mixed.is_none());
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
        let has_no_choice = self.request.simulator.is_some() || self.job.plan().mixed.is_some();
        if has_no_choice || !recheck.is_within_reach(clock) {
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
