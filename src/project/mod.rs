//! Which files make the design, and the copies of them that tools read.
//!
//! Tools never see the user's paths, which may hold spaces and accents. They run in a staging
//! folder, on copies with plain names and the same line numbers. [`Sources`] owns that folder, and
//! holds a `SourceFile` for each copy.
//!
//! [`Sources::gather`], in `gather`, fills it in two steps:
//!
//! 1. `find` goes through the user's paths. `file_kind` says what each file is, `formats/` reads a
//!    project file into a [`Project`], and `constraints/` reads clock rates, pin locations and pull
//!    resistors. Most of those formats are Tcl, which `tcl/` evaluates.
//! 2. `references` stages the included files and memory files that the sources name, which
//!    `search_path` finds.
//!
//! Nothing here parses HDL. A front end reads the files, and has [`Sources::write_copy`] write a
//! copy again with its edits.

mod constraints;
mod errors;
mod file_kind;
mod find;
mod formats;
mod gather;
mod paths;
mod references;
mod search_path;
mod settings;
mod source_file;
mod sources;
mod tcl;

pub(crate) use self::constraints::{ClockConstraint, ClockTarget, DesignConstraints, Pull};
pub(crate) use self::settings::Project;
pub(crate) use self::source_file::FileOrigin;
pub(crate) use self::sources::Sources;
