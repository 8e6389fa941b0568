//! Helpers shared by the tests of the `lcdsim` command.

// Each test binary uses only some of these helpers.
#![allow(dead_code)]

use std::path::{Path, PathBuf};

use serde_json::Value;
use tempfile::TempDir;

/// A path in the repository.
pub fn repo(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// An empty temporary folder to run `lcdsim` in.
pub struct TestDir(TempDir);

/// The exit status, output and report of a finished command.
pub struct RunOutput {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
    /// `lcdsim-out/report.json`, or null if there is none.
    pub report: Value,
}

impl TestDir {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// A command that runs `lcdsim` in this folder, with the build cache that all tests share.
    pub fn command(&self) -> std::process::Command {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_lcdsim"));
        command.current_dir(self.0.path()).env(
            "LCDSIM_CACHE",
            Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache"),
        );
        command
            .env_remove("GITHUB_ACTIONS")
            .env_remove("GITHUB_STEP_SUMMARY")
            .env_remove("CLICOLOR_FORCE");
        command
    }

    /// Like `command`, but as if on a machine whose only programs are those in `folder`, for a
    /// user with an empty home folder.
    pub fn command_without_tools(&self, folder: &Path) -> std::process::Command {
        let mut command = self.command();
        command.env("PATH", folder).env("HOME", self.path("home"));
        command
            .env_remove("VERILATOR_ROOT")
            .env_remove("XDG_DATA_HOME")
            .env_remove("XDG_BIN_HOME")
            .env_remove("CXX");
        command
    }

    pub fn run(&self, arguments: &[&str]) -> RunOutput {
        self.finish(self.command().args(arguments))
    }

    pub fn finish(&self, command: &mut std::process::Command) -> RunOutput {
        let output = command.output().unwrap();
        let text = |bytes: Vec<u8>| String::from_utf8(bytes).expect("lcdsim prints UTF-8");
        let report = std::fs::read(self.path("lcdsim-out/report.json")).ok();
        RunOutput {
            status: output
                .status
                .code()
                .expect("lcdsim is not killed by a signal"),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
            report: report.map_or(Value::Null, |bytes| serde_json::from_slice(&bytes).unwrap()),
        }
    }
}

impl RunOutput {
    /// Asserts the exit status, and shows the command's output if the status differs.
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "\n{}{}", self.stdout, self.stderr);
        self
    }

    /// The rules found with `severity`, in the report's order.
    pub fn rules(&self, severity: &str) -> Vec<&str> {
        let findings = self.report["findings"].as_array().unwrap().iter();
        findings
            .filter(|finding| finding["severity"] == severity)
            .map(|finding| finding["rule"].as_str().unwrap())
            .collect()
    }

    #[track_caller]
    pub fn finding(&self, rule: &str) -> &Value {
        let found = self.report["findings"]
            .as_array()
            .unwrap()
            .iter()
            .find(|finding| finding["rule"] == rule);
        found.unwrap_or_else(|| panic!("no {rule} in\n{}{}", self.stdout, self.stderr))
    }

    /// The rows of the screen, without their padding.
    pub fn screen(&self) -> Vec<&str> {
        self.report["screen"]
            .as_array()
            .unwrap()
            .iter()
            .map(|row| row.as_str().unwrap().trim_end())
            .collect()
    }
}
