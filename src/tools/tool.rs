//! A command line, and the ways to run it.

use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::time::Duration;

use super::cancellation::Cancellation;
use super::output::{Output, wait_for_input};
use super::process::Process;
use super::stopwatch::Stopwatch;
use super::task::Task;
use crate::error::{Error, ErrorKind};

/// How much is kept of a tool's result, such as preprocessed source, and of its messages.
const MAX_RESULT_BYTES: usize = 256 << 20;
const MAX_MESSAGE_BYTES: usize = 128 << 10;

/// A program with its arguments, which can be run any number of times.
#[derive(Clone, Debug)]
pub(crate) struct Tool {
    program: PathBuf,
    args: Vec<OsString>,
    env: Vec<(OsString, OsString)>,
    folder: Option<PathBuf>,
}

/// A tool that has run to its end.
#[derive(Debug)]
pub(crate) struct Finished {
    pub status: ExitStatus,
    pub stdout: String,
    /// `stdout` as it was printed, for callers to whom bytes that are not UTF-8 matter.
    pub raw_stdout: Vec<u8>,
    pub stderr: String,
}

impl Tool {
    /// The program called `name` on the PATH, if there is one.
    pub(crate) fn on_path(name: &str) -> Option<Self> {
        let path = which::which(name).ok()?;
        Some(Self::at(std::path::absolute(path).ok()?))
    }

    /// The program at an absolute path.
    pub(crate) fn at(program: impl Into<PathBuf>) -> Self {
        Self {
            program: program.into(),
            args: Vec::new(),
            env: Vec::new(),
            folder: None,
        }
    }

    pub(crate) fn program(&self) -> &Path {
        &self.program
    }

    #[must_use]
    pub(crate) fn arg(self, arg: impl AsRef<OsStr>) -> Self {
        self.args([arg])
    }

    #[must_use]
    pub(crate) fn args(mut self, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        self.args
            .extend(args.into_iter().map(|arg| arg.as_ref().to_owned()));
        self
    }

    #[must_use]
    pub(crate) fn env(mut self, name: &str, value: impl AsRef<OsStr>) -> Self {
        self.env.push((name.into(), value.as_ref().to_owned()));
        self
    }

    /// Sets the working directory.
    #[must_use]
    pub(crate) fn folder(mut self, folder: impl Into<PathBuf>) -> Self {
        self.folder = Some(folder.into());
        self
    }

    /// Runs the tool to its end, or until it has taken too long for such a `task`.
    ///
    /// A status other than success is for the caller to judge, unless the tool could not even be
    /// loaded.
    pub(crate) fn run(&self, task: Task, cancellation: &Cancellation) -> Result<Finished, Error> {
        let (mut stdout, stdout_end) = self.pipe(MAX_RESULT_BYTES)?;
        let (mut stderr, stderr_end) = self.pipe(MAX_MESSAGE_BYTES)?;
        let mut process = self.spawn(stdout_end, stderr_end)?;
        let allowed = task.time_limit(cancellation);
        let mut stopwatch = Stopwatch::start();
        let status = loop {
            cancellation.check()?;
            let status = process.status();
            stdout.collect();
            stderr.collect();
            if let Some(status) = status {
                break status;
            }
            if stopwatch.elapsed() >= allowed {
                return Err(self.took_too_long(task, allowed));
            }
            wait_for_input([stdout.pipe(), stderr.pipe()]);
        };
        let finished = Finished {
            status,
            stdout: stdout.text(),
            stderr: stderr.text(),
            raw_stdout: stdout.into_bytes(),
        };
        if !status.success()
            && let Some(library) = unloadable_library(&finished.stderr)
        {
            return Err(Error::of_kind(
                ErrorKind::ToolLacksLibrary,
                format!("{} lacks a library: {library}", self.program.display()),
                "install the package that holds that library, or a build of the tool that was \
                 made for this system",
            ));
        }
        Ok(finished)
    }

    /// What the tool prints when it is asked about itself, such as for its version. Never empty.
    pub(crate) fn query(&self, cancellation: &Cancellation) -> Result<String, Error> {
        let finished = self.run(Task::Query, cancellation)?;
        let printed = finished.stdout + &finished.stderr;
        let printed = printed.trim();
        if finished.status.success() && !printed.is_empty() {
            return Ok(printed.to_owned());
        }
        let first_line = printed.lines().next().unwrap_or("it printed nothing");
        Err(Error::of_kind(
            ErrorKind::ToolBroken,
            format!(
                "{} does not work ({}): {first_line}",
                self.program.display(),
                finished.status
            ),
            "install it again",
        ))
    }

    /// Starts the tool, with both of its output streams in one.
    pub(crate) fn start(&self) -> Result<(Process, Output), Error> {
        let (output, stderr_end) = self.pipe(MAX_MESSAGE_BYTES)?;
        let stdout_end = stderr_end
            .try_clone()
            .map_err(|error| self.cannot_run(&error))?;
        Ok((self.spawn(stdout_end, stderr_end)?, output))
    }

    /// A pipe for the tool to print to, of which at most `bound` bytes are kept.
    fn pipe(&self, bound: usize) -> Result<(Output, io::PipeWriter), Error> {
        let (reader, writer) = io::pipe().map_err(|error| self.cannot_run(&error))?;
        let output = Output::new(reader.into(), bound).map_err(|error| self.cannot_run(&error))?;
        Ok((output, writer))
    }

    fn spawn(&self, stdout: io::PipeWriter, stderr: io::PipeWriter) -> Result<Process, Error> {
        let mut command = Command::new(&self.program);
        command
            .args(&self.args)
            .stdin(Stdio::null())
            .stdout(stdout)
            .stderr(stderr);
        for (name, value) in &self.env {
            command.env(name, value);
        }
        if let Some(folder) = &self.folder {
            command.current_dir(folder);
        }
        Process::spawn(command).map_err(|error| self.cannot_run(&error))
    }

    fn cannot_run(&self, error: &io::Error) -> Error {
        let message = format!("{} could not be run: {error}", self.program.display());
        Error::of_kind(
            ErrorKind::ToolBroken,
            message,
            "install it again; `lcdsim doctor` then tries it",
        )
    }

    fn took_too_long(&self, task: Task, allowed: Duration) -> Error {
        let program = self.program.display();
        if task == Task::Query {
            let message = format!(
                "{program} gave no answer within {} s, and was stopped",
                allowed.as_secs()
            );
            return Error::of_kind(ErrorKind::ToolBroken, message, "install it again");
        }
        Error::of_kind(
            ErrorKind::ToolBroken,
            format!(
                "{program} had not finished after {} s, and was stopped",
                allowed.as_secs()
            ),
            "if `lcdsim doctor` says that the tool works, look for an endless loop in a function \
             that sets a constant; a very large design gets more time with --timeout",
        )
    }
}

/// The shared library that the system's loader says it cannot find, on Linux or macOS.
fn unloadable_library(stderr: &str) -> Option<&str> {
    for line in stderr.lines() {
        if let Some((_, rest)) = line.split_once("error while loading shared libraries: ") {
            return rest.split(':').next();
        }
        if let Some((_, library)) = line.split_once("Library not loaded: ") {
            return Some(library.trim());
        }
        if line.contains("' not found (required by ") {
            return line.split(['`', '\'']).nth(1);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shell(script: &str) -> Tool {
        Tool::at("/bin/sh").args(["-c", script])
    }

    #[test]
    fn gives_the_status_and_both_streams() {
        let finished = shell("echo out; echo err >&2; exit 3")
            .run(Task::Query, &Cancellation::default())
            .unwrap();
        assert_eq!(
            (finished.status.code(), &*finished.stdout, &*finished.stderr),
            (Some(3), "out\n", "err\n")
        );
    }

    #[test]
    fn keeps_the_start_and_the_end_of_a_flood() {
        let finished = shell("{ echo first; seq 200000; echo last; } >&2")
            .run(Task::Query, &Cancellation::default())
            .unwrap();
        assert!(
            finished.stderr.starts_with("first\n") && finished.stderr.ends_with("200000\nlast\n")
        );
        assert!(
            finished.stderr.contains("bytes left out")
                && finished.stderr.len() < MAX_MESSAGE_BYTES + 100
        );
    }

    #[test]
    fn names_the_library_that_the_loader_lacks() {
        let messages = [
            (
                "ghdl: error while loading shared libraries: libgnat-12.so: \
                 cannot open shared object file",
                "libgnat-12.so",
            ),
            (
                "dyld[71]: Library not loaded: /opt/lib/libLLVM.dylib",
                "/opt/lib/libLLVM.dylib",
            ),
            (
                "vvp: /lib/libc.so.6: version `GLIBC_2.38' not found (required by vvp)",
                "GLIBC_2.38",
            ),
        ];
        for (message, library) in messages {
            let tool = shell("echo \"$0\" >&2; exit 127").arg(message);
            let error = tool.run(Task::Query, &Cancellation::default()).unwrap_err();
            assert_eq!(error.kind, ErrorKind::ToolLacksLibrary);
            assert_eq!(error.message, format!("/bin/sh lacks a library: {library}"));
        }
    }
}
