//! Takes one line of a script apart: words, numbers, times and quoted text.

use std::ops::{Range, RangeInclusive};

use crate::model::Time;

/// Bytes of the script's text.
pub(super) type ByteRange = Range<usize>;

/// Each opening quote with its closing one. Word processors put in the curly pair.
const QUOTES: [(char, char); 3] = [('"', '"'), ('“', '”'), ('\'', '\'')];

/// Something in a script that cannot be read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct SyntaxError {
    pub span: ByteRange,
    pub message: String,
    pub help: String,
}

/// What stands between quotes: a character, or a code given as `\x41`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum QuotedItem {
    Character(char),
    Code(u8),
}

impl QuotedItem {
    pub(super) fn character(self) -> Option<char> {
        match self {
            Self::Character(character) => Some(character),
            Self::Code(_) => None,
        }
    }
}

/// Reads one line of a script from left to right.
pub(super) struct LineScanner<'a> {
    /// The script up to the end of the line.
    text: &'a str,
    at: usize,
    /// The span of the word, number or text that was taken last.
    pub last: ByteRange,
    /// The help for an error that has none of its own.
    pub usage: String,
}

fn is_separator(character: char) -> bool {
    // Zero-width spaces and byte-order marks come along when text is pasted or files are joined.
    character.is_whitespace() || matches!(character, ',' | '\u{200B}' | '\u{FEFF}')
}

/// Whether `word` starts a comment as Verilog, VHDL or assembly would.
pub(super) fn starts_foreign_comment(word: &str) -> bool {
    ["//", "--", ";"]
        .iter()
        .any(|start| word.starts_with(start))
}

/// Quotes a word for a message, and shortens it: it may be a whole line of a file that is no
/// script.
pub(super) fn quote_word(word: &str) -> String {
    let start: String = word.chars().take(24).collect();
    format!(
        "`{start}{}`",
        if start.len() < word.len() { "..." } else { "" }
    )
}

impl<'a> LineScanner<'a> {
    pub(super) fn new(text: &'a str, line: ByteRange) -> Self {
        Self {
            text: &text[..line.end],
            at: line.start,
            last: line.start..line.start,
            usage: String::new(),
        }
    }

    /// An error in what was taken last.
    pub(super) fn error(&self, message: impl Into<String>) -> SyntaxError {
        SyntaxError {
            span: self.last.clone(),
            message: message.into(),
            help: self.usage.clone(),
        }
    }

    pub(super) fn is_done(&self) -> bool {
        self.rest().is_empty() || self.rest().starts_with('#')
    }

    pub(super) fn is_at_quote(&self) -> bool {
        QUOTES
            .iter()
            .any(|(open, _)| self.rest().starts_with(*open))
    }

    /// The next word; `what` names it if there is none.
    pub(super) fn word(&mut self, what: &str) -> Result<&'a str, SyntaxError> {
        if self.is_done() {
            self.last = self.at..self.at;
            return Err(self.error(format!("{what} is missing")));
        }
        Ok(self.take(self.next_word().len()))
    }

    /// Takes the next word if it is `wanted`, in any letter case.
    pub(super) fn accept(&mut self, wanted: &str) -> bool {
        let found = self.next_word().eq_ignore_ascii_case(wanted);
        if found {
            self.take(wanted.len());
        }
        found
    }

    /// Whether the next word is `yes` rather than `no`.
    pub(super) fn either(&mut self, yes: &str, no: &str) -> Result<bool, SyntaxError> {
        let what = format!("`{yes}` or `{no}`");
        match self.word(&what)? {
            word if word.eq_ignore_ascii_case(yes) => Ok(true),
            word if word.eq_ignore_ascii_case(no) => Ok(false),
            word => Err(self.error(format!("{} is not {what}", quote_word(word)))),
        }
    }

    pub(super) fn number(
        &mut self,
        what: &str,
        range: RangeInclusive<u8>,
    ) -> Result<u8, SyntaxError> {
        let word = self.word(what)?;
        let plain = word.to_ascii_lowercase().replace('_', "");
        let (digits, radix) = match plain.split_at_checked(2) {
            Some(("0x", digits)) => (digits, 16),
            Some(("0b", digits)) if !digits.is_empty() => (digits, 2),
            _ => (plain.as_str(), 10),
        };
        // `00010` is more likely binary with no prefix than ten.
        let zero_padded =
            radix == 10 && digits.starts_with('0') && digits.trim_start_matches('0').len() > 1;
        if digits.is_empty() || zero_padded || !digits.chars().all(|digit| digit.is_digit(radix)) {
            let help = "write hexadecimal as 0x1F, binary as 0b11111 and decimal as 31".into();
            return Err(SyntaxError {
                help,
                ..self.error(format!("{} is not a number", quote_word(word)))
            });
        }
        if let Ok(value) = u8::from_str_radix(digits, radix)
            && range.contains(&value)
        {
            return Ok(value);
        }
        let (min, max) = range.into_inner();
        let in_hex = if radix == 10 {
            String::new()
        } else {
            format!(" (0x{max:02X})")
        };
        Err(self.error(format!(
            "{} is out of range: {what} is from {min} to {max}{in_hex}",
            quote_word(word)
        )))
    }

    /// A number of the kind that datasheets print in bare hexadecimal, so that two bare digits
    /// could be either base.
    pub(super) fn code(&mut self, what: &str, max: u8) -> Result<u8, SyntaxError> {
        let word = self.next_word();
        if let (2, Ok(decimal @ 10..)) = (word.len(), word.parse::<u8>()) {
            self.take(word.len());
            let help =
                format!("write 0x{word} if it is hexadecimal, or 0x{decimal:02X} if it is decimal");
            return Err(SyntaxError {
                help,
                ..self.error(format!("`{word}` could be hexadecimal or decimal"))
            });
        }
        self.number(what, 0..=max)
    }

    /// How often to repeat a step: once, unless a number follows.
    pub(super) fn count(&mut self) -> Result<usize, SyntaxError> {
        if self.is_done() {
            Ok(1)
        } else {
            self.number("a count", 1..=u8::MAX).map(usize::from)
        }
    }

    /// The rest of the line as a time, since a space may stand before the unit.
    pub(super) fn time(&mut self) -> Result<Time, SyntaxError> {
        if self.is_done() {
            self.word("a time")?;
        }
        let before_comment = self.rest().split('#').next().unwrap_or_default();
        let written = self.take(before_comment.trim_end_matches(is_separator).len());
        let start: String = written.chars().take(64).collect();
        start
            .parse::<Time>()
            .map_err(|error| self.error(error.to_string()))
    }

    /// Quoted text, with the span of each character or code.
    pub(super) fn quoted(
        &mut self,
        max_length: usize,
    ) -> Result<Vec<(QuotedItem, ByteRange)>, SyntaxError> {
        let Some((open, close)) = QUOTES
            .into_iter()
            .find(|(open, _)| self.rest().starts_with(*open))
        else {
            self.word("the text")?;
            return Err(self.error("text goes in double quotes"));
        };
        self.take(open.len_utf8());
        let (opening, mut items) = (self.last.clone(), Vec::new());
        while let Some(character) = self.text[self.at..].chars().next() {
            let start = self.at;
            self.at += character.len_utf8();
            if character == close {
                self.last = opening.start..self.at;
                return Ok(items);
            }
            if items.len() == max_length {
                return Err(self.error(format!(
                    "the text is over the limit of {max_length} characters"
                )));
            }
            let item = if character == '\\' {
                self.escape(start)?
            } else {
                QuotedItem::Character(character)
            };
            items.push((item, start..self.at));
        }
        Err(self.error("the quotes are not closed on this line"))
    }

    pub(super) fn finish(&mut self) -> Result<(), SyntaxError> {
        if self.is_done() {
            return Ok(());
        }
        let word = self.word("")?;
        let mut error = self.error(format!("{} is not expected here", quote_word(word)));
        if starts_foreign_comment(word) {
            error.help = "write one step a line; comments start with #".into();
        }
        Err(error)
    }

    /// Reads what follows the backslash at `start`.
    fn escape(&mut self, start: usize) -> Result<QuotedItem, SyntaxError> {
        let after = &self.text[self.at..];
        let first = after.chars().next();
        if let Some(character @ ('"' | '\'' | '\\')) = first {
            self.at += 1;
            return Ok(QuotedItem::Character(character));
        }
        if let Some('x' | 'X') = first
            && let Some(digits) = after.get(1..3)
            && digits.bytes().all(|digit| digit.is_ascii_hexdigit())
            && let Ok(code) = u8::from_str_radix(digits, 16)
        {
            self.at += 3;
            return Ok(QuotedItem::Code(code));
        }
        let end = match first {
            Some(character) => self.at + character.len_utf8(),
            None => self.at,
        };
        let help = "the escapes are \\\", \\\\ and a character code such as \\xDF; \
                    `goto 2 1` starts the second row";
        Err(SyntaxError {
            span: start..end,
            message: "this is not an escape".into(),
            help: help.into(),
        })
    }

    fn rest(&self) -> &'a str {
        self.text[self.at..].trim_start_matches(is_separator)
    }

    /// A quote ends a word too, as in `text"Hola"`, unless it starts it.
    fn next_word(&self) -> &'a str {
        let rest = self.rest();
        for (index, character) in rest.char_indices() {
            if is_separator(character) || character == '#' || (character == '"' && index > 0) {
                return &rest[..index];
            }
        }
        rest
    }

    fn take(&mut self, length: usize) -> &'a str {
        let start = self.text.len() - self.rest().len();
        self.at = start + length;
        self.last = start..self.at;
        &self.text[start..self.at]
    }
}
