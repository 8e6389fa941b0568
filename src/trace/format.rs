//! Tells a file's format by its contents.

use std::path::Path;

use super::error::{Error, Result};
use super::input::Input;
use super::{fst, ghw};
use crate::text;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    Vcd,
    Fst,
    Ghw,
    Sigrok,
    Csv,
}

const EXPORT_VCD: &str =
    "write a VCD from that tool instead; docs/traces.md has the lines for each";
const EXPORT_CSV: &str = "export the digital channels as CSV";
const RUN: &str = "simulate it with `lcdsim run`";

/// Files that people will try, with what they are and what to do.
const OTHERS: [(&[&str], &str, &str); 8] = [
    (
        &["wlf"],
        "ModelSim's own format",
        "convert it with ModelSim's wlf2vcd",
    ),
    (&["wdb"], "a Vivado or ISim database", EXPORT_VCD),
    (
        &[
            "fsdb", "vpd", "shm", "lxt", "lxt2", "lx2", "vzt", "asdb", "vwf",
        ],
        "a format that lcdsim does not read",
        EXPORT_VCD,
    ),
    (
        &["gtkw", "wcfg", "do", "pvs"],
        "a viewer's settings, with no waveform in it",
        "give the waveform file itself",
    ),
    (
        &["sal", "logicdata", "dsl", "kvdat", "ila", "stp"],
        "a logic analyser's own format",
        EXPORT_CSV,
    ),
    (&["xls", "xlsx", "ods"], "a spreadsheet", "save it as CSV"),
    (&["v", "sv", "vhd", "vhdl"], "HDL source", RUN),
    (
        &["bz2", "xz", "zst", "7z", "rar", "tar", "tgz", "zip"],
        "an archive",
        "unpack it first",
    ),
];

impl Format {
    pub(super) fn of(input: &Input, path: &Path) -> Result<Self> {
        let (head, text) = (&input.head, text::decode(&input.head));
        let extension = path
            .extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        let other = OTHERS
            .iter()
            .find(|(extensions, ..)| extensions.contains(&extension.as_str()));
        let is_text = !text.trim_end_matches('\0').contains('\0');
        let is_keyword = |word: &str| {
            [
                "$date",
                "$version",
                "$comment",
                "$timescale",
                "$scope",
                "$var",
            ]
            .contains(&word)
        };
        let starts_vcd = |line: &str| line.split_whitespace().next().is_some_and(is_keyword);
        let format = match other {
            _ if text.trim().is_empty() && input.is_short() => {
                return Err(Error::new(
                    "the file is empty",
                    "let the simulator or the export finish, then check it again",
                ));
            }
            _ if head.starts_with(ghw::MAGIC) => Self::Ghw,
            _ if fst::starts(head) => Self::Fst,
            _ if text.lines().any(starts_vcd) => Self::Vcd,
            Some((_, what, help)) => return Err(Error::new(format!("this is {what}"), *help)),
            None if head.starts_with(b"PK\x03\x04") => Self::Sigrok,
            None if is_text && extension == "vcd" && text.trim_start().starts_with('$') => {
                Self::Vcd
            }
            None if is_text
                && text.contains([',', ';', '\t', '|'])
                && !["vcd", "fst", "ghw", "sr"].contains(&&*extension) =>
            {
                Self::Csv
            }
            None => {
                let help = "give a VCD (also gzipped), FST or GHW dump, a sigrok session, or a logic analyser's CSV";
                return Err(Error::new("this is not a waveform that lcdsim knows", help).at_byte(0));
            }
        };
        let is_opened_again = matches!(format, Self::Fst | Self::Sigrok | Self::Csv);
        if (is_opened_again && !path.is_file())
            || (input.gzipped && matches!(format, Self::Fst | Self::Sigrok))
        {
            return Err(Error::new(
                "this format cannot be read from a pipe or through gzip",
                "save it as a plain file first",
            ));
        }
        Ok(format)
    }
}
