//! Finds GHDL, with any of its back ends: mcode, LLVM or GCC.

use super::install::{InstallHelp, find_on_path, too_old};
use super::version::{first_line, major_and_minor};
use crate::error::{Error, ErrorKind};
use crate::tools::cancellation::Cancellation;
use crate::tools::task::Task;
use crate::tools::tool::{Finished, Tool};

const MIN_SUPPORTED_MAJOR: u32 = 2;
/// Ubuntu 22.04 has GHDL 1.0. It runs a design's source, though it makes no netlist that lcdsim
/// can use.
const MIN_USABLE_MAJOR: u32 = 1;

const INSTALL: InstallHelp = InstallHelp {
    linux: "install GHDL 2.0 or later: `sudo apt install ghdl` on Debian 12, Ubuntu 24.04 and \
            later; elsewhere, unpack a build from https://github.com/ghdl/ghdl/releases and add \
            its `bin` folder to the PATH",
    macos: "unpack a build of GHDL from https://github.com/ghdl/ghdl/releases and add its `bin` \
            folder to the PATH",
};
const INSTALL_LINKER: InstallHelp = InstallHelp {
    linux: "GHDL's LLVM and GCC back ends link with gcc and zlib; on Debian or Ubuntu: \
            `sudo apt install gcc zlib1g-dev`",
    macos: "GHDL's LLVM back end links with the system's compiler; install it with \
            `xcode-select --install`",
};

/// Debian leaves these out of GHDL 6, for their licence.
const SYNOPSYS_PACKAGES: [&str; 5] = [
    "std_logic_arith",
    "std_logic_signed",
    "std_logic_unsigned",
    "std_logic_misc",
    "std_logic_textio",
];
/// Every complete GHDL has these, under each standard.
const IEEE_PACKAGES: [&str; 4] = ["std_logic_1164", "numeric_std", "numeric_bit", "math_real"];

/// A GHDL that runs.
#[derive(Clone, Debug)]
pub(crate) struct Ghdl {
    pub tool: Tool,
    /// The release, such as `5.0.1`.
    pub version: Option<String>,
    /// Set for a release that is not supported, but is still worth trying on a design's source.
    pub too_old: Option<Error>,
    /// The line of `--version` that names the back end.
    back_end: String,
}

impl Ghdl {
    pub(crate) fn find(cancellation: &Cancellation) -> Result<Self, Error> {
        let tool = find_on_path("ghdl", INSTALL)?;
        let banner = tool.clone().arg("--version").query(cancellation)?;
        Self::from_banner(tool, &banner)
    }

    fn from_banner(tool: Tool, banner: &str) -> Result<Self, Error> {
        let version = first_line(banner).split_whitespace().nth(1);
        let mut unsupported = None;
        if let Some(version) = version
            && let Some((major, _)) = major_and_minor(version)
            && major < MIN_SUPPORTED_MAJOR
        {
            let error = too_old(
                &format!("GHDL {version}"),
                &format!("GHDL {MIN_SUPPORTED_MAJOR}.0"),
                INSTALL,
            );
            if major < MIN_USABLE_MAJOR {
                return Err(error);
            }
            unsupported = Some(error);
        }
        let back_end = banner
            .lines()
            .find(|line| line.contains("code generator"))
            .unwrap_or_default()
            .trim();
        Ok(Self {
            tool,
            version: version.map(String::from),
            too_old: unsupported,
            back_end: back_end.into(),
        })
    }

    pub(crate) fn describe(&self) -> String {
        format!(
            "GHDL {}, {}",
            self.version.as_deref().unwrap_or("of unknown version"),
            self.back_end
        )
    }

    /// What `-e` and `-r` need so that the harness opens its files only when the simulation starts.
    ///
    /// From GHDL 4, the JIT back ends elaborate with an interpreter. The interpreter opens the
    /// link's files under `-e` already, and ignores `--unbuffered` for them, so that a run would
    /// wait for ever.
    pub(crate) fn elaboration_flag(&self) -> Option<&'static str> {
        if self.back_end.contains("static elaboration") {
            Some("--elab-jit")
        } else {
            None
        }
    }

    /// Runs a call of `ghdl`. This fails if a part of GHDL is missing; errors in the design are for
    /// the caller to judge.
    pub(crate) fn compile(call: &Tool, cancellation: &Cancellation) -> Result<Finished, Error> {
        let finished = call.run(Task::CompileHdl, cancellation)?;
        if !finished.status.success()
            && let Some(error) = missing_library(&finished.stderr)
        {
            return Err(error);
        }
        Ok(finished)
    }
}

/// The error for a part of GHDL that its `messages` show to be absent.
fn missing_library(messages: &str) -> Option<Error> {
    // GHDL prints a name in the letter case in which it first read it.
    let lower_case = messages.to_lowercase();
    let is_not_found = |package: &&str| {
        lower_case.contains(&format!("unit \"{package}\" not found in library \"ieee\""))
    };
    if messages.contains("cannot find \"std\" library") {
        let help = format!(
            "unset GHDL_PREFIX if it is set, or {}",
            INSTALL.for_this_system()
        );
        return Some(lacks_library("it cannot find VHDL's `std`", &help));
    }
    if lower_case.contains("cannot find resource library \"ieee\"")
        || IEEE_PACKAGES.iter().any(is_not_found)
    {
        return Some(lacks_library(
            "it was built without the IEEE packages",
            INSTALL.for_this_system(),
        ));
    }
    if let Some(package) = SYNOPSYS_PACKAGES.into_iter().find(is_not_found) {
        return Some(lacks_library(
            &format!("it was built without the Synopsys packages, such as `ieee.{package}`"),
            "put a build from https://github.com/ghdl/ghdl/releases first on the PATH, since \
             those have them; or write the design with `ieee.numeric_std`",
        ));
    }
    for line in messages.lines() {
        if let Some((_, what)) = line.split_once("installation problem: ") {
            return Some(lacks_library(what, INSTALL_LINKER.for_this_system()));
        }
        if line.contains("ld: cannot find ") || line.contains("ld: library ") {
            return Some(lacks_library(line.trim(), INSTALL_LINKER.for_this_system()));
        }
    }
    None
}

fn lacks_library(what: &str, help: &str) -> Error {
    let message = format!("GHDL lacks a library: {what}");
    Error::of_kind(ErrorKind::ToolLacksLibrary, message, help)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tells_a_missing_part_from_the_users_mistake() {
        let missing = [
            (
                "a.vhd:2:10:error: unit \"std_logic_unsigned\" not found in library \"IEEE\"",
                "Synopsys",
            ),
            (
                "a.vhd:2:10: unit \"numeric_std\" not found in library \"ieee\"",
                "IEEE packages",
            ),
            ("/usr/bin/ghdl-mcode: cannot find \"std\" library", "`std`"),
            (
                "/usr/bin/ghdl-llvm:error: installation problem: cc not found",
                "cc not found",
            ),
            (
                "/usr/bin/ld: cannot find -lz: No such file or directory",
                "-lz",
            ),
        ];
        for (messages, named) in missing {
            let error = missing_library(messages).unwrap();
            assert!(
                error.kind == ErrorKind::ToolLacksLibrary && error.message.contains(named),
                "{error}"
            );
        }
        assert_eq!(
            missing_library("a.vhd:2:10: unit \"numeric_stdd\" not found in library \"ieee\""),
            None
        );
        assert_eq!(
            missing_library("a.vhd:2:10: unit \"std_logic_arith\" not found in library \"work\""),
            None
        );
    }

    #[test]
    fn only_the_back_ends_that_elaborate_statically_need_a_flag() {
        let banners = [
            ("2.0.0", "mcode code generator", None),
            (
                "4.1.0",
                "static elaboration, mcode JIT code generator",
                Some("--elab-jit"),
            ),
            ("5.0.1", "llvm 19.1.7 code generator", None),
            ("5.0.1", "GCC 14.2.0 code generator", None),
            (
                "6.0.0",
                "static elaboration, LLVM JIT code generator",
                Some("--elab-jit"),
            ),
        ];
        for (version, back_end, flag) in banners {
            let banner = format!(
                "GHDL {version} (tarball) [Dunoon edition]\n Compiled with GNAT\n {back_end}\n"
            );
            assert_eq!(
                Ghdl::from_banner(Tool::at("ghdl"), &banner)
                    .unwrap()
                    .elaboration_flag(),
                flag,
                "{banner}"
            );
        }
    }
}
