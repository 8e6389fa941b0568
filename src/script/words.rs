//! Takes one line of a script apart: words, numbers, times and quoted text.

use std::ops::{Range, RangeInclusive};

use crate::model::Time;

/// Bytes of the script's text.
pub(super) type Span = Range<usize>;

/// Each opening quote with its closing one. Word processors put in the curly pair.
const QUOTES: [(char, char); 3] = [('"', '"'), ('“', '”'), ('\'', '\'')];

/// Something in a script that cannot be read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Mistake {
    pub span: Span,
    pub message: String,
    pub help: String,
}

/// What stands between quotes: a character, or a code given as `\x41`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Letter {
    Character(char),
    Code(u8),
}

pub(super) struct Words<'a> {
    /// The script up to the end of the line.
    text: &'a str,
    at: usize,
    /// Where the last thing taken stood.
    pub last: Span,
    /// The help for a mistake that has none of its own.
    pub usage: String,
}

fn is_separator(character: char) -> bool {
    // Zero-width spaces and byte-order marks come along when text is pasted or files are joined.
    character.is_whitespace() || matches!(character, ',' | '\u{200B}' | '\u{FEFF}')
}

/// A word for a message. It may be a whole line of a file that is no script.
pub(super) fn brief(word: &str) -> String {
    let start: String = word.chars().take(24).collect();
    format!(
        "`{start}{}`",
        if start.len() < word.len() { "..." } else { "" }
    )
}

impl<'a> Words<'a> {
    pub(super) fn new(text: &'a str, line: Span) -> Self {
        Self {
            text: &text[..line.end],
            at: line.start,
            last: line.start..line.start,
            usage: String::new(),
        }
    }

    /// A mistake in the last thing taken.
    pub(super) fn mistake(&self, message: impl Into<String>) -> Mistake {
        Mistake {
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
    pub(super) fn word(&mut self, what: &str) -> Result<&'a str, Mistake> {
        if self.is_done() {
            self.last = self.at..self.at;
            return Err(self.mistake(format!("{what} is missing")));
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
    pub(super) fn either(&mut self, yes: &str, no: &str) -> Result<bool, Mistake> {
        let what = format!("`{yes}` or `{no}`");
        match self.word(&what)? {
            word if word.eq_ignore_ascii_case(yes) => Ok(true),
            word if word.eq_ignore_ascii_case(no) => Ok(false),
            word => Err(self.mistake(format!("{} is not {what}", brief(word)))),
        }
    }

    pub(super) fn number(&mut self, what: &str, range: RangeInclusive<u8>) -> Result<u8, Mistake> {
        let word = self.word(what)?;
        let plain = word.to_ascii_lowercase().replace('_', "");
        let (digits, radix) = match plain.split_at_checked(2) {
            Some(("0x", digits)) => (digits, 16),
            Some(("0b", digits)) if !digits.is_empty() => (digits, 2),
            _ => (plain.as_str(), 10),
        };
        // `00010` is more likely binary with no prefix than ten.
        let padded =
            radix == 10 && digits.starts_with('0') && digits.trim_start_matches('0').len() > 1;
        if digits.is_empty() || padded || !digits.chars().all(|digit| digit.is_digit(radix)) {
            let help = "write hexadecimal as 0x1F, binary as 0b11111 and decimal as 31".into();
            return Err(Mistake {
                help,
                ..self.mistake(format!("{} is not a number", brief(word)))
            });
        }
        u8::from_str_radix(digits, radix)
            .ok()
            .filter(|value| range.contains(value))
            .ok_or_else(|| {
                let (least, most) = (range.start(), range.end());
                let in_hex = if radix == 10 {
                    String::new()
                } else {
                    format!(" (0x{most:02X})")
                };
                self.mistake(format!(
                    "{} is out of range: {what} is from {least} to {most}{in_hex}",
                    brief(word)
                ))
            })
    }

    /// A number of the kind that datasheets print in bare hexadecimal, so that two bare digits could be either base.
    pub(super) fn code(&mut self, what: &str, most: u8) -> Result<u8, Mistake> {
        let word = self.next_word();
        if let (2, Ok(decimal @ 10..)) = (word.len(), word.parse::<u8>()) {
            self.take(word.len());
            let help =
                format!("write 0x{word} if it is hexadecimal, or 0x{decimal:02X} if it is decimal");
            return Err(Mistake {
                help,
                ..self.mistake(format!("`{word}` could be hexadecimal or decimal"))
            });
        }
        self.number(what, 0..=most)
    }

    /// How often to repeat a step: once, unless a number follows.
    pub(super) fn count(&mut self) -> Result<usize, Mistake> {
        if self.is_done() {
            Ok(1)
        } else {
            self.number("a count", 1..=u8::MAX).map(usize::from)
        }
    }

    /// The rest of the line as a time, since a space may stand before the unit.
    pub(super) fn time(&mut self) -> Result<Time, Mistake> {
        if self.is_done() {
            self.word("a time")?;
        }
        let written = self.take(
            self.rest()
                .split('#')
                .next()
                .unwrap_or_default()
                .trim_end_matches(is_separator)
                .len(),
        );
        let start: String = written.chars().take(64).collect();
        start
            .parse::<Time>()
            .map_err(|error| self.mistake(error.to_string()))
    }

    /// Quoted text, with the place of each letter.
    pub(super) fn quoted(&mut self, longest: usize) -> Result<Vec<(Letter, Span)>, Mistake> {
        let Some((open, close)) = QUOTES
            .into_iter()
            .find(|(open, _)| self.rest().starts_with(*open))
        else {
            self.word("the text")?;
            return Err(self.mistake("text goes in double quotes"));
        };
        self.take(open.len_utf8());
        let (opening, mut letters) = (self.last.clone(), Vec::new());
        while let Some(character) = self.text[self.at..].chars().next() {
            let start = self.at;
            self.at += character.len_utf8();
            if character == close {
                self.last = opening.start..self.at;
                return Ok(letters);
            }
            if letters.len() == longest {
                return Err(self.mistake(format!(
                    "the text is over the limit of {longest} characters"
                )));
            }
            let letter = if character == '\\' {
                self.escape(start)?
            } else {
                Letter::Character(character)
            };
            letters.push((letter, start..self.at));
        }
        Err(self.mistake("the quotes are not closed on this line"))
    }

    pub(super) fn finish(&mut self) -> Result<(), Mistake> {
        if self.is_done() {
            return Ok(());
        }
        let word = self.word("")?;
        let is_comment = ["//", "--", ";"]
            .iter()
            .any(|start| word.starts_with(start));
        let mistake = self.mistake(format!("{} is not expected here", brief(word)));
        Err(if is_comment {
            Mistake {
                help: "write one step a line; comments start with #".into(),
                ..mistake
            }
        } else {
            mistake
        })
    }

    fn escape(&mut self, start: usize) -> Result<Letter, Mistake> {
        let after = &self.text[self.at..];
        let digits = after
            .get(1..3)
            .filter(|digits| digits.bytes().all(|digit| digit.is_ascii_hexdigit()));
        let (letter, length) = match (
            after.chars().next(),
            digits.and_then(|it| u8::from_str_radix(it, 16).ok()),
        ) {
            (Some(character @ ('"' | '\'' | '\\')), _) => (Letter::Character(character), 1),
            (Some('x' | 'X'), Some(code)) => (Letter::Code(code), 3),
            (other, _) => {
                return Err(Mistake {
                    span: start..self.at + other.map_or(0, char::len_utf8),
                    message: "this is not an escape".into(),
                    help:
                        r#"the escapes are \", \\ and a character code such as \xDF; `goto 2 1` starts the second row"#
                            .into(),
                });
            }
        };
        self.at += length;
        Ok(letter)
    }

    fn rest(&self) -> &'a str {
        self.text[self.at..].trim_start_matches(is_separator)
    }

    /// A quote ends a word too, as in `text"Hola"`, unless it starts it.
    fn next_word(&self) -> &'a str {
        let rest = self.rest();
        let ends = |(index, it): &(usize, char)| {
            is_separator(*it) || *it == '#' || (*it == '"' && *index > 0)
        };
        &rest[..rest
            .char_indices()
            .find(ends)
            .map_or(rest.len(), |(index, _)| index)]
    }

    fn take(&mut self, length: usize) -> &'a str {
        let start = self.text.len() - self.rest().len();
        self.at = start + length;
        self.last = start..self.at;
        &self.text[start..self.at]
    }
}
