//! A command that a signal stops exits with 2, and leaves no pass of its own or of an earlier run.

use std::fs::{self, File};
use std::io::Write;
use std::process::{Child, Command, Stdio};

use crate::common::TestDir;
use crate::{good, test_dir_with};

const SCRIPT: &str = "init\ntext \"Hi\"\n";

/// Starts a command that reads the file `pipe`, and returns once it has opened that.
fn start_until_it_reads(test_dir: &TestDir, arguments: &[&str]) -> (Child, File) {
    let pipe = test_dir.path("pipe");
    fs::remove_file(&pipe).unwrap();
    assert!(
        Command::new("mkfifo")
            .arg(&pipe)
            .status()
            .unwrap()
            .success()
    );
    let mut command = test_dir.command();
    command
        .args(arguments)
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    let child = command.spawn().unwrap();
    (child, File::create(pipe).unwrap())
}

fn send(signal: &str, child: &Child) {
    let kill = format!("kill -s {signal} {}", child.id());
    assert!(
        Command::new("sh")
            .args(["-c", &kill])
            .status()
            .unwrap()
            .success()
    );
}

#[track_caller]
fn assert_interrupted(mut child: Child, test_dir: &TestDir) {
    assert_eq!(child.wait().unwrap().code(), Some(2));
    let report = test_dir.read("lcdsim-out/report.json");
    assert!(
        report.contains("\"verdict\": \"error\",\n  \"error\": \"the run was interrupted"),
        "{report}"
    );
    assert!(test_dir.read("lcdsim-out/junit.xml").contains("<error"));
}

#[test]
fn a_command_with_no_simulator_ends_at_once() {
    let reference = ["reference", "pipe"];
    let check = ["check", "waves.vcd", "--against", "pipe"];
    for (signal, arguments) in [
        ("INT", &reference[..]),
        ("TERM", &check),
        ("HUP", &reference),
    ] {
        let test_dir = TestDir::new();
        test_dir.write("pipe", SCRIPT).run(&reference).exits(0);
        test_dir.write("waves.vcd", test_dir.read("lcdsim-out/waves.vcd"));
        let (child, _open) = start_until_it_reads(&test_dir, arguments);
        send(signal, &child);
        assert_interrupted(child, &test_dir);
    }
}

#[test]
fn a_run_gives_no_verdict() {
    let test_dir = TestDir::new();
    test_dir.write("lcd.v", good("Hi")).write("pipe", "");
    let arguments = ["run", "lcd.v", "--sim=icarus", "--against=pipe"];
    let (child, mut pipe) = start_until_it_reads(&test_dir, &arguments);
    send("HUP", &child);
    pipe.write_all(SCRIPT.as_bytes()).unwrap();
    drop(pipe);
    assert_interrupted(child, &test_dir);
}

/// A folder that has been graded once, with a suite that reads `pipe` for each submission.
fn graded() -> (TestDir, [&'static str; 3]) {
    let test_dir = test_dir_with("[[case]]\nname = 'lab'\nreference = '.'\nagainst = 'pipe'\n");
    for name in ["in/ana", "in/bea", "pipe"] {
        test_dir.write(name, SCRIPT);
    }
    let arguments = ["test", "--submissions=in", "--jobs=1"];
    test_dir.run(&arguments).exits(0);
    (test_dir, arguments)
}

#[test]
fn grading_ends_with_an_error_and_keeps_the_last_whole_results() {
    let (test_dir, arguments) = graded();
    let sheet = test_dir.read("lcdsim-out/results.csv");
    let (child, _open) = start_until_it_reads(&test_dir, &arguments);
    send("INT", &child);
    assert_interrupted(child, &test_dir);
    assert!(!test_dir.read("lcdsim-out/results.csv").contains("pass"));
    assert_eq!(test_dir.read("lcdsim-out/earlier-results.csv"), sheet);
}

#[test]
fn grading_that_is_killed_leaves_no_earlier_pass_under_its_usual_name() {
    let (test_dir, arguments) = graded();
    let (mut child, _open) = start_until_it_reads(&test_dir, &arguments);
    child.kill().unwrap();
    child.wait().unwrap();
    for name in [
        "results.csv",
        "report.json",
        "junit.xml",
        "cases/bea-lab/report.json",
    ] {
        assert!(!test_dir.path("lcdsim-out").join(name).exists(), "{name}");
    }
    assert!(
        test_dir
            .read("lcdsim-out/earlier-results.csv")
            .contains("pass")
    );
}
