//! One rule's explanation as blocks, with its figures filled in.

use super::{figures, text_of};
use crate::check::Rule;

/// What the examples take for granted, each with the text that shows an example uses it.
const CONVENTIONS: [(&str, &str); 7] = [
    (
        "case (t)",
        "`t` counts the cycles of a 50 MHz clock within one transfer, and the `case` is in `always @(posedge clk)`.",
    ),
    (
        "cmd(",
        "`cmd(byte, us)` stands for the states of your driver that send an instruction and then wait so many µs.",
    ),
    (
        "nibble(",
        "`nibble(bits, us)` is one pulse on DB7-4, with RS at 0.",
    ),
    (" data(", "`data(byte, us)` writes a byte with RS at 1."),
    (
        "print(",
        "`print(text)` writes each character and waits 60 µs.",
    ),
    (
        "read_data(",
        "`read_data(value)` reads a byte with RS at 1.",
    ),
    (
        "wire ready",
        "`clk` is 50 MHz, and the driver starts once `ready` is 1.",
    ),
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Block {
    /// A paragraph, as one line.
    Prose(String),
    /// A paragraph that opens with one of [`Label`]'s words and a colon.
    Labelled(Label, String),
    /// The first row is the heading.
    Table(Vec<Vec<String>>),
    /// HDL, or a sketch if the language is `text`.
    Code {
        language: &'static str,
        text: &'static str,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Label {
    Datasheet,
    Wrong,
    Right,
}

impl Label {
    pub(super) fn word(self) -> &'static str {
        match self {
            Self::Datasheet => "Datasheet:",
            Self::Wrong => "Wrong:",
            Self::Right => "Right:",
        }
    }
}

pub(super) fn blocks(rule: Rule) -> Vec<Block> {
    let mut blocks = Vec::new();
    for (index, piece) in text_of(rule).split("```").enumerate() {
        match piece.split_once('\n').filter(|_| index % 2 == 1) {
            Some((language, text)) => blocks.push(Block::Code {
                language: language.trim(),
                text,
            }),
            None => blocks.extend(paragraphs(piece).iter().map(|text| paragraph(text))),
        }
    }
    blocks
}

/// The conventions that `blocks` use, as a paragraph. Empty if none.
pub(super) fn conventions(blocks: &[Block]) -> String {
    let uses = |sign: &str| {
        blocks
            .iter()
            .any(|block| matches!(block, Block::Code { text, .. } if text.contains(sign)))
    };
    CONVENTIONS
        .iter()
        .filter(|(sign, _)| uses(sign))
        .map(|(_, words)| *words)
        .collect::<Vec<_>>()
        .join(" ")
}

/// `text` in lines of at most `width` characters. A number stays with its unit.
pub(super) fn wrap(text: &str, width: usize) -> String {
    let words: Vec<&str> = text.split_whitespace().collect();
    let is_unit = |word: &str| {
        ["ns", "µs", "ms", "kHz", "MHz"].contains(&word.trim_end_matches(['.', ',', ':', ';']))
    };
    let mut lines: Vec<String> = Vec::new();
    for word in words
        .chunk_by(|_, next| is_unit(next))
        .map(|joined| joined.join(" "))
    {
        match lines
            .last_mut()
            .filter(|line| line.chars().count() + word.chars().count() < width)
        {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(word),
        }
    }
    lines.join("\n") + "\n"
}

/// By lines, since a checkout on Windows may end them with CRLF.
fn paragraphs(text: &str) -> Vec<String> {
    let lines: Vec<&str> = text.lines().collect();
    lines
        .split(|line| line.is_empty())
        .filter(|lines| !lines.is_empty())
        .map(|lines| lines.join(" "))
        .collect()
}

fn paragraph(text: &str) -> Block {
    if let Some(rows) = text
        .strip_prefix("{limits ")
        .and_then(|keys| figures::table(keys.strip_suffix('}')?))
    {
        return Block::Table(rows);
    }
    let text = figures::fill(text);
    let labelled = |label: Label| {
        Some(Block::Labelled(
            label,
            text.strip_prefix(label.word())?.trim_start().into(),
        ))
    };
    [Label::Datasheet, Label::Wrong, Label::Right]
        .into_iter()
        .find_map(labelled)
        .unwrap_or(Block::Prose(text))
}
