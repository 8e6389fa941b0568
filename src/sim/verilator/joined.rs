//! Gives Verilator an edited copy of the whole preprocessed design, in place of its files.

use crate::error::Error;
use crate::sim::job::Job;
use crate::text::edit::{self, Edit};
use crate::tools::write_file;

const JOINED_FILE: &str = "lcdsim_joined.sv";

/// Writes the preprocessed `source` with `edits` made, and returns `inputs` with that as the only
/// file.
pub(super) fn write(
    job: &Job,
    wrapper_file: &str,
    source: &[u8],
    mut edits: Vec<Edit>,
    inputs: &[String],
) -> Result<Vec<String>, Error> {
    let mut inputs = inputs.to_vec();
    if edits.is_empty() {
        return Ok(inputs);
    }
    let sources = &job.plan().sources;
    let design = &job.input.design;
    let files = design
        .files
        .iter()
        .map(|file| sources.file(*file).staged.as_str());
    for file in files.chain(job.input.netlist_file).chain([wrapper_file]) {
        // Once the files are joined, their extensions cannot tell Verilator which standard each
        // follows.
        let standard = if design.needs.verilog_2005 && !file.ends_with(".sv") {
            "1364-2005"
        } else {
            "1800-2017"
        };
        let first_line = format!("`line 1 \"{file}\" 1\n");
        if let Some(start) = memchr::memmem::find(source, first_line.as_bytes()) {
            edits.push(Edit::insert(
                start,
                format!("`begin_keywords \"{standard}\"\n"),
            ));
        }
        inputs.retain(|input| input != file);
    }
    write_file(
        &sources.folder().join(JOINED_FILE),
        edit::apply(source, edits),
    )?;
    inputs.push(JOINED_FILE.into());
    Ok(inputs)
}
