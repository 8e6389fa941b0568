//! Finds Icarus Verilog.

use super::install::{InstallHelp, find_on_path, too_old};
use super::version::{first_line, major_and_minor};
use crate::error::{Error, ErrorKind};
use crate::tools::cancellation::Cancellation;
use crate::tools::task::Task;
use crate::tools::tool::{Finished, Tool};

const MIN_MAJOR: u32 = 11;

const INSTALL: InstallHelp = InstallHelp {
    linux: "install Icarus Verilog 11 or later; on Debian or Ubuntu: `sudo apt install iverilog`",
    macos: "install Icarus Verilog with `brew install icarus-verilog`",
};

/// An Icarus that runs and is new enough.
#[derive(Clone, Debug)]
pub(crate) struct Icarus {
    /// `iverilog`.
    pub compiler: Tool,
    /// `vvp`.
    pub runtime: Tool,
    /// The first line of `iverilog -V`.
    pub banner: String,
    /// The release, such as `12.0`.
    pub version: Option<String>,
}

impl Icarus {
    pub(crate) fn find(cancellation: &Cancellation) -> Result<Self, Error> {
        let compiler = find_on_path("iverilog", INSTALL)?;
        let banner = first_line(&compiler.clone().arg("-V").query(cancellation)?).to_owned();
        let release = release_in(&banner);
        if let Some((major, minor)) = release
            && major < MIN_MAJOR
        {
            return Err(too_old(
                &format!("Icarus {major}.{minor}"),
                &format!("Icarus {MIN_MAJOR}"),
                INSTALL,
            ));
        }
        // A `vvp` from another installation would refuse the compiler's output.
        let beside = compiler.program().with_file_name("vvp");
        let runtime = if beside.is_file() {
            Tool::at(beside)
        } else {
            find_on_path("vvp", INSTALL)?
        };
        let version = release.map(|(major, minor)| format!("{major}.{minor}"));
        Ok(Self {
            compiler,
            runtime,
            banner,
            version,
        })
    }

    /// Runs a call of `iverilog`. This fails if a part of Icarus is missing; errors in the design
    /// are for the caller to judge.
    pub(crate) fn compile(call: &Tool, cancellation: &Cancellation) -> Result<Finished, Error> {
        let finished = call.run(Task::CompileHdl, cancellation)?;
        if let Some(line) = finished
            .stderr
            .lines()
            .find(|line| is_about_a_missing_part(line))
        {
            let message = format!("Icarus lacks a library: {}", line.trim());
            return Err(Error::of_kind(
                ErrorKind::ToolLacksLibrary,
                message,
                INSTALL.for_this_system(),
            ));
        }
        Ok(finished)
    }
}

fn release_in(banner: &str) -> Option<(u32, u32)> {
    major_and_minor(banner.split_once("version ")?.1)
}

/// `iverilog` is a driver, whose stages and system tasks are separate files in its `ivl` folder.
fn is_about_a_missing_part(line: &str) -> bool {
    let lacks_stage = ["/ivlpp: ", "/ivl: "]
        .iter()
        .any(|stage| line.contains(stage))
        && (line.ends_with("not found") || line.ends_with("No such file or directory"));
    lacks_stage
        || line.starts_with("error: Failed to open '")
        || line.starts_with("ERROR: Unable to read config file")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_release() {
        assert_eq!(
            release_in("Icarus Verilog version 10.3 (stable) ()"),
            Some((10, 3))
        );
        assert_eq!(
            release_in("Icarus Verilog version 13.0 (devel) (s20250103-25-g99580cd05)"),
            Some((13, 0))
        );
    }
}
