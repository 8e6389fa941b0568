//! Reads users' files, within a size limit.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::encoding::decode;

const MAX_FILE_MIB: u64 = 16;
pub(crate) const MAX_FILE_BYTES: u64 = MAX_FILE_MIB << 20;

#[derive(Debug, thiserror::Error)]
pub(crate) enum ReadError {
    #[error("cannot read {}: {cause}", path.display())]
    Unreadable { path: PathBuf, cause: io::Error },
    #[error("{} is over the limit of {MAX_FILE_MIB} MB for a text file", path.display())]
    TooLarge { path: PathBuf },
}

/// The text of the file or pipe at `path`, as [`decode`] gives it.
pub(crate) fn read(path: &Path) -> Result<String, ReadError> {
    let unreadable = |cause| ReadError::Unreadable {
        path: path.into(),
        cause,
    };
    let file = File::open(path).map_err(unreadable)?;
    let mut bytes = Vec::new();
    file.take(MAX_FILE_BYTES + 1)
        .read_to_end(&mut bytes)
        .map_err(unreadable)?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(ReadError::TooLarge { path: path.into() });
    }
    Ok(decode(&bytes))
}

/// Why one of a design's files could not be read.
#[derive(Debug, thiserror::Error)]
pub(crate) enum DesignFileError {
    #[error("{} does not exist", .0.display())]
    Missing(PathBuf),
    #[error("{} is not a file", .0.display())]
    NotAFile(PathBuf),
    #[error("{} is larger than {MAX_FILE_MIB} MiB", .0.display())]
    TooLarge(PathBuf),
    #[error("cannot read {}: {cause}", path.display())]
    Unreadable { path: PathBuf, cause: io::Error },
}

impl DesignFileError {
    pub(crate) fn from_io(path: &Path, cause: io::Error) -> Self {
        let path = path.to_owned();
        match cause.kind() {
            io::ErrorKind::NotFound => Self::Missing(path),
            _ => Self::Unreadable { path, cause },
        }
    }

    /// What the user can do about it.
    pub(crate) fn help(&self) -> &'static str {
        match self {
            Self::Missing(_) | Self::NotAFile(_) => "check the path",
            Self::TooLarge(_) => "give the design's sources, not a netlist or a dump",
            Self::Unreadable { .. } => "check the path and its permissions",
        }
    }
}

/// The bytes of a source, project, constraint, memory or stimulus file. Unlike [`read`], this
/// takes regular files only.
pub(crate) fn read_design_file(path: &Path) -> Result<Vec<u8>, DesignFileError> {
    let metadata = fs::metadata(path).map_err(|cause| DesignFileError::from_io(path, cause))?;
    if !metadata.is_file() {
        return Err(DesignFileError::NotAFile(path.into()));
    }
    if metadata.len() > MAX_FILE_BYTES {
        return Err(DesignFileError::TooLarge(path.into()));
    }
    fs::read(path).map_err(|cause| DesignFileError::from_io(path, cause))
}
