//! The command lines that hand a design to Verilator and to Icarus.

use crate::circuit::{Design, FileId};
use crate::project::Sources;

/// The language standard, the macros and the files, for Verilator run in the staging folder.
pub(crate) fn verilator_arguments(sources: &Sources, design: &Design) -> Vec<String> {
    inputs(
        sources,
        &design.top().name,
        design.top().place.file,
        &design.files,
        verilator_standard(design.needs.verilog_2005),
    )
}

/// The same for Icarus.
pub(crate) fn icarus_arguments(sources: &Sources, design: &Design) -> Vec<String> {
    inputs(
        sources,
        &design.top().name,
        design.top().place.file,
        &design.files,
        icarus_standard(design.needs.verilog_2005),
    )
}

pub(super) fn verilator_standard(verilog_2005: bool) -> Option<&'static str> {
    verilog_2005.then_some("+1364-2005ext+v")
}

pub(super) fn icarus_standard(verilog_2005: bool) -> Option<&'static str> {
    Some(if verilog_2005 { "-g2005" } else { "-g2012" })
}

pub(super) fn inputs(
    sources: &Sources,
    top: &str,
    file: FileId,
    files: &[FileId],
    standard: Option<&str>,
) -> Vec<String> {
    let defines = sources
        .defines_for(top, file)
        .into_iter()
        .map(|define| format!("-D{}={}", define.name, define.value));
    standard
        .map(String::from)
        .into_iter()
        .chain(defines)
        .chain(files.iter().map(|&file| sources.file(file).staged.clone()))
        .collect()
}
