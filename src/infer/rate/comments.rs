//! Rates that comments give.

use super::hint::RateHint;
use crate::circuit::{Annotations, FileId, SourceLocation};
use crate::project::Sources;

/// A comment on the declaration of `port` in the top's file. Failing that, the highest rates in any
/// comment come first: lower ones are made from the clock.
pub(super) fn from_comments(
    sources: &Sources,
    annotations: &Annotations,
    top_file: FileId,
    port: &str,
) -> Vec<RateHint> {
    let top_lines: Vec<&str> = sources.file(top_file).text.lines().collect();
    let mut on_declaration = Vec::new();
    let mut elsewhere = Vec::new();
    for comment in &annotations.comments {
        let SourceLocation { file, line } = comment.location;
        let is_on_declaration = file == top_file
            && top_lines
                .get(line as usize - 1)
                .is_some_and(|text| declares_input(text, port));
        let rates = rates_in(&comment.text).into_iter();
        let plausible = rates.filter(|hz| is_on_declaration || (4e6..=400e6).contains(hz));
        let Some(hz) = plausible.max_by(f64::total_cmp) else {
            continue;
        };
        let hint = RateHint {
            hz,
            source: format!("the comment at {}", sources.describe(comment.location)),
            firm: false,
        };
        if is_on_declaration {
            on_declaration.push(hint);
        } else {
            elsewhere.push(hint);
        }
    }
    let highest_first = |one: &RateHint, other: &RateHint| other.hz.total_cmp(&one.hz);
    if let Some(hint) = on_declaration.into_iter().min_by(highest_first) {
        return vec![hint];
    }
    elsewhere.sort_by(highest_first);
    elsewhere
}

fn declares_input(line: &str, port: &str) -> bool {
    let code = line.split("//").next().unwrap_or_default();
    let code = code.split("--").next().unwrap_or_default();
    let words: Vec<&str> = code
        .split(|c: char| !c.is_alphanumeric() && c != '_')
        .collect();
    let has = |wanted: &str| words.iter().any(|word| word.eq_ignore_ascii_case(wanted));
    has(port) && (has("input") || has("in"))
}

/// The rates that a sentence gives, as in `50MHz`, `12,5 Mhz` or `1 kHz`.
fn rates_in(sentence: &str) -> Vec<f64> {
    let lower = sentence
        .to_lowercase()
        .replace("мгц", "mhz")
        .replace("кгц", "khz");
    lower
        .match_indices("hz")
        .filter_map(|(end, _)| rate_at_end(&lower[..end]))
        .collect()
}

/// The number that `text` ends in, with any `m` or `k` after it.
fn rate_at_end(text: &str) -> Option<f64> {
    let (text, scale) = if let Some(rest) = text.strip_suffix('m') {
        (rest, 1e6)
    } else if let Some(rest) = text.strip_suffix('k') {
        (rest, 1e3)
    } else {
        (text, 1.0)
    };
    let number = text
        .trim_end()
        .rsplit(|c: char| !c.is_ascii_digit() && !"._,".contains(c))
        .next()?
        .trim_matches(['.', ',', '_']);
    // A comma may set off thousands, or be a decimal point.
    let has_thousands = number
        .split([',', '_'])
        .skip(1)
        .all(|group| group.len() == 3);
    let number = number.replace(['_', ','], if has_thousands { "" } else { "." });
    Some(number.parse::<f64>().ok()? * scale)
}
