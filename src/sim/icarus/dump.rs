//! Has Icarus dump the design's signals within a window.

use crate::sim::job::{DUMP_FILE, Window};

/// Statements for the harness, whose unit of time is 1 ps.
pub(crate) fn statements(Window { from, to }: Window) -> String {
    let length = to - from + 1;
    format!(
        "initial begin #(64'd{from}) $dumpfile(\"{DUMP_FILE}\"); $dumpvars(0, socket); \
         #(64'd{length}) $finish; end\n"
    )
}

/// A run has one dump, so the design's own calls are taken out of the `compiled` program.
pub(crate) fn without_other_dumps(compiled: &str) -> String {
    let harness_file = compiled
        .lines()
        .filter(|line| line.contains(DUMP_FILE))
        .find_map(file_of_dump_call);
    let mut kept = String::with_capacity(compiled.len());
    for line in compiled.lines() {
        match file_of_dump_call(line) {
            Some(file) if Some(file) != harness_file => kept.push_str("    %noop;"),
            _ => kept.push_str(line),
        }
        kept.push('\n');
    }
    kept
}

/// The number of the source file that makes the call, if `line` calls a `$dump...` task.
fn file_of_dump_call(line: &str) -> Option<&str> {
    let mut words = line.split_whitespace();
    let operation = words.next()?;
    let file = words.next()?;
    let _line_number = words.next()?;
    let task = words.next()?;
    if operation.starts_with("%vpi_call") && task.starts_with("\"$dump") {
        Some(file)
    } else {
        None
    }
}
