//! The parser's state, and the steps that all its parts take.

use super::tree::{Module, Span};
use crate::text::verilog_lexer::{Token, TokenKind};

/// Reads one module. A method that gives `None` has met something that it does not know.
pub(super) struct ModuleParser<'t, 'a> {
    /// They end with the module.
    pub tokens: &'t [Token<'a>],
    pub at: usize,
    pub module: Module,
    /// The scopes around `at`, the innermost last.
    pub open_scopes: Vec<usize>,
    /// How many statements, tasks and functions are around `at`.
    pub depth: usize,
}

impl<'a> ModuleParser<'_, 'a> {
    /// Empty past the end.
    pub(super) fn text(&self, index: usize) -> &'a [u8] {
        match self.tokens.get(index) {
            Some(token) => token.text,
            None => b"",
        }
    }

    pub(super) fn is_word(&self, index: usize) -> bool {
        self.tokens
            .get(index)
            .is_some_and(|token| token.kind == TokenKind::Word)
    }

    /// Steps over the next token if it is `text`.
    pub(super) fn accept(&mut self, text: &str) -> bool {
        let is_next = self.text(self.at) == text.as_bytes();
        self.at += usize::from(is_next);
        is_next
    }

    /// Steps over `( ... )`, and returns what is inside.
    pub(super) fn parentheses(&mut self) -> Option<Span> {
        if self.text(self.at) != b"(" {
            return None;
        }
        let start = self.at + 1;
        self.at = bracket_end(self.tokens, self.at)?;
        Some(start..self.at - 1)
    }

    /// Steps past the next `;` outside any bracket, and returns what is before it.
    pub(super) fn through_semicolon(&mut self) -> Option<Span> {
        let start = self.at;
        let end = find_outside_brackets(self.tokens, start..self.tokens.len(), ";")?;
        self.at = end + 1;
        Some(start..end)
    }

    /// Steps over `#5`, `#1.5e-3`, `#package::NAME` or `#( ... )`, if one is next.
    pub(super) fn delay(&mut self) -> Option<Span> {
        let start = self.at;
        if !self.accept("#") {
            return None;
        }
        if self.parentheses().is_none() {
            let value = self.text(self.at);
            let has_exponent = value.first().is_some_and(u8::is_ascii_digit)
                && matches!(value.last(), Some(b'e' | b'E'))
                && matches!(self.text(self.at + 1), b"-" | b"+");
            self.at = if has_exponent {
                self.at + 3
            } else {
                self.name_end(self.at)
            };
        }
        self.at = self.at.min(self.tokens.len());
        Some(start..self.at)
    }

    /// The end of `name` or `package::name`.
    pub(super) fn name_end(&self, start: usize) -> usize {
        if self.text(start + 1) == b":" && self.text(start + 2) == b":" {
            return start + 4;
        }
        start + 1
    }

    /// The end of any `[ ... ]` that follow each other from `start` on.
    pub(super) fn selects_end(&self, mut start: usize) -> usize {
        while self.text(start) == b"["
            && let Some(end) = bracket_end(self.tokens, start)
        {
            start = end;
        }
        start
    }

    /// Steps over any `(* ... *)`.
    pub(super) fn skip_attributes(&mut self) {
        while self.text(self.at + 1) == b"*" && self.parentheses().is_some() {}
    }

    /// Steps over any `: name`.
    pub(super) fn skip_label(&mut self) {
        if self.is_word(self.at + 1) && self.accept(":") {
            self.at += 1;
        }
    }

    pub(super) fn scope(&self) -> usize {
        self.open_scopes.last().copied().unwrap_or(0)
    }

    pub(super) fn open_scope(&mut self) {
        self.open_scopes.push(self.module.scopes.len());
        self.module.scopes.push(self.at..self.at);
    }

    pub(super) fn close_scope(&mut self) {
        if let Some(scope) = self.open_scopes.pop() {
            self.module.scopes[scope].end = self.at;
        }
    }
}

/// How a token changes the depth of brackets. The lexer takes the `'` of `'{` and `'(` by itself.
fn depth_change(token: &Token) -> i32 {
    match token.text {
        b"(" | b"[" | b"{" => 1,
        b")" | b"]" | b"}" => -1,
        _ => 0,
    }
}

/// The index after the bracket that closes the one at `open`.
pub(crate) fn bracket_end(tokens: &[Token], open: usize) -> Option<usize> {
    if depth_change(tokens.get(open)?) != 1 {
        return None;
    }
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate().skip(open) {
        depth += depth_change(token);
        if depth == 0 {
            return Some(index + 1);
        }
    }
    None
}

pub(super) fn find_outside_brackets(tokens: &[Token], span: Span, text: &str) -> Option<usize> {
    let mut depth = 0;
    for index in span {
        if depth == 0 && tokens[index].is(text) {
            return Some(index);
        }
        depth += depth_change(&tokens[index]);
    }
    None
}

/// The parts of `span` between the `separator`s that are outside any bracket.
pub(super) fn split_at(tokens: &[Token], mut span: Span, separator: &str) -> Vec<Span> {
    let mut parts = Vec::new();
    if span.is_empty() {
        return parts;
    }
    while let Some(end) = find_outside_brackets(tokens, span.clone(), separator) {
        parts.push(span.start..end);
        span.start = end + 1;
    }
    parts.push(span);
    parts
}

pub(crate) fn split_at_commas(tokens: &[Token], span: Span) -> Vec<Span> {
    split_at(tokens, span, ",")
}

/// The condition and the two arms, if `value` is a `?:`, in parentheses or not.
pub(crate) fn split_choice(tokens: &[Token], value: &Span) -> Option<[Span; 3]> {
    let mut value = value.clone();
    while tokens.get(value.start)?.is("(") && bracket_end(tokens, value.start) == Some(value.end) {
        value = value.start + 1..value.end - 1;
    }
    let question = find_outside_brackets(tokens, value.clone(), "?")?;
    let (mut next, mut open_choices) = (question + 1, 0);
    while next < value.end {
        if tokens[next].is("?") {
            open_choices += 1;
        } else if tokens[next].is(":") && tokens.get(next + 1)?.is(":") {
            next += 1;
        } else if tokens[next].is(":") && open_choices == 0 {
            return Some([
                value.start..question,
                question + 1..next,
                next + 1..value.end,
            ]);
        } else if tokens[next].is(":") {
            open_choices -= 1;
        }
        next = bracket_end(tokens, next).unwrap_or(next + 1);
    }
    None
}
