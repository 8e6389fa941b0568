//! A running simulator, and the pipes to it. [`protocol`] describes what passes through them.

use std::fs::{File, OpenOptions};
use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::path::Path;
use std::process::ExitStatus;
use std::sync::atomic::{AtomicU32, Ordering};

use super::program::Program;
use super::protocol::{self, Drive, LinkMessage, LinkSetup};
use crate::error::Error;
use crate::model::Level;
use crate::tools::{Cancellation, Output, Process, Task, Tool, wait_for_input, write_file};

/// No message is near this long.
const MAX_LINE_BYTES: usize = 1 << 16;

/// The result of [`Link::listen`].
#[derive(Debug)]
pub(crate) enum Received {
    Message(u64, LinkMessage),
    /// Nothing has come yet. A wait of up to a tick has passed.
    Nothing,
    /// The simulator has ended, and all its messages have been received.
    Exit(ExitStatus),
}

/// Dropping a link ends its simulator.
pub(crate) struct Link {
    stem: String,
    net_count: usize,
    process: Process,
    output: Output,
    up: File,
    down: File,
    received: Vec<u8>,
    /// How many bytes of `received` have been parsed.
    parsed: usize,
    obstacle: Option<String>,
}

impl Link {
    pub(crate) fn start(
        program: &Program,
        setup: &LinkSetup,
        cancellation: &Cancellation,
    ) -> Result<Self, Error> {
        static STARTED: AtomicU32 = AtomicU32::new(0);
        let stem = format!("lcdsim_link{}", STARTED.fetch_add(1, Ordering::Relaxed));
        let folder = &program.folder;
        let up = named_pipe(&folder.join(format!("{stem}.up")), cancellation)?;
        let down = named_pipe(&folder.join(format!("{stem}.down")), cancellation)?;
        write_file(&folder.join(format!("{stem}.setup")), setup.text())?;
        let link_argument = format!("{}{stem}", program.link_flag);
        let tool = program.tool.clone().arg(link_argument).folder(folder);
        let (process, output) = tool.start()?;
        Ok(Self {
            stem,
            net_count: setup.net_count,
            process,
            output,
            up,
            down,
            received: Vec::new(),
            parsed: 0,
            obstacle: None,
        })
    }

    /// The next message, if one comes within a tick.
    pub(crate) fn listen(&mut self) -> Result<Received, Error> {
        let unparsed = &self.received[self.parsed..];
        if let Some(length) = memchr::memchr(b'\n', unparsed) {
            self.parsed += length + 1;
            let line = &unparsed[..length];
            if let Some(obstacle) = protocol::parse_obstacle(line) {
                self.obstacle = Some(obstacle);
                return self.listen();
            }
            return match protocol::parse(line, self.net_count) {
                Some((time, message)) => Ok(Received::Message(time, message)),
                None => Err(garbled(line)),
            };
        }
        if unparsed.len() > MAX_LINE_BYTES {
            return Err(garbled(unparsed));
        }
        self.received.drain(..self.parsed);
        self.parsed = 0;
        if self.receive() {
            return self.listen();
        }
        self.output.collect();
        let Some(status) = self.process.status() else {
            wait_for_input([Some(self.up.as_fd()), self.output.pipe()]);
            return Ok(Received::Nothing);
        };
        // The pipe is read once more, so that nothing written just before the exit is missed.
        if self.receive() {
            return self.listen();
        }
        Ok(Received::Exit(status))
    }

    /// Reads what is in the pipe. Returns whether there was anything.
    fn receive(&mut self) -> bool {
        let before = self.received.len();
        // An empty pipe is an error here, and what was read before it is kept.
        let _ = (&self.up)
            .take(MAX_LINE_BYTES as u64)
            .read_to_end(&mut self.received);
        self.received.len() > before
    }

    /// Answers [`LinkMessage::Triggered`].
    pub(crate) fn drive(&mut self, drive: &Drive, next_alarm: Option<u64>) {
        self.send(&protocol::drive_answer(drive, self.net_count, next_alarm));
    }

    /// Answers [`LinkMessage::Alarm`].
    pub(crate) fn set_inputs(&mut self, bits: &str, levels: &[Level], next_alarm: Option<u64>) {
        self.send(&protocol::alarm_answer(
            bits,
            levels,
            self.net_count,
            next_alarm,
        ));
    }

    fn send(&mut self, line: &str) {
        let mut rest = line.as_bytes();
        while !rest.is_empty() {
            match self.down.write(rest) {
                Ok(written) => rest = &rest[written..],
                // Very wide inputs do not fit in the pipe at once. The harness is reading them.
                Err(error)
                    if error.kind() == io::ErrorKind::WouldBlock
                        && self.process.status().is_none() =>
                {
                    std::thread::yield_now();
                }
                // The simulator's wait for the answer is reported as a hang.
                Err(_) => return,
            }
        }
    }

    pub(crate) fn stem(&self) -> &str {
        &self.stem
    }

    /// What kept the run from skipping, if it has been slow up to the last message. Files have
    /// their staged names.
    pub(crate) fn obstacle(&self) -> Option<&str> {
        self.obstacle.as_deref()
    }

    /// Ends the simulator, which may have run far ahead.
    pub(crate) fn stop(&self) {
        self.process.kill();
    }

    /// What the simulator and the design have printed.
    pub(crate) fn output(&mut self) -> String {
        self.output.collect();
        self.output.text()
    }
}

/// Makes a named pipe. It is open for both reading and writing, so that neither side's `open`
/// waits for the other's. Reading it never blocks.
pub(crate) fn named_pipe(path: &Path, cancellation: &Cancellation) -> Result<File, Error> {
    // The system call is not open to safe Rust on macOS.
    let mkfifo = Tool::on_path("mkfifo").unwrap_or_else(|| Tool::at("/usr/bin/mkfifo"));
    let made = mkfifo.arg(path).run(Task::Query, cancellation)?;
    open_without_blocking(path).map_err(|error| {
        Error::new(
            format!(
                "the link to the simulator could not be made: {error} {}",
                made.stderr.trim()
            ),
            "set TMPDIR to a local folder with free space, where named pipes can be made",
        )
    })
}

fn open_without_blocking(path: &Path) -> io::Result<File> {
    let pipe = OpenOptions::new().read(true).write(true).open(path)?;
    rustix::io::ioctl_fionbio(&pipe, true)?;
    Ok(pipe)
}

fn garbled(line: &[u8]) -> Error {
    let start = String::from_utf8_lossy(&line[..line.len().min(80)]);
    Error::new(
        format!("the simulator sent {start:?}, which is no message"),
        "check that the design writes only to files that it opened itself",
    )
}
