//! Tells a CI service what was found. It works from `report.json`, which is all that a suite has of its cases.

mod github;
mod repository;

use std::path::Path;

pub(crate) use github::tell;
use serde::Deserialize;

use crate::check::Verdict;

/// The part of `report.json` that suites and CI services use.
#[derive(Clone, Debug, Default, Deserialize)]
pub(crate) struct Report {
    verdict: String,
    pub error: Option<String>,
    pub screen: Vec<String>,
    pub findings: Vec<Finding>,
    #[serde(default)]
    pub caveats: Vec<String>,
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Finding {
    pub rule: String,
    pub severity: String,
    pub message: String,
    help: String,
    first_ns: u64,
    place: Option<String>,
}

impl Report {
    pub(crate) fn parse(json: &str) -> Option<Self> {
        serde_json::from_str(json).ok()
    }

    /// A run that left no report.
    pub(crate) fn failure(cause: String) -> Self {
        Self {
            error: Some(cause),
            ..Self::default()
        }
    }

    pub(crate) fn verdict(&self) -> Verdict {
        [Verdict::Pass, Verdict::Fail]
            .into_iter()
            .find(|it| it.to_string() == self.verdict)
            .unwrap_or(Verdict::Error)
    }

    pub(crate) fn errors(&self) -> impl Iterator<Item = &Finding> {
        self.findings
            .iter()
            .filter(|finding| finding.severity == "error")
    }

    /// Why the run could not be judged, in one short line.
    pub(crate) fn cause(&self) -> String {
        let words: Vec<&str> = self
            .error
            .iter()
            .flat_map(|error| error.lines().take(2))
            .flat_map(str::split_whitespace)
            .collect();
        words.join(" ").chars().take(300).collect()
    }
}

/// One run, with the verdict that counts.
pub(crate) struct Case<'a> {
    pub name: String,
    pub verdict: Verdict,
    pub reason: &'a str,
    pub report: &'a Report,
    /// Where the paths in its report start.
    pub folder: &'a Path,
}
