//! What came of each job, and the reports on them all.

mod gallery;
mod sheet;

use std::path::Path;
use std::time::Duration;

use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus};
use serde_json::json;

use super::Job;
use super::file::Wanted;
use crate::check::{Verdict, count_of};
use crate::ci;
use crate::ci::Report;
use crate::report::terminal::{DIM, paint, verdict_word};
use crate::report::{File, json, junit};
use crate::text::printable;

#[derive(Clone, Debug)]
pub(super) struct Row {
    job: Job,
    report: Report,
    /// The case's verdict, which differs from the report's where a failure is wanted.
    verdict: Verdict,
    /// Why it has that verdict, in one line; empty for a plain pass.
    reason: String,
    junit: TestCase,
    screen_png: Option<Vec<u8>>,
}

impl Row {
    pub(super) fn new(
        job: &Job,
        report: Result<Report, String>,
        out: &Path,
        took: Duration,
    ) -> Self {
        let file = |name: &str| {
            report
                .as_ref()
                .ok()
                .and_then(|_| std::fs::read(out.join(&job.folder).join(name)).ok())
        };
        let (own_junit, screen_png) = (file("junit.xml"), file("screen.png"));
        let report = report.unwrap_or_else(Report::failure);
        let (verdict, reason) = judge(&report, &job.case.wanted);
        let own_case = own_junit.and_then(|xml| {
            quick_junit::Report::deserialize(&xml[..])
                .ok()?
                .test_suites
                .pop()?
                .test_cases
                .pop()
        });
        let mut junit = own_case.unwrap_or_else(|| junit::unstarted_case("", &reason));
        junit.name = printable(&job.name()).into();
        junit.set_time(took);
        if job.case.wanted != Wanted::Pass && verdict != Verdict::Error {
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

    pub(super) fn line(&self) -> String {
        let padding = if self.verdict == Verdict::Error {
            ""
        } else {
            " "
        };
        let reason = if self.reason.is_empty() {
            String::new()
        } else {
            format!("  {}", paint(DIM, &self.reason))
        };
        format!(
            "{}{padding} {}{reason}\n",
            verdict_word(self.verdict),
            printable(&self.job.name()).replace('\n', " ")
        )
    }

    fn submission(&self) -> Option<&str> {
        self.job
            .submission
            .as_ref()
            .map(|submission| submission.name.as_str())
    }
}

fn judge(report: &Report, wanted: &Wanted) -> (Verdict, String) {
    let mut found: Vec<&str> = report
        .errors()
        .map(|finding| finding.rule.as_str())
        .collect();
    let first = report
        .errors()
        .next()
        .map(|finding| format!("{}: {}", finding.rule, finding.message));
    match (report.verdict(), wanted) {
        (Verdict::Error, _) => (Verdict::Error, report.cause()),
        (verdict, Wanted::Pass) => (verdict, first.unwrap_or_default()),
        (Verdict::Pass, Wanted::Failure(_)) => {
            (Verdict::Fail, "it passed, and was expected to fail".into())
        }
        (Verdict::Fail, Wanted::Failure(rules)) => {
            let mut rules: Vec<&str> = rules.iter().map(|rule| rule.name()).collect();
            for names in [&mut found, &mut rules] {
                names.sort_unstable();
                names.dedup();
            }
            match rules.is_empty() || rules == found {
                true => (
                    Verdict::Pass,
                    format!("fails as expected: {}", found.join(", ")),
                ),
                false => (
                    Verdict::Fail,
                    format!(
                        "it fails with {}, and was expected to fail with {}",
                        found.join(", "),
                        rules.join(", ")
                    ),
                ),
            }
        }
    }
}

pub(crate) struct Results(Vec<Row>);

impl Results {
    pub(super) fn new(rows: Vec<Row>) -> Self {
        Self(rows)
    }

    fn count(&self, verdict: Verdict) -> usize {
        self.0.iter().filter(|row| row.verdict == verdict).count()
    }

    fn is_grading(&self) -> bool {
        self.0.iter().any(|row| row.job.submission.is_some())
    }

    /// A submission that cannot be judged has failed; a case of one's own that cannot be is an error.
    pub(crate) fn verdict(&self) -> Verdict {
        match (self.count(Verdict::Fail), self.count(Verdict::Error)) {
            (0, 0) => Verdict::Pass,
            (_, 1..) if !self.is_grading() => Verdict::Error,
            _ => Verdict::Fail,
        }
    }

    pub(crate) fn tally(&self) -> String {
        let [passed, failed, errors] =
            [Verdict::Pass, Verdict::Fail, Verdict::Error].map(|verdict| self.count(verdict));
        format!(
            "{}: {passed} passed, {failed} failed, {errors} could not be judged",
            count_of(self.0.len() as u64, "case")
        )
    }

    pub(crate) fn json(&self) -> String {
        let case = |row: &Row| {
            json!({
                "name": row.job.case.name,
                "submission": row.submission(),
                "verdict": row.verdict.to_string(),
                "reason": row.reason,
                "screen": row.report.screen,
                "folder": row.job.folder,
            })
        };
        let error = (self.verdict() == Verdict::Error).then(|| self.tally());
        json::suite(
            self.verdict(),
            error.as_deref(),
            self.0.iter().map(case).collect(),
        )
    }

    pub(crate) fn files(&self) -> Vec<File> {
        let junit = junit::file(self.0.iter().map(|row| row.junit.clone()));
        vec![
            sheet::file(&self.0),
            gallery::file(self),
            junit,
            File::new(json::FILE_NAME, self.json()),
        ]
    }

    pub(crate) fn tell_ci(&self, suite_folder: &Path) {
        let cases = self.0.iter().map(|row| ci::Case {
            name: row.job.name(),
            verdict: row.verdict,
            reason: &row.reason,
            report: &row.report,
            // A submission runs from a copy of itself, under its own name.
            folder: row
                .job
                .submission
                .as_ref()
                .and_then(|submission| submission.path.parent())
                .unwrap_or(suite_folder),
        });
        ci::tell(&cases.collect::<Vec<_>>());
    }
}
