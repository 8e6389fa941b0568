//! `lcdsim reference`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::conclude::{CommandOutput, conclude};
use super::failure::CommandError;
use super::flags::{CheckFlags, LcdFlags, OutputFlags};
use crate::check::{Context, Judge, Options, Outcome, Rule};
use crate::model::{Frequency, Glass, Setup};
use crate::report;
use crate::report::{File, MARK, OutputFolder};
use crate::script::{Pace, Percent, Script, ScriptPart, Source, Waveform, Width};

const VECTORS: &str = "vectors.txt";

const AFTER_HELP: &str = "\
A script has one step a line, and # starts a comment:

  bus 4                 DB7-4 alone; the default is 8
  init                  the profile's flow, ending with two lines and the display on
  text \"25°C\"           characters of the ROM
  goto 2 1              row and column, from 1
  cmd 0x01              an instruction; by name: clear, home, entry, display, shift, function, cgram, ddram
  data 0x41             a byte of data
  glyph 0 \"↑\" 4 14 21 4 4 4 4 0
                        a character of your own, by its rows of dots
  read status           also: read data, poll, polling on
  wait 5ms              on top of the least legal time";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub(super) struct ReferenceArgs {
    /// The script to follow
    #[arg(required_unless_present = "text", conflicts_with = "text")]
    script: Option<PathBuf>,
    /// In place of a script: initialise, and write this row; repeat it for each row from the top
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    text: Vec<String>,
    /// How many data lines are wired; overrides the script's `bus` [default: 8]
    #[arg(long, value_name = "4|8")]
    bus: Option<Width>,
    /// Make every time this much longer than its limit, such as 20%
    #[arg(long, value_name = "PERCENT")]
    margin: Option<Percent>,
    /// Change pins only at whole periods of this clock, such as 50MHz
    #[arg(long, value_name = "RATE")]
    clock: Option<Frequency>,
    #[command(flatten)]
    lcd: LcdFlags,
    #[command(flatten)]
    checks: CheckFlags,
    #[command(flatten)]
    pub output: OutputFlags,
}

pub(super) fn execute(args: &ReferenceArgs) -> ExitCode {
    let inputs: Vec<PathBuf> = args
        .script
        .iter()
        .chain(&args.checks.against)
        .cloned()
        .collect();
    conclude(&args.output, &inputs, || {
        // A testbench must not replay an earlier script's vectors if this one is refused.
        let is_stale = |name: &str| [VECTORS, "waves.png", "waves.wavedrom.json"].contains(&name);
        OutputFolder::remove_earlier(&args.output.out, &inputs, is_stale)?;
        reference(args)
    })
}

fn reference(args: &ReferenceArgs) -> Result<CommandOutput, CommandError> {
    let setup = args.lcd.setup(Setup::default())?;
    let pace = Pace {
        margin: args.margin.unwrap_or_default(),
        clock: args.clock,
    };
    let source = match &args.script {
        Some(path) => Some(Source::read(path)?),
        None => None,
    };
    let mut script = match &source {
        Some(source) => source.script.clone(),
        None => script_from_text(&args.text, setup.glass)?,
    };
    script.bus = args.bus.unwrap_or(script.bus);
    let waveform = match script.waveform(&setup, pace) {
        Ok(waveform) => waveform,
        Err(refusal) => {
            let is_about_bus_flag = args.bus.is_some() && refusal.part == ScriptPart::Bus;
            return Err(match &source {
                Some(source) if !is_about_bus_flag => source.locate(refusal).into(),
                _ => refusal.into(),
            });
        }
    };

    let options = Options {
        clock: args.clock,
        ends_for_good: true,
        keeps_all_changes: true,
        ..args.checks.options(setup)?
    };
    let mut outcome = judge(&waveform, options);
    if let Some(source) = &source {
        note_script_lines(&mut outcome, &waveform, source);
    }
    let context = Context {
        subject: format!(
            "Reference for {}: {}-bit bus, at {pace}",
            script_name(args),
            script.bus
        ),
        ..Context::default()
    };
    let outcome = outcome.with_context(context);
    let mut files = report::reference_files(&outcome);
    files.push(File::new(VECTORS, waveform.vectors(outcome.setup(), MARK)));
    Ok(CommandOutput {
        files,
        ..outcome.into()
    })
}

fn script_name(args: &ReferenceArgs) -> String {
    if let Some(path) = &args.script
        && let Some(name) = path.file_name()
    {
        return name.to_string_lossy().into_owned();
    }
    "the text".into()
}

/// Adds to each finding the line of the script that made its transfer.
fn note_script_lines(outcome: &mut Outcome, waveform: &Waveform, source: &Source) {
    for finding in &mut outcome.findings {
        if let Some(transfer) = finding.transfer
            && let Some(step) = waveform.step_of(transfer)
            && let Some(location) = source.place(step)
        {
            finding.notes.push(format!("from {location}"));
        }
    }
}

/// The script for the rows of `--text`, if they fit the display.
fn script_from_text(rows: &[String], glass: Glass) -> Result<Script, CommandError> {
    let too_wide = rows
        .iter()
        .find(|row| row.trim_end().chars().count() > glass.columns());
    let problem = match too_wide {
        Some(row) => format!("--text {row:?} is wider than"),
        None if rows.len() > glass.rows() => format!("--text gives {} rows for", rows.len()),
        None => return Ok(Script::showing(rows, glass)),
    };
    Err(CommandError::new(format!(
        "{problem} a {glass} display; give your display's --size"
    )))
}

fn judge(waveform: &Waveform, options: Options) -> Outcome {
    let mut judge = Judge::new(options);
    for &(time, pins) in waveform.changes() {
        judge.set_pins(time, pins);
    }
    let mut outcome = judge.finish(waveform.end);
    // The waits are as short as they are on purpose, and the report still gives the slowest
    // oscillator that works.
    if !outcome.options.deny.contains(&Rule::SlowModule) {
        outcome
            .findings
            .retain(|finding| finding.rule != Rule::SlowModule);
    }
    outcome
}
