//! A file's bytes as a stream: unpacked, within limits, and for text in an encoding that keeps ASCII as it is.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read};
use std::path::Path;

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use flate2::bufread::MultiGzDecoder;

use super::error::{Error, Result};
use super::limits;

/// Enough to tell the formats apart, also behind a simulator's banner.
const HEAD: u64 = 4096;
pub(super) const BUFFER: usize = 1 << 16;

/// The contents of a file, and a look at how they start.
pub(super) struct Input {
    pub head: Vec<u8>,
    pub gzipped: bool,
    rest: Box<dyn Read>,
}

impl Input {
    pub(super) fn open(path: &Path) -> Result<Self> {
        if path.is_dir() {
            return Err(Error::new(
                "this is a folder",
                "give one waveform file; `lcdsim run` takes a folder of HDL",
            ));
        }
        let file = File::open(path)?;
        limits::FILE.admit("the file", file.metadata()?.len())?;
        let plain = Self::peek(Box::new(file), false)?;
        if plain.head.starts_with(&[0x1F, 0x8B]) {
            Self::peek(Box::new(Gunzip::new(plain.bytes())), true)
        } else {
            Ok(plain)
        }
    }

    fn peek(mut rest: Box<dyn Read>, gzipped: bool) -> Result<Self> {
        let mut head = Vec::new();
        match rest.by_ref().take(HEAD).read_to_end(&mut head) {
            // The reader meets the early end again when it gets there.
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof && !head.is_empty() => {
                rest = Box::new(EarlyEnd)
            }
            result => drop(result?),
        }
        Ok(Self {
            head,
            gzipped,
            rest,
        })
    }

    /// Whether `head` is all there is.
    pub(super) fn is_short(&self) -> bool {
        (self.head.len() as u64) < HEAD
    }

    pub(super) fn bytes(self) -> impl Read {
        Cursor::new(self.head).chain(self.rest)
    }

    pub(super) fn text(mut self) -> Text {
        let (encoding, mark) = Encoding::for_bom(&self.head).unwrap_or(match self.head[..] {
            [1..=255, 0, 1..=255, 0, ..] => (UTF_16LE, 0),
            [0, 1..=255, 0, 1..=255, ..] => (UTF_16BE, 0),
            _ => (UTF_8, 0),
        });
        self.head.drain(..mark);
        let bytes: Box<dyn Read> = Box::new(self.bytes());
        let source = if encoding == UTF_8 {
            bytes
        } else {
            Box::new(Transcoded {
                bytes,
                decoder: encoding.new_decoder_without_bom_handling(),
                ready: Cursor::default(),
            })
        };
        Text {
            source,
            broken_off: false,
            at_zero: false,
        }
    }
}

struct EarlyEnd;

impl Read for EarlyEnd {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::ErrorKind::UnexpectedEof.into())
    }
}

/// Unpacks gzip, and stops a stream that grows out of all proportion.
pub(super) struct Gunzip<R> {
    decoder: MultiGzDecoder<BufReader<io::Take<R>>>,
    unpacked: u64,
}

impl<R: Read> Gunzip<R> {
    pub(super) fn new(packed: R) -> Self {
        // `Take` is there to count.
        Self {
            decoder: MultiGzDecoder::new(BufReader::new(packed.take(u64::MAX))),
            unpacked: 0,
        }
    }
}

impl<R: Read> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.decoder.read(buffer)?;
        self.unpacked += count as u64;
        let packed = u64::MAX - self.decoder.get_ref().get_ref().limit();
        if self.unpacked
            > limits::FREE_EXPANSION
                .0
                .max(packed.saturating_mul(limits::EXPANSION))
        {
            return Err(io::Error::other(Error::new(
                format!(
                    "it unpacks to over the limit of {} times its size",
                    limits::EXPANSION
                ),
                "if it is a real trace, unpack it yourself and check the result",
            )));
        }
        limits::FILE
            .admit("the unpacked file", self.unpacked)
            .map_err(io::Error::other)?;
        Ok(count)
    }
}

/// UTF-16 as UTF-8.
struct Transcoded {
    bytes: Box<dyn Read>,
    decoder: Decoder,
    ready: Cursor<Vec<u8>>,
}

impl Read for Transcoded {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.ready.position() == self.ready.get_ref().len() as u64 {
            let mut raw = [0; 4096];
            let count = self.bytes.read(&mut raw)?;
            if count == 0 {
                return Ok(0);
            }
            // Two bytes become at most three, so all of `raw` is taken.
            let mut text = String::with_capacity(2 * raw.len());
            let _ = self
                .decoder
                .decode_to_string(&raw[..count], &mut text, false);
            self.ready = Cursor::new(text.into_bytes());
        }
        self.ready.read(buffer)
    }
}

/// Text that ends quietly where it was cut off, and remembers that it was.
pub(super) struct Text {
    source: Box<dyn Read>,
    /// A gzip stream stopped short, or the file ends in the zeros that a crash leaves.
    pub broken_off: bool,
    at_zero: bool,
}

impl Text {
    fn read_source(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.source.read(buffer) {
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                (self.broken_off, self.source) = (true, Box::new(io::empty()));
                Ok(0)
            }
            result => result,
        }
    }

    fn skip_final_zeros(&mut self) -> io::Result<()> {
        let mut buffer = vec![0; BUFFER];
        self.broken_off = true;
        // An endless source of zeros must end too.
        for _ in 0..limits::FREE_EXPANSION.0 / BUFFER as u64 {
            match self.read_source(&mut buffer)? {
                0 => return Ok(()),
                count if buffer[..count].iter().any(|&byte| byte != 0) => break,
                _ => {}
            }
        }
        Err(io::Error::other(Error::damaged(
            "zero bytes stand in the text",
        )))
    }
}

/// DOS editors end a file with it.
pub(super) const CTRL_Z: u8 = 0x1A;

impl Read for Text {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.at_zero {
            return self.skip_final_zeros().map(|()| 0);
        }
        let mut count = self.read_source(buffer)?;
        // The text before a zero is handed over first, so that an error comes with the right line.
        if let Some(zero) = memchr::memchr(0, &buffer[..count]) {
            let rest = Cursor::new(buffer[zero..count].to_vec());
            self.source =
                Box::new(rest.chain(std::mem::replace(&mut self.source, Box::new(io::empty()))));
            (self.at_zero, count) = (true, zero);
            if count == 0 {
                return self.read(buffer);
            }
        }
        Ok(count)
    }
}
