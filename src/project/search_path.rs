//! Finds included files and memory files, which sources often name by a path on another computer.

use std::path::{Path, PathBuf};

use super::paths::{SLASHES, distance, folder_of, locate};

pub(super) struct SearchPath {
    /// The `-I` folders, then the folders that the user's paths and projects name.
    pub folders: Vec<PathBuf>,
    /// Every file seen in the given folders, and the other files that were named or listed.
    pub seen_files: Vec<PathBuf>,
}

impl SearchPath {
    /// The file that `name` means in the file `source`: the longest end of the path that exists
    /// near the source or in the project.
    pub(super) fn resolve(&self, source: &Path, name: &str) -> Option<PathBuf> {
        let own_folder = folder_of(source);
        let parts: Vec<&str> = name
            .split(SLASHES)
            .filter(|part| !part.is_empty())
            .collect();
        for skipped in 0..parts.len() {
            if let Some(path) = self.find_in_folders(own_folder, &parts[skipped..].join("/")) {
                return Some(path);
            }
        }
        if let Some(path) = self.nearest_seen(own_folder, parts.last()?) {
            return Some(path.clone());
        }
        // A file at an absolute path comes last, since it may belong to an older checkout.
        let as_written = PathBuf::from(name);
        if as_written.is_file() {
            return Some(as_written);
        }
        None
    }

    fn find_in_folders(&self, own_folder: &Path, name: &str) -> Option<PathBuf> {
        let other_folders = self.folders.iter().map(PathBuf::as_path);
        for folder in std::iter::once(own_folder).chain(other_folders) {
            if let Some(path) = locate(folder, name)
                && path.is_file()
            {
                return Some(path);
            }
        }
        None
    }

    fn nearest_seen(&self, own_folder: &Path, file_name: &str) -> Option<&PathBuf> {
        let wanted = file_name.to_lowercase();
        self.seen_files
            .iter()
            .filter(|path| {
                let name = path.file_name().unwrap_or_default();
                name.to_string_lossy().to_lowercase() == wanted
            })
            .min_by_key(|path| distance(own_folder, path))
    }
}
