//! Finds the C++ compiler that builds Verilator's output.

use super::install::{InstallHelp, find_on_path, missing};
use super::version::first_line;
use crate::error::{Error, ErrorKind};
use crate::tools::cancellation::Cancellation;
use crate::tools::messages::first_lines;
use crate::tools::tool::Tool;

const INSTALL: InstallHelp = InstallHelp {
    linux: "Verilator needs a C++20 compiler, g++ 10 or clang 14 or later; on Debian or Ubuntu: \
            `sudo apt install g++`. Set CXX to choose among several",
    macos: "Verilator needs a C++20 compiler; install one with `xcode-select --install`",
};

/// Verilator's runtime includes these before anything of its own.
const STANDARD_HEADERS: [&str; 6] = [
    "cassert",
    "cstddef",
    "cstdint",
    "cstdio",
    "algorithm",
    "cmath",
];

/// A C++ compiler that runs.
#[derive(Clone, Debug)]
pub(crate) struct Compiler {
    pub tool: Tool,
    /// `$CXX` and the first line of `--version`.
    pub identity: String,
    /// GCC 10 has coroutines only with a flag, which Clang refuses.
    pub coroutine_flag: Option<&'static str>,
}

impl Compiler {
    /// `$CXX`, which may hold arguments too, or else the first of the usual names.
    pub(crate) fn find(cancellation: &Cancellation) -> Result<Self, Error> {
        let cxx = std::env::var("CXX").unwrap_or_default();
        let chosen = shlex::split(&cxx).unwrap_or_default();
        let tool = match chosen.split_first() {
            Some((name, arguments)) => find_on_path(name, INSTALL)?.args(arguments),
            None => {
                let found = ["c++", "g++", "clang++"]
                    .into_iter()
                    .find_map(Tool::on_path);
                found.ok_or_else(|| missing("the C++ compiler `c++`", INSTALL))?
            }
        };
        let banner = tool.clone().arg("--version").query(cancellation)?;
        let is_gcc = banner.contains("Free Software Foundation");
        Ok(Self {
            tool,
            identity: format!("{chosen:?} {}", first_line(&banner)),
            coroutine_flag: if is_gcc { Some("-fcoroutines") } else { None },
        })
    }

    /// The flag for a linker that is quicker than GNU's usual one, if there is any. That one spends
    /// a fifth of the time from an edit to the verdict on reading the C++ library's symbols.
    pub(crate) fn quick_linker_flag() -> Option<String> {
        if !cfg!(target_os = "linux") {
            return None;
        }
        let is_installed = |name: &&str| Tool::on_path(&format!("ld.{name}")).is_some();
        let name = ["gold", "mold", "lld"].into_iter().find(is_installed)?;
        Some(format!("-fuse-ld={name}"))
    }

    /// The error for a failed call. The C++ comes from Verilator or from lcdsim, so the failure is
    /// never the user's.
    pub(crate) fn failure(&self, messages: &str) -> Error {
        let name = self.tool.program().display();
        for line in messages.lines() {
            let is_not_found = line.contains("No such file") || line.contains("not found");
            let is_about_standard = line.contains("-std=gnu++") || line.contains("-fcoroutines");
            if (line.contains("error") && is_about_standard)
                || (is_not_found && line.contains("coroutine"))
            {
                let message = format!("the C++ compiler {name} is too old: {}", line.trim());
                return Error::of_kind(ErrorKind::ToolTooOld, message, INSTALL.for_this_system());
            }
            let lacks_header =
                is_not_found && STANDARD_HEADERS.iter().any(|header| line.contains(header));
            if lacks_header || line.contains("ld: cannot find ") || line.contains("cannot execute")
            {
                let message = format!("the C++ compiler {name} lacks a library: {}", line.trim());
                return Error::of_kind(
                    ErrorKind::ToolLacksLibrary,
                    message,
                    INSTALL.for_this_system(),
                );
            }
        }
        Error::new(
            format!(
                "the C++ compiler failed on Verilator's output:\n{}",
                first_lines(messages)
            ),
            "run `lcdsim doctor`, or use --sim icarus",
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tells_an_old_or_incomplete_compiler_from_other_failures() {
        let compiler = Compiler {
            tool: Tool::at("/usr/bin/c++"),
            identity: String::new(),
            coroutine_flag: None,
        };
        let failures = [
            (
                "c++: error: unrecognized command line option '-std=gnu++20'",
                ErrorKind::ToolTooOld,
            ),
            (
                "verilated_timing.h:44:11: fatal error: 'coroutine' file not found",
                ErrorKind::ToolTooOld,
            ),
            (
                "verilatedos.h:9:10: fatal error: 'cstddef' file not found",
                ErrorKind::ToolLacksLibrary,
            ),
            (
                "/usr/bin/ld: cannot find -lstdc++: No such file or directory",
                ErrorKind::ToolLacksLibrary,
            ),
            ("unit.cpp:7:1: error: expected ';'", ErrorKind::Other),
        ];
        for (messages, kind) in failures {
            assert_eq!(compiler.failure(messages).kind, kind, "{messages}");
        }
    }
}
