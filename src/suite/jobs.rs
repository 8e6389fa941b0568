//! Which cases to run on which submissions, and where each one's files go.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use super::case::SuiteCase;
use super::error::SuiteError;
use super::file::{FILE_NAME, Suite};

const MAX_JOBS: usize = 100_000;

/// Stands for the submission in a case's paths.
pub(super) const SUBMISSION: &str = "{submission}";

/// One case, for one submission if the suite is grading.
#[derive(Clone, Debug)]
pub(crate) struct SuiteJob {
    pub(super) case: SuiteCase,
    pub(super) submission: Option<Submission>,
    /// The job's folder below `--out`. The name is safe in a path and in a link.
    pub(super) folder: String,
}

#[derive(Clone, Debug)]
pub(super) struct Submission {
    pub name: String,
    pub path: PathBuf,
}

impl SuiteJob {
    pub(crate) fn name(&self) -> String {
        match &self.submission {
            Some(submission) => format!("{} / {}", submission.name, self.case.name),
            None => self.case.name.clone(),
        }
    }
}

/// `--shard K/N`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shard {
    index: usize,
    count: usize,
}

impl FromStr for Shard {
    type Err = &'static str;
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const USAGE: &str = "write K/N with K from 1 to N, as in 2/4";
        let (number, count) = text.split_once('/').ok_or(USAGE)?;
        match (number.trim().parse::<usize>(), count.trim().parse()) {
            (Ok(number), Ok(count)) if (1..=count).contains(&number) => Ok(Self {
                index: number - 1,
                count,
            }),
            _ => Err(USAGE),
        }
    }
}

/// The jobs whose names contain `filter`, in a fixed order, so that every shard makes the same
/// split.
pub(crate) fn jobs(
    suite: &Suite,
    submissions: Option<&Path>,
    out: &Path,
    filter: &str,
    shard: Option<Shard>,
) -> Result<Vec<SuiteJob>, SuiteError> {
    let submissions = match submissions {
        Some(folder) => list_submissions(folder, out)?
            .into_iter()
            .map(Some)
            .collect(),
        None if suite.cases.iter().any(has_placeholder) => {
            return Err(SuiteError(format!(
                "the suite's paths use {SUBMISSION}; give the folder of submissions with \
                 --submissions"
            )));
        }
        None => vec![None],
    };
    if submissions.len().saturating_mul(suite.cases.len()) > MAX_JOBS {
        return Err(SuiteError(format!(
            "these cases and submissions are over the limit of {MAX_JOBS} runs; grade them in parts"
        )));
    }
    let mut taken = HashSet::new();
    let mut jobs = Vec::new();
    for submission in &submissions {
        for case in &suite.cases {
            let mut job = SuiteJob {
                case: case.clone(),
                submission: submission.clone(),
                folder: String::new(),
            };
            job.folder = unused_folder(&job.name(), &mut taken);
            jobs.push(job);
        }
    }
    jobs.retain(|job| job.name().to_lowercase().contains(&filter.to_lowercase()));
    if jobs.is_empty() {
        return Err(SuiteError(format!(
            "no case's name contains {filter:?}; `lcdsim test --list` shows them"
        )));
    }
    let Shard { index, count } = shard.unwrap_or(Shard { index: 0, count: 1 });
    Ok(jobs.into_iter().skip(index).step_by(count).collect())
}

/// Whether any of the paths of `case` holds [`SUBMISSION`].
pub(super) fn has_placeholder(case: &SuiteCase) -> bool {
    case.paths.iter().any(|path| path.contains(SUBMISSION))
}

/// Every folder or file in `folder` is a submission, except hidden ones, the suite and the output.
fn list_submissions(folder: &Path, out: &Path) -> Result<Vec<Submission>, SuiteError> {
    let unreadable = |error| {
        SuiteError(format!(
            "cannot read the submissions in {}: {error}",
            folder.display()
        ))
    };
    let mut submissions = Vec::new();
    let real_folder = folder.canonicalize().map_err(unreadable)?;
    for entry in std::fs::read_dir(real_folder).map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?;
        let name = entry.file_name().to_string_lossy().into_owned();
        let path = entry.path();
        let is_ours = name == FILE_NAME || out.canonicalize().is_ok_and(|out| out == path);
        if !name.starts_with('.') && name != "__MACOSX" && !is_ours {
            submissions.push(Submission { name, path });
        }
    }
    submissions.sort_by(|a, b| a.path.cmp(&b.path));
    if submissions.is_empty() {
        return Err(SuiteError(format!(
            "{} is empty; put each submission in a folder of its own there",
            folder.display()
        )));
    }
    Ok(submissions)
}

fn unused_folder(name: &str, taken: &mut HashSet<String>) -> String {
    let words = name
        .split(|character: char| !character.is_ascii_alphanumeric() && character != '_')
        .filter(|word| !word.is_empty());
    let mut stem = words.collect::<Vec<_>>().join("-").to_lowercase();
    stem.truncate(80);
    if stem.is_empty() || taken.contains(&stem) {
        // No plain stem holds two dashes together, and the count never repeats.
        stem = format!("{stem}--{}", taken.len() + 1)
            .trim_start_matches('-')
            .to_owned();
    }
    while !taken.insert(stem.clone()) {
        stem.push('_');
    }
    format!("cases/{stem}")
}
