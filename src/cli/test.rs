//! `lcdsim test`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;

use super::conclude::{answer, exit_status, in_folder};
use super::console::{print, print_data};
use super::failure::CommandError;
use super::flags::OutputFlags;
use crate::model::Time;
use crate::report::terminal::{YELLOW, paint};
use crate::report::{OutputFolder, terminal};
use crate::suite;
use crate::suite::{
    ResourceLimits, Shard, SheetFolder, Suite, SuiteJob, SuiteResults, SuiteRunner,
};
use crate::text::printable;

const AFTER_HELP: &str = "Simulating HDL runs its author's code ($system, $c, DPI, file \
    writes) with your rights. \
    The limits here contain accidents, not attacks: grade inside a container.";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub(super) struct TestArgs {
    /// The suite, or its folder
    #[arg(default_value = suite::FILE_NAME)]
    suite: PathBuf,
    /// Run only the cases whose names contain this
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,
    /// Print the cases' names and run nothing
    #[arg(long, conflicts_with = "json")]
    list: bool,
    /// How many cases to run at once [default: the number of cores]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Run share K of N, to spread a suite over machines
    #[arg(long, value_name = "K/N")]
    shard: Option<Shard>,
    /// Real time allowed to a case that sets no timeout of its own
    #[arg(long, value_name = "TIME", default_value = "300s")]
    timeout: Time,
    /// Grade: run the suite on each folder or file in this folder
    #[arg(long, value_name = "DIR", help_heading = "Grading")]
    submissions: Option<PathBuf>,
    /// Memory allowed to each process of a submission
    #[arg(
        long,
        value_name = "MB",
        default_value_t = 4096,
        value_parser = clap::value_parser!(u32).range(1024..),
        requires = "submissions",
        help_heading = "Grading"
    )]
    memory_limit: u32,
    /// The largest file that a submission may write
    #[arg(
        long,
        value_name = "MB",
        default_value_t = 256,
        requires = "submissions",
        help_heading = "Grading"
    )]
    file_limit: u32,
    #[command(flatten)]
    output: OutputFlags,
}

pub(super) fn execute(args: &TestArgs) -> ExitCode {
    if args.list {
        return answer(list(args));
    }
    in_folder(&args.output, &[], |folder| test(args, folder))
}

fn list(args: &TestArgs) -> Result<String, CommandError> {
    let (_, jobs) = select(args)?;
    Ok(jobs
        .iter()
        .map(|job| printable(&job.name()) + "\n")
        .collect())
}

fn select(args: &TestArgs) -> Result<(Suite, Vec<SuiteJob>), CommandError> {
    let suite = Suite::read(&args.suite, &super::command())?;
    let filter = args.filter.as_deref().unwrap_or_default();
    let jobs = suite::jobs(
        &suite,
        args.submissions.as_deref(),
        &args.output.out,
        filter,
        args.shard,
    )?;
    Ok((suite, jobs))
}

fn test(args: &TestArgs, folder: &OutputFolder) -> Result<ExitCode, CommandError> {
    let mut sheets = SheetFolder::open(folder.path());
    let (suite, jobs) = match select(args) {
        Ok(selection) => selection,
        Err(error) => return Err(CommandError::new(sheets.with_stale_note(error.message()))),
    };
    let cores = std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
    let runner = SuiteRunner {
        suite: &suite,
        program: std::env::current_exe()?,
        out: std::path::absolute(folder.path())?,
        timeout: args.timeout,
        limits: ResourceLimits {
            memory_mb: args.memory_limit,
            file_mb: args.file_limit,
        },
        max_parallel: args.jobs.unwrap_or(cores),
    };
    // Only now is it sure that the earlier results will be replaced.
    sheets.set_earlier_aside()?;
    runner.withdraw_verdicts(&jobs)?;
    let results = runner.run(&jobs, |line| {
        if !args.output.json {
            print(line);
        }
    });
    let sheet_name = sheets.write(&results.sheet())?;
    let mut written = vec![sheet_name.clone()];
    written.extend(folder.write(&results.files(&sheet_name))?);
    if !results.is_interrupted {
        sheets.remove_set_aside()?;
        folder.remove_set_aside()?;
    }
    if args.output.json {
        print_data(&results.json(&sheet_name));
    } else {
        let caveat = SuiteResults::sheet_caveat(&sheet_name);
        let remarks = Vec::from_iter(caveat.map(|caveat| paint(YELLOW, &caveat)));
        let conclusion = terminal::conclusion(
            results.verdict(),
            &results.tally(),
            &remarks,
            folder.path(),
            &written,
        );
        print(&format!("\n{conclusion}"));
    }
    results.publish_to_ci(&suite.folder);
    Ok(exit_status(results.verdict()))
}
