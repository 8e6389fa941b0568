//! Finds Verilator and the C++ compiler, and builds what every design shares: Verilator's runtime and a precompiled header.

use std::fs;
use std::path::{Path, PathBuf};

use crate::sim::Error;
use crate::sim::cache::{Cache, Entry, Key};
use crate::sim::limits::Limits;
use crate::sim::process::Tool;
use crate::sim::write_file;

/// The part of the harness that is the same for every design.
const HARNESS: [(&str, &str); 6] = [
    ("line.h", include_str!("../../../tb/verilator/line.h")),
    ("line.cpp", include_str!("../../../tb/verilator/line.cpp")),
    ("link.h", include_str!("../../../tb/verilator/link.h")),
    ("link.cpp", include_str!("../../../tb/verilator/link.cpp")),
    ("skip.h", include_str!("../../../tb/verilator/skip.h")),
    ("skip.cpp", include_str!("../../../tb/verilator/skip.cpp")),
];
pub(super) const OBJECT: &str = "part.o";
pub(super) const HEADER: &str = "runtime.h";

/// Verilator, from `$VERILATOR_ROOT` or else the PATH.
pub(crate) fn tool() -> Result<Tool, Error> {
    let script = match std::env::var_os("VERILATOR_ROOT").filter(|root| !root.is_empty()) {
        Some(root) => {
            let root = std::path::absolute(&root).unwrap_or_else(|_| root.into());
            let script = root.join("bin/verilator");
            if !root.join("include/verilated.h").is_file() {
                return Err(Error::new(
                    format!("VERILATOR_ROOT is {}, where there is no Verilator", root.display()),
                    "unset VERILATOR_ROOT, or set it to the folder that holds include/verilated.h",
                ));
            }
            let script = if script.is_file() { script } else { Tool::find("verilator")?.program().to_owned() };
            return Ok(without_perl(&script).env("VERILATOR_ROOT", root));
        }
        None => Tool::find("verilator")?,
    };
    Ok(without_perl(script.program()))
}

/// The script only starts the real program, and takes longer over that than the program takes over a small design.
fn without_perl(script: &Path) -> Tool {
    let program = script.with_file_name("verilator_bin");
    Tool::at(if program.is_file() { &program } else { script })
}

/// Verilator and a C++ compiler, both found to run.
pub(crate) struct Toolchain {
    pub verilator: Tool,
    compiler: Tool,
    include: PathBuf,
    /// Such as 5006. A build from a package index may not know its own.
    pub release: Option<u32>,
    /// Changes whenever either tool does.
    identity: String,
}

impl Toolchain {
    pub(crate) fn find(limits: &Limits) -> Result<Self, Error> {
        let verilator = tool()?;
        let version = verilator.clone().arg("--version").first_line(limits)?;
        let release = release_in(&version);
        if release.is_some_and(|release| release < 5_006) {
            return Err(Error::new(
                format!("{version} is too old"),
                "install Verilator 5.006 or later, or Icarus Verilog",
            ));
        }
        let root = verilator.clone().args(["--getenv", "VERILATOR_ROOT"]).first_line(limits)?;
        let include = Path::new(&root).join("include");
        let chosen = std::env::var("CXX").ok().and_then(|words| shlex::split(&words)).unwrap_or_default();
        let compiler = Tool::find(chosen.first().map_or("c++", String::as_str))?.args(chosen.iter().skip(1));
        let compiler_version = compiler.clone().arg("--version").first_line(limits)?;

        let mut files: Vec<_> =
            fs::read_dir(&include).into_iter().flatten().flatten().map(|file| file.path()).collect();
        files.sort();
        files.extend([verilator.program().to_owned(), compiler.program().to_owned()]);
        let stamp = |file: &PathBuf| fs::metadata(file).ok().map(|found| (found.len(), found.modified().ok()));
        let stamps: Vec<_> = files.iter().map(|file| (file, stamp(file))).collect();
        let identity = format!("{version} {compiler_version} {chosen:?} {stamps:?}");
        Ok(Self { verilator, compiler, include, release, identity })
    }

    /// A key for something built with these tools and flags.
    pub(super) fn key(&self, kind: &'static str) -> Key {
        let tools = Key::new(kind).with(&self.identity).with_all(flags(false)).with_all(flags(true));
        tools.with_all(HARNESS.map(|(_, text)| text))
    }

    /// Runs the compiler in `folder`. What it compiles is Verilator's work or ours, so a failure is not the user's.
    pub(super) fn compile<'a>(
        &self,
        folder: &Path,
        timing: bool,
        args: impl IntoIterator<Item = &'a std::ffi::OsStr>,
        limits: &Limits,
    ) -> Result<(), Error> {
        let includes = [self.include.clone(), self.include.join("vltstd")];
        let compiler = includes.iter().fold(self.compiler.clone(), |compiler, folder| compiler.arg("-I").arg(folder));
        // Its own scratch files go where a killed build's are cleared away.
        let finished = compiler.args(flags(timing)).args(args).folder(folder).env("TMPDIR", folder).run(limits)?;
        if finished.status.success() {
            return Ok(());
        }
        Err(Error::new(
            format!("the C++ compiler failed on Verilator's output:\n{}", crate::sim::first_lines(&finished.stderr)),
            "run `lcdsim doctor`, or use --sim icarus",
        ))
    }

    /// One object file of the runtime, in [`OBJECT`].
    pub(super) fn part(&self, part: Part, cache: &Cache, limits: &Limits) -> Result<Entry, Error> {
        let (source, optimisation) = match part {
            // Next to no time is spent in it, and optimising it would be most of the first run.
            Part::Core => ("#include \"verilated.cpp\"\n#include \"verilated_threads.cpp\"\n", "-O0"),
            Part::Timing => ("#include \"verilated_timing.cpp\"\n", "-O2"),
            Part::Dump => ("#include \"verilated_vcd_c.cpp\"\n", "-O1"),
            Part::Harness => ("#include \"line.cpp\"\n#include \"link.cpp\"\n#include \"skip.cpp\"\n", "-O2"),
        };
        cache.get(&self.key("runtime").with_all([source, optimisation]), limits, |folder| {
            write_harness(folder)?;
            write_file(&folder.join("part.cpp"), source)?;
            let args = [optimisation, "-c", "part.cpp", "-o", OBJECT];
            self.compile(folder, part == Part::Timing, args.map(AsRef::as_ref), limits)
        })
    }

    /// Verilator's header in [`HEADER`], with its precompiled form beside it.
    pub(super) fn header(&self, timing: bool, cache: &Cache, limits: &Limits) -> Result<Entry, Error> {
        let name = if timing { "verilated_timing.h" } else { "verilated.h" };
        cache.get(&self.key("header").with(name), limits, |folder| {
            write_file(&folder.join(HEADER), format!("#include \"{name}\"\n"))?;
            // Clang notes where the header was, and this folder is about to be renamed.
            let (original, precompiled) = (self.include.join(name), format!("{HEADER}.gch"));
            let args =
                ["-x".as_ref(), "c++-header".as_ref(), original.as_os_str(), "-o".as_ref(), precompiled.as_ref()];
            self.compile(folder, timing, args, limits)
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Core,
    Timing,
    Dump,
    Harness,
}

pub(super) fn write_harness(folder: &Path) -> Result<(), Error> {
    HARNESS.iter().try_for_each(|(name, text)| write_file(&folder.join(name), text))
}

/// Delays need coroutines, which are slow to optimise and gain little by it. Without them the older standard compiles faster.
fn flags(timing: bool) -> [&'static str; 6] {
    let (standard, optimisation) = if timing { ("-std=gnu++20", "-O1") } else { ("-std=gnu++17", "-O2") };
    [standard, optimisation, "-w", "-pthread", "-DVL_TIME_CONTEXT", "-DVERILATOR=1"]
}

fn release_in(version: &str) -> Option<u32> {
    let (major, minor) = version.split_whitespace().nth(1)?.split_once('.')?;
    Some(u32::from(major.parse::<u16>().ok()?) * 1_000 + u32::from(minor.parse::<u16>().ok()?))
}

#[cfg(test)]
mod tests {
    #[test]
    fn reads_the_release_where_there_is_one() {
        assert_eq!(super::release_in("Verilator 5.006 2023-01-22 rev (Debian 5.006-3)"), Some(5_006));
        assert_eq!(super::release_in("Verilator  rev vUNKNOWN-built20260516"), None);
    }
}
