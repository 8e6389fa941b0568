//! Tells a file's format by its contents.

use std::path::Path;

use super::error::{Result, TraceError};
use super::input::TraceInput;
use super::{fst, ghw};
use crate::text;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TraceFormat {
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

/// A kind of file that people will try, and that lcdsim does not read.
struct UnsupportedFormat {
    extensions: &'static [&'static str],
    description: &'static str,
    help: &'static str,
}

const UNSUPPORTED: [UnsupportedFormat; 8] = [
    UnsupportedFormat {
        extensions: &["wlf"],
        description: "ModelSim's own format",
        help: "convert it with ModelSim's wlf2vcd",
    },
    UnsupportedFormat {
        extensions: &["wdb"],
        description: "a Vivado or ISim database",
        help: EXPORT_VCD,
    },
    UnsupportedFormat {
        extensions: &[
            "fsdb", "vpd", "shm", "lxt", "lxt2", "lx2", "vzt", "asdb", "vwf",
        ],
        description: "a format that lcdsim does not read",
        help: EXPORT_VCD,
    },
    UnsupportedFormat {
        extensions: &["gtkw", "wcfg", "do", "pvs"],
        description: "a viewer's settings, with no waveform in it",
        help: "give the waveform file itself",
    },
    UnsupportedFormat {
        extensions: &["sal", "logicdata", "dsl", "kvdat", "ila", "stp"],
        description: "a logic analyser's own format",
        help: EXPORT_CSV,
    },
    UnsupportedFormat {
        extensions: &["xls", "xlsx", "ods"],
        description: "a spreadsheet",
        help: "save it as CSV",
    },
    UnsupportedFormat {
        extensions: &["v", "sv", "vhd", "vhdl"],
        description: "HDL source",
        help: RUN,
    },
    UnsupportedFormat {
        extensions: &["bz2", "xz", "zst", "7z", "rar", "tar", "tgz", "zip"],
        description: "an archive",
        help: "unpack it first",
    },
];

impl TraceFormat {
    pub(super) fn detect(input: &TraceInput, path: &Path) -> Result<Self> {
        let format = Self::from_contents(input, path)?;
        let is_opened_again = matches!(format, Self::Fst | Self::Sigrok | Self::Csv);
        if (is_opened_again && !path.is_file())
            || (input.gzipped && matches!(format, Self::Fst | Self::Sigrok))
        {
            return Err(TraceError::new(
                "this format cannot be read from a pipe or through gzip",
                "save it as a plain file first",
            ));
        }
        Ok(format)
    }

    /// The file's extension counts only where its first bytes do not tell.
    fn from_contents(input: &TraceInput, path: &Path) -> Result<Self> {
        let head = &input.head;
        let text = text::decode(head);
        if text.trim().is_empty() && input.is_short() {
            return Err(TraceError::new(
                "the file is empty",
                "let the simulator or the export finish, then check it again",
            ));
        }
        if head.starts_with(ghw::MAGIC) {
            return Ok(Self::Ghw);
        }
        if fst::has_magic(head) {
            return Ok(Self::Fst);
        }
        if text.lines().any(starts_with_vcd_keyword) {
            return Ok(Self::Vcd);
        }

        let extension = path
            .extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        let extension = extension.as_str();
        for format in UNSUPPORTED {
            if format.extensions.contains(&extension) {
                return Err(TraceError::new(
                    format!("this is {}", format.description),
                    format.help,
                ));
            }
        }
        if head.starts_with(b"PK\x03\x04") {
            return Ok(Self::Sigrok);
        }
        let is_text = !text.trim_end_matches('\0').contains('\0');
        if is_text && extension == "vcd" && text.trim_start().starts_with('$') {
            return Ok(Self::Vcd);
        }
        let has_delimiter = text.contains([',', ';', '\t', '|']);
        if is_text && has_delimiter && !["vcd", "fst", "ghw", "sr"].contains(&extension) {
            return Ok(Self::Csv);
        }
        let help = "give a VCD (also gzipped), FST or GHW dump, a sigrok \
                    session, or a logic analyser's CSV";
        Err(TraceError::new("this is not a waveform that lcdsim knows", help).at_byte(0))
    }
}

fn starts_with_vcd_keyword(line: &str) -> bool {
    matches!(
        line.split_whitespace().next(),
        Some("$date" | "$version" | "$comment" | "$timescale" | "$scope" | "$var")
    )
}
