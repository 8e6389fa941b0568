//! Which file to prefer, when several define one module, package or macro.

use crate::circuit::FileId;
use crate::project::{FileOrigin, Sources};

/// How well a file suits as the source of a name. Less is better, and earlier fields count first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct FileRank {
    is_not_included: bool,
    is_outside_project: bool,
    is_backup: bool,
    distance: usize,
    origin: FileOrigin,
    has_other_name: bool,
}

impl FileRank {
    /// The rank of `file` as the source of `name`, for the file `user` in the design of `top`.
    pub(super) fn of(
        sources: &Sources,
        file: FileId,
        name: &str,
        user: FileId,
        top: FileId,
    ) -> Self {
        let source = sources.file(file);
        let is_in_project = sources
            .projects
            .iter()
            .any(|project| project.files.contains(&top) && project.files.contains(&file));
        let stem = source.path.file_stem();
        Self {
            is_not_included: !sources.with_includes([user]).contains(&file),
            is_outside_project: !is_in_project,
            is_backup: source.origin == FileOrigin::Spare,
            distance: sources.distance(user, file),
            origin: source.origin,
            has_other_name: !stem.is_some_and(|stem| stem.eq_ignore_ascii_case(name)),
        }
    }
}
