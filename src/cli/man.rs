//! `lcdsim man`.

use std::io::{self, Write};
use std::process::ExitCode;

use clap_mangen::Man;

use super::conclude::answer;

pub(super) fn execute() -> ExitCode {
    match page() {
        Ok(page) => answer(Ok(String::from_utf8_lossy(&page).into_owned())),
        Err(error) => answer(Err(error.into())),
    }
}

/// One page for all commands, so that there is one file to install.
fn page() -> io::Result<Vec<u8>> {
    let mut cli = super::command().disable_help_subcommand(true);
    cli.build();
    let mut page = Vec::new();
    let whole = Man::new(cli.clone());
    whole.render_title(&mut page)?;
    whole.render_name_section(&mut page)?;
    whole.render_synopsis_section(&mut page)?;
    writeln!(
        page,
        ".SH \"EXIT STATUS\"\n{}",
        super::AFTER_HELP.trim_start_matches("Exit status: ")
    )?;
    for command in cli.get_subcommands() {
        let mut sections = Vec::new();
        let man = Man::new(command.clone());
        man.render_synopsis_section(&mut sections)?;
        man.render_description_section(&mut sections)?;
        man.render_options_section(&mut sections)?;
        let subsections = String::from_utf8_lossy(&sections).replace("\n.SH ", "\n.SS ");
        write!(
            page,
            ".SH \"LCDSIM {}\"\n{subsections}",
            command.get_name().to_uppercase()
        )?;
    }
    Ok(page)
}
