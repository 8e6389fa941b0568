//! The link between a simulator and the model: one file and two named pipes, all plain text.
//!
//! A harness is given a stem, LINK, relative to its working directory. Times are the simulator's own, in decimal picoseconds.
//!
//! # `LINK.setup`
//!
//! The first line is `HALF HEARTBEAT READ_DELAY READ_HOLD`. The clock starts low and toggles every HALF; 0 means no clock.
//! Each further line is `TIME BITS`, in order of time, the first at 0 and none on a clock edge. BITS is a spare 0 and then
//! every input port of the top in port order, leftmost bit first. The clock's own bit is there and is ignored.
//!
//! # `LINK.up`, which the harness writes
//!
//! | Line | Meaning |
//! |---|---|
//! | `P TIME ERWDDDDDDDD` | E, RS, R/W and DB7-0 as `0 1 x z` or `std_logic` letters: at time 0, then on each change, deltas too. Where the LCD drives a line and the wire agrees with it, the line is `z`. |
//! | `T TIME [SKIPPED]` | Time has got here, and so much of it was jumped over. Sent every HEARTBEAT, and flushed. |
//! | `Q TIME` | What does the LCD drive? Flushed; the harness waits for the answer. |
//! | `S TIME BITS` | A spare 0 and the state of an HDL LCD, at time 0 and on each change. |
//! | `R TIME PERIOD` | Optional: it is proved that the pins repeat for ever. |
//! | `I TIME` | Optional: it is proved that no pin will change again. |
//! | `F TIME` | Optional: the design ended the run. |
//!
//! A harness that exits with status 0 has finished; any other end is a crash.
//!
//! # `LINK.down`, which the harness reads
//!
//! The first `Q` of a read comes READ_DELAY after E and R/W are both high, if they still are; never, if READ_DELAY is 0.
//! The answer is `DDDDDDDD AGAIN`: drive these levels (`0 1 z`) now, and if the read lasts, ask again AGAIN later (below
//! 2^31; 0 means never). The harness lets go of DB READ_HOLD after the read ends.
//!
//! The simulator waits only for answers, so it may be far ahead of the model. The model decides from the stream alone where
//! the run ends, and ignores the rest.

use std::fmt::Write as _;
use std::fs::{File, OpenOptions};
use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::path::Path;
use std::process::ExitStatus;
use std::sync::atomic::{AtomicU32, Ordering};

use crate::error::Error;
use crate::model::{Bus, Level, Pins};
use crate::sim::program::Program;
use crate::tools::{Cancellation, Output, Process, Task, Tool, wait_for_input, write_file};

/// No message is near this long.
const LONGEST_LINE: usize = 1 << 16;
/// A VHDL harness reads AGAIN as an `integer`.
const LONGEST_AGAIN: u64 = i32::MAX as u64;

/// The contents of `LINK.setup`.
#[derive(Clone, Debug)]
pub(crate) struct LinkSetup {
    pub half_period: u64,
    pub heartbeat: u64,
    pub read_delay: u64,
    pub read_hold: u64,
    pub inputs: Vec<(u64, String)>,
}

impl LinkSetup {
    fn text(&self) -> String {
        let mut text = format!(
            "{} {} {} {}\n",
            self.half_period, self.heartbeat, self.read_delay, self.read_hold
        );
        for (time, bits) in &self.inputs {
            let _ = writeln!(text, "{time} {bits}");
        }
        text
    }
}

/// A line of `LINK.up`, without its time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Message {
    Pins(Pins),
    Heartbeat { skipped: u64 },
    ReadRequest,
    State(Vec<Level>),
    Repeats { period: u64 },
    Idle,
    Finished,
}

fn parse(line: &[u8]) -> Option<(u64, Message)> {
    let mut words = std::str::from_utf8(line).ok()?.split_ascii_whitespace();
    let (kind, time, payload) = (words.next()?, words.next()?.parse().ok()?, words.next());
    let message = match (kind, payload) {
        ("P", Some(levels)) => Message::Pins(parse_pins(levels.as_bytes())?),
        ("T", skipped) => Message::Heartbeat {
            skipped: skipped.unwrap_or("0").parse().ok()?,
        },
        ("Q", None) => Message::ReadRequest,
        ("S", Some(bits)) => {
            Message::State(bits.chars().map(Level::from_char).collect::<Option<_>>()?)
        }
        ("R", Some(period)) => Message::Repeats {
            period: period.parse().ok()?,
        },
        ("I", None) => Message::Idle,
        ("F", None) => Message::Finished,
        _ => return None,
    };
    words.next().is_none().then_some((time, message))
}

fn parse_pins(levels: &[u8]) -> Option<Pins> {
    let [e, rs, rw, db @ ..] = <[u8; 11]>::try_from(levels)
        .ok()?
        .map(|symbol| Level::from_char(symbol.into()));
    let db = (0..8)
        .rev()
        .zip(db)
        .try_fold(Bus::FLOATING, |bus, (line, level)| {
            Some(bus.with(line, level?))
        })?;
    Some(Pins {
        e: e?,
        rs: rs?,
        rw: rw?,
        db,
    })
}

/// What came of listening.
#[derive(Debug)]
pub(crate) enum Received {
    Message(u64, Message),
    /// Nothing has come yet. A wait of up to a tick has passed.
    Nothing,
    /// The simulator has ended, and all its messages have been heard.
    Exit(ExitStatus),
}

/// A running simulator. Dropping it ends the simulator.
pub(crate) struct Link {
    stem: String,
    process: Process,
    output: Output,
    up: File,
    down: File,
    received: Vec<u8>,
    parsed: usize,
}

impl Link {
    pub(crate) fn start(
        program: &Program,
        setup: &LinkSetup,
        cancellation: &Cancellation,
    ) -> Result<Self, Error> {
        static STARTED: AtomicU32 = AtomicU32::new(0);
        let stem = format!("lcdsim_link{}", STARTED.fetch_add(1, Ordering::Relaxed));
        let [setup_file, up, down] =
            ["setup", "up", "down"].map(|part| program.folder.join(format!("{stem}.{part}")));
        let (up, down) = (
            named_pipe(&up, cancellation)?,
            named_pipe(&down, cancellation)?,
        );
        write_file(&setup_file, setup.text())?;
        let tool = program
            .tool
            .clone()
            .arg(format!("{}{stem}", program.link_flag))
            .folder(&program.folder);
        let (process, output) = tool.start()?;
        Ok(Self {
            stem,
            process,
            output,
            up,
            down,
            received: Vec::new(),
            parsed: 0,
        })
    }

    /// The next message, if one comes within a tick.
    pub(crate) fn listen(&mut self) -> Result<Received, Error> {
        let unparsed = &self.received[self.parsed..];
        if let Some(length) = memchr::memchr(b'\n', unparsed) {
            self.parsed += length + 1;
            let line = &unparsed[..length];
            return parse(line)
                .map(|(time, message)| Received::Message(time, message))
                .ok_or_else(|| garbled(line));
        }
        if unparsed.len() > LONGEST_LINE {
            return Err(garbled(unparsed));
        }
        self.received.drain(..self.parsed);
        self.parsed = 0;
        if self.receive() {
            return self.listen();
        }
        self.output.collect();
        // In this order, nothing that was written before the exit can be missed.
        let exit = self.process.status();
        match exit {
            Some(_) if self.receive() => self.listen(),
            Some(status) => Ok(Received::Exit(status)),
            None => {
                wait_for_input([Some(self.up.as_fd()), self.output.pipe()]);
                Ok(Received::Nothing)
            }
        }
    }

    fn receive(&mut self) -> bool {
        let before = self.received.len();
        // An empty pipe is an error here, and what was read before it is kept.
        let _ = (&self.up)
            .take(LONGEST_LINE as u64)
            .read_to_end(&mut self.received);
        self.received.len() > before
    }

    /// Answers a [`Message::ReadRequest`].
    pub(crate) fn answer(&mut self, bus: Bus, again: Option<u64>) {
        let again = again.map_or(0, |delay| delay.clamp(1, LONGEST_AGAIN));
        // The pipe is empty and open at both ends. Should this fail even so, the wait is reported as a hang.
        let _ = self.down.write_all(format!("{bus} {again}\n").as_bytes());
    }

    pub(crate) fn stem(&self) -> &str {
        &self.stem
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

/// Open for both reading and writing, so that neither side's open waits for the other's. Reading it never blocks.
pub(crate) fn named_pipe(path: &Path, cancellation: &Cancellation) -> Result<File, Error> {
    // The system call is not open to safe Rust on macOS.
    let mkfifo = Tool::on_path("mkfifo").unwrap_or_else(|| Tool::at("/usr/bin/mkfifo"));
    let made = mkfifo.arg(path).run(Task::Query, cancellation)?;
    let open = || {
        let pipe = OpenOptions::new().read(true).write(true).open(path)?;
        rustix::io::ioctl_fionbio(&pipe, true)?;
        Ok(pipe)
    };
    open().map_err(|error: io::Error| {
        Error::new(
            format!(
                "the link to the simulator could not be made: {error} {}",
                made.stderr.trim()
            ),
            "set TMPDIR to a local folder with free space, where named pipes can be made",
        )
    })
}

fn garbled(line: &[u8]) -> Error {
    Error::new(
        format!(
            "the simulator sent {:?}, which is no message",
            String::from_utf8_lossy(&line[..line.len().min(80)])
        ),
        "check that the design writes only to files that it opened itself",
    )
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn reads_pins_in_verilog_and_vhdl_letters() {
        let expected = Pins::write(
            true,
            false,
            Bus::from(0xA0)
                .with(1, Level::Unknown)
                .with(0, Level::Floating),
        );
        for line in ["P 20000 100101000xz", "P  20000 H0L1010L0UZ\r"] {
            assert_eq!(
                parse(line.as_bytes()),
                Some((20_000, Message::Pins(expected)))
            );
        }
    }

    #[test]
    fn refuses_what_is_no_message() {
        for line in [
            "",
            "P",
            "P 1",
            "P 1 0000000000",
            "P 1 0000000000é",
            "T -1",
            "T 1 x",
            "R 1 x",
            "S 1 2",
            "Y 1",
        ] {
            assert_eq!(parse(line.as_bytes()), None, "{line}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]
        #[test]
        fn a_message_keeps_its_time(kind in "[PTQSRIF]", time: u64, rest in "( [01xzé]{0,12}){0,2}") {
            let parsed = parse(format!("{kind} {time}{rest}").as_bytes());
            prop_assert!(parsed.is_none_or(|(parsed, _)| parsed == time));
        }
    }
}
