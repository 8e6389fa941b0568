//! Stimulus files: inputs to set and screens to expect, one time a line.
//!
//! ```text
//! 0       set go=0 text="Hola"
//! 1ms     set go=1
//! +500us  set go=0             # after the line before
//! 100ms   expect "Hola" ""     # one string a row
//! ```

use std::path::Path;

use super::inputs::SetFlag;
use super::value::unquote;
use crate::error::{Error, ErrorLocation};
use crate::model::Time;
use crate::text;

const SYNTAX_HELP: &str =
    "a line is `TIME set PORT=VALUE...` or `TIME expect \"ROW\"...`, as in `2ms set go=1`";

/// What the display should show at one time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExpectedScreen {
    pub time: Time,
    /// The top row first, each as `--expect` takes it.
    pub rows: Vec<String>,
}

#[derive(Debug, Default)]
pub struct Stimulus {
    pub sets: Vec<SetFlag>,
    pub screens: Vec<ExpectedScreen>,
}

impl Stimulus {
    pub fn read(path: &Path) -> Result<Self, Error> {
        let content = text::read_design_file(path)
            .map_err(|error| Error::new(error.to_string(), error.help()))?;
        Self::parse(&text::decode(&content), &path.display().to_string())
    }

    pub fn parse(text: &str, file: &str) -> Result<Self, Error> {
        let mut stimulus = Self::default();
        let mut time = Time::ZERO;
        for (text, number) in text.lines().zip(1..) {
            let line = StimulusLine { file, number, text };
            let words = line.words()?;
            if words.is_empty() {
                continue;
            }
            let verb_index = line.find_verb(&words)?;
            let verb = &words[verb_index];
            let arguments = &words[verb_index + 1..];
            time = line.time(&words[..verb_index], time)?;
            if arguments.is_empty() {
                return Err(line.error(verb.column, format!("nothing follows `{}`", verb.text)));
            }
            if verb.is("expect") {
                let rows = line.rows(arguments)?;
                stimulus.screens.push(ExpectedScreen { time, rows });
            } else {
                for assignment in arguments.chunks(3) {
                    stimulus.sets.push(line.assignment(assignment, time)?);
                }
            }
        }
        if stimulus.sets.is_empty() && stimulus.screens.is_empty() {
            let message = format!("{file} sets nothing and expects nothing");
            return Err(Error::new(message, SYNTAX_HELP));
        }
        stimulus.screens.sort_by_key(|screen| screen.time);
        Ok(stimulus)
    }
}

/// A quoted string, an `=`, or a run of other characters.
struct StimulusWord<'a> {
    text: &'a str,
    column: usize,
}

impl StimulusWord<'_> {
    fn is(&self, verb: &str) -> bool {
        self.text.eq_ignore_ascii_case(verb)
    }
}

struct StimulusLine<'a> {
    file: &'a str,
    number: u32,
    text: &'a str,
}

impl<'a> StimulusLine<'a> {
    fn position(&self, column: usize) -> ErrorLocation {
        ErrorLocation::Line {
            path: self.file.into(),
            line: self.number,
            column: Some(column),
        }
    }

    fn error(&self, column: usize, message: impl Into<String>) -> Error {
        Error::new(message, SYNTAX_HELP).at(self.position(column))
    }

    /// Splits the line, up to its comment.
    fn words(&self) -> Result<Vec<StimulusWord<'a>>, Error> {
        let mut words = Vec::new();
        let mut rest = self.text;
        let mut column = 1;
        while let Some(first) = rest.chars().next() {
            let length = match first {
                '#' => break,
                '"' | '“' | '\'' => quoted_length(rest)
                    .ok_or_else(|| self.error(column, "the closing quote is missing"))?,
                _ if first == '=' || first.is_whitespace() => first.len_utf8(),
                _ => bare_word_length(rest),
            };
            let (text, after) = rest.split_at(length);
            if !first.is_whitespace() {
                words.push(StimulusWord { text, column });
            }
            column += text.chars().count();
            rest = after;
        }
        Ok(words)
    }

    /// The index of `set` or `expect`. The time before it has up to three words, as in `+ 2 ms`.
    fn find_verb(&self, words: &[StimulusWord]) -> Result<usize, Error> {
        match words
            .iter()
            .take(4)
            .position(|word| word.is("set") || word.is("expect"))
        {
            Some(0) => Err(self.error(words[0].column, "the time is missing")),
            Some(index) => Ok(index),
            None => {
                let after_time = match words {
                    [_, unit, word, ..] if is_time_unit(unit.text) => word,
                    [_, word, ..] => word,
                    _ => &words[0],
                };
                let message = format!("expected `set` or `expect`, found `{}`", after_time.text);
                Err(self.error(after_time.column, message))
            }
        }
    }

    /// With a `+`, the time counts from `previous`.
    fn time(&self, words: &[StimulusWord], previous: Time) -> Result<Time, Error> {
        let texts: Vec<&str> = words.iter().map(|word| word.text).collect();
        let written = texts.join(" ");
        let (base, offset) = match written.strip_prefix('+') {
            Some(offset) => (previous, offset),
            None => (Time::ZERO, written.as_str()),
        };
        match offset.parse::<Time>() {
            Ok(offset) => Ok(base + offset),
            Err(error) => Err(self.error(words[0].column, error.to_string())),
        }
    }

    fn rows(&self, words: &[StimulusWord]) -> Result<Vec<String>, Error> {
        let mut rows = Vec::new();
        for word in words {
            let Some(row) = unquote(word.text) else {
                return Err(self.error(word.column, format!("`{}` is not in quotes", word.text)));
            };
            rows.push(row.replace("\\\"", "\""));
        }
        Ok(rows)
    }

    fn assignment(&self, words: &[StimulusWord], time: Time) -> Result<SetFlag, Error> {
        let [port, StimulusWord { text: "=", .. }, value] = words else {
            let message = format!("expected PORT=VALUE at `{}`", words[0].text);
            return Err(self.error(words[0].column, message));
        };
        Ok(SetFlag {
            port: port
                .text
                .parse()
                .map_err(|why| self.error(port.column, why))?,
            value: value
                .text
                .parse()
                .map_err(|why| self.error(value.column, why))?,
            time,
            origin: self.position(port.column),
        })
    }
}

fn is_time_unit(word: &str) -> bool {
    format!("1{word}").parse::<Time>().is_ok()
}

/// The length in bytes of the quoted string that `text` starts with. `None` if it is never closed.
fn quoted_length(text: &str) -> Option<usize> {
    let mut characters = text.chars();
    let closing_quote = match characters.next()? {
        '“' => '”',
        straight => straight,
    };
    loop {
        let character = characters.next()?;
        if character == closing_quote {
            return Some(text.len() - characters.as_str().len());
        }
        if character == '\\' {
            characters.next();
        }
    }
}

/// The length in bytes of the word that `text` starts with. Spaces in brackets belong to the word,
/// as in `d(3 downto 0)`.
fn bare_word_length(text: &str) -> usize {
    let mut in_brackets = false;
    for (offset, character) in text.char_indices().skip(1) {
        match character {
            '[' | '(' => in_brackets = true,
            ']' | ')' => in_brackets = false,
            _ if in_brackets => {}
            '=' | '#' => return offset,
            _ if character.is_whitespace() => return offset,
            _ => {}
        }
    }
    text.len()
}
