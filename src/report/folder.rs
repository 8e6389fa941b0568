//! The `--out` folder. Files appear whole or not at all, and only lcdsim's own are ever replaced or
//! removed.

use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::file::{File, MARK};
use super::json;

/// How far into a file [`MARK`] is looked for.
const MARK_SEARCH_BYTES: u64 = 1024;

const VERDICT_FILES: [&str; 3] = ["report.json", "junit.xml", "report.html"];
/// What starts the name of a file that an earlier suite wrote, once it has been set aside.
pub(crate) const EARLIER: &str = "earlier-";
const PICTURE_FILES: [&str; 3] = ["waves.vcd", "waves.svg", "screen.png"];

#[derive(Debug, thiserror::Error)]
pub(crate) enum FolderError {
    #[error("cannot write {}: {cause}; free some space or give another folder with --out", path.display())]
    Unwritable { path: PathBuf, cause: io::Error },
    #[error("{} was not written by lcdsim, and would be replaced; move it, or give another \
        folder with --out", .0.display())]
    Foreign(PathBuf),
}

pub(crate) struct OutputFolder {
    path: PathBuf,
    inputs: Vec<PathBuf>,
}

impl OutputFolder {
    /// Creates the folder and removes an earlier run's results. A folder that cannot be written
    /// fails here, not after a long run.
    pub(crate) fn prepare(path: &Path, inputs: &[PathBuf]) -> Result<Self, FolderError> {
        let unwritable = |cause| FolderError::Unwritable {
            path: path.into(),
            cause,
        };
        fs::create_dir_all(path).map_err(unwritable)?;
        let folder = Self {
            path: path.into(),
            inputs: canonical_paths(inputs),
        };
        Self::withdraw_verdict(path)?;
        for name in VERDICT_FILES.into_iter().chain(PICTURE_FILES) {
            folder.remove(name)?;
        }
        Self::remove_earlier(path, inputs, |name| {
            ["waves.gtkw", "simulation.log", "signals.vcd"].contains(&name)
        })?;
        tempfile::tempfile_in(path).map_err(unwritable)?;
        Ok(folder)
    }

    /// Removes an earlier run's file. Fails if a file that lcdsim did not write has that name.
    fn remove(&self, name: &str) -> Result<(), FolderError> {
        if self.may_write(name)? {
            remove_own(&self.path.join(name))
        } else {
            Ok(())
        }
    }

    /// Removes the files that only some runs write. The user's files and `inputs` stay.
    pub(crate) fn remove_earlier(
        path: &Path,
        inputs: &[PathBuf],
        is_stale: impl Fn(&str) -> bool,
    ) -> Result<(), FolderError> {
        let inputs = canonical_paths(inputs);
        let Ok(entries) = fs::read_dir(path) else {
            return Ok(());
        };
        for entry in entries.flatten() {
            let file = entry.path();
            if entry.file_name().to_str().is_some_and(&is_stale) && !is_input(&file, &inputs) {
                remove_own(&file)?;
            }
        }
        Ok(())
    }

    /// Takes away the files in which an earlier run gave its verdict. A suite's may have taken
    /// hours, so they are only renamed. Those that were renamed before stay, since they are from the
    /// last suite that ended.
    pub(crate) fn withdraw_verdict(path: &Path) -> Result<(), FolderError> {
        let is_suite = holds_suite_report(path);
        for name in VERDICT_FILES {
            let (file, aside) = (path.join(name), path.join(aside_name(name)));
            if is_suite && is_own(&file) && aside.symlink_metadata().is_err() {
                fs::rename(&file, &aside)
                    .map_err(|cause| FolderError::Unwritable { path: aside, cause })?;
            }
            remove_own(&file)?;
        }
        Ok(())
    }

    /// Puts `files` in place of the verdict, and touches nothing else.
    pub(crate) fn replace_verdict(path: &Path, files: &[File]) -> Result<(), FolderError> {
        Self::withdraw_verdict(path)?;
        let folder = Self {
            path: path.into(),
            inputs: Vec::new(),
        };
        folder.write(files)?;
        Ok(())
    }

    /// Removes what [`Self::withdraw_verdict`] renamed, once a suite has ended and replaced it.
    pub(crate) fn remove_set_aside(&self) -> Result<(), FolderError> {
        for name in VERDICT_FILES {
            remove_own(&self.path.join(aside_name(name)))?;
        }
        Ok(())
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// Writes `files` in order, and gives the names of those written. If one fails, no verdict is
    /// left.
    pub(crate) fn write(&self, files: &[File]) -> Result<Vec<String>, FolderError> {
        let result = self.write_each(files);
        if result.is_err() {
            Self::withdraw_verdict(&self.path)?;
        }
        result
    }

    fn write_each(&self, files: &[File]) -> Result<Vec<String>, FolderError> {
        let mut written = Vec::new();
        for file in files {
            if self.may_write(&file.name)? {
                let path = self.path.join(&file.name);
                write_whole(&path, &file.bytes)
                    .map_err(|cause| FolderError::Unwritable { path, cause })?;
                written.push(file.name.clone());
            }
        }
        Ok(written)
    }

    fn may_write(&self, name: &str) -> Result<bool, FolderError> {
        let path = self.path.join(name);
        if is_input(&path, &self.inputs) {
            return Ok(false);
        }
        if path.symlink_metadata().is_err() || is_own(&path) {
            return Ok(true);
        }
        if name.ends_with(".gtkw") {
            // GTKWave has saved the user's own arrangement over ours.
            return Ok(false);
        }
        Err(FolderError::Foreign(path))
    }
}

fn aside_name(name: &str) -> String {
    // CI services collect JUnit reports by their extension.
    format!("{EARLIER}{}", name.replace(".xml", ".txt"))
}

fn holds_suite_report(folder: &Path) -> bool {
    let path = folder.join(json::FILE_NAME);
    if !is_own(&path) {
        return false;
    }
    let report = fs::read(path).unwrap_or_default();
    serde_json::from_slice::<serde_json::Value>(&report)
        .is_ok_and(|report| report["cases"].is_array() && report["subject"].is_null())
}

fn canonical_paths(paths: &[PathBuf]) -> Vec<PathBuf> {
    paths
        .iter()
        .filter_map(|path| path.canonicalize().ok())
        .collect()
}

fn is_input(path: &Path, canonical_inputs: &[PathBuf]) -> bool {
    path.canonicalize()
        .is_ok_and(|real| canonical_inputs.contains(&real))
}

/// Whether `path` is a regular file that lcdsim wrote.
fn is_own(path: &Path) -> bool {
    if !path
        .symlink_metadata()
        .is_ok_and(|metadata| metadata.is_file())
    {
        return false;
    }
    let Ok(file) = fs::File::open(path) else {
        return false;
    };
    let mut head = Vec::new();
    if file.take(MARK_SEARCH_BYTES).read_to_end(&mut head).is_err() {
        return false;
    }
    memchr::memmem::find(&head, MARK.as_bytes()).is_some()
}

fn remove_own(path: &Path) -> Result<(), FolderError> {
    if !is_own(path) {
        return Ok(());
    }
    match fs::remove_file(path) {
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(FolderError::Unwritable {
            path: path.into(),
            cause,
        }),
        _ => Ok(()),
    }
}

/// Writes beside `path` and renames, so that a reader never sees part of a file.
pub(crate) fn write_whole(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let folder = match path.parent() {
        Some(parent) if !parent.as_os_str().is_empty() => parent,
        _ => Path::new("."),
    };
    fs::create_dir_all(folder)?;
    // `make_in` gives the file ordinary permissions. Only its owner can read the usual temporary
    // file.
    let mut file = tempfile::Builder::new()
        .prefix(".lcdsim-")
        .make_in(folder, |path| fs::File::create_new(path))?;
    file.write_all(bytes)?;
    file.persist(path).map_err(|error| error.error)?;
    Ok(())
}
