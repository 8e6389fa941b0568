//! A VCD's syntax: its declarations one by one, and then its value changes through a visitor.

use super::words::WordReader;
use crate::trace::error::{Result, TraceError, quoted};
use crate::trace::input::TextStream;
use crate::trace::limits;

/// One statement of the header, such as `$scope module top $end`.
pub(crate) struct VcdDeclaration {
    /// In lower case, with its `$`.
    pub keyword: Vec<u8>,
    pub arguments: Vec<Vec<u8>>,
}

/// A signal's new value.
#[derive(Clone, Copy)]
pub(crate) enum VcdValue<'a> {
    /// One level, which the file joins to its code, as in `1!`.
    Level(u8),
    /// A word of its own, such as `b0101` or `r1.5`.
    Word(&'a [u8]),
}

/// Takes what follows a VCD's header.
pub(crate) trait VcdVisitor {
    /// Time has moved on to `ticks` of the file's timescale.
    fn time(&mut self, ticks: u64);

    /// The signal with `code` changes. Returns whether [`Self::change`] is to be given its value.
    fn wants(&mut self, code: &[u8]) -> Result<bool>;

    /// Whether the code last wanted is the start of another signal's, so that it proves nothing
    /// where it touches the end of the file.
    fn code_may_be_cut(&self) -> bool {
        false
    }

    fn change(&mut self, value: VcdValue<'_>) -> Result<()>;

    /// `$dumpon` or `$dumpoff`.
    fn set_dumping(&mut self, _is_on: bool) -> Result<()> {
        Ok(())
    }
}

pub(crate) struct VcdParser {
    words: WordReader,
    has_begun: bool,
    now: u64,
}

impl VcdParser {
    pub(in crate::trace) fn new(text: TextStream) -> Self {
        Self {
            words: WordReader::new(text),
            has_begun: false,
            now: 0,
        }
    }

    /// For a dump that comes straight from a simulator, and so is plain ASCII.
    pub(crate) fn of_plain_text(source: impl std::io::Read + 'static) -> Self {
        Self::new(TextStream::plain(source))
    }

    /// The line of the last word read.
    pub(super) fn line(&self) -> u64 {
        self.words.line()
    }

    /// The next declaration, or `None` at `$enddefinitions`.
    pub(crate) fn next_declaration(&mut self) -> Result<Option<VcdDeclaration>> {
        loop {
            let keyword = self
                .words
                .next()?
                .ok_or_else(ends_in_header)?
                .to_ascii_lowercase();
            if keyword[0] != b'$' {
                if !self.has_begun {
                    // A banner, where the dump was taken from a program's output.
                    continue;
                }
                if self.words.is_unfinished() {
                    return Err(ends_in_header());
                }
                return Err(TraceError::damaged(format!(
                    "{} stands where a declaration should",
                    quoted(&keyword)
                )));
            }
            self.has_begun = true;
            match &keyword[..] {
                b"$end" => {}
                // The `$end` of this keyword is left to the body, where one alone does no harm.
                b"$enddefinitions" => return Ok(None),
                _ => {
                    let arguments = arguments(&mut self.words, &keyword)?;
                    return Ok(Some(VcdDeclaration { keyword, arguments }));
                }
            }
        }
    }

    /// Reads from the end of the header to the end of the file. Returns whether the file is whole.
    pub(crate) fn read_changes(&mut self, visitor: &mut impl VcdVisitor) -> Result<bool> {
        match self.scan(visitor) {
            Ok(is_whole) => Ok(is_whole && !self.words.is_truncated()),
            Err(_) if self.words.is_unfinished() => Ok(false),
            Err(error) => Err(error.at_line(self.words.line())),
        }
    }

    /// Returns whether the file ends between two statements.
    fn scan(&mut self, visitor: &mut impl VcdVisitor) -> Result<bool> {
        // The buffer is reused, so that the loop does not allocate.
        let mut text = Vec::new();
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
                    visitor.time(time);
                    in_block = false;
                    continue;
                }
                [level, code @ ..] if is_level(*level) && !code.is_empty() => (Some(*level), code),
                [kind, ..]
                    if is_level(*kind)
                        || matches!(kind, b'b' | b'B' | b'r' | b'R' | b's' | b'S') =>
                {
                    text.clear();
                    text.extend_from_slice(word);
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
                        visitor.set_dumping(word == b"$dumpon")?;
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
            if visitor.wants(code)? {
                if self.words.is_unfinished() && visitor.code_may_be_cut() {
                    return Ok(false);
                }
                visitor.change(match level {
                    Some(level) => VcdValue::Level(level),
                    None => VcdValue::Word(&text),
                })?;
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

/// The words up to the next `$end`.
fn arguments(words: &mut WordReader, keyword: &[u8]) -> Result<Vec<Vec<u8>>> {
    let (mut arguments, mut size) = (Vec::new(), 0);
    loop {
        let word = words.next()?.ok_or_else(ends_in_header)?;
        // A code may be anything, and a name may touch the `$end`.
        let is_code = keyword == b"$var" && arguments.len() == 2;
        if !is_code && let Some(last) = word.strip_suffix(b"$end") {
            if !last.is_empty() {
                arguments.push(last.to_vec());
            }
            return Ok(arguments);
        }
        let is_free_text = !matches!(keyword, b"$var" | b"$scope" | b"$upscope" | b"$timescale");
        if !is_free_text
            && !is_code
            && matches!(word, b"$var" | b"$scope" | b"$upscope" | b"$enddefinitions")
        {
            return Err(TraceError::damaged(format!(
                "the {} before this has no $end",
                quoted(keyword)
            )));
        }
        size += word.len() as u64 + 1;
        limits::MAX_WORD.check("a declaration", size)?;
        arguments.push(word.to_vec());
    }
}

fn ends_in_header() -> TraceError {
    TraceError::new(
        "the file ends in its header, before any value",
        "let the simulator close the file, by $finish or by quitting, then check it again",
    )
}
