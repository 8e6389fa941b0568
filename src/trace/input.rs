//! A file's bytes as a stream: unpacked, within limits, and for text in an encoding that keeps
//! ASCII as it is.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read};
use std::path::Path;

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use flate2::bufread::MultiGzDecoder;

use super::error::{Result, TraceError};
use super::limits;

/// Enough bytes to tell the formats apart, also behind a simulator's banner.
const HEAD_SIZE: u64 = 4096;
pub(super) const BUFFER_SIZE: usize = 1 << 16;

/// The contents of a file, with its first bytes read ahead.
pub(super) struct TraceInput {
    pub head: Vec<u8>,
    pub gzipped: bool,
    rest: Box<dyn Read>,
}

impl TraceInput {
    pub(super) fn open(path: &Path) -> Result<Self> {
        if path.is_dir() {
            return Err(TraceError::new(
                "this is a folder",
                "give one waveform file; `lcdsim run` takes a folder of HDL",
            ));
        }
        let file = File::open(path)?;
        limits::MAX_FILE.check("the file", file.metadata()?.len())?;
        let plain = Self::peek(Box::new(file), false)?;
        if plain.head.starts_with(&[0x1F, 0x8B]) {
            Self::peek(Box::new(Gunzip::new(plain.bytes())), true)
        } else {
            Ok(plain)
        }
    }

    fn peek(mut rest: Box<dyn Read>, gzipped: bool) -> Result<Self> {
        let mut head = Vec::new();
        match rest.by_ref().take(HEAD_SIZE).read_to_end(&mut head) {
            // The reader meets the early end again when it gets there.
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof && !head.is_empty() => {
                rest = Box::new(TruncatedTail)
            }
            Err(error) => return Err(error.into()),
            Ok(_) => {}
        }
        Ok(Self {
            head,
            gzipped,
            rest,
        })
    }

    /// Whether `head` is all there is.
    pub(super) fn is_short(&self) -> bool {
        (self.head.len() as u64) < HEAD_SIZE
    }

    pub(super) fn bytes(self) -> impl Read {
        Cursor::new(self.head).chain(self.rest)
    }

    pub(super) fn text(mut self) -> TextStream {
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
            Box::new(Utf16Reader {
                bytes,
                decoder: encoding.new_decoder_without_bom_handling(),
                ready: Cursor::default(),
            })
        };
        TextStream {
            source,
            truncated: false,
            at_zero: false,
        }
    }
}

/// Stands for the rest of a stream that ended too early, and fails in the same way.
struct TruncatedTail;

impl Read for TruncatedTail {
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
        // `Take` sets no limit here. It counts the packed bytes.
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
        let allowed = packed
            .saturating_mul(limits::MAX_EXPANSION)
            .max(limits::EXPANSION_ALLOWANCE.0);
        if self.unpacked > allowed {
            return Err(io::Error::other(TraceError::new(
                format!(
                    "it unpacks to over the limit of {} times its size",
                    limits::MAX_EXPANSION
                ),
                "if it is a real trace, unpack it yourself and check the result",
            )));
        }
        limits::MAX_FILE
            .check("the unpacked file", self.unpacked)
            .map_err(io::Error::other)?;
        Ok(count)
    }
}

/// Converts UTF-16 to UTF-8.
struct Utf16Reader {
    bytes: Box<dyn Read>,
    decoder: Decoder,
    ready: Cursor<Vec<u8>>,
}

impl Read for Utf16Reader {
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

/// Text that ends without an error where it was cut off, and remembers that it was.
pub(super) struct TextStream {
    source: Box<dyn Read>,
    /// A gzip stream stopped short, or the file ends in the zeros that a crash leaves.
    pub truncated: bool,
    at_zero: bool,
}

impl TextStream {
    fn read_source(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.source.read(buffer) {
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                self.truncated = true;
                self.source = Box::new(io::empty());
                Ok(0)
            }
            result => result,
        }
    }

    fn skip_final_zeros(&mut self) -> io::Result<()> {
        let mut buffer = vec![0; BUFFER_SIZE];
        self.truncated = true;
        // An endless source of zeros must end too.
        for _ in 0..limits::EXPANSION_ALLOWANCE.0 / BUFFER_SIZE as u64 {
            match self.read_source(&mut buffer)? {
                0 => return Ok(()),
                count if buffer[..count].iter().any(|&byte| byte != 0) => break,
                _ => {}
            }
        }
        Err(io::Error::other(TraceError::damaged(
            "zero bytes stand in the text",
        )))
    }
}

/// DOS editors end a file with this byte.
pub(super) const CTRL_Z: u8 = 0x1A;

impl TextStream {
    /// For text that needs no unpacking or decoding.
    pub(super) fn plain(source: impl Read + 'static) -> Self {
        Self {
            source: Box::new(source),
            truncated: false,
            at_zero: false,
        }
    }
}

impl Read for TextStream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.at_zero {
            self.skip_final_zeros()?;
            return Ok(0);
        }
        let mut count = self.read_source(buffer)?;
        // The text before a zero is handed over first, so that an error comes with the right line.
        if let Some(zero) = memchr::memchr(0, &buffer[..count]) {
            let from_zero = Cursor::new(buffer[zero..count].to_vec());
            let unread = std::mem::replace(&mut self.source, Box::new(io::empty()));
            self.source = Box::new(from_zero.chain(unread));
            self.at_zero = true;
            count = zero;
            if count == 0 {
                return self.read(buffer);
            }
        }
        Ok(count)
    }
}
