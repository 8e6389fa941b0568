//! Tests the messages of `make demo` on a machine that cannot build lcdsim.

#![cfg(unix)]

mod common;

use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Command;

use common::{RunOutput, TestDir, repo};

/// Runs the first step of `make demo`, the check of the Rust version. `PATH` holds only `dirname`,
/// `sed` and a fake program for each of `tools`, given as its name and the line that it prints.
fn check_rust(tools: &[(&str, &str)]) -> RunOutput {
    let test_dir = TestDir::new();
    test_dir.write("bin/keep", "");
    for name in ["dirname", "sed"] {
        symlink(which::which(name).unwrap(), test_dir.path("bin").join(name)).unwrap();
    }
    for (name, output) in tools {
        let path = format!("bin/{name}");
        test_dir.write(&path, format!("#!/bin/sh\necho '{output}'\n"));
        std::fs::set_permissions(test_dir.path(&path), std::fs::Permissions::from_mode(0o755))
            .unwrap();
    }
    let mut command = Command::new(which::which("bash").unwrap());
    command.arg(repo("scripts/setup.sh")).arg("rust");
    test_dir.finish(
        command
            .env_clear()
            .env("PATH", test_dir.path("bin"))
            .env("HOME", test_dir.path("")),
    )
}

#[test]
fn with_no_cargo_it_says_where_to_get_rust() {
    let stderr = check_rust(&[]).exits(2).stderr;
    assert!(
        stderr.contains("cargo is missing") && stderr.contains("https://rustup.rs"),
        "{stderr}"
    );
}

#[test]
fn with_an_old_rust_it_says_how_to_get_a_new_one() {
    let old = ("cargo", "cargo 1.75.0");
    let wanted = format!("needs Rust {} or later", env!("CARGO_PKG_RUST_VERSION"));
    let stderr = check_rust(&[old]).exits(2).stderr;
    assert!(
        stderr.contains(&wanted)
            && stderr.contains("1.75.0 is too old")
            && stderr.contains("rustup.rs"),
        "{stderr}"
    );
    let stderr = check_rust(&[old, ("rustup", "")]).exits(2).stderr;
    assert!(
        stderr.contains(&wanted) && stderr.contains("rustup update"),
        "{stderr}"
    );
}

#[test]
fn versions_are_compared_as_numbers() {
    check_rust(&[("cargo", "cargo 1.100.0 (0123abc 2026-11-01)")]).exits(0);
    check_rust(&[("cargo", "cargo 1.9.0")]).exits(2);
}
