//! The user's files, and the copies that tools read.
//!
//! Tools never see the user's paths, which may hold spaces and accents. They run in a staging folder, on copies with
//! plain names and the same line numbers.

pub(crate) mod constraints;
pub(crate) mod find;
pub(crate) mod formats;
pub(crate) mod references;
pub(crate) mod tcl;

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

pub(crate) use self::constraints::Constraints;
pub use self::formats::Project;
use crate::circuit::{FileId, Language, SourceLocation};
use crate::error::Error;
use crate::flags::{DefineFlag, Flags};
use crate::frontend::verilog::Scan;
use crate::frontend::verilog::source::hoist;
use crate::text::edit::{self, Edit};

const MAX_FILES: usize = 2_000;
const MAX_FILE_BYTES: u64 = 16 << 20;
const MAX_TOTAL_BYTES: usize = 128 << 20;

/// How a file came to be a source. Of two that define one unit, the earlier kind wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    Named,
    /// Listed by a project file.
    Listed,
    Found,
    /// Found, under a name such as `lcd - Copy.v` or in a folder such as `old/`.
    Spare,
    /// Written by lcdsim.
    Supplied,
}

#[derive(Debug)]
pub struct SourceFile {
    /// As the user would name it.
    pub path: PathBuf,
    /// The copy's path from the staging folder.
    pub staged: String,
    pub language: Language,
    pub standing: Standing,
    /// The copy's content. Bytes of a legacy code page stay as they are, since a string's bytes are what the LCD gets.
    pub bytes: Vec<u8>,
    /// The user's file, decoded.
    pub text: String,
    /// The content before any edit, which `scan` points into.
    pub original: Vec<u8>,
    pub scan: Scan,
    pub includes: Vec<FileId>,
    /// Paths in strings, replaced by those of their copies.
    edits: Vec<Edit>,
}

#[derive(Debug)]
pub struct Sources {
    stage: TempDir,
    pub files: Vec<SourceFile>,
    by_real_path: HashMap<PathBuf, FileId>,
    pub projects: Vec<Project>,
    pub constraints: Vec<Constraints>,
    defines: Vec<DefineFlag>,
    /// Where included files and memory files are looked for.
    search_folders: Vec<PathBuf>,
    /// Every file seen in the given folders.
    seen: Vec<PathBuf>,
    /// Memory files: the name of the copy, and the file that it came from.
    data_files: Vec<(String, PathBuf)>,
}

impl Sources {
    /// Finds, reads and stages what `paths` name: files, folders and project files.
    pub fn gather(paths: &[PathBuf], flags: &Flags) -> Result<Self, Error> {
        let stage = tempfile::Builder::new()
            .prefix("lcdsim-")
            .tempdir()
            .map_err(staging_error)?;
        fs::create_dir(stage.path().join("src")).map_err(staging_error)?;
        let mut sources = Self {
            stage,
            files: Vec::new(),
            by_real_path: HashMap::new(),
            projects: Vec::new(),
            constraints: Vec::new(),
            defines: flags.defines.clone(),
            search_folders: flags.include_folders.clone(),
            seen: Vec::new(),
            data_files: Vec::new(),
        };
        if let Some(folder) = flags.include_folders.iter().find(|folder| !folder.is_dir()) {
            return Err(Error::new(
                format!("-I {}: there is no such folder", folder.display()),
                "check the path",
            ));
        }
        sources.find(paths)?;
        // Following references adds files, which may have references of their own.
        let mut next = 0;
        while next < sources.files.len() {
            sources.follow_references(FileId(next))?;
            sources.write_copy(FileId(next), Vec::new())?;
            next += 1;
        }
        Ok(sources)
    }

    /// The folder that tools run in. It is removed with `self`.
    pub fn folder(&self) -> &Path {
        self.stage.path()
    }

    pub fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id.0]
    }

    pub fn ids(&self, language: Language) -> impl Iterator<Item = FileId> {
        (0..self.files.len())
            .map(FileId)
            .filter(move |&id| self.file(id).language == language)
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
        references::distance(&self.file(one).path, &self.file(other).path)
    }

    /// `path:line`, with the user's path.
    pub fn describe(&self, place: SourceLocation) -> String {
        format!("{}:{}", self.file(place.file).path.display(), place.line)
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
            let file = self
                .files
                .iter()
                .find(|file| name.starts_with(&file.staged));
            restored.push_str(&file.map_or("src/".into(), |file| file.path.to_string_lossy()));
            rest = &name[file.map_or("src/".len(), |file| file.staged.len())..];
        }
        restored + rest
    }

    /// Adds a source that lcdsim itself provides, or replaces what was last provided under `name`.
    pub fn supply(&mut self, name: &str, text: &str) -> Result<FileId, Error> {
        let path = Path::new("<lcdsim>").join(name);
        let id = self
            .files
            .iter()
            .position(|file| file.path == path)
            .map_or(FileId(self.files.len()), FileId);
        let language = if name.ends_with(".vhd") {
            Language::Vhdl
        } else {
            Language::Verilog
        };
        let file = SourceFile::new(id, path, language, Standing::Supplied, text.as_bytes());
        self.files
            .splice(id.0..self.files.len().min(id.0 + 1), [file]);
        self.write_copy(id, Vec::new())?;
        Ok(id)
    }

    fn add(
        &mut self,
        path: &Path,
        language: Language,
        standing: Standing,
    ) -> Result<FileId, Error> {
        let real_path = path
            .canonicalize()
            .map_err(|error| unreadable(path, &error))?;
        if let Some(&id) = self.by_real_path.get(&real_path) {
            self.files[id.0].standing = self.files[id.0].standing.min(standing);
            return Ok(id);
        }
        let bytes = read(path)?;
        let total = bytes.len()
            + self
                .files
                .iter()
                .map(|file| file.original.len())
                .sum::<usize>();
        if self.files.len() >= MAX_FILES || total > MAX_TOTAL_BYTES {
            let limit = format!("{MAX_FILES} HDL files or {} MiB", MAX_TOTAL_BYTES >> 20);
            return Err(Error::new(
                format!("there are more than {limit}"),
                "name the folder of one design",
            ));
        }
        let id = FileId(self.files.len());
        self.files
            .push(SourceFile::new(id, path.into(), language, standing, &bytes));
        self.by_real_path.insert(real_path, id);
        Ok(id)
    }

    /// Writes a file's copy, with `edits` as well as its standing ones.
    pub fn write_copy(&mut self, id: FileId, mut edits: Vec<Edit>) -> Result<(), Error> {
        let file = &mut self.files[id.0];
        edits.extend(file.edits.iter().cloned());
        file.bytes = edit::apply(&file.original, edits);
        fs::write(self.stage.path().join(&file.staged), &file.bytes).map_err(staging_error)
    }

    /// Rewrites the Verilog copies so that declarations come before their uses. Returns whether any changed.
    pub fn hoist_declarations(&self) -> Result<bool, Error> {
        let mut changed = false;
        for file in self
            .files
            .iter()
            .filter(|file| file.language == Language::Verilog)
        {
            let hoisted = edit::apply(&file.bytes, hoist::edits(&file.bytes));
            if hoisted != file.bytes {
                fs::write(self.stage.path().join(&file.staged), hoisted).map_err(staging_error)?;
                changed = true;
            }
        }
        Ok(changed)
    }
}

impl SourceFile {
    fn new(
        id: FileId,
        path: PathBuf,
        language: Language,
        standing: Standing,
        content: &[u8],
    ) -> Self {
        let original = normalised(content);
        Self {
            staged: format!("src/{:04}_{}", id.0, plain_name(&path).to_ascii_lowercase()),
            scan: if language == Language::Verilog {
                Scan::of(&original)
            } else {
                Scan::default()
            },
            text: crate::text::decode(content),
            bytes: Vec::new(),
            includes: Vec::new(),
            edits: Vec::new(),
            path,
            language,
            standing,
            original,
        }
    }
}

/// A file's name in characters that every tool takes.
fn plain_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let plain: String = name
        .chars()
        .map(|c| {
            if c.is_ascii_alphanumeric() || c == '.' {
                c
            } else {
                '_'
            }
        })
        .collect();
    plain[plain.len().saturating_sub(64)..].into()
}

/// Text as tools want it: eight bits a character, no byte-order mark, and lines that end in LF.
fn normalised(content: &[u8]) -> Vec<u8> {
    if content.contains(&0) {
        return crate::text::decode(content).into_bytes();
    }
    let content = content.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(content);
    // DOS editors end a file with Ctrl-Z.
    let mut rest = content
        .strip_suffix(b"\x1A")
        .unwrap_or(content)
        .iter()
        .copied()
        .peekable();
    let mut bytes = Vec::with_capacity(content.len() + 1);
    while let Some(byte) = rest.next() {
        if byte == b'\r' {
            rest.next_if_eq(&b'\n');
        }
        bytes.push(if byte == b'\r' { b'\n' } else { byte });
    }
    if bytes.last() != Some(&b'\n') {
        bytes.push(b'\n');
    }
    bytes
}

/// Reads a regular file of a sane size.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>, Error> {
    let metadata = fs::metadata(path).map_err(|error| unreadable(path, &error))?;
    if !metadata.is_file() {
        return Err(Error::new(
            format!("{} is not a file", path.display()),
            "check the path",
        ));
    }
    if metadata.len() > MAX_FILE_BYTES {
        let message = format!(
            "{} is larger than {} MiB",
            path.display(),
            MAX_FILE_BYTES >> 20
        );
        return Err(Error::new(
            message,
            "give the design's sources, not a netlist or a dump",
        ));
    }
    fs::read(path).map_err(|error| unreadable(path, &error))
}

fn unreadable(path: &Path, error: &std::io::Error) -> Error {
    match error.kind() {
        std::io::ErrorKind::NotFound => Error::new(
            format!("{} does not exist", path.display()),
            "check the path",
        ),
        _ => Error::new(
            format!("cannot read {}: {error}", path.display()),
            "check the path and its permissions",
        ),
    }
}

fn staging_error(error: std::io::Error) -> Error {
    let message = format!(
        "cannot copy the sources to {}: {error}",
        std::env::temp_dir().display()
    );
    Error::new(
        message,
        "free some space there, or set TMPDIR to another folder",
    )
}
