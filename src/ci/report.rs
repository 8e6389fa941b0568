//! A run's `report.json`, read back.

use std::path::Path;

use serde::Deserialize;

use crate::check::Verdict;

/// The part of `report.json` that suites and CI services use.
#[derive(Clone, Debug, Default, Deserialize)]
pub(crate) struct SavedReport {
    verdict: String,
    pub error: Option<String>,
    pub screen: Vec<String>,
    pub findings: Vec<SavedFinding>,
    #[serde(default)]
    pub caveats: Vec<String>,
    pub ended: Option<String>,
    #[serde(default)]
    inferred: Vec<SavedInference>,
}

#[derive(Clone, Debug, Deserialize)]
struct SavedInference {
    what: String,
    value: String,
    evidence: String,
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct SavedFinding {
    pub rule: String,
    pub severity: String,
    pub message: String,
    pub help: String,
    pub first_ns: u64,
    pub place: Option<String>,
}

impl SavedReport {
    pub(crate) fn parse(json: &str) -> Option<Self> {
        serde_json::from_str(json).ok()
    }

    /// The report for a run that left none.
    pub(crate) fn failure(cause: String) -> Self {
        Self {
            error: Some(cause),
            ..Self::default()
        }
    }

    pub(crate) fn verdict(&self) -> Verdict {
        [Verdict::Pass, Verdict::Fail]
            .into_iter()
            .find(|verdict| verdict.to_string() == self.verdict)
            .unwrap_or(Verdict::Error)
    }

    pub(crate) fn errors(&self) -> impl Iterator<Item = &SavedFinding> {
        self.findings
            .iter()
            .filter(|finding| finding.severity == "error")
    }

    fn inference(&self, what: &str) -> Option<&SavedInference> {
        self.inferred.iter().find(|found| found.what == what)
    }

    /// The unit that was run. `None` if none was, as for a trace.
    pub(crate) fn top(&self) -> Option<&str> {
        Some(&self.inference("top")?.value)
    }

    /// The clock that the top was given, as in `clk at 50 MHz`.
    pub(crate) fn clock(&self) -> Option<&str> {
        match self.inference("clock") {
            Some(clock) => Some(&clock.value),
            None if self.top().is_some() => Some("the testbench's own"),
            None => None,
        }
    }

    pub(crate) fn clock_evidence(&self) -> Option<&str> {
        Some(&self.inference("clock")?.evidence)
    }

    /// The top and the clock in a few words.
    pub(crate) fn judged(&self) -> Option<String> {
        Some(format!("top {}, clock {}", self.top()?, self.clock()?))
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

/// One run and its final verdict, which differs from the report's where a suite expects a failure.
pub(crate) struct CiCase<'a> {
    pub name: String,
    pub verdict: Verdict,
    pub reason: &'a str,
    pub report: &'a SavedReport,
    /// The folder that the paths in the report are relative to.
    pub folder: &'a Path,
}
