//! Finds Verilator: the one that the user chose, the one that pip installed with lcdsim, or any
//! that is new enough.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::{env, fs};

use super::install::{InstallHelp, find_on_path, missing, too_old};
use super::verilator_wheel::{release_of_wheel, wheels_beside};
use super::version::{Release, first_line, major_and_minor};
use crate::error::{Error, ErrorKind};
use crate::tools::cancellation::Cancellation;
use crate::tools::tool::Tool;

const MIN_RELEASE: Release = Release(5, 6);

const INSTALL: InstallHelp = InstallHelp {
    linux: "install Verilator 5: `pip install verilator` needs no sudo, and `make demo` in \
            lcdsim's folder does it for you; on Debian 12, Ubuntu 24.04 and later, \
            `sudo apt install verilator` serves too",
    macos: "install Verilator 5 with `brew install verilator` or `pip install verilator`",
};

/// A Verilator that runs and is new enough.
#[derive(Clone, Debug)]
pub(crate) struct Verilator {
    pub tool: Tool,
    /// The folder of Verilator's C++ runtime.
    pub include: PathBuf,
    /// The first line of `--version`.
    pub banner: String,
    /// `None` for a build from a Git export, which does not know its release.
    pub release: Option<Release>,
}

impl Verilator {
    /// If no Verilator is usable, the error is about the first that was found.
    pub(crate) fn find(cancellation: &Cancellation) -> Result<Self, Error> {
        // The front end and each build ask, and every search starts Verilator.
        static FOUND: OnceLock<Verilator> = OnceLock::new();
        if let Some(found) = FOUND.get() {
            return Ok(found.clone());
        }
        let found = Self::search(cancellation)?;
        Ok(FOUND.get_or_init(|| found).clone())
    }

    fn search(cancellation: &Cancellation) -> Result<Self, Error> {
        if let Some(root) = env::var_os("VERILATOR_ROOT")
            && !root.is_empty()
        {
            return Self::from_root(Path::new(&root), cancellation);
        }
        let mut first_error = None;
        for command in candidates() {
            match Self::from_command(&command, cancellation) {
                Ok(verilator) => return Ok(verilator),
                Err(error) if first_error.is_none() => first_error = Some(error),
                Err(_) => {}
            }
        }
        Err(first_error.unwrap_or_else(|| missing("Verilator", INSTALL)))
    }

    /// The name, the release and the path, since a machine may have several.
    pub(crate) fn describe(&self) -> String {
        let name = match self.release {
            Some(release) => format!("Verilator {release}"),
            None => self.banner.clone(),
        };
        format!("{name}, at {}", self.tool.program().display())
    }

    /// The Verilator that the user chose with `VERILATOR_ROOT`.
    fn from_root(root: &Path, cancellation: &Cancellation) -> Result<Self, Error> {
        let root = std::path::absolute(root).unwrap_or_else(|_| root.into());
        if !has_runtime(&root) {
            return Err(Error::of_kind(
                ErrorKind::ToolMissing,
                format!(
                    "VERILATOR_ROOT is {}, where there is no Verilator",
                    root.display()
                ),
                "unset VERILATOR_ROOT, or set it to the folder that holds include/verilated.h",
            ));
        }
        // An installed Verilator has its root in PREFIX/share/verilator, and its program in
        // PREFIX/bin.
        let programs = [
            "bin/verilator_bin",
            "../../bin/verilator_bin",
            "bin/verilator",
        ]
        .map(|name| root.join(name));
        let tool = match programs.into_iter().find(|program| program.is_file()) {
            Some(program) => Tool::at(program),
            None => find_on_path("verilator", INSTALL)?,
        };
        Self::check(tool, Some(root), cancellation)
    }

    /// `command` is a Perl script that only starts `verilator_bin`, and that takes longer than
    /// compiling a small design does. So the program is called directly where it can be found.
    fn from_command(command: &Path, cancellation: &Cancellation) -> Result<Self, Error> {
        let program = fs::canonicalize(command)
            .unwrap_or_else(|_| command.into())
            .with_file_name("verilator_bin");
        if program.is_file()
            && let Some(prefix) = program.ancestors().nth(2)
        {
            let roots = [prefix.join("share/verilator"), prefix.to_owned()];
            let root = roots.into_iter().find(|root| has_runtime(root));
            return Self::check(Tool::at(program), root, cancellation);
        }
        Self::check(Tool::at(command), None, cancellation)
    }

    /// Checks the tool's release and its runtime. With no `root`, the tool is asked for it.
    fn check(
        mut tool: Tool,
        root: Option<PathBuf>,
        cancellation: &Cancellation,
    ) -> Result<Self, Error> {
        if let Some(root) = &root {
            tool = tool.env("VERILATOR_ROOT", root);
        }
        let banner = first_line(&tool.clone().arg("--version").query(cancellation)?).to_owned();
        let mut release = release_in_banner(&banner);
        if release.is_none()
            && let Some(root) = &root
        {
            release = release_of_wheel(root);
        }
        if let Some(release) = release
            && release < MIN_RELEASE
        {
            return Err(too_old(
                &format!("Verilator {release}"),
                &format!("Verilator {MIN_RELEASE}"),
                INSTALL,
            ));
        }
        let root = match root {
            Some(root) => root,
            None => {
                let call = tool.clone().args(["--getenv", "VERILATOR_ROOT"]);
                first_line(&call.query(cancellation)?).into()
            }
        };
        if !has_runtime(&root) {
            let message = format!(
                "Verilator lacks a library: its C++ runtime is not in {}/include",
                root.display()
            );
            return Err(Error::of_kind(
                ErrorKind::ToolLacksLibrary,
                message,
                INSTALL.for_this_system(),
            ));
        }
        Ok(Self {
            tool,
            include: root.join("include"),
            banner,
            release,
        })
    }
}

fn has_runtime(root: &Path) -> bool {
    root.join("include/verilated.h").is_file()
}

/// Every `verilator` command to try, the preferred first.
fn candidates() -> Vec<PathBuf> {
    let mut commands = Vec::new();
    // lcdsim's own wheel depends on Verilator's, which is then the one that it was tested with.
    if let Ok(lcdsim) = env::current_exe() {
        commands.extend(wheels_beside(&lcdsim));
    }
    if let Some(tool) = Tool::on_path("verilator") {
        commands.push(tool.program().into());
    }
    // The wheel's only command has this name, and needs Python to start.
    if let Ok(wheel_command) = which::which("verilator-cli") {
        commands.extend(wheels_beside(&wheel_command));
    }
    // `pip install --user` puts that command in a folder that is often not on the PATH.
    if let Some(folder) = dirs::executable_dir() {
        commands.extend(wheels_beside(&folder.join("verilator-cli")));
    }
    // `scripts/setup.sh` unpacks the wheel here.
    if let Some(data) = dirs::data_dir() {
        commands.push(data.join("lcdsim/verilator/bin/verilator"));
    }
    commands.retain(|command| command.is_file());
    commands
}

fn release_in_banner(banner: &str) -> Option<Release> {
    let (major, minor) = major_and_minor(banner.split_whitespace().nth(1)?)?;
    Some(Release(major, minor))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_release_where_the_banner_has_one() {
        let banners = [
            (
                "Verilator 4.038 2020-07-11 rev v4.036-114-g0cd4a57ad",
                Some(Release(4, 38)),
            ),
            (
                "Verilator 5.006 2023-01-22 rev (Debian 5.006-3)",
                Some(Release(5, 6)),
            ),
            (
                "Verilator 5.051 devel rev v5.050-312-g0123abc",
                Some(Release(5, 51)),
            ),
            ("Verilator  rev vUNKNOWN-built20260516", None),
        ];
        for (banner, release) in banners {
            assert_eq!(release_in_banner(banner), release, "{banner}");
        }
    }
}
