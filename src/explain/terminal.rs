//! Explanations for the terminal.

use anstyle::{AnsiColor, Style};

use super::page::{PageBlock, ParagraphLabel, blocks, conventions, wrap};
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
        "{}\n`lcdsim explain RULE` tells more. `--allow RULE` makes a rule a note, and \
         `--deny RULE` an error.\n",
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
            PageBlock::Code {
                language: "vhdl",
                ..
            }
        )
    });
    let mut parts = vec![title];
    parts.extend(blocks.iter().map(|block| draw(block, has_vhdl)));
    let conventions = conventions(&blocks);
    if !conventions.is_empty() {
        parts.push(paint(DIM, &wrap(&conventions, WIDTH)));
    }
    parts.join("\n")
}

fn draw(block: &PageBlock, name_languages: bool) -> String {
    match block {
        PageBlock::Prose(text) => wrap(text, WIDTH),
        PageBlock::Labelled(label, text) => {
            let style = match label {
                ParagraphLabel::Datasheet => Style::new(),
                ParagraphLabel::Wrong => AnsiColor::Red.on_default(),
                ParagraphLabel::Right => AnsiColor::Green.on_default(),
            };
            let word = label.word();
            wrap(&format!("{word} {text}"), WIDTH).replacen(word, &paint(style.bold(), word), 1)
        }
        PageBlock::Table(rows) => {
            let mut rows = rows.clone();
            if let Some(heading) = rows.first_mut() {
                for cell in heading {
                    *cell = paint(DIM, cell);
                }
            }
            table(rows)
        }
        PageBlock::Code { language, text } => {
            let name = match *language {
                "verilog" if name_languages => Some("// Verilog"),
                "vhdl" => Some("-- VHDL"),
                _ => None,
            };
            let mut code = String::new();
            if let Some(name) = name {
                code += &format!("    {}\n", paint(DIM, name));
            }
            for line in text.lines() {
                code += &format!("    {line}\n");
            }
            code
        }
    }
}
