//! The design's files, and the staging folder that holds their copies.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::{fs, io};

use tempfile::TempDir;

use super::constraints::{ConstraintSets, DesignConstraints, Pull};
use super::errors::{read, staging_error, unreadable};
use super::paths;
use super::settings::Project;
use super::source_file::{FileOrigin, SourceFile};
use crate::circuit::{FileId, Language, SourceLocation, UnitOutline};
use crate::error::Error;
use crate::flags::{DefineFlag, Flags, ParamFlag};
use crate::text::edit::{self, Edit};

const MAX_FILES: usize = 2_000;
const MAX_TOTAL_BYTES: usize = 128 << 20;

#[derive(Debug)]
pub struct Sources {
    staging_folder: TempDir,
    files: Vec<SourceFile>,
    by_real_path: HashMap<PathBuf, FileId>,
    pub projects: Vec<Project>,
    pub(super) constraints: ConstraintSets,
    /// The user's `-D` flags.
    defines: Vec<DefineFlag>,
}

impl Sources {
    pub(super) fn new(defines: Vec<DefineFlag>) -> Result<Self, Error> {
        let staging_folder = tempfile::Builder::new()
            .prefix("lcdsim-")
            .tempdir()
            .map_err(staging_error)?;
        fs::create_dir(staging_folder.path().join("src")).map_err(staging_error)?;
        Ok(Self {
            staging_folder,
            files: Vec::new(),
            by_real_path: HashMap::new(),
            projects: Vec::new(),
            constraints: ConstraintSets::default(),
            defines,
        })
    }

    /// The same files in a second staging folder, for building `top` from other copies. The
    /// projects and the constraints stay behind.
    pub fn duplicate_for(&self, top: &UnitOutline) -> Result<Self, Error> {
        let defines = self.defines_for(&top.name, top.location.file);
        let mut duplicate = Self::new(defines.into_iter().cloned().collect())?;
        duplicate.files = self.files.clone();
        copy_folder(self.folder(), duplicate.folder()).map_err(staging_error)?;
        Ok(duplicate)
    }

    /// Gives a file's copy other content, in memory only.
    pub fn replace_copy(&mut self, id: FileId, bytes: Vec<u8>) {
        self.file_mut(id).bytes = bytes;
    }

    /// Adds a further copy of an included file, whose name is that of the first with more after it.
    /// It counts as included by `includer`.
    pub fn add_second_copy(&mut self, staged: &str, includer: FileId) -> FileId {
        let first = self.files.iter().find(|it| staged.starts_with(&it.staged));
        let mut copy = first.unwrap_or(self.file(includer)).clone();
        copy.staged = staged.into();
        let id = FileId(self.files.len());
        self.files.push(copy);
        self.file_mut(includer).add_include(id);
        id
    }

    /// The folder that tools run in. It is removed with `self`.
    pub fn folder(&self) -> &Path {
        self.staging_folder.path()
    }

    pub fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id.0]
    }

    pub(super) fn file_mut(&mut self, id: FileId) -> &mut SourceFile {
        &mut self.files[id.0]
    }

    /// Every file, in the order of their ids.
    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    pub fn ids(&self, language: Language) -> impl Iterator<Item = FileId> {
        (0..self.files.len())
            .map(FileId)
            .filter(move |&id| self.file(id).language == language)
    }

    /// `files` and all that they include, directly or not.
    pub fn with_includes(&self, files: impl IntoIterator<Item = FileId>) -> BTreeSet<FileId> {
        let mut pending: Vec<FileId> = files.into_iter().collect();
        let mut all = BTreeSet::new();
        while let Some(file) = pending.pop() {
            if all.insert(file) {
                pending.extend(self.file(file).includes());
            }
        }
        all
    }

    /// The file whose copy a tool calls `name`.
    pub fn staged_as(&self, name: &str) -> Option<FileId> {
        self.files
            .iter()
            .position(|file| name.ends_with(&file.staged))
            .map(FileId)
    }

    /// How many steps up and down the folders lead from one file to the other.
    pub fn distance(&self, one: FileId, other: FileId) -> usize {
        paths::distance(&self.file(one).path, &self.file(other).path)
    }

    /// `path:line`, with the user's path.
    pub fn describe(&self, location: SourceLocation) -> String {
        format!(
            "{}:{}",
            self.file(location.file).path.display(),
            location.line
        )
    }

    pub fn error_at(&self, location: SourceLocation, error: Error) -> Error {
        error.at_line(&self.file(location.file).path, location.line)
    }

    /// A tool's message, with the user's paths in place of the copies'.
    pub fn restore_paths(&self, message: &str) -> String {
        let message = message
            .replace(&format!("{}/", self.folder().display()), "")
            .replace("./src/", "src/");
        let mut restored = String::new();
        let mut rest = message.as_str();
        while let Some(start) = rest.find("src/") {
            let (before, name) = rest.split_at(start);
            restored.push_str(before);
            if let Some(file) = self
                .files
                .iter()
                .find(|file| name.starts_with(&file.staged))
            {
                restored.push_str(&file.path.to_string_lossy());
                rest = &name[file.staged.len()..];
            } else {
                restored.push_str("src/");
                rest = &name["src/".len()..];
            }
        }
        restored + rest
    }

    /// The project that the unit `name` in `file` belongs to.
    pub fn project_of(&self, name: &str, file: FileId) -> Option<&Project> {
        if let Some(project) = self.project_with_top(name, file) {
            return Some(project);
        }
        self.projects.iter().find(|project| {
            project.files.contains(&file) || project.simulation_files.contains(&file)
        })
    }

    fn project_with_top(&self, name: &str, file: FileId) -> Option<&Project> {
        self.projects
            .iter()
            .find(|project| project.has_top(name, file))
    }

    /// The constraints of a design in `project`, or of one in no project.
    pub fn constraints_for(&self, project: Option<&Project>) -> DesignConstraints<'_> {
        let path = project.map(|project| project.path.as_path());
        self.constraints.for_design(path)
    }

    /// The pull resistor that the constraints put on a port of the top, or on its bit `index`.
    pub fn pull_of(&self, port: &str, index: Option<i64>) -> Option<Pull> {
        self.constraints.pull_of(port, index)
    }

    /// The parameters to give `top`: its project's, overridden by the user's.
    pub fn params_for(&self, top: &UnitOutline, flags: &Flags) -> Vec<ParamFlag> {
        let project_params = match self.project_with_top(&top.name, top.location.file) {
            Some(project) => project.params.as_slice(),
            None => &[],
        };
        let mut params: Vec<ParamFlag> = Vec::new();
        for param in project_params.iter().chain(&flags.params) {
            params.retain(|earlier| !top.language.same_name(&earlier.name, &param.name));
            params.push(param.clone());
        }
        params
    }

    /// The macros to define for the top `name` in `file`: its project's, overridden by the user's.
    pub fn defines_for(&self, name: &str, file: FileId) -> Vec<&DefineFlag> {
        let mut defines: Vec<&DefineFlag> = Vec::new();
        if let Some(project) = self.project_of(name, file) {
            defines.extend(&project.defines);
        }
        defines.retain(|define| self.defines.iter().all(|flag| flag.name != define.name));
        defines.extend(&self.defines);
        defines
    }

    /// Adds a source that lcdsim itself provides, or replaces what was last provided under `name`.
    pub fn supply(&mut self, name: &str, text: &str) -> Result<FileId, Error> {
        let path = Path::new("<lcdsim>").join(name);
        let earlier = self.files.iter().position(|file| file.path == path);
        let id = FileId(earlier.unwrap_or(self.files.len()));
        let language = if name.ends_with(".vhd") {
            Language::Vhdl
        } else {
            Language::Verilog
        };
        let file = SourceFile::new(id, path, language, FileOrigin::Supplied, text.as_bytes());
        match earlier {
            Some(index) => self.files[index] = file,
            None => self.files.push(file),
        }
        self.write_copy(id, Vec::new())?;
        Ok(id)
    }

    /// Adds a stub for what is at `original`, or replaces the `earlier` one. `text` must be one line.
    pub fn supply_stub(
        &mut self,
        earlier: Option<FileId>,
        original: SourceLocation,
        language: Language,
        text: &str,
    ) -> Result<FileId, Error> {
        let id = earlier.unwrap_or(FileId(self.files.len()));
        let mut content = vec![b'\n'; (original.line as usize).saturating_sub(1)];
        // VHDL's strings have one byte for each character.
        content.extend(text.chars().map(|it| u8::try_from(it).unwrap_or(b'?')));
        content.push(b'\n');
        let path = self.file(original.file).path.clone();
        let mut file = SourceFile::new(id, path, language, FileOrigin::Supplied, &content);
        file.is_stub = true;
        file.staged = match language {
            Language::Verilog => format!("src/{:04}_stub.sv", id.0),
            Language::Vhdl => format!("src/{:04}_stub.vhd", id.0),
        };
        match earlier {
            Some(id) => self.files[id.0] = file,
            None => self.files.push(file),
        }
        for project in &mut self.projects {
            if project.files.contains(&original.file) && !project.files.contains(&id) {
                project.files.push(id);
            }
        }
        self.write_copy(id, Vec::new())?;
        Ok(id)
    }

    /// Adds an edit of the original that every later copy of the file has.
    pub fn edit_every_copy(&mut self, id: FileId, edit: Edit) {
        self.file_mut(id).add_path_edit(edit);
    }

    /// Reads one of the user's files, unless it is already known under any path.
    pub(super) fn add(
        &mut self,
        path: &Path,
        language: Language,
        origin: FileOrigin,
    ) -> Result<FileId, Error> {
        let real_path = path
            .canonicalize()
            .map_err(|cause| unreadable(path, cause))?;
        if let Some(&id) = self.by_real_path.get(&real_path) {
            let file = self.file_mut(id);
            file.origin = file.origin.min(origin);
            return Ok(id);
        }
        let content = read(path)?;
        let bytes_so_far: usize = self.files.iter().map(|file| file.original().len()).sum();
        if self.files.len() >= MAX_FILES || bytes_so_far + content.len() > MAX_TOTAL_BYTES {
            let limit = format!("{MAX_FILES} HDL files or {} MiB", MAX_TOTAL_BYTES >> 20);
            return Err(Error::new(
                format!("there are more than {limit}"),
                "name the folder of one design",
            ));
        }
        let id = FileId(self.files.len());
        self.files
            .push(SourceFile::new(id, path.into(), language, origin, &content));
        self.by_real_path.insert(real_path, id);
        Ok(id)
    }

    /// Writes a file's copy as its original with `edits`, in place of any earlier edits. So that
    /// lines keep their numbers, an edit must not add or remove a line break before the file's end.
    pub fn write_copy(&mut self, id: FileId, edits: Vec<Edit>) -> Result<(), Error> {
        self.file_mut(id).set_edits(edits);
        self.write_staged(id, &self.file(id).bytes)
    }

    /// Makes further `edits` to a copy, on disk only. Their spans point into the file's `bytes`,
    /// which stay as they are. Returns whether the edits changed anything.
    pub fn patch_copy(&self, id: FileId, edits: Vec<Edit>) -> Result<bool, Error> {
        let bytes = &self.file(id).bytes;
        let patched = edit::apply(bytes, edits);
        if patched == *bytes {
            return Ok(false);
        }
        self.write_staged(id, &patched)?;
        Ok(true)
    }

    fn write_staged(&self, id: FileId, content: &[u8]) -> Result<(), Error> {
        fs::write(self.folder().join(&self.file(id).staged), content).map_err(staging_error)
    }
}

fn copy_folder(from: &Path, to: &Path) -> io::Result<()> {
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let copy = to.join(entry.file_name());
        if entry.file_type()?.is_dir() {
            copy_folder(&entry.path(), &copy)?;
        } else {
            fs::copy(entry.path(), copy)?;
        }
    }
    Ok(())
}
