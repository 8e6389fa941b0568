//! Which of several units the user most likely means as the top, by how they were named.

use super::unit_index::UnitIndex;
use crate::circuit::UnitOutline;
use crate::error::{Error, list};
use crate::project::{FileOrigin, Project, Sources};

pub struct Ranking<'s, 'a> {
    pub sources: &'s Sources,
    pub units: &'s UnitIndex<'a>,
}

/// Keeps the items that pass `test`, if any do.
pub fn prefer<T>(items: &mut Vec<T>, test: impl Fn(&T) -> bool) {
    if items.iter().any(&test) {
        items.retain(test);
    }
}

impl<'s, 'a> Ranking<'s, 'a> {
    pub fn origin(&self, outline: &UnitOutline) -> FileOrigin {
        self.sources.file(outline.location.file).origin
    }

    /// The project that names `outline` as its top.
    pub fn project(&self, outline: &UnitOutline) -> Option<&'s Project> {
        self.sources
            .projects
            .iter()
            .find(|project| project.has_top(&outline.name, outline.location.file))
    }

    pub fn is_project_top(&self, outline: &UnitOutline) -> bool {
        self.project(outline).is_some()
    }

    /// The unit with the lowest value has the best claim to be the top.
    pub fn claim(&self, outline: &UnitOutline) -> (bool, FileOrigin) {
        (!self.is_project_top(outline), self.origin(outline))
    }

    /// Drops the units that the user's naming or projects speak against, and plain copies.
    pub fn keep_likeliest(&self, choices: &mut Vec<&'a UnitOutline>) {
        prefer(choices, |outline| self.origin(outline) == FileOrigin::Named);
        prefer(choices, |outline| self.is_project_top(outline));
        prefer(choices, |outline| {
            self.origin(outline) == FileOrigin::Listed
        });
        prefer(choices, |outline| self.origin(outline) != FileOrigin::Spare);
        // Students keep a project for each part as well as one for the whole.
        let parts: Vec<&UnitOutline> = choices
            .iter()
            .flat_map(|whole| self.units.subtree(whole).split_off(1))
            .collect();
        prefer(choices, |outline| {
            parts.iter().all(|part| part.location != outline.location)
        });
        let all = choices.clone();
        choices.retain(|&one| {
            !all.iter()
                .any(|other| other.location.file < one.location.file && self.is_copy(one, other))
        });
    }

    fn is_copy(&self, one: &'a UnitOutline, other: &'a UnitOutline) -> bool {
        one.name == other.name && self.texts(one).eq(self.texts(other))
    }

    /// The text of the file of each unit at or below `outline`.
    fn texts(&self, outline: &'a UnitOutline) -> impl Iterator<Item = &String> {
        self.units
            .subtree(outline)
            .into_iter()
            .map(|unit| &self.sources.file(unit.location.file).text)
    }

    /// The error for several units that rank equally.
    pub fn ambiguous(&self, choices: &[&UnitOutline]) -> Error {
        let first = choices[0];
        let described = choices.iter().map(|outline| {
            format!(
                "`{}` ({})",
                outline.name,
                self.sources.describe(outline.location)
            )
        });
        let same_name = choices
            .iter()
            .all(|outline| outline.name.eq_ignore_ascii_case(&first.name));
        let same_language = choices
            .iter()
            .all(|outline| outline.language == first.language);
        let help = if !same_name {
            format!("choose with --top, as in --top {}", first.name)
        } else if same_language {
            "name the folder or the files of just one".into()
        } else {
            "choose a language with --sim verilator or --sim ghdl, or name the files of one".into()
        };
        Error::new(format!("{} could each be the top", list(described)), help)
    }
}
