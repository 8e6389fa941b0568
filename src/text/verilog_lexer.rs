//! Splits Verilog into comments, strings, words and punctuation. It works on bytes, whatever the
//! code page.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    Comment,
    /// A string, with its quotes.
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
pub(crate) struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a [u8],
    pub span: Range<usize>,
    pub line: u32,
}

impl Token<'_> {
    pub(crate) fn is(&self, text: &str) -> bool {
        self.text == text.as_bytes()
    }

    /// Whether this is a number with an `x` among its digits.
    pub(crate) fn has_x(&self) -> bool {
        let mut digits = self.text.iter().skip_while(|&&it| it != b'\'');
        self.kind == TokenKind::Number && digits.any(|it| b"xX".contains(it))
    }

    /// The text without the backslash of an escaped name or the backtick of a macro.
    pub(crate) fn name(&self) -> String {
        String::from_utf8_lossy(self.text)
            .trim_start_matches(['\\', '`'])
            .into()
    }
}

pub(crate) fn tokens(source: &[u8]) -> impl Iterator<Item = Token<'_>> {
    Lexer {
        source,
        offset: 0,
        line: 1,
    }
}

/// The tokens other than comments.
pub(crate) fn code_tokens(source: &[u8]) -> impl Iterator<Item = Token<'_>> {
    tokens(source).filter(|token| token.kind != TokenKind::Comment)
}

struct Lexer<'a> {
    source: &'a [u8],
    offset: usize,
    line: u32,
}

impl Lexer<'_> {
    fn advance(&mut self, length: usize) {
        for &byte in &self.source[self.offset..self.offset + length] {
            self.line = self.line.saturating_add(u32::from(byte == b'\n'));
        }
        self.offset += length;
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        while self.source.get(self.offset)?.is_ascii_whitespace() {
            self.advance(1);
        }
        let rest = &self.source[self.offset..];
        let (kind, length) = first_token(rest);
        let token = Token {
            kind,
            text: &rest[..length],
            span: self.offset..self.offset + length,
            line: self.line,
        };
        self.advance(length);
        Some(token)
    }
}

/// The kind and the length of the token that `rest` starts with.
fn first_token(rest: &[u8]) -> (TokenKind, usize) {
    match rest {
        [b'/', b'/', ..] => (TokenKind::Comment, length_while(rest, |byte| byte != b'\n')),
        [b'/', b'*', inside @ ..] => match memchr::memmem::find(inside, b"*/") {
            Some(length) => (TokenKind::Comment, length + "/**/".len()),
            None => (TokenKind::Comment, rest.len()),
        },
        [b'"', ..] => (TokenKind::String, string_length(rest)),
        [b'`', ..] => (TokenKind::Directive, length_while(rest, is_word_byte)),
        [b'\\', ..] => (
            TokenKind::Word,
            length_while(rest, |byte| byte.is_ascii_graphic()),
        ),
        [b'0'..=b'9' | b'\'', ..] => (TokenKind::Number, length_while(rest, is_number_byte)),
        _ if is_word_byte(rest[0]) => (TokenKind::Word, length_while(rest, is_word_byte)),
        _ => (TokenKind::Mark, 1),
    }
}

/// The length of the first byte and of the bytes after it that `continues` accepts.
fn length_while(rest: &[u8], continues: impl Fn(u8) -> bool) -> usize {
    1 + rest[1..]
        .iter()
        .take_while(|&&byte| continues(byte))
        .count()
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$'
}

fn is_number_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"_.'".contains(&byte)
}

/// A string that is never closed ends with its line.
fn string_length(rest: &[u8]) -> usize {
    let mut length = 1;
    while let Some(&byte) = rest.get(length) {
        match byte {
            b'\n' => return length,
            b'"' => return length + 1,
            b'\\' => length += 2,
            _ => length += 1,
        }
    }
    rest.len()
}
