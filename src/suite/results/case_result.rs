//! One job's result: its report, compared with what its case expects.

use std::path::Path;
use std::time::Duration;

use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus};

use crate::check::Verdict;
use crate::ci::SavedReport;
use crate::report::junit;
use crate::report::terminal::{DIM, YELLOW, paint, verdict_word};
use crate::suite::case::ExpectedResult;
use crate::suite::jobs::SuiteJob;
use crate::text::printable;

#[derive(Clone, Debug)]
pub(in crate::suite) struct CaseResult {
    pub(super) job: SuiteJob,
    pub(super) report: SavedReport,
    /// The case's verdict, which differs from the report's where a failure is expected.
    pub(super) verdict: Verdict,
    /// Why the case has that verdict, in one line; empty for a plain pass.
    pub(super) reason: String,
    pub(super) junit: TestCase,
    pub(super) screen_png: Option<Vec<u8>>,
}

impl CaseResult {
    pub(in crate::suite) fn new(
        job: &SuiteJob,
        report: Result<SavedReport, String>,
        out: &Path,
        took: Duration,
    ) -> Self {
        let mut own_case = None;
        let mut screen_png = None;
        if report.is_ok() {
            let folder = out.join(&job.folder);
            own_case = read_junit_case(&folder.join("junit.xml"));
            screen_png = std::fs::read(folder.join("screen.png")).ok();
        }
        let report = report.unwrap_or_else(SavedReport::failure);
        let (verdict, reason) = judge(&report, &job.case.expected);
        let mut junit = own_case.unwrap_or_else(|| junit::unstarted_case("", &reason));
        junit.name = printable(&job.name()).into();
        junit.set_time(took);
        if job.case.expected != ExpectedResult::Pass && verdict != Verdict::Error {
            junit.status = match verdict {
                Verdict::Pass => TestCaseStatus::success(),
                _ => TestCaseStatus::non_success(NonSuccessKind::Failure),
            };
            junit
                .status
                .set_type("expected-failure")
                .set_message(&reason);
        }
        Self {
            job: job.clone(),
            report,
            verdict,
            reason,
            junit,
            screen_png,
        }
    }

    /// The verdict and what it is about, with any caveats on lines below.
    pub(in crate::suite) fn lines(&self) -> String {
        let padding = if self.verdict == Verdict::Error {
            ""
        } else {
            " "
        };
        let name = printable(&self.job.name()).replace('\n', " ");
        let mut text = format!("{}{padding} {name}", verdict_word(self.verdict));
        if let Some(judged) = self.report.judged() {
            text += &format!("  {}", paint(DIM, &format!("({judged})")));
        }
        if !self.reason.is_empty() {
            text += &format!("  {}", paint(DIM, &self.reason));
        }
        for caveat in &self.report.caveats {
            text += &format!("\n        {}", paint(YELLOW, &caveat.replace('\n', " ")));
        }
        text + "\n"
    }

    pub(super) fn submission(&self) -> Option<&str> {
        self.job
            .submission
            .as_ref()
            .map(|submission| submission.name.as_str())
    }
}

/// The one test case in a run's own `junit.xml`.
fn read_junit_case(path: &Path) -> Option<TestCase> {
    let xml = std::fs::read(path).ok()?;
    let mut report = quick_junit::Report::deserialize(&xml[..]).ok()?;
    report.test_suites.pop()?.test_cases.pop()
}

/// The case's verdict, and the reason for it.
fn judge(report: &SavedReport, expected: &ExpectedResult) -> (Verdict, String) {
    match (report.verdict(), expected) {
        (Verdict::Error, _) => (Verdict::Error, report.cause()),
        (verdict, ExpectedResult::Pass) => match report.errors().next() {
            Some(first) => (verdict, format!("{}: {}", first.rule, first.message)),
            None => (verdict, String::new()),
        },
        (Verdict::Pass, ExpectedResult::Failure(_)) => {
            (Verdict::Fail, "it passed, and was expected to fail".into())
        }
        (Verdict::Fail, ExpectedResult::Failure(rules)) => {
            let found = sorted_names(
                report
                    .errors()
                    .map(|finding| finding.rule.as_str())
                    .collect(),
            );
            let expected = sorted_names(rules.iter().map(|rule| rule.name()).collect());
            if rules.is_empty() || expected == found {
                return (Verdict::Pass, format!("fails as expected: {found}"));
            }
            let reason = format!("it fails with {found}, and was expected to fail with {expected}");
            (Verdict::Fail, reason)
        }
    }
}

fn sorted_names(mut names: Vec<&str>) -> String {
    names.sort_unstable();
    names.dedup();
    names.join(", ")
}
