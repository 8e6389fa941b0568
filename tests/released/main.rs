//! What worked with the released commit, 49717eb, must still work.
//!
//! | Here | What it is |
//! |---|---|
//! | `files/` | Inputs that use every key and statement of that commit's formats |
//! | `reports/` | The `report.json` that it wrote for each command below, run in `files/` |
//! | `flags.txt` | Each command of its `--help`, with the flags and their listed values |
//! | `hdl.txt` | Each file that its `export-hdl` wrote, with the module's or entity's header |
//! | `api.txt` | Its library's public API, which `scripts/check_api.py` checks |
//!
//! These files record a release. When a test fails, change the code and not them.

#[path = "../common/mod.rs"]
mod common;

use std::fs;

use common::{TestDir, repo};
use serde_json::Value;

/// The members of a report, or of one of a suite's cases, whose values must stay.
const RESULTS: [&str; 11] = [
    "schema",
    "name",
    "verdict",
    "profile",
    "transfers",
    "screen",
    "meant_screen",
    "display_on",
    "ac",
    "ddram",
    "cgram",
];
/// The same for a finding. Its wording may improve.
const FINDING_RESULTS: [&str; 9] = [
    "rule",
    "severity",
    "count",
    "first_ns",
    "transfer",
    "measured_ns",
    "required_ns",
    "place",
    "effect",
];

fn stored(name: &str) -> String {
    fs::read_to_string(repo("tests/released").join(name)).unwrap()
}

/// A folder with the stored inputs, and with today's exported HDL in `hdl/`.
fn test_dir_with_files() -> TestDir {
    let test_dir = TestDir::new();
    for folder in ["", "include/"] {
        for entry in fs::read_dir(repo("tests/released/files").join(folder)).unwrap() {
            let path = entry.unwrap().path();
            if path.is_file() {
                let name = path.file_name().unwrap().display();
                test_dir.write(&format!("{folder}{name}"), fs::read(&path).unwrap());
            }
        }
    }
    test_dir.run(&["export-hdl", "hdl"]).exits(0);
    test_dir
}

#[track_caller]
fn assert_reports_as_released(name: &str, command: &str, status: i32) {
    let arguments: Vec<&str> = command.split(' ').collect();
    let ran = test_dir_with_files().run(&arguments).exits(status);
    let released = serde_json::from_str(&stored(&format!("reports/{name}.json"))).unwrap();
    assert_same_members(&released, &ran.report, "report");
    assert_same_results(&released, &ran.report, "report");
}

/// Each member of `released` must be in `today` with the same type, at any depth.
fn assert_same_members(released: &Value, today: &Value, path: &str) {
    match (released, today) {
        (Value::Object(released), Value::Object(today)) => {
            for (name, value) in released {
                let path = format!("{path}.{name}");
                assert!(today.contains_key(name), "{path} is gone");
                assert_same_members(value, &today[name], &path);
            }
        }
        (Value::Array(released), Value::Array(today)) => {
            assert!(released.is_empty() || !today.is_empty(), "{path} is empty");
            for (index, (released, today)) in released.iter().zip(today).enumerate() {
                assert_same_members(released, today, &format!("{path}[{index}]"));
            }
        }
        (Value::Number(released), Value::Number(today)) => {
            assert_eq!(
                released.is_f64(),
                today.is_f64(),
                "{path} was {released}, and is {today}"
            );
        }
        // Null has no type to keep: it stands for a value that this run did not have.
        (Value::Null, _)
        | (Value::Bool(_), Value::Bool(_))
        | (Value::String(_), Value::String(_)) => {}
        _ => panic!("{path} was {released}, and is {today}"),
    }
}

fn assert_same_results(released: &Value, today: &Value, path: &str) {
    for name in RESULTS {
        assert_eq!(released[name], today[name], "{path}.{name}");
    }
    for (released, today) in pairs(released, today, "findings", path) {
        for name in FINDING_RESULTS {
            assert_eq!(released[name], today[name], "{path}: {name} of {released}");
        }
    }
    for (released, today) in pairs(released, today, "cases", path) {
        assert_same_results(released, today, &format!("case {}", released["name"]));
    }
}

/// The entries of the list `name` in both reports, side by side. It must be as long in both.
fn pairs<'a>(
    released: &'a Value,
    today: &'a Value,
    name: &str,
    path: &str,
) -> Vec<(&'a Value, &'a Value)> {
    let Some(released) = released[name].as_array() else {
        return Vec::new();
    };
    let today = today[name].as_array().unwrap();
    assert_eq!(released.len(), today.len(), "{path}.{name}: {today:#?}");
    released.iter().zip(today).collect()
}

#[test]
fn a_suite_gives_the_same_results() {
    assert_reports_as_released("suite", "test lcdsim.toml --jobs 1", 0);
}

#[test]
fn a_profile_gives_the_same_results() {
    assert_reports_as_released("profile", "check waves.vcd --profile profile.toml", 1);
}

#[test]
fn a_script_gives_the_same_results() {
    assert_reports_as_released("script", "reference script.lcd --rom a02", 0);
}

#[test]
fn a_stimulus_file_gives_the_same_results() {
    let command = "run top.v hdl/lcd_driver.v -I include --sim icarus --clock 100kHz \
                   --stimulus stimulus.txt --for 80ms";
    assert_reports_as_released("stimulus", command, 0);
}

/// `waves.vcd` is what that commit wrote for `lcdsim reference short.lcd`.
#[test]
fn a_waveform_gives_the_same_results() {
    assert_reports_as_released("waves", "check waves.vcd", 0);
}

/// `failure.lcd` has each `#!` directive that a saved failure could have.
#[test]
fn a_saved_conform_failure_gives_the_same_results() {
    let command = "conform hdl/lcdsim_hd44780.v --sim icarus --replay failure.lcd";
    assert_reports_as_released("replay", command, 0);
}

/// The flags that `help` lists, with `=` after each that takes a value, and the values it lists.
fn flags_in(help: &str) -> Vec<String> {
    let mut flags = Vec::new();
    for line in help.lines() {
        // A flag's line is indented by 2 or 6, and two spaces come before its description.
        if !line.starts_with("  -") && !line.starts_with("      --") {
            continue;
        }
        let usage = line.trim_start().split("  ").next().unwrap();
        let suffix = if usage.contains('<') { "=" } else { "" };
        for word in usage.split([' ', ',']) {
            if word.starts_with('-') {
                flags.push(format!("{word}{suffix}"));
            }
        }
    }
    let one_line = help.split_whitespace().collect::<Vec<_>>().join(" ");
    for rest in one_line.split("[possible values: ").skip(1) {
        let (values, _) = rest.split_once(']').unwrap();
        flags.extend(values.split(", ").map(String::from));
    }
    flags
}

#[test]
fn every_command_and_flag_is_still_there() {
    let test_dir = TestDir::new();
    for line in stored("flags.txt").lines() {
        let (command, released) = line.split_once(": ").unwrap();
        let mut arguments: Vec<&str> = command.split(' ').skip(1).collect();
        arguments.push("--help");
        let today = flags_in(&test_dir.run(&arguments).exits(0).stdout);
        for flag in released.split(' ') {
            assert!(
                today.iter().any(|listed| listed == flag),
                "`{command}` has lost {flag}"
            );
        }
    }
}

/// The header of the module or entity in `source`, without comments, spacing or separators.
fn header_lines(source: &str) -> Vec<String> {
    let mut lines = Vec::new();
    for line in source.lines() {
        let code = line.split("//").next().unwrap().split("--").next().unwrap();
        if lines.is_empty() && !code.starts_with("module ") && !code.starts_with("entity ") {
            continue;
        }
        let words = code.split_whitespace().collect::<Vec<_>>().join(" ");
        lines.push(words.trim_end_matches([',', ';']).to_owned());
        let is_last = code.starts_with("end") || (!code.starts_with(' ') && words.ends_with(';'));
        if is_last {
            break;
        }
    }
    lines
}

/// The order counts too, since a design may connect ports and parameters by position.
#[test]
fn export_hdl_writes_the_same_files_modules_ports_and_parameters() {
    let test_dir = test_dir_with_files();
    for section in stored("hdl.txt").split("\n\n") {
        let mut released = section.lines();
        let file = released.next().unwrap();
        let mut today = header_lines(&test_dir.read(&format!("hdl/{file}"))).into_iter();
        for line in released {
            let line = line.trim();
            assert!(
                today.any(|declared| declared == line),
                "{file} has lost, changed or moved `{line}`"
            );
        }
    }
}
