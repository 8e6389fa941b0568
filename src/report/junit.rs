//! `junit.xml`. A design that breaks a rule is a failure; one that could not be judged is an error.

use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};

use super::file::{File, generator};
use super::summary;
use super::timeline::cut_note;
use crate::check::{Finding, Outcome, Severity};
use crate::text::printable;

const SUITE: &str = "lcdsim";

/// The case called `name` for a run that was judged, at least in part.
pub(crate) fn case(name: &str, outcome: &Outcome) -> TestCase {
    let (errors, others): (Vec<_>, Vec<_>) = outcome
        .findings()
        .iter()
        .partition(|finding| finding.severity == Severity::Error);
    let status = match (&outcome.context().error, errors.first()) {
        (Some(error), _) => not_judged(error, &details(&errors)),
        (None, Some(first)) => {
            let messages: Vec<String> = errors.iter().map(|finding| headline(finding)).collect();
            unsuccessful(
                NonSuccessKind::Failure,
                first.rule.name(),
                &messages.join(" | "),
                &details(&errors),
            )
        }
        (None, None) => TestCaseStatus::success(),
    };
    let mut output = vec![format!(
        "{}: {}",
        outcome.verdict(),
        summary::tally(outcome)
    )];
    let context = outcome.context();
    output.extend_from_slice(&context.caveats);
    output.extend(cut_note(outcome));
    for inference in &context.inferred {
        output.push(format!("{}: {}", inference.what, inference.value));
    }
    output.push(format!("LCD {}", summary::lcd(outcome)));
    output.extend(outcome.screen().rows().iter().map(|row| format!("|{row}|")));
    output.extend(summary::screen_note(outcome));
    output.push(details(&others));
    let mut case = named(name, status);
    case.set_system_out(printable(&output.join("\n")));
    case
}

/// The case called `name` for a run that could not start.
pub(crate) fn unstarted_case(name: &str, message: &str) -> TestCase {
    named(name, not_judged(message, ""))
}

pub(crate) fn file(cases: impl IntoIterator<Item = TestCase>) -> File {
    let mut suite = TestSuite::new(SUITE);
    suite
        .add_property(("generator".to_owned(), generator()))
        .add_test_cases(cases);
    let mut report = Report::new(SUITE);
    report.add_test_suite(suite);
    File::new(
        "junit.xml",
        report.to_string().expect("writing to memory does not fail"),
    )
}

fn named(name: &str, status: TestCaseStatus) -> TestCase {
    let mut case = TestCase::new(printable(name), status);
    case.set_classname(SUITE);
    case
}

fn not_judged(message: &str, findings: &str) -> TestCaseStatus {
    let cause = message.lines().next().unwrap_or_default();
    unsuccessful(
        NonSuccessKind::Error,
        "not-judged",
        cause,
        format!("{message}\n\n{findings}").trim_end(),
    )
}

fn unsuccessful(
    kind: NonSuccessKind,
    class: &str,
    message: &str,
    description: &str,
) -> TestCaseStatus {
    let mut status = TestCaseStatus::non_success(kind);
    status
        .set_type(class)
        .set_message(printable(message))
        .set_description(printable(description));
    status
}

/// The rule, the time and the values on one line, which is all that many CI pages show.
fn headline(finding: &Finding) -> String {
    let values = match (finding.measured, finding.required) {
        (Some(measured), Some(required)) => format!(" (measured {measured}, required {required})"),
        _ => String::new(),
    };
    format!(
        "{} {}: {}{}",
        finding.rule,
        summary::when_and_where(finding),
        finding.message,
        values
    )
}

fn details(findings: &[&Finding]) -> String {
    let details: Vec<String> = findings.iter().map(|finding| detail(finding)).collect();
    details.join("\n")
}

fn detail(finding: &Finding) -> String {
    let mut lines = vec![format!(
        "{}[{}]: {}",
        finding.severity, finding.rule, finding.message
    )];
    lines.push(summary::when_and_where(finding));
    lines.extend(finding.notes.iter().cloned());
    lines.push(format!("help: {}", finding.help));
    lines.join("\n  ") + "\n"
}
