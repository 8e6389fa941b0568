//! Builds `docs/rules.md` from the explanations, and tests that they are complete and the page is
//! current.

use std::path::Path;

use super::page::{PageBlock, ParagraphLabel, blocks, conventions, wrap};
use super::texts::TEXTS;
use crate::check::Rule;

const WIDTH: usize = 130;
const UPDATE: &str = "LCDSIM_UPDATE_DOCS";

fn table(rows: &[Vec<String>]) -> String {
    let mut lines: Vec<String> = rows
        .iter()
        .map(|row| format!("| {} |\n", row.join(" | ")))
        .collect();
    lines.insert(1, format!("{}|\n", "|---".repeat(rows[0].len())));
    lines.concat()
}

fn draw(block: &PageBlock) -> String {
    match block {
        PageBlock::Prose(text) => wrap(text, WIDTH),
        PageBlock::Labelled(label, text) => wrap(&format!("**{}** {text}", label.word()), WIDTH),
        PageBlock::Table(rows) => table(rows),
        PageBlock::Code { language, text } => format!("```{language}\n{text}```\n"),
    }
}

fn manual() -> String {
    let heading = ["Rule", "Usually", "Fires when"].map(String::from).to_vec();
    let index = Rule::ALL.iter().map(|rule| {
        vec![
            format!("[`{rule}`](#{rule})"),
            rule.default_severity().to_string(),
            rule.summary().into(),
        ]
    });
    let all: Vec<PageBlock> = Rule::ALL.iter().flat_map(|rule| blocks(*rule)).collect();
    let mut parts = vec![
        format!(
            "<!-- Made from src/explain/rules/ by `{UPDATE}=1 cargo test --lib explain`. \
             Edit the files there. -->\n"
        ),
        "# Rules\n".into(),
        wrap(
            "`lcdsim explain RULE` prints each section of this page. Only an error fails a \
             run. `--allow RULE` makes a rule a note, and \
             `--deny RULE` an error. Figures in the text are those of profile `hd44780`; \
             the tables give every [profile](profiles.md).",
            WIDTH,
        ),
        table(&[heading].into_iter().chain(index).collect::<Vec<_>>()),
        wrap(&format!("In the examples, {}", conventions(&all)), WIDTH),
    ];
    for rule in Rule::ALL {
        parts.push(format!("## {rule}\n"));
        parts.extend(blocks(*rule).iter().map(draw));
    }
    parts.join("\n")
}

#[test]
fn the_rules_page_is_current() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/rules.md");
    if std::env::var_os(UPDATE).is_some() {
        std::fs::write(&path, manual()).unwrap();
    }
    let page = crate::text::read(&path).unwrap();
    assert!(
        page == manual(),
        "docs/rules.md is out of date; run `{UPDATE}=1 cargo test --lib explain`"
    );
}

#[test]
fn every_rule_has_its_meaning_a_sketch_a_source_and_wrong_and_right_hdl() {
    assert_eq!(
        TEXTS.len(),
        Rule::ALL.len(),
        "each rule needs one file in src/explain/rules/, listed in TEXTS"
    );
    for rule in Rule::ALL {
        let part = |block: &PageBlock| match block {
            PageBlock::Prose(text) | PageBlock::Labelled(_, text) if text.contains('{') => {
                panic!("{rule}: unknown figure in {text}")
            }
            PageBlock::Prose(_) => "meaning",
            PageBlock::Table(_) => "limits",
            PageBlock::Code {
                language: "text", ..
            } => "sketch",
            PageBlock::Code { .. } => "hdl",
            PageBlock::Labelled(ParagraphLabel::Datasheet, _) => "source",
            PageBlock::Labelled(ParagraphLabel::Wrong, _) => "wrong",
            PageBlock::Labelled(ParagraphLabel::Right, _) => "right",
        };
        let mut outline: Vec<&str> = blocks(*rule)
            .iter()
            .map(part)
            .filter(|part| *part != "limits")
            .collect();
        outline.dedup();
        assert_eq!(
            outline,
            [
                "meaning", "sketch", "source", "wrong", "hdl", "right", "hdl"
            ],
            "{rule}"
        );
    }
}
