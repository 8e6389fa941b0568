//! Reference scripts, and the waveform of a correct driver for each.

use std::path::Path;

use crate::model::{Access, Setup};

/// The writes that the script at `path` makes, as whole bytes in order, for `--against`.
pub(crate) fn writes(path: &Path, _: &Setup) -> Result<Vec<(Access, u8)>, std::io::Error> {
    Err(std::io::Error::other(format!("{}: scripts are not built yet", path.display())))
}
