//! The flags that override what is inferred about a design.
//!
//! [`Flags`] is the group that clap fills. Each flag's value has a type that parses it: `pin` has
//! `--pin`, `inputs` has `--clock`, `--reset` and `--set`, and `params` has `--param` and `-D`.
//! `stimulus` reads the file of `--stimulus`, and [`value`] the numbers and strings in all of them.
//! `submission` says which files are a student's, when a suite is grading.
//!
//! Nothing here knows the design, so `infer` is what checks the names.

mod inputs;
mod params;
mod pin;
mod stimulus;
mod submission;
#[cfg(test)]
mod tests;
pub(crate) mod value;

use std::path::PathBuf;

pub(crate) use self::inputs::{ClockFlag, ResetFlag, SetFlag};
pub(crate) use self::params::{DefineFlag, ParamFlag};
pub(crate) use self::pin::{PinFlag, PinName, PinTarget};
pub(crate) use self::stimulus::{ExpectedScreen, Stimulus};
pub(crate) use self::submission::SubmissionFlag;
pub(crate) use self::value::MAX_WIDTH;

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Design")]
#[group(id = "design")]
pub struct Flags {
    /// The top module or entity [default: inferred]
    #[arg(long, value_name = "NAME")]
    pub top: Option<String>,

    /// Connect an LCD pin (e, rs, rw, db, db0..db7), as in e=JB[6], db=sf_d[11:8] or rw=0 [default: inferred]
    #[arg(long = "pin", value_name = "PIN=NAME", verbatim_doc_comment)]
    pub pins: Vec<PinFlag>,

    /// The clock's rate, its port or both, as in 50MHz or clk=12MHz [default: inferred]
    #[arg(long, value_name = "[PORT=]RATE")]
    pub clock: Option<ClockFlag>,

    /// The reset and its active level, as in rst:low or KEY[0]:high, or none [default: inferred]
    #[arg(long, value_name = "PORT:low|high|none")]
    pub reset: Option<ResetFlag>,

    /// Drive another input from time 0 or from TIME, as in go=1@2ms, sw=0x41 or text=Hola
    #[arg(long = "set", value_name = "PORT=VALUE[@TIME]")]
    pub sets: Vec<SetFlag>,

    /// Read timed inputs and expected screens from a file
    #[arg(long, value_name = "FILE")]
    pub stimulus: Option<PathBuf>,

    /// Set a parameter or generic of the top
    #[arg(long = "param", value_name = "NAME=VALUE")]
    pub params: Vec<ParamFlag>,

    /// Define a Verilog macro
    #[arg(short = 'D', value_name = "NAME[=VALUE]")]
    pub defines: Vec<DefineFlag>,

    /// Also look in this folder for included files and memory files
    #[arg(short = 'I', value_name = "DIR")]
    pub include_folders: Vec<PathBuf>,

    /// Set by `run`, the one command that has `--submission`.
    #[arg(skip)]
    pub submission: Option<SubmissionFlag>,
}
