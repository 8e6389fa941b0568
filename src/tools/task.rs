//! How long one call to a tool may take.

use std::time::Duration;

use super::cancellation::Cancellation;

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

impl Task {
    /// Each limit is over ten times what a slow laptop needs for a course's design.
    pub(super) fn time_limit(self, cancellation: &Cancellation) -> Duration {
        let is_small = cancellation.design_is_small();
        let seconds = match self {
            Self::Query => 15,
            // The user's --timeout replaces these limits, and `Cancellation::check` enforces it.
            _ if cancellation.has_timeout() => u64::MAX,
            Self::CompileHdl if is_small => 20,
            Self::CompileHdl => 120,
            Self::CompileCpp if is_small => 120,
            Self::CompileCpp | Self::Run => 600,
        };
        Duration::from_secs(seconds)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_timeout_gives_a_compiler_more_time_but_not_a_query() {
        let cancellation = Cancellation::with_timeout(Some(Duration::from_secs(3_600)));
        assert!(Task::CompileHdl.time_limit(&cancellation) >= Duration::from_secs(3_600));
        assert_eq!(
            Task::Query.time_limit(&cancellation),
            Duration::from_secs(15)
        );
    }
}
