//! Measures the time and peak memory of a command, for both benchmarks.

use std::error::Error;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// How many times `side_by_side` runs each candidate.
const RUNS: usize = 5;

/// The wall-clock time and peak memory of a command.
#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    /// Peak memory of the process itself, without its children. Only Linux reports it.
    peak_kb: Option<u64>,
}

impl Cost {
    /// The peak memory, as text for a table.
    pub fn memory(self) -> String {
        match self.peak_kb {
            Some(kb) => format!("{} MB", (kb * 1024).div_ceil(1_000_000)),
            None => "unknown".into(),
        }
    }
}

/// Returns the median time and the highest peak memory of each candidate. The candidates take
/// turns, so that a change in the machine's load affects all of them alike.
pub fn side_by_side<const N: usize>(
    mut candidates: [&mut dyn FnMut() -> Result<Cost>; N],
) -> Result<[Cost; N]> {
    let mut samples = [const { Vec::new() }; N];
    for _ in 0..RUNS {
        for (index, candidate) in candidates.iter_mut().enumerate() {
            samples[index].push(candidate()?);
        }
    }
    Ok(samples.map(summarize))
}

/// The median time and the highest peak memory among one candidate's runs.
fn summarize(mut samples: Vec<Cost>) -> Cost {
    samples.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    Cost {
        seconds: samples[RUNS / 2].seconds,
        peak_kb: samples.iter().filter_map(|cost| cost.peak_kb).max(),
    }
}

/// Runs `command` once and discards its standard output. A command that fails is an error.
pub fn measure(command: &mut Command) -> Result<Cost> {
    let start = Instant::now();
    let mut peak_kb = None;
    let mut child = command
        .stdout(Stdio::null())
        .spawn()
        .map_err(|error| format!("{command:?}: {error}"))?;
    loop {
        peak_kb = peak_memory_kb(child.id()).max(peak_kb);
        let Some(status) = child.try_wait()? else {
            thread::sleep(Duration::from_millis(2));
            continue;
        };
        if !status.success() {
            return Err(format!("{command:?} ended with {status}").into());
        }
        return Ok(Cost {
            seconds: start.elapsed().as_secs_f64(),
            peak_kb,
        });
    }
}

/// The peak resident memory of a running process so far, which Linux calls `VmHWM`.
fn peak_memory_kb(pid: u32) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{pid}/status")).ok()?;
    let value = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))?;
    let number = value.split_whitespace().next()?;
    number.parse().ok()
}
