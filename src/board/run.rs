//! From a plan to an outcome: builds the design, runs it, and says what was assumed on the way.

use super::attempt::{Bench, Judged};
use super::ending::Ending;
use super::progress::Progress;
use super::signals::TraceFlag;
use super::{resets, signals};
use crate::check::{Context, DataBus, Inference, Options, Outcome, Rule};
use crate::error::Error;
use crate::infer::Plan;
use crate::model::Time;
use crate::sim::{Built, Job, ProbeFlag, Probes, Simulator, choice};
use crate::tools::Cancellation;

/// The flags that say how to simulate.
#[derive(Clone, Debug, Default)]
pub(crate) struct Request {
    pub simulator: Option<Simulator>,
    /// How much time to simulate; by default, until the screen has settled.
    pub span: Option<Time>,
    pub probes: Vec<ProbeFlag>,
    pub no_skip: bool,
    pub trace: Option<TraceFlag>,
    pub show_progress: bool,
}

pub(crate) struct Run {
    pub outcome: Outcome,
    /// What the design printed, with the user's paths.
    pub output: String,
    /// The design's own signals as a VCD, if they were asked for.
    pub signals: Option<String>,
}

/// A failure after the simulation has started is in the outcome, beside what ran.
pub(crate) fn run(
    plan: &Plan,
    options: Options,
    request: &Request,
    cancellation: &Cancellation,
) -> Result<Run, Error> {
    let probes = Probes::find(plan, &request.probes)?;
    let job = Job {
        plan,
        probes: probes.as_ref(),
        rig: None,
        may_skip: !request.no_skip,
        window: None,
        cancellation,
    };
    let progress = Progress::new(request.show_progress);
    let simulate = |built: &Built, span| {
        let options = completed(options.clone(), &job, built);
        progress.compiled();
        let Built {
            simulator, program, ..
        } = built;
        resets::run(&Bench {
            job: &job,
            simulator: *simulator,
            program,
            options: &options,
            span,
            progress: &progress,
        })
    };
    progress.compiling();
    let mut built = choice::build(&job, request.simulator)?;
    let mut judged = simulate(&built, request.span)?;

    if let Some(doubt) =
        FourStateRecheck::about(&judged).filter(|_| built.simulator == Simulator::Verilator)
    {
        let may_ask = request.simulator.is_none() && doubt.is_within_reach(plan);
        let icarus = may_ask
            .then(|| Simulator::Icarus.build(&job).ok())
            .flatten();
        match icarus.map(|program| Built {
            simulator: Simulator::Icarus,
            program,
            reason: Some(doubt.reason().into()),
        }) {
            Some(icarus) if !doubt.is_confirmed(|span| simulate(&icarus, Some(span)))? => {
                judged = simulate(&icarus, request.span)?;
                built = icarus;
            }
            None if doubt != FourStateRecheck::Unanswerable => {
                built
                    .program
                    .caveats
                    .push("Verilator can misjudge which lines float; --sim icarus can tell".into());
            }
            _ => {}
        }
    }
    let signals = request.trace.and_then(|trace| {
        let (
            options,
            Built {
                simulator, program, ..
            },
        ) = (&completed(options.clone(), &job, &built), &built);
        let bench = Bench {
            job: &job,
            simulator: *simulator,
            program,
            options,
            span: None,
            progress: &progress,
        };
        signals::record(&bench, &mut judged, trace)
    });
    Ok(Run {
        signals,
        ..described(judged, built, plan)
    })
}

/// Where Verilator's two states cannot be trusted.
#[derive(Clone, Copy, PartialEq, Eq)]
enum FourStateRecheck {
    /// Its tri-state logic goes wrong on a port that is driven in parts, so a finding about `z` is checked under Icarus.
    Finding(Rule, Time),
    Unanswerable,
}

impl FourStateRecheck {
    fn about(judged: &Judged) -> Option<Self> {
        let mut findings = judged.outcome.findings().iter();
        match judged.ending {
            Ending::Unanswerable => Some(Self::Unanswerable),
            Ending::Failed(_) => None,
            _ => findings
                .find(|finding| matches!(finding.rule, Rule::BusContention | Rule::UnknownLevel))
                .map(|finding| Self::Finding(finding.rule, finding.first)),
        }
    }

    /// Whether Icarus, which is far slower and cannot skip, would get to it in some ten seconds.
    fn is_within_reach(self, plan: &Plan) -> bool {
        let (Self::Finding(_, first), Some(clock)) = (self, &plan.wiring.clock) else {
            return true;
        };
        clock.rate.cycles_covering(first) <= 10 * Simulator::Icarus.cycles_per_second()
    }

    fn is_confirmed(
        self,
        simulate_for: impl FnOnce(Time) -> Result<Judged, Error>,
    ) -> Result<bool, Error> {
        let Self::Finding(rule, first) = self else {
            return Ok(false);
        };
        let second_opinion = simulate_for(first + Time::from_ms(1))?;
        // An opinion that was cut short leaves the first one standing.
        Ok(second_opinion.ending.is_failure()
            || second_opinion
                .outcome
                .findings()
                .iter()
                .any(|finding| finding.rule == rule))
    }

    fn reason(self) -> &'static str {
        match self {
            Self::Finding(..) => "Verilator misjudges which of this design's lines float",
            Self::Unanswerable => {
                "the design reads the LCD, and Verilator cannot drive a bus inside it"
            }
        }
    }
}

fn completed(options: Options, job: &Job, built: &Built) -> Options {
    let Plan {
        wiring,
        expected,
        undriven,
        ..
    } = job.plan;
    let has_timed_inputs = wiring.changes.iter().any(|change| change.time > Time::ZERO);
    Options {
        clock: wiring.clock.as_ref().map(|clock| clock.rate),
        expect_at: expected
            .iter()
            .map(|screen| (screen.time, screen.rows.clone()))
            .collect(),
        data_bus: if job.probes.is_some() {
            DataBus::Wire
        } else {
            DataBus::Driver
        },
        hdl_lcd: job.probes.is_some(),
        has_unclocked_timing: has_timed_inputs
            || built.program.has_delays
            || wiring.clock.is_none(),
        undriven_inputs: undriven.clone(),
        ..options
    }
}

fn described(judged: Judged, built: Built, plan: &Plan) -> Run {
    let Judged {
        mut outcome,
        ending,
        output,
        ..
    } = judged;
    let context = &mut outcome.context;
    describe(context, &built, plan);
    // Icarus goes on after $error, where Verilator stops.
    if let Some(line) = output
        .lines()
        .find(|line| line.starts_with("ERROR: "))
        .filter(|_| !ending.is_failure())
    {
        context.caveats.push(format!(
            "the simulation printed {:?}",
            plan.sources.restore_paths(line)
        ));
    }
    ending.describe(context);
    Run {
        outcome,
        output: plan.sources.restore_paths(&output),
        signals: None,
    }
}

/// Says what was run, what was inferred and what was assumed.
pub(crate) fn describe(context: &mut Context, built: &Built, plan: &Plan) {
    let Built {
        simulator,
        program,
        reason,
    } = built;
    let version = program
        .version
        .as_ref()
        .map(|version| format!(" {version}"))
        .unwrap_or_default();
    context.subject = format!("{} under {simulator}{version}", plan.design.top().name);
    let found_by_running = std::mem::take(&mut context.inferred);
    let planned = plan.inferences.iter().filter(|planned| {
        found_by_running
            .iter()
            .all(|found| found.what != planned.what)
    });
    context.inferred = planned.cloned().collect();
    context.inferred.extend(found_by_running);
    context.inferred.extend(
        reason
            .clone()
            .map(|evidence| Inference::new("simulator", simulator.to_string(), evidence, "--sim")),
    );
    context
        .caveats
        .splice(0..0, plan.caveats.iter().chain(&program.caveats).cloned());
}
