//! Where the spreadsheet goes. Teachers add grades to it, so one that has changed in any way since
//! lcdsim wrote it is never touched, and the new results take the next free name.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use sha2::{Digest, Sha256};

use super::spreadsheet;
use crate::report::{EARLIER, FolderError, MARK, write_whole};

pub(super) const FIRST_NAME: &str = "results.csv";
/// Lists the SHA-256 and the name of each spreadsheet that lcdsim has left in its folder.
const LIST_NAME: &str = ".results.sha256";

/// The spreadsheets in an output folder.
pub(crate) struct SheetFolder<'a> {
    path: &'a Path,
    /// The digest of each, by its name.
    written: BTreeMap<String, String>,
}

impl<'a> SheetFolder<'a> {
    /// Must be called while the earlier run's cases are still there: version 0.1.0 kept no list, and
    /// its spreadsheet is known by working it out again from them.
    pub(crate) fn open(path: &'a Path) -> Self {
        let mut written = BTreeMap::new();
        if let Ok(list) = fs::read_to_string(path.join(LIST_NAME)) {
            for (digest, name) in list.lines().filter_map(|line| line.split_once("  ")) {
                if !name.contains(std::path::is_separator) {
                    written.insert(name.to_owned(), digest.to_owned());
                }
            }
        } else if let Some(sheet) = spreadsheet::as_released(path) {
            written.insert(FIRST_NAME.to_owned(), digest(&sheet));
        }
        Self { path, written }
    }

    /// The `error` of a suite that could not start, with a warning if a spreadsheet is there.
    pub(crate) fn with_stale_note(&self, error: &str) -> String {
        if !self.is_taken(FIRST_NAME) {
            return error.to_owned();
        }
        let path = self.path.join(FIRST_NAME);
        format!(
            "{error}\n  note: nothing ran, so {} is an earlier run's",
            path.display()
        )
    }

    /// Renames an earlier run's spreadsheet, so that it cannot pass for that of a run which is
    /// killed. One that is already set aside stays, since it is from the last run that ended.
    pub(crate) fn set_earlier_aside(&mut self) -> Result<(), FolderError> {
        let aside = aside_name();
        for (name, digest) in self.written.clone() {
            if name == aside || !self.is_untouched(&name) {
                continue;
            }
            let path = self.path.join(&name);
            let result = if self.is_taken(&aside) {
                fs::remove_file(&path)
            } else {
                self.written.insert(aside.clone(), digest);
                fs::rename(&path, self.path.join(&aside))
            };
            result.map_err(|cause| FolderError::Unwritable { path, cause })?;
            self.written.remove(&name);
        }
        self.save_list()
    }

    pub(crate) fn remove_set_aside(&self) -> Result<(), FolderError> {
        if !self.is_untouched(&aside_name()) {
            return Ok(());
        }
        let path = self.path.join(aside_name());
        fs::remove_file(&path).map_err(|cause| FolderError::Unwritable { path, cause })
    }

    /// Writes `sheet` under the first name that is free, and gives that name.
    pub(crate) fn write(&mut self, sheet: &[u8]) -> Result<String, FolderError> {
        let mut name = FIRST_NAME.to_owned();
        let mut number = 1;
        while self.is_taken(&name) {
            number += 1;
            name = format!("results-{number}.csv");
        }
        self.written.insert(name.clone(), digest(sheet));
        self.save_list()?;
        self.save(&name, sheet)?;
        Ok(name)
    }

    fn is_taken(&self, name: &str) -> bool {
        self.path.join(name).symlink_metadata().is_ok()
    }

    fn is_untouched(&self, name: &str) -> bool {
        let path = self.path.join(name);
        path.symlink_metadata().is_ok_and(|found| found.is_file())
            && fs::read(path).is_ok_and(|bytes| self.written.get(name) == Some(&digest(&bytes)))
    }

    fn save_list(&self) -> Result<(), FolderError> {
        let mut list = format!("# {MARK}\n");
        for (name, digest) in &self.written {
            list += &format!("{digest}  {name}\n");
        }
        self.save(LIST_NAME, list.as_bytes())
    }

    fn save(&self, name: &str, bytes: &[u8]) -> Result<(), FolderError> {
        let path = self.path.join(name);
        write_whole(&path, bytes).map_err(|cause| FolderError::Unwritable { path, cause })
    }
}

fn aside_name() -> String {
    format!("{EARLIER}{FIRST_NAME}")
}

fn digest(bytes: &[u8]) -> String {
    let digest = Sha256::digest(bytes);
    digest.iter().map(|byte| format!("{byte:02x}")).collect()
}
