//! Verilator: the design becomes C++, and is compiled with the clock loop in `tb/verilator/`.
//!
//! There is no `make`. The runtime and a precompiled header come from the cache, so an edit costs one small translation unit.

mod delays;
mod toolchain;

use std::ffi::OsStr;
use std::fs;
use std::path::Path;
use std::thread;

pub(crate) use toolchain::{Toolchain, tool};

use self::toolchain::{HEADER, LINK_HEADER, LINK_SOURCE, OBJECT, Part};
use super::cache::Cache;
use super::process::Tool;
use super::verilog::{CLOCK_MACRO, Dialect, SOCKET_MODULE, Socket, Traits, refusal};
use super::{Job, Program, elaborate, write_file};
use crate::sim::Error;

const MAIN: &str = include_str!("../../../tb/verilator/main.cpp");
/// The code that decides how a design is built, so that a build of lcdsim that changes it finds no old entries.
const RECIPE: &str = concat!(include_str!("mod.rs"), include_str!("delays.rs"), include_str!("../verilog/traits.rs"));
const SOCKET_FILE: &str = "lcdsim_socket.sv";
const EXECUTABLE: &str = "simulation";
const FLAGS: &str = "--cc --prefix Vsocket --timing --timescale 1ns/1ps -O3 --x-assign 0 --x-initial 0 --assert \
    --output-split 0 -Wno-fatal -Wno-lint -Wno-style -Wno-BLKANDNBLK -Wno-ZERODLY";

pub(super) fn build(job: &Job) -> Result<Program, Error> {
    let toolchain = Toolchain::find(job.limits)?;
    let folder = job.plan.sources.folder();
    let socket = Socket::new(job, Dialect::TwoState)?;
    write_file(&folder.join(SOCKET_FILE), &socket.text)?;
    let mut inputs = elaborate::verilator_arguments(&job.plan.sources, &job.plan.design);
    inputs.extend([CLOCK_MACRO, SOCKET_FILE].map(String::from));

    // With its includes and macros expanded, this text is the whole design: a key made from it cannot be stale.
    let source = verilate(job, toolchain.verilator.clone().arg("-E").args(&inputs))?;
    let key = toolchain.key("design").with_all(&inputs).with(&source).with_all([RECIPE, MAIN, LINK_HEADER, LINK_SOURCE]);
    // A cache that cannot be written only makes the run slower.
    let cache = Cache::location().and_then(|root| Cache::open(&root).ok());
    let cache = cache.map_or_else(|| Cache::open(&folder.join("lcdsim_cache")), Ok).map_err(|error| {
        Error::new(format!("there is nowhere to build: {error}"), "set LCDSIM_CACHE to a folder with free space")
    })?;
    let traits = Traits::of(&source, SOCKET_MODULE);
    let build = Build { job, toolchain: &toolchain, cache: &cache, traits: &traits, state_bits: socket.state_bits };
    let entry = cache.get(&key, job.limits, |into| build.run(&source, inputs, into))?;
    let mut program = Program::new(Tool::at(entry.file(EXECUTABLE)), "", folder);
    program.can_answer = socket.can_answer;
    program.has_delays = !traits.delays.is_empty();
    program.version = toolchain.release.map(|release| format!("{}.{:03}", release / 1_000, release % 1_000));
    program.cached = Some(entry);
    Ok(program)
}

/// Returns what Verilator prints on standard output.
fn verilate(job: &Job, verilator: Tool) -> Result<Vec<u8>, Error> {
    let finished = verilator.folder(job.plan.sources.folder()).run(job.limits)?;
    if finished.status.success() {
        return Ok(finished.raw_stdout);
    }
    let mut in_error = true;
    let errors = finished.stderr.lines().filter(|line| {
        in_error = if line.starts_with('%') { line.starts_with("%Error") } else { in_error };
        in_error && !line.contains("Exiting due to") && !line.contains("https://")
    });
    Err(refusal(job, "Verilator", &errors.collect::<Vec<_>>().join("\n")))
}

struct Build<'a> {
    job: &'a Job<'a>,
    toolchain: &'a Toolchain,
    cache: &'a Cache,
    traits: &'a Traits,
    state_bits: usize,
}

impl Build<'_> {
    /// Leaves the executable, and nothing else, in `into`.
    fn run(&self, source: &[u8], mut inputs: Vec<String>, into: &Path) -> Result<(), Error> {
        let Self { job, toolchain, cache, traits, .. } = *self;
        if !traits.delays.is_empty() && toolchain.release.is_some_and(delays::are_cut_by) {
            inputs = delays::widen(job, source, &traits.delays, inputs)?;
        }
        let work = into.join("work");
        let verilator =
            toolchain.verilator.clone().args(FLAGS.split_whitespace()).args(["--top-module", SOCKET_MODULE]);
        // 5.006 counts an inlined module's delays in its parent's unit, and the socket's is 1 ps.
        let verilator = verilator.args((!traits.delays.is_empty()).then_some("-fno-inline"));
        verilate(job, verilator.arg("--Mdir").arg(&work).args(&inputs))?;
        let timing = self.write_unit(&work)?;

        let parts = [Part::Core, Part::Link, Part::Timing];
        let parts = thread::scope(|scope| {
            let parts = parts.iter().filter(|part| timing || **part != Part::Timing);
            let parts: Vec<_> = parts.map(|part| scope.spawn(|| toolchain.part(*part, cache, job.limits))).collect();
            let header = toolchain.header(timing, cache, job.limits)?;
            let header_file = header.file(HEADER);
            let args = ["-c", "unit.cpp", "-include"].map(OsStr::new).into_iter().chain([header_file.as_os_str()]);
            toolchain.compile(&work, timing, args, job.limits)?;
            let join = |part: thread::ScopedJoinHandle<_>| {
                part.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            };
            parts.into_iter().map(join).collect::<Result<Vec<_>, Error>>()
        })?;

        let objects: Vec<_> = parts.iter().map(|part| part.file(OBJECT)).collect();
        let executable = format!("../{EXECUTABLE}");
        // The design comes first, so that its optimised copies of inline functions are the ones kept.
        let args = ["-s", "-o", &executable, "unit.o"].map(OsStr::new).into_iter();
        toolchain.compile(&work, timing, args.chain(objects.iter().map(|object| object.as_os_str())), job.limits)?;
        let _ = fs::remove_dir_all(&work);
        Ok(())
    }

    /// Joins Verilator's output and the clock loop in `unit.cpp`. Returns whether the design has delays.
    fn write_unit(&self, work: &Path) -> Result<bool, Error> {
        let mut files: Vec<_> = fs::read_dir(work).into_iter().flatten().flatten().map(|file| file.path()).collect();
        files.sort();
        let joined = |extension: &str| -> String {
            let wanted = files.iter().filter(|file| file.extension().is_some_and(|own| own == extension));
            wanted
                .filter_map(|file| fs::read(file).ok())
                .map(|text| String::from_utf8_lossy(&text).into_owned())
                .collect()
        };
        let (headers, code) = (joined("h"), delays::keep_64_bits(&joined("cpp")));
        let timing = headers.contains("verilated_timing.h");
        let has_classes = headers.contains("VlClassRef");
        let on_heap =
            has_classes || ["std::string", "VlQueue", "VlAssocArray"].iter().any(|kind| headers.contains(kind));
        // The public `eval` also passes messages between threads and frees objects, which is a third of a small design's time.
        let direct = !has_classes && code.contains("void Vsocket___024root___eval(Vsocket___024root* vlSelf)");
        let unit = format!(
            "#define LCDSIM_TIMING {}\n#define LCDSIM_SELF_CONTAINED {}\n#define LCDSIM_STATE_BITS {}\n\
             #define LCDSIM_EVAL(top) {}\n{code}\n{MAIN}",
            u8::from(timing),
            u8::from(self.traits.self_contained && !timing && !on_heap),
            self.state_bits,
            if direct { "Vsocket___024root___eval(top.rootp)" } else { "top.eval()" },
        );
        write_file(&work.join("link.h"), LINK_HEADER)?;
        write_file(&work.join("unit.cpp"), &unit)?;
        Ok(timing)
    }
}
