//! Reads the text of a script into steps, and remembers where each stood.

use super::instructions;
use super::step::{MAX_TRANSFERS, Script, ScriptPart, Step, Width};
use super::words::{
    ByteRange, LineScanner, QuotedItem, SyntaxError, quote_word, starts_foreign_comment,
};
use crate::model::{Time, closest};

/// Each step's word, with examples of its use.
const USAGE: [(&str, &str); 19] = [
    ("bus", "`bus 4` or `bus 8`"),
    ("init", "`init` alone"),
    ("cmd", "`cmd 0x01`"),
    ("data", "`data 0x41`"),
    ("text", "`text \"Hola\"`"),
    ("wait", "`wait 5ms`"),
    ("goto", "`goto 2 1` for the first column of the second row"),
    (
        "glyph",
        "`glyph 0 \"↑\" 0x04 0x0E 0x15 0x04 0x04 0x04 0x04 0x00`; the character may be left out",
    ),
    ("clear", "`clear` alone"),
    ("home", "`home` alone"),
    ("entry", "`entry increment` or `entry decrement shift`"),
    ("display", "`display off` or `display on cursor blink`"),
    ("shift", "`shift cursor right` or `shift display left 4`"),
    (
        "function",
        "`function 8-bit 2-line` or `function 4-bit 1-line 5x10`",
    ),
    ("cgram", "`cgram 0x08`"),
    ("ddram", "`ddram 0x40`"),
    ("read", "`read status` or `read data 4`"),
    ("poll", "`poll` or `poll every 10us`"),
    (
        "polling",
        "`polling on`, `polling on every 10us` or `polling off`",
    ),
];

/// A 5x10 glyph with its cursor row.
const MAX_GLYPH_ROWS: usize = 11;

/// Where the parts of a script stand in its text.
#[derive(Clone, Debug, Default)]
pub(super) struct ScriptSpans {
    bus: Option<ByteRange>,
    steps: Vec<StepSpans>,
}

#[derive(Clone, Debug)]
struct StepSpans {
    /// The words of the step's line.
    words: ByteRange,
    /// Each character, if the step is text.
    characters: Vec<ByteRange>,
}

impl ScriptSpans {
    pub(super) fn span_of(&self, part: ScriptPart) -> Option<ByteRange> {
        match part {
            ScriptPart::Bus => self.bus.clone(),
            ScriptPart::Step(step) => Some(self.steps.get(step)?.words.clone()),
            ScriptPart::Character { step, index } => {
                self.steps.get(step)?.characters.get(index).cloned()
            }
        }
    }
}

#[derive(Default)]
struct ScriptParser {
    script: Script,
    spans: ScriptSpans,
    /// The number of steps so far. Each character of text counts as one, since each will be a
    /// transfer.
    size: usize,
}

pub(super) fn parse(text: &str) -> Result<(Script, ScriptSpans), SyntaxError> {
    let mut parser = ScriptParser::default();
    let mut start = 0;
    for line in text.split('\n') {
        parser.line(&mut LineScanner::new(text, start..start + line.len()))?;
        start += line.len() + 1;
    }
    Ok((parser.script, parser.spans))
}

impl ScriptParser {
    fn line(&mut self, words: &mut LineScanner<'_>) -> Result<(), SyntaxError> {
        if words.is_done() {
            return Ok(());
        }
        let word = words.word("a step")?;
        let Some((name, usage)) = USAGE
            .into_iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(word))
        else {
            return Err(SyntaxError {
                help: unknown_step_help(word),
                ..words.error(format!("{} is not a step", quote_word(word)))
            });
        };
        words.usage = format!("write {usage}");
        let (start, first_step) = (words.last.start, self.script.steps.len());
        self.step(name, words)?;
        let span = start..words.last.end;
        for spans in &mut self.spans.steps[first_step..] {
            spans.words = span.clone();
        }
        words.finish()
    }

    fn step(&mut self, name: &str, words: &mut LineScanner<'_>) -> Result<(), SyntaxError> {
        let step = match name {
            "bus" => return self.bus(words),
            "text" => return self.text(words),
            "cmd" => {
                return self.list(words, |words| {
                    words.code("a byte", u8::MAX).map(Step::Command)
                });
            }
            "data" => {
                return self.list(words, |words| {
                    words.number("a byte", 0..=u8::MAX).map(Step::Data)
                });
            }
            "init" => Step::Init,
            "wait" => Step::Wait(words.time()?),
            "goto" => Step::Goto {
                row: words.number("a row", 1..=4)?,
                column: words.number("a column", 1..=40)?,
            },
            "glyph" => glyph(words)?,
            "clear" => Step::Command(0x01),
            "home" => Step::Command(0x02),
            "entry" => Step::Command(instructions::entry(words)?),
            "display" => Step::Command(instructions::display(words)?),
            "shift" => Step::Command(instructions::shift(words)?),
            "function" => Step::Command(instructions::function(words)?),
            "cgram" => Step::Command(0x40 + words.code("a CGRAM address", 0x3F)?),
            "ddram" => Step::Command(0x80 + words.code("a DDRAM address", 0x7F)?),
            "read" if words.either("status", "data")? => Step::ReadStatus,
            "read" => Step::ReadData,
            "poll" => Step::Poll(period(words)?),
            // Only `polling` is left.
            _ if words.either("on", "off")? => Step::Polling(Some(period(words)?)),
            _ => Step::Polling(None),
        };
        let count = if matches!(name, "shift" | "read") {
            words.count()?
        } else {
            1
        };
        for _ in 0..count {
            self.push(step.clone(), Vec::new(), words)?;
        }
        Ok(())
    }

    fn bus(&mut self, words: &mut LineScanner<'_>) -> Result<(), SyntaxError> {
        let start = words.last.start;
        self.script.bus = if words.either("4", "8")? {
            Width::Four
        } else {
            Width::Eight
        };
        words.last.start = start;
        let has_begun = self
            .script
            .steps
            .iter()
            .any(|step| !matches!(step, Step::Wait(_) | Step::Polling(_)));
        if self.spans.bus.replace(words.last.clone()).is_some() || has_begun {
            let help = "give `bus` once, before the first transfer".into();
            return Err(SyntaxError {
                help,
                ..words.error("the wiring cannot change while a script runs")
            });
        }
        Ok(())
    }

    fn list(
        &mut self,
        words: &mut LineScanner<'_>,
        read: fn(&mut LineScanner<'_>) -> Result<Step, SyntaxError>,
    ) -> Result<(), SyntaxError> {
        loop {
            self.push(read(words)?, Vec::new(), words)?;
            if words.is_done() {
                return Ok(());
            }
        }
    }

    fn text(&mut self, words: &mut LineScanner<'_>) -> Result<(), SyntaxError> {
        let items = words.quoted(MAX_TRANSFERS)?;
        // Neighbouring characters make one step of text, and each code a step of data.
        for run in
            items.chunk_by(|(a, _), (b, _)| a.character().is_some() && b.character().is_some())
        {
            let step = match run {
                [(QuotedItem::Code(code), _)] => Step::Data(*code),
                _ => Step::Text(
                    run.iter()
                        .filter_map(|(item, _)| item.character())
                        .collect(),
                ),
            };
            self.push(
                step,
                run.iter().map(|(_, span)| span.clone()).collect(),
                words,
            )?;
        }
        Ok(())
    }

    fn push(
        &mut self,
        step: Step,
        characters: Vec<ByteRange>,
        words: &LineScanner<'_>,
    ) -> Result<(), SyntaxError> {
        self.size += characters.len().max(1);
        if self.size > MAX_TRANSFERS {
            let message =
                format!("the script is over the limit of {MAX_TRANSFERS} steps and characters");
            return Err(SyntaxError {
                help: "split it into several".into(),
                ..words.error(message)
            });
        }
        self.script.steps.push(step);
        self.spans.steps.push(StepSpans {
            words: words.last.clone(),
            characters,
        });
        Ok(())
    }
}

fn unknown_step_help(word: &str) -> String {
    if starts_foreign_comment(word) {
        return "comments start with #".into();
    }
    let names = USAGE.map(|(name, _)| name);
    let nearest = closest(word, names);
    for (name, usage) in USAGE {
        if nearest == Some(name) {
            return format!("did you mean `{name}`? Write {usage}");
        }
    }
    format!("the steps are {}", names.join(", "))
}

fn period(words: &mut LineScanner<'_>) -> Result<Time, SyntaxError> {
    if words.accept("every") {
        words.time()
    } else {
        Ok(Time::ZERO)
    }
}

fn glyph(words: &mut LineScanner<'_>) -> Result<Step, SyntaxError> {
    let code = words.number("a glyph's number", 0..=7)?;
    let mut character = None;
    if words.is_at_quote() {
        match words.quoted(MAX_TRANSFERS)?[..] {
            [(QuotedItem::Character(only), _)] => character = Some(only),
            _ => return Err(words.error("a glyph stands for one character")),
        }
    }
    let mut rows = Vec::new();
    while rows.is_empty() || (!words.is_done() && rows.len() < MAX_GLYPH_ROWS) {
        rows.push(words.number("a row of five dots", 0..=0x1F)?);
    }
    Ok(Step::Glyph {
        code,
        character,
        rows,
    })
}
