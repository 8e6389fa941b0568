//! A VCD's value changes.

use super::codes::IdCodes;
use super::words::WordReader;
use crate::trace::error::{Result, TraceError, quoted};
use crate::trace::reader::ChangeReader;
use crate::trace::sink::{PinSink, TraceEnd};
use crate::trace::timescale::Timescale;

pub(super) struct VcdBody {
    words: WordReader,
    codes: IdCodes,
    timescale: Timescale,
    now: u64,
}

impl ChangeReader for VcdBody {
    fn stream(&mut self, sink: &mut PinSink) -> Result<TraceEnd> {
        let is_whole = match self.scan(sink) {
            Ok(is_whole) => is_whole && !self.words.is_truncated(),
            Err(_) if self.words.is_unfinished() => false,
            Err(error) => return Err(error.at_line(self.words.line())),
        };
        let time = self.timescale.to_time(self.now)?;
        let cut_off = if is_whole {
            None
        } else {
            Some(format!("in line {}", self.words.line()))
        };
        Ok(TraceEnd { time, cut_off })
    }
}

impl VcdBody {
    pub(super) fn new(words: WordReader, codes: IdCodes, timescale: Timescale) -> Self {
        Self {
            words,
            codes,
            timescale,
            now: 0,
        }
    }

    /// Reads to the end of the file. Returns whether the file ends between two statements.
    fn scan(&mut self, sink: &mut PinSink) -> Result<bool> {
        let mut is_pin = vec![false; self.codes.count()];
        for signal in sink.signals() {
            is_pin[signal] = true;
        }
        // Both buffers are reused, so that the loop does not allocate.
        let mut value = Vec::new();
        let mut last_code = Vec::new();
        let mut in_block = false;
        while let Some(word) = self.words.next()? {
            let (level, code) = match word {
                [b'#', digits @ ..] => {
                    let Some(time) = whole_number(digits) else {
                        return Err(TraceError::damaged(format!(
                            "{} is not a time",
                            quoted(word)
                        )));
                    };
                    if time < self.now {
                        return Err(TraceError::time_runs_backwards(
                            format!("#{}", self.now),
                            format!("#{time}"),
                        ));
                    }
                    self.now = time;
                    in_block = false;
                    continue;
                }
                [level, code @ ..] if is_level(*level) && !code.is_empty() => (Some(*level), code),
                [kind, rest @ ..]
                    if is_level(*kind)
                        || matches!(kind, b'b' | b'B' | b'r' | b'R' | b's' | b'S') =>
                {
                    value.clear();
                    let is_vector = matches!(kind, b'b' | b'B');
                    value.extend_from_slice(if is_vector { rest } else { word });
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
                        sink.set_dumping(self.timescale.to_time(self.now)?, word == b"$dumpon")?;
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
                    return Err(TraceError::damaged(format!(
                        "{} is neither a time nor a value",
                        quoted(word)
                    )));
                }
            };
            let Some(signal) = self.codes.signal(code) else {
                return Err(TraceError::damaged(format!(
                    "no signal has the code {}",
                    quoted(code)
                )));
            };
            if is_pin[signal] {
                code.clone_into(&mut last_code);
                if self.words.is_unfinished() && self.codes.has_longer(&last_code) {
                    return Ok(false);
                }
                let value = match &level {
                    Some(level) => std::slice::from_ref(level),
                    None => &value[..],
                };
                sink.set(self.timescale.to_time(self.now)?, signal, value)?;
            }
        }
        Ok(!in_block)
    }

    /// Skips past the next `$end`. Returns whether there was one.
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
        let mut number = 0;
        for digit in digits {
            number = number * 10 + u64::from(digit - b'0');
        }
        return Some(number);
    }
    // Generators that count in floating point write `#25.0`.
    let text = str::from_utf8(digits).ok()?;
    text.strip_suffix(".0").unwrap_or(text).parse().ok()
}
