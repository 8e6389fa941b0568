//! The coverage table, for the terminal, the HTML page and `report.json`.

use anstyle::{AnsiColor, Style};
use serde_json::{Value, json};

use super::results::{CoverageRow, Grade};
use crate::check::{Table, with_commas};
use crate::report::terminal::{BOLD, DIM, paint, table};

const COLUMNS: [&str; 6] = [
    "feature",
    "what is tried",
    "transfers",
    "compared",
    "result",
    "note",
];

impl Grade {
    fn word(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Fail => "fail",
            Self::Error => "error",
            Self::NotObservable => "not observable",
            Self::NotExercised => "not exercised",
            Self::Same => "same",
            Self::Differs => "differs",
        }
    }

    fn style(self) -> Style {
        match self {
            Self::Pass => AnsiColor::Green.on_default(),
            Self::Fail | Self::Error => AnsiColor::Red.on_default().bold(),
            Self::NotObservable => AnsiColor::Yellow.on_default(),
            Self::NotExercised | Self::Same | Self::Differs => DIM,
        }
    }
}

/// How many features have each grade, as in `20 pass, 1 fail`.
pub(super) fn summary(rows: &[CoverageRow]) -> String {
    let mut parts = Vec::new();
    for grade in [
        Grade::Pass,
        Grade::Fail,
        Grade::Error,
        Grade::NotObservable,
        Grade::NotExercised,
    ] {
        let count = rows.iter().filter(|row| row.grade == grade).count();
        if count > 0 || grade == Grade::Pass {
            parts.push(format!("{count} {}", grade.word()));
        }
    }
    parts.join(", ")
}

pub(super) fn for_page(rows: &[CoverageRow]) -> Table {
    Table {
        title: "Coverage".into(),
        columns: COLUMNS.map(String::from).into(),
        rows: rows.iter().map(|row| cells(row).into()).collect(),
    }
}

pub(super) fn for_terminal(rows: &[CoverageRow]) -> String {
    if rows.is_empty() {
        return String::new();
    }
    let heading = COLUMNS[..5].iter().map(|title| paint(DIM, title)).collect();
    let mut lines = vec![heading];
    lines.extend(rows.iter().map(terminal_line));
    let mut text = format!("{}\n{}", paint(BOLD, "Coverage"), table(lines));
    if rows
        .iter()
        .any(|row| matches!(row.grade, Grade::Same | Grade::Differs))
    {
        let legend = "same, differs: the datasheet is silent here, so neither is a fault";
        text += &format!("  {}\n", paint(DIM, legend));
    }
    text
}

fn terminal_line(row: &CoverageRow) -> Vec<String> {
    let [name, about, transfers, compared, result, note] = cells(row);
    let mut result = paint(row.grade.style(), &result);
    // Why a feature failed is among the findings, and is too long for a column.
    if !matches!(row.grade, Grade::Fail | Grade::Differs) && !note.is_empty() {
        result += &paint(DIM, &format!(" ({note})"));
    }
    vec![
        name,
        about,
        format!("{transfers:>9}"),
        format!("{compared:>8}"),
        result,
    ]
}

fn cells(row: &CoverageRow) -> [String; 6] {
    let (transfers, comparisons) = match row.grade {
        Grade::NotExercised => (String::new(), String::new()),
        _ => (with_commas(row.transfers), with_commas(row.comparisons)),
    };
    [
        row.feature.name().into(),
        row.feature.about().into(),
        transfers,
        comparisons,
        row.grade.word().into(),
        row.note.clone(),
    ]
}

pub(super) fn row_json(row: &CoverageRow) -> Value {
    json!({
        "feature": row.feature.name(),
        "about": row.feature.about(),
        "result": row.grade.word().replace(' ', "-"),
        "transfers": row.transfers,
        "comparisons": row.comparisons,
        "note": row.note,
    })
}
