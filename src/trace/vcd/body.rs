//! A VCD's value changes.

use super::codes::Codes;
use super::words::Words;
use crate::trace::Changes;
use crate::trace::error::{Error, Result, quoted};
use crate::trace::feed::{Ending, Feed, backwards};
use crate::trace::tick::Tick;

pub(super) struct Body {
    words: Words,
    codes: Codes,
    tick: Tick,
    now: u64,
}

impl Changes for Body {
    fn stream(&mut self, feed: &mut Feed) -> Result<Ending> {
        let is_whole = match self.scan(feed) {
            Ok(is_whole) => is_whole && !self.words.is_broken_off(),
            Err(_) if self.words.is_unfinished() => false,
            Err(error) => return Err(error.at_line(self.words.line())),
        };
        let time = self.tick.times(self.now)?;
        Ok(Ending {
            time,
            cut_off: (!is_whole).then(|| format!("in line {}", self.words.line())),
        })
    }
}

impl Body {
    pub(super) fn new(words: Words, codes: Codes, tick: Tick) -> Self {
        Self {
            words,
            codes,
            tick,
            now: 0,
        }
    }

    /// Reads to the end, and tells whether that came between two statements.
    fn scan(&mut self, feed: &mut Feed) -> Result<bool> {
        let mut is_pin = vec![false; self.codes.count()];
        feed.channels()
            .into_iter()
            .for_each(|channel| is_pin[channel] = true);
        let (mut value, mut last_code, mut in_block) = (Vec::new(), Vec::new(), false);
        while let Some(word) = self.words.next()? {
            let (level, code) = match word {
                [b'#', digits @ ..] => {
                    let time = whole_number(digits)
                        .ok_or_else(|| Error::damaged(format!("{} is not a time", quoted(word))))?;
                    if time < self.now {
                        return Err(backwards(format!("#{}", self.now), format!("#{time}")));
                    }
                    (self.now, in_block) = (time, false);
                    continue;
                }
                [level, code @ ..] if is_level(*level) && !code.is_empty() => (Some(*level), code),
                [kind, rest @ ..]
                    if is_level(*kind)
                        || matches!(kind, b'b' | b'B' | b'r' | b'R' | b's' | b'S') =>
                {
                    value.clear();
                    value.extend_from_slice(if matches!(kind, b'b' | b'B') {
                        rest
                    } else {
                        word
                    });
                    let Some(code) = self.words.next()? else {
                        return Ok(false);
                    };
                    (None, code)
                }
                b"$end" => {
                    in_block = false;
                    continue;
                }
                b"$dumpvars" | b"$dumpall" | b"$dumpon" | b"$dumpoff" => {
                    if matches!(word, b"$dumpon" | b"$dumpoff") {
                        feed.set_dumping(self.tick.times(self.now)?, word == b"$dumpon")?;
                    }
                    in_block = true;
                    continue;
                }
                b"$comment" | b"$vcdclose" | b"$attrbegin" | b"$attrend" | b"$timezero" => {
                    if self.skip_to_end()? {
                        continue;
                    }
                    return Ok(false);
                }
                _ => {
                    return Err(Error::damaged(format!(
                        "{} is neither a time nor a value",
                        quoted(word)
                    )));
                }
            };
            let Some(channel) = self.codes.channel(code) else {
                return Err(Error::damaged(format!(
                    "no signal has the code {}",
                    quoted(code)
                )));
            };
            if is_pin[channel] {
                code.clone_into(&mut last_code);
                if self.words.is_unfinished() && self.codes.has_longer(&last_code) {
                    return Ok(false);
                }
                let value = level.as_ref().map_or(&value[..], std::slice::from_ref);
                feed.set(self.tick.times(self.now)?, channel, value)?;
            }
        }
        Ok(!in_block)
    }

    fn skip_to_end(&mut self) -> Result<bool> {
        while let Some(word) = self.words.next()? {
            if word.ends_with(b"$end") {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

#[inline]
fn is_level(symbol: u8) -> bool {
    matches!(symbol, b'0' | b'1' | b'-')
        || matches!(
            symbol.to_ascii_lowercase(),
            b'x' | b'z' | b'u' | b'w' | b'l' | b'h'
        )
}

#[inline]
fn whole_number(digits: &[u8]) -> Option<u64> {
    // Nineteen digits cannot overflow, and half of a dump with a clock in it is these digits.
    if (1..=19).contains(&digits.len()) && digits.iter().all(u8::is_ascii_digit) {
        return Some(
            digits
                .iter()
                .fold(0, |number, digit| number * 10 + u64::from(digit - b'0')),
        );
    }
    // Generators that count in floating point write `#25.0`.
    let text = str::from_utf8(digits).ok()?;
    text.strip_suffix(".0").unwrap_or(text).parse().ok()
}
