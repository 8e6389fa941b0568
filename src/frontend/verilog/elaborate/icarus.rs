//! Asks Icarus for the elaborated design.

use super::pulls::add_pulls;
use super::request::{ElaborationRequest, ElaborationResult};
use super::vvp::read_program;
use crate::error::Error;
use crate::tools::{Tool, write_file};

const PROGRAM: &str = "lcdsim_elaborated.vvp";
const OPTIONS: &str = "lcdsim_elaborated.f";

pub(crate) fn elaborate(compiler: &Tool, request: &ElaborationRequest) -> ElaborationResult {
    let (folder, top) = (request.sources.folder(), &request.top.name);
    write_file(&folder.join(OPTIONS), "+timescale+1ns/1ps\n")?;
    let call = compiler
        .clone()
        .folder(folder)
        .args(["-c", OPTIONS, "-o", PROGRAM, "-s", top])
        .args(
            request
                .params
                .iter()
                .map(|(name, value)| format!("-P{top}.{name}={value}")),
        )
        .args(request.icarus_arguments());
    let finished = crate::frontend::verilog::icarus_call::compile_with_icarus(
        &call,
        request.sources,
        request.cancellation,
    )?;
    if !finished.status.success() {
        return Ok(Err(finished.stderr + &finished.stdout));
    }
    let program = std::fs::read(folder.join(PROGRAM)).map_err(|error| {
        Error::new(
            format!("Icarus wrote no program: {error}"),
            "run `lcdsim doctor`",
        )
    })?;
    let elaborated = read_program(
        &String::from_utf8_lossy(&program),
        request.sources,
        request.top,
    );
    let Some(mut elaborated) = elaborated else {
        return Ok(Err(format!("Icarus's program has no module {top}")));
    };
    add_pulls(&mut elaborated.units[0], request.sources);
    Ok(Ok(elaborated))
}
