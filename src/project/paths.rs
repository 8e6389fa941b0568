//! Paths as sources and project files spell them, often on Windows.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

pub(super) const SLASHES: [char; 2] = ['/', '\\'];
const MAX_PLAIN_NAME_LENGTH: usize = 64;

/// The extension in lower case, or an empty string.
pub(super) fn extension(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

pub(super) fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    }
}

/// What follows the last slash of either kind.
pub(super) fn last_part(name: &str) -> &str {
    match name.rsplit_once(SLASHES) {
        Some((_, last)) => last,
        None => name,
    }
}

pub(super) fn without_leading_dot(path: &Path) -> PathBuf {
    path.strip_prefix(".").unwrap_or(path).into()
}

/// Whether two paths lead to one file that exists.
pub(super) fn is_same_file(one: &Path, other: &Path) -> bool {
    one.file_name() == other.file_name()
        && matches!((one.canonicalize(), other.canonicalize()), (Ok(one), Ok(other)) if one == other)
}

/// A file's name in characters that every tool takes.
pub(super) fn plain_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let plain = name.replace(|c: char| !c.is_ascii_alphanumeric() && c != '.', "_");
    plain[plain.len().saturating_sub(MAX_PLAIN_NAME_LENGTH)..].into()
}

/// How many steps up and down lead from one path to the other.
pub(super) fn distance(one: &Path, other: &Path) -> usize {
    let shared = one
        .components()
        .zip(other.components())
        .take_while(|(one, other)| one == other)
        .count();
    one.components().count() + other.components().count() - 2 * shared
}

/// Finds `name` from `folder` as Windows would: with either slash and in any letter case.
pub(super) fn locate(folder: &Path, name: &str) -> Option<PathBuf> {
    let mut path = if name.starts_with('/') {
        PathBuf::from("/")
    } else {
        folder.to_path_buf()
    };
    for part in name.split(SLASHES) {
        if part.is_empty() || part == "." {
            continue;
        }
        if part == ".." && path.file_name().is_some() && !path.is_symlink() {
            path.pop();
        } else if path.join(part).exists() {
            path.push(part);
        } else {
            path.push(entry_in_any_case(&path, part)?);
        }
    }
    Some(without_leading_dot(&path))
}

fn entry_in_any_case(folder: &Path, name: &str) -> Option<OsString> {
    let wanted = name.to_lowercase();
    let entries = fs::read_dir(Path::new(".").join(folder)).ok()?;
    entries
        .flatten()
        .map(|entry| entry.file_name())
        .filter(|entry| entry.to_string_lossy().to_lowercase() == wanted)
        .min()
}
