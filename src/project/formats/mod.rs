//! Reads the project files of FPGA tools.
//!
//! Each format has a file with a `read` function, which turns the project file's text into a
//! `ProjectListing`. To add a format, add such a file and a line to [`reader_for`].

mod listing;
mod quartus;
mod vivado;

use std::path::Path;

use self::listing::ProjectListing;
use crate::error::Error;

/// Reads a project file, given its path and its text.
pub(super) type ProjectReader = fn(&Path, &str) -> Result<ProjectListing, Error>;

/// `extension` is in lower case.
pub(super) fn reader_for(extension: &str) -> Option<ProjectReader> {
    match extension {
        "qsf" => Some(quartus::read),
        "xpr" => Some(vivado::read),
        _ => None,
    }
}
