//! Stages the included files and memory files that the sources name in strings.

use std::collections::HashMap;
use std::fs;
use std::ops::Range;
use std::path::{Component, Path, PathBuf};

use super::errors::staging_error;
use super::paths::{folder_of, last_part, plain_name};
use super::search_path::SearchPath;
use super::source_file::FileOrigin;
use super::sources::Sources;
use crate::circuit::{FileId, Language};
use crate::error::Error;
use crate::text;
use crate::text::edit::Edit;
use crate::text::verilog_lexer::{TokenKind, code_tokens};

const DATA_EXTENSIONS: [&str; 10] = [
    "hex", "mem", "mif", "txt", "dat", "data", "bin", "rom", "list", "coe",
];

/// Writes the copy of every source, and of every file that a source names.
pub(super) fn stage_with_references(
    sources: &mut Sources,
    search_path: &SearchPath,
) -> Result<(), Error> {
    let mut stager = ReferenceStager {
        sources,
        search_path,
        data_copies: HashMap::new(),
    };
    // Following references adds files, which may have references of their own.
    let mut next = 0;
    while next < stager.sources.files().len() {
        let id = FileId(next);
        match stager.sources.file(id).language {
            Language::Verilog => stager.follow_verilog_strings(id)?,
            Language::Vhdl => stager.follow_vhdl_strings(id)?,
        }
        stager.sources.write_copy(id, Vec::new())?;
        next += 1;
    }
    Ok(())
}

struct ReferenceStager<'a> {
    sources: &'a mut Sources,
    search_path: &'a SearchPath,
    /// The name of the copy of each memory file that has been staged.
    data_copies: HashMap<PathBuf, String>,
}

impl ReferenceStager<'_> {
    /// Stages what a file's strings name, and points the strings at the copies.
    fn follow_verilog_strings(&mut self, id: FileId) -> Result<(), Error> {
        for reference in verilog_references(self.sources.file(id).original()) {
            let copy = if reference.is_include {
                self.stage_include(id, &reference.name)?
            } else {
                self.stage_data(id, &reference.name)?
            };
            if let Some(copy) = copy {
                let edit = Edit::replace(reference.span, copy);
                self.sources.file_mut(id).add_path_edit(edit);
            }
        }
        Ok(())
    }

    /// VHDL's strings have fixed lengths, so a string stays and the copy takes the path in it.
    fn follow_vhdl_strings(&mut self, id: FileId) -> Result<(), Error> {
        for name in vhdl_data_names(&self.sources.file(id).text) {
            let Some(copy) = self.stage_data(id, &name)? else {
                continue;
            };
            let stays_inside = Path::new(&name)
                .components()
                .all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
            let wanted = self.sources.folder().join(&name);
            if stays_inside && !wanted.exists() {
                fs::create_dir_all(folder_of(&wanted)).map_err(staging_error)?;
                fs::copy(self.sources.folder().join(copy), wanted).map_err(staging_error)?;
            }
        }
        Ok(())
    }

    /// Returns the path of the copy, if the file was found.
    fn stage_include(&mut self, from: FileId, name: &str) -> Result<Option<String>, Error> {
        let Some(path) = self.resolve(from, name) else {
            return Ok(None);
        };
        let included = self
            .sources
            .add(&path, Language::Verilog, FileOrigin::Found)?;
        self.sources.file_mut(from).add_include(included);
        Ok(Some(self.sources.file(included).staged.clone()))
    }

    /// Returns the path of the copy, if the file was found.
    fn stage_data(&mut self, from: FileId, name: &str) -> Result<Option<String>, Error> {
        let Some(path) = self.resolve(from, name) else {
            return Ok(None);
        };
        if let Some(copy) = self.data_copies.get(&path) {
            return Ok(Some(copy.clone()));
        }
        // A file that is too large or unreadable is reported as missing, if the design turns out
        // to load it.
        let Ok(mut content) = text::read_design_file(&path) else {
            return Ok(None);
        };
        if is_text(&content) {
            content = text::normalise(&content);
        }
        let copy = self.unused_name(last_part(name), &path);
        fs::write(self.sources.folder().join(&copy), content).map_err(staging_error)?;
        self.data_copies.insert(path, copy.clone());
        Ok(Some(copy))
    }

    /// A name for the copy of `path`, as near as can be to the one that the source has `written`.
    fn unused_name(&self, written: &str, path: &Path) -> String {
        let is_plain = written
            .bytes()
            .all(|byte| byte.is_ascii_graphic() || byte == b' ');
        let mut name = if is_plain {
            written.into()
        } else {
            plain_name(path)
        };
        while self.sources.folder().join(&name).exists() {
            name.insert(0, '_');
        }
        name
    }

    fn resolve(&self, from: FileId, name: &str) -> Option<PathBuf> {
        self.search_path
            .resolve(&self.sources.file(from).path, name)
    }
}

/// A Verilog string that names an included file or a memory file.
struct FileReference {
    /// The inside of the string.
    span: Range<usize>,
    name: String,
    is_include: bool,
}

fn verilog_references(source: &[u8]) -> Vec<FileReference> {
    let mut references = Vec::new();
    let mut previous: &[u8] = b"";
    let mut before_previous: &[u8] = b"";
    for token in code_tokens(source) {
        if token.kind == TokenKind::String && token.text.len() > 2 && !token.text.contains(&b'\n') {
            let span = token.span.start + 1..token.span.end - 1;
            let name = text::decode(&source[span.clone()]);
            let is_include = previous == b"`include";
            let is_loaded = matches!(before_previous, b"$readmemh" | b"$readmemb");
            if is_include || is_loaded || is_data_name(&name) {
                references.push(FileReference {
                    span,
                    name,
                    is_include,
                });
            }
        }
        before_previous = previous;
        previous = token.text;
    }
    references
}

fn vhdl_data_names(source: &str) -> Vec<String> {
    let strings = source
        .lines()
        .flat_map(|line| line.split('"').skip(1).step_by(2));
    strings
        .filter(|name| is_data_name(name))
        .map(String::from)
        .collect()
}

fn is_data_name(name: &str) -> bool {
    let Some((_, extension)) = name.rsplit_once('.') else {
        return false;
    };
    DATA_EXTENSIONS.contains(&extension.to_lowercase().as_str())
}

fn is_text(content: &[u8]) -> bool {
    let is_utf16 = content.starts_with(b"\xFF\xFE") || content.starts_with(b"\xFE\xFF");
    is_utf16 || !content.contains(&0)
}
