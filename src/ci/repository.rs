//! Turns a path in a report into one from the top of its repository, where a CI service looks for
//! the file.

use std::path::{Path, PathBuf};
use std::{env, fs};

/// `file` is relative to `folder`, where the run was made. A file that is in no repository keeps
/// its path.
pub(super) fn path_in_repository(folder: &Path, file: &str) -> String {
    if let Ok(file) = fs::canonicalize(folder.join(file))
        && let Some(top) = top_of_repository(&file)
        && let Ok(inside) = file.strip_prefix(top)
    {
        return inside
            .to_string_lossy()
            .replace(std::path::MAIN_SEPARATOR, "/");
    }
    file.trim_start_matches("./").to_owned()
}

fn top_of_repository(file: &Path) -> Option<PathBuf> {
    let workspace = match env::var_os("GITHUB_WORKSPACE") {
        Some(folder) => fs::canonicalize(folder).ok(),
        None => None,
    };
    for folder in file.ancestors() {
        // A submodule's `.git` is a file. A checkout that was made without Git has none, and fills
        // the workspace.
        if folder.join(".git").is_dir() || Some(folder) == workspace.as_deref() {
            return Some(folder.to_owned());
        }
    }
    fs::canonicalize(".").ok()
}
