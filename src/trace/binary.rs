//! The numbers that binary formats are made of.

use std::io::{self, Read};

pub(super) trait ReadNumbers: Read {
    fn read_bytes<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        self.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    fn byte(&mut self) -> io::Result<u8> {
        let [byte] = self.read_bytes()?;
        Ok(byte)
    }

    /// Reads an unsigned LEB128 number.
    fn unsigned(&mut self) -> io::Result<u64> {
        let (value, _bits) = read_leb128(self)?;
        Ok(value)
    }

    /// Reads a signed LEB128 number.
    fn signed(&mut self) -> io::Result<i64> {
        let (value, bits) = read_leb128(self)?;
        let unused = u64::BITS.saturating_sub(bits);
        Ok((value << unused).cast_signed() >> unused)
    }
}

impl<R: Read> ReadNumbers for R {}

/// Returns a LEB128 value, and how many bits it was written with.
fn read_leb128(input: &mut (impl ReadNumbers + ?Sized)) -> io::Result<(u64, u32)> {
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
