//! The errors for a tool that is missing or too old, with how to install it.

use crate::error::{Error, ErrorKind};
use crate::tools::tool::Tool;

/// How to install something on each system.
#[derive(Clone, Copy)]
pub(super) struct InstallHelp {
    pub linux: &'static str,
    pub macos: &'static str,
}

impl InstallHelp {
    pub(super) fn for_this_system(self) -> &'static str {
        if cfg!(target_os = "macos") {
            self.macos
        } else {
            self.linux
        }
    }
}

pub(super) fn find_on_path(name: &str, install: InstallHelp) -> Result<Tool, Error> {
    Tool::on_path(name).ok_or_else(|| missing(name, install))
}

pub(super) fn missing(name: &str, install: InstallHelp) -> Error {
    Error::of_kind(
        ErrorKind::ToolMissing,
        format!("{name} is missing: it was not found on the PATH"),
        install.for_this_system(),
    )
}

/// `found` and `minimum` are a tool's name and release, as in "GHDL 1.0.0".
pub(super) fn too_old(found: &str, minimum: &str, install: InstallHelp) -> Error {
    let message = format!("{found} is too old: lcdsim supports {minimum} and later");
    Error::of_kind(ErrorKind::ToolTooOld, message, install.for_this_system())
}
