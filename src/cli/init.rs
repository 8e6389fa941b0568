//! `lcdsim init`.

use std::io::{BufRead, IsTerminal};
use std::path::Path;
use std::process::ExitCode;
use std::sync::mpsc::{self, RecvTimeoutError};

use clap::{ArgMatches, Args as _};

use super::conclude::answer;
use super::console::print;
use super::failure::CommandError;
use super::{interrupt, run};
use crate::report::terminal::verdict_word;
use crate::report::{summary, write_whole};
use crate::suite;
use crate::suite::{CiService, FILE_NAME};
use crate::tools::TICK;

#[derive(clap::Args)]
#[command(mut_arg("paths", |paths| paths.required(false).default_value(".")))]
#[command(mut_arg("out", |out| out.hide(true)), mut_arg("json", |json| json.hide(true)))]
#[command(mut_arg("submission", |submission| submission.hide(true)))]
#[group(skip)]
pub(super) struct InitArgs {
    /// Also write a workflow for this CI service
    #[arg(long, value_name = "SERVICE")]
    ci: Option<CiService>,
    #[command(flatten)]
    run: run::RunArgs,
}

pub(super) fn execute(args: &InitArgs, matches: &ArgMatches) -> ExitCode {
    answer(init(args, matches))
}

fn init(args: &InitArgs, matches: &ArgMatches) -> Result<String, CommandError> {
    // With a suite in place, there may still be a workflow to add.
    if args.ci.is_none() || !Path::new(FILE_NAME).exists() {
        refuse_to_replace(FILE_NAME)?;
        print(&write_suite(args, matches)?);
    }
    let Some(service) = chosen_service(args)? else {
        return Ok(
            "Run it with `lcdsim test`. For a CI workflow: `lcdsim init --ci github` \
            or `--ci gitlab`.\n"
                .into(),
        );
    };
    let (path, workflow) = service.workflow();
    refuse_to_replace(path)?;
    write(path, workflow)?;
    Ok(format!(
        "Wrote {path}. Its first lines name a variable to set.\n"
    ))
}

fn write_suite(args: &InitArgs, matches: &ArgMatches) -> Result<String, CommandError> {
    let outcome = run::judge(&args.run)?.outcome;
    interrupt::check()?;
    if let Some(error) = &outcome.context().error {
        return Err(CommandError::new(error));
    }
    let paths = matches.get_raw("paths").unwrap_or_default();
    let paths: Vec<String> = paths.map(|path| path.to_string_lossy().into()).collect();
    let keys = suite::keys_given(
        &run::RunArgs::augment_args(clap::Command::new("run")),
        matches,
    );
    write(FILE_NAME, &suite::starter(&paths, &keys, &outcome))?;
    Ok(format!(
        "{}: {}\nWrote {FILE_NAME}.\n",
        verdict_word(outcome.verdict()),
        summary::tally(&outcome)
    ))
}

/// The service given with `--ci` or, on a terminal, the one that the user types.
fn chosen_service(args: &InitArgs) -> Result<Option<CiService>, CommandError> {
    if args.ci.is_some() {
        return Ok(args.ci);
    }
    if !std::io::stdin().is_terminal() || !std::io::stdout().is_terminal() {
        return Ok(None);
    }
    print("Add a CI workflow? Type github or gitlab, or press Enter for none:\n");
    // A signal does not end a read, so another thread waits for the reply.
    let (sender, replies) = mpsc::channel();
    std::thread::spawn(move || sender.send(std::io::stdin().lock().lines().next()));
    loop {
        interrupt::check()?;
        match replies.recv_timeout(TICK) {
            Ok(Some(Ok(reply))) => return Ok(clap::ValueEnum::from_str(reply.trim(), true).ok()),
            Err(RecvTimeoutError::Timeout) => {}
            _ => return Ok(None),
        }
    }
}

fn refuse_to_replace(path: &str) -> Result<(), CommandError> {
    match Path::new(path).symlink_metadata() {
        Ok(_) => Err(CommandError::new(format!(
            "{path} is already there; edit it, or move it away and run this again"
        ))),
        Err(_) => Ok(()),
    }
}

fn write(path: &str, text: &str) -> Result<(), CommandError> {
    write_whole(Path::new(path), text.as_bytes())
        .map_err(|error| CommandError::new(format!("cannot write {path}: {error}")))
}
