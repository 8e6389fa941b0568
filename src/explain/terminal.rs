//! Explanations for the terminal.

use anstyle::{AnsiColor, Style};

use super::page::{Block, Label, blocks, conventions, wrap};
use crate::check::Rule;
use crate::report::terminal::{BOLD, DIM, paint, table};

const WIDTH: usize = 80;

/// Every rule, with its usual severity and one sentence.
pub(crate) fn rule_list() -> String {
    let rows = Rule::ALL.iter().map(|rule| {
        vec![
            paint(BOLD, rule.name()),
            rule.default_severity().to_string(),
            rule.summary().into(),
        ]
    });
    format!(
        "{}\n`lcdsim explain RULE` tells more. `--allow RULE` makes a rule a note, and `--deny RULE` an error.\n",
        table(rows)
    )
}

pub(crate) fn explanation(rule: Rule) -> String {
    let blocks = blocks(rule);
    let title = format!(
        "{} ({})\n{}",
        paint(BOLD, rule.name()),
        rule.default_severity(),
        wrap(rule.summary(), WIDTH)
    );
    let has_vhdl = blocks.iter().any(|block| {
        matches!(
            block,
            Block::Code {
                language: "vhdl",
                ..
            }
        )
    });
    let mut parts = vec![title];
    parts.extend(blocks.iter().map(|block| draw(block, has_vhdl)));
    parts.extend(
        Some(conventions(&blocks))
            .filter(|it| !it.is_empty())
            .map(|it| paint(DIM, &wrap(&it, WIDTH))),
    );
    parts.join("\n")
}

fn draw(block: &Block, name_languages: bool) -> String {
    match block {
        Block::Prose(text) => wrap(text, WIDTH),
        Block::Labelled(label, text) => {
            let style = match label {
                Label::Datasheet => Style::new(),
                Label::Wrong => AnsiColor::Red.on_default(),
                Label::Right => AnsiColor::Green.on_default(),
            };
            let word = label.word();
            wrap(&format!("{word} {text}"), WIDTH).replacen(word, &paint(style.bold(), word), 1)
        }
        Block::Table(rows) => {
            let heading = rows
                .iter()
                .take(1)
                .map(|row| row.iter().map(|cell| paint(DIM, cell)).collect());
            table(heading.chain(rows.iter().skip(1).cloned()))
        }
        Block::Code { language, text } => {
            let name = match *language {
                "verilog" if name_languages => Some("// Verilog"),
                "vhdl" => Some("-- VHDL"),
                _ => None,
            };
            let lines = name
                .map(|name| paint(DIM, name))
                .into_iter()
                .chain(text.lines().map(String::from));
            lines.map(|line| format!("    {line}\n")).collect()
        }
    }
}
