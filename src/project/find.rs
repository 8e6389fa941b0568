//! Which files the user's paths stand for.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::constraints::Constraints;
use super::formats::Project;
use super::references::locate;
use super::{MAX_FILE_BYTES, Sources, Standing, formats, read, unreadable};
use crate::circuit::{FileId, Language};
use crate::error::{Error, list};

const MAX_ENTRIES: usize = 100_000;

const TOOL_FOLDERS: [&str; 17] = [
    "db",
    "incremental_db",
    "simulation",
    "output_files",
    "greybox_tmp",
    "hc_output",
    "isim",
    "netgen",
    "xst",
    "_ngo",
    "_xmsgs",
    "xsim.dir",
    "gwsynthesis",
    "obj_dir",
    "node_modules",
    "__macosx",
    "lcdsim-out",
];
const TOOL_FOLDER_ENDINGS: [&str; 5] = [".runs", ".sim", ".cache", ".hw", ".ip_user_files"];
const NETLIST_ENDINGS: [&str; 7] = [
    "_sim_netlist",
    "_funcsim",
    "_timesim",
    "_func_synth",
    "_time_synth",
    "_func_impl",
    "_time_impl",
];
/// Tools write these beside a file of the same name without the ending.
const COMPANION_ENDINGS: [&str; 6] = ["_bb", "_inst", "_stub", "_syn", "_synthesis", "_tmp"];
const SPARE_WORDS: [&str; 10] = [
    "backup", "backups", "bak", "old", "copy", "copia", "cópia", "respaldo", "viejo", "orig",
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Hdl(Language),
    Project,
    Constraints,
    Other,
}

fn extension(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

fn kind(path: &Path) -> Kind {
    match extension(path).as_str() {
        "v" | "sv" | "vh" | "svh" | "vlg" | "vt" => Kind::Hdl(Language::Verilog),
        "vhd" | "vhdl" | "vht" => Kind::Hdl(Language::Vhdl),
        "qsf" | "xpr" => Kind::Project,
        "sdc" | "xdc" | "ucf" | "lpf" | "pcf" | "pdc" => Kind::Constraints,
        _ => Kind::Other,
    }
}

impl Sources {
    pub(crate) fn find(&mut self, paths: &[PathBuf]) -> Result<(), Error> {
        for path in paths {
            if path
                .metadata()
                .map_err(|error| unreadable(path, &error))?
                .is_dir()
            {
                self.add_folder(path, usize::MAX)?;
            } else {
                self.add_named(path)?;
            }
        }
        // Quartus takes any unit in the project's folder without being told.
        for project in self
            .projects
            .iter_mut()
            .filter(|project| extension(&project.path) == "qsf")
        {
            let beside = self
                .files
                .iter()
                .enumerate()
                .filter(|(_, file)| folder_of(&file.path) == folder_of(&project.path));
            project.files.extend(beside.map(|(index, _)| FileId(index)));
        }
        if !self.files.is_empty() {
            return Ok(());
        }
        let help = if self
            .seen
            .iter()
            .any(|path| matches!(extension(path).as_str(), "bdf" | "sch" | "bd"))
        {
            "a schematic cannot be simulated: have your FPGA tool write it out as HDL"
        } else {
            "give .v, .sv, .vhd or .vhdl files, a folder that holds them, or a .qsf or .xpr project"
        };
        Err(Error::new(
            format!(
                "there is no Verilog or VHDL in {}",
                list(paths.iter().map(|p| p.display()))
            ),
            help,
        ))
    }

    fn add_named(&mut self, path: &Path) -> Result<(), Error> {
        self.search_folders.push(folder_of(path).into());
        match (kind(path), extension(path).as_str()) {
            (Kind::Hdl(language), _) => self.add(path, language, Standing::Named).map(drop),
            (Kind::Constraints, _) => self.add_constraints(path),
            (Kind::Project, _) => self.add_project(path, true),
            (_, "qpf") => self.add_project(&path.with_extension("qsf"), true),
            (_, "vcd" | "fst" | "ghw" | "sr" | "csv") => Err(Error::new(
                format!("{} is a recording, not a design", path.display()),
                "judge it with `lcdsim check`",
            )),
            (_, "zip" | "rar" | "7z" | "gz" | "qar") => Err(Error::new(
                format!("{} is an archive", path.display()),
                "unpack it, and give the folder",
            )),
            // `lcdsim run *` names memory files and the README too.
            _ => {
                self.seen.push(path.into());
                Ok(())
            }
        }
    }

    fn add_folder(&mut self, folder: &Path, depth: usize) -> Result<(), Error> {
        self.search_folders.push(folder.into());
        let walk = WalkDir::new(folder)
            .max_depth(depth)
            .follow_links(true)
            .sort_by_file_name()
            .into_iter();
        let mut found = Vec::new();
        for (count, entry) in walk
            .filter_entry(|entry| entry.depth() == 0 || !is_tool_output(entry))
            .enumerate()
        {
            if count >= MAX_ENTRIES {
                let message = format!("{} holds more than {MAX_ENTRIES} files", folder.display());
                return Err(Error::new(message, "name the folder of one design"));
            }
            match entry {
                Ok(entry) if entry.file_type().is_file() => found.push(entry.into_path()),
                Err(error) if error.depth() == 0 => return Err(unreadable(folder, &error.into())),
                // A dangling link or a locked folder matters only if a unit then turns out to be missing.
                _ => {}
            }
        }
        let found: Vec<PathBuf> = found
            .iter()
            .map(|path| path.strip_prefix(".").unwrap_or(path).into())
            .collect();
        self.seen.extend(found.iter().cloned());
        for path in &found {
            let usable = || {
                path.metadata()
                    .is_ok_and(|metadata| metadata.len() <= MAX_FILE_BYTES)
            };
            let spare = is_spare(path.strip_prefix(folder).unwrap_or(path));
            match kind(path) {
                Kind::Hdl(language) if usable() && !is_generated(path) => {
                    self.add(
                        path,
                        language,
                        if spare {
                            Standing::Spare
                        } else {
                            Standing::Found
                        },
                    )?;
                }
                Kind::Project if usable() && !spare && depth > 1 => {
                    self.add_project(path, false)?
                }
                Kind::Constraints if usable() && depth > 1 => self.add_constraints(path)?,
                _ => {}
            }
        }
        Ok(())
    }

    fn add_constraints(&mut self, path: &Path) -> Result<(), Error> {
        if self.constraints.iter().all(|known| known.path != path) {
            self.constraints
                .push(Constraints::parse(path, &crate::text::decode(&read(path)?)));
        }
        Ok(())
    }

    fn add_project(&mut self, path: &Path, named: bool) -> Result<(), Error> {
        let text = crate::text::decode(&read(path)?);
        let is_quartus = extension(path) == "qsf";
        let listing = match if is_quartus {
            Ok(formats::quartus(path, &text))
        } else {
            formats::vivado(path, &text)
        } {
            Ok(listing) => listing,
            Err(error) if named => return Err(error),
            Err(_) => return Ok(()),
        };
        let folder = folder_of(path);
        self.search_folders.push(folder.into());
        self.search_folders.extend(
            listing
                .search_folders
                .iter()
                .filter_map(|name| locate(folder, name)),
        );
        let mut project = Project {
            path: path.into(),
            named,
            top: listing.top,
            device: listing.device,
            files: Vec::new(),
            constraints: Vec::new(),
            missing: Vec::new(),
            defines: listing.defines,
            params: listing.params,
        };
        for name in listing.files {
            // A project that was moved keeps the paths of its first home.
            let beside = || locate(folder, name.rsplit(['/', '\\']).next()?);
            let Some(file) = locate(folder, &name)
                .or_else(beside)
                .filter(|file| file.is_file())
            else {
                project.missing.push(name);
                continue;
            };
            match kind(&file) {
                Kind::Hdl(_) if is_generated(&file) => {}
                Kind::Hdl(language) => {
                    project
                        .files
                        .push(self.add(&file, language, Standing::Listed)?)
                }
                Kind::Constraints => {
                    self.add_constraints(&file)?;
                    project.constraints.push(file);
                }
                Kind::Project | Kind::Other => self.seen.push(file),
            }
        }
        if is_quartus {
            // Quartus takes the .sdc of the project's name without being told.
            for own in [path.into(), path.with_extension("sdc")]
                .into_iter()
                .filter(|own: &PathBuf| own.is_file())
            {
                self.add_constraints(&own)?;
                project.constraints.push(own);
            }
            if named {
                self.add_folder(folder, 1)?;
            }
        }
        self.projects.push(project);
        Ok(())
    }
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

fn is_tool_output(entry: &walkdir::DirEntry) -> bool {
    let name = entry.file_name().to_string_lossy().to_lowercase();
    let tool_folder = TOOL_FOLDERS.contains(&name.as_str())
        || TOOL_FOLDER_ENDINGS.iter().any(|end| name.ends_with(end));
    name.starts_with('.') || (tool_folder && entry.file_type().is_dir())
}

fn is_generated(path: &Path) -> bool {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let has_original = |stem: &str| {
        ["v", "vhd"]
            .iter()
            .any(|end| path.with_file_name(format!("{stem}.{end}")).is_file())
    };
    NETLIST_ENDINGS.iter().any(|ending| stem.ends_with(ending))
        || COMPANION_ENDINGS
            .iter()
            .any(|ending| stem.strip_suffix(ending).is_some_and(has_original))
}

fn is_spare(path: &Path) -> bool {
    let name = path.to_string_lossy().to_lowercase();
    let numbered_copy = (1..=9).any(|number| name.contains(&format!("({number}).")));
    numbered_copy
        || name
            .split(|c: char| !c.is_alphabetic())
            .any(|word| SPARE_WORDS.contains(&word))
}
