//! Reads the text of a script into steps, and remembers where each stood.

use super::step::{Culprit, MAX_TRANSFERS};
use super::words::{Letter, Mistake, Span, Words, brief};
use super::{Script, Step, Width, named};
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
pub(super) struct Places {
    bus: Option<Span>,
    /// For each step, its line's words and, if it is text, each of its characters.
    steps: Vec<(Span, Vec<Span>)>,
}

impl Places {
    pub(super) fn of(&self, culprit: Culprit) -> Option<Span> {
        match culprit {
            Culprit::Bus => self.bus.clone(),
            Culprit::Step(step) => self.steps.get(step).map(|(span, _)| span.clone()),
            Culprit::Character { step, index } => self.steps.get(step)?.1.get(index).cloned(),
        }
    }
}

#[derive(Default)]
struct Parser {
    script: Script,
    places: Places,
    /// Characters of text count one each, as they will be a transfer each.
    size: usize,
}

pub(super) fn parse(text: &str) -> Result<(Script, Places), Mistake> {
    let (mut parser, mut start) = (Parser::default(), 0);
    for line in text.split('\n') {
        parser.line(&mut Words::new(text, start..start + line.len()))?;
        start += line.len() + 1;
    }
    Ok((parser.script, parser.places))
}

impl Parser {
    fn line(&mut self, words: &mut Words<'_>) -> Result<(), Mistake> {
        if words.is_done() {
            return Ok(());
        }
        let word = words.word("a step")?;
        let Some((name, usage)) = USAGE
            .into_iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(word))
        else {
            return Err(Mistake {
                help: unknown_step_help(word),
                ..words.mistake(format!("{} is not a step", brief(word)))
            });
        };
        words.usage = format!("write {usage}");
        let (start, first_step) = (words.last.start, self.script.steps.len());
        self.step(name, words)?;
        let span = start..words.last.end;
        self.places.steps[first_step..]
            .iter_mut()
            .for_each(|(place, _)| *place = span.clone());
        words.finish()
    }

    fn step(&mut self, name: &str, words: &mut Words<'_>) -> Result<(), Mistake> {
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
            "entry" => Step::Command(named::entry(words)?),
            "display" => Step::Command(named::display(words)?),
            "shift" => Step::Command(named::shift(words)?),
            "function" => Step::Command(named::function(words)?),
            "cgram" => Step::Command(0x40 + words.code("a CGRAM address", 0x3F)?),
            "ddram" => Step::Command(0x80 + words.code("a DDRAM address", 0x7F)?),
            "read" if words.either("status", "data")? => Step::ReadStatus,
            "read" => Step::ReadData,
            "poll" => Step::Poll(period(words)?),
            _ => Step::Polling(
                words
                    .either("on", "off")?
                    .then(|| period(words))
                    .transpose()?,
            ),
        };
        let count = if matches!(name, "shift" | "read") {
            words.count()?
        } else {
            1
        };
        (0..count).try_for_each(|_| self.push(step.clone(), Vec::new(), words))
    }

    fn bus(&mut self, words: &mut Words<'_>) -> Result<(), Mistake> {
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
        if self.places.bus.replace(words.last.clone()).is_some() || has_begun {
            let help = "give `bus` once, before the first transfer".into();
            return Err(Mistake {
                help,
                ..words.mistake("the wiring cannot change while a script runs")
            });
        }
        Ok(())
    }

    fn list(
        &mut self,
        words: &mut Words<'_>,
        read: fn(&mut Words<'_>) -> Result<Step, Mistake>,
    ) -> Result<(), Mistake> {
        loop {
            self.push(read(words)?, Vec::new(), words)?;
            if words.is_done() {
                return Ok(());
            }
        }
    }

    fn text(&mut self, words: &mut Words<'_>) -> Result<(), Mistake> {
        let letters = words.quoted(MAX_TRANSFERS)?;
        let character = |(letter, _): &(Letter, Span)| match letter {
            Letter::Character(character) => Some(*character),
            Letter::Code(_) => None,
        };
        for run in letters.chunk_by(|a, b| character(a).and(character(b)).is_some()) {
            let step = match run {
                [(Letter::Code(code), _)] => Step::Data(*code),
                _ => Step::Text(run.iter().filter_map(character).collect()),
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
        characters: Vec<Span>,
        words: &Words<'_>,
    ) -> Result<(), Mistake> {
        self.size += characters.len().max(1);
        if self.size > MAX_TRANSFERS {
            let message =
                format!("the script is over the limit of {MAX_TRANSFERS} steps and characters");
            return Err(Mistake {
                help: "split it into several".into(),
                ..words.mistake(message)
            });
        }
        self.script.steps.push(step);
        self.places.steps.push((words.last.clone(), characters));
        Ok(())
    }
}

fn unknown_step_help(word: &str) -> String {
    let names = USAGE.map(|(name, _)| name);
    match closest(word, names).and_then(|near| USAGE.into_iter().find(|(name, _)| *name == near)) {
        _ if ["//", "--", ";"]
            .iter()
            .any(|start| word.starts_with(start)) =>
        {
            "comments start with #".into()
        }
        Some((name, usage)) => format!("did you mean `{name}`? Write {usage}"),
        None => format!("the steps are {}", names.join(", ")),
    }
}

fn period(words: &mut Words<'_>) -> Result<Time, Mistake> {
    if words.accept("every") {
        words.time()
    } else {
        Ok(Time::ZERO)
    }
}

fn glyph(words: &mut Words<'_>) -> Result<Step, Mistake> {
    let code = words.number("a glyph's number", 0..=7)?;
    let character = match words
        .is_at_quote()
        .then(|| words.quoted(MAX_TRANSFERS))
        .transpose()?
        .as_deref()
    {
        None => None,
        Some([(Letter::Character(character), _)]) => Some(*character),
        Some(_) => return Err(words.mistake("a glyph stands for one character")),
    };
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
