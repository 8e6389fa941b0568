//! `lcdsim reference`.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::conclude::{Failure, Judged, conclude};
use super::flags::{CheckFlags, LcdFlags, OutputFlags};
use crate::check::{Judge, Options, Outcome, Rule};
use crate::model::{Frequency, Glass, Setup};
use crate::report;
use crate::report::{File, MARK, OutputFolder};
use crate::script::{Culprit, Pace, Percent, Script, Source, Waveform, Width};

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
pub(super) struct Args {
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
    output: OutputFlags,
}

pub(super) fn execute(args: &Args) -> ExitCode {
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

fn reference(args: &Args) -> Result<Judged, Failure> {
    let setup = args.lcd.setup(Setup::default())?;
    let pace = Pace {
        margin: args.margin.unwrap_or_default(),
        clock: args.clock,
    };
    let source = args.script.as_deref().map(Source::read).transpose()?;
    let mut script = match &source {
        Some(source) => source.script.clone(),
        None => showing(&args.text, setup.glass)?,
    };
    script.bus = args.bus.unwrap_or(script.bus);
    let waveform = script
        .waveform(&setup, pace)
        .map_err(|refusal| match &source {
            Some(source) if args.bus.is_none() || refusal.culprit != Culprit::Bus => {
                Failure::from(source.locate(refusal))
            }
            _ => refusal.into(),
        })?;

    let options = Options {
        clock: args.clock,
        ends_for_good: true,
        keeps_all_changes: true,
        ..args.checks.options(setup)?
    };
    let mut outcome = judge(&waveform, options);
    for finding in &mut outcome.findings {
        let step = finding
            .transfer
            .and_then(|transfer| waveform.step_of(transfer));
        let place = source
            .as_ref()
            .zip(step)
            .and_then(|(source, step)| source.place(step));
        finding
            .notes
            .extend(place.map(|place| format!("from {place}")));
    }
    let name = args
        .script
        .as_deref()
        .and_then(Path::file_name)
        .map_or("the text".into(), OsStr::to_string_lossy);
    outcome.context.subject = format!("Reference for {name}: {}-bit bus, at {pace}", script.bus);
    let mut files = report::reference_files(&outcome);
    files.push(File::new(VECTORS, waveform.vectors(outcome.setup(), MARK)));
    Ok(Judged {
        files,
        ..outcome.into()
    })
}

fn showing(rows: &[String], glass: Glass) -> Result<Script, Failure> {
    let misfit = match rows
        .iter()
        .find(|row| row.trim_end().chars().count() > glass.columns())
    {
        Some(row) => format!("--text {row:?} is wider than"),
        None if rows.len() > glass.rows() => format!("--text gives {} rows for", rows.len()),
        None => return Ok(Script::showing(rows, glass)),
    };
    Err(Failure::new(format!(
        "{misfit} a {glass} display; give your display's --size"
    )))
}

fn judge(waveform: &Waveform, options: Options) -> Outcome {
    // The waits are as short as they are on purpose, and the outlook still gives the slowest oscillator.
    let is_unwanted =
        |rule: Rule, options: &Options| rule == Rule::SlowModule && !options.deny.contains(&rule);
    let mut judge = Judge::new(options);
    waveform
        .changes()
        .iter()
        .for_each(|(time, pins)| judge.set_pins(*time, *pins));
    let mut outcome = judge.finish(waveform.end);
    outcome
        .findings
        .retain(|finding| !is_unwanted(finding.rule, &outcome.options));
    outcome
}
