//! One rule's explanation as blocks, with the profiles' values filled in.

use super::limits;
use super::texts::text_of;
use crate::check::Rule;

/// What the examples take for granted, each with the text that shows an example uses it.
const CONVENTIONS: [(&str, &str); 7] = [
    (
        "case (t)",
        "`t` counts the cycles of a 50 MHz clock within one transfer, and the `case` is in \
         `always @(posedge clk)`.",
    ),
    (
        "cmd(",
        "`cmd(byte, us)` stands for the states of your driver that send an instruction and \
         then wait so many µs.",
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
pub(super) enum PageBlock {
    /// A paragraph, as one line.
    Prose(String),
    /// A paragraph that opens with one of [`ParagraphLabel`]'s words and a colon.
    Labelled(ParagraphLabel, String),
    /// The first row is the heading.
    Table(Vec<Vec<String>>),
    /// HDL, or a sketch if the language is `text`.
    Code {
        language: &'static str,
        text: &'static str,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ParagraphLabel {
    Datasheet,
    Wrong,
    Right,
}

impl ParagraphLabel {
    pub(super) fn word(self) -> &'static str {
        match self {
            Self::Datasheet => "Datasheet:",
            Self::Wrong => "Wrong:",
            Self::Right => "Right:",
        }
    }
}

pub(super) fn blocks(rule: Rule) -> Vec<PageBlock> {
    let mut blocks = Vec::new();
    for (index, piece) in text_of(rule).split("```").enumerate() {
        let is_fenced = index % 2 == 1;
        if is_fenced && let Some((language, text)) = piece.split_once('\n') {
            blocks.push(PageBlock::Code {
                language: language.trim(),
                text,
            });
        } else {
            blocks.extend(paragraphs(piece).iter().map(|text| paragraph(text)));
        }
    }
    blocks
}

/// The conventions that `blocks` use, as a paragraph. Empty if none.
pub(super) fn conventions(blocks: &[PageBlock]) -> String {
    let uses = |marker: &str| {
        blocks
            .iter()
            .any(|block| matches!(block, PageBlock::Code { text, .. } if text.contains(marker)))
    };
    CONVENTIONS
        .iter()
        .filter(|(marker, _)| uses(marker))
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
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < width => {
                *line += &format!(" {word}")
            }
            _ => lines.push(word),
        }
    }
    lines.join("\n") + "\n"
}

/// Splits `text` at blank lines. This works line by line, since a checkout on Windows may end the
/// lines with CRLF.
fn paragraphs(text: &str) -> Vec<String> {
    let lines: Vec<&str> = text.lines().collect();
    lines
        .split(|line| line.is_empty())
        .filter(|lines| !lines.is_empty())
        .map(|lines| lines.join(" "))
        .collect()
}

fn paragraph(text: &str) -> PageBlock {
    if let Some(rest) = text.strip_prefix("{limits ")
        && let Some(keys) = rest.strip_suffix('}')
        && let Some(rows) = limits::table(keys)
    {
        return PageBlock::Table(rows);
    }
    let text = limits::fill(text);
    for label in [
        ParagraphLabel::Datasheet,
        ParagraphLabel::Wrong,
        ParagraphLabel::Right,
    ] {
        if let Some(rest) = text.strip_prefix(label.word()) {
            return PageBlock::Labelled(label, rest.trim_start().into());
        }
    }
    PageBlock::Prose(text)
}
