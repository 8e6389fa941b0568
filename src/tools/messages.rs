//! Quotes a tool's messages in an error.

const MAX_QUOTED_LINES: usize = 20;
const MAX_QUOTED_COLUMNS: usize = 200;

/// The start of a compiler's messages, indented.
pub(crate) fn first_lines(text: &str) -> String {
    quoted(text.lines().take(MAX_QUOTED_LINES))
}

/// The end of a simulation's output, indented.
pub(crate) fn last_lines(text: &str) -> String {
    let skipped = text.lines().count().saturating_sub(MAX_QUOTED_LINES / 2);
    quoted(text.lines().skip(skipped))
}

fn quoted<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    let indented: Vec<String> = lines
        .filter(|line| !line.trim().is_empty())
        .map(|line| format!("    {line:.MAX_QUOTED_COLUMNS$}"))
        .collect();
    indented.join("\n")
}
