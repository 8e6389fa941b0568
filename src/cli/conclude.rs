//! How every command ends: what it prints, the files it leaves, and its exit status.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::console::{print, print_data, print_error, print_usage};
use super::failure::CommandError;
use super::flags::{DEFAULT_OUT, OutputFlags};
use super::interrupt;
use crate::check::{Context, Outcome, Verdict};
use crate::error::Error;
use crate::report::{File, OutputFolder, json, terminal};
use crate::{ci, report, text};

/// An outcome, and what only this command adds to the usual reports.
pub(crate) struct CommandOutput {
    pub outcome: Outcome,
    /// Each file must carry [`report::MARK`] near its start. A file with the name of a usual file
    /// replaces that file.
    pub files: Vec<File>,
    /// Further members of `report.json`.
    pub json: serde_json::Map<String, serde_json::Value>,
    /// Printed before the verdict.
    pub text: String,
}

impl From<Outcome> for CommandOutput {
    fn from(outcome: Outcome) -> Self {
        Self {
            outcome,
            files: Vec::new(),
            json: serde_json::Map::new(),
            text: String::new(),
        }
    }
}

/// `outcome` with more `caveats`, and with `error` unless it has an earlier one.
pub(super) fn amended(outcome: Outcome, caveats: Vec<String>, error: Option<Error>) -> Outcome {
    // The outcome's own caveats are put back before the new ones.
    let mut context = Context {
        caveats,
        caveats_before_run: 0,
        ..outcome.context().clone()
    };
    if context.error.is_none() {
        context.error = error.map(|error| error.to_string());
    }
    outcome.with_context(context)
}

pub(crate) fn exit_status(verdict: Verdict) -> ExitCode {
    ExitCode::from(match verdict {
        Verdict::Pass => 0,
        Verdict::Fail => 1,
        Verdict::Error => 2,
    })
}

/// Runs `job` and reports on it. Earlier results are removed first, so that a crash cannot leave a
/// stale pass; `inputs` are never touched.
pub(crate) fn conclude(
    flags: &OutputFlags,
    inputs: &[PathBuf],
    job: impl FnOnce() -> Result<CommandOutput, CommandError>,
) -> ExitCode {
    in_folder(flags, inputs, |folder| publish(job()?, folder, flags.json))
}

/// Gives `work` the output folder, and reports its failure if it has one.
pub(super) fn in_folder(
    flags: &OutputFlags,
    inputs: &[PathBuf],
    work: impl FnOnce(&OutputFolder) -> Result<ExitCode, CommandError>,
) -> ExitCode {
    let folder = match OutputFolder::prepare(&flags.out, inputs) {
        Ok(folder) => folder,
        Err(error) => return refuse(&error.to_string(), flags.json),
    };
    let mut message = match work(&folder) {
        Ok(status) => return status,
        Err(failure) => failure.message().to_owned(),
    };
    if let Err(error) = folder.write(&report::failure_files(&message))
        && !message.contains(&error.to_string())
    {
        message += &format!("\n{error}");
    }
    publish_to_ci("lcdsim", &ci::SavedReport::failure(message.clone()));
    refuse(&message, flags.json)
}

fn publish(
    judged: CommandOutput,
    folder: &OutputFolder,
    as_json: bool,
) -> Result<ExitCode, CommandError> {
    let CommandOutput {
        outcome,
        files: own,
        json: members,
        text,
    } = judged;
    // A signal may have cut short only a second opinion, which leaves the first verdict standing.
    let outcome = amended(outcome, Vec::new(), interrupt::check().err());
    let report = json::report(&outcome, members);
    let mut files = report::files(&outcome).map_err(CommandError::new)?;
    files.retain(|file| own.iter().all(|other| other.name != file.name));
    files.extend(own);
    // `report.json` goes last, so that a verdict on disk means that the other files are there.
    files.push(File::new(json::FILE_NAME, report.clone()));
    let written = interrupt::hold_off(|| folder.write(&files))?;
    if let Some(report) = ci::SavedReport::parse(&report) {
        publish_to_ci(&outcome.context().subject, &report);
    }
    if as_json {
        print_data(&report);
    } else {
        print(&terminal::outcome(&outcome, &text, folder.path(), &written));
    }
    if let Some(error) = &outcome.context().error {
        print_error(error);
    }
    Ok(exit_status(outcome.verdict()))
}

fn publish_to_ci(name: &str, report: &ci::SavedReport) {
    ci::publish(&[ci::CiCase {
        name: name.into(),
        verdict: report.verdict(),
        reason: "",
        report,
        folder: ".".as_ref(),
    }]);
}

/// Ends a command that only prints.
pub(crate) fn answer(result: Result<String, CommandError>) -> ExitCode {
    match result {
        Ok(text) => {
            print(&text);
            ExitCode::SUCCESS
        }
        Err(failure) => refuse(failure.message(), false),
    }
}

/// Arguments that do not parse are a run that could not start, so `--json` and `--out` are honoured
/// as far as they can be made out.
pub(super) fn usage_error(error: &clap::Error) -> ExitCode {
    print_usage(error);
    if !error.use_stderr() {
        return ExitCode::SUCCESS;
    }
    let arguments: Vec<String> = std::env::args_os()
        .map(|argument| argument.to_string_lossy().into_owned())
        .collect();
    if arguments.iter().any(|argument| argument == "--json") {
        print_data(&json::failure(&text::usage_cause(error)));
    }
    let gives_verdict = arguments.get(1).is_some_and(|command| {
        ["demo", "run", "check", "reference", "conform", "test"].contains(&command.as_str())
    });
    if gives_verdict
        && let Err(error) = OutputFolder::withdraw_verdict(Path::new(out_folder(&arguments)))
    {
        print_error(&error.to_string());
    }
    exit_status(Verdict::Error)
}

/// The value of `--out` in arguments that clap could not parse.
fn out_folder(arguments: &[String]) -> &str {
    for pair in arguments.windows(2) {
        if pair[0] == "--out" {
            return &pair[1];
        }
    }
    for argument in arguments {
        if let Some(folder) = argument.strip_prefix("--out=") {
            return folder;
        }
    }
    DEFAULT_OUT
}

/// Prints why a command cannot run, and gives the exit status for that.
pub(crate) fn refuse(message: &str, as_json: bool) -> ExitCode {
    if as_json {
        print_data(&json::failure(message));
    }
    print_error(message);
    exit_status(Verdict::Error)
}
