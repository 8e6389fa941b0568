//! Included files and memory files, which sources often name by a path on another computer.

use std::fs;
use std::path::{Component, Path, PathBuf};

use super::find::folder_of;
use super::{Sources, Standing, normalised, plain_name, read, staging_error};
use crate::circuit::{FileId, Language};
use crate::error::Error;
use crate::frontend::verilog::Purpose;
use crate::text::edit::Edit;

const DATA_EXTENSIONS: [&str; 10] = [
    "hex", "mem", "mif", "txt", "dat", "data", "bin", "rom", "list", "coe",
];

impl Sources {
    /// Stages what a file's strings name, and points the strings at the copies.
    pub(crate) fn follow_references(&mut self, id: FileId) -> Result<(), Error> {
        if self.file(id).language == Language::Vhdl {
            return self.stage_vhdl_data(id);
        }
        for (span, purpose) in self.file(id).scan.paths.clone() {
            let name = crate::text::decode(&self.file(id).original[span.clone()]);
            let staged = match purpose {
                Purpose::Include => self.stage_include(id, &name)?,
                Purpose::Unknown if !is_data_name(&name) => None,
                Purpose::Memory | Purpose::Unknown => self.stage_data(id, &name)?,
            };
            self.files[id.0]
                .edits
                .extend(staged.map(|text| Edit::replace(span, text)));
        }
        Ok(())
    }

    /// VHDL's strings have fixed lengths, so the copy takes the path that the string gives.
    fn stage_vhdl_data(&mut self, id: FileId) -> Result<(), Error> {
        let strings = self
            .file(id)
            .text
            .lines()
            .flat_map(|line| line.split('"').skip(1).step_by(2));
        for name in strings
            .filter(|name| is_data_name(name))
            .map(String::from)
            .collect::<Vec<_>>()
        {
            let stays_inside = Path::new(&name)
                .components()
                .all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
            let wanted = self.folder().join(&name);
            if let Some(staged) = self
                .stage_data(id, &name)?
                .filter(|_| stays_inside && !wanted.exists())
            {
                fs::create_dir_all(folder_of(&wanted)).map_err(staging_error)?;
                fs::copy(self.folder().join(staged), wanted).map_err(staging_error)?;
            }
        }
        Ok(())
    }

    fn stage_include(&mut self, from: FileId, name: &str) -> Result<Option<String>, Error> {
        let Some(path) = self.resolve(from, name) else {
            return Ok(None);
        };
        let included = self.add(&path, Language::Verilog, Standing::Found)?;
        self.files[from.0].includes.push(included);
        Ok(Some(self.file(included).staged.clone()))
    }

    fn stage_data(&mut self, from: FileId, name: &str) -> Result<Option<String>, Error> {
        let Some(path) = self.resolve(from, name) else {
            return Ok(None);
        };
        if let Some((staged, _)) = self.data_files.iter().find(|(_, known)| *known == path) {
            return Ok(Some(staged.clone()));
        }
        // What is too large or unreadable is reported as missing, if the design turns out to load it.
        let Ok(content) = read(&path) else {
            return Ok(None);
        };
        let last = name.rsplit(['/', '\\']).next().unwrap_or(name);
        let is_plain = last
            .bytes()
            .all(|byte| byte.is_ascii_graphic() || byte == b' ');
        let mut staged = if is_plain {
            last.into()
        } else {
            plain_name(&path)
        };
        while self.folder().join(&staged).exists() {
            staged.insert(0, '_');
        }
        let is_text = !content.contains(&0)
            || content.starts_with(b"\xFF\xFE")
            || content.starts_with(b"\xFE\xFF");
        let content = if is_text {
            normalised(&content)
        } else {
            content
        };
        fs::write(self.folder().join(&staged), content).map_err(staging_error)?;
        self.data_files.push((staged.clone(), path));
        Ok(Some(staged))
    }

    /// The file that `name` means: the longest end of the path that exists near the source or in the project.
    fn resolve(&self, from: FileId, name: &str) -> Option<PathBuf> {
        let own = folder_of(&self.file(from).path);
        let folders =
            || std::iter::once(own).chain(self.search_folders.iter().map(PathBuf::as_path));
        let parts: Vec<&str> = name
            .split(['/', '\\'])
            .filter(|part| !part.is_empty())
            .collect();
        let ends = (0..parts.len()).map(|skipped| parts[skipped..].join("/"));
        let near = |end: &str| {
            folders().find_map(|folder| locate(folder, end).filter(|path| path.is_file()))
        };
        let anywhere = || {
            let last = parts.last()?.to_lowercase();
            let same_name = |path: &&PathBuf| {
                path.file_name()
                    .is_some_and(|n| n.to_string_lossy().to_lowercase() == last)
            };
            self.seen
                .iter()
                .filter(same_name)
                .min_by_key(|path| distance(own, path))
                .cloned()
        };
        // The copy in the project comes before a file at an absolute path, which may belong to an older checkout.
        ends.into_iter()
            .find_map(|end| near(&end))
            .or_else(anywhere)
            .or_else(|| Some(PathBuf::from(name)).filter(|path| path.is_file()))
    }
}

fn is_data_name(name: &str) -> bool {
    name.rsplit_once('.')
        .is_some_and(|(_, end)| DATA_EXTENSIONS.contains(&end.to_lowercase().as_str()))
}

/// How many steps up and down lead from one path to the other.
pub(crate) fn distance(one: &Path, other: &Path) -> usize {
    let shared = one
        .components()
        .zip(other.components())
        .take_while(|(one, other)| one == other)
        .count();
    one.components().count() + other.components().count() - 2 * shared
}

/// `name` from `folder` as Windows would find it: with either slash and in any letter case.
pub(crate) fn locate(folder: &Path, name: &str) -> Option<PathBuf> {
    let mut path = if name.starts_with('/') {
        PathBuf::from("/")
    } else {
        folder.to_path_buf()
    };
    for part in name
        .split(['/', '\\'])
        .filter(|part| !matches!(*part, "" | "."))
    {
        if part == ".." && path.file_name().is_some() && !path.is_symlink() {
            path.pop();
        } else if path.join(part).exists() {
            path.push(part);
        } else {
            let names = fs::read_dir(Path::new(".").join(&path))
                .ok()?
                .flatten()
                .map(|entry| entry.file_name());
            path.push(
                names
                    .filter(|other| other.to_string_lossy().to_lowercase() == part.to_lowercase())
                    .min()?,
            );
        }
    }
    Some(
        path.strip_prefix(".")
            .map_or_else(|_| path.clone(), Path::to_path_buf),
    )
}
