//! From the user's paths to staged [`Sources`].

use std::path::PathBuf;

use super::find::find_files;
use super::references::stage_with_references;
use super::sources::Sources;
use crate::error::Error;
use crate::flags::Flags;

impl Sources {
    /// Finds, reads and stages what `paths` name: files, folders and project files.
    pub fn gather(paths: &[PathBuf], flags: &Flags) -> Result<Self, Error> {
        let mut sources = Self::new(flags.defines.clone())?;
        if let Some(folder) = flags.include_folders.iter().find(|folder| !folder.is_dir()) {
            return Err(Error::new(
                format!("-I {}: there is no such folder", folder.display()),
                "check the path",
            ));
        }
        let search_path = find_files(&mut sources, paths, &flags.include_folders)?;
        stage_with_references(&mut sources, &search_path)?;
        Ok(sources)
    }
}
