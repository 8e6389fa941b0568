//! What ends a wait from outside: Ctrl-C, SIGTERM and `--timeout`.

use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::sim::Error;

/// The longest that any wait may block before it looks at its [`Limits`] again.
pub(crate) const TICK: Duration = Duration::from_millis(50);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// The wall-clock limits of one run. The default has no deadline.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Limits {
    timeout: Option<(Instant, Duration)>,
}

impl Limits {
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
        Self { timeout: timeout.map(|allowed| (Instant::now(), allowed)) }
    }

    /// Fails once the run must stop.
    pub(crate) fn check(&self) -> Result<(), Error> {
        if INTERRUPTED.load(Ordering::Relaxed) {
            return Err(Error::new("the run was interrupted", "to get a verdict on a shorter run, give --for TIME"));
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
