//! Which files the user's paths stand for.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::constraints::{self, Constraints, LooseOrigin};
use super::errors::{read, unreadable};
use super::file_kind::{
    FileKind, is_backup, is_core_constraints, is_generated, is_schematic, is_tool_output,
};
use super::formats::ProjectReader;
use super::paths::{extension, folder_of, is_same_file, last_part, locate, without_leading_dot};
use super::search_path::SearchPath;
use super::settings::Project;
use super::source_file::FileOrigin;
use super::sources::Sources;
use crate::circuit::FileId;
use crate::error::{Error, list};
use crate::text::{self, MAX_FILE_BYTES};

const MAX_ENTRIES: usize = 100_000;

/// Adds the HDL, projects and constraints in `paths` to `sources`. Returns where to look for the
/// files that the HDL names.
pub(super) fn find_files(
    sources: &mut Sources,
    paths: &[PathBuf],
    include_folders: &[PathBuf],
) -> Result<SearchPath, Error> {
    let mut finder = FileFinder {
        sources,
        search_path: SearchPath {
            folders: include_folders.to_vec(),
            seen_files: Vec::new(),
        },
        loose_constraints: Vec::new(),
        disabled_files: Vec::new(),
    };
    for path in paths {
        let metadata = path.metadata().map_err(|cause| unreadable(path, cause))?;
        if metadata.is_dir() {
            finder.add_folder(path, FolderScope::Everything)?;
        } else {
            finder.add_named_file(path)?;
        }
    }
    finder.add_unlisted_files_to_projects();
    finder.set_simulation_files_aside();
    finder.read_loose_constraints()?;
    if finder.sources.files().is_empty() {
        return Err(no_hdl_error(paths, &finder.search_path.seen_files));
    }
    Ok(finder.search_path)
}

/// How much of a folder to take.
#[derive(Clone, Copy, PartialEq, Eq)]
enum FolderScope {
    /// HDL, projects and constraints, at any depth.
    Everything,
    /// Only the HDL in the folder itself.
    TopLevelHdl,
}

struct FileFinder<'a> {
    sources: &'a mut Sources,
    search_path: SearchPath,
    loose_constraints: Vec<(LooseOrigin, PathBuf)>,
    /// The files that a project has switched off. A search of a folder passes them over.
    disabled_files: Vec<PathBuf>,
}

impl FileFinder<'_> {
    fn add_named_file(&mut self, path: &Path) -> Result<(), Error> {
        self.search_path.folders.push(folder_of(path).into());
        // Quartus keeps a project's settings in the .qsf beside its .qpf.
        let path = match extension(path).as_str() {
            "qpf" => &path.with_extension("qsf"),
            _ => path,
        };
        match FileKind::of(path) {
            FileKind::Hdl(language) => {
                self.sources.add(path, language, FileOrigin::Named)?;
            }
            FileKind::Constraints => self.add_loose_constraints(path, LooseOrigin::Named),
            FileKind::Project(reader) => self.add_project(path, reader, true)?,
            FileKind::Other => {
                refuse_recording_or_archive(path)?;
                // `lcdsim run *` names memory files and the README too.
                self.search_path.seen_files.push(path.into());
            }
        }
        Ok(())
    }

    fn add_folder(&mut self, folder: &Path, scope: FolderScope) -> Result<(), Error> {
        self.search_path.folders.push(folder.into());
        let found = files_in(folder, scope)?;
        self.search_path.seen_files.extend_from_slice(&found);
        let takes_everything = scope == FolderScope::Everything;
        let is_backup = |path: &Path| is_backup(path.strip_prefix(folder).unwrap_or(path));
        // Projects come first, since they say which of the other files are switched off.
        for path in &found {
            if let FileKind::Project(reader) = FileKind::of(path)
                && takes_everything
                && !is_backup(path)
                && is_small_enough(path)
            {
                self.add_project(path, reader, false)?;
            }
        }
        for path in &found {
            let mut disabled = self.disabled_files.iter();
            if disabled.any(|other| is_same_file(path, other)) {
                continue;
            }
            match FileKind::of(path) {
                FileKind::Hdl(language) if is_small_enough(path) && !is_generated(path) => {
                    let origin = if is_backup(path) {
                        FileOrigin::Spare
                    } else {
                        FileOrigin::Found
                    };
                    self.sources.add(path, language, origin)?;
                }
                FileKind::Constraints
                    if takes_everything && is_small_enough(path) && !is_core_constraints(path) =>
                {
                    let origin = if is_backup(path) {
                        LooseOrigin::Spare
                    } else {
                        LooseOrigin::Found
                    };
                    self.add_loose_constraints(path, origin);
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn add_loose_constraints(&mut self, path: &Path, origin: LooseOrigin) {
        let mut known = self.loose_constraints.iter_mut();
        match known.find(|(_, other)| is_same_file(path, other)) {
            Some((earlier, _)) if origin == LooseOrigin::Named => *earlier = origin,
            Some(_) => {}
            None => self.loose_constraints.push((origin, path.into())),
        }
    }

    /// Nothing says in which order a tool would read files outside a project, so each is read alone.
    fn read_loose_constraints(&mut self) -> Result<(), Error> {
        let mut files = Vec::new();
        for (origin, path) in &self.loose_constraints {
            files.push((*origin, constraints::read_files(&[with_text(path)?])));
        }
        self.sources.constraints.add_loose(files);
        Ok(())
    }

    /// A malformed project file is an error if the user has `named` it, and is otherwise skipped.
    fn add_project(
        &mut self,
        path: &Path,
        reader: ProjectReader,
        named: bool,
    ) -> Result<(), Error> {
        let listing = match reader(path, &text::decode(&read(path)?)) {
            Ok(listing) => listing,
            Err(error) if named => return Err(error),
            Err(_) => return Ok(()),
        };
        let folder = folder_of(path);
        self.search_path.folders.push(folder.into());
        for name in &listing.search_folders {
            self.search_path.folders.extend(locate(folder, name));
        }
        let mut project = Project {
            path: path.into(),
            named,
            top: listing.top,
            device: listing.device,
            files: Vec::new(),
            simulation_files: Vec::new(),
            missing: Vec::new(),
            defines: listing.defines,
            params: listing.params,
            takes_own_folder: listing.takes_own_folder,
        };
        for name in listing.files {
            match locate_listed(folder, &name) {
                Some(file) if file.is_file() => self.add_listed_file(&mut project, file)?,
                _ => project.missing.push(name),
            }
        }
        let constraints =
            read_project_constraints(path, &listing.implied_constraints, &listing.constraints)?;
        self.sources.constraints.add_project(path, constraints);
        for name in &listing.simulation_files {
            if let Some(file) = locate_listed(folder, name).filter(|file| file.is_file()) {
                self.add_simulation_file(&mut project, file)?;
            }
        }
        for name in &listing.disabled_files {
            self.disabled_files.extend(locate(folder, name));
        }
        if named && project.takes_own_folder {
            self.add_folder(folder, FolderScope::TopLevelHdl)?;
        }
        self.sources.projects.push(project);
        Ok(())
    }

    fn add_listed_file(&mut self, project: &mut Project, file: PathBuf) -> Result<(), Error> {
        match FileKind::of(&file) {
            FileKind::Hdl(_) if is_generated(&file) => {}
            FileKind::Hdl(language) => {
                let id = self.sources.add(&file, language, FileOrigin::Listed)?;
                project.files.push(id);
            }
            // An IP core's constraints are about the core's own ports.
            FileKind::Constraints => self.disabled_files.push(file),
            FileKind::Project(_) | FileKind::Other => self.search_path.seen_files.push(file),
        }
        Ok(())
    }

    fn add_simulation_file(&mut self, project: &mut Project, file: PathBuf) -> Result<(), Error> {
        match FileKind::of(&file) {
            FileKind::Hdl(language) if !is_generated(&file) => {
                let id = self.sources.add(&file, language, FileOrigin::Spare)?;
                project.simulation_files.push(id);
            }
            _ => self.search_path.seen_files.push(file),
        }
        Ok(())
    }

    /// A simulation's stand-in for a unit must lose to the unit that is synthesised, even though
    /// the search of a folder has found it too.
    fn set_simulation_files_aside(&mut self) {
        let projects = self.sources.projects.iter();
        let ids: Vec<FileId> = projects
            .flat_map(|project| project.simulation_files.clone())
            .collect();
        for id in ids {
            let file = self.sources.file_mut(id);
            if file.origin == FileOrigin::Found {
                file.origin = FileOrigin::Spare;
            }
        }
    }

    fn add_unlisted_files_to_projects(&mut self) {
        let mut projects = std::mem::take(&mut self.sources.projects);
        for project in &mut projects {
            if !project.takes_own_folder {
                continue;
            }
            for (index, file) in self.sources.files().iter().enumerate() {
                if folder_of(&file.path) == folder_of(&project.path) {
                    project.files.push(FileId(index));
                }
            }
        }
        self.sources.projects = projects;
    }
}

/// The files in `folder` in the order of their names, without what tools have written there.
fn files_in(folder: &Path, scope: FolderScope) -> Result<Vec<PathBuf>, Error> {
    let max_depth = match scope {
        FolderScope::Everything => usize::MAX,
        FolderScope::TopLevelHdl => 1,
    };
    let entries = WalkDir::new(folder)
        .max_depth(max_depth)
        .follow_links(true)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(|entry| entry.depth() == 0 || !is_tool_output(entry));
    let mut files = Vec::new();
    for (count, entry) in entries.enumerate() {
        if count >= MAX_ENTRIES {
            let message = format!("{} holds more than {MAX_ENTRIES} files", folder.display());
            return Err(Error::new(message, "name the folder of one design"));
        }
        match entry {
            Ok(entry) if entry.file_type().is_file() => {
                files.push(without_leading_dot(entry.path()));
            }
            Err(error) if error.depth() == 0 => return Err(unreadable(folder, error.into())),
            // A dangling link or a locked folder matters only if a unit turns out to be missing.
            _ => {}
        }
    }
    Ok(files)
}

/// Reads the `implied` files that exist, and then the `listed` ones.
fn read_project_constraints(
    project: &Path,
    implied: &[PathBuf],
    listed: &[String],
) -> Result<Constraints, Error> {
    let mut files = Vec::new();
    for file in implied.iter().filter(|file| file.is_file()) {
        files.push(with_text(file)?);
    }
    let mut missing = Vec::new();
    for name in listed {
        match locate_listed(folder_of(project), name) {
            Some(file) if file.is_file() => files.push(with_text(&file)?),
            _ => missing.push(name),
        }
    }
    let mut constraints = constraints::read_files(&files);
    for name in missing {
        constraints.add_missing_file(project, last_part(name));
    }
    Ok(constraints)
}

fn with_text(path: &Path) -> Result<(PathBuf, String), Error> {
    Ok((path.into(), text::decode(&read(path)?)))
}

fn is_small_enough(path: &Path) -> bool {
    path.metadata()
        .is_ok_and(|metadata| metadata.len() <= MAX_FILE_BYTES)
}

fn locate_listed(project_folder: &Path, name: &str) -> Option<PathBuf> {
    if let Some(file) = locate(project_folder, name) {
        return Some(file);
    }
    // A project that was moved still lists the paths that its files had before.
    locate(project_folder, last_part(name))
}

fn refuse_recording_or_archive(path: &Path) -> Result<(), Error> {
    match extension(path).as_str() {
        "vcd" | "fst" | "ghw" | "sr" | "csv" => Err(Error::new(
            format!("{} is a recording, not a design", path.display()),
            "judge it with `lcdsim check`",
        )),
        "zip" | "rar" | "7z" | "gz" | "qar" => Err(Error::new(
            format!("{} is an archive", path.display()),
            "unpack it, and give the folder",
        )),
        _ => Ok(()),
    }
}

fn no_hdl_error(paths: &[PathBuf], seen_files: &[PathBuf]) -> Error {
    let help = if seen_files.iter().any(|path| is_schematic(path)) {
        "a schematic cannot be simulated: have your FPGA tool write it out as HDL"
    } else {
        "give .v, .sv, .vhd or .vhdl files, a folder that holds them, or a .qsf or .xpr project"
    };
    let paths = list(paths.iter().map(|path| path.display()));
    Error::new(format!("there is no Verilog or VHDL in {paths}"), help)
}
