//! Stimulus files: inputs to set and screens to expect, one time a line.
//!
//! ```text
//! 0       set go=0 text="Hola"
//! 1ms     set go=1
//! +500us  set go=0             # after the line before
//! 100ms   expect "Hola" ""     # one string a row
//! ```

use std::path::Path;

use super::SetFlag;
use super::value::unquote;
use crate::error::Error;
use crate::model::Time;

const FORM: &str =
    "a line is `TIME set PORT=VALUE...` or `TIME expect \"ROW\"...`, as in `2ms set go=1`";

/// What the glass should show at one time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExpectedScreen {
    pub time: Time,
    /// From the top, as `--expect` takes them.
    pub rows: Vec<String>,
}

#[derive(Debug, Default)]
pub struct Stimulus {
    pub sets: Vec<SetFlag>,
    pub screens: Vec<ExpectedScreen>,
}

/// A quoted string, an `=`, or a run of other characters.
#[derive(Clone, Copy)]
struct Word<'a> {
    text: &'a str,
    column: usize,
}

impl Stimulus {
    pub fn read(path: &Path) -> Result<Self, Error> {
        Self::parse(
            &crate::text::decode(&crate::project::read(path)?),
            &path.display().to_string(),
        )
    }

    pub fn parse(text: &str, file: &str) -> Result<Self, Error> {
        let mut stimulus = Self::default();
        let mut now = Time::ZERO;
        for (index, line) in text.lines().enumerate() {
            let origin = |column: usize| format!("{file}:{}:{column}", index + 1);
            let words = words(line).map_err(|column| {
                Error::new("the closing quote is missing", FORM).at(origin(column))
            })?;
            if !words.is_empty() {
                now = stimulus.add_line(&words, now, &origin)?;
            }
        }
        if stimulus.sets.is_empty() && stimulus.screens.is_empty() {
            return Err(Error::new(
                format!("{file} sets nothing and expects nothing"),
                FORM,
            ));
        }
        stimulus.screens.sort_by_key(|screen| screen.time);
        Ok(stimulus)
    }

    fn add_line(
        &mut self,
        words: &[Word],
        before: Time,
        origin: &dyn Fn(usize) -> String,
    ) -> Result<Time, Error> {
        let refuse =
            |word: &Word, message: String| Error::new(message, FORM).at(origin(word.column));
        let is = |word: &Word, verb: &str| word.text.eq_ignore_ascii_case(verb);
        let Some(verb_at) = words
            .iter()
            .take(4)
            .position(|word| is(word, "set") || is(word, "expect"))
        else {
            let unit_apart =
                words.len() > 2 && format!("1{}", words[1].text).parse::<Time>().is_ok();
            let word = &words[(1 + usize::from(unit_apart)).min(words.len() - 1)];
            return Err(refuse(
                word,
                format!("expected `set` or `expect`, found `{}`", word.text),
            ));
        };
        let (verb, arguments) = (&words[verb_at], &words[verb_at + 1..]);
        if verb_at == 0 {
            return Err(refuse(verb, "the time is missing".into()));
        }
        let written = words[..verb_at]
            .iter()
            .map(|word| word.text)
            .collect::<Vec<_>>()
            .join(" ");
        let (base, span) = written
            .strip_prefix('+')
            .map_or((Time::ZERO, written.as_str()), |span| (before, span));
        let time = base
            + span
                .parse::<Time>()
                .map_err(|error| refuse(&words[0], error.to_string()))?;
        if arguments.is_empty() {
            return Err(refuse(verb, format!("nothing follows `{}`", verb.text)));
        }
        if is(verb, "expect") {
            let row = |word: &Word| {
                let row = unquote(word.text)
                    .ok_or_else(|| refuse(word, format!("`{}` is not in quotes", word.text)))?;
                Ok(row.replace("\\\"", "\""))
            };
            self.screens.push(ExpectedScreen {
                time,
                rows: arguments.iter().map(row).collect::<Result<_, Error>>()?,
            });
            return Ok(time);
        }
        for assignment in arguments.chunks(3) {
            let [port, Word { text: "=", .. }, value] = assignment else {
                return Err(refuse(
                    &assignment[0],
                    format!("expected PORT=VALUE at `{}`", assignment[0].text),
                ));
            };
            self.sets.push(SetFlag {
                port: port.text.parse().map_err(|message| refuse(port, message))?,
                value: value
                    .text
                    .parse()
                    .map_err(|message| refuse(value, message))?,
                time,
                origin: origin(port.column),
            });
        }
        Ok(time)
    }
}

/// Splits a line up to its comment. The error is the column of a quote that is never closed.
fn words(line: &str) -> Result<Vec<Word<'_>>, usize> {
    let mut words = Vec::new();
    let mut rest = line.char_indices().zip(1..).peekable();
    while let Some(((start, first), column)) = rest.next() {
        match first {
            '#' => break,
            _ if first.is_whitespace() => continue,
            '=' => {}
            '"' | '“' | '\'' => loop {
                match rest.next().ok_or(column)?.0.1 {
                    '\\' => drop(rest.next()),
                    last if last == (if first == '“' { '”' } else { first }) => break,
                    _ => {}
                }
            },
            _ => {
                let mut in_brackets = false;
                while let Some(((_, next), _)) = rest.next_if(|&((_, next), _)| {
                    in_brackets || !(next.is_whitespace() || matches!(next, '=' | '#'))
                }) {
                    in_brackets =
                        matches!(next, '[' | '(') || (in_brackets && !matches!(next, ']' | ')'));
                }
            }
        }
        words.push(Word {
            text: &line[start..rest.peek().map_or(line.len(), |((end, _), _)| *end)],
            column,
        });
    }
    Ok(words)
}
