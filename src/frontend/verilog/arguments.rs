//! The command lines that hand a design to Verilator and to Icarus.

use crate::circuit::{Design, FileId};
use crate::project::Sources;

/// Always defined. A copy tests it in place of a macro that only synthesis defines.
pub(super) const DEFINED_MACRO: &str = "LCDSIM_ALWAYS";

/// The language standard, the macros and the files, for Verilator run in the staging folder.
pub(crate) fn verilator_arguments(sources: &Sources, design: &Design) -> Vec<String> {
    inputs(
        sources,
        &design.top().name,
        design.top().location.file,
        &design.files,
        verilator_standard(design.needs.verilog_2005),
    )
}

/// The language standard, the macros and the files, for Icarus run in the staging folder.
pub(crate) fn icarus_arguments(sources: &Sources, design: &Design) -> Vec<String> {
    inputs(
        sources,
        &design.top().name,
        design.top().location.file,
        &design.files,
        icarus_standard(design.needs.verilog_2005),
    )
}

pub(super) fn verilator_standard(verilog_2005: bool) -> Option<&'static str> {
    if verilog_2005 {
        Some("+1364-2005ext+v")
    } else {
        None
    }
}

pub(super) fn icarus_standard(verilog_2005: bool) -> Option<&'static str> {
    Some(if verilog_2005 { "-g2005" } else { "-g2012" })
}

/// The arguments for compiling `files` with the module `top`, which is defined in `top_file`.
pub(super) fn inputs(
    sources: &Sources,
    top: &str,
    top_file: FileId,
    files: &[FileId],
    standard: Option<&str>,
) -> Vec<String> {
    let mut arguments = vec![format!("-D{DEFINED_MACRO}")];
    if let Some(standard) = standard {
        arguments.push(standard.to_owned());
    }
    for define in sources.defines_for(top, top_file) {
        arguments.push(format!("-D{}={}", define.name, define.value));
    }
    for &file in files {
        arguments.push(sources.file(file).staged.clone());
    }
    arguments
}
