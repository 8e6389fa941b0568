//! Edits to preprocessed tokens, and the copies that result from them.

use std::collections::BTreeMap;
use std::ops::Range;

use super::preprocess::Preprocessed;
use super::texts::{StagedText, StagedTexts};
use super::tree::Span;
use crate::text::edit::{self, Edit};
use crate::text::verilog_lexer::Token;

/// Text here has one character for each byte of source, so that a string keeps its code page. It
/// must hold no line break.
#[derive(Clone, Default)]
pub(crate) struct TokenEdits {
    by_token: BTreeMap<usize, TokenEdit>,
}

#[derive(Clone, Default)]
struct TokenEdit {
    before: String,
    replacement: Option<String>,
    after: String,
}

impl TokenEdits {
    pub(crate) fn is_empty(&self) -> bool {
        self.by_token.is_empty()
    }

    /// Puts text around a span. Of two wraps that share an end, the earlier is the outer.
    pub(crate) fn wrap(&mut self, span: &Span, before: &str, after: &str) {
        self.by_token.entry(span.start).or_default().before += &format!(" {before} ");
        let last = self.by_token.entry(span.end - 1).or_default();
        last.after.insert_str(0, &format!(" {after} "));
    }

    /// Puts text after a token and all the wraps that end there so far.
    pub(crate) fn append(&mut self, token: usize, text: &str) {
        self.by_token.entry(token).or_default().after += &format!(" {text} ");
    }

    pub(crate) fn replace(&mut self, span: &Span, text: &str) {
        let mut replacement = text;
        for token in span.clone() {
            self.by_token.entry(token).or_default().replacement = Some(replacement.into());
            replacement = "";
        }
    }

    /// The edits that lie in `span`, as a start for a second version of that code. What follows its
    /// last token is not part of it.
    pub(crate) fn within(&self, span: &Span) -> Self {
        let edits = self.by_token.range(span.clone());
        let mut by_token: BTreeMap<_, _> = edits.map(|(&at, edit)| (at, edit.clone())).collect();
        by_token.entry(span.end - 1).or_default().after.clear();
        Self { by_token }
    }

    /// The code of `span` with these edits, on one line.
    pub(crate) fn render(&self, tokens: &[Token], span: &Span) -> String {
        let mut text = String::new();
        for index in span.clone() {
            let token = &tokens[index];
            // The lexer splits `<=` and its like into single marks, which must stay together.
            if index > span.start
                && tokens[index - 1].text.as_ptr_range().end != token.text.as_ptr()
            {
                text.push(' ');
            }
            let mut spelling: String = token.text.iter().copied().map(char::from).collect();
            // A space ends an escaped name.
            if spelling.starts_with('\\') {
                spelling.push(' ');
            }
            match self.by_token.get(&index) {
                None => text += &spelling,
                Some(edit) => {
                    let own = edit.replacement.as_ref().unwrap_or(&spelling);
                    text += &format!("{} {own} {}", edit.before, edit.after);
                }
            }
        }
        text
    }

    /// `texts` with these edits made. A macro whose tokens are edited is written out where it is
    /// used, so its other uses stay as they are.
    pub(crate) fn apply(&self, code: &Preprocessed, texts: &StagedTexts) -> StagedTexts {
        let mut edits: Vec<Vec<Edit>> = vec![Vec::new(); code.inclusions.len()];
        let mut done_to = 0;
        for &index in self.by_token.keys() {
            if index < done_to {
                continue;
            }
            let span = written_as_one(code, index);
            done_to = span.end;
            let inclusion = code.origins[index].inclusion;
            let bytes = code.tokens[index].span.clone();
            let original = &texts.files[&code.inclusions[inclusion].file].bytes;
            let text = self.render(&code.tokens, &span);
            edits[inclusion].push(replacement(original, bytes, &text));
        }

        let mut edited = texts.clone();
        for (index, inclusion) in code.inclusions.iter().enumerate().rev() {
            let own_edits = std::mem::take(&mut edits[index]);
            if own_edits.is_empty() {
                continue;
            }
            let original = &texts.files[&inclusion.file];
            let mut text = StagedText {
                path: original.path.clone(),
                bytes: edit::apply(&original.bytes, own_edits),
            };
            let readings = code.inclusions.iter();
            let is_shared = readings.filter(|it| it.file == inclusion.file).count() > 1;
            if is_shared && let Some((includer, name)) = &inclusion.named_at {
                text.path += &format!(".{index}");
                let quoted = format!("\"{}\"", text.path);
                edits[*includer].push(Edit::replace(name.clone(), quoted));
                edited.duplicates.push(text);
            } else {
                edited.files.insert(inclusion.file, text);
            }
        }
        edited
    }
}

/// The token at `index` alone, or all the tokens of the macro that it came from.
fn written_as_one(code: &Preprocessed, index: usize) -> Span {
    let is_of_same_use = |other: usize| {
        code.origins[index].is_from_macro
            && code.origins[other].inclusion == code.origins[index].inclusion
            && code.tokens[other].span == code.tokens[index].span
    };
    let mut span = index..index + 1;
    while span.start > 0 && is_of_same_use(span.start - 1) {
        span.start -= 1;
    }
    while span.end < code.tokens.len() && is_of_same_use(span.end) {
        span.end += 1;
    }
    span
}

/// An edit that puts `text` in place of the `bytes` of `original`, and keeps their line breaks.
fn replacement(original: &[u8], bytes: Range<usize>, text: &str) -> Edit {
    let letters = text.chars();
    let mut replacement: Vec<u8> = letters.map(|it| u8::try_from(it).unwrap_or(b'?')).collect();
    replacement.extend(original[bytes.clone()].iter().filter(|&&it| it == b'\n'));
    Edit::replace(bytes, replacement)
}
