//! Runs simulators and compilers so that none outlives the run, however it ends.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, Read};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec};
use rustix::process::{Pid, Signal};

use super::{Cancellation, Stopwatch, TICK, Task};
use crate::error::{Error, ErrorKind};

/// How much is kept of a tool's result, such as preprocessed source, and of its messages.
const RESULT_BYTES: usize = 256 << 20;
const MESSAGE_BYTES: usize = 128 << 10;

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
    /// Where bytes that are not UTF-8 matter.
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

    /// Runs it to its end, or until it has taken too long for such a `task`.
    ///
    /// A status other than success is the caller's to judge, unless the tool could not even be loaded.
    pub(crate) fn run(&self, task: Task, cancellation: &Cancellation) -> Result<Finished, Error> {
        let start = || {
            let ((stdout, stdout_end), (stderr, stderr_end)) = (io::pipe()?, io::pipe()?);
            let process = self.spawn(stdout_end.into(), stderr_end.into())?;
            Ok((
                process,
                Output::new(stdout.into(), RESULT_BYTES)?,
                Output::new(stderr.into(), MESSAGE_BYTES)?,
            ))
        };
        let (mut process, mut stdout, mut stderr) =
            start().map_err(|error| self.cannot_run(&error))?;
        let allowed = cancellation.time_for(task);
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
            raw_stdout: stdout.kept,
        };
        if !status.success()
            && let Some(library) = unloadable_library(&finished.stderr)
        {
            return Err(Error::of_kind(
                ErrorKind::ToolLacksLibrary,
                format!("{} lacks a library: {library}", self.program.display()),
                "install the package that holds that library, or a build of the tool that was made for this system",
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

    /// Starts it, with both of its output streams in one.
    pub(crate) fn start(&self) -> Result<(Process, Output), Error> {
        let start = || {
            let (output, end) = io::pipe()?;
            Ok((
                self.spawn(end.try_clone()?.into(), end.into())?,
                Output::new(output.into(), MESSAGE_BYTES)?,
            ))
        };
        start().map_err(|error| self.cannot_run(&error))
    }

    fn spawn(&self, stdout: Stdio, stderr: Stdio) -> io::Result<Process> {
        let group = Group::new()?;
        let mut command = Command::new(&self.program);
        command
            .args(&self.args)
            .envs(self.env.iter().map(|(name, value)| (name, value)));
        command
            .stdin(Stdio::null())
            .stdout(stdout)
            .stderr(stderr)
            .process_group(group.id().as_raw_pid());
        if let Some(folder) = &self.folder {
            command.current_dir(folder);
        }
        Ok(Process {
            child: command.spawn()?,
            group,
        })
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
            "if `lcdsim doctor` says that the tool works, look for an endless loop in a function that sets a constant; \
             a very large design gets more time with --timeout",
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

/// A process group whose leader kills it when this process closes the leader's input, which even SIGKILL does.
struct Group(Child);

impl Group {
    fn new() -> io::Result<Self> {
        let mut guard = Command::new("/bin/sh");
        guard
            .args(["-c", "read -r _; kill -s KILL 0"])
            .process_group(0)
            .current_dir("/");
        guard
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .map(Self)
    }

    fn id(&self) -> Pid {
        Pid::from_child(&self.0)
    }

    /// The leader is reaped only on drop, so until then no other group can have its number.
    fn kill(&self) {
        let _ = rustix::process::kill_process_group(self.id(), Signal::KILL);
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        self.kill();
        let _ = self.0.wait();
    }
}

/// A running tool. Dropping it kills the tool and all that it started.
pub(crate) struct Process {
    child: Child,
    group: Group,
}

impl Process {
    /// How it ended, if it has.
    pub(crate) fn status(&mut self) -> Option<ExitStatus> {
        self.child.try_wait().ok().flatten()
    }

    pub(crate) fn kill(&self) {
        self.group.kill();
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.group.kill();
        let _ = self.child.wait();
    }
}

/// What a process prints. Past its bound, the start and the end are kept.
pub(crate) struct Output {
    pipe: Option<File>,
    kept: Vec<u8>,
    bound: usize,
    left_out: usize,
}

impl Output {
    fn new(pipe: OwnedFd, bound: usize) -> io::Result<Self> {
        rustix::io::ioctl_fionbio(&pipe, true)?;
        Ok(Self {
            pipe: Some(pipe.into()),
            kept: Vec::new(),
            bound,
            left_out: 0,
        })
    }

    /// The pipe, until the process closes it.
    pub(crate) fn pipe(&self) -> Option<BorrowedFd<'_>> {
        self.pipe.as_ref().map(File::as_fd)
    }

    /// Takes what has been printed so far, without waiting.
    pub(crate) fn collect(&mut self) {
        // More than a pipe holds, and little enough that a process that never stops printing cannot keep us here.
        const MOST: u64 = 2 << 20;
        let Some(pipe) = &self.pipe else { return };
        match pipe.take(MOST).read_to_end(&mut self.kept) {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
            Ok(count) if count as u64 == MOST => {}
            _ => self.pipe = None,
        }
        let excess = self.kept.len().saturating_sub(self.bound);
        if excess > 0 {
            self.kept.drain(self.bound / 2..self.bound / 2 + excess);
            self.left_out += excess;
        }
    }

    pub(crate) fn text(&self) -> String {
        if self.left_out == 0 {
            return String::from_utf8_lossy(&self.kept).into_owned();
        }
        let (start, end) = self.kept.split_at(self.bound / 2);
        let (start, end) = (String::from_utf8_lossy(start), String::from_utf8_lossy(end));
        format!("{start}\n[{} bytes left out]\n{end}", self.left_out)
    }
}

/// Sleeps until one of the pipes has something to read, or for a [`TICK`].
pub(crate) fn wait_for_input(pipes: [Option<BorrowedFd<'_>>; 2]) {
    let mut watched: Vec<_> = pipes
        .iter()
        .flatten()
        .map(|pipe| PollFd::new(pipe, PollFlags::IN))
        .collect();
    // A process that has closed its output is about to end.
    let span = if pipes[1].is_some() {
        TICK
    } else {
        Duration::from_millis(1)
    };
    // A failed or interrupted wait is only a short one, which every caller allows for.
    let _ = rustix::event::poll(&mut watched, Timespec::try_from(span).ok().as_ref());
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
                && finished.stderr.len() < MESSAGE_BYTES + 100
        );
    }

    #[test]
    fn names_the_library_that_the_loader_lacks() {
        let messages = [
            (
                "ghdl: error while loading shared libraries: libgnat-12.so: cannot open shared object file",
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
