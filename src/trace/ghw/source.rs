//! The bytes of a GHW, and where in them the reader stands.

use std::io::{self, BufReader, Read};

use crate::trace::binary::ReadNumbers;
use crate::trace::error::{Result, TraceError};
use crate::trace::input::{BUFFER_SIZE, TraceInput};

pub(super) struct ByteReader {
    bytes: BufReader<Box<dyn Read>>,
    pub position: u64,
    pub is_big_endian: bool,
    /// Whether a read has hit the end of the file.
    pub hit_end: bool,
}

impl ByteReader {
    pub(super) fn new(input: TraceInput) -> Self {
        let bytes: Box<dyn Read> = Box::new(input.bytes());
        Self {
            bytes: BufReader::with_capacity(BUFFER_SIZE, bytes),
            position: 0,
            is_big_endian: false,
            hit_end: false,
        }
    }

    /// A number of `N` bytes in the order of the machine that wrote the file.
    pub(super) fn fixed_width<const N: usize>(&mut self) -> Result<u64> {
        let mut bytes = self.read_bytes::<N>()?;
        if !self.is_big_endian {
            bytes.reverse();
        }
        let mut number = 0;
        for byte in bytes {
            number = number << 8 | u64::from(byte);
        }
        Ok(number)
    }

    pub(super) fn expect(&mut self, mark: &[u8; 4]) -> Result<()> {
        if self.read_bytes()? == *mark {
            Ok(())
        } else {
            Err(TraceError::damaged(
                "a section does not start or end as it should",
            ))
        }
    }
}

impl Read for ByteReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.read_exact(buffer)?;
        Ok(buffer.len())
    }

    #[inline]
    fn read_exact(&mut self, buffer: &mut [u8]) -> io::Result<()> {
        if let Err(error) = self.bytes.read_exact(buffer) {
            self.hit_end = error.kind() == io::ErrorKind::UnexpectedEof;
            return Err(error);
        }
        self.position += buffer.len() as u64;
        Ok(())
    }
}
