//! Reads clock rates, pin locations and pull resistors from constraint files.
//!
//! Each format has a file that adds what it finds to a [`Constraints`], which is in `parsed`. `sdc`,
//! `pins` and `qsf` take the commands that `tcl` has evaluated. `ucf`, `lpf` and `cst` take the
//! `statements` that end in semicolons, and `pcf` takes lines. All share `rate` for periods and
//! frequencies, and `pattern` for the names of ports. `lookup` says which files hold for a design.
//!
//! To add a format, add a file, its extension to [`EXTENSIONS`], and a line to [`read_files`].

mod cst;
mod lookup;
mod lpf;
mod parsed;
mod pattern;
mod pcf;
mod pins;
mod qsf;
mod rate;
mod sdc;
mod statements;
#[cfg(test)]
mod tests;
mod ucf;

use std::path::PathBuf;

pub(crate) use self::lookup::DesignConstraints;
pub(super) use self::lookup::{ConstraintSets, LooseOrigin};
pub(super) use self::parsed::Constraints;
pub(crate) use self::parsed::{ClockConstraint, ClockTarget, Pull};
use self::sdc::{SdcReader, SecondClock};
use super::paths::extension;
use super::tcl::TclInterpreter;

/// A `.qsf` is not among these, since it is found as a project.
pub(super) const EXTENSIONS: [&str; 8] = ["sdc", "xdc", "ucf", "lpf", "pcf", "pdc", "ldc", "cst"];

/// Reads files, each a path and its text, as one tool would: in order, so that a later one can use
/// the variables of an earlier one and redefine its clocks.
pub(super) fn read_files(files: &[(PathBuf, String)]) -> Constraints {
    let mut constraints = Constraints::default();
    let mut interpreter = TclInterpreter::default();
    let has = |wanted: &str| files.iter().any(|(path, _)| extension(path) == wanted);
    let mut sdc = SdcReader::new(if has("qsf") {
        SecondClock::IsIgnored
    } else if has("xdc") || has("pdc") || has("ldc") {
        SecondClock::Replaces
    } else {
        SecondClock::Conflicts
    });
    for (path, text) in files {
        constraints.files.push(path.clone());
        match extension(path).as_str() {
            "ucf" => ucf::read(path, text, &mut constraints),
            "lpf" => lpf::read(path, text, &mut constraints),
            "cst" => cst::read(path, text, &mut constraints),
            "pcf" => pcf::read(path, text, &mut constraints),
            "qsf" => qsf::read(&interpreter.run_file(path, text), &mut constraints),
            _ => {
                for command in interpreter.run_file(path, text) {
                    sdc.read_command(&command);
                    pins::read_command(&command, &mut constraints);
                }
            }
        }
    }
    constraints.clocks.splice(0..0, sdc.into_clocks());
    constraints.sourced = interpreter.sourced;
    constraints
}
