//! Icarus Verilog: four states, and no build worth keeping. The harness is `tb/icarus/link.v`.
//!
//! The design is compiled twice: `registers.rs` finds its registers in the first result, so that the
//! harness of the second can clear and compare them. `dump.rs` serves `--trace`.

mod dump;
mod registers;
#[cfg(test)]
mod sample_tests;

use std::fs;

use self::registers::Registers;
use super::job::Job;
use super::program::Program;
use super::simulator::{Installation, Simulator};
use super::verilog::{
    CLOCK_MACRO, Dialect, SourceFeatures, VerilogWrapper, WRAPPER_MODULE, refusal,
};
use crate::circuit::{BUNDLED_LCD, Language};
use crate::error::{Error, ErrorKind};
use crate::frontend::verilog::{ICARUS_MACRO, compile_with_icarus, icarus_arguments};
use crate::tools::{Cancellation, Icarus, Tool, write_file};

const LINK: &str = include_str!("../../../tb/icarus/link.v");
const WRAPPER_FILE: &str = "lcdsim_socket.v";
const COMPILED: &str = "lcdsim.vvp";
const PREPROCESSED: &str = "lcdsim_preprocessed.v";

pub(super) struct IcarusSimulator;

impl Simulator for IcarusSimulator {
    fn name(&self) -> &'static str {
        "Icarus"
    }

    fn language(&self) -> Language {
        Language::Verilog
    }

    fn is_four_state(&self) -> bool {
        true
    }

    fn cycles_per_second(&self) -> u64 {
        1_000_000
    }

    fn cycles_per_heartbeat(&self) -> u64 {
        1 << 13
    }

    fn installation(&self, cancellation: &Cancellation) -> Result<Installation, Error> {
        Ok(Installation {
            version: Icarus::find(cancellation)?.banner,
            shortcoming: None,
        })
    }

    fn build(&self, job: &Job) -> Result<Program, Error> {
        build(job)
    }
}

fn build(job: &Job) -> Result<Program, Error> {
    let icarus = Icarus::find(job.cancellation)?;
    let folder = job.plan().sources.folder();
    let no_registers = Registers::default().declarations(false);
    let ordered_start = icarus.compiler.clone().arg(format!("-D{ICARUS_MACRO}"));
    let mut compiler = IcarusCompiler::new(job, ordered_start)?;
    let mut caveats = Vec::new();
    let wrapper = match compiler.compile_either_wrapper(&no_registers) {
        Err(error) if error.kind == ErrorKind::Other => {
            compiler = IcarusCompiler::new(job, icarus.compiler)?;
            caveats.push(
                "under Icarus, this design's `always @*` blocks and asynchronous resets do not act \
                 at time 0; --sim verilator can tell if that matters"
                    .into(),
            );
            compiler.compile_either_wrapper(&no_registers)?
        }
        compiled => compiled?,
    };
    compiler.run(&["-E", "-o", PREPROCESSED])?;
    let preprocessed = fs::read(folder.join(PREPROCESSED)).unwrap_or_default();
    let features = SourceFeatures::of(&preprocessed, WRAPPER_MODULE);
    let mut registers = Registers::read(&compiler.compiled_text(), BUNDLED_LCD);
    registers.restore_dimensions(&job.input.design);
    registers.keep_unknown(&job.plan().net_faults.undriven);
    let registers = registers.declarations(features.self_contained && job.may_skip);

    // With -N, $stop is a failure and never a prompt. With -none, $dumpvars writes nothing.
    let dump_format = match job.window {
        Some(_) => "-vcd",
        None => "-none",
    };
    let runtime = icarus.runtime.args(["-N", COMPILED, dump_format]);
    let mut program = Program::new(runtime, "+lcdsim_link=", folder);
    program.version = icarus.version;
    program.caveats = caveats;
    program.has_delays = !features.delays.is_empty();
    program.can_answer = wrapper.can_answer;
    if is_refused(compiler.compile(&wrapper, &registers))? {
        compiler.compile(&wrapper, &no_registers)?;
        program.caveats.push(
            "under Icarus, this design's registers start as X where an FPGA's start at 0; \
             if X reaches the pins, give them initial values or use --sim verilator"
                .into(),
        );
    }
    if job.window.is_some() {
        let compiled = dump::without_other_dumps(&compiler.compiled_text());
        write_file(&folder.join(COMPILED), compiled)?;
    }
    Ok(program)
}

/// `iverilog`, with the arguments that every call for one job has.
struct IcarusCompiler<'a> {
    job: &'a Job<'a>,
    tool: Tool,
}

impl<'a> IcarusCompiler<'a> {
    fn new(job: &'a Job<'a>, iverilog: Tool) -> Result<Self, Error> {
        let (sources, design) = (&job.plan().sources, &job.input.design);
        let folder = sources.folder();
        write_file(&folder.join("lcdsim_link.v"), LINK)?;
        // Left alone, Icarus would count delays in seconds where a file has no `timescale.
        write_file(&folder.join("lcdsim.f"), "+timescale+1ns/1ps\n")?;
        let mut tool = iverilog
            .folder(folder)
            .args(["-c", "lcdsim.f", CLOCK_MACRO]);
        if !design.needs.verilog_2005 {
            tool = tool.arg("-DLCDSIM_HAS_FINAL");
        }
        let tool = tool
            .args(icarus_arguments(sources, design))
            .args(job.input.netlist_file)
            .arg(WRAPPER_FILE);
        Ok(Self { job, tool })
    }

    /// Returns the wrapper that Icarus took.
    fn compile_either_wrapper(&self, registers: &str) -> Result<VerilogWrapper, Error> {
        let mut wrapper = VerilogWrapper::new(self.job, Dialect::FourState { inside: true })?;
        if is_refused(self.compile(&wrapper, registers))? {
            // A shared net may be a variable, which can have no second driver.
            wrapper = VerilogWrapper::new(self.job, Dialect::FourState { inside: false })?;
            self.compile(&wrapper, registers)?;
        }
        Ok(wrapper)
    }

    /// `registers` is the text of [`Registers::declarations`].
    fn compile(&self, wrapper: &VerilogWrapper, registers: &str) -> Result<(), Error> {
        let folder = self.job.plan().sources.folder();
        write_file(&folder.join(WRAPPER_FILE), &wrapper.text)?;
        let mut header = format!(
            "localparam InputBits = {}, NetCount = {}, StateBits = {};\n{registers}",
            wrapper.input_bits,
            self.job.nets.len(),
            wrapper.state_bits
        );
        if let Some(window) = self.job.window {
            header += &dump::statements(window);
        }
        write_file(&folder.join("lcdsim_design.vh"), header)?;
        self.run(&["lcdsim_link.v", "-s", "lcdsim_link", "-o", COMPILED])
    }

    fn run(&self, arguments: &[&str]) -> Result<(), Error> {
        let job = self.job;
        let tool = self.tool.clone().args(arguments);
        let finished = compile_with_icarus(&tool, &job.plan().sources, job.cancellation)?;
        if finished.status.success() {
            return Ok(());
        }
        Err(refusal(
            job,
            "Icarus",
            &(finished.stderr + &finished.stdout),
        ))
    }

    fn compiled_text(&self) -> String {
        let path = self.job.plan().sources.folder().join(COMPILED);
        String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).into_owned()
    }
}

/// Whether Icarus refused the text, so that another form of it is worth trying. A fault of Icarus
/// itself is an error.
fn is_refused(compiled: Result<(), Error>) -> Result<bool, Error> {
    match compiled {
        Ok(()) => Ok(false),
        Err(error) if error.kind == ErrorKind::Other => Ok(true),
        Err(error) => Err(error),
    }
}
