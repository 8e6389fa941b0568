//! `lcdsim run`, with every check and report, beside the other ways to simulate the same driver. `make bench` installs them.
//!
//! Words after `--` choose among the groups in `GROUPS`.

#[path = "../cost/mod.rs"]
mod cost;

use std::cell::Cell;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use cost::{Cost, Result, measure, side_by_side};
use tempfile::TempDir;

type Group = fn(&Desk) -> Result<()>;

const GROUPS: [(&str, Group); 7] = [
    ("verilator", verilator),
    ("cocotb", cocotb),
    ("builds", builds),
    ("icarus", icarus),
    ("ghdl", ghdl),
    ("growth", growth),
    ("grading", grading),
];
/// Verilator's own advice for speed, and both cores for its build.
const VERILATOR: &str = "verilator -O3 --x-assign fast --x-initial fast --build -j 2 -MAKEFLAGS OPT_FAST=-O2 --timescale 1ns/1ns";
const SLOW_GAP: &str = "GAP_US=2000";
const TIMER: &str = "22'd2_000_000";

fn main() -> Result<()> {
    let wanted: Vec<String> = env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    let desk = Desk::new()?;
    println!("| Work | lcdsim | Beside | Its time | lcdsim is faster by |\n|---|---|---|---|---|");
    let mut groups = GROUPS
        .iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|word| word == name));
    groups.try_for_each(|(_, group)| group(&desk))
}

fn row(work: &str, ours: Cost, beside: &str, theirs: Cost) {
    let ratio = theirs.seconds / ours.seconds;
    println!(
        "| {work} | {:.2} s | {beside} | {:.2} s | {ratio:.2} |",
        ours.seconds, theirs.seconds
    );
}

fn verilator(desk: &Desk) -> Result<()> {
    desk.shell(&format!(
        "{VERILATOR} --cc --exe refresh.v clock_loop.cpp --Mdir loop"
    ))?;
    desk.shell(&format!(
        "{VERILATOR} --cc --exe refresh.v clock_loop.cpp --Mdir slow -G{SLOW_GAP}"
    ))?;
    desk.shell(&format!(
        "{VERILATOR} --binary clock_tb.v refresh.v --Mdir hdl"
    ))?;
    let slow = format!("run refresh.v --for 12s --param {SLOW_GAP}");
    desk.lcdsim("run refresh.v --for 100ms")?;
    desk.lcdsim(&slow)?;
    let [ours, plain, bare, hdl] = side_by_side([
        &mut || desk.lcdsim("run refresh.v --for 2s"),
        &mut || desk.lcdsim("run refresh.v --for 2s --no-skip"),
        &mut || desk.shell("loop/Vrefresh 2000"),
        &mut || desk.shell("hdl/Vclock_tb +ms=2000"),
    ])?;
    row("2 s", ours, "Verilator, bare C++ clock loop", bare);
    row("2 s, `--no-skip`", plain, "the same", bare);
    row("2 s", ours, "`verilator --binary`, clock in HDL", hdl);
    row("2 s, `--no-skip`", plain, "the same", hdl);
    let [ours, bare] = side_by_side([&mut || desk.lcdsim(&slow), &mut || {
        desk.shell("slow/Vrefresh 12000")
    }])?;
    row(
        "12 s, a byte every 2 ms",
        ours,
        "Verilator, bare C++ clock loop",
        bare,
    );
    Ok(())
}

fn cocotb(desk: &Desk) -> Result<()> {
    let packages = Path::new(env!("CARGO_MANIFEST_DIR")).join("target/tools/cocotb");
    let packages = packages.display();
    desk.shell("echo +timescale+1ns/1ps > scale.f && iverilog -c scale.f -o cocotb.vvp refresh.v")?;
    // cocotb exits with 0 whatever happens, so its results are looked at.
    let run = format!(
        "export PYTHONPATH='{packages}':. MODULE=clock_cocotb TOPLEVEL=refresh; \
         export LIBPYTHON_LOC=$(python3 -m cocotb.config --libpython) PYTHONHOME=$(python3 -c 'import sys; print(sys.base_prefix)'); \
         vvp -M '{packages}/cocotb/libs' -m libcocotbvpi_icarus cocotb.vvp +ms=60 && \
         grep -q testcase results.xml && ! grep -q failure results.xml"
    );
    desk.lcdsim("run refresh.v --for 100ms")?;
    // One run, since it takes minutes.
    let theirs = desk.shell(&run)?;
    let [ours] = side_by_side([&mut || desk.lcdsim("run refresh.v --for 60ms")])?;
    row("60 ms", ours, "cocotb on Icarus", theirs);
    Ok(())
}

fn builds(desk: &Desk) -> Result<()> {
    let clean = format!(
        "rm -rf clean && {VERILATOR} --cc --exe refresh.v clock_loop.cpp --Mdir clean && clean/Vrefresh 100"
    );
    let run = "run edited.v --for 100ms";
    let [first, edited, again, theirs] = side_by_side([
        &mut || {
            desk.shell("rm -rf cache && cp refresh.v edited.v")?;
            desk.lcdsim(run)
        },
        &mut || desk.edit("edited.v").and_then(|()| desk.lcdsim(run)),
        &mut || desk.lcdsim(run),
        &mut || desk.shell(&clean),
    ])?;
    row(
        "100 ms, empty cache",
        first,
        "a clean `verilator --build` and run",
        theirs,
    );
    row("100 ms, after editing a line", edited, "the same", theirs);
    row("100 ms, no edit", again, "the same", theirs);
    Ok(())
}

fn icarus(desk: &Desk) -> Result<()> {
    let [ours, bare] = side_by_side([
        &mut || desk.lcdsim("run refresh.v --sim icarus --for 100ms"),
        &mut || desk.shell("iverilog -o bare.vvp clock_tb.v refresh.v && vvp bare.vvp +ms=100"),
    ])?;
    row(
        "100 ms under Icarus",
        ours,
        "Icarus with only a clock",
        bare,
    );
    Ok(())
}

fn ghdl(desk: &Desk) -> Result<()> {
    let [ours, bare] = side_by_side([
        &mut || desk.lcdsim("run refresh.vhd --for 300ms"),
        &mut || {
            desk.shell("ghdl -a --std=08 refresh.vhd clock_tb.vhd && ghdl --elab-run --std=08 clock_tb --stop-time=300ms")
        },
    ])?;
    row("300 ms of VHDL", ours, "GHDL with only a clock", bare);
    Ok(())
}

fn growth(desk: &Desk) -> Result<()> {
    let run = |span| desk.lcdsim(&format!("run refresh.v --for {span}"));
    run("100ms")?;
    let [short, long, longer] =
        side_by_side([&mut || run("2s"), &mut || run("20s"), &mut || run("200s")])?;
    row(
        &format!("2 s, in {}", short.memory()),
        short,
        &format!("20 s, in {}", long.memory()),
        long,
    );
    row(
        &format!("20 s, in {}", long.memory()),
        long,
        &format!("200 s, in {}", longer.memory()),
        longer,
    );
    Ok(())
}

/// Every submission is another design, so each is compiled.
fn grading(desk: &Desk) -> Result<()> {
    fs::write(
        desk.0.path().join("lcdsim.toml"),
        "format = 1\n[[case]]\nname = \"pass\"\nrun = \".\"\nfor = \"100ms\"\n",
    )?;
    desk.lcdsim("run refresh.v --for 100ms")?;
    let grade = |count: usize| {
        for student in 0..count {
            desk.edit(&format!("class{count}/{student}/refresh.v"))?;
        }
        desk.lcdsim(&format!("test --submissions class{count}"))
    };
    row(
        "Grading 10 submissions",
        grade(10)?,
        "100 submissions",
        grade(100)?,
    );
    Ok(())
}

/// A scratch folder with this one's files and a cache of its own, and the number of edits made so far.
struct Desk(TempDir, Cell<u32>);

impl Desk {
    fn new() -> Result<Self> {
        let folder = TempDir::new()?;
        for file in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/speed"))? {
            let file = file?;
            fs::copy(file.path(), folder.path().join(file.file_name()))?;
        }
        Ok(Self(folder, Cell::new(0)))
    }

    fn shell(&self, line: &str) -> Result<Cost> {
        measure(
            Command::new("sh")
                .args(["-c", line])
                .current_dir(self.0.path()),
        )
    }

    fn lcdsim(&self, arguments: &str) -> Result<Cost> {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lcdsim"));
        command
            .args(arguments.split(' '))
            .current_dir(self.0.path())
            .env("LCDSIM_CACHE", self.0.path().join("cache"));
        measure(&mut command)
    }

    /// Writes the driver with a power-on wait that it has not had before.
    fn edit(&self, name: &str) -> Result<()> {
        self.1.set(self.1.get() + 1);
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().ok_or("no folder")?)?;
        Ok(fs::write(
            path,
            include_str!("refresh.v").replace(TIMER, &format!("{TIMER} + 22'd{}", self.1.get())),
        )?)
    }
}
