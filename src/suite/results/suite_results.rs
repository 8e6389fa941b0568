//! The results of all jobs: the suite's verdict, and its files.

use std::path::Path;

use serde_json::json;

use super::case_result::CaseResult;
use super::sheet_file::FIRST_NAME;
use super::{gallery, spreadsheet};
use crate::check::{Verdict, count_of};
use crate::ci;
use crate::report::{File, json, junit};

pub(crate) struct SuiteResults {
    cases: Vec<CaseResult>,
    /// Whether a signal stopped the suite, so that some cases may have no result.
    pub is_interrupted: bool,
}

impl SuiteResults {
    pub(in crate::suite) fn new(cases: Vec<CaseResult>, is_interrupted: bool) -> Self {
        Self {
            cases,
            is_interrupted,
        }
    }

    fn count(&self, verdict: Verdict) -> usize {
        self.cases
            .iter()
            .filter(|result| result.verdict == verdict)
            .count()
    }

    fn is_grading(&self) -> bool {
        self.cases
            .iter()
            .any(|result| result.job.submission.is_some())
    }

    /// A submission that cannot be judged has failed; a case of one's own that cannot be is an
    /// error.
    pub(crate) fn verdict(&self) -> Verdict {
        match (self.count(Verdict::Fail), self.count(Verdict::Error)) {
            _ if self.is_interrupted => Verdict::Error,
            (0, 0) => Verdict::Pass,
            (_, 1..) if !self.is_grading() => Verdict::Error,
            _ => Verdict::Fail,
        }
    }

    pub(crate) fn tally(&self) -> String {
        let [passed, failed, errors] =
            [Verdict::Pass, Verdict::Fail, Verdict::Error].map(|verdict| self.count(verdict));
        let prefix = if self.is_interrupted {
            "the run was interrupted; "
        } else {
            ""
        };
        format!(
            "{prefix}{}: {passed} passed, {failed} failed, {errors} could not be judged",
            count_of(self.cases.len() as u64, "case")
        )
    }

    /// What to say of the spreadsheet, if it could not have its usual name.
    pub(crate) fn sheet_caveat(sheet_name: &str) -> Option<String> {
        if sheet_name == FIRST_NAME {
            return None;
        }
        Some(format!(
            "{FIRST_NAME} has been edited, so it was left as it is; this run's results are in \
             {sheet_name}"
        ))
    }

    pub(crate) fn sheet(&self) -> Vec<u8> {
        spreadsheet::sheet(&self.cases)
    }

    pub(crate) fn json(&self, sheet_name: &str) -> String {
        let case = |result: &CaseResult| {
            json!({
                "name": result.job.case.name,
                "submission": result.submission(),
                "verdict": result.verdict.to_string(),
                "reason": result.reason,
                "screen": result.report.screen,
                "folder": result.job.folder,
                "top": result.report.top(),
                "clock": result.report.clock(),
                "clock_evidence": result.report.clock_evidence(),
                "caveats": result.report.caveats,
                "ended": result.report.ended,
            })
        };
        let error = if self.verdict() == Verdict::Error {
            Some(self.tally())
        } else {
            None
        };
        let caveats = Vec::from_iter(Self::sheet_caveat(sheet_name));
        let members = [
            ("cases", self.cases.iter().map(case).collect()),
            ("caveats", json!(caveats)),
            ("spreadsheet", json!(sheet_name)),
        ];
        json::suite(self.verdict(), error.as_deref(), members)
    }

    /// All but the spreadsheet, with the verdict last.
    pub(crate) fn files(&self, sheet_name: &str) -> Vec<File> {
        let junit = junit::file(self.cases.iter().map(|result| result.junit.clone()));
        vec![
            gallery::file(&self.cases, &self.tally()),
            junit,
            File::new(json::FILE_NAME, self.json(sheet_name)),
        ]
    }

    pub(crate) fn publish_to_ci(&self, suite_folder: &Path) {
        let mut cases = Vec::new();
        for result in &self.cases {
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
