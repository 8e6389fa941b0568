//! Rates that comments give.

use super::Clue;
use crate::circuit::{FileId, Language, SourceLocation};
use crate::frontend::verilog::source::lexer;
use crate::infer::graph::Graph;
use crate::project::Sources;

/// A comment on the clock's declaration, and then the highest rates in any comment: lower ones are made from it.
pub(super) fn from_comments(graph: &Graph, sources: &Sources, port: &str) -> Vec<Clue> {
    let top = graph.design.top().place.file;
    let mut files: Vec<FileId> = graph
        .design
        .units
        .iter()
        .map(|unit| unit.place.file)
        .collect();
    files.sort();
    files.dedup();
    let mut found = Vec::new();
    for file in files {
        let source = sources.file(file);
        let lines: Vec<&str> = source.text.lines().collect();
        for (line, comment) in comments(&source.text, source.language) {
            let code = lines
                .get(line as usize - 1)
                .and_then(|text| text.split("//").next()?.split("--").next())
                .unwrap_or_default();
            let has = |wanted: &str| {
                code.split(|c: char| !c.is_alphanumeric() && c != '_')
                    .any(|word| word.eq_ignore_ascii_case(wanted))
            };
            let declares = file == top && has(port) && (has("input") || has("in"));
            let plausible = rates_in(&comment)
                .into_iter()
                .filter(|hz| declares || (4e6..=400e6).contains(hz));
            found.extend(
                plausible
                    .max_by(f64::total_cmp)
                    .map(|hz| (declares, hz, SourceLocation { file, line })),
            );
        }
    }
    found.sort_by(|one, other| other.0.cmp(&one.0).then(other.1.total_cmp(&one.1)));
    let declared = found.first().is_some_and(|first| first.0);
    found.truncate(if declared { 1 } else { found.len() });
    found
        .iter()
        .map(|&(_, hz, place)| Clue {
            hz,
            source: format!("the comment at {}", sources.describe(place)),
            firm: false,
        })
        .collect()
}

/// Each line of each comment, with its number.
fn comments(text: &str, language: Language) -> Vec<(u32, String)> {
    if language == Language::Vhdl {
        return (1..)
            .zip(text.lines())
            .filter_map(|(line, text)| Some((line, text.split_once("--")?.1.into())))
            .collect();
    }
    let comments =
        lexer::tokens(text.as_bytes()).filter(|token| token.kind == lexer::Kind::Comment);
    comments
        .flat_map(|token| (token.line..).zip(text[token.span].lines().map(String::from)))
        .collect()
}

/// The rates that a sentence gives, as in `50MHz`, `12,5 Mhz` or `1 kHz`.
fn rates_in(sentence: &str) -> Vec<f64> {
    let lower = sentence
        .to_lowercase()
        .replace("мгц", "mhz")
        .replace("кгц", "khz");
    let rate = |(end, _): (usize, &str)| {
        let before = &lower[..end];
        let scales = [('m', 1e6), ('k', 1e3)];
        let (before, scale) = scales
            .iter()
            .find_map(|&(prefix, scale)| Some((before.strip_suffix(prefix)?, scale)))
            .unwrap_or((before, 1.0));
        let number = before
            .trim_end()
            .rsplit(|c: char| !c.is_ascii_digit() && !"._,".contains(c))
            .next()?
            .trim_matches(['.', ',', '_']);
        let groups = number
            .split([',', '_'])
            .skip(1)
            .all(|group| group.len() == 3);
        Some(
            number
                .replace(['_', ','], if groups { "" } else { "." })
                .parse::<f64>()
                .ok()?
                * scale,
        )
    };
    lower.match_indices("hz").filter_map(rate).collect()
}
