//! Runs the jobs, several at a time.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use super::flags::Argument;
use super::jobs::SUBMISSION;
use super::results::Row;
use super::{Job, Results, Suite, scratch};
use crate::ci::Report;
use crate::model::Time;
use crate::report::OutputFolder;
use crate::tools::{Cancellation, Task, Tool};

/// How long after its own time-out a case may take to write its reports, before it is killed.
const GRACE: Duration = Duration::from_secs(20);

/// Sets the limits and becomes the command. Some systems cannot limit memory; `ulimit -f` counts blocks of 512 bytes.
const LIMITED: &str =
    r#"ulimit -c 0; ulimit -f "$1"; ulimit -v "$2" 2>/dev/null; shift 2; exec "$@""#;

/// What one process of a submission may use.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sandbox {
    pub memory_mb: u32,
    pub file_mb: u32,
}

pub(crate) struct Runner<'a> {
    pub suite: &'a Suite,
    /// The `lcdsim` program.
    pub program: PathBuf,
    /// Absolute, since cases run in other folders.
    pub out: PathBuf,
    /// For cases that give none.
    pub timeout: Time,
    pub sandbox: Sandbox,
    pub at_once: NonZeroUsize,
}

impl Runner<'_> {
    /// `done` hears of each job as it ends.
    pub(crate) fn run(&self, jobs: &[Job], done: impl Fn(&str) + Sync) -> Results {
        let (next, rows) = (AtomicUsize::new(0), vec![OnceLock::new(); jobs.len()]);
        let work = || {
            loop {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(job) = jobs.get(index) else { return };
                let started = Instant::now();
                let row = rows[index]
                    .get_or_init(|| Row::new(job, self.run_one(job), &self.out, started.elapsed()));
                done(&row.line());
            }
        };
        std::thread::scope(|scope| {
            for _ in 0..self.at_once.get().min(jobs.len()) {
                scope.spawn(work);
            }
        });
        Results::new(rows.into_iter().filter_map(OnceLock::into_inner).collect())
    }

    fn run_one(&self, job: &Job) -> Result<Report, String> {
        let out = self.out.join(&job.folder);
        OutputFolder::prepare(&out, &[]).map_err(|error| error.to_string())?;
        let own_timeout = job
            .case
            .arguments
            .iter()
            .find(|argument| argument.flag == "--timeout");
        let timeout = own_timeout
            .and_then(|argument| argument.value.as_ref()?.parse().ok())
            .unwrap_or(self.timeout);
        let cancellation = Cancellation::start(Some(Duration::from_nanos(timeout.as_ns()) + GRACE));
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
                let Sandbox { memory_mb, file_mb } = self.sandbox;
                let sizes = [u64::from(file_mb) * 2048, u64::from(memory_mb) * 1024]
                    .map(|size| size.to_string());
                let shell = Tool::at("/bin/sh")
                    .args(["-c", LIMITED, "sh"])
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
        Report::parse(&finished.stdout).ok_or_else(|| {
            let last_words = finished.stderr.lines().find(|line| !line.trim().is_empty()).unwrap_or_default();
            format!(
                "the run ended with no report ({}); it may have gone over a limit on memory or file size. {last_words}",
                finished.status
            )
        })
    }

    /// A submission runs in another folder, from which the suite's own files must still be found.
    fn word(&self, argument: &Argument, job: &Job) -> OsString {
        let file = argument
            .value
            .as_ref()
            .map(|value| self.suite.folder.join(value));
        match file.filter(|file| job.submission.is_some() && argument.names_a_file && file.exists())
        {
            Some(file) => [format!("{}=", argument.flag).into(), file.into_os_string()]
                .into_iter()
                .collect(),
            None => argument.word().into(),
        }
    }

    /// Paths are inside the submission, unless the case marks which ones are.
    fn paths_in(&self, job: &Job, submission: &str) -> Vec<PathBuf> {
        let marked = job.case.paths.iter().any(|path| path.contains(SUBMISSION));
        let place = |path: &String| match (marked, path.contains(SUBMISSION)) {
            (true, true) => path.replace(SUBMISSION, submission).into(),
            (true, false) => self.suite.folder.join(path),
            (false, _) => Path::new(submission).join(path).components().collect(),
        };
        job.case.paths.iter().map(place).collect()
    }
}
