//! What each simulator dumps for the design in `designs/`. The extension of `name` chooses the
//! format.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use crate::common::{TestDir, repo};

pub fn design(name: &str) -> PathBuf {
    repo("tests/trace/designs").join(name)
}

#[track_caller]
fn run(test_dir: &TestDir, command: &mut Command) {
    let output = command
        .current_dir(test_dir.path(""))
        .output()
        .unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(
        output.status.success(),
        "{command:?}\n{}",
        String::from_utf8_lossy(&output.stderr)
    );
}

fn format_of(name: &str) -> &str {
    name.rsplit('.').next().unwrap()
}

fn vvp(test_dir: &TestDir, name: &str) -> Command {
    run(
        test_dir,
        Command::new("iverilog")
            .args(["-o", "tb"])
            .args(["hasty_tb.v", "hasty.v"].map(design)),
    );
    let mut command = Command::new("vvp");
    command.current_dir(test_dir.path("")).args([
        "tb",
        &format!("-{}", format_of(name)),
        &format!("+dump={name}"),
    ]);
    command
}

pub fn icarus(name: &str, arguments: &[&str]) -> Vec<u8> {
    let test_dir = TestDir::new();
    run(&test_dir, vvp(&test_dir, name).args(arguments));
    std::fs::read(test_dir.path(name)).unwrap()
}

/// Leaves on `test_dir` what a simulation leaves that is killed before it closes its dump.
pub fn icarus_killed(test_dir: &TestDir, name: &str) {
    let mut child = vvp(test_dir, name)
        .arg("+stop")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let has_stopped = BufReader::new(child.stdout.as_mut().unwrap())
        .lines()
        .any(|line| line.unwrap() == "stopping");
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(has_stopped);
}

pub fn ghdl(name: &str) -> Vec<u8> {
    let test_dir = TestDir::new();
    let flag = if format_of(name) == "ghw" {
        "wave"
    } else {
        format_of(name)
    };
    run(
        &test_dir,
        Command::new("ghdl")
            .args(["-a", "--std=08"])
            .args(["hasty.vhd", "hasty_tb.vhd"].map(design)),
    );
    run(
        &test_dir,
        Command::new("ghdl").args([
            "--elab-run",
            "--std=08",
            "hasty_tb",
            &format!("--{flag}={name}"),
        ]),
    );
    std::fs::read(test_dir.path(name)).unwrap()
}

pub fn verilator(name: &str) -> Vec<u8> {
    let test_dir = TestDir::new();
    // Verilator's makefiles refuse a path with a space, which the checkout's may have.
    let sources = ["hasty_tb.v", "hasty.v"];
    for source in sources {
        test_dir.write(source, std::fs::read(design(source)).unwrap());
    }
    let flag = if format_of(name) == "fst" {
        "--trace-fst"
    } else {
        "--trace"
    };
    let unoptimised = ["-MAKEFLAGS", "OPT_FAST=-O0 OPT_GLOBAL=-O0"];
    run(
        &test_dir,
        Command::new("verilator")
            .args(["--binary", flag, "-o", "tb"])
            .args(unoptimised)
            .args(sources),
    );
    run(
        &test_dir,
        Command::new(test_dir.path("obj_dir/tb")).arg(format!("+dump={name}")),
    );
    std::fs::read(test_dir.path(name)).unwrap()
}
