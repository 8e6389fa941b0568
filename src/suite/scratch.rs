//! A throw-away copy of a submission, so that what its simulation writes stays out of the original.

use std::fs;
use std::path::Path;

use tempfile::TempDir;
use walkdir::WalkDir;

const MAX_FILES: usize = 20_000;
const MAX_MB: u64 = 256;

/// Copies `submission` to `name` in a new folder. Links are left out: they could lead to another's work.
pub(super) fn copy_of(submission: &Path, name: &str) -> Result<TempDir, String> {
    let failed = |error: &dyn std::fmt::Display| {
        format!("cannot copy the submission to a scratch folder: {error}")
    };
    let scratch = tempfile::Builder::new()
        .prefix("lcdsim-grading-")
        .tempdir()
        .map_err(|error| failed(&error))?;
    let entries = WalkDir::new(submission)
        .into_iter()
        .filter_entry(|entry| entry.file_name() != ".git");
    let entries: Vec<_> = entries
        .take(MAX_FILES + 1)
        .collect::<Result<_, _>>()
        .map_err(|error| failed(&error))?;
    let bytes = entries
        .iter()
        .filter_map(|entry| entry.metadata().ok())
        .map(|metadata| metadata.len());
    if entries.len() > MAX_FILES || bytes.fold(0, u64::saturating_add) > MAX_MB << 20 {
        return Err(format!(
            "the submission is over the limit of {MAX_FILES} files and {MAX_MB} MB; remove its build output"
        ));
    }
    for entry in entries {
        let inside = entry
            .path()
            .strip_prefix(submission)
            .into_iter()
            .flat_map(Path::components);
        let copy = inside.fold(scratch.path().join(name), |path, part| path.join(part));
        // Not `fs::copy`, which would carry a read-only mode over.
        let copied = match entry.file_type() {
            kind if kind.is_dir() || (entry.depth() == 0 && entry.path().is_dir()) => {
                fs::create_dir_all(&copy)
            }
            kind if kind.is_file() => {
                fs::read(entry.path()).and_then(|bytes| fs::write(&copy, bytes))
            }
            _ => Ok(()),
        };
        copied.map_err(|error| failed(&error))?;
    }
    Ok(scratch)
}
