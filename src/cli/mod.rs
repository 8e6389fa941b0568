//! The command line: one file for each command, and no logic of its own.
//!
//! [`main`] parses the arguments and calls the command's `execute`. `flags` holds the flags that
//! several commands share. Every command ends in `conclude`, which writes the reports, prints the
//! result and picks the exit status; a command that cannot run hands it a `failure::CommandError`.
//! `console` does the printing, and `interrupt` says what a signal does.

mod check;
mod completions;
mod conclude;
#[cfg(unix)]
mod conform;
mod console;
#[cfg(unix)]
mod demo;
#[cfg(unix)]
mod doctor;
mod explain;
mod export_hdl;
mod failure;
mod flags;
#[cfg(unix)]
mod init;
mod interrupt;
mod man;
mod profiles;
mod reference;
#[cfg(unix)]
mod run;
#[cfg(unix)]
mod test;

use std::process::ExitCode;

use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};

const AFTER_HELP: &str =
    "Exit status: 0 pass, 1 the design or trace fails, 2 it could not be judged.";

/// Tells what an HD44780 character LCD will show for your Verilog or VHDL, and why.
#[derive(Parser)]
#[command(name = "lcdsim", version, after_help = AFTER_HELP, max_term_width = 110)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run the bundled driver and HDL LCD in lockstep with the model
    #[cfg(unix)]
    Demo(Box<demo::DemoArgs>),
    /// Simulate a driver or a testbench against the model
    #[cfg(unix)]
    Run(Box<run::RunArgs>),
    /// Judge a recorded waveform; needs no simulator
    Check(Box<check::CheckArgs>),
    /// Write the waveform of a correct driver; needs no simulator
    Reference(Box<reference::ReferenceArgs>),
    /// Drive an HDL model of the LCD itself and compare it with the reference
    #[cfg(unix)]
    Conform(Box<conform::ConformArgs>),
    /// Run the cases of an lcdsim.toml, or grade submissions with them
    #[cfg(unix)]
    Test(test::TestArgs),
    /// Write an lcdsim.toml for the design in this folder
    #[cfg(unix)]
    Init(Box<init::InitArgs>),
    /// Write the drop-in LCD models and example testbenches, in Verilog and VHDL
    ExportHdl(export_hdl::ExportHdlArgs),
    /// Explain a rule, or list them all
    Explain(explain::ExplainArgs),
    /// Show the built-in LCD profiles and their limits
    Profiles(profiles::ProfilesArgs),
    /// Check that the simulators are installed and work
    #[cfg(unix)]
    Doctor(doctor::DoctorArgs),
    /// Print a completion script for your shell
    Completions(completions::CompletionsArgs),
    /// Print the man page
    Man,
}

pub(crate) fn command() -> clap::Command {
    Cli::command()
}

fn parse_arguments() -> Result<(Cli, ArgMatches), clap::Error> {
    let matches = command().try_get_matches()?;
    let cli = Cli::from_arg_matches(&matches)?;
    Ok((cli, matches))
}

pub(crate) fn main() -> ExitCode {
    #[cfg_attr(not(unix), allow(unused_variables))]
    let (cli, matches) = match parse_arguments() {
        Ok(parsed) => parsed,
        Err(error) => return conclude::usage_error(&error),
    };
    match &cli.command {
        Command::Check(args) => interrupt::exit_on_signal(Some(args.output.clone())),
        Command::Reference(args) => interrupt::exit_on_signal(Some(args.output.clone())),
        Command::ExportHdl(_)
        | Command::Explain(_)
        | Command::Profiles(_)
        | Command::Completions(_)
        | Command::Man => interrupt::exit_on_signal(None),
        #[cfg(unix)]
        _ => interrupt::cancel_on_signal(),
    }
    match cli.command {
        #[cfg(unix)]
        Command::Demo(args) => demo::execute(&args),
        #[cfg(unix)]
        Command::Run(args) => run::execute(&args),
        Command::Check(args) => check::execute(&args),
        Command::Reference(args) => reference::execute(&args),
        #[cfg(unix)]
        Command::Conform(args) => conform::execute(&args),
        #[cfg(unix)]
        Command::Test(args) => test::execute(&args),
        #[cfg(unix)]
        Command::Init(args) => {
            let init_matches = matches.subcommand_matches("init").unwrap_or(&matches);
            init::execute(&args, init_matches)
        }
        Command::Completions(args) => completions::execute(&args),
        Command::Man => man::execute(),
        Command::ExportHdl(args) => export_hdl::execute(&args),
        Command::Explain(args) => explain::execute(&args),
        Command::Profiles(args) => profiles::execute(&args),
        #[cfg(unix)]
        Command::Doctor(args) => doctor::execute(&args),
    }
}
