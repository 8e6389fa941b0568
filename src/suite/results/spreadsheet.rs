//! `results.csv`, made to be opened in a spreadsheet.

use std::fs;
use std::path::Path;

use csv::{QuoteStyle, WriterBuilder};
use serde::Deserialize;

use super::case_result::CaseResult;
use crate::ci::SavedReport;
use crate::report::{EARLIER, MARK, json};
use crate::text::printable;

/// Teachers' formulas refer to columns by position, so new ones go at the end.
const HEADINGS: [&str; 14] = [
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
    "top",
    "clock",
    "clock evidence",
    "ended",
];
const RELEASED_COLUMNS: usize = 10;
const RELEASED_VERSION: &str = "0.1.0";

/// Without a byte order mark, Excel reads accents in a legacy code page.
const BYTE_ORDER_MARK: &str = "\u{FEFF}";

/// The cells of a row that are not from the case's own report, as a suite's `report.json` has them.
#[derive(Deserialize)]
struct RowHeading {
    submission: Option<String>,
    name: String,
    verdict: String,
    reason: String,
    folder: String,
}

#[derive(Deserialize)]
struct SavedSuite {
    cases: Vec<RowHeading>,
}

pub(super) fn sheet(results: &[CaseResult]) -> Vec<u8> {
    let mut rows = Vec::new();
    for result in results {
        let heading = RowHeading {
            submission: result.submission().map(String::from),
            name: result.job.case.name.clone(),
            verdict: result.verdict.to_string(),
            reason: result.reason.clone(),
            folder: result.job.folder.clone(),
        };
        rows.push(row(heading, &result.report, env!("CARGO_PKG_VERSION")));
    }
    to_csv(&rows, HEADINGS.len())
}

/// The spreadsheet that the released version wrote with the earlier reports in `folder`.
pub(super) fn as_released(folder: &Path) -> Option<Vec<u8>> {
    let suite = fs::read(folder.join(format!("{EARLIER}{}", json::FILE_NAME))).ok()?;
    let suite: SavedSuite = serde_json::from_slice(&suite).ok()?;
    let mut rows = Vec::new();
    for heading in suite.cases {
        let report = fs::read_to_string(folder.join(&heading.folder).join(json::FILE_NAME));
        let report = SavedReport::parse(&report.unwrap_or_default()).unwrap_or_default();
        rows.push(row(heading, &report, RELEASED_VERSION));
    }
    Some(to_csv(&rows, RELEASED_COLUMNS))
}

fn to_csv(rows: &[[String; HEADINGS.len()]], columns: usize) -> Vec<u8> {
    let mut writer = WriterBuilder::new()
        .quote_style(QuoteStyle::Always)
        .from_writer(Vec::from(BYTE_ORDER_MARK));
    writer
        .write_record(&HEADINGS[..columns])
        .expect("writing to memory does not fail");
    for row in rows {
        writer
            .write_record(&row[..columns])
            .expect("writing to memory does not fail");
    }
    writer
        .into_inner()
        .expect("writing to memory does not fail")
}

/// The names of the rules that were broken with this `severity`.
fn rules(report: &SavedReport, severity: &str) -> String {
    let names: Vec<&str> = report
        .findings
        .iter()
        .filter(|finding| finding.severity == severity)
        .map(|finding| finding.rule.as_str())
        .collect();
    names.join(" ")
}

fn row(heading: RowHeading, report: &SavedReport, version: &str) -> [String; HEADINGS.len()] {
    // The bars keep the spaces in view, and keep a row from being read as a number or a
    // formula.
    let screen: String = report
        .screen
        .iter()
        .map(|text| format!("|{text}|"))
        .collect();
    [
        as_text(&heading.submission.unwrap_or_default()),
        as_text(&heading.name),
        heading.verdict,
        rules(report, "error"),
        rules(report, "warning"),
        screen,
        as_text(&heading.reason),
        as_text(&report.caveats.join("; ")),
        heading.folder,
        format!("v{version}"),
        as_text(report.top().unwrap_or_default()),
        as_text(report.clock().unwrap_or_default()),
        as_text(report.clock_evidence().unwrap_or_default()),
        as_text(report.ended.as_deref().unwrap_or_default()),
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
