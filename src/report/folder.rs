//! The `--out` folder. Files appear whole or not at all, and only lcdsim's own are ever replaced or removed.

use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

/// Every file that lcdsim writes has this near its start. That is how it knows its own.
pub(crate) const MARK: &str = "Written by lcdsim";
const MARK_WITHIN: u64 = 1024;

const VERDICT_FILES: [&str; 3] = ["report.json", "junit.xml", "report.html"];
const PICTURE_FILES: [&str; 3] = ["waves.vcd", "waves.svg", "screen.png"];

pub(crate) struct File {
    pub name: String,
    pub bytes: Vec<u8>,
}

impl File {
    pub(crate) fn new(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self {
            name: name.into(),
            bytes: bytes.into(),
        }
    }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum FolderError {
    #[error("cannot write {}: {cause}; free some space or give another folder with --out", path.display())]
    Unwritable { path: PathBuf, cause: io::Error },
    #[error("{} was not written by lcdsim, and would be replaced; move it, or give another folder with --out", .0.display())]
    Foreign(PathBuf),
}

pub(crate) struct OutputFolder {
    path: PathBuf,
    inputs: Vec<PathBuf>,
}

impl OutputFolder {
    /// Creates the folder and removes an earlier run's results. It fails now, not after a long run, if the results could not be written.
    pub(crate) fn prepare(path: &Path, inputs: &[PathBuf]) -> Result<Self, FolderError> {
        let unwritable = |cause| FolderError::Unwritable {
            path: path.into(),
            cause,
        };
        fs::create_dir_all(path).map_err(unwritable)?;
        let folder = Self {
            path: path.into(),
            inputs: inputs
                .iter()
                .filter_map(|input| input.canonicalize().ok())
                .collect(),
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

    /// Removes an earlier run's file, and fails if another's is in its place.
    pub(crate) fn remove(&self, name: &str) -> Result<(), FolderError> {
        if self.may_write(name)? {
            remove_own(&self.path.join(name))
        } else {
            Ok(())
        }
    }

    /// Removes the files that only some runs write. Those that are not lcdsim's own, and `inputs`, stay.
    pub(crate) fn remove_earlier(
        path: &Path,
        inputs: &[PathBuf],
        is_stale: impl Fn(&str) -> bool,
    ) -> Result<(), FolderError> {
        let inputs: Vec<PathBuf> = inputs
            .iter()
            .filter_map(|input| input.canonicalize().ok())
            .collect();
        let entries = fs::read_dir(path).into_iter().flatten().flatten();
        let stale = entries
            .filter(|entry| entry.file_name().to_str().is_some_and(&is_stale))
            .map(|entry| entry.path());
        stale
            .filter(|file| !file.canonicalize().is_ok_and(|real| inputs.contains(&real)))
            .try_for_each(|file| remove_own(&file))
    }

    /// Removes the files in which an earlier run gave its verdict.
    pub(crate) fn withdraw_verdict(path: &Path) -> Result<(), FolderError> {
        VERDICT_FILES
            .iter()
            .try_for_each(|name| remove_own(&path.join(name)))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// Writes `files` in order, and gives the names of those written. If one fails, no verdict is left.
    pub(crate) fn write(&self, files: &[File]) -> Result<Vec<String>, FolderError> {
        let mut written = Vec::new();
        let result = files.iter().try_for_each(|file| {
            if self.may_write(&file.name)? {
                let path = self.path.join(&file.name);
                write_whole(&path, &file.bytes)
                    .map_err(|cause| FolderError::Unwritable { path, cause })?;
                written.push(file.name.clone());
            }
            Ok(())
        });
        result
            .or_else(|error| Self::withdraw_verdict(&self.path).and(Err(error)))
            .map(|()| written)
    }

    fn may_write(&self, name: &str) -> Result<bool, FolderError> {
        let path = self.path.join(name);
        let is_input = path
            .canonicalize()
            .is_ok_and(|real| self.inputs.contains(&real));
        match () {
            () if is_input => Ok(false),
            () if path.symlink_metadata().is_err() || is_own(&path) => Ok(true),
            // GTKWave has saved the user's own arrangement over ours.
            () if name.ends_with(".gtkw") => Ok(false),
            () => Err(FolderError::Foreign(path)),
        }
    }
}

fn is_own(path: &Path) -> bool {
    let mut head = Vec::new();
    path.symlink_metadata()
        .is_ok_and(|metadata| metadata.is_file())
        && fs::File::open(path)
            .and_then(|file| file.take(MARK_WITHIN).read_to_end(&mut head))
            .is_ok()
        && memchr::memmem::find(&head, MARK.as_bytes()).is_some()
}

fn remove_own(path: &Path) -> Result<(), FolderError> {
    match is_own(path).then(|| fs::remove_file(path)) {
        Some(Err(cause)) if cause.kind() != io::ErrorKind::NotFound => {
            Err(FolderError::Unwritable {
                path: path.into(),
                cause,
            })
        }
        _ => Ok(()),
    }
}

/// Writes beside `path` and renames, so that a reader never sees part of a file.
pub(crate) fn write_whole(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    // Created like any other file, where the usual temporary file could be read by its owner alone.
    let mut file = tempfile::Builder::new()
        .prefix(".lcdsim-")
        .make_in(folder, |path| fs::File::create_new(path))?;
    file.write_all(bytes)?;
    file.persist(path).map(drop).map_err(|error| error.error)
}
