//! Which constraint files hold for a design.

use std::path::{Path, PathBuf};

use super::parsed::{Constraints, Pull};
use crate::project::paths::is_same_file;

/// How a constraint file came to be read outside a project.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::project) enum LooseOrigin {
    Named,
    Found,
    /// Found, but it looks like a backup.
    Spare,
}

/// The constraints of every project, and of each file that is in none.
#[derive(Debug, Default)]
pub struct ConstraintSets {
    /// Each with the path of its project file.
    of_projects: Vec<(PathBuf, Constraints)>,
    loose: Vec<(LooseOrigin, Constraints)>,
}

/// The constraints that bear on one design.
#[derive(Default)]
pub struct DesignConstraints<'a> {
    /// What the FPGA tool reads.
    pub in_force: Vec<&'a Constraints>,
    /// Backups, and files that the design's project does not list.
    pub unused: Vec<&'a Constraints>,
}

impl ConstraintSets {
    pub(in crate::project) fn add_project(&mut self, project: &Path, constraints: Constraints) {
        if !constraints.files.is_empty() || !constraints.clocks.is_empty() {
            self.of_projects.push((project.into(), constraints));
        }
    }

    /// Adds files after all projects. One that was only found is left out if a project or another
    /// file already reads it.
    pub(in crate::project) fn add_loose(&mut self, files: Vec<(LooseOrigin, Constraints)>) {
        let mut taken: Vec<PathBuf> = Vec::new();
        for (_, project) in &self.of_projects {
            taken.extend(project.files.iter().chain(&project.sourced).cloned());
        }
        for (_, file) in &files {
            let others = file
                .sourced
                .iter()
                .filter(|path| !file.files.contains(path));
            taken.extend(others.cloned());
        }
        taken.sort();
        taken.dedup();
        for (origin, file) in files {
            let is_taken = |path: &PathBuf| taken.iter().any(|other| is_same_file(path, other));
            if origin == LooseOrigin::Named || !file.files.iter().any(is_taken) {
                self.loose.push((origin, file));
            }
        }
    }

    /// The constraints of a design, given the path of its project file if it has one.
    pub(in crate::project) fn for_design(&self, project: Option<&Path>) -> DesignConstraints<'_> {
        let mut projects: Vec<_> = self.of_projects.iter().collect();
        if let Some(project) = project {
            projects.retain(|(path, _)| path == project);
        }
        let has_own = project.is_some() && projects.iter().any(|(_, set)| !set.files.is_empty());
        let mut design = DesignConstraints::default();
        for (origin, file) in &self.loose {
            match origin {
                LooseOrigin::Named => design.in_force.insert(0, file),
                LooseOrigin::Found if !has_own => design.in_force.push(file),
                LooseOrigin::Found | LooseOrigin::Spare => design.unused.push(file),
            }
        }
        design.in_force.extend(projects.iter().map(|(_, set)| set));
        design
    }

    /// Where there are several projects, those that mention the port must agree.
    pub(in crate::project) fn pull_of(&self, port: &str, index: Option<i64>) -> Option<Pull> {
        let has_listed_files = self
            .of_projects
            .iter()
            .any(|(_, set)| !set.files.is_empty());
        let mut answers = Vec::new();
        for (_, project) in &self.of_projects {
            let pull = project.pull_of(port, index);
            if pull.is_some() || project.pin_of(port, index).is_some() {
                answers.push(pull);
            }
        }
        for (origin, file) in &self.loose {
            match (origin, file.pull_of(port, index)) {
                (LooseOrigin::Named, Some(pull)) => return Some(pull),
                (LooseOrigin::Found, Some(pull)) if !has_listed_files => {
                    answers.push(Some(pull));
                }
                _ => {}
            }
        }
        let pulls: Vec<Pull> = answers.into_iter().collect::<Option<_>>()?;
        let first = pulls.first()?;
        if pulls.iter().any(|pull| pull.high != first.high) {
            return None;
        }
        Some(first.clone())
    }
}
