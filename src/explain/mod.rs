//! The long explanation of each rule.
//!
//! Each explanation is a Markdown file in `rules/`, with `{key}` where a value from a profile
//! belongs. `texts` embeds the files, `page` parses one into blocks, and `limits` fills in the
//! values. `terminal` prints the blocks for `lcdsim explain`, and `manual` writes them to
//! `docs/rules.md`.

mod limits;
#[cfg(test)]
mod manual;
mod page;
mod terminal;
mod texts;

pub(crate) use terminal::{explanation, rule_list};
