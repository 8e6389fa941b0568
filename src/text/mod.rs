//! Text on its way in and out. Files are read as people save them: with a byte-order mark, in UTF-16 or a legacy code page, with any line ending.

pub(crate) mod edit;

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

const LARGEST_MB: u64 = 16;

#[derive(Debug, thiserror::Error)]
pub(crate) enum ReadError {
    #[error("cannot read {}: {cause}", path.display())]
    Unreadable { path: PathBuf, cause: io::Error },
    #[error("{} is over the limit of {LARGEST_MB} MB for a text file", path.display())]
    TooLarge { path: PathBuf },
}

/// The text of the file at `path`, as [`decode`] gives it.
pub(crate) fn read(path: &Path) -> Result<String, ReadError> {
    read_bytes(path).map(|bytes| decode(&bytes))
}

/// The bytes of a text file, within the size limit.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, ReadError> {
    let (limit, mut bytes) = (LARGEST_MB << 20, Vec::new());
    match File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes)) {
        Ok(size) if size as u64 > limit => Err(ReadError::TooLarge { path: path.into() }),
        Ok(_) => Ok(bytes),
        Err(cause) => Err(ReadError::Unreadable {
            path: path.into(),
            cause,
        }),
    }
}

/// `bytes` as text with no byte-order mark and `\n` line endings. Lines keep their numbers.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let (text, ..) = encoding_of(bytes).decode(bytes);
    // DOS editors end a file with Ctrl-Z.
    text.trim_end_matches('\u{1A}')
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}

fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return encoding;
    }
    // Mostly-ASCII UTF-16 has a zero in every other byte.
    let head = &bytes[..bytes.len().min(1024)];
    let mostly_zero = |offset| {
        head.iter()
            .skip(offset)
            .step_by(2)
            .filter(|byte| **byte == 0)
            .count()
            * 4
            > head.len()
    };
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => return UTF_16LE,
        (true, false) => return UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => return UTF_8,
        _ => {}
    }
    // A few scattered accents or unit signs are too little for the detector, and are Western in practice.
    if !bytes
        .windows(3)
        .any(|run| run.iter().all(|byte| !byte.is_ascii()))
    {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    detector.guess(None, Utf8Detection::Deny)
}

/// `text` with control characters but line breaks and tabs made visible, so that it cannot steer a terminal or break XML.
pub(crate) fn printable(text: &str) -> String {
    let visible = |character: char| match character {
        '\n' | '\t' => character,
        '\0'..='\u{1F}' => {
            char::from_u32(0x2400 + u32::from(character)).unwrap_or(char::REPLACEMENT_CHARACTER)
        }
        '\u{7F}'..='\u{9F}'
        | '\u{202A}'..='\u{202E}'
        | '\u{2066}'..='\u{2069}'
        | '\u{FFFE}'
        | '\u{FFFF}' => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    text.chars().map(visible).collect()
}

/// What was wrong with a command line, without the usage that follows it.
pub(crate) fn usage_cause(error: &clap::Error) -> String {
    let message = error.render().to_string();
    let cause = message
        .split("\n\nUsage:")
        .next()
        .and_then(|start| start.split("\n\nFor more").next());
    cause
        .unwrap_or_default()
        .trim_start_matches("error: ")
        .trim()
        .to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "text \"año 25°\"\nwait 5 µs\n";

    #[test]
    fn every_common_encoding_reads_like_the_clean_file() {
        let crlf = CLEAN.replace('\n', "\r\n");
        let little: Vec<u8> = crlf.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = crlf.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let latin: Vec<u8> = crlf.chars().map(|character| character as u8).collect();
        let marked = |mark: &[u8], body: &[u8]| [mark, body].concat();
        for bytes in [
            marked(b"\xEF\xBB\xBF", crlf.as_bytes()),
            marked(b"\xFF\xFE", &little),
            marked(b"\xFE\xFF", &big),
            little,
            big,
            marked(&latin, b"\x1A"),
            CLEAN.replace('\n', "\r").into_bytes(),
        ] {
            assert_eq!(decode(&bytes), CLEAN);
        }
    }

    #[test]
    fn an_east_asian_comment_does_not_swallow_the_code_after_it() {
        let source = "// 液晶ディスプレイの初期化と表示\nwire e;\n";
        assert_eq!(decode(&encoding_rs::SHIFT_JIS.encode(source).0), source);
    }

    #[test]
    fn control_characters_become_visible() {
        assert_eq!(printable("a\u{1B}[2J\0\n"), "a␛[2J␀\n");
    }
}
