//! What ends a run early: Ctrl-C, SIGTERM and `--timeout`.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Once};
use std::time::{Duration, Instant};

use crate::error::Error;

/// The longest that any wait may block before it looks at its [`Cancellation`] again.
pub(crate) const TICK: Duration = Duration::from_millis(50);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// The wall-clock limits of one run. The default has no deadline.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cancellation {
    /// When the run started, and how long it may take.
    timeout: Option<(Instant, Duration)>,
    design_is_small: bool,
    /// Set once nobody wants the result of the work that this limits.
    is_abandoned: Arc<AtomicBool>,
}

impl Cancellation {
    /// Starts the clock. After this call, a first signal makes [`Self::check`] fail, so that the
    /// run ends cleanly. A second one ends the process.
    pub(crate) fn start(timeout: Option<Duration>) -> Self {
        static HANDLER: Once = Once::new();
        HANDLER.call_once(|| {
            // Without a handler the signal ends this process, and the leader of each child's
            // process group then ends the child.
            let _ = ctrlc::set_handler(|| {
                if INTERRUPTED.swap(true, Ordering::Relaxed) {
                    std::process::exit(2);
                }
            });
        });
        Self::with_timeout(timeout)
    }

    pub(super) fn with_timeout(timeout: Option<Duration>) -> Self {
        Self {
            timeout: timeout.map(|allowed| (Instant::now(), allowed)),
            ..Self::default()
        }
    }

    /// The same limits with less time for each call, since a tool that is slow on a tiny design
    /// is hanging.
    #[must_use]
    pub(crate) fn for_small_design(&self) -> Self {
        Self {
            design_is_small: true,
            ..self.clone()
        }
    }

    /// The same limits, for work on another thread that can be abandoned by itself.
    #[must_use]
    pub(crate) fn for_side_work(&self) -> Self {
        Self {
            is_abandoned: Arc::default(),
            ..self.clone()
        }
    }

    pub(crate) fn abandon(&self) {
        self.is_abandoned.store(true, Ordering::Relaxed);
    }

    pub(super) fn design_is_small(&self) -> bool {
        self.design_is_small
    }

    pub(super) fn has_timeout(&self) -> bool {
        self.timeout.is_some()
    }

    /// Fails once the run must stop.
    pub(crate) fn check(&self) -> Result<(), Error> {
        if INTERRUPTED.load(Ordering::Relaxed) || self.is_abandoned.load(Ordering::Relaxed) {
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
