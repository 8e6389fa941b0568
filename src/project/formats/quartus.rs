//! Quartus projects: a `.qsf`, and the `.qip` files of its IP cores.

use std::path::Path;

use super::listing::ProjectListing;
use crate::error::Error;
use crate::project::paths::{folder_of, last_part, locate};
use crate::project::tcl;
use crate::text;

pub(super) fn read(path: &Path, text: &str) -> Result<ProjectListing, Error> {
    let mut listing = ProjectListing {
        top: path.file_stem().map(|stem| stem.to_string_lossy().into()),
        // The .qsf holds the pin locations, and Quartus takes the .sdc of the project's name.
        implied_constraints: vec![path.into(), path.with_extension("sdc")],
        takes_own_folder: true,
        ..ProjectListing::default()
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
            "SEARCH_PATH" | "USER_LIBRARIES" => {
                let folders = value.split(';').map(String::from);
                listing.search_folders.extend(folders);
            }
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
    for command in tcl::commands(&text::decode(&content)) {
        if let Some(file) = command.after("$::quartus(qip_path)").first() {
            files.push(format!("{qip_folder}{file}"));
        }
    }
    files
}
