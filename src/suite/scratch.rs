//! A throw-away copy of a submission, so that what its simulation writes stays out of the original.

use std::fs;
use std::path::Path;

use tempfile::TempDir;
use walkdir::WalkDir;

const MAX_FILES: usize = 20_000;
const MAX_MB: u64 = 256;

/// Copies `submission` to `name` in a new folder. Links are left out: they could lead to another's
/// work.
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
    let mut bytes: u64 = 0;
    for entry in &entries {
        if let Ok(metadata) = entry.metadata() {
            bytes = bytes.saturating_add(metadata.len());
        }
    }
    if entries.len() > MAX_FILES || bytes > MAX_MB << 20 {
        return Err(format!(
            "the submission is over the limit of {MAX_FILES} files and {MAX_MB} MB; remove \
             its build output"
        ));
    }
    for entry in entries {
        let mut copy = scratch.path().join(name);
        if let Ok(inside) = entry.path().strip_prefix(submission) {
            copy.extend(inside.components());
        }
        let kind = entry.file_type();
        if kind.is_dir() || (entry.depth() == 0 && entry.path().is_dir()) {
            fs::create_dir_all(&copy).map_err(|error| failed(&error))?;
        } else if kind.is_file() {
            // `fs::copy` would carry a read-only mode over.
            let bytes = fs::read(entry.path()).map_err(|error| failed(&error))?;
            fs::write(&copy, bytes).map_err(|error| failed(&error))?;
        }
    }
    Ok(scratch)
}
