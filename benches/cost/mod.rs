//! The time and peak memory of a command.

use std::error::Error;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

const RUNS: usize = 5;

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    /// Of the process itself, without its children. Only Linux tells.
    peak_kb: Option<u64>,
}

impl Cost {
    pub fn memory(self) -> String {
        self.peak_kb.map_or("unknown".into(), |kb| {
            format!("{} MB", (kb * 1024).div_ceil(1_000_000))
        })
    }
}

/// The median time and the highest memory of each. They take turns, so that a change in the machine's load hits all alike.
pub fn side_by_side<const N: usize>(
    mut rivals: [&mut dyn FnMut() -> Result<Cost>; N],
) -> Result<[Cost; N]> {
    let mut costs = [const { Vec::new() }; N];
    for _ in 0..RUNS {
        for (rival, costs) in rivals.iter_mut().zip(&mut costs) {
            costs.push(rival()?);
        }
    }
    Ok(costs.map(|mut costs| {
        costs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        Cost {
            seconds: costs[RUNS / 2].seconds,
            peak_kb: costs.iter().filter_map(|cost| cost.peak_kb).max(),
        }
    }))
}

pub fn measure(command: &mut Command) -> Result<Cost> {
    let (start, mut peak_kb) = (Instant::now(), None);
    let mut child = command
        .stdout(Stdio::null())
        .spawn()
        .map_err(|error| format!("{command:?}: {error}"))?;
    loop {
        peak_kb = high_water_mark(child.id()).max(peak_kb);
        match child.try_wait()? {
            Some(status) if status.success() => {
                return Ok(Cost {
                    seconds: start.elapsed().as_secs_f64(),
                    peak_kb,
                });
            }
            Some(status) => return Err(format!("{command:?} ended with {status}").into()),
            None => thread::sleep(Duration::from_millis(2)),
        }
    }
}

fn high_water_mark(process: u32) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))?
        .split_whitespace()
        .next()?
        .parse()
        .ok()
}
