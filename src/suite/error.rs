//! The error of a suite as a whole. An error in one case is part of that case's result.

/// A suite that cannot be run: the cause, and what to do.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct SuiteError(pub(super) String);
