//! Runs the jobs, several at a time.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use super::file::Suite;
use super::flags::CaseArgument;
use super::jobs::{SUBMISSION, SuiteJob, has_placeholder};
use super::results::{CaseResult, SuiteResults};
use super::scratch;
use crate::ci::SavedReport;
use crate::model::Time;
use crate::report::{FolderError, OutputFolder};
use crate::tools::{Cancellation, Task, Tool};

/// How long after its own time-out a case may take to write its reports, before it is killed.
const GRACE_PERIOD: Duration = Duration::from_secs(20);

/// A shell script that sets the limits and then `exec`s the command. Some systems cannot limit
/// memory; `ulimit -f` counts blocks of 512 bytes.
const RUN_WITH_LIMITS: &str =
    r#"ulimit -c 0; ulimit -f "$1"; ulimit -v "$2" 2>/dev/null; shift 2; exec "$@""#;

/// What one process of a submission may use.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ResourceLimits {
    pub memory_mb: u32,
    pub file_mb: u32,
}

pub(crate) struct SuiteRunner<'a> {
    pub suite: &'a Suite,
    /// The `lcdsim` program.
    pub program: PathBuf,
    /// The output folder. The path is absolute, since cases run in other folders.
    pub out: PathBuf,
    /// The time-out for cases that set none.
    pub timeout: Time,
    pub limits: ResourceLimits,
    pub max_parallel: NonZeroUsize,
}

impl SuiteRunner<'_> {
    /// Removes the verdicts that an earlier run left for `jobs`, which this run may never reach.
    pub(crate) fn withdraw_verdicts(&self, jobs: &[SuiteJob]) -> Result<(), FolderError> {
        for job in jobs {
            OutputFolder::withdraw_verdict(&self.out.join(&job.folder))?;
        }
        Ok(())
    }

    /// `done` is called with each job's lines of output as the job ends.
    pub(crate) fn run(&self, jobs: &[SuiteJob], done: impl Fn(&str) + Sync) -> SuiteResults {
        let next = AtomicUsize::new(0);
        let results = vec![OnceLock::new(); jobs.len()];
        let work = || {
            loop {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(job) = jobs.get(index) else { return };
                let started = Instant::now();
                let result = results[index].get_or_init(|| {
                    CaseResult::new(job, self.run_one(job), &self.out, started.elapsed())
                });
                if !is_interrupted() {
                    done(&result.lines());
                }
            }
        };
        std::thread::scope(|scope| {
            for _ in 0..self.max_parallel.get().min(jobs.len()) {
                scope.spawn(work);
            }
        });
        SuiteResults::new(
            results
                .into_iter()
                .filter_map(OnceLock::into_inner)
                .collect(),
            is_interrupted(),
        )
    }

    fn run_one(&self, job: &SuiteJob) -> Result<SavedReport, String> {
        if is_interrupted() {
            return Err("the run was interrupted before this case".into());
        }
        let out = self.out.join(&job.folder);
        OutputFolder::prepare(&out, &[]).map_err(|error| error.to_string())?;
        let own_timeout = job
            .case
            .arguments
            .iter()
            .find(|argument| argument.flag == "--timeout");
        let mut timeout = self.timeout;
        if let Some(argument) = own_timeout
            && let Some(value) = &argument.value
            && let Ok(time) = value.parse()
        {
            timeout = time;
        }
        let cancellation =
            Cancellation::start(Some(Duration::from_nanos(timeout.as_ns()) + GRACE_PERIOD));
        cancellation.check().map_err(|error| error.to_string())?;

        let mut words: Vec<OsString> = vec![
            job.case.command.into(),
            "--json".into(),
            "--out".into(),
            out.into(),
        ];
        if own_timeout.is_none() && matches!(job.case.command, "run" | "conform") {
            words.push(format!("--timeout={timeout}").into());
        }
        words.extend(
            job.case
                .arguments
                .iter()
                .map(|argument| self.word(argument, job)),
        );
        if let Some(submission) = &job.submission
            && job.case.command == "run"
        {
            words.push(format!("--submission={}", submission.name).into());
        }
        words.push("--".into());
        // The scratch folder lives until the run has ended.
        let (tool, _scratch) = match &job.submission {
            None => (
                Tool::at(&self.program)
                    .args(words)
                    .args(&job.case.paths)
                    .folder(&self.suite.folder),
                None,
            ),
            Some(submission) => {
                let scratch = scratch::copy_of(&submission.path, &submission.name)?;
                let ResourceLimits { memory_mb, file_mb } = self.limits;
                let sizes = [u64::from(file_mb) * 2048, u64::from(memory_mb) * 1024]
                    .map(|size| size.to_string());
                let shell = Tool::at("/bin/sh")
                    .args(["-c", RUN_WITH_LIMITS, "sh"])
                    .args(sizes)
                    .arg(&self.program);
                let tool = shell.args(words).args(self.paths_in(job, &submission.name));
                (
                    tool.folder(scratch.path()).env("TMPDIR", scratch.path()),
                    Some(scratch),
                )
            }
        };
        // The suite speaks to the CI service for all its cases.
        let finished = tool
            .env("GITHUB_ACTIONS", "")
            .run(Task::Run, &cancellation)
            .map_err(|error| error.to_string())?;
        if let Some(report) = SavedReport::parse(&finished.stdout) {
            return Ok(report);
        }
        let first_message = finished
            .stderr
            .lines()
            .find(|line| !line.trim().is_empty())
            .unwrap_or_default();
        Err(format!(
            "the run ended with no report ({}); it may have gone over a limit on memory or file \
             size. {first_message}",
            finished.status
        ))
    }

    /// A submission runs in another folder, from which the suite's own files must still be found.
    fn word(&self, argument: &CaseArgument, job: &SuiteJob) -> OsString {
        if job.submission.is_some()
            && argument.names_a_file
            && let Some(value) = &argument.value
        {
            let file = self.suite.folder.join(value);
            if file.exists() {
                let mut word = OsString::from(format!("{}=", argument.flag));
                word.push(file);
                return word;
            }
        }
        argument.word().into()
    }

    /// Paths are inside the submission, unless the case marks which ones are.
    fn paths_in(&self, job: &SuiteJob, submission: &str) -> Vec<PathBuf> {
        let is_marked = has_placeholder(&job.case);
        let mut paths = Vec::new();
        for path in &job.case.paths {
            if path.contains(SUBMISSION) {
                paths.push(path.replace(SUBMISSION, submission).into());
            } else if is_marked {
                paths.push(self.suite.folder.join(path));
            } else {
                paths.push(Path::new(submission).join(path).components().collect());
            }
        }
        paths
    }
}

fn is_interrupted() -> bool {
    Cancellation::default().check().is_err()
}
