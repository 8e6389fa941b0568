//! Decodes files as people save them: with a byte-order mark, in UTF-16 or a legacy code page, and
//! with any line ending.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// `bytes` as text with no byte-order mark and `\n` line endings. Lines keep their numbers.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let (text, ..) = encoding_of(bytes).decode(bytes);
    // DOS editors end a file with Ctrl-Z.
    text.trim_end_matches('\u{1A}')
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}

/// Text as the simulators want it: eight bits a character, no byte-order mark, and lines that end
/// in LF. Unlike [`decode`], this leaves the bytes of a legacy code page as they are.
pub(crate) fn normalise(content: &[u8]) -> Vec<u8> {
    let may_be_utf16 = content.contains(&0);
    if may_be_utf16 {
        return decode(content).into_bytes();
    }
    let content = content.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(content);
    // DOS editors end a file with Ctrl-Z.
    let content = content.strip_suffix(b"\x1A").unwrap_or(content);
    let mut bytes = Vec::with_capacity(content.len() + 1);
    let mut follows_cr = false;
    for &byte in content {
        match byte {
            b'\r' => bytes.push(b'\n'),
            b'\n' if follows_cr => {}
            _ => bytes.push(byte),
        }
        follows_cr = byte == b'\r';
    }
    if bytes.last() != Some(&b'\n') {
        bytes.push(b'\n');
    }
    bytes
}

fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return encoding;
    }
    // Mostly-ASCII UTF-16 has a zero in every other byte.
    let head = &bytes[..bytes.len().min(1024)];
    let even_bytes_are_zero = every_other_byte_is_mostly_zero(head, 0);
    let odd_bytes_are_zero = every_other_byte_is_mostly_zero(head, 1);
    if odd_bytes_are_zero && !even_bytes_are_zero {
        return UTF_16LE;
    }
    if even_bytes_are_zero && !odd_bytes_are_zero {
        return UTF_16BE;
    }
    if str::from_utf8(bytes).is_ok() {
        return UTF_8;
    }
    // A few scattered accents or unit signs are too little for the detector, and are Western in
    // practice.
    let has_non_ascii_run = bytes
        .windows(3)
        .any(|run| run.iter().all(|byte| !byte.is_ascii()));
    if !has_non_ascii_run {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    detector.guess(None, Utf8Detection::Deny)
}

fn every_other_byte_is_mostly_zero(bytes: &[u8], first: usize) -> bool {
    let every_other = bytes.iter().skip(first).step_by(2);
    let zeros = every_other.filter(|byte| **byte == 0).count();
    zeros * 4 > bytes.len()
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
}
