//! Writes a tool's input files.

use std::path::Path;

use crate::error::Error;

/// Writes one of lcdsim's own files in a scratch folder.
pub(crate) fn write_file(path: &Path, text: impl AsRef<[u8]>) -> Result<(), Error> {
    std::fs::write(path, text).map_err(|error| {
        Error::new(
            format!("cannot write {}: {error}", path.display()),
            "free some space on that disk",
        )
    })
}
