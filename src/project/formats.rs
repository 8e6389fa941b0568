//! Quartus and Vivado project files.

use std::path::{Path, PathBuf};

use super::find::folder_of;
use super::references::locate;
use super::{Sources, read, tcl};
use crate::circuit::{FileId, Outline};
use crate::error::Error;
use crate::flags::{DefineFlag, Flags, ParamFlag};

#[derive(Debug)]
pub struct Project {
    pub path: PathBuf,
    /// Whether the user named it, as opposed to a folder that holds it.
    pub named: bool,
    pub top: Option<String>,
    pub device: Option<String>,
    pub files: Vec<FileId>,
    pub constraints: Vec<PathBuf>,
    /// Files that it lists and that are not there.
    pub missing: Vec<String>,
    pub defines: Vec<DefineFlag>,
    pub params: Vec<ParamFlag>,
}

impl Project {
    /// Whether its top is the unit `name` in `file`.
    pub fn has_top(&self, name: &str, file: FileId) -> bool {
        self.top
            .as_ref()
            .is_some_and(|top| top.eq_ignore_ascii_case(name))
            && self.files.contains(&file)
    }
}

impl Sources {
    /// The project that `unit` belongs to.
    pub fn project_of(&self, name: &str, file: FileId) -> Option<&Project> {
        let projects = || self.projects.iter();
        projects()
            .find(|project| project.has_top(name, file))
            .or_else(|| projects().find(|project| project.files.contains(&file)))
    }

    /// The parameters to give `top`: its project's, and over them the user's.
    pub fn params_for(&self, top: &Outline, flags: &Flags) -> Vec<ParamFlag> {
        let project = self
            .projects
            .iter()
            .find(|project| project.has_top(&top.name, top.place.file));
        let mut params: Vec<ParamFlag> = Vec::new();
        for param in project
            .into_iter()
            .flat_map(|project| &project.params)
            .chain(&flags.params)
        {
            params.retain(|earlier| !top.language.same_name(&earlier.name, &param.name));
            params.push(param.clone());
        }
        params
    }

    /// The macros to define for a top: its project's, and over them the user's.
    pub fn defines_for(&self, name: &str, file: FileId) -> Vec<&DefineFlag> {
        let own = self
            .project_of(name, file)
            .into_iter()
            .flat_map(|project| &project.defines);
        own.filter(|own| self.defines.iter().all(|flag| flag.name != own.name))
            .chain(&self.defines)
            .collect()
    }
}

/// What a project file says. Paths are as it spells them, from its folder.
#[derive(Debug, Default)]
pub(crate) struct Listing {
    pub top: Option<String>,
    pub device: Option<String>,
    pub files: Vec<String>,
    pub search_folders: Vec<String>,
    pub defines: Vec<DefineFlag>,
    pub params: Vec<ParamFlag>,
}

pub(crate) fn quartus(path: &Path, text: &str) -> Listing {
    let mut listing = Listing {
        top: path.file_stem().map(|stem| stem.to_string_lossy().into()),
        ..Listing::default()
    };
    for command in tcl::commands(text) {
        let [name, value, ..] = command.after("-name") else {
            continue;
        };
        if command.is("set_parameter") && command.after("-to").is_empty() {
            listing.params.extend(format!("{name}={value}").parse());
            continue;
        }
        match name.to_uppercase().as_str() {
            "TOP_LEVEL_ENTITY" => listing.top = Some(value.clone()),
            "DEVICE" => listing.device = Some(value.clone()),
            "SEARCH_PATH" | "USER_LIBRARIES" => listing
                .search_folders
                .extend(value.split(';').map(String::from)),
            "VERILOG_MACRO" => listing.defines.extend(value.parse()),
            "QIP_FILE" => listing.files.extend(ip_files(folder_of(path), value)),
            "VERILOG_FILE"
            | "SYSTEMVERILOG_FILE"
            | "VERILOG_INCLUDE_FILE"
            | "VHDL_FILE"
            | "SDC_FILE"
            | "SOURCE_FILE"
            | "HEX_FILE"
            | "MIF_FILE"
            | "TEXT_FILE"
            | "BDF_FILE" => listing.files.push(value.clone()),
            _ => {}
        }
    }
    listing
}

/// The sources that a `.qip` lists, each as `[file join $::quartus(qip_path) "pll.v"]`.
fn ip_files(folder: &Path, name: &str) -> Vec<String> {
    let Some(content) = locate(folder, name).and_then(|path| read(&path).ok()) else {
        return vec![name.into()];
    };
    let prefix = &name[..name.rfind(['/', '\\']).map_or(0, |slash| slash + 1)];
    let commands = tcl::commands(&crate::text::decode(&content));
    let files = commands
        .iter()
        .filter_map(|command| command.after("$::quartus(qip_path)").first());
    files.map(|file| format!("{prefix}{file}")).collect()
}

pub(crate) fn vivado(path: &Path, text: &str) -> Result<Listing, Error> {
    let refuse = |why: String| {
        Error::new(
            format!("{} is not a Vivado project: {why}", path.display()),
            "give the folder of its sources",
        )
    };
    let document =
        roxmltree::Document::parse(text.trim_start()).map_err(|error| refuse(error.to_string()))?;
    if !document.root_element().has_tag_name("Project") {
        return Err(refuse("it has no <Project>".into()));
    }
    // Vivado names these folders after the project, but people rename the project file alone.
    let saved_as = document
        .root_element()
        .attribute("Path")
        .and_then(|saved| saved.rsplit(['/', '\\']).next());
    let stems = [path, Path::new(saved_as.unwrap_or_default())]
        .map(|name| name.file_stem().unwrap_or_default());
    let stems = stems.map(|stem| stem.to_string_lossy());
    let stem = stems
        .iter()
        .find(|stem| folder_of(path).join(format!("{stem}.srcs")).is_dir())
        .unwrap_or(&stems[0]);
    let expand = |name: &str| {
        name.replace("$PPRDIR", ".")
            .replace("$PSRCDIR", &format!("{stem}.srcs"))
            .replace("$PGENDIR", &format!("{stem}.gen"))
    };
    let mut listing = Listing {
        device: setting(document.root(), "Part").map(String::from),
        ..Listing::default()
    };
    for set in document
        .descendants()
        .filter(|node| node.has_tag_name("FileSet"))
    {
        let tagged =
            |tag: &'static str| set.descendants().filter(move |node| node.has_tag_name(tag));
        let enabled = tagged("File").filter(|file| setting(*file, "UserDisabled") != Some("1"));
        listing.files.extend(
            enabled
                .filter_map(|file| file.attribute("Path"))
                .map(expand),
        );
        if set.attribute("Type") != Some("DesignSrcs") {
            continue;
        }
        listing.top = setting(set, "TopModule").map(String::from);
        listing
            .search_folders
            .extend(setting(set, "VerilogDir").map(expand));
        let assignment = |node: roxmltree::Node| {
            Some(format!(
                "{}={}",
                node.attribute("Name")?,
                node.attribute("Val").unwrap_or("1")
            ))
        };
        listing
            .defines
            .extend(tagged("Define").filter_map(|node| assignment(node)?.parse().ok()));
        listing
            .params
            .extend(tagged("Generic").filter_map(|node| assignment(node)?.parse().ok()));
    }
    Ok(listing)
}

fn setting<'a>(within: roxmltree::Node<'a, '_>, name: &str) -> Option<&'a str> {
    within
        .descendants()
        .find(|node| node.attribute("Name") == Some(name))?
        .attribute("Val")
}
