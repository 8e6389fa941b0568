//! `results.csv`, made to be opened in a spreadsheet.

use csv::{QuoteStyle, WriterBuilder};

use super::case_result::CaseResult;
use crate::report::{File, MARK};
use crate::text::printable;

const HEADINGS: [&str; 10] = [
    "submission",
    "case",
    "verdict",
    "errors",
    "warnings",
    "screen",
    "reason",
    "caveats",
    "folder",
    MARK,
];

/// Without a byte order mark, Excel reads accents in a legacy code page.
const BYTE_ORDER_MARK: &str = "\u{FEFF}";

pub(super) fn file(results: &[CaseResult]) -> File {
    let mut writer = WriterBuilder::new()
        .quote_style(QuoteStyle::Always)
        .from_writer(Vec::from(BYTE_ORDER_MARK));
    writer
        .write_record(HEADINGS)
        .expect("writing to memory does not fail");
    for result in results {
        writer
            .write_record(record(result))
            .expect("writing to memory does not fail");
    }
    let bytes = writer
        .into_inner()
        .expect("writing to memory does not fail");
    File::new("results.csv", bytes)
}

/// The names of the rules that were broken with this `severity`.
fn rules(result: &CaseResult, severity: &str) -> String {
    let names: Vec<&str> = result
        .report
        .findings
        .iter()
        .filter(|finding| finding.severity == severity)
        .map(|finding| finding.rule.as_str())
        .collect();
    names.join(" ")
}

fn record(result: &CaseResult) -> [String; HEADINGS.len()] {
    // The bars keep the spaces in view, and keep a row from being read as a number or a
    // formula.
    let screen: String = result
        .report
        .screen
        .iter()
        .map(|text| format!("|{text}|"))
        .collect();
    [
        as_text(result.submission().unwrap_or_default()),
        as_text(&result.job.case.name),
        result.verdict.to_string(),
        rules(result, "error"),
        rules(result, "warning"),
        screen,
        as_text(&result.reason),
        as_text(&result.report.caveats.join("; ")),
        result.job.folder.clone(),
        format!("v{}", env!("CARGO_PKG_VERSION")),
    ]
}

/// A cell that starts with anything but a letter may be taken for a formula, a number or a date; an
/// apostrophe prevents that.
fn as_text(text: &str) -> String {
    let text = printable(text).replace(['\n', '\t'], " ");
    if text.starts_with(|first: char| !first.is_alphabetic()) {
        format!("'{text}")
    } else {
        text
    }
}
