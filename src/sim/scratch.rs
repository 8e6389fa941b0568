//! A temporary folder for HDL that lcdsim itself supplies.

use tempfile::TempDir;

use crate::error::Error;

pub(crate) fn scratch_folder() -> Result<TempDir, Error> {
    tempfile::tempdir().map_err(|error| {
        Error::new(
            format!("cannot make a scratch folder: {error}"),
            "set TMPDIR to a folder with free space",
        )
    })
}
