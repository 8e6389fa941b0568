//! The results of all jobs: the suite's verdict, and its files.

use std::path::Path;

use serde_json::json;

use super::case_result::CaseResult;
use super::{gallery, spreadsheet};
use crate::check::{Verdict, count_of};
use crate::ci;
use crate::report::{File, json, junit};

pub(crate) struct SuiteResults(Vec<CaseResult>);

impl SuiteResults {
    pub(in crate::suite) fn new(results: Vec<CaseResult>) -> Self {
        Self(results)
    }

    fn count(&self, verdict: Verdict) -> usize {
        self.0
            .iter()
            .filter(|result| result.verdict == verdict)
            .count()
    }

    fn is_grading(&self) -> bool {
        self.0.iter().any(|result| result.job.submission.is_some())
    }

    /// A submission that cannot be judged has failed; a case of one's own that cannot be is an
    /// error.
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
        let case = |result: &CaseResult| {
            json!({
                "name": result.job.case.name,
                "submission": result.submission(),
                "verdict": result.verdict.to_string(),
                "reason": result.reason,
                "screen": result.report.screen,
                "folder": result.job.folder,
            })
        };
        let error = if self.verdict() == Verdict::Error {
            Some(self.tally())
        } else {
            None
        };
        json::suite(
            self.verdict(),
            error.as_deref(),
            self.0.iter().map(case).collect(),
        )
    }

    pub(crate) fn files(&self) -> Vec<File> {
        let junit = junit::file(self.0.iter().map(|result| result.junit.clone()));
        vec![
            spreadsheet::file(&self.0),
            gallery::file(&self.0, &self.tally()),
            junit,
            File::new(json::FILE_NAME, self.json()),
        ]
    }

    pub(crate) fn publish_to_ci(&self, suite_folder: &Path) {
        let mut cases = Vec::new();
        for result in &self.0 {
            // A submission runs from a copy of itself, under its own name.
            let folder = match &result.job.submission {
                Some(submission) => submission.path.parent().unwrap_or(suite_folder),
                None => suite_folder,
            };
            cases.push(ci::CiCase {
                name: result.job.name(),
                verdict: result.verdict,
                reason: &result.reason,
                report: &result.report,
                folder,
            });
        }
        ci::publish(&cases);
    }
}
