//! What a file is, going by its name: HDL, a project, constraints, a tool's output or a backup.

use std::path::Path;

use super::constraints;
use super::formats::{self, ProjectReader};
use super::paths::extension;
use crate::circuit::Language;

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
const BACKUP_WORDS: [&str; 10] = [
    "backup", "backups", "bak", "old", "copy", "copia", "cópia", "respaldo", "viejo", "orig",
];

pub(super) enum FileKind {
    Hdl(Language),
    Project(ProjectReader),
    Constraints,
    Other,
}

impl FileKind {
    pub(super) fn of(path: &Path) -> Self {
        let extension = extension(path);
        if let Some(reader) = formats::reader_for(&extension) {
            return Self::Project(reader);
        }
        match extension.as_str() {
            "v" | "sv" | "vh" | "svh" | "vlg" | "vt" => Self::Hdl(Language::Verilog),
            "vhd" | "vhdl" | "vht" => Self::Hdl(Language::Vhdl),
            other if constraints::EXTENSIONS.contains(&other) => Self::Constraints,
            _ => Self::Other,
        }
    }
}

pub(super) fn is_schematic(path: &Path) -> bool {
    matches!(extension(path).as_str(), "bdf" | "sch" | "bd")
}

/// Whether an entry is hidden, or is a folder that a tool writes.
pub(super) fn is_tool_output(entry: &walkdir::DirEntry) -> bool {
    let name = entry.file_name().to_string_lossy().to_lowercase();
    let tool_folder = TOOL_FOLDERS.contains(&name.as_str())
        || TOOL_FOLDER_ENDINGS.iter().any(|end| name.ends_with(end));
    name.starts_with('.') || (tool_folder && entry.file_type().is_dir())
}

/// Whether an HDL file is a netlist, a stub or a template that a tool wrote.
pub(super) fn is_generated(path: &Path) -> bool {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    if NETLIST_ENDINGS.iter().any(|ending| stem.ends_with(ending)) {
        return true;
    }
    for ending in COMPANION_ENDINGS {
        let Some(original) = stem.strip_suffix(ending) else {
            continue;
        };
        for extension in ["v", "vhd"] {
            if path
                .with_file_name(format!("{original}.{extension}"))
                .is_file()
            {
                return true;
            }
        }
    }
    false
}

/// Whether Vivado wrote a constraint file for an IP core, whose ports are not the design's.
pub(super) fn is_core_constraints(path: &Path) -> bool {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    stem.ends_with("_ooc") || stem.ends_with("_in_context") || path.with_extension("xci").is_file()
}

/// Whether a path looks like `lcd (1).v`, `lcd - Copy.v` or `old/lcd.v`.
pub(super) fn is_backup(path: &Path) -> bool {
    let name = path.to_string_lossy().to_lowercase();
    let is_numbered_copy = (1..=9).any(|number| name.contains(&format!("({number}).")));
    let mut words = name.split(|c: char| !c.is_alphabetic());
    is_numbered_copy || words.any(|word| BACKUP_WORDS.contains(&word))
}
