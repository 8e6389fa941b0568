//! Times `lcdsim run`, with every check and report, beside the other ways to simulate the same
//! driver. `make bench` installs those other tools.
//!
//! Each entry of `GROUPS` prints some rows of one Markdown table. To run only some groups, name
//! them after `--`: `cargo bench --bench speed -- icarus ghdl`.

#[path = "../cost/mod.rs"]
mod cost;

use std::cell::Cell;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use cost::{Cost, Result, measure, side_by_side};
use tempfile::TempDir;

/// A function that measures and prints a group of rows.
type Group = fn(&WorkDir) -> Result<()>;

const GROUPS: [(&str, Group); 8] = [
    ("verilator", verilator),
    ("cocotb", cocotb),
    ("builds", builds),
    ("icarus", icarus),
    ("ghdl", ghdl),
    ("netlist", netlist),
    ("growth", growth),
    ("grading", grading),
];
/// The flags that Verilator's manual advises for speed, and `-j 2` to build on both cores.
const VERILATOR: &str = "verilator -O3 --x-assign fast --x-initial fast --build -j 2 \
    -MAKEFLAGS OPT_FAST=-O2 --timescale 1ns/1ns";
/// Makes the driver send a byte every 2 ms instead of every 60 µs.
const SLOW_GAP: &str = "GAP_US=2000";
/// The power-on wait, in cycles, as both drivers spell it.
const POWER_ON_WAIT: &str = "2_000_000";

fn main() -> Result<()> {
    let wanted: Vec<String> = env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    let dir = WorkDir::new()?;
    println!("| Work | lcdsim | Beside | Its time | lcdsim is faster by |\n|---|---|---|---|---|");
    for (name, group) in GROUPS {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            group(&dir)?;
        }
    }
    Ok(())
}

fn print_row(work: &str, ours: Cost, beside: &str, theirs: Cost) {
    let ratio = theirs.seconds / ours.seconds;
    println!(
        "| {work} | {:.2} s | {beside} | {:.2} s | {ratio:.2} |",
        ours.seconds, theirs.seconds
    );
}

/// Compares lcdsim with Verilator alone, clocked from C++ and from HDL. Builds are not timed.
fn verilator(dir: &WorkDir) -> Result<()> {
    dir.shell(&format!(
        "{VERILATOR} --cc --exe refresh.v clock_loop.cpp --Mdir loop"
    ))?;
    dir.shell(&format!(
        "{VERILATOR} --cc --exe refresh.v clock_loop.cpp --Mdir slow -G{SLOW_GAP}"
    ))?;
    dir.shell(&format!(
        "{VERILATOR} --binary clock_tb.v refresh.v --Mdir hdl"
    ))?;
    let slow = format!("run refresh.v --for 12s --param {SLOW_GAP}");
    dir.lcdsim("run refresh.v --for 100ms")?;
    dir.lcdsim(&slow)?;
    let [ours, no_skip, bare, hdl] = side_by_side([
        &mut || dir.lcdsim("run refresh.v --for 2s"),
        &mut || dir.lcdsim("run refresh.v --for 2s --no-skip"),
        &mut || dir.shell("loop/Vrefresh 2000"),
        &mut || dir.shell("hdl/Vclock_tb +ms=2000"),
    ])?;
    print_row("2 s", ours, "Verilator, bare C++ clock loop", bare);
    print_row("2 s, `--no-skip`", no_skip, "the same", bare);
    print_row("2 s", ours, "`verilator --binary`, clock in HDL", hdl);
    print_row("2 s, `--no-skip`", no_skip, "the same", hdl);
    let mut run_ours = || dir.lcdsim(&slow);
    let mut run_bare = || dir.shell("slow/Vrefresh 12000");
    let [ours, bare] = side_by_side([&mut run_ours, &mut run_bare])?;
    print_row(
        "12 s, a byte every 2 ms",
        ours,
        "Verilator, bare C++ clock loop",
        bare,
    );
    Ok(())
}

/// Compares lcdsim with a cocotb test that only drives the clock, on Icarus.
fn cocotb(dir: &WorkDir) -> Result<()> {
    let packages = Path::new(env!("CARGO_MANIFEST_DIR")).join("target/tools/cocotb");
    let packages = packages.display();
    dir.shell("echo +timescale+1ns/1ps > scale.f && iverilog -c scale.f -o cocotb.vvp refresh.v")?;
    // cocotb exits with 0 whatever happens, so the command checks its results.xml.
    let run = format!(
        "export PYTHONPATH='{packages}':. MODULE=clock_cocotb TOPLEVEL=refresh; \
         export LIBPYTHON_LOC=$(python3 -m cocotb.config --libpython) \
         PYTHONHOME=$(python3 -c 'import sys; print(sys.base_prefix)'); \
         vvp -M '{packages}/cocotb/libs' -m libcocotbvpi_icarus cocotb.vvp +ms=60 && \
         grep -q testcase results.xml && ! grep -q failure results.xml"
    );
    dir.lcdsim("run refresh.v --for 100ms")?;
    // cocotb runs only once, since it takes minutes.
    let theirs = dir.shell(&run)?;
    let [ours] = side_by_side([&mut || dir.lcdsim("run refresh.v --for 60ms")])?;
    print_row("60 ms", ours, "cocotb on Icarus", theirs);
    Ok(())
}

/// Times a run with its build: on an empty cache, after an edit, and with nothing changed.
fn builds(dir: &WorkDir) -> Result<()> {
    let clean = format!(
        "rm -rf clean && {VERILATOR} --cc --exe refresh.v clock_loop.cpp --Mdir clean && \
         clean/Vrefresh 100"
    );
    let run = "run edited.v --for 100ms";
    let [empty_cache, edited, unchanged, theirs] = side_by_side([
        &mut || {
            dir.shell("rm -rf cache && cp refresh.v edited.v")?;
            dir.lcdsim(run)
        },
        &mut || {
            dir.write_edited_driver("edited.v")?;
            dir.lcdsim(run)
        },
        &mut || dir.lcdsim(run),
        &mut || dir.shell(&clean),
    ])?;
    print_row(
        "100 ms, empty cache",
        empty_cache,
        "a clean `verilator --build` and run",
        theirs,
    );
    print_row("100 ms, after editing a line", edited, "the same", theirs);
    print_row("100 ms, no edit", unchanged, "the same", theirs);
    Ok(())
}

/// Compares lcdsim under Icarus with Icarus running only a clock.
fn icarus(dir: &WorkDir) -> Result<()> {
    let [ours, bare] = side_by_side([
        &mut || dir.lcdsim("run refresh.v --sim icarus --for 100ms"),
        &mut || dir.shell("iverilog -o bare.vvp clock_tb.v refresh.v && vvp bare.vvp +ms=100"),
    ])?;
    print_row(
        "100 ms under Icarus",
        ours,
        "Icarus with only a clock",
        bare,
    );
    Ok(())
}

/// Compares lcdsim under GHDL with GHDL running only a clock.
fn ghdl(dir: &WorkDir) -> Result<()> {
    let clock_only = "ghdl -a --std=08 refresh.vhd clock_tb.vhd && \
                      ghdl --elab-run --std=08 clock_tb --stop-time=300ms";
    let mut run_ours = || dir.lcdsim("run refresh.vhd --sim ghdl --for 300ms");
    let mut run_bare = || dir.shell(clock_only);
    let [ours, bare] = side_by_side([&mut run_ours, &mut run_bare])?;
    print_row(
        "300 ms of VHDL, `--sim ghdl`",
        ours,
        "GHDL with only a clock",
        bare,
    );
    Ok(())
}

/// Compares lcdsim on the VHDL driver, with no flag and just after an edit, with GHDL running only a
/// clock.
fn netlist(dir: &WorkDir) -> Result<()> {
    dir.lcdsim("run refresh.v --for 100ms")?;
    dir.shell("ghdl -a --std=08 refresh.vhd clock_tb.vhd")?;
    for seconds in [2, 20] {
        let [ours] = side_by_side([&mut || {
            dir.write_edited_driver("edited.vhd")?;
            dir.lcdsim(&format!("run edited.vhd --for {seconds}s"))
        }])?;
        // GHDL runs only once, since it takes minutes.
        let bare = dir.shell(&format!(
            "ghdl --elab-run --std=08 clock_tb --stop-time={seconds}sec"
        ))?;
        let work = format!("{seconds} s of VHDL after an edit, in {}", ours.memory());
        print_row(&work, ours, "GHDL with only a clock", bare);
    }
    Ok(())
}

/// Shows how time and memory grow with the simulated time.
fn growth(dir: &WorkDir) -> Result<()> {
    let run = |duration| dir.lcdsim(&format!("run refresh.v --for {duration}"));
    run("100ms")?;
    let [short, long, longer, unbounded] = side_by_side([
        &mut || run("2s"),
        &mut || run("20s"),
        &mut || run("200s"),
        &mut || dir.lcdsim("run refresh.v"),
    ])?;
    print_row(
        &format!("No `--for`, which is 70 s, in {}", unbounded.memory()),
        unbounded,
        "2 s",
        short,
    );
    print_row(
        &format!("2 s, in {}", short.memory()),
        short,
        &format!("20 s, in {}", long.memory()),
        long,
    );
    print_row(
        &format!("20 s, in {}", long.memory()),
        long,
        &format!("200 s, in {}", longer.memory()),
        longer,
    );
    Ok(())
}

/// Times the grading of a class. Every submission is a different design, so each is compiled.
fn grading(dir: &WorkDir) -> Result<()> {
    fs::write(
        dir.folder.path().join("lcdsim.toml"),
        "format = 1\n[[case]]\nname = \"pass\"\nrun = \".\"\nfor = \"100ms\"\n",
    )?;
    dir.lcdsim("run refresh.v --for 100ms")?;
    print_row(
        "Grading 10 submissions",
        grade_class(dir, 10)?,
        "100 submissions",
        grade_class(dir, 100)?,
    );
    Ok(())
}

/// Writes `count` submissions, and measures `lcdsim test` on them.
fn grade_class(dir: &WorkDir, count: usize) -> Result<Cost> {
    for student in 0..count {
        dir.write_edited_driver(&format!("class{count}/{student}/refresh.v"))?;
    }
    dir.lcdsim(&format!("test --submissions class{count}"))
}

/// A temporary folder with a copy of the files in `benches/speed` and a build cache of its own.
struct WorkDir {
    folder: TempDir,
    /// How many edited drivers have been written so far.
    edit_count: Cell<u32>,
}

impl WorkDir {
    fn new() -> Result<Self> {
        let folder = TempDir::new()?;
        for file in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/speed"))? {
            let file = file?;
            fs::copy(file.path(), folder.path().join(file.file_name()))?;
        }
        Ok(Self {
            folder,
            edit_count: Cell::new(0),
        })
    }

    /// Measures a shell command line.
    fn shell(&self, line: &str) -> Result<Cost> {
        measure(
            Command::new("sh")
                .args(["-c", line])
                .current_dir(self.folder.path()),
        )
    }

    /// Measures `lcdsim` with `arguments`, which are split at spaces.
    fn lcdsim(&self, arguments: &str) -> Result<Cost> {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lcdsim"));
        command
            .args(arguments.split(' '))
            .current_dir(self.folder.path())
            .env("LCDSIM_CACHE", self.folder.path().join("cache"));
        measure(&mut command)
    }

    /// Writes the driver to `name` with a power-on wait that no earlier copy had, so that the
    /// build cache misses.
    fn write_edited_driver(&self, name: &str) -> Result<()> {
        let extra_cycles = self.edit_count.get() + 1;
        self.edit_count.set(extra_cycles);
        let driver = if name.ends_with(".vhd") {
            include_str!("refresh.vhd")
        } else {
            include_str!("refresh.v")
        };
        let source = driver.replace(POWER_ON_WAIT, &(2_000_000 + extra_cycles).to_string());
        let path = self.folder.path().join(name);
        fs::create_dir_all(path.parent().ok_or("no folder")?)?;
        fs::write(path, source)?;
        Ok(())
    }
}
