//! Keeps long delays whole under Verilator 5.006, which silently cuts each to 32 bits of the precision: 4.3 ms at 1 ps.
//!
//! A 64-bit literal would mend integer delays alone. So each delay is made a real number that Verilator cannot fold, and the one
//! call that rounds it in the C++ is changed to its 64-bit twin.

use std::ops::Range;

use super::WRAPPER_FILE;
use crate::error::Error;
use crate::sim::job::Job;
use crate::tools::{Release, write_file};

const WIDENED_FILE: &str = "lcdsim_widened.sv";

/// 5.048 is known to be right. The change does no harm to a release before it that is right too.
pub(crate) fn are_cut_by(release: Release) -> bool {
    release < Release(5, 48)
}

/// Writes a copy of the preprocessed `source` with its `delays` changed, and returns `inputs` with that as the only file.
pub(crate) fn widen(
    job: &Job,
    source: &[u8],
    delays: &[Range<usize>],
    mut inputs: Vec<String>,
) -> Result<Vec<String>, Error> {
    let (sources, design) = (&job.plan().sources, &job.input.design);
    let mut insertions: Vec<(usize, String)> = Vec::new();
    for delay in delays
        .iter()
        .filter(|delay| !matches!(&source[(*delay).clone()], b"" | b"0" | b"(0)"))
    {
        insertions.extend([
            (delay.start, "($itor($c32(\"0\")) + ".into()),
            (delay.end, ")".into()),
        ]);
    }
    let files = design
        .files
        .iter()
        .map(|file| sources.file(*file).staged.as_str());
    for file in files.chain([WRAPPER_FILE]) {
        // In one file, names no longer tell which standard each part follows.
        let standard = if design.needs.verilog_2005 && !file.ends_with(".sv") {
            "1364-2005"
        } else {
            "1800-2017"
        };
        let start = memchr::memmem::find(source, format!("`line 1 \"{file}\" 1\n").as_bytes());
        insertions.extend(start.map(|start| (start, format!("`begin_keywords \"{standard}\"\n"))));
        inputs.retain(|input| input != file);
    }
    insertions.sort_by_key(|(offset, _)| *offset);
    let (mut text, mut copied) = (Vec::new(), 0);
    for (offset, insertion) in insertions {
        text.extend(source[copied..offset].iter().chain(insertion.as_bytes()));
        copied = offset;
    }
    text.extend(&source[copied..]);
    write_file(&sources.folder().join(WIDENED_FILE), text)?;
    inputs.push(WIDENED_FILE.into());
    Ok(inputs)
}

pub(crate) fn keep_64_bits(code: &str) -> String {
    // Verilator breaks long lines after any bracket.
    let widened = |call: &str| match call.trim_start().strip_prefix("VL_RTOIROUND_I_D") {
        Some(rest) => format!("VL_RTOIROUND_Q_D{rest}"),
        None => call.to_owned(),
    };
    code.split(".delay(")
        .map(widened)
        .collect::<Vec<_>>()
        .join(".delay(")
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_the_rounding_of_a_delay_is_widened_wherever_the_line_breaks() {
        let code = "a.delay(VL_RTOIROUND_I_D(x)); a.delay(\n  VL_RTOIROUND_I_D(y)); b = VL_RTOIROUND_I_D(z);";
        let widened =
            "a.delay(VL_RTOIROUND_Q_D(x)); a.delay(VL_RTOIROUND_Q_D(y)); b = VL_RTOIROUND_I_D(z);";
        assert_eq!(super::keep_64_bits(code), widened);
    }
}
