//! Collects what a child process prints, without blocking and within a bound.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec};

use super::cancellation::TICK;

/// The most to read at a time. It is more than a pipe holds, and little enough that a process that
/// never stops printing cannot block the reader.
const MAX_READ_BYTES: u64 = 2 << 20;

/// What a process prints. Past its bound, the start and the end are kept.
pub(crate) struct Output {
    pipe: Option<File>,
    kept: Vec<u8>,
    bound: usize,
    left_out: usize,
}

impl Output {
    pub(super) fn new(pipe: OwnedFd, bound: usize) -> io::Result<Self> {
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
        let Some(pipe) = &self.pipe else { return };
        match pipe.take(MAX_READ_BYTES).read_to_end(&mut self.kept) {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
            Ok(count) if count as u64 == MAX_READ_BYTES => {}
            _ => self.pipe = None,
        }
        let excess = self.kept.len().saturating_sub(self.bound);
        if excess > 0 {
            self.kept.drain(self.bound / 2..self.bound / 2 + excess);
            self.left_out += excess;
        }
    }

    pub(super) fn into_bytes(self) -> Vec<u8> {
        self.kept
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
    let timeout = if pipes[1].is_some() {
        TICK
    } else {
        Duration::from_millis(1)
    };
    // A failed or interrupted wait is only a short one, which every caller allows for.
    let _ = rustix::event::poll(&mut watched, Timespec::try_from(timeout).ok().as_ref());
}
