//! The numbers that binary formats are made of.

use std::io::{self, Read};

pub(super) trait ReadNumbers: Read {
    fn array<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        self.read_exact(&mut bytes).map(|()| bytes)
    }

    fn byte(&mut self) -> io::Result<u8> {
        self.array().map(|[byte]| byte)
    }

    /// LEB128.
    fn unsigned(&mut self) -> io::Result<u64> {
        septets(self).map(|(value, _)| value)
    }

    /// Signed LEB128.
    fn signed(&mut self) -> io::Result<i64> {
        let (value, bits) = septets(self)?;
        let unused = u64::BITS.saturating_sub(bits);
        Ok((value << unused).cast_signed() >> unused)
    }
}

impl<R: Read> ReadNumbers for R {}

/// The value, and how many bits it was written with.
fn septets(input: &mut (impl ReadNumbers + ?Sized)) -> io::Result<(u64, u32)> {
    let mut value = 0;
    for shift in (0..u64::BITS).step_by(7) {
        let byte = input.byte()?;
        value |= u64::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Ok((value, shift + 7));
        }
    }
    Err(io::Error::new(
        io::ErrorKind::InvalidData,
        "a number is longer than 64 bits",
    ))
}
