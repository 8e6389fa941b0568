//! Icarus Verilog: four states, and no build worth keeping. The harness is `tb/icarus/link.v`.

mod dump;
mod registers;
#[cfg(test)]
mod sample_tests;

use std::fs;

use self::registers::Registers;
use super::Job;
use super::verilog::{CLOCK_MACRO, Dialect, SOCKET_MODULE, Socket, SourceFeatures, refusal};
use crate::circuit::BUNDLED_LCD;
use crate::error::{Error, ErrorKind};
use crate::frontend::verilog::{compile_with_icarus, icarus_arguments};
use crate::sim::program::Program;
use crate::tools::{Icarus, Tool, write_file};

const LINK: &str = include_str!("../../../tb/icarus/link.v");
const COMPILED: &str = "lcdsim.vvp";
const PREPROCESSED: &str = "lcdsim_preprocessed.v";

pub(crate) fn build(job: &Job) -> Result<Program, Error> {
    let Icarus {
        compiler,
        runtime,
        version,
        ..
    } = Icarus::find(job.cancellation)?;
    let folder = job.plan.sources.folder();
    write_file(&folder.join("lcdsim_link.v"), LINK)?;
    // Left alone, Icarus would count delays in seconds where a file has no `timescale.
    write_file(&folder.join("lcdsim.f"), "+timescale+1ns/1ps\n")?;
    let compiler = compiler
        .folder(folder)
        .args(["-c", "lcdsim.f", CLOCK_MACRO])
        .args((!job.plan.design.needs.verilog_2005).then_some("-DLCDSIM_HAS_FINAL"))
        .args(icarus_arguments(&job.plan.sources, &job.plan.design))
        .arg("lcdsim_socket.v");
    let run =
        |compiler: Tool| match compile_with_icarus(&compiler, &job.plan.sources, job.cancellation)?
        {
            finished if finished.status.success() => Ok(()),
            finished => Err(refusal(
                job,
                "Icarus",
                &(finished.stderr + &finished.stdout),
            )),
        };
    let compile_with = |socket: &Socket, registers: &str| {
        write_file(&folder.join("lcdsim_socket.v"), &socket.text)?;
        let widths = format!(
            "localparam InputBits = {}, StateBits = {};\n",
            socket.input_bits, socket.state_bits
        );
        write_file(
            &folder.join("lcdsim_design.vh"),
            &(widths + registers + &job.window.map(dump::statements).unwrap_or_default()),
        )?;
        run(compiler
            .clone()
            .args(["lcdsim_link.v", "-s", "lcdsim_link", "-o", COMPILED]))
    };
    let read = |name| fs::read(folder.join(name)).unwrap_or_default();

    let no_registers = Registers::default().declarations(false);
    let mut socket = Socket::new(job, Dialect::FourState { inside: true })?;
    if is_refused(compile_with(&socket, &no_registers))? {
        // The bus may be a variable, which can have no second driver.
        socket = Socket::new(job, Dialect::FourState { inside: false })?;
        compile_with(&socket, &no_registers)?;
    }
    run(compiler.clone().args(["-E", "-o", PREPROCESSED]))?;
    let traits = SourceFeatures::of(&read(PREPROCESSED), SOCKET_MODULE);
    let registers = Registers::read(&String::from_utf8_lossy(&read(COMPILED)), BUNDLED_LCD)
        .declarations(traits.self_contained && job.may_skip);

    // With -N, $stop is a failure and never a prompt. With -none, $dumpvars writes nothing.
    let runtime = runtime.args([
        "-N",
        COMPILED,
        if job.window.is_some() {
            "-vcd"
        } else {
            "-none"
        },
    ]);
    let mut program = Program::new(runtime, "+lcdsim_link=", folder);
    program.version = version;
    program.has_delays = !traits.delays.is_empty();
    program.can_answer = socket.can_answer;
    if is_refused(compile_with(&socket, &registers))? {
        compile_with(&socket, &no_registers)?;
        program.caveats.push(
            "under Icarus, this design's registers start as X where an FPGA's start at 0; \
                 if X reaches the pins, give them initial values or use --sim verilator"
                .into(),
        );
    }
    if job.window.is_some() {
        write_file(
            &folder.join(COMPILED),
            dump::without_other_dumps(&String::from_utf8_lossy(&read(COMPILED))),
        )?;
    }
    Ok(program)
}

/// Whether Icarus refused the text, so that another form of it is worth trying. A fault of Icarus itself is an error.
fn is_refused(compiled: Result<(), Error>) -> Result<bool, Error> {
    match compiled {
        Ok(()) => Ok(false),
        Err(error) if error.kind == ErrorKind::Other => Ok(true),
        Err(error) => Err(error),
    }
}
