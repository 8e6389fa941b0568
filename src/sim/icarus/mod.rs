//! Icarus Verilog: four states, and no build worth keeping. The harness is `tb/icarus/link.v`.

mod dump;
mod registers;

use std::fs;

use self::registers::Registers;
use super::process::Tool;
use super::verilog::{CLOCK_MACRO, Dialect, SOCKET_MODULE, Socket, Traits, refusal};
use super::{Job, Program, elaborate, write_file};
use crate::design::BUNDLED_LCD;
use crate::sim::Error;

const LINK: &str = include_str!("../../../tb/icarus/link.v");
const COMPILED: &str = "lcdsim.vvp";
const PREPROCESSED: &str = "lcdsim_preprocessed.v";

pub(super) fn build(job: &Job) -> Result<Program, Error> {
    let (compiler, runtime) = (Tool::find("iverilog")?, Tool::find("vvp")?);
    let folder = job.plan.sources.folder();
    write_file(&folder.join("lcdsim_link.v"), LINK)?;
    // Left alone, Icarus would count delays in seconds where a file has no `timescale.
    write_file(&folder.join("lcdsim.f"), "+timescale+1ns/1ps\n")?;
    let compiler = compiler
        .folder(folder)
        .args(["-c", "lcdsim.f", CLOCK_MACRO])
        .args((!job.plan.design.needs.verilog_2005).then_some("-DLCDSIM_HAS_FINAL"))
        .args(elaborate::icarus_arguments(&job.plan.sources, &job.plan.design))
        .arg("lcdsim_socket.v");
    let run = |compiler: Tool| match compiler.run(job.limits)? {
        finished if finished.status.success() => Ok(()),
        finished => Err(refusal(job, "Icarus", &(finished.stderr + &finished.stdout))),
    };
    let compile = |socket: &Socket, registers: &str| {
        write_file(&folder.join("lcdsim_socket.v"), &socket.text)?;
        let widths = format!("localparam InputBits = {}, StateBits = {};\n", socket.input_bits, socket.state_bits);
        write_file(
            &folder.join("lcdsim_design.vh"),
            &(widths + registers + &job.window.map(dump::statements).unwrap_or_default()),
        )?;
        run(compiler.clone().args(["lcdsim_link.v", "-s", "lcdsim_link", "-o", COMPILED]))
    };
    let read = |name| fs::read(folder.join(name)).unwrap_or_default();

    let no_registers = Registers::default().declarations(false);
    let mut socket = Socket::new(job, Dialect::FourState { inside: true })?;
    if compile(&socket, &no_registers).is_err() {
        // The bus may be a variable, which can have no second driver.
        socket = Socket::new(job, Dialect::FourState { inside: false })?;
        compile(&socket, &no_registers)?;
    }
    run(compiler.clone().args(["-E", "-o", PREPROCESSED]))?;
    let traits = Traits::of(&read(PREPROCESSED), SOCKET_MODULE);
    let registers = Registers::read(&String::from_utf8_lossy(&read(COMPILED)), BUNDLED_LCD)
        .declarations(traits.self_contained && job.may_skip);

    // With -N, $stop is a failure and never a prompt. With -none, $dumpvars writes nothing.
    let runtime = runtime.args(["-N", COMPILED, if job.window.is_some() { "-vcd" } else { "-none" }]);
    let mut program = Program::new(runtime, "+lcdsim_link=", folder);
    program.has_delays = !traits.delays.is_empty();
    program.can_answer = socket.can_answer;
    if compile(&socket, &registers).is_err() {
        compile(&socket, &no_registers)?;
        program.caveats.push(
            "under Icarus, this design's registers start as X where an FPGA's start at 0; \
                 if X reaches the pins, give them initial values or use --sim verilator"
                .into(),
        );
    }
    if job.window.is_some() {
        write_file(&folder.join(COMPILED), dump::without_other_dumps(&String::from_utf8_lossy(&read(COMPILED))))?;
    }
    Ok(program)
}
