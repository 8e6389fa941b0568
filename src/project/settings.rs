//! The settings of an FPGA tool's project, whatever its format.

use std::path::PathBuf;

use crate::circuit::FileId;
use crate::flags::{DefineFlag, ParamFlag};

#[derive(Debug)]
pub struct Project {
    pub path: PathBuf,
    /// Whether the user named the project file, as opposed to a folder that holds it.
    pub named: bool,
    pub top: Option<String>,
    pub device: Option<String>,
    pub files: Vec<FileId>,
    /// The files that only simulation uses, such as testbenches.
    pub(super) simulation_files: Vec<FileId>,
    /// The files that the project lists and that are not there.
    pub missing: Vec<String>,
    pub defines: Vec<DefineFlag>,
    pub params: Vec<ParamFlag>,
    /// Whether the HDL files beside the project file belong to it without being listed.
    pub(super) takes_own_folder: bool,
}

impl Project {
    /// Whether the project's top is the unit `name` in `file`.
    pub fn has_top(&self, name: &str, file: FileId) -> bool {
        let Some(top) = &self.top else {
            return false;
        };
        top.eq_ignore_ascii_case(name) && self.files.contains(&file)
    }
}
