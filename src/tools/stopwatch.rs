//! Measures how long a wait has taken.

use std::time::{Duration, Instant};

use super::cancellation::TICK;

/// Measures a wait, leaving out the time for which this process was suspended, as by Ctrl-Z or
/// a closed laptop.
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
}
