//! `lcdsim export-hdl`.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::conclude::answer;
use super::failure::CommandError;
use crate::error::list;
use crate::report::write_whole;
use crate::text::printable;

const FILES: [(&str, &str); 8] = [
    (
        "lcdsim_hd44780.v",
        include_str!("../../hdl/lcdsim_hd44780.v"),
    ),
    (
        "lcdsim_hd44780.vhd",
        include_str!("../../hdl/lcdsim_hd44780.vhd"),
    ),
    ("lcd_driver.v", include_str!("../../hdl/lcd_driver.v")),
    ("lcd_driver.vhd", include_str!("../../hdl/lcd_driver.vhd")),
    ("lcd_hello.v", include_str!("../../hdl/lcd_hello.v")),
    ("lcd_hello.vhd", include_str!("../../hdl/lcd_hello.vhd")),
    ("demo_tb.v", include_str!("../../tb/demo_tb.v")),
    ("demo_tb.vhd", include_str!("../../tb/demo_tb.vhd")),
];

const GUIDE: &str = "  lcdsim_hd44780   the LCD: add this one file to your own testbench
  lcd_driver       a driver, for an FPGA
  lcd_hello        a board top that writes two lines
  demo_tb          an example testbench

To run the example, use one of these in that folder:
  iverilog -o demo *.v && vvp demo
  verilator --binary --timing --top-module demo_tb *.v && obj_dir/Vdemo_tb
  ghdl -i *.vhd && ghdl -m demo_tb && ghdl -r demo_tb --vcd=demo.vcd
The first two print the display. In demo.vcd, show u_lcd.line1 and line2 as ASCII.
";

#[derive(clap::Args)]
pub(super) struct ExportHdlArgs {
    /// The folder to write in; it is made if need be
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Replace files of the same names that differ
    #[arg(long)]
    force: bool,
}

pub(super) fn execute(args: &ExportHdlArgs) -> ExitCode {
    answer(export(&args.folder, args.force))
}

/// Writes the files, but none of them unless all can be written.
fn export(folder: &Path, force: bool) -> Result<String, CommandError> {
    fs::create_dir_all(folder).map_err(|error| cannot_write(folder, error))?;
    let mut missing = Vec::new();
    let mut differing = Vec::new();
    for (name, text) in FILES {
        let path = folder.join(name);
        match path.symlink_metadata() {
            Err(error) if error.kind() == ErrorKind::NotFound => missing.push((name, text)),
            Err(error) => return Err(cannot_write(&path, error)),
            Ok(_) if path.is_dir() => {
                return Err(cannot_write(&path, ErrorKind::IsADirectory.into()));
            }
            Ok(_) if holds_text(&path, text) => {}
            Ok(_) => differing.push((name, text)),
        }
    }
    if !force && !differing.is_empty() {
        return Err(CommandError::new(format!(
            "{} already has a different {}, so nothing was written; give another folder, or \
             --force to replace",
            folder.display(),
            list(differing.iter().map(|(name, _)| name)),
        )));
    }
    for (name, text) in missing.iter().chain(&differing) {
        let path = folder.join(name);
        write_whole(&path, text.as_bytes()).map_err(|error| cannot_write(&path, error))?;
    }
    Ok(format!(
        "In {}, each as Verilog (.v) and as VHDL (.vhd):\n{GUIDE}",
        printable(&folder.display().to_string())
    ))
}

fn cannot_write(path: &Path, error: std::io::Error) -> CommandError {
    CommandError::new(format!(
        "cannot write {}: {error}; give another folder",
        path.display()
    ))
}

fn holds_text(path: &Path, text: &str) -> bool {
    path.is_file() && fs::read(path).is_ok_and(|bytes| bytes == text.as_bytes())
}
