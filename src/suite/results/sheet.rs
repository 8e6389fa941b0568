//! `results.csv`, made to be opened in a spreadsheet.

use csv::{QuoteStyle, WriterBuilder};

use super::Row;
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

/// Without it, Excel reads accents in a legacy code page.
const BYTE_ORDER_MARK: &str = "\u{FEFF}";

pub(super) fn file(rows: &[Row]) -> File {
    let records = rows.iter().map(|row| {
        let rules = |severity: &str| {
            let findings = row
                .report
                .findings
                .iter()
                .filter(|finding| finding.severity == severity);
            findings
                .map(|finding| finding.rule.as_str())
                .collect::<Vec<_>>()
                .join(" ")
        };
        // The bars keep the spaces in view, and keep a row from being read as a number or a formula.
        let screen: String = row
            .report
            .screen
            .iter()
            .map(|text| format!("|{text}|"))
            .collect();
        [
            as_text(row.submission().unwrap_or_default()),
            as_text(&row.job.case.name),
            row.verdict.to_string(),
            rules("error"),
            rules("warning"),
            screen,
            as_text(&row.reason),
            as_text(&row.report.caveats.join("; ")),
            row.job.folder.clone(),
            format!("v{}", env!("CARGO_PKG_VERSION")),
        ]
    });
    let mut writer = WriterBuilder::new()
        .quote_style(QuoteStyle::Always)
        .from_writer(Vec::from(BYTE_ORDER_MARK));
    for record in [HEADINGS.map(str::to_owned)].into_iter().chain(records) {
        writer
            .write_record(record)
            .expect("writing to memory does not fail");
    }
    File::new(
        "results.csv",
        writer
            .into_inner()
            .expect("writing to memory does not fail"),
    )
}

/// A cell that starts with anything but a letter may be taken for a formula, a number or a date; an apostrophe prevents that.
fn as_text(text: &str) -> String {
    let text = printable(text).replace(['\n', '\t'], " ");
    if text.starts_with(|first: char| !first.is_alphabetic()) {
        format!("'{text}")
    } else {
        text
    }
}
