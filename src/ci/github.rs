//! Annotations and the job summary of GitHub Actions.

use std::fs::OpenOptions;
use std::io::Write;

use super::repository::path_in_repository;
use super::{Case, Finding};
use crate::check::Verdict;
use crate::model::Time;
use crate::text::printable;

/// GitHub drops a summary of over 1 MiB whole.
const SUMMARY_BYTES: usize = 900_000;

/// Does nothing outside GitHub Actions. Annotations go to standard error, which the runner reads too, to leave `--json` alone.
pub(crate) fn tell(cases: &[Case<'_>]) {
    if std::env::var_os("GITHUB_ACTIONS").is_none_or(|value| value != "true") {
        return;
    }
    let mut lines: String = cases.iter().flat_map(annotations).collect();
    if let Some(path) = std::env::var_os("GITHUB_STEP_SUMMARY") {
        let file = OpenOptions::new().append(true).create(true).open(path);
        if let Err(error) = file.and_then(|mut file| file.write_all(summary(cases).as_bytes())) {
            lines += &command(
                "warning",
                "lcdsim",
                None,
                &format!("cannot write the job summary: {error}"),
            );
        }
    }
    // There is nowhere left to report a failure to print.
    let _ = std::io::stderr().write_all(lines.as_bytes());
}

fn annotations(case: &Case<'_>) -> Vec<String> {
    let finding = |finding: &Finding| {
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
        let message = format!("{when}{}\nhelp: {}", finding.message, finding.help);
        command(
            level,
            &format!("{}: {}", case.name, finding.rule),
            file_and_line(case, finding),
            &message,
        )
    };
    match (case.verdict, case.report.verdict()) {
        // It failed as it was expected to.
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
        _ => case.report.findings.iter().map(finding).collect(),
    }
}

fn file_and_line(case: &Case<'_>, finding: &Finding) -> Option<(String, u32)> {
    let (file, line) = finding.place.as_ref()?.rsplit_once(':')?;
    Some((path_in_repository(case.folder, file), line.parse().ok()?))
}

fn command(level: &str, title: &str, place: Option<(String, u32)>, message: &str) -> String {
    let data = |text: &str| printable(text).replace('%', "%25").replace('\n', "%0A");
    let property = |text: &str| data(text).replace(':', "%3A").replace(',', "%2C");
    let place = place.map(|(file, line)| format!("file={},line={line},", property(&file)));
    format!(
        "::{level} {}title={}::{}\n",
        place.unwrap_or_default(),
        property(title),
        data(message)
    )
}

fn summary(cases: &[Case<'_>]) -> String {
    let mut text = String::new();
    for (index, case) in cases.iter().enumerate() {
        if text.len() > SUMMARY_BYTES {
            return text + &format!("{} more cases are in report.html.\n", cases.len() - index);
        }
        // Users' text stays inside an indented code block, which nothing in it can close.
        let mut lines = vec![case.name.clone()];
        lines.extend(case.report.screen.iter().map(|row| format!("|{row}|")));
        let findings = case.report.findings.iter();
        lines.extend(findings.map(|it| format!("{}[{}]: {}", it.severity, it.rule, it.message)));
        lines.extend(
            case.report
                .caveats
                .iter()
                .chain(&case.report.error)
                .cloned(),
        );
        lines.extend((case.verdict != case.report.verdict()).then(|| case.reason.to_owned()));
        let block: String = printable(&lines.join("\n"))
            .lines()
            .take(100)
            .map(|line| format!("    {line}\n"))
            .collect();
        text += &format!("### lcdsim: {}\n\n{block}\n", case.verdict);
    }
    text
}
