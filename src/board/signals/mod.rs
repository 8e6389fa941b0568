//! `--trace`: the design's own signals within a window of time.
//!
//! They come from a second run, so the verdict never rests on a build that dumps. The dump goes through a pipe, since GHDL cannot
//! start one late.

mod excerpt;

use std::fs::File;
use std::io::{BufRead, BufReader, ErrorKind};
use std::os::fd::AsFd;
use std::str::FromStr;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use self::excerpt::{Excerpt, MAX_BYTES};
use super::attempt::{Attempt, Bench, Judged};
use super::stimulus;
use super::stimulus::ResetPulse;
use crate::error::Error;
use crate::model::Time;
use crate::sim::{Job, named_pipe};
use crate::tools::wait_for_input;

/// Where each simulator dumps, in its working directory.
pub(crate) const DUMP_FILE: &str = "lcdsim_dump.vcd";
/// How often a run is stopped to see whether the dump has reached its limit.
const LOOK_EVERY: Time = Time::from_ms(1);

/// A window on the LCD's time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TraceFlag {
    from: Time,
    to: Time,
}

impl FromStr for TraceFlag {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (from, to) = text
            .split_once("..")
            .ok_or("give two times, as in 20ms..21ms")?;
        let [from, to] = [from, to].map(|time| {
            time.trim()
                .parse::<Time>()
                .map_err(|error| error.to_string())
        });
        let (from, to) = (from?, to?);
        if from < to {
            Ok(Self { from, to })
        } else {
            Err(format!("{to} is not after {from}"))
        }
    }
}

/// A window on the simulator's time, in picoseconds.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Window {
    pub from: u64,
    pub to: u64,
}

/// Runs `judged` again for its signals. What goes wrong is said beside the verdict, which stands.
pub(crate) fn record(bench: &Bench, judged: &mut Judged, trace: TraceFlag) -> Option<String> {
    let end = judged.outcome.end;
    let recorded = match trace.from < end {
        true => rerun(
            bench,
            judged.press,
            TraceFlag {
                to: trace.to.min(end),
                ..trace
            },
        )
        .map_err(|error| error.message),
        false => Err(format!(
            "the run ended at {end:.6}, before the window; make it longer with --for"
        )),
    };
    let caveats = &mut judged.outcome.context.caveats;
    let excerpt = recorded
        .inspect_err(|cause| caveats.push(format!("--trace wrote nothing: {cause}")))
        .ok()?;
    caveats.extend(excerpt.cut_at().map(|time| {
        format!(
            "signals.vcd stops at {time:.6}, at its limit of {} MB; give --trace a shorter window",
            MAX_BYTES / 1_000_000
        )
    }));
    Some(excerpt.into_text())
}

fn rerun(bench: &Bench, press: Option<ResetPulse>, trace: TraceFlag) -> Result<Excerpt, Error> {
    let Job {
        plan, cancellation, ..
    } = *bench.job;
    let timeline = stimulus::timeline(plan, press);
    let window = Window {
        from: timeline.simulated(trace.from),
        to: timeline.simulated(trace.to),
    };
    let job = Job {
        may_skip: false,
        window: Some(window),
        ..*bench.job
    };
    let program = bench.simulator.build(&job)?;
    let pipe = named_pipe(&program.folder.join(DUMP_FILE), cancellation)?;
    let bench = Bench {
        job: &job,
        program: &program,
        span: Some(trace.to),
        ..*bench
    };
    let mut attempt = Attempt::start(&bench, press)?;

    let mut excerpt = Excerpt::new(&plan.design.top().name, window, timeline);
    let (has_ended, is_full) = (AtomicBool::new(false), AtomicBool::new(false));
    thread::scope(|scope| {
        scope.spawn(|| {
            read_lines(&pipe, &has_ended, |line| {
                excerpt.take(line);
                is_full.store(excerpt.cut_at().is_some(), Ordering::Relaxed);
            });
        });
        let mut horizon = trace.from;
        while !attempt.has_ended() && !is_full.load(Ordering::Relaxed) {
            horizon += LOOK_EVERY;
            attempt.run_until(horizon);
        }
        drop(attempt);
        has_ended.store(true, Ordering::Release);
    });
    cancellation.check()?;
    match excerpt.has_signals() {
        true => Ok(excerpt),
        false => Err(Error::new(
            format!("{} dumped no signals", bench.simulator),
            "try another simulator",
        )),
    }
}

/// Until the writer has ended and the pipe is empty.
fn read_lines(pipe: &File, has_ended: &AtomicBool, mut take: impl FnMut(&str)) {
    let (mut reader, mut line) = (BufReader::with_capacity(1 << 16, pipe), Vec::new());
    loop {
        let was_last_look = has_ended.load(Ordering::Acquire);
        match reader.read_until(b'\n', &mut line) {
            Ok(1..) => {
                take(String::from_utf8_lossy(&line).trim());
                line.clear();
            }
            Err(error) if error.kind() == ErrorKind::WouldBlock && !was_last_look => {
                wait_for_input([Some(pipe.as_fd()), None])
            }
            _ => return,
        }
    }
}
