//! Reads clock rates and pin locations from constraint files.
//!
//! Each format has a file that adds what it finds to a [`Constraints`], with `rate` to read periods
//! and frequencies. All but UCF split into words as Tcl does and use different command names, so
//! each command is offered to all of them, whatever the file's extension. To add such a format, add
//! a file, its extension to [`EXTENSIONS`], and a line to [`parse`].

mod lpf;
mod parsed;
mod pcf;
mod qsf;
mod rate;
mod sdc;
mod ucf;

use std::path::Path;

pub(crate) use self::parsed::Constraints;
use super::paths::extension;
use super::tcl;

/// A `.qsf` is not among these, since it is found as a project.
pub(super) const EXTENSIONS: [&str; 6] = ["sdc", "xdc", "ucf", "lpf", "pcf", "pdc"];

pub(super) fn parse(path: &Path, text: &str) -> Constraints {
    let mut constraints = Constraints::new(path);
    if extension(path) == "ucf" {
        ucf::read(text, &mut constraints);
        return constraints;
    }
    let commands = tcl::commands(text);
    for command in &commands {
        sdc::read_command(command, &commands, &mut constraints);
        qsf::read_command(command, &mut constraints);
        lpf::read_command(command, &mut constraints);
        pcf::read_command(command, &mut constraints);
    }
    constraints
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::text::fuzz;

    const WORDS: &str = "create_clock ~-period ~NET ~PERIOD ~TIMESPEC ~set ~$t~0~1.5~ns~clk~\
        [~]~{~}~\"~;~|~#~\\~\n";

    proptest! {
        #![proptest_config(fuzz::config())]

        #[test]
        fn no_constraints_file_panics(text in fuzz::text_from(WORDS)) {
            for name in ["a.sdc", "a.ucf"] {
                let clocks = parse(Path::new(name), &text).clocks;
                prop_assert!(clocks.iter().all(|clock| clock.hz > 0.0));
            }
        }
    }
}
