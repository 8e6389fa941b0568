//! What every project format is read into.

use std::path::PathBuf;

use crate::flags::{DefineFlag, ParamFlag};

/// What a project file says, before its files are looked for.
#[derive(Debug, Default)]
pub(in crate::project) struct ProjectListing {
    pub top: Option<String>,
    pub device: Option<String>,
    /// Paths as the project file spells them, from its folder.
    pub files: Vec<String>,
    /// Constraint files, spelt like `files`, in the order in which the tool reads them.
    pub constraints: Vec<String>,
    /// Files that only simulation uses, spelt like `files`.
    pub simulation_files: Vec<String>,
    /// Files that the project holds and has switched off, spelt like `files`.
    pub disabled_files: Vec<String>,
    /// Folders for included files, spelt like `files`.
    pub search_folders: Vec<String>,
    pub defines: Vec<DefineFlag>,
    pub params: Vec<ParamFlag>,
    /// Constraint files that the tool reads first and without being told, if they exist.
    pub implied_constraints: Vec<PathBuf>,
    /// Whether the tool takes any HDL file beside the project file without being told.
    pub takes_own_folder: bool,
}
