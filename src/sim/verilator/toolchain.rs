//! Compiles with Verilator's runtime, and builds what every design shares: Verilator's runtime and a precompiled header.

use std::fs;
use std::path::{Path, PathBuf};

use crate::error::Error;
use crate::sim::cache::{Cache, Entry, Key};
use crate::tools::{Cancellation, Compiler, Task, Verilator, write_file};

/// The part of the harness that is the same for every design.
const HARNESS: [(&str, &str); 6] = [
    ("line.h", include_str!("../../../tb/verilator/line.h")),
    ("line.cpp", include_str!("../../../tb/verilator/line.cpp")),
    ("link.h", include_str!("../../../tb/verilator/link.h")),
    ("link.cpp", include_str!("../../../tb/verilator/link.cpp")),
    ("skip.h", include_str!("../../../tb/verilator/skip.h")),
    ("skip.cpp", include_str!("../../../tb/verilator/skip.cpp")),
];
pub(crate) const OBJECT: &str = "part.o";
pub(crate) const HEADER: &str = "runtime.h";

/// Verilator and a C++ compiler, both found to run.
pub(crate) struct Toolchain {
    pub verilator: Verilator,
    compiler: Compiler,
    /// Changes whenever either tool does.
    identity: String,
}

impl Toolchain {
    pub(crate) fn find(cancellation: &Cancellation) -> Result<Self, Error> {
        let verilator = Verilator::find(cancellation)?;
        let compiler = Compiler::find(cancellation)?;

        let mut files: Vec<_> = fs::read_dir(&verilator.include)
            .into_iter()
            .flatten()
            .flatten()
            .map(|file| file.path())
            .collect();
        files.sort();
        files.extend([
            verilator.tool.program().to_owned(),
            compiler.tool.program().to_owned(),
        ]);
        let stamp = |file: &PathBuf| {
            fs::metadata(file)
                .ok()
                .map(|found| (found.len(), found.modified().ok()))
        };
        let stamps: Vec<_> = files.iter().map(|file| (file, stamp(file))).collect();
        let identity = format!("{} {} {stamps:?}", verilator.banner, compiler.identity);
        Ok(Self {
            verilator,
            compiler,
            identity,
        })
    }

    /// A key for something built with these tools and flags.
    pub(crate) fn key(&self, kind: &'static str) -> Key {
        let tools = Key::new(kind)
            .with(&self.identity)
            .with_all(flags(false))
            .with_all(flags(true));
        tools.with_all(HARNESS.map(|(_, text)| text))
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
        let call = self
            .compiler
            .tool
            .clone()
            .arg("-I")
            .arg(include)
            .arg("-I")
            .arg(include.join("vltstd"));
        let call = call
            .args(flags(timing))
            .args(self.compiler.coroutine_flag.filter(|_| timing))
            .args(args);
        // Its own scratch files go where a killed build's are cleared away.
        let finished = call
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
        part: Part,
        cache: &Cache,
        cancellation: &Cancellation,
    ) -> Result<Entry, Error> {
        let (source, optimisation) = match part {
            // Next to no time is spent in it, and optimising it would be most of the first run.
            Part::Core => (
                "#include \"verilated.cpp\"\n#include \"verilated_threads.cpp\"\n",
                "-O0",
            ),
            Part::Timing => ("#include \"verilated_timing.cpp\"\n", "-O2"),
            Part::Dump => ("#include \"verilated_vcd_c.cpp\"\n", "-O1"),
            Part::Harness => (
                "#include \"line.cpp\"\n#include \"link.cpp\"\n#include \"skip.cpp\"\n",
                "-O2",
            ),
        };
        cache.get(
            &self.key("runtime").with_all([source, optimisation]),
            cancellation,
            |folder| {
                write_harness(folder)?;
                write_file(&folder.join("part.cpp"), source)?;
                let args = [optimisation, "-c", "part.cpp", "-o", OBJECT];
                self.compile(
                    folder,
                    part == Part::Timing,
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
            // Clang notes where the header was, and this folder is about to be renamed.
            let (original, precompiled) =
                (self.verilator.include.join(name), format!("{HEADER}.gch"));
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

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Part {
    Core,
    Timing,
    Dump,
    Harness,
}

pub(crate) fn write_harness(folder: &Path) -> Result<(), Error> {
    HARNESS
        .iter()
        .try_for_each(|(name, text)| write_file(&folder.join(name), text))
}

/// Delays need coroutines, which are slow to optimise and gain little by it. Without them the older standard compiles faster.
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
