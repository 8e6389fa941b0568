//! Verilator: the design becomes C++, and is compiled with the clock loop in `tb/verilator/`.
//!
//! There is no `make`. The runtime and a precompiled header come from the cache (`toolchain.rs`),
//! so an edit costs one small translation unit (`units.rs`). `symbolic/` writes the symbolic
//! model that proves which cycles can be skipped, and `delays.rs` keeps long delays from being cut
//! short. `index_guards.rs` makes a read past a memory's end an X, with the names that
//! `declared_names.rs` finds, and `division_guards.rs` does so for a division by 0. `joined.rs`
//! applies all those edits. `unknown_reads.rs` has the design say when it first takes an X.

mod declared_names;
mod delays;
mod division_guards;
mod index_guards;
mod joined;
mod output_arguments;
mod symbolic;
mod toolchain;
mod units;
mod unknown_reads;

use std::ffi::OsStr;
use std::path::Path;
use std::{fs, thread};

use self::symbolic::ObstacleFinder;
use self::toolchain::{HEADER, OBJECT, RuntimePart, Toolchain};
use self::units::TranslationUnit;
use super::cache::{Cache, Entry};
use super::job::{Job, Window};
use super::program::Program;
use super::simulator::{Installation, Simulator};
use super::verilog::{
    CLOCK_MACRO, Dialect, SourceFeatures, VerilogWrapper, WRAPPER_MODULE, refusal,
};
use crate::circuit::Language;
use crate::error::Error;
use crate::frontend::verilog::verilator_arguments;
use crate::text::edit::Edit;
use crate::tools::{Cancellation, Compiler, Task, Tool, Verilator, write_file};

/// The code that decides how a design is built, so that a build of lcdsim that changes it
/// finds no old entries.
const RECIPE: &str = concat!(
    include_str!("mod.rs"),
    include_str!("declared_names.rs"),
    include_str!("delays.rs"),
    include_str!("division_guards.rs"),
    include_str!("index_guards.rs"),
    include_str!("joined.rs"),
    include_str!("output_arguments.rs"),
    include_str!("units.rs"),
    include_str!("unknown_reads.rs"),
    include_str!("../verilog/features.rs")
);
const WRAPPER_FILE: &str = "lcdsim_socket.sv";
const EXECUTABLE: &str = "simulation";
/// What an X is taken as, besides 0: all ones, and then a letter, its opposite and a digit. Those
/// three pass a test for printable text, and are each state of two bits.
const OTHER_UNKNOWN_BYTES: [u64; 4] = [0xFF, 0x55, 0xAA, 0x33];
/// Files beside the executable that tell what the build found.
const HAS_UNKNOWNS: &str = "has-unknowns";
const IS_UNGUARDED: &str = "unguarded";
const UNGUARDED_CAVEAT: &str = "Verilator could not be made to notice a read past the end of a memory, or a division by 0, in this design; --sim icarus can tell";
const FLAGS: &str = "--cc --prefix Vsocket --timing --timescale 1ns/1ps -O3 \
    --x-assign unique --x-initial 0 --assert --output-split 0 -Wno-fatal -Wno-lint -Wno-style \
    -Wno-BLKANDNBLK -Wno-ZERODLY -Wno-ASSIGNIN -Wno-CONTASSREG -Wno-ENUMVALUE";

pub(super) struct VerilatorSimulator;

impl Simulator for VerilatorSimulator {
    fn name(&self) -> &'static str {
        "Verilator"
    }

    fn language(&self) -> Language {
        Language::Verilog
    }

    fn is_four_state(&self) -> bool {
        false
    }

    fn cycles_per_second(&self) -> u64 {
        20_000_000
    }

    fn can_skip(&self) -> bool {
        true
    }

    fn cycles_per_heartbeat(&self) -> u64 {
        1 << 16
    }

    fn installation(&self, cancellation: &Cancellation) -> Result<Installation, Error> {
        Ok(Installation {
            version: Verilator::find(cancellation)?.describe(),
            shortcoming: None,
        })
    }

    fn build(&self, job: &Job) -> Result<Program, Error> {
        build(job)
    }
}

fn build(job: &Job) -> Result<Program, Error> {
    let toolchain = Toolchain::find(job.cancellation)?;
    let folder = job.plan().sources.folder();
    let wrapper = VerilogWrapper::new(job, Dialect::TwoState)?;
    write_file(&folder.join(WRAPPER_FILE), &wrapper.text)?;
    let mut inputs = verilator_arguments(&job.plan().sources, &job.input.design);
    inputs.extend(job.input.netlist_file.map(String::from));
    inputs.extend([CLOCK_MACRO, WRAPPER_FILE].map(String::from));

    // With its includes and macros expanded, this text is the whole design: a key made from it
    // cannot be stale.
    let source = verilate(
        job,
        toolchain.verilator.tool.clone().arg("-E").args(&inputs),
    )?;
    let key = toolchain
        .key_with_harness("design")
        .with_all(&inputs)
        .with(&source)
        .with_all([
            RECIPE,
            symbolic::RECIPE,
            units::MAIN,
            units::REGIONS,
            units::UNKNOWN,
        ]);
    let key = key.with_all(job.window.map(|_| "dump"));
    let cache = open_cache(folder)?;
    let features = SourceFeatures::of(&source, WRAPPER_MODULE);
    let build = VerilatorBuild {
        job,
        toolchain: &toolchain,
        cache: &cache,
        features: &features,
        state_bits: wrapper.state_bits,
    };
    let entry = cache.get(&key, job.cancellation, |into| {
        build.run(&source, &inputs, into)
    })?;
    let Window { from, to } = job.window.unwrap_or_default();
    let tool = |unknown_byte: u64| {
        let arguments = [job.may_skip.into(), unknown_byte, from, to];
        Tool::at(entry.file(EXECUTABLE)).args(arguments.map(|number| number.to_string()))
    };
    let mut program = Program::new(tool(0), "", folder);
    if entry.file(HAS_UNKNOWNS).exists() {
        program.tools_with_other_unknowns = OTHER_UNKNOWN_BYTES.map(tool).into();
    }
    if entry.file(IS_UNGUARDED).exists() {
        program.caveats.push(UNGUARDED_CAVEAT.into());
    }
    program.can_answer = wrapper.can_answer;
    program.has_delays = !features.delays.is_empty();
    program.version = toolchain
        .verilator
        .release
        .map(|release| release.to_string());
    program.cached = Some(entry);
    Ok(program)
}

/// A cache that cannot be written only makes the run slower: the build then goes into `folder`.
fn open_cache(folder: &Path) -> Result<Cache, Error> {
    if let Some(root) = Cache::location()
        && let Ok(cache) = Cache::open(&root)
    {
        return Ok(cache);
    }
    Cache::open(&folder.join("lcdsim_cache")).map_err(|error| {
        Error::new(
            format!("there is nowhere to build: {error}"),
            "set LCDSIM_CACHE to a folder with free space",
        )
    })
}

/// Returns what Verilator prints on standard output.
fn verilate(job: &Job, verilator: Tool) -> Result<Vec<u8>, Error> {
    let finished = verilator
        .folder(job.plan().sources.folder())
        .run(Task::CompileHdl, job.cancellation)?;
    if finished.status.success() {
        return Ok(finished.raw_stdout);
    }
    let mut in_error = true;
    let mut errors = Vec::new();
    for line in finished.stderr.lines() {
        if line.starts_with('%') {
            in_error = line.starts_with("%Error");
        }
        if in_error && !line.contains("Exiting due to") && !line.contains("https://") {
            errors.push(line);
        }
    }
    Err(refusal(job, "Verilator", &errors.join("\n")))
}

struct VerilatorBuild<'a> {
    job: &'a Job<'a>,
    toolchain: &'a Toolchain,
    cache: &'a Cache,
    features: &'a SourceFeatures,
    state_bits: usize,
}

impl VerilatorBuild<'_> {
    /// Leaves the executable in `into`, and no object or source.
    fn run(&self, source: &[u8], inputs: &[String], into: &Path) -> Result<(), Error> {
        let Self {
            job,
            toolchain,
            cache,
            features,
            ..
        } = *self;
        let work = into.join("work");
        let mut guards = Vec::new();
        // Nothing compares two runs of a DUT, and a netlist reads past no end.
        if job.dut.is_none() && !job.input.design.files.is_empty() {
            guards = index_guards::edits(source, job.input.design.needs.verilog_2005);
        }
        // The guards rest on a partial reading of Verilog, so an error must come from the source alone.
        let has_guards = !guards.is_empty();
        if let Err(refusal) = self.translate(source, guards, inputs, &work) {
            if !has_guards {
                return Err(refusal);
            }
            self.translate(source, Vec::new(), inputs, &work)?;
            write_file(&into.join(IS_UNGUARDED), "")?;
        }
        let finder = ObstacleFinder::new(source, &job.input.design);
        let dumps = job.window.is_some();
        let mut unit =
            TranslationUnit::from_verilated(&work, features, self.state_bits, dumps, &finder);
        let timing = unit.timing;
        if unit.has_unknowns {
            write_file(&into.join(HAS_UNKNOWNS), "")?;
        }
        toolchain::write_harness(&work)?;

        let mut parts = vec![RuntimePart::Core, RuntimePart::Harness];
        if timing {
            parts.push(RuntimePart::Timing);
        }
        if dumps {
            parts.push(RuntimePart::Dump);
        }
        let cancellation = job.cancellation;
        let mut runtime = Vec::new();
        thread::scope(|scope| -> Result<(), Error> {
            let mut threads = Vec::new();
            for part in parts {
                threads.push(scope.spawn(move || toolchain.part(part, cache, cancellation)));
            }
            let header = toolchain.header(timing, cache, cancellation)?;
            let header = header.file(HEADER);
            if self.compile(&unit, &work, &header).is_err() {
                cancellation.check()?;
                unit.drop_symbolic_model(&finder);
                self.compile(&unit, &work, &header)?;
            }
            for thread in threads {
                runtime.push(join_thread(thread)?);
            }
            Ok(())
        })?;

        self.link(&work, timing, &runtime)?;
        let _ = fs::remove_dir_all(&work);
        Ok(())
    }

    /// Has Verilator write the C++ for the preprocessed `source` with `edits`, into `work`.
    fn translate(
        &self,
        source: &[u8],
        mut edits: Vec<Edit>,
        inputs: &[String],
        work: &Path,
    ) -> Result<(), Error> {
        let (job, delays) = (self.job, &self.features.delays);
        let verilator = &self.toolchain.verilator;
        if verilator.release.is_none_or(delays::are_cut_by) {
            edits.extend(delays::widen(source, delays));
        }
        let inputs = joined::write(job, WRAPPER_FILE, source, edits, inputs)?;
        let mut tool = verilator
            .tool
            .clone()
            .args(FLAGS.split_whitespace())
            .args(["--top-module", WRAPPER_MODULE]);
        // 5.006 counts an inlined module's delays in its parent's unit, and the wrapper's is 1 ps.
        if !delays.is_empty() {
            tool = tool.arg("-fno-inline");
        }
        if job.window.is_some() {
            tool = tool.arg("--trace");
        }
        verilate(job, tool.arg("--Mdir").arg(work).args(&inputs))?;
        Ok(())
    }

    fn compile(&self, unit: &TranslationUnit, work: &Path, header: &Path) -> Result<(), Error> {
        write_file(&work.join("unit.cpp"), unit.text())?;
        let mut args = Vec::from(["-c", "unit.cpp", "-include"].map(OsStr::new));
        args.push(header.as_os_str());
        self.toolchain
            .compile(work, unit.timing, args, self.job.cancellation)
    }

    /// Links the design's object in `work` with the `runtime`, into the folder above `work`.
    fn link(&self, work: &Path, timing: bool, runtime: &[Entry]) -> Result<(), Error> {
        let quick_linker = Compiler::quick_linker_flag();
        let executable = format!("../{EXECUTABLE}");
        let runtime: Vec<_> = runtime.iter().map(|part| part.file(OBJECT)).collect();
        let mut args = Vec::from(["-s", "-o", &executable].map(OsStr::new));
        // The design comes first, so that its optimised copies of inline functions are the ones
        // kept.
        args.push(OsStr::new("unit.o"));
        args.extend(runtime.iter().map(|object| object.as_os_str()));
        let link = |args| {
            self.toolchain
                .compile(work, timing, args, self.job.cancellation)
        };
        // The compiler may be too old for the quick linker.
        if let Some(flag) = &quick_linker
            && link([&args[..], &[OsStr::new(flag)]].concat()).is_ok()
        {
            return Ok(());
        }
        link(args)
    }
}

fn join_thread<T>(thread: thread::ScopedJoinHandle<T>) -> T {
    match thread.join() {
        Ok(value) => value,
        Err(panic) => std::panic::resume_unwind(panic),
    }
}
