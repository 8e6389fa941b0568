//! Has Icarus dump the design's signals within a window.

use crate::sim::job::{DUMP_FILE, Window};

/// Statements for the harness, whose unit of time is 1 ps.
pub(crate) fn statements(Window { from, to }: Window) -> String {
    let length = to - from + 1;
    format!(
        "initial begin #(64'd{from}) $dumpfile(\"{DUMP_FILE}\"); $dumpvars(0, socket); #(64'd{length}) $finish; end\n"
    )
}

/// A run has one dump, so the design's own calls are taken out of the `compiled` program.
pub(crate) fn without_other_dumps(compiled: &str) -> String {
    fn file_of_dump_call(line: &str) -> Option<&str> {
        let mut words = line.split_whitespace();
        let (operation, file, task) = (words.next()?, words.next()?, words.nth(1)?);
        (operation.starts_with("%vpi_call") && task.starts_with("\"$dump")).then_some(file)
    }
    let ours = compiled
        .lines()
        .filter(|line| line.contains(DUMP_FILE))
        .find_map(file_of_dump_call);
    let kept = |line| {
        if file_of_dump_call(line).is_none_or(|file| Some(file) == ours) {
            line
        } else {
            "    %noop;"
        }
    };
    compiled
        .lines()
        .flat_map(|line| [kept(line), "\n"])
        .collect()
}
