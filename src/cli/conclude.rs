//! How every command ends: what it prints, the files it leaves, and its exit status.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::flags::{DEFAULT_OUT, OutputFlags};
use crate::check::{Outcome, Verdict};
use crate::report::{File, OutputFolder, json, terminal};
use crate::{ci, report, text};

/// Why a command could not judge anything: the cause, and what to do.
#[derive(Debug)]
pub(crate) struct Failure(String);

impl Failure {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }

    pub(crate) fn message(&self) -> &str {
        &self.0
    }
}

impl<E: std::error::Error> From<E> for Failure {
    fn from(error: E) -> Self {
        Self(error.to_string())
    }
}

/// An outcome, and what only this command adds to the usual reports.
pub(crate) struct Judged {
    pub outcome: Outcome,
    /// Each must carry [`report::MARK`] near its start. One with the name of a usual file replaces it.
    pub files: Vec<File>,
    /// Further members of `report.json`.
    pub json: serde_json::Map<String, serde_json::Value>,
    /// Printed before the verdict.
    pub text: String,
}

impl From<Outcome> for Judged {
    fn from(outcome: Outcome) -> Self {
        Self {
            outcome,
            files: Vec::new(),
            json: serde_json::Map::new(),
            text: String::new(),
        }
    }
}

pub(crate) fn exit_status(verdict: Verdict) -> ExitCode {
    ExitCode::from(match verdict {
        Verdict::Pass => 0,
        Verdict::Fail => 1,
        Verdict::Error => 2,
    })
}

/// Runs `job` and reports on it. Earlier results are removed first, so that a crash cannot leave a stale pass; `inputs` are never
/// touched.
pub(crate) fn conclude(
    flags: &OutputFlags,
    inputs: &[PathBuf],
    job: impl FnOnce() -> Result<Judged, Failure>,
) -> ExitCode {
    in_folder(flags, inputs, |folder| publish(job()?, folder, flags.json))
}

/// Gives `work` the output folder, and reports its failure if it has one.
pub(super) fn in_folder(
    flags: &OutputFlags,
    inputs: &[PathBuf],
    work: impl FnOnce(&OutputFolder) -> Result<ExitCode, Failure>,
) -> ExitCode {
    let folder = match OutputFolder::prepare(&flags.out, inputs) {
        Ok(folder) => folder,
        Err(error) => return refuse(&error.to_string(), flags.json),
    };
    work(&folder).unwrap_or_else(|Failure(mut message)| {
        if let Err(error) = folder.write(&report::failure_files(&message))
            && !message.contains(&error.to_string())
        {
            message += &format!("\n{error}");
        }
        tell_ci("lcdsim", &ci::Report::failure(message.clone()));
        refuse(&message, flags.json)
    })
}

fn publish(judged: Judged, folder: &OutputFolder, as_json: bool) -> Result<ExitCode, Failure> {
    let Judged {
        outcome,
        files: own,
        json: members,
        text,
    } = judged;
    let report = json::report(&outcome, members);
    let mut files = report::files(&outcome).map_err(Failure)?;
    files.retain(|file| own.iter().all(|other| other.name != file.name));
    files.extend(own);
    // Last, so that a verdict on disk means that the other files are there.
    files.push(File::new(json::FILE_NAME, report.clone()));
    let written = folder.write(&files)?;
    if let Some(report) = ci::Report::parse(&report) {
        tell_ci(&outcome.context.subject, &report);
    }
    print(&if as_json {
        report
    } else {
        terminal::outcome(&outcome, &text, folder.path(), &written)
    });
    if let Some(error) = &outcome.context.error {
        print_error(error);
    }
    Ok(exit_status(outcome.verdict()))
}

fn tell_ci(name: &str, report: &ci::Report) {
    ci::tell(&[ci::Case {
        name: name.into(),
        verdict: report.verdict(),
        reason: "",
        report,
        folder: ".".as_ref(),
    }]);
}

/// Ends a command that only prints.
pub(crate) fn answer(result: Result<String, Failure>) -> ExitCode {
    match result {
        Ok(text) => {
            print(&text);
            ExitCode::SUCCESS
        }
        Err(failure) => refuse(failure.message(), false),
    }
}

/// Arguments that do not parse are a run that could not start, so `--json` and `--out` are honoured as far as they can be made out.
pub(super) fn usage_error(error: &clap::Error) -> ExitCode {
    // There is nowhere left to report a failure to print.
    let _ = error.print();
    if !error.use_stderr() {
        return ExitCode::SUCCESS;
    }
    let arguments: Vec<String> = std::env::args_os()
        .map(|argument| argument.to_string_lossy().into_owned())
        .collect();
    if arguments.iter().any(|argument| argument == "--json") {
        print(&json::failure(&text::usage_cause(error)));
    }
    let after_flag = arguments
        .windows(2)
        .find(|pair| pair[0] == "--out")
        .map(|pair| pair[1].as_str());
    let out = after_flag.or_else(|| {
        arguments
            .iter()
            .find_map(|argument| argument.strip_prefix("--out="))
    });
    let judges = arguments.get(1).is_some_and(|command| {
        ["demo", "run", "check", "reference", "conform", "test"].contains(&command.as_str())
    });
    if judges
        && let Err(error) = OutputFolder::withdraw_verdict(Path::new(out.unwrap_or(DEFAULT_OUT)))
    {
        print_error(&error.to_string());
    }
    exit_status(Verdict::Error)
}

pub(crate) fn refuse(message: &str, as_json: bool) -> ExitCode {
    if as_json {
        print(&json::failure(message));
    }
    print_error(message);
    exit_status(Verdict::Error)
}

/// Colours are dropped unless the output is a terminal and `NO_COLOR` is unset.
pub(crate) fn print(text: &str) {
    // A closed pipe, as under `| head`, must not change the exit status.
    let _ = anstream::stdout().write_all(text.as_bytes());
}

fn print_error(message: &str) {
    let _ = anstream::stderr().write_all(terminal::failure(message).as_bytes());
}
