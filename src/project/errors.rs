//! The errors for files that cannot be read or staged.

use std::io;
use std::path::Path;

use crate::error::Error;
use crate::text::{self, DesignFileError};

/// [`text::read_design_file`], with its failure as an [`Error`].
pub(super) fn read(path: &Path) -> Result<Vec<u8>, Error> {
    text::read_design_file(path).map_err(with_help)
}

pub(super) fn unreadable(path: &Path, cause: io::Error) -> Error {
    with_help(DesignFileError::from_io(path, cause))
}

fn with_help(error: DesignFileError) -> Error {
    Error::new(error.to_string(), error.help())
}

pub(super) fn staging_error(cause: io::Error) -> Error {
    let temp_dir = std::env::temp_dir();
    Error::new(
        format!("cannot copy the sources to {}: {cause}", temp_dir.display()),
        "free some space there, or set TMPDIR to another folder",
    )
}
