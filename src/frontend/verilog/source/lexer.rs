//! Splits Verilog into comments, strings, words and punctuation. It works on bytes, whatever the code page.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Comment,
    /// With its quotes.
    String,
    /// A name, a keyword or a system task.
    Word,
    /// A directive or a macro, with its backtick.
    Directive,
    Number,
    /// One byte of punctuation.
    Mark,
}

#[derive(Clone, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a [u8],
    pub span: Range<usize>,
    pub line: u32,
}

impl Token<'_> {
    pub fn is(&self, text: &str) -> bool {
        self.text == text.as_bytes()
    }

    pub fn name(&self) -> String {
        String::from_utf8_lossy(self.text)
            .trim_start_matches(['\\', '`'])
            .into()
    }
}

pub fn tokens(source: &[u8]) -> impl Iterator<Item = Token<'_>> {
    let (mut start, mut line) = (0, 1u32);
    std::iter::from_fn(move || {
        while source.get(start)?.is_ascii_whitespace() {
            line = line.saturating_add((source[start] == b'\n').into());
            start += 1;
        }
        let (kind, length) = measure(&source[start..]);
        let token = Token {
            kind,
            text: &source[start..start + length],
            span: start..start + length,
            line,
        };
        line = token.text.iter().fold(line, |line, &byte| {
            line.saturating_add((byte == b'\n').into())
        });
        start += length;
        Some(token)
    })
}

fn measure(rest: &[u8]) -> (Kind, usize) {
    let run =
        |belongs: fn(u8) -> bool| 1 + rest[1..].iter().take_while(|&&byte| belongs(byte)).count();
    let in_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$';
    match rest {
        [b'/', b'/', ..] => (Kind::Comment, run(|byte| byte != b'\n')),
        [b'/', b'*', inside @ ..] => (
            Kind::Comment,
            memchr::memmem::find(inside, b"*/").map_or(rest.len(), |end| end + 4),
        ),
        [b'"', ..] => (Kind::String, string_length(rest)),
        [b'`', ..] => (Kind::Directive, run(in_word)),
        [b'\\', ..] => (Kind::Word, run(|byte| byte.is_ascii_graphic())),
        [b'0'..=b'9' | b'\'', ..] => (
            Kind::Number,
            run(|byte| byte.is_ascii_alphanumeric() || b"_.'".contains(&byte)),
        ),
        _ if in_word(rest[0]) => (Kind::Word, run(in_word)),
        _ => (Kind::Mark, 1),
    }
}

/// A string that is never closed ends with its line.
fn string_length(rest: &[u8]) -> usize {
    let mut length = 1;
    while let Some(&byte) = rest.get(length).filter(|&&byte| byte != b'\n') {
        length += if byte == b'\\' { 2 } else { 1 };
        if byte == b'"' {
            break;
        }
    }
    length.min(rest.len())
}
