//! What ends a wait: Ctrl-C, SIGTERM, `--timeout`, and the time that each call to a tool may take.

use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::error::Error;

/// The longest that any wait may block before it looks at its [`Cancellation`] again.
pub(crate) const TICK: Duration = Duration::from_millis(50);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// The wall-clock limits of one run. The default has no deadline.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cancellation {
    timeout: Option<(Instant, Duration)>,
    design_is_small: bool,
}

/// What a tool is called for, which decides how long it may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Task {
    /// Next to no work, such as printing a version.
    Query,
    CompileHdl,
    CompileCpp,
    /// A whole run of lcdsim, for which the caller has set a timeout.
    Run,
}

impl Cancellation {
    /// Starts the clock. From now on a signal ends the run in good order, where it would have ended the process.
    pub(crate) fn start(timeout: Option<Duration>) -> Self {
        static HANDLER: Once = Once::new();
        HANDLER.call_once(|| {
            // Without a handler the signal ends this process, and each child's guard then ends the child.
            let _ = ctrlc::set_handler(|| {
                if INTERRUPTED.swap(true, Ordering::Relaxed) {
                    std::process::exit(2);
                }
            });
        });
        Self {
            timeout: timeout.map(|allowed| (Instant::now(), allowed)),
            design_is_small: false,
        }
    }

    /// The same limits with less time for each call, since a tool that is slow on a tiny design is hanging.
    #[must_use]
    pub(crate) fn for_small_design(self) -> Self {
        Self {
            design_is_small: true,
            ..self
        }
    }

    /// How long one call to a tool may take. Each is over ten times what a slow laptop needs for a course's design.
    pub(crate) fn time_for(&self, task: Task) -> Duration {
        let seconds = match task {
            Task::Query => 15,
            // The user's own --timeout takes the place of ours, and `check` enforces it.
            _ if self.timeout.is_some() => u64::MAX,
            Task::CompileHdl if self.design_is_small => 20,
            Task::CompileHdl => 120,
            Task::CompileCpp if self.design_is_small => 120,
            Task::CompileCpp | Task::Run => 600,
        };
        Duration::from_secs(seconds)
    }

    /// Fails once the run must stop.
    pub(crate) fn check(&self) -> Result<(), Error> {
        if INTERRUPTED.load(Ordering::Relaxed) {
            return Err(Error::new(
                "the run was interrupted",
                "to get a verdict on a shorter run, give --for TIME",
            ));
        }
        match self.timeout {
            Some((started, allowed)) if started.elapsed() >= allowed => Err(Error::new(
                format!("the run took longer than its --timeout of {allowed:?}"),
                "raise --timeout, or simulate less with --for TIME",
            )),
            _ => Ok(()),
        }
    }
}

/// Measures a wait, leaving out the time for which this process was suspended, as by Ctrl-Z or a closed laptop.
pub(crate) struct Stopwatch {
    elapsed: Duration,
    last_read: Instant,
}

impl Stopwatch {
    pub(crate) fn start() -> Self {
        Self {
            elapsed: Duration::ZERO,
            last_read: Instant::now(),
        }
    }

    /// Must be called about once in each [`TICK`]: a much longer gap is taken for a suspension.
    pub(crate) fn elapsed(&mut self) -> Duration {
        let now = Instant::now();
        self.elapsed += (now - self.last_read).min(4 * TICK);
        self.last_read = now;
        self.elapsed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_suspension_does_not_count_as_waiting() {
        let mut stopwatch = Stopwatch::start();
        stopwatch.last_read -= Duration::from_secs(5);
        assert_eq!(stopwatch.elapsed(), 4 * TICK);
    }

    #[test]
    fn a_timeout_gives_a_compiler_more_time_but_not_a_query() {
        let cancellation = Cancellation {
            timeout: Some((Instant::now(), Duration::from_secs(3_600))),
            ..Cancellation::default()
        };
        assert!(cancellation.time_for(Task::CompileHdl) >= Duration::from_secs(3_600));
        assert_eq!(cancellation.time_for(Task::Query), Duration::from_secs(15));
    }
}
