//! Flags that several commands share.

use std::path::{Path, PathBuf};

use super::failure::CommandError;
use crate::check::{Options, Rule};
use crate::model::{Frequency, Glass, Profile, Rom, Setup, Time};
use crate::{script, text};

/// Which LCD is on the bench. A flag that is not given stays `None`, so that a command can have its
/// own default.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "LCD")]
pub(crate) struct LcdFlags {
    /// A profile that `lcdsim profiles` lists, or a TOML file [default: hd44780]
    #[arg(long, value_name = "NAME|FILE")]
    pub profile: Option<String>,
    /// Columns by rows of the display [default: 16x2]
    #[arg(long, value_name = "SIZE")]
    pub size: Option<Glass>,
    /// Character ROM: a00-classic, a00 or a02 [default: a00-classic]
    #[arg(long, value_name = "NAME")]
    pub rom: Option<Rom>,
    /// The LCD's oscillator; execution times scale with it [default: 270kHz]
    #[arg(long, value_name = "RATE")]
    pub osc: Option<Frequency>,
    /// How long the LCD had power before time 0 [default: 0; long ago for a logic analyser's capture]
    #[arg(long, value_name = "TIME")]
    pub powered_for: Option<Time>,
}

impl LcdFlags {
    /// `defaults` with the flags that were given.
    pub(crate) fn setup(&self, defaults: Setup) -> Result<Setup, CommandError> {
        let profile = match &self.profile {
            Some(name_or_file) => load_profile(name_or_file)?,
            None => defaults.profile,
        };
        Ok(Setup {
            profile,
            glass: self.size.unwrap_or(defaults.glass),
            rom: self.rom.unwrap_or(defaults.rom),
            oscillator: self.osc.unwrap_or(defaults.oscillator),
            powered_for: self.powered_for.unwrap_or(defaults.powered_for),
            ..defaults
        })
    }
}

pub(crate) fn load_profile(name_or_file: &str) -> Result<Profile, CommandError> {
    let path = Path::new(name_or_file);
    match Profile::builtin(name_or_file) {
        Ok(profile) => Ok(profile),
        Err(no_such_name) if !path.is_file() && path.extension().is_none() => {
            Err(no_such_name.into())
        }
        Err(_) => {
            let toml = text::read(path)?;
            Profile::from_toml(&toml)
                .map_err(|error| CommandError::new(format!("{}: {error}", path.display())))
        }
    }
}

/// What counts as a pass.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Checks")]
pub(crate) struct CheckFlags {
    /// The text expected on a row, padded with spaces; repeat it for each row from the top. \xNN is a character code
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    pub expect: Vec<String>,
    /// A reference script whose writes the design must make
    #[arg(long, value_name = "SCRIPT")]
    pub against: Option<PathBuf>,
    /// Make a rule a note; repeatable
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    pub allow: Vec<Rule>,
    /// Make a rule an error; repeatable
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    pub deny: Vec<Rule>,
}

impl CheckFlags {
    pub(crate) fn options(&self, setup: Setup) -> Result<Options, CommandError> {
        if let Some(rule) = self.allow.iter().find(|rule| self.deny.contains(rule)) {
            return Err(CommandError::new(format!(
                "{rule} is given to both --allow and --deny; drop one"
            )));
        }
        let glass = setup.glass;
        if self.expect.len() > glass.rows() {
            let given = self.expect.len();
            return Err(CommandError::new(format!(
                "--expect gives {given} rows for a {glass} display; give your display's --size"
            )));
        }
        if let Some(row) = self
            .expect
            .iter()
            .find(|row| setup.rom.unescape(row).trim_end().chars().count() > glass.columns())
        {
            return Err(CommandError::new(format!(
                "--expect {row:?} is wider than a {glass} display; give your display's --size"
            )));
        }
        let against = match &self.against {
            Some(path) => Some(script::writes(path, &setup)?),
            None => None,
        };
        Ok(Options {
            expect: self.expect.clone(),
            against,
            allow: self.allow.clone(),
            deny: self.deny.clone(),
            setup,
            ..Options::default()
        })
    }
}

/// Where the results go.
#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct OutputFlags {
    /// The folder for the waveforms and reports
    #[arg(long, value_name = "DIR", default_value = DEFAULT_OUT)]
    pub out: PathBuf,
    /// Print report.json on standard output, and nothing else there
    #[arg(long)]
    pub json: bool,
}

pub(super) const DEFAULT_OUT: &str = "lcdsim-out";
