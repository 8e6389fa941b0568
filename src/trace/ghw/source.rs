//! The bytes of a GHW, and where in them the reader stands.

use std::io::{self, BufReader, Read};

use crate::trace::binary::ReadNumbers;
use crate::trace::error::{Error, Result};
use crate::trace::input::{BUFFER, Input};

pub(super) struct Source {
    bytes: BufReader<Box<dyn Read>>,
    pub position: u64,
    pub is_big_endian: bool,
    /// A read has found no more bytes.
    pub ran_out: bool,
}

impl Source {
    pub(super) fn new(input: Input) -> Self {
        let bytes: Box<dyn Read> = Box::new(input.bytes());
        Self {
            bytes: BufReader::with_capacity(BUFFER, bytes),
            position: 0,
            is_big_endian: false,
            ran_out: false,
        }
    }

    /// A number of `N` bytes in the order of the machine that wrote the file.
    pub(super) fn fixed<const N: usize>(&mut self) -> Result<u64> {
        let mut bytes = self.array::<N>()?;
        if !self.is_big_endian {
            bytes.reverse();
        }
        Ok(bytes
            .iter()
            .fold(0, |number, &byte| number << 8 | u64::from(byte)))
    }

    pub(super) fn expect(&mut self, mark: &[u8; 4]) -> Result<()> {
        if self.array()? == *mark {
            Ok(())
        } else {
            Err(Error::damaged(
                "a section does not start or end as it should",
            ))
        }
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.read_exact(buffer).map(|()| buffer.len())
    }

    #[inline]
    fn read_exact(&mut self, buffer: &mut [u8]) -> io::Result<()> {
        self.bytes
            .read_exact(buffer)
            .inspect_err(|error| self.ran_out = error.kind() == io::ErrorKind::UnexpectedEof)?;
        self.position += buffer.len() as u64;
        Ok(())
    }
}
