//! A VCD as a stream of words.

use std::io::Read;

use crate::trace::error::Result;
use crate::trace::input::{BUFFER_SIZE, CTRL_Z, TextStream};
use crate::trace::limits;

pub(super) struct WordReader {
    text: TextStream,
    buffer: Vec<u8>,
    /// Where the next word is looked for.
    next: usize,
    /// Up to here `buffer` holds whole words; the start of another may follow.
    whole: usize,
    lines_before: u64,
    ended: bool,
}

const SPACES: [bool; 256] = {
    let spaces = [b' ', b'\t', b'\n', b'\r', 0x0B, 0x0C, CTRL_Z];
    let mut table = [false; 256];
    let mut index = 0;
    while index < spaces.len() {
        table[spaces[index] as usize] = true;
        index += 1;
    }
    table
};

fn is_space(byte: u8) -> bool {
    SPACES[usize::from(byte)]
}

impl WordReader {
    pub(super) fn new(text: TextStream) -> Self {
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

    pub(super) fn is_truncated(&self) -> bool {
        self.text.truncated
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
        limits::MAX_WORD.check("a word", kept as u64)?;
        self.buffer.resize(kept + BUFFER_SIZE, 0);
        let count = match self.text.read(&mut self.buffer[kept..]) {
            Ok(count) => count,
            Err(error) => {
                self.buffer.truncate(kept);
                return Err(error.into());
            }
        };
        self.buffer.truncate(kept + count);
        self.ended = count == 0;
        // A CR is kept with its LF, so that the pair counts as one line break.
        let searched = self.buffer.strip_suffix(b"\r").unwrap_or(&self.buffer);
        if self.ended {
            self.whole = self.buffer.len();
        } else if let Some(last_space) = searched.iter().rposition(|&byte| is_space(byte)) {
            self.whole = last_space + 1;
        }
        Ok(())
    }
}

/// Finds the end of a word. It looks at eight bytes at a time for one that is a space or below.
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
