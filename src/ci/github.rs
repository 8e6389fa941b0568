//! Annotations and the job summary of GitHub Actions.

use std::fs::OpenOptions;
use std::io::{self, Write};
use std::path::Path;

use super::report::{CiCase, SavedFinding};
use super::repository::path_in_repository;
use crate::check::Verdict;
use crate::model::Time;
use crate::text::{printable, without_ci_commands};

/// GitHub drops a summary of over 1 MiB whole.
const MAX_SUMMARY_BYTES: usize = 900_000;

/// Does nothing outside GitHub Actions. Annotations go to standard error, which the runner reads
/// too, to leave `--json` alone.
pub(crate) fn publish(cases: &[CiCase<'_>]) {
    if std::env::var_os("GITHUB_ACTIONS").is_none_or(|value| value != "true") {
        return;
    }
    let mut lines: String = cases.iter().flat_map(annotations).collect();
    if let Some(path) = std::env::var_os("GITHUB_STEP_SUMMARY")
        && let Err(error) = append(Path::new(&path), &summary(cases))
    {
        lines += &command(
            "warning",
            "lcdsim",
            None,
            &format!("cannot write the job summary: {error}"),
        );
    }
    // There is nowhere left to report a failure to print.
    let _ = io::stderr().write_all(lines.as_bytes());
}

fn append(path: &Path, text: &str) -> io::Result<()> {
    let mut file = OpenOptions::new().append(true).create(true).open(path)?;
    file.write_all(text.as_bytes())
}

fn annotation(case: &CiCase<'_>, finding: &SavedFinding) -> String {
    let level = if finding.severity == "note" {
        "notice"
    } else {
        &finding.severity
    };
    let when = if finding.place.is_some() {
        String::new()
    } else {
        format!("At {:.5}: ", Time::from_ns(finding.first_ns))
    };
    let title = format!("{}: {}", case.name, finding.rule);
    let message = format!("{when}{}\nhelp: {}", finding.message, finding.help);
    command(level, &title, file_and_line(case, finding), &message)
}

fn annotations(case: &CiCase<'_>) -> Vec<String> {
    let mut annotations = verdict_annotations(case);
    // GitHub shows only ten warnings for a step, so a case's caveats share one.
    if !case.report.caveats.is_empty() {
        let title = format!("{}: caveat", case.name);
        let mut lines = case.report.caveats.clone();
        lines.extend(case.report.judged());
        annotations.push(command("warning", &title, None, &lines.join("\n")));
    }
    annotations
}

fn verdict_annotations(case: &CiCase<'_>) -> Vec<String> {
    match (case.verdict, case.report.verdict()) {
        // The run failed, as the suite expected.
        (Verdict::Pass, Verdict::Fail) => Vec::new(),
        (Verdict::Fail, Verdict::Pass) => vec![command("error", &case.name, None, case.reason)],
        (Verdict::Error, _) => {
            vec![command(
                "error",
                &case.name,
                None,
                case.report.error.as_deref().unwrap_or_default(),
            )]
        }
        _ => case
            .report
            .findings
            .iter()
            .map(|finding| annotation(case, finding))
            .collect(),
    }
}

fn file_and_line(case: &CiCase<'_>, finding: &SavedFinding) -> Option<(String, u32)> {
    let (file, line) = finding.place.as_ref()?.rsplit_once(':')?;
    Some((path_in_repository(case.folder, file), line.parse().ok()?))
}

/// One of GitHub's workflow commands, as a line.
fn command(level: &str, title: &str, location: Option<(String, u32)>, message: &str) -> String {
    let location = match location {
        Some((file, line)) => format!("file={},line={line},", escape_property(&file)),
        None => String::new(),
    };
    format!(
        "::{level} {location}title={}::{}\n",
        escape_property(title),
        escape_data(message)
    )
}

fn escape_data(text: &str) -> String {
    without_ci_commands(&printable(text))
        .replace('%', "%25")
        .replace('\n', "%0A")
}

fn escape_property(text: &str) -> String {
    escape_data(text).replace(':', "%3A").replace(',', "%2C")
}

fn summary(cases: &[CiCase<'_>]) -> String {
    let mut text = String::new();
    for (index, case) in cases.iter().enumerate() {
        if text.len() > MAX_SUMMARY_BYTES {
            return text + &format!("{} more cases are in report.html.\n", cases.len() - index);
        }
        // Users' text stays inside an indented code block, which nothing in it can close.
        let mut lines = vec![case.name.clone()];
        lines.extend(case.report.judged());
        lines.extend(case.report.ended.clone());
        lines.extend(case.report.screen.iter().map(|row| format!("|{row}|")));
        for finding in &case.report.findings {
            lines.push(format!(
                "{}[{}]: {}",
                finding.severity, finding.rule, finding.message
            ));
        }
        lines.extend(
            case.report
                .caveats
                .iter()
                .chain(&case.report.error)
                .cloned(),
        );
        if case.verdict != case.report.verdict() {
            lines.push(case.reason.to_owned());
        }
        let block: String = printable(&lines.join("\n"))
            .lines()
            .take(100)
            .map(|line| format!("    {line}\n"))
            .collect();
        text += &format!("### lcdsim: {}\n\n{block}\n", case.verdict);
    }
    text
}
