//! Takes out of a Verilog design what cannot affect the LCD. Every line keeps its number.
//!
//! 1. `outline` parses the modules, and refuses a design in which a statement may reach something
//!    that it does not name. `effects` tells which code may do more than compute a value.
//! 2. `items` splits each module into its items, and a `reader` tells [`Liveness`] what those read
//!    and write, with `statements` and `instances`. A module with an unknown item is kept whole.
//! 3. The dead statements and the modules with no instance left are blanked.

mod effects;
mod instances;
mod items;
mod outline;
mod reader;
mod statements;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use self::outline::ModuleOutlines;
use self::reader::{ModuleReader, Removal};
use super::parse::{Preprocessed, StagedTexts, TokenEdits};
use super::primitives;
use crate::circuit::FileId;
use crate::frontend::liveness::Liveness;
use crate::text::verilog_lexer::code_tokens;

/// With a test of one of these, two tools may read different code.
const TOOL_MACROS: [&str; 5] = ["VERILATOR", "verilator", "SYSTEMVERILOG", "SV_COV_", "__"];

/// The texts without what cannot affect the `watched` nets of `top`, and how many statements besides
/// instances that is. `None` if the design is better left whole.
pub(super) fn cut(
    texts: &StagedTexts,
    top: &str,
    watched: &[String],
) -> Option<(StagedTexts, usize)> {
    if !texts.duplicates.is_empty() || tests_a_tool_macro(texts) {
        return None;
    }
    let code = Preprocessed::of(texts)?;
    let outlines = ModuleOutlines::of(&code.tokens)?;
    let mut liveness = Liveness::default();
    let mut removals = Vec::new();
    for unit in 0..outlines.modules.len() {
        ModuleReader::read(&outlines, unit, &mut liveness, &mut removals);
    }
    liveness.solve(outlines.number(top)?, watched);
    let statement_count = liveness.count_if_worth_cutting()?;

    let mut dead: Vec<Removal> = Vec::new();
    for statement in liveness.dead_statements() {
        dead.push(removals[statement].clone());
    }
    for (unit, outline) in outlines.modules.iter().enumerate() {
        if !liveness.is_used(unit) {
            dead.push(Removal::of(outline.extent.clone()));
        }
    }
    // A stand-in has code that only a simulator's build reads.
    dead.retain(|removal| {
        let file = code.location(removal.span.start).file;
        !texts.files[&file].path.ends_with(primitives::FILE)
    });
    let mut edits = TokenEdits::default();
    for removal in &dead {
        edits.replace(&removal.span, removal.replacement);
    }
    let uncommented = without_comments_in(&dead, &code, texts);
    Some((edits.apply(&code, &uncommented), statement_count))
}

fn tests_a_tool_macro(texts: &StagedTexts) -> bool {
    for text in texts.files.values() {
        let mut is_tested = false;
        for token in code_tokens(&text.bytes) {
            let is_of_tool = |start: &&str| token.text.starts_with(start.as_bytes());
            // An include guard may start with two underscores too, but the sources define it.
            if is_tested && TOOL_MACROS.iter().any(is_of_tool) && !defines(&text.bytes, token.text)
            {
                return true;
            }
            is_tested = matches!(token.text, b"`ifdef" | b"`ifndef" | b"`elsif");
        }
    }
    false
}

fn defines(source: &[u8], name: &[u8]) -> bool {
    let mut pairs = code_tokens(source).zip(code_tokens(source).skip(1));
    pairs.any(|(directive, token)| directive.is("`define") && token.text == name)
}

/// Verilator takes a comment such as `// synopsys full_case` as a part of its statement.
fn without_comments_in(dead: &[Removal], code: &Preprocessed, texts: &StagedTexts) -> StagedTexts {
    let mut is_inside = vec![false; code.tokens.len() + 1];
    for removal in dead.iter().filter(|it| !it.span.is_empty()) {
        is_inside[removal.span.start + 1..removal.span.end].fill(true);
    }
    let mut seen = BTreeSet::new();
    let files = code.inclusions.iter().map(|inclusion| inclusion.file);
    let read_twice: BTreeSet<FileId> = files.filter(|&file| !seen.insert(file)).collect();
    let mut texts = texts.clone();
    for comment in &code.comments {
        if is_inside[comment.position]
            && !read_twice.contains(&comment.file)
            && let Some(text) = texts.files.get_mut(&comment.file)
        {
            let bytes = text.bytes[comment.token.span.clone()].iter_mut();
            bytes.filter(|it| **it != b'\n').for_each(|it| *it = b' ');
        }
    }
    texts
}
