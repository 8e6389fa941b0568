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
    for file_set in elements(root, "FileSet") {
        for file in elements(file_set, "File") {
            if let Some(name) = file.attribute("Path")
                && setting(file, "UserDisabled") != Some("1")
            {
                listing.files.push(expand_variables(name, &project_name));
            }
        }
        if file_set.attribute("Type") != Some("DesignSrcs") {
            continue;
        }
        listing.top = setting(file_set, "TopModule").map(String::from);
        if let Some(folder) = setting(file_set, "VerilogDir") {
            listing
                .search_folders
                .push(expand_variables(folder, &project_name));
        }
        listing
            .defines
            .extend(elements(file_set, "Define").filter_map(assignment));
        listing
            .params
            .extend(elements(file_set, "Generic").filter_map(assignment));
    }
    Ok(listing)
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

fn setting<'a>(within: Node<'a, '_>, name: &str) -> Option<&'a str> {
    within
        .descendants()
        .find(|node| node.attribute("Name") == Some(name))?
        .attribute("Val")
}

/// A `<Define>` or a `<Generic>`, read as the flag `NAME=VALUE`.
fn assignment<Flag: FromStr>(node: Node) -> Option<Flag> {
    let name = node.attribute("Name")?;
    let value = node.attribute("Val").unwrap_or("1");
    format!("{name}={value}").parse().ok()
}
