//! Compiles with Verilator's runtime, and builds what every design shares: Verilator's runtime and
//! a precompiled header.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::error::Error;
use crate::sim::cache::{Cache, CacheKey, Entry};
use crate::tools::{Cancellation, Compiler, Task, Verilator, write_file};

macro_rules! harness_files {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../../tb/verilator/", $name)))),*]
    };
}

/// The part of the harness that is the same for every design.
const HARNESS: &[(&str, &str)] = harness_files!(
    "affine.h",
    "affine.cpp",
    "link.h",
    "link.cpp",
    "loader.cpp",
    "model.h",
    "model.cpp",
    "periods.h",
    "periods.cpp",
    "proof.h",
    "proof.cpp",
    "prover.h",
    "prover.cpp",
    "skip.h",
    "skip.cpp"
);
pub(crate) const OBJECT: &str = "part.o";
pub(crate) const HEADER: &str = "runtime.h";

/// Verilator and a C++ compiler, both found to run.
pub(crate) struct Toolchain {
    pub verilator: Verilator,
    compiler: Compiler,
    /// A text that changes whenever either tool does.
    identity: String,
}

impl Toolchain {
    pub(crate) fn find(cancellation: &Cancellation) -> Result<Self, Error> {
        let verilator = Verilator::find(cancellation)?;
        let compiler = Compiler::find(cancellation)?;

        let mut files = sorted_files(&verilator.include);
        files.extend([
            verilator.tool.program().to_owned(),
            compiler.tool.program().to_owned(),
        ]);
        let stamps: Vec<_> = files
            .iter()
            .map(|file| (file, size_and_time(file)))
            .collect();
        let identity = format!("{} {} {stamps:?}", verilator.banner, compiler.identity);
        Ok(Self {
            verilator,
            compiler,
            identity,
        })
    }

    /// A key for something built with these tools and flags.
    pub(crate) fn key(&self, kind: &'static str) -> CacheKey {
        CacheKey::new(kind)
            .with(&self.identity)
            .with_all(flags(false))
            .with_all(flags(true))
    }

    /// A key for something that also has the harness in it.
    pub(crate) fn key_with_harness(&self, kind: &'static str) -> CacheKey {
        self.key(kind)
            .with_all(HARNESS.iter().map(|(_, text)| text))
    }

    /// Runs the compiler in `folder`.
    pub(crate) fn compile<'a>(
        &self,
        folder: &Path,
        timing: bool,
        args: impl IntoIterator<Item = &'a std::ffi::OsStr>,
        cancellation: &Cancellation,
    ) -> Result<(), Error> {
        let include = &self.verilator.include;
        let mut call = self
            .compiler
            .tool
            .clone()
            .arg("-I")
            .arg(include)
            .arg("-I")
            .arg(include.join("vltstd"))
            .args(flags(timing));
        if timing && let Some(flag) = self.compiler.coroutine_flag {
            call = call.arg(flag);
        }
        // The compiler's temporary files go into `folder`, which is cleared away after a killed
        // build.
        let finished = call
            .args(args)
            .folder(folder)
            .env("TMPDIR", folder)
            .run(Task::CompileCpp, cancellation)?;
        if finished.status.success() {
            Ok(())
        } else {
            Err(self.compiler.failure(&finished.stderr))
        }
    }

    /// One object file of the runtime, in [`OBJECT`].
    pub(crate) fn part(
        &self,
        part: RuntimePart,
        cache: &Cache,
        cancellation: &Cancellation,
    ) -> Result<Entry, Error> {
        let mut harness = String::new();
        for (name, _) in HARNESS.iter().filter(|(name, _)| name.ends_with(".cpp")) {
            harness += &format!("#include \"{name}\"\n");
        }
        let (source, optimisation) = match part {
            // Next to no time is spent in the core, and optimising it would take most of the first
            // run.
            RuntimePart::Core => (
                "#include \"verilated.cpp\"\n#include \"verilated_threads.cpp\"\n",
                "-O0",
            ),
            RuntimePart::Timing => ("#include \"verilated_timing.cpp\"\n", "-O2"),
            RuntimePart::Dump => ("#include \"verilated_vcd_c.cpp\"\n", "-O1"),
            RuntimePart::Harness => (harness.as_str(), "-O2"),
        };
        let key = match part {
            RuntimePart::Harness => self.key_with_harness("harness"),
            _ => self.key("runtime"),
        };
        cache.get(
            &key.with_all([source, optimisation]),
            cancellation,
            |folder| {
                write_harness(folder)?;
                write_file(&folder.join("part.cpp"), source)?;
                let args = [optimisation, "-c", "part.cpp", "-o", OBJECT];
                self.compile(
                    folder,
                    part == RuntimePart::Timing,
                    args.map(AsRef::as_ref),
                    cancellation,
                )
            },
        )
    }

    /// Verilator's header in [`HEADER`], with its precompiled form beside it.
    pub(crate) fn header(
        &self,
        timing: bool,
        cache: &Cache,
        cancellation: &Cancellation,
    ) -> Result<Entry, Error> {
        let name = if timing {
            "verilated_timing.h"
        } else {
            "verilated.h"
        };
        cache.get(&self.key("header").with(name), cancellation, |folder| {
            write_file(&folder.join(HEADER), format!("#include \"{name}\"\n"))?;
            // The original is what gets precompiled: Clang records the header's path, and `folder`
            // is about to be renamed.
            let original = self.verilator.include.join(name);
            let precompiled = format!("{HEADER}.gch");
            let args = [
                "-x".as_ref(),
                "c++-header".as_ref(),
                original.as_os_str(),
                "-o".as_ref(),
                precompiled.as_ref(),
            ];
            self.compile(folder, timing, args, cancellation)
        })
    }
}

/// An object file that designs share.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum RuntimePart {
    Core,
    Timing,
    Dump,
    Harness,
}

pub(crate) fn write_harness(folder: &Path) -> Result<(), Error> {
    for (name, text) in HARNESS {
        write_file(&folder.join(name), text)?;
    }
    Ok(())
}

/// The paths in `folder`, or none if it cannot be read.
pub(crate) fn sorted_files(folder: &Path) -> Vec<PathBuf> {
    let Ok(files) = fs::read_dir(folder) else {
        return Vec::new();
    };
    let mut paths: Vec<_> = files.flatten().map(|file| file.path()).collect();
    paths.sort();
    paths
}

fn size_and_time(file: &Path) -> Option<(u64, Option<SystemTime>)> {
    let metadata = fs::metadata(file).ok()?;
    Some((metadata.len(), metadata.modified().ok()))
}

/// Delays need coroutines, which are slow to optimise and gain little by it. Without delays, the
/// older standard compiles faster.
fn flags(timing: bool) -> [&'static str; 6] {
    let (standard, optimisation) = if timing {
        ("-std=gnu++20", "-O1")
    } else {
        ("-std=gnu++17", "-O2")
    };
    [
        standard,
        optimisation,
        "-w",
        "-pthread",
        "-DVL_TIME_CONTEXT",
        "-DVERILATOR=1",
    ]
}
