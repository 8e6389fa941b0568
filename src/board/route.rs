//! The fast route for VHDL. GHDL starts on the source, while a second thread builds the netlist for
//! Verilator. If the run outlasts its check, and the netlist has given the same pins so far, that
//! thread runs the netlist in its place. Otherwise GHDL's run is the one reported.

use std::sync::mpsc::{self, Receiver};
use std::thread;

use super::attempt::{Attempt, AttemptResult};
use super::pin_record::PinRecord;
use super::resets;
use super::runner::{DesignRunner, FinishedRun};
use super::source_check::{CheckStage, SourceCheck};
use crate::circuit::Language;
use crate::error::Error;
use crate::infer::Plan;
use crate::sim::{self, BuildInput, Built, Job, SimulatorName};

const NETLIST_SIMULATOR: SimulatorName = SimulatorName::Verilator;

/// Whether the design may run as a netlist, given `--sim`.
pub(super) fn is_open(plan: &Plan, simulator: Option<SimulatorName>) -> bool {
    plan.design.language == Language::Vhdl && matches!(simulator, None | Some(NETLIST_SIMULATOR))
}

/// Runs the design of `source`, or its netlist.
pub(super) fn run(source: &DesignRunner) -> Result<FinishedRun, Error> {
    let span = source.request.span;
    let mut built = Built::new(SimulatorName::Ghdl, &source.job, None)?;
    if source.job.plan().wiring.clock.is_none() {
        if source.request.simulator.is_some() {
            built.reason = Some("only a design with a clock input is run as a netlist".into());
        }
        let result = source.simulate(&built, span)?;
        return source.finish(built, result);
    }

    let BothRuns {
        mut result,
        is_whole,
        netlist,
    } = run_both(source, &built)?;
    match netlist {
        Ok(Some(mut run)) => {
            // A netlist's signals are not the ones that the user wrote.
            run.signals = source.trace(&built, &mut run.result);
            return Ok(run);
        }
        Ok(None) => {}
        Err(refusal) => match source.job.cancellation.check() {
            Ok(()) => {
                built.reason = Some(first_line(&refusal));
                if !is_whole {
                    result = source.simulate(&built, span)?;
                }
            }
            // A timeout or Ctrl-C is no fault of the netlist. The report covers what GHDL ran.
            Err(cancelled) => result = result.failed_with(cancelled),
        },
    }
    source.finish(built, result)
}

struct BothRuns {
    /// The source's run, as far as its check let it go.
    result: AttemptResult,
    /// Whether that run came to its own end.
    is_whole: bool,
    /// The netlist's run, or why there is none. `None` if none was needed.
    netlist: Result<Option<FinishedRun>, Error>,
}

fn run_both(source: &DesignRunner, built: &Built) -> Result<BothRuns, Error> {
    let (start_build, is_wanted) = mpsc::channel();
    let (announce, has_netlist) = mpsc::channel();
    let (hand_over, records) = mpsc::channel();
    let cancellation = &source.job.cancellation.for_side_work();
    let (plan, nets, may_skip) = (source.job.plan(), source.job.nets, source.job.may_skip);
    let (options, request, progress) = (source.options, source.request, source.progress);
    thread::scope(|scope| {
        let netlist_thread = scope.spawn(move || {
            if is_wanted.recv().is_err() {
                return Ok(None);
            }
            if let Err(unusable) = NETLIST_SIMULATOR.simulator().installation(cancellation) {
                let why = format!("{}; {}", first_line(&unusable), unusable.help);
                return Err(sim::no_netlist(plan, &why));
            }
            let netlist = sim::verilog_of(plan, cancellation)?;
            let input = BuildInput::netlist(plan, &netlist)?;
            let job = Job {
                may_skip,
                ..Job::new(&input, nets, cancellation)
            };
            // GHDL need not wait for the C++ compiler. If the check is over, nobody listens.
            let _ = announce.send(());
            let runner = DesignRunner {
                job,
                options,
                request,
                progress,
            };
            run_netlist(&runner, &records)
        });

        let check = SourceCheck::new(start_build, has_netlist);
        let result = run_source(source, built, &check);
        let is_whole = check.stage() != CheckStage::HandedOver;
        let is_needed = match &result {
            Ok(_) if check.stage() != CheckStage::Running => true,
            Ok(result) => request.simulator.is_some() && !result.ending.is_failure(),
            Err(_) => false,
        };
        let records = check.into_records();
        if is_needed {
            progress.compiling();
            // The thread has ended already if there is no netlist.
            let _ = hand_over.send(records);
        } else {
            cancellation.abandon();
        }
        drop(hand_over);
        let netlist = match netlist_thread.join() {
            Ok(netlist) => netlist,
            Err(panic) => std::panic::resume_unwind(panic),
        };
        Ok(BothRuns {
            result: result?,
            is_whole,
            netlist: if is_needed { netlist } else { Ok(None) },
        })
    })
}

fn run_source(
    source: &DesignRunner,
    built: &Built,
    check: &SourceCheck,
) -> Result<AttemptResult, Error> {
    if source.request.simulator.is_some() {
        check.start_build();
    }
    source.progress.compiled();
    let mut spec = source.spec(built, source.request.span);
    spec.check = Some(check);
    resets::run(&spec)
}

/// Builds the netlist, and runs it if the source's `records` come and it agrees with them.
fn run_netlist(
    runner: &DesignRunner,
    records: &Receiver<Vec<PinRecord>>,
) -> Result<Option<FinishedRun>, Error> {
    let refuse = |error: Error| {
        let why = error.message.lines().next().unwrap_or_default();
        Error {
            locations: error.locations,
            ..sim::no_netlist(runner.job.plan(), why.trim_end_matches(':'))
        }
    };
    let mut built = Built::new(NETLIST_SIMULATOR, &runner.job, None).map_err(refuse)?;
    let Ok(records) = records.recv() else {
        return Ok(None);
    };
    let extent = compare(runner, &built, &records).map_err(refuse)?;
    built.reason = Some(format!(
        "it runs GHDL's netlist, which gave the source's pins {extent}"
    ));
    let result = runner.simulate(&built, runner.request.span)?;
    // Only the source can tell whether it stops there too, and with what message.
    if result.was_cut_short
        && let Err(stop) = result.ending.describe()
        && runner.job.cancellation.check().is_ok()
    {
        return Err(refuse(stop));
    }
    let (built, result) = runner.confirm(built, result)?;
    Ok(Some(FinishedRun::new(runner, &built, result)))
}

/// Repeats each recorded attempt on the netlist. If all agree, says how far the busiest went.
fn compare(netlist: &DesignRunner, built: &Built, records: &[PinRecord]) -> Result<String, Error> {
    let mut busiest = Default::default();
    for record in records {
        let spec = netlist.spec(built, Some(record.end));
        let repeated = Attempt::start(&spec, record.pulse)?.record_pins()?;
        if let Some(time) = record.first_difference(&repeated.borrow()) {
            return Err(Error::new(
                format!("its pins differ from those of the source at {time:.6}"),
                "--sim ghdl runs only the source",
            ));
        }
        busiest = (record.change_count(), record.end).max(busiest);
    }
    let (changes, end) = busiest;
    Ok(format!("for the first {end:.3} ({changes} changes)"))
}

fn first_line(error: &Error) -> String {
    let message = error.located_message();
    let line = message.lines().next().unwrap_or_default();
    line.trim_end_matches(':').into()
}
