//! A VCD as a stream of words.

use std::io::Read;

use crate::trace::error::{Error, Result};
use crate::trace::input::{BUFFER, CTRL_Z, Text};
use crate::trace::limits;

pub(super) struct Words {
    text: Text,
    buffer: Vec<u8>,
    /// Where the next word is looked for.
    next: usize,
    /// Up to here `buffer` holds whole words; the start of another may follow.
    whole: usize,
    lines_before: u64,
    ended: bool,
}

const SPACES: [bool; 256] = {
    let (mut table, spaces, mut index) = (
        [false; 256],
        [b' ', b'\t', b'\n', b'\r', 0x0B, 0x0C, CTRL_Z],
        0,
    );
    while index < spaces.len() {
        table[spaces[index] as usize] = true;
        index += 1;
    }
    table
};

fn is_space(byte: u8) -> bool {
    SPACES[usize::from(byte)]
}

impl Words {
    pub(super) fn new(text: Text) -> Self {
        Self {
            text,
            buffer: Vec::new(),
            next: 0,
            whole: 0,
            lines_before: 0,
            ended: false,
        }
    }

    /// The next word, which is never empty.
    #[inline]
    pub(super) fn next(&mut self) -> Result<Option<&[u8]>> {
        loop {
            let (bytes, mut start) = (&self.buffer[..self.whole], self.next);
            while start < bytes.len() && is_space(bytes[start]) {
                start += 1;
            }
            if start < bytes.len() {
                self.next = word_end(bytes, start + 1);
                return Ok(Some(&self.buffer[start..self.next]));
            }
            if self.ended {
                return Ok(None);
            }
            self.refill()?;
        }
    }

    /// Whether the last word touches the end of the file, and so may be only the start of one.
    #[inline]
    pub(super) fn is_unfinished(&self) -> bool {
        self.ended && self.next == self.buffer.len() && self.next > 0
    }

    pub(super) fn is_broken_off(&self) -> bool {
        self.text.broken_off
    }

    /// The line of the last word.
    pub(super) fn line(&self) -> u64 {
        self.lines_before + line_breaks(&self.buffer[..self.next]) + 1
    }

    #[cold]
    fn refill(&mut self) -> Result<()> {
        self.lines_before += line_breaks(&self.buffer[..self.whole]);
        self.buffer.drain(..self.whole);
        (self.next, self.whole) = (0, 0);
        let kept = self.buffer.len();
        limits::WORD.admit("a word", kept as u64)?;
        self.buffer.resize(kept + BUFFER, 0);
        let read = self.text.read(&mut self.buffer[kept..]);
        self.buffer
            .truncate(kept + read.as_ref().map_or(0, |count| *count));
        self.ended = read.map_err(Error::from)? == 0;
        // A CR is kept with its LF, so that the pair counts as one line break.
        let ends_word = |&byte: &u8| is_space(byte);
        let searched = self.buffer.strip_suffix(b"\r").unwrap_or(&self.buffer);
        self.whole = if self.ended {
            self.buffer.len()
        } else {
            searched.iter().rposition(ends_word).map_or(0, |at| at + 1)
        };
        Ok(())
    }
}

/// Looks at eight bytes at a time for one that is a space or below.
#[inline]
fn word_end(bytes: &[u8], mut at: usize) -> usize {
    const EACH_BYTE: u64 = u64::MAX / 255;
    while let Some(eight) = bytes[at..].first_chunk() {
        let eight = u64::from_le_bytes(*eight);
        let low = eight.wrapping_sub(EACH_BYTE * 0x21) & !eight & (EACH_BYTE * 0x80);
        if low != 0 {
            at += low.trailing_zeros() as usize / 8;
            break;
        }
        at += 8;
    }
    while at < bytes.len() && !is_space(bytes[at]) {
        at += 1;
    }
    at
}

fn line_breaks(bytes: &[u8]) -> u64 {
    match memchr::memchr_iter(b'\n', bytes).count() {
        0 => memchr::memchr_iter(b'\r', bytes).count() as u64,
        count => count as u64,
    }
}
