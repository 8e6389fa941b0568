//! `--trace`: the design's own signals within a window of time.
//!
//! The signals come from a second run, of the whole design, so the verdict never rests on a build that dumps. The dump
//! goes through a pipe, since GHDL cannot start one late, and `excerpt.rs` cuts it down.

mod excerpt;

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::os::fd::AsFd;
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use self::excerpt::{MAX_BYTES, VcdExcerpt};
use super::attempt::{Attempt, AttemptResult, AttemptSpec};
use super::stimulus::{self, ResetPulse};
use crate::error::Error;
use crate::infer::Plan;
use crate::model::Time;
use crate::sim::{BuildInput, Built, DUMP_FILE, Job, SimulatorName, Window, named_pipe};
use crate::tools::wait_for_input;

/// How often a run is paused to see whether the dump has reached its limit.
const SIZE_CHECK_INTERVAL: Time = Time::from_ms(1);

const CUT_CAVEAT: &str = "in signals.vcd, what cannot affect the LCD is missing or stands still, since the \
    simulator cannot run it";

/// A window on the LCD's time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TraceFlag {
    from: Time,
    to: Time,
}

impl FromStr for TraceFlag {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let Some((from, to)) = text.split_once("..") else {
            return Err("give two times, as in 20ms..21ms".into());
        };
        let (from, to) = (parse_time(from)?, parse_time(to)?);
        if from >= to {
            return Err(format!("{to} is not after {from}"));
        }
        Ok(Self { from, to })
    }
}

fn parse_time(text: &str) -> Result<Time, String> {
    let parsed = text.trim().parse::<Time>();
    parsed.map_err(|error| error.to_string())
}

/// What goes wrong in recording is only a caveat: the verdict stands.
pub(super) struct SignalRecording {
    pub vcd: Option<String>,
    pub caveat: Option<String>,
}

impl SignalRecording {
    fn failed(cause: &str) -> Self {
        Self {
            vcd: None,
            caveat: Some(format!("--trace wrote nothing: {cause}")),
        }
    }
}

/// Repeats the attempt that gave `result`, and records its signals.
pub(super) fn record(
    spec: &AttemptSpec,
    result: &AttemptResult,
    mut trace: TraceFlag,
) -> SignalRecording {
    let end = result.outcome.end;
    if trace.from >= end {
        return SignalRecording::failed(&format!(
            "the run ended at {end:.6}, before the window; make it longer with --for"
        ));
    }
    trace.to = trace.to.min(end);
    let plan = spec.job.plan();
    let mut caveats = Vec::new();
    let mut recorded = rerun(spec, plan.whole(), result.pulse, trace);
    let is_sound = matches!(&recorded, Ok(it) if !it.has_failed || result.ending.is_failure());
    if plan.is_cut() && !is_sound {
        caveats.push(CUT_CAVEAT.into());
        recorded = rerun(spec, plan, result.pulse, trace);
    }
    let excerpt = match recorded {
        Ok(recorded) => recorded.excerpt,
        Err(error) => return SignalRecording::failed(&error.located_message()),
    };
    if let Some(time) = excerpt.cut_at() {
        caveats.push(format!(
            "signals.vcd stops at {time:.6}, at its limit of {} MB; give --trace a shorter window",
            MAX_BYTES / 1_000_000
        ));
    }
    SignalRecording {
        vcd: Some(excerpt.into_text()),
        caveat: Some(caveats.join("; ")).filter(|text| !text.is_empty()),
    }
}

struct RecordedRun {
    excerpt: VcdExcerpt,
    /// Whether the simulator stopped with an error before the window's end.
    has_failed: bool,
}

/// `plan` is that of `spec`, or the whole design that it was cut from.
fn rerun(
    spec: &AttemptSpec,
    plan: &Plan,
    pulse: Option<ResetPulse>,
    trace: TraceFlag,
) -> Result<RecordedRun, Error> {
    let mut simulator = spec.built.simulator;
    let needs_icarus = |plan: &Plan| plan.design.needs.verilator_refusal.is_some();
    if needs_icarus(plan) && !needs_icarus(spec.job.plan()) {
        simulator = SimulatorName::Icarus.simulator();
    }
    let source = BuildInput::source(plan);
    let timeline = stimulus::timeline(plan, pulse);
    let window = Window {
        from: timeline.simulated(trace.from),
        to: timeline.simulated(trace.to),
    };
    let job = Job {
        input: if plan.mixed.is_some() {
            spec.job.input
        } else {
            &source
        },
        may_skip: false,
        window: Some(window),
        ..*spec.job
    };
    let built = Built {
        simulator,
        program: simulator.build(&job)?,
        reason: None,
    };
    let pipe = named_pipe(&built.program.folder.join(DUMP_FILE), job.cancellation)?;
    let spec = AttemptSpec::new(&job, &built, &spec.options, Some(trace.to), spec.progress);
    let attempt = Attempt::start(&spec, pulse)?;

    let mut excerpt = VcdExcerpt::new(&plan.design.top().name, window, timeline);
    let mut dump = LiveDump {
        pipe: Arc::new(pipe),
        has_ended: Arc::default(),
    };
    let has_ended = Arc::clone(&dump.has_ended);
    let is_full = Arc::clone(&excerpt.is_full);
    let mut read = Ok(());
    let has_failed = thread::scope(|scope| {
        scope.spawn(|| {
            read = excerpt.read(dump.clone());
            // After an error the pipe is still emptied, or the simulator would wait for room in it.
            let _ = io::copy(&mut dump, &mut io::sink());
        });
        let has_failed = run_until_full(attempt, trace.from, &is_full);
        has_ended.store(true, Ordering::Release);
        has_failed
    });
    job.cancellation.check()?;
    if !excerpt.has_signals() {
        let message = format!("{} dumped no signals", simulator.name());
        return Err(Error::new(message, "try another simulator"));
    }
    if let Err(error) = read {
        let message = format!("{}'s dump is unreadable: {error}", simulator.name());
        return Err(Error::new(message, "try another simulator"));
    }
    Ok(RecordedRun {
        excerpt,
        has_failed,
    })
}

/// Takes `attempt` by value, so that its simulator has been ended when this returns. Returns
/// whether it failed.
fn run_until_full(mut attempt: Attempt, mut horizon: Time, is_full: &AtomicBool) -> bool {
    while !attempt.has_ended() && !is_full.load(Ordering::Relaxed) {
        horizon += SIZE_CHECK_INTERVAL;
        attempt.run_until(horizon);
    }
    attempt.has_failed()
}

/// The pipe that a simulator dumps into. It ends once the simulator has ended and it is empty.
#[derive(Clone)]
struct LiveDump {
    pipe: Arc<File>,
    has_ended: Arc<AtomicBool>,
}

impl Read for LiveDump {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let is_last_read = self.has_ended.load(Ordering::Acquire);
            match self.pipe.read(buffer) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    if is_last_read {
                        return Ok(0);
                    }
                    wait_for_input([Some(self.pipe.as_fd()), None]);
                }
                result => return result,
            }
        }
    }
}
