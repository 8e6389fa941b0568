//! Quartus projects: a `.qsf`, and the `.qip` files of its IP cores.

use std::path::Path;

use super::listing::ProjectListing;
use crate::error::Error;
use crate::project::paths::{folder_of, last_part, locate};
use crate::project::tcl::TclInterpreter;
use crate::text;

pub(super) fn read(path: &Path, text: &str) -> Result<ProjectListing, Error> {
    let mut listing = ProjectListing {
        top: path.file_stem().map(|stem| stem.to_string_lossy().into()),
        // The .qsf itself holds the pins' settings.
        implied_constraints: vec![path.into()],
        takes_own_folder: true,
        ..ProjectListing::default()
    };
    for command in TclInterpreter::default().run_file(path, text) {
        let [name, value, ..] = command.after("-name") else {
            continue;
        };
        let (name, value) = (&name.text, &value.text);
        if command.has("-disable") || command.has("-remove") {
            continue;
        }
        if command.is("set_parameter") && !command.has("-to") {
            listing.params.extend(format!("{name}={value}").parse());
            continue;
        }
        match name.to_uppercase().as_str() {
            "TOP_LEVEL_ENTITY" => listing.top = Some(value.clone()),
            "DEVICE" => listing.device = Some(value.clone()),
            "SEARCH_PATH" | "USER_LIBRARIES" => {
                let folders = value.split(';').map(String::from);
                listing.search_folders.extend(folders);
            }
            "VERILOG_MACRO" => listing.defines.extend(value.parse()),
            "SDC_FILE" => listing.constraints.push(value.clone()),
            "QIP_FILE" => listing.files.extend(ip_files(folder_of(path), value)),
            "VERILOG_FILE"
            | "SYSTEMVERILOG_FILE"
            | "VERILOG_INCLUDE_FILE"
            | "VHDL_FILE"
            | "SOURCE_FILE"
            | "HEX_FILE"
            | "MIF_FILE"
            | "TEXT_FILE"
            | "BDF_FILE" => listing.files.push(value.clone()),
            _ => {}
        }
    }
    // Quartus takes the .sdc of the project's name only if none is listed.
    if listing.constraints.is_empty() {
        listing.implied_constraints.push(path.with_extension("sdc"));
    }
    Ok(listing)
}

/// The sources that a `.qip` lists, each as `[file join $::quartus(qip_path) "pll.v"]`. A `.qip`
/// that cannot be read is itself listed, so that it can be reported as missing.
fn ip_files(project_folder: &Path, qip_name: &str) -> Vec<String> {
    let Some(path) = locate(project_folder, qip_name) else {
        return vec![qip_name.into()];
    };
    let Ok(content) = text::read_design_file(&path) else {
        return vec![qip_name.into()];
    };
    let qip_folder = &qip_name[..qip_name.len() - last_part(qip_name).len()];
    let mut files = Vec::new();
    for command in TclInterpreter::default().run_file(&path, &text::decode(&content)) {
        for word in &command.arguments {
            if let Some(file) = word.text.strip_prefix("./") {
                files.push(format!("{qip_folder}{file}"));
            }
        }
    }
    files
}
