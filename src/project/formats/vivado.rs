//! Vivado projects: an `.xpr`, which is XML.

use std::path::Path;
use std::str::FromStr;

use roxmltree::{Document, Node};

use super::listing::ProjectListing;
use crate::error::Error;
use crate::project::paths::{folder_of, last_part};

pub(super) fn read(path: &Path, text: &str) -> Result<ProjectListing, Error> {
    let document = Document::parse(text.trim_start())
        .map_err(|error| not_a_project(path, &error.to_string()))?;
    let root = document.root_element();
    if !root.has_tag_name("Project") {
        return Err(not_a_project(path, "it has no <Project>"));
    }
    let project_name = project_name(path, root);
    let mut listing = ProjectListing {
        device: setting(root, "Part").map(String::from),
        ..ProjectListing::default()
    };
    let source_set = active_set(root, "DesignSrcs", "SrcSet");
    let constraint_set = active_set(root, "Constrs", "ConstrsSet");
    for file_set in elements(root, "FileSet") {
        let mut files: Vec<Node> = elements(file_set, "File").collect();
        files.sort_by_key(|&file| match setting(file, "ProcessingOrder") {
            Some("EARLY") => 0,
            Some("LATE") => 2,
            _ => 1,
        });
        for file in files {
            let Some(name) = file.attribute("Path") else {
                continue;
            };
            let is_synthesised = is_used_in(file, "synthesis");
            let is_built = is_synthesised || is_used_in(file, "implementation");
            let is_constraints = name.to_lowercase().ends_with(".xdc");
            let list = match file_set.attribute("Type") {
                _ if setting(file, "UserDisabled") == Some("1") => &mut listing.disabled_files,
                _ if Some(file_set) == constraint_set && is_built && !is_scoped(file) => {
                    &mut listing.constraints
                }
                Some("Constrs") => &mut listing.disabled_files,
                _ if is_constraints => &mut listing.disabled_files,
                Some("DesignSrcs") if Some(file_set) != source_set => &mut listing.disabled_files,
                Some("SimulationSrcs") => &mut listing.simulation_files,
                _ if !is_synthesised => &mut listing.simulation_files,
                _ => &mut listing.files,
            };
            list.push(expand_variables(name, &project_name));
        }
    }
    if let Some(sources) = source_set {
        listing.top = setting(sources, "TopModule").map(String::from);
        for folder in settings(sources, "VerilogDir") {
            let folder = expand_variables(folder, &project_name);
            listing.search_folders.push(folder);
        }
        let defines = elements(sources, "Define").chain(elements(sources, "Verilog_Define"));
        listing.defines.extend(defines.filter_map(assignment));
        let generics = elements(sources, "Generic");
        listing.params.extend(generics.filter_map(assignment));
    }
    read_synthesis_options(root, &mut listing);
    Ok(listing)
}

/// The active runs: implementation, which makes the bitstream, and then synthesis.
fn current_runs<'a, 'input>(root: Node<'a, 'input>) -> Vec<Node<'a, 'input>> {
    let mut runs: Vec<Node> = elements(root, "Run").collect();
    runs.retain(|run| run.attribute("State") == Some("current"));
    runs.sort_by_key(|run| run.attribute("Type") == Some("Ft3:Synth"));
    runs
}

/// The file set of a `kind` that an active run names in `attribute`, or else the first.
fn active_set<'a, 'input>(
    root: Node<'a, 'input>,
    kind: &str,
    attribute: &str,
) -> Option<Node<'a, 'input>> {
    let mut sets: Vec<Node> = elements(root, "FileSet").collect();
    sets.retain(|set| set.attribute("Type") == Some(kind));
    for run in current_runs(root) {
        let name = run.attribute(attribute);
        if let Some(&set) = sets.iter().find(|set| set.attribute("Name") == name) {
            return Some(set);
        }
    }
    sets.first().copied()
}

/// A file that says nothing of its uses has them all.
fn is_used_in(file: Node, step: &str) -> bool {
    let steps: Vec<&str> = settings(file, "UsedIn").collect();
    steps.is_empty() || steps.contains(&step)
}

/// Whether a constraint file is about the ports of a module below the top.
fn is_scoped(file: Node) -> bool {
    setting(file, "ScopedToRef").is_some() || setting(file, "ScopedToCell").is_some()
}

/// The `-verilog_define` and `-generic` among the active synthesis run's "More Options".
fn read_synthesis_options(root: Node, listing: &mut ProjectListing) {
    for run in current_runs(root) {
        for option in elements(run, "Option") {
            let words = shlex::split(option.text().unwrap_or_default()).unwrap_or_default();
            for [flag, value] in words.array_windows() {
                match flag.as_str() {
                    "-verilog_define" => listing.defines.extend(value.parse()),
                    "-generic" => listing.params.extend(value.parse()),
                    _ => {}
                }
            }
        }
    }
}

fn not_a_project(path: &Path, why: &str) -> Error {
    Error::new(
        format!("{} is not a Vivado project: {why}", path.display()),
        "give the folder of its sources",
    )
}

/// The `NAME` of the folders `NAME.srcs` and `NAME.gen`. Vivado names them after the project, but
/// people rename the project file alone, so the name that it was saved under is tried too.
fn project_name(path: &Path, root: Node) -> String {
    let saved_as = last_part(root.attribute("Path").unwrap_or_default());
    for name in [stem(path), stem(Path::new(saved_as))] {
        if folder_of(path).join(format!("{name}.srcs")).is_dir() {
            return name;
        }
    }
    stem(path)
}

fn stem(path: &Path) -> String {
    path.file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into()
}

fn expand_variables(path: &str, project_name: &str) -> String {
    path.replace("$PPRDIR", ".")
        .replace("$PSRCDIR", &format!("{project_name}.srcs"))
        .replace("$PGENDIR", &format!("{project_name}.gen"))
}

fn elements<'a, 'input>(
    within: Node<'a, 'input>,
    tag: &'static str,
) -> impl Iterator<Item = Node<'a, 'input>> {
    within
        .descendants()
        .filter(move |node| node.has_tag_name(tag))
}

fn setting<'a>(within: Node<'a, '_>, name: &'static str) -> Option<&'a str> {
    settings(within, name).next()
}

fn settings<'a>(within: Node<'a, '_>, name: &'static str) -> impl Iterator<Item = &'a str> {
    within
        .descendants()
        .filter(move |node| node.attribute("Name") == Some(name))
        .filter_map(|node| node.attribute("Val"))
}

/// A macro or a generic, read as the flag `NAME=VALUE`.
fn assignment<Flag: FromStr>(node: Node) -> Option<Flag> {
    let name = node.attribute("Name")?;
    let value = node.attribute("Val").unwrap_or("1");
    format!("{name}={value}").parse().ok()
}
